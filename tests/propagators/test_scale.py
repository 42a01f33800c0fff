"""Large constraints: a dive to a solution takes bounded work, as the engine's clock counts it."""

import random

import pytest

from fzn_solver.engine.propagation import backtrack
from fzn_solver.engine.state import DIFFERENT, EQUAL
from fzn_solver.model.checker import Checker
from tests.harness import model_probe
from tests.propagators.cases import story

SIZE = 1000
SQUARE = [range(1, SIZE + 1)] * SIZE
NODES = [range(130)] * 130
STORIES = {
    "stow_nvalue": (range(SIZE // 10), SQUARE),
    "stow_seq_precede_chain": (SQUARE,),
    "stow_value_precede_chain": (list(range(SIZE, 0, -1)), SQUARE),
    "stow_increasing": (SQUARE,),
    "stow_global_cardinality": (SQUARE, list(range(1, SIZE + 1)), [range(3)] * SIZE),
    "array_int_maximum": (range(SIZE // 2), SQUARE * 10),
    "stow_all_different": (SQUARE,),
    "stow_inverse": (NODES, NODES, 0, 0),
    "stow_circuit": (NODES, 0),
    "stow_subcircuit": (NODES, 0),
    "stow_disjunctive": ([range(SIZE)] * 150, [{3}] * 150),
}


def dive(probe, rng):
    """Fixes the variables in order, refuting a value that fails at once."""
    for x in range(0, 4 * probe.count, 4):
        while (low := int(probe.engine.domains[x])) < (high := -int(probe.engine.domains[x + 1])):
            value, level = rng.choice((low, low, high)), probe.engine.level
            if not probe.descend([(x + EQUAL, value)]):
                backtrack(probe.engine, level)
                assert probe.descend([(x + DIFFERENT, value)])
    return [low for low, _ in probe.bounds()[: probe.count]]


@pytest.mark.parametrize("name", STORIES)
def test_a_dive_ends_in_a_solution(name):
    model = story(name, *STORIES[name])
    probe = model_probe(model, learning=True)
    assert probe.narrow()
    assert Checker(model).violation(dive(probe, random.Random(0))) is None
    assert probe.engine.work < 400 * SIZE * SIZE
