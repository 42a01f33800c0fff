"""Quantities that are passed along a circuit follow from the circuit alone."""

from itertools import permutations

import pytest

from fzn_solver.jump.building import load
from fzn_solver.model.checker import Checker
from fzn_solver.native.types import ints
from tests.harness import seeds
from tests.jump.graphs import graph_of
from tests.jump.routing import giant_tour
from tests.jump.test_violations import check_walks

FORMS = ["forward", "backward", "both", "inverse"]


@pytest.mark.parametrize("form", FORMS)
def test_each_order_of_the_places_gives_a_solution_or_a_violation(form):
    model, successors = giant_tour(0, 3, 2, form)
    graph, _ = graph_of(model)
    assert len(graph.movable) == 0
    checker, solutions = Checker(model), 0
    for rest in permutations(range(1, 7)):
        following = dict(zip((0, *rest), (*rest, 0), strict=True))
        if (following[5], following[6]) == (4, 3):
            load(graph, ints(successors), ints([following[place] + 1 for place in range(7)]))
            is_solution = checker.violation(graph.values[: len(model.lower)]) is None
            assert is_solution == (graph.violated_count == 0)
            solutions += is_solution
    assert solutions == 24  # Three items and a divider, in any order.


@pytest.mark.parametrize("form", FORMS)
def test_moves_keep_them_up_to_date(form):
    for seed in seeds(8):
        assert check_walks(giant_tour(seed, 8, 1 + seed % 3, form)[0], seed)
