from random import Random

from fzn_solver.native.randomness import random_state
from fzn_solver.native.types import ints
from fzn_solver.packer.plain.arcflow.relaxation import Relaxation
from fzn_solver.packer.plain.arcflow.trees import Trees
from fzn_solver.packer.plain.heuristics.record import Record
from tests.packer.optimum import bins_used, fewest_bins, perfect_instance, random_instance


def test_diving_finds_a_perfect_packing():
    weights = perfect_instance(Random(1), 40, 200)
    record = Record(ints(weights), 200)
    list(Trees(record, random_state(0)).dive(40))
    assert bins_used(weights, 200, record.assignment) == 40


def test_branching_is_complete_even_where_the_lp_gives_nothing(monkeypatch):
    monkeypatch.setattr(Relaxation, "solve", lambda *_: iter(()))
    monkeypatch.setattr(Record, "fit", lambda *_, best: 0)
    monkeypatch.setattr("fzn_solver.packer.plain.arcflow.trees.search_locally", lambda *_: iter(()))
    random = Random(2)
    for _ in range(12):
        weights, capacity = random_instance(random, 6)
        optimum = fewest_bins(weights, capacity)
        record = Record(ints(weights), capacity)
        trees = Trees(record, random_state(0))
        list(trees.branch(optimum - 1))
        list(trees.branch(optimum))
        assert record.lower_bound == bins_used(weights, capacity, record.assignment) == optimum
