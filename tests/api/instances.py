"""Weights for the tests of `pack` and `stow pack`."""

import random
from itertools import pairwise

# Decreasing fits need three bins of 10 for these, and two are enough.
TRICKY = [5, 4, 3, 3, 3, 2]
HUGE_CAPACITY = 10**12


def cut_bins(bin_count, pieces, capacity, seed=0):
    """Full bins cut at random. With a huge capacity, no solver puts them together again."""
    generator = random.Random(seed)
    cuts = (sorted(generator.sample(range(1, capacity), pieces - 1)) for _ in range(bin_count))
    return [end - start for marks in cuts for start, end in pairwise([0, *marks, capacity])]


def hopeless():
    return cut_bins(40, 6, HUGE_CAPACITY)


def assert_valid(bins, weights, capacity):
    assert sorted(item for members in bins for item in members) == list(range(len(weights)))
    assert all(members and sum(weights[item] for item in members) <= capacity for members in bins)
