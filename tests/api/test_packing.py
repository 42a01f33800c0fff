import random
import re
import sys
import threading
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

import fzn_solver
from fzn_solver import pack
from fzn_solver.errors import StowError
from fzn_solver.native.types import ints
from tests.api.instances import HUGE_CAPACITY, TRICKY, assert_valid, cut_bins, hopeless
from tests.packer.optimum import fewest_bins
from tests.running import run


def test_the_optimum_equals_brute_force():
    generator = random.Random(1)
    searched = 0
    for _ in range(200):
        capacity = generator.choice([12, 100, 10**6, 10**16])
        weights = [generator.randint(capacity // 5, 3 * capacity // 5) for _ in range(9)]
        weights.append(generator.choice([0, capacity, weights[0]]))
        searched += not pack(weights, capacity, time_limit=0).optimal
        result = pack(weights, capacity)
        assert_valid(result.bins, weights, capacity)
        assert result.optimal
        assert len(result.bins) == result.lower_bound == fewest_bins(weights, capacity), weights
    assert searched > 20


@pytest.mark.parametrize(
    ("weights", "capacity", "bins"),
    [
        ([4, 8, 2, 6], 10, [[1, 2], [3, 0]]),
        ([], 5, []),
        ([0, 0], 5, [[0, 1]]),
        ([0.1, 0.2], 0.3, [[1, 0]]),
        ([Decimal("0.1"), Decimal("0.2000001")], Decimal("0.3"), [[1], [0]]),
        ([Fraction(1, 3)] * 3, 1, [[0, 1, 2]]),
        ([3, 3], 5.99, [[0], [1]]),
        (np.array([0.1, 0.2], np.float32), 0.3, [[1, 0]]),
        (np.array([200, 100], np.uint8), np.int64(255), [[0], [1]]),
        (iter([10**30, 2 * 10**30]), 10**99, [[1, 0]]),
    ],
)
def test_weights_are_scaled_exactly(weights, capacity, bins):
    result = pack(weights, capacity)
    assert (result.bins, result.lower_bound, result.optimal) == (bins, len(bins), True)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([1, -1], 5), "the weight of item 1 is -1, which is negative"),
        (([1, 6], 5), "the weight of item 1 is 6, heavier than a bin of capacity 5"),
        (([None], 5), "the weight of item 0 is None, which is not a number"),
        ((["1"], 5), "the weight of item 0 is '1', which is not a number"),
        (([float("nan")], 5), "the weight of item 0 is nan"),
        (([1000, 0.1 + 0.2], 1000), "the weight of item 1 has too many digits"),
        (({3: 2}, 5), "the weights must be a sequence of numbers, not a dict"),
        (([1], 0), "the capacity is 0"),
        (([1], float("inf")), "the capacity is inf"),
        (([1], 5, -1), "the time limit is -1"),
        (([1], 5, float("nan")), "the time limit is nan"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(StowError, match=re.escape(message)):
        pack(*arguments)


@pytest.mark.parametrize("time_limit", [0, 0.001, 0.5])
def test_a_time_limit_leaves_a_valid_packing_and_no_thread(time_limit):
    weights = hopeless()
    result = pack(weights, HUGE_CAPACITY, time_limit)
    assert_valid(result.bins, weights, HUGE_CAPACITY)
    assert (result.lower_bound, result.optimal) == (40, False)
    for thread in threading.enumerate():
        if thread.name == "stow-pack":
            thread.join(300)
            assert not thread.is_alive()


def test_tens_of_thousands_of_items():
    weights = TRICKY * 5000
    result = pack(weights, 10)
    assert_valid(result.bins, weights, 10)
    assert (len(result.bins), result.optimal) == (10_000, True)


def test_full_bins_are_put_together_again():
    result = pack(cut_bins(30, 3, 1000), 1000)
    assert (len(result.bins), result.optimal) == (30, True)


def test_the_engine_takes_over_from_the_packer(monkeypatch):
    monkeypatch.setattr("fzn_solver.jobs.plain._WORK_BEFORE_ENGINE", 0)
    monkeypatch.setattr("fzn_solver.jobs.plain.fewest_bins", lambda *_: None)
    assert pack(TRICKY, 10).bins == [[0, 2, 5], [1, 3, 4]]
    assert pack([4] * 5, 10).lower_bound == 3
    with pytest.raises(StowError, match="no arrangement of the items fits 2 x 10"):
        pack([7, 5, 4, 4], bins=[fzn_solver.BinType(10, quantity=2)])


def test_a_false_packing_is_refused(monkeypatch):
    def all_in_one_bin(model, options, progress):
        progress.on_solution(ints([1] * len(model.lower)))

    monkeypatch.setattr("fzn_solver.solver.solve.solve", all_in_one_bin)
    monkeypatch.setattr("fzn_solver.jobs.plain._WORK_BEFORE_ENGINE", 0)
    with pytest.raises(StowError, match="failed its check"):
        pack(TRICKY, 10)


def test_importing_the_package_loads_nothing_else():
    code = (
        "import sys, fzn_solver; print([m for m in sys.modules if m.startswith(('fzn', 'numpy'))])"
    )
    assert run([sys.executable, "-c", code]).stdout == "['fzn_solver']\n"


def test_the_exports():
    assert all(callable(getattr(fzn_solver, name)) for name in fzn_solver.__all__)
    assert set(fzn_solver.__all__) <= set(dir(fzn_solver))
    assert not hasattr(fzn_solver, "unpack")
