"""The general packer on random problems of every shape."""

import itertools

import pytest

from fzn_solver.packer import packer as packer_module
from fzn_solver.packer.layout import FAR
from fzn_solver.packer.packer import Packer
from fzn_solver.packer.patterns import candidates
from fzn_solver.packer.patterns.tables import new_tables
from fzn_solver.packer.problem import cost_of, least_limits
from tests.harness import seeds
from tests.packer.makespans import SIZES, makespan_up_to
from tests.packer.random_problems import bin_cost, optimum, random_problem


def true_cost(problem, bins):
    limits = least_limits(problem, bins)
    total = cost_of(problem, bins)
    for number, mode, pattern in bins:
        own = problem.classes[number].modes[mode]
        total += bin_cost(problem, number, own, pattern, limits) - own.cost_of(pattern, limits)
    line = [each.bin_class for each in bins] if len(problem.classes) > 1 else range(len(bins))
    places = {item: at for at, each in zip(line, bins, strict=True) for item, _ in each.pattern}
    assert all(places[a] + gap <= places[b] for a, b, gap in problem.precedences)
    return total


def know_bound(packer, bound):
    """Any method may be the first to find a bound, and the others must not misuse it."""
    simplification = packer._simplification
    packer._instance.raise_bound((bound - simplification.constant) // simplification.unit)


def check(seed):
    """Returns whether the packer settled the problem."""
    problem = random_problem(seed)
    best = optimum(problem)
    packer = Packer(problem, seed)
    if seed % 3 == 0 and best < FAR:
        know_bound(packer, best - seed % 2)
    for _ in itertools.islice(packer.steps(), 600):
        assert packer.bound <= best, seed
    assert packer.bound <= best <= packer.cost, seed
    if packer.packing:
        assert true_cost(problem, packer.packing.bins) == packer.cost, seed
    assert not packer.is_settled or packer.cost == best, seed
    assert best < FAR or packer.packing is None, seed
    return packer.is_settled


def coupled_tables(contents):
    tables = new_tables(contents)
    tables.may_couple = True
    return tables


@pytest.fixture(params=["with heuristics", "the tree alone"])
def methods(request, monkeypatch):
    if request.param == "the tree alone":
        monkeypatch.setattr(candidates, "new_tables", coupled_tables)
        monkeypatch.setattr(packer_module, "MOST_PIECES", -1)
        monkeypatch.setattr(packer_module.ExactSearch, "_dive", lambda *_: iter([1]))
        monkeypatch.setattr(packer_module.Packer, "_pool", lambda _: iter(()))


def test_bounds_and_packings_are_right(methods):
    settled = [check(seed) for seed in seeds(150)]
    assert sum(settled) > 0.95 * len(settled)


def test_a_makespan_far_above_the_mean_load_is_proved(methods):
    packer = Packer(makespan_up_to(70117189), 0)
    for _ in itertools.islice(packer.steps(), 600):
        assert packer.bound <= max(SIZES)
    assert packer.is_settled and packer.cost == max(SIZES)
