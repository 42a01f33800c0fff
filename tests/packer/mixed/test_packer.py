from itertools import combinations, product
from random import Random

import numpy as np
import pytest

from fzn_solver.native.types import zeros
from fzn_solver.options import Options
from fzn_solver.packer.mixed.packer import MixedPacker
from fzn_solver.packer.turns import up_to


def is_valid(weights, capacities, conflicts, bins):
    return all(len({bins[item] for item in items}) == len(items) for items in conflicts) and all(
        sum(weight for weight, chosen in zip(row, bins, strict=True) if chosen == number) <= room
        for row, rooms in zip(weights, capacities, strict=True)
        for number, room in enumerate(rooms)
    )


def finished(weights, capacities, conflicts=(), work=10**9, enough=0, **options):
    packer = MixedPacker(weights, capacities, conflicts, Options(**options), zeros(1), enough)
    list(up_to(work, packer.steps()))
    if packer.assignment is not None:
        assert is_valid(weights, capacities, conflicts, packer.assignment.tolist())
        assert len(set(packer.assignment)) == packer.bin_count
    return packer


def planted(random, bin_count, dimensions, slack=0):
    """Weights that fill bins of 100 in threes: items 3k to 3k + 2 go together."""
    weights = [[] for _ in range(dimensions)]
    for row, _ in product(weights, range(bin_count)):
        first, second = random.randint(20, 40), random.randint(20, 40)
        row += first, second, 100 - slack - first - second
    return weights


def test_agrees_with_brute_force():
    random = Random(1)
    outcomes = set()
    for _ in range(60):
        size, bin_count, scale = (
            random.randint(1, 5),
            random.randint(1, 4),
            random.choice([1, 10**15]),
        )
        dimensions = range(random.randint(1, 3))
        weights = [[random.randint(0, 6) * scale for _ in range(size)] for _ in dimensions]
        capacities = [[random.randint(4, 12) * scale for _ in range(bin_count)] for _ in dimensions]
        conflicts = [list(pair) for pair in combinations(range(size), 2) if random.random() < 0.2]
        counts = [
            len(set(bins))
            for bins in product(range(bin_count), repeat=size)
            if is_valid(weights, capacities, conflicts, bins)
        ]
        optimum = min(counts, default=bin_count + 1)
        work = 10**9 if counts else 10**7
        packer = finished(weights, capacities, conflicts, work, enough=optimum)
        assert packer.lower_bound <= packer.bin_count == optimum
        outcomes.add(bool(counts))
    assert outcomes == {False, True}


@pytest.mark.parametrize("bin_count", [20, 60])
def test_finds_a_tight_packing_of_cpu_and_memory(bin_count):
    packer = finished(planted(Random(2), 20, 2, slack=1), [[100] * bin_count] * 2)
    assert packer.lower_bound == packer.bin_count == 20


def test_finds_a_tight_packing_with_conflicts():
    random = Random(3)
    pairs = [[a, b] for a, b in combinations(range(90), 2) if a // 3 != b // 3]
    packer = finished(planted(random, 30, 1), [[100] * 90], random.sample(pairs, len(pairs) // 3))
    assert packer.lower_bound == packer.bin_count == 30


def test_takes_the_large_bins_wherever_they_are():
    packer = finished([[6, 5, 5, 4, 4, 3]], [[5, 12, 5, 15, 5]])
    assert (packer.lower_bound, set(packer.assignment)) == (2, {1, 3})


def test_the_clique_joins_dimensions_and_conflicts():
    weights = [[7, 4, 4, 1], [1, 7, 4, 1]]
    conflicts = [[0, 3], [1, 3], [2, 3]]
    packer = finished(weights, [[10] * 4] * 2, conflicts, heuristics=False)
    assert (packer.lower_bound, packer.assignment) == (4, None)


def test_an_item_that_fits_no_bin_refutes_the_packing():
    assert finished([[1, 1], [1, 9]], [[5, 5], [8, 7]]).lower_bound == 3


def test_the_same_seed_repeats():
    weights = planted(Random(4), 15, 3, slack=2)
    first, second = (finished(weights, [[100] * 45] * 3, work=3 * 10**7, seed=5) for _ in range(2))
    assert np.array_equal(first.assignment, second.assignment)
