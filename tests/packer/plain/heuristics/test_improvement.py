from random import Random

from fzn_solver.native.randomness import random_state
from fzn_solver.native.types import ints
from fzn_solver.packer.plain.heuristics.improvement import fill_tightly, search_locally
from fzn_solver.packer.plain.heuristics.record import Record
from tests.packer.optimum import bins_used, fewest_bins, perfect_instance, random_instance


def test_tight_filling_beats_the_fits():
    record = Record(ints([5, 5, 4, 4, 3, 3, 3, 3]), 10)
    record.fit(best=True)
    assert record.bin_count == 4
    list(fill_tightly(record))
    assert bins_used(record.weights, 10, record.assignment) == 3


def test_the_local_search_reaches_small_optima_from_a_bin_for_each_item():
    random = Random(1)
    for _ in range(100):
        weights, capacity = random_instance(random)
        record = Record(ints(weights), capacity)
        record.enough = max(2, fewest_bins(weights, capacity))
        list(search_locally(record, random_state(0), 10**8))
        assert bins_used(weights, capacity, record.assignment) == record.enough


def test_the_local_search_finds_a_perfect_packing():
    weights = perfect_instance(Random(2), 100, 1000)
    record = Record(ints(weights), 1000)
    record.fit(best=True)
    list(search_locally(record, random_state(0), 10**9))
    assert bins_used(weights, 1000, record.assignment) == 100


def test_bins_and_pools_of_many_items_stay_valid():
    random = Random(3)
    weights = sorted((random.randint(1, 10**6) for _ in range(600)), reverse=True)
    capacity = sum(weights) // 6 + 1
    record = Record(ints(weights), capacity)
    record.fit(best=True)
    assert record.bin_count == 7
    list(search_locally(record, random_state(0), 10**9))
    assert bins_used(weights, capacity, record.assignment) == 6
