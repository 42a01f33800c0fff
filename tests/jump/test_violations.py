"""Violations are zero exactly on solutions, and stay right from move to move."""

from itertools import product

import numpy as np
import pytest

from fzn_solver.jump.building import load
from fzn_solver.jump.builtins import BUILTINS
from fzn_solver.jump.draft import Unsuited
from fzn_solver.jump.global_nodes import GLOBALS
from fzn_solver.jump.state import FAR
from fzn_solver.jump.tours import CIRCUITS
from fzn_solver.jump.walks import anneal, reduce_violations
from fzn_solver.model.checker import Checker
from fzn_solver.model.signatures import SIGNATURES
from fzn_solver.native.types import ints, zeros
from tests.differential.generator import large_draft, small_draft
from tests.harness import model_domains, seeds
from tests.jump.graphs import graph_of, one_constraint
from tests.jump.routing import couriers

NAMES = [*BUILTINS, *GLOBALS, *CIRCUITS]


def test_every_builtin_has_nodes():
    assert {name for name in SIGNATURES if not name.startswith("stow_")} == set(BUILTINS)


@pytest.mark.parametrize("name", NAMES)
def test_violations_are_zero_exactly_on_solutions(name):
    verdicts = set()
    for seed in seeds(25 if name.startswith("stow_") else 10):
        model = one_constraint(name, seed)
        graph, unread = graph_of(model)
        assert not len(unread)
        checker, variables = Checker(model), np.arange(len(model.lower))
        for values in product(*model_domains(model)):
            load(graph, variables, ints(values))
            # Definitions overrule the values given, and so does a circuit that is not whole.
            reached = graph.values[variables].tolist()
            is_solution = checker.violation(values) is None
            verdicts.add(is_solution)
            assert is_solution == (graph.violated_count == 0 and reached == list(values)), seed
            assert graph.violated_count or checker.violation(reached) is None, seed
    assert verdicts == {False, True}


def snapshot(graph):
    arrays = graph.values, graph.results, graph.violations, graph.settled, graph.circuits.before
    return [each.tolist() for each in arrays], sorted(graph.violated[: graph.violated_count])


def check_walks(model, seed, trail=None):
    """Returns whether the walks found a solution."""
    graph, unread = graph_of(model, seed)
    if trail:
        graph.trail = zeros(2 * trail)
    load(graph, zeros(0), zeros(0))
    for turn in range(6):
        if turn > 2 and graph.has_news and model.objective is not None:
            load(graph, np.arange(len(graph.best)), graph.best)
            graph.temperature = 3.0
            anneal(graph, 30_000, 0.3)
        else:
            reduce_violations(graph, 60_000, 1 + 2 * turn)
        before = snapshot(graph)
        # Loading would replace a broken circuit, so the copies must be what it reads.
        originals, graph.circuits.originals = graph.circuits.originals, graph.circuits.variables
        load(graph, zeros(0), zeros(0), int(graph.highs[graph.first_goal :].max(initial=-FAR)))
        graph.circuits.originals = originals
        assert snapshot(graph) == before, seed
        assert (graph.lower <= graph.values).all()
        assert (graph.values <= graph.upper).all()
        if graph.has_news and not len(unread):
            assert Checker(model).violation(graph.best) is None, seed
    return graph.has_news


@pytest.mark.parametrize("name", NAMES)
def test_moves_keep_one_constraint_up_to_date_and_solve_it(name):
    for seed in seeds(20 if name == "stow_table" else 6):
        model = one_constraint(name, seed)
        checker = Checker(model)
        is_solvable = any(not checker.violation(each) for each in product(*model_domains(model)))
        assert check_walks(model, seed) == is_solvable, seed


@pytest.mark.parametrize("make", [small_draft, large_draft])
def test_moves_keep_random_models_up_to_date(make):
    found = 0
    for seed in seeds(100 if make is small_draft else 10):
        try:
            found += check_walks(make(seed).model, seed)
        except Unsuited:
            continue
    assert found > (30 if make is small_draft else 0)


@pytest.mark.parametrize("trail", [None, 40])
def test_moves_keep_routes_whole_even_if_too_long_to_undo(trail):
    found = [check_walks(couriers(seed, 9, 3), seed, trail) for seed in seeds(12)]
    assert any(found)
