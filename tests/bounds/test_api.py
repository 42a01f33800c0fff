import csv
from pathlib import Path
from random import Random

import numpy as np
import pytest

from fzn_solver.bounds.api import lower_bounds
from fzn_solver.errors import StowError
from tests.bounds.formulas import plain_bounds, random_weights

INSTANCES = Path(__file__).parents[3] / "shared" / "instances"


@pytest.mark.parametrize(
    ("low", "high", "trials"),
    [(1, 30, 500), (31, 1200, 300), (1201, 100_000, 20), (2**20 - 1, 2**20, 1)],
)
def test_bounds_equal_the_published_formulas(low, high, trials):
    random = Random(low)
    for _ in range(trials):
        capacity = random.randint(low, high)
        weights = random_weights(random, capacity, 30 if high < 10**6 else 6)
        assert lower_bounds(weights, capacity) == plain_bounds(weights, capacity), weights


@pytest.mark.skipif(not INSTANCES.is_dir(), reason="needs the benchmark instances")
def test_the_published_table_is_reproduced():
    with open(INSTANCES / "bounds.tsv") as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    bounds, optima = [], []
    for row in rows:
        if row["set"].startswith(("falkenauer", "scholl")):
            text = (INSTANCES / row["set"] / f"{row['instance']}.txt").read_text()
            _, capacity, *weights = map(int, text.split())
            bounds.append(list(lower_bounds(weights, capacity).values()))
            optima.append([int(row["upper"])])
    is_optimal = np.equal(bounds, optima)
    is_alone = is_optimal.sum(axis=1) == 1
    assert len(bounds) == 1370
    assert np.sum(bounds, axis=0).tolist() == [120184, 105345, 119504, 120270, 119786, 120039]
    assert is_optimal.sum(axis=0).tolist() == [1151, 189, 742, 1219, 973, 1101]
    assert is_optimal[is_alone].sum(axis=0).tolist() == [2, 10, 2, 40, 1, 47]
    assert is_optimal.any(axis=1).sum() == 1305


@pytest.mark.parametrize("capacity", [2**20 + 1, 10**12, 2**50 - 1, 2**63 - 1, 10**40])
def test_huge_capacities_give_the_optimum_of_a_perfect_packing(capacity):
    random = Random(capacity)
    for _ in range(20):
        bins = random.randint(1, 40)
        weights = []
        for _ in range(bins):
            cuts = sorted(random.randint(0, capacity) for _ in range(random.randint(0, 4)))
            weights += [b - a for a, b in zip([0, *cuts], [*cuts, capacity], strict=True)]
        assert max(lower_bounds(weights, capacity).values()) == bins


@pytest.mark.parametrize("capacity", [10**12 + 1, 10**18 + 1])
def test_thinned_parameters_still_see_that_only_three_items_fit(capacity):
    weights = [capacity * 26 // 100 + offset for offset in range(300)]
    bounds = lower_bounds(weights, capacity)
    assert bounds == {"MT": 79, "RAD2": 100, "FS1": 100, "CCM1": 100, "VB2": 100, "BJ1": 100}


def test_any_integers_are_accepted():
    expected = lower_bounds([6, 6, 5], 10)
    assert list(expected) == ["MT", "RAD2", "FS1", "CCM1", "VB2", "BJ1"]
    assert lower_bounds(np.array([6, 6, 5], np.uint8), np.int32(10)) == expected
    assert lower_bounds(iter([6.0, 6, 5, 0]), 10) == expected
    assert set(lower_bounds([], 10).values()) == {0}


@pytest.mark.parametrize(
    ("weights", "capacity", "message"),
    [
        ([1, -2], 5, r"weights\[1\] is -2, but must not be negative"),
        ([6], 5, r"weights\[0\] is 6, more than the capacity of 5"),
        ([1.5], 5, r"weights\[0\] is 1.5, but must be an integer"),
        ([float("nan")], 5, r"weights\[0\] is nan"),
        ("12", 5, r"weights\[0\] is '1'"),
        (None, 5, "weights is None"),
        ([1], 0, "the capacity is 0, but must be positive"),
        ([1], "5", "the capacity is '5'"),
    ],
)
def test_bad_input_is_named(weights, capacity, message):
    with pytest.raises(StowError, match=message):
        lower_bounds(weights, capacity)
