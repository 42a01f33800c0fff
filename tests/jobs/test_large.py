"""Jobs with too many pieces to search one by one, whose optimum is known from how they are made."""

from collections import Counter
from random import Random

import numpy as np
import pytest

from fzn_solver import BinType, pack
from tests.api.instances import assert_valid, cut_bins

REPEATS = 100_003
FULL_BINS = Counter(cut_bins(5, 3, 1000))
WEIGHTS, QUANTITIES = list(FULL_BINS), [REPEATS * count for count in FULL_BINS.values()]


def packed(result):
    counts = Counter()
    for repeats, items, _ in result.patterns:
        counts.update({item: repeats * copies for item, copies in items.items()})
    return [counts[item] for item in range(len(WEIGHTS))]


def loads(result):
    return {sum(WEIGHTS[item] * n for item, n in each.items.items()) for each in result.patterns}


@pytest.mark.parametrize(
    ("given", "bound"),
    [
        ({"capacity": 1000}, 5 * REPEATS),
        ({"capacity": 1000, "max_items": 3}, 5 * REPEATS),
        ({"bins": [BinType(1000, 10), BinType(700, 8), BinType(1100, 12, 500)]}, 50 * REPEATS),
    ],
)
def test_full_bins_are_put_together_again(given, bound):
    result = pack(WEIGHTS, quantities=QUANTITIES, **given)
    assert (result.lower_bound, result.optimal, loads(result)) == (bound, True, {1000})
    assert packed(result) == QUANTITIES


def test_the_most_value_in_many_bins():
    stock = [BinType(1000, quantity=3 * REPEATS)]
    result = pack(WEIGHTS, quantities=QUANTITIES, bins=stock, values=WEIGHTS)
    assert (result.value, result.optimal, loads(result)) == (3000 * REPEATS, True, {1000})


def test_a_few_level_bins():
    result = pack(WEIGHTS, quantities=QUANTITIES, into=7)
    average = 5000 * REPEATS // 7
    assert (loads(result), result.optimal) == ({average, average + 1}, True)
    assert packed(result) == QUANTITIES


def test_token_lengths():
    weights = np.random.default_rng(0).lognormal(4.5, 0.6, 60_000).astype(int).clip(0, 512)
    assert len(pack(weights, 512, time_limit=0).bins) > -(-weights.sum() // 512)
    result = pack(weights, 512)
    assert_valid(result.bins, weights.tolist(), 512)
    assert (len(result.bins), result.optimal) == (-(-weights.sum() // 512), True)


def test_a_large_set_to_keep_apart():
    weights = Random(0).sample(range(100, 500), 140)
    result = pack(weights, 1000, apart=["a", None] * 70)
    assert (len(result.bins), result.optimal) == (70, True)
    assert all(sum(item % 2 == 0 for item in members) == 1 for members in result.bins)
