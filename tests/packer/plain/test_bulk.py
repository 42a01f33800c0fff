from random import Random

import numpy as np

from fzn_solver.native.types import ints, zeros
from fzn_solver.options import Options
from fzn_solver.packer.plain.bulk.batches import batches_of, bin_count, fit_best, packed_amounts
from fzn_solver.packer.plain.bulk.packer import BulkPacker
from fzn_solver.packer.plain.heuristics.fits import fit_decreasing
from fzn_solver.packer.plain.packer import Packer
from tests.harness import seeds


def random_kinds(random, most_demand):
    capacity = random.choice([30, 100, 1000])
    weights = random.sample(range(capacity // 8, capacity * 3 // 5), random.randint(1, 7))
    return sorted(weights)[::-1], [random.randint(1, most_demand) for _ in weights], capacity


def solved(weights, demands, capacity):
    packer = BulkPacker(weights, demands, capacity, zeros(1))
    sum(packer.steps())
    assert packed_amounts(packer.batches, len(weights)) == demands
    assert all(sum(weights[k] * n for k, n in each.pattern) <= capacity for each in packer.batches)
    assert packer.lower_bound == packer.bin_count == bin_count(packer.batches)
    return packer.bin_count


def test_best_fit_by_kinds_gives_the_bins_of_best_fit_by_pieces():
    for seed in seeds(200):
        weights, demands, capacity = random_kinds(Random(seed), 9)
        weights, demands = [*weights, 0], [*demands, seed % 3]
        kinds = np.repeat(np.arange(len(weights)), demands)
        by_pieces = ints(fit_decreasing(ints(weights)[kinds].tolist(), capacity, True))
        first, second = (
            sorted(each.pattern for each in batches for _ in range(each.repeats))
            for batches in (fit_best(weights, demands, capacity), batches_of(by_pieces, kinds))
        )
        assert first == second


def test_the_optimum_is_that_of_the_packer_of_pieces():
    for seed in seeds(40):
        weights, demands, capacity = random_kinds(Random(seed), 25)
        packer = Packer(np.repeat(weights, demands), capacity, Options(), zeros(1))
        sum(packer.steps())
        assert solved(weights, demands, capacity) == packer.lower_bound == packer.bin_count


def test_a_billion_pieces():
    assert solved([50, 40, 30, 20], [n * 166_000_001 for n in (1, 1, 3, 1)], 100) == 332_000_002
    assert solved([51, 34, 33], [300_000_001, 400_000_001, 200_000_000], 100) == 400_000_001
