"""Presolve, bounds, symmetry and dominance never change an optimum or a set of solutions.

`STOW_TEST_PACKINGS=20000` runs more seeds.
"""

import copy
import itertools
import os
import random
from dataclasses import replace
from itertools import islice

import numpy as np
import pytest

from fzn_solver.decomposition.searches import symmetry_breakers
from fzn_solver.decomposition.tasks import add_packing_tasks
from fzn_solver.model.checker import Checker
from fzn_solver.model.problem import Output
from fzn_solver.model.relations import holds
from fzn_solver.options import Options
from fzn_solver.presolve.pipeline import presolve
from fzn_solver.search.complete import annotated_search
from fzn_solver.search.progress import Progress, Status
from fzn_solver.search.team import Team
from fzn_solver.solver.solve import solve
from tests.presolve.random_packings import RandomPacking

SEEDS = int(os.environ.get("STOW_TEST_PACKINGS", "240"))
MOST_TURNS = 120
BATCH = 80


def cost(model, solution):
    if model.objective is None:
        return 0
    return solution[model.objective] * (-1 if model.goal == "maximize" else 1)


def random_options(rng):
    switches = ("upward_search", "best_fit", "backtrack_symmetry", "exact_fit", "single_fit")
    return Options(
        free_search=rng.random() < 0.4,
        heuristics=rng.random() < 0.5,
        learning=rng.choice([None, None, False]),
        bound=rng.choice(["auto", "l2", "dff"]),
        **{switch: rng.random() < 0.8 for switch in (*switches, "item_order")},
    )


def every_solution(model, shown):
    """Of a presolved model, by plain search."""
    model = replace(model, goal="satisfy", objective=None, phases=[])
    model.outputs = [Output("shown", shown, False, None)]
    found = []
    progress = Progress(on_solution=lambda values: found.append(values.tolist()))
    team = Team(model, np.arange(len(model.lower)), Options(all_solutions=True), progress)
    team.add_task(annotated_search(team, learning=False))
    team.run()
    return found


def check_symmetries(model, group, solutions):
    """Each claimed swap, and breaking them all, leaves a solution that is as good."""
    best = {}
    for solution in solutions:
        bins = tuple(solution[item] for item in group.items)
        best[bins] = min(cost(model, solution), best.get(bins, 10**9))
    for bins, least in best.items():
        for numbers in group.bin_classes:
            used = [number for number in dict.fromkeys(bins) if number in numbers]
            renumbered = dict(zip(used, numbers, strict=False))
            assert best.get(tuple(renumbered.get(b, b) for b in bins), 10**9) <= least
        for items in group.item_classes:
            for left, right in itertools.pairwise(map(group.items.index, items)):
                swapped = list(bins)
                swapped[left], swapped[right] = bins[right], bins[left]
                assert best.get(tuple(swapped)) == least
    breakers = symmetry_breakers(group, orders_items=True).constraints
    kept = [each for each in solutions if all(holds(breaker, each) for breaker in breakers)]
    assert min((cost(model, each) for each in kept), default=None) == min(
        best.values(), default=None
    )


def check_answer(model, expected, status, found, progress):
    checker = Checker(model)
    assert [checker.violation(solution) for solution in found] == [None] * len(found)
    if status is Status.UNSATISFIABLE:
        assert not expected
    if expected and model.objective is not None:
        optimum = min(cost(model, solution) for solution in expected)
        sign = -1 if model.goal == "maximize" else 1
        assert progress.bound is None or sign * progress.bound <= optimum
        assert status is not Status.COMPLETE or cost(model, found[-1]) == optimum


def check_seed(seed):
    model, expected = RandomPacking(seed).finished()
    untouched, options = copy.deepcopy(model), random_options(random.Random(seed))
    shown = model.outputs[0].variables

    def project(solutions):
        return sorted(tuple(solution[x] for x in shown) for solution in solutions)

    # New variables are shown too, so any that the old ones do not determine add solutions.
    presolved = presolve(model, options, lambda _: None)
    new = range(len(model.lower), len(presolved.model.lower))
    solutions = every_solution(presolved.model, [*presolved.source[shown].tolist(), *new])
    assert project([[each[x] for x in presolved.source] for each in solutions]) == project(expected)
    for group in presolved.groups:
        check_symmetries(presolved.model, group, solutions)

    # Left alone, the packing tasks cannot hide behind a general search that finishes first.
    found = []
    progress = Progress(on_solution=found.append)
    team = Team(presolved.model, presolved.source, options, progress)
    add_task = team.add_task
    team.add_task = lambda steps: add_task(islice(steps, MOST_TURNS))  # A heuristic never ends.
    add_packing_tasks(team, presolved)
    check_answer(model, expected, team.run(), found, progress)

    found = []
    progress = Progress(on_solution=found.append)
    status = solve(model, options, progress)
    check_answer(model, expected, status, found, progress)
    assert bool(found) == bool(expected)
    if model.objective is not None or not expected:
        assert status is (Status.COMPLETE if expected else Status.UNSATISFIABLE)
    else:
        if model.phases and not options.free_search:
            assert project(found) == project(expected)[-1:]
        found = []
        solve(model, replace(options, all_solutions=True), Progress(on_solution=found.append))
        assert project(found) == project(expected)
    assert model == untouched
    return presolved.groups


@pytest.mark.parametrize("first", range(0, SEEDS, BATCH))
def test_random_side_constraints_and_objectives(first):
    groups = []
    for seed in range(first, first + BATCH):
        try:
            groups += check_seed(seed)
        except Exception as error:
            error.add_note(f"seed {seed}")
            raise
    # The test means something only while presolve makes claims about these models.
    assert sum(group.count is not None for group in groups) > BATCH // 4
    assert sum(bool(group.bin_classes) for group in groups) > BATCH // 10
    assert sum(bool(group.item_classes) for group in groups) > BATCH // 10
