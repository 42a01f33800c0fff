"""The paper's procedure, alone and with each set of its parts, against exact optima."""

import functools
import itertools
import random

import numpy as np
import pytest

from fzn_solver.decomposition.plain.procedure import packing_procedure
from fzn_solver.decomposition.plain.relaxation import Relaxation
from fzn_solver.model.problem import Model
from fzn_solver.options import Options
from fzn_solver.presolve.pipeline import presolve
from fzn_solver.propagators.bin_packing import posting
from fzn_solver.propagators.bin_packing.loads import LOADS
from fzn_solver.search.progress import Progress, Status
from fzn_solver.search.team import Team

PARTS = ("upward_search", "best_fit", "backtrack_symmetry", "exact_fit", "single_fit", "item_order")


@pytest.fixture(params=["full", "weak"])
def propagation(request, monkeypatch):
    """Strong propagation settles most small cases, and leaves the rules little to get wrong."""
    if request.param == "weak":
        add = posting.Builder.add

        def add_only_basic_rules(builder, kind, data, *scopes, **named):
            if kind is LOADS or not kind.filter.symbol.startswith(
                "fzn_solver.propagators.bin_packing"
            ):
                add(builder, kind, data, *scopes, **named)

        monkeypatch.setattr(posting.Builder, "add", add_only_basic_rules)


def fits(weights, capacities):
    weights = sorted(weights, reverse=True)

    @functools.cache
    def complete(item, spaces):
        return item == len(weights) or any(
            complete(
                item + 1, tuple(sorted((*spaces[:at], space - weights[item], *spaces[at + 1 :])))
            )
            for at, space in enumerate(spaces)
            if space >= weights[item]
        )

    return complete(0, tuple(sorted(capacities)))


def run_procedure(weights, capacities, minimises, **switches):
    model = Model()
    items = [model.add_variable(1, len(capacities)) for _ in weights]
    model.add_constraint("stow_bin_packing_capa", capacities, items, weights, 1)
    if minimises:
        model.goal, model.objective = "minimize", model.add_variable(1, len(capacities))
        model.add_constraint("array_int_maximum", model.objective, items)
    options, found = Options(bound="l2", **switches), []
    presolved = presolve(model, options, lambda _: None)
    progress = Progress(on_solution=found.append)
    team = Team(presolved.model, np.arange(len(items)), options, progress)

    def steps():
        yield from packing_procedure(
            Relaxation(team, presolved.groups[0], team.root_bounds(), True, lambda: None)
        )

    team.add_task(steps())
    return team.run(), found, progress


def each_set_of_parts(repeats):
    for seed, chosen in enumerate([*itertools.product([True, False], repeat=len(PARTS))] * repeats):
        yield random.Random(seed), dict(zip(PARTS, chosen, strict=True))
    for seed in range(64 * repeats):
        yield random.Random(-1 - seed), {}


def tight_weights(rng, capacities):
    """Middling items whose volume just fits, so that they often just do not."""
    sizes = rng.sample(range(max(capacities) // 6, max(capacities) * 3 // 5), 6)
    weights, left = [], sum(capacities) - rng.randint(0, 3)
    while left > 0:
        weights.append(min(left, rng.choice(sizes)))
        left -= weights[-1]
    return weights


def test_it_finds_the_fewest_bins(propagation):
    for rng, switches in each_set_of_parts(1):
        capacity = rng.randint(20, 40)
        weights = tight_weights(rng, [capacity] * 4)
        optimum = next(k for k in itertools.count(1) if fits(weights, [capacity] * k))
        status, _, progress = run_procedure(weights, [capacity] * 7, True, **switches)
        assert (status, progress.objective) == (Status.COMPLETE, optimum), (weights, switches)


def test_it_decides_whether_bins_of_several_sizes_suffice(propagation):
    verdicts = set()
    for rng, switches in each_set_of_parts(2):
        capacities = [rng.choice([19, 24, 30]) for _ in range(4)]
        weights = tight_weights(rng, capacities)
        status, found, _ = run_procedure(weights, capacities, False, **switches)
        verdicts.add(verdict := fits(weights, capacities))
        assert (bool(found), status is Status.UNSATISFIABLE) == (verdict, not verdict), weights
    assert verdicts == {True, False}


@pytest.mark.parametrize("propagation", ["weak"], indirect=True)
@pytest.mark.parametrize("part", PARTS)
def test_each_part_changes_the_search(propagation, part):
    def nodes(**switches):
        total = 0
        for seed in range(12):
            weights = tight_weights(random.Random(seed), [40] * 6)
            total += run_procedure(weights, [40] * 12, True, **switches)[2].statistics()["nodes"]
        return total

    whole, ablated = nodes(), nodes(**{part: False})
    assert whole != ablated if part == "best_fit" else whole < ablated
