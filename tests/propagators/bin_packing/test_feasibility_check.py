from random import Random

import numpy as np
import pytest

from fzn_solver.engine.builder import Builder
from fzn_solver.engine.explanation import explain_conflict
from fzn_solver.engine.propagation import backtrack
from fzn_solver.engine.state import EQUAL
from fzn_solver.options import Options
from fzn_solver.propagators.bin_packing import posting
from fzn_solver.propagators.bin_packing.feasibility.check import BoundCheck
from tests.harness import Probe, check, describe, seeds


@pytest.fixture(autouse=True)
def no_knapsack(monkeypatch):
    """On packings this small, knapsack reasoning would leave the check little to do."""
    monkeypatch.setattr(posting, "add_knapsack", lambda *_: None)


def the_check(builder):
    return next(held for held in builder.held if isinstance(held, BoundCheck))


def post_packing(builder, capacities, bins, weights, count):
    loads = [builder.variable(0, capacity) for capacity in capacities]
    posting.post_counted_packing(builder, loads, bins, weights, 0, count)
    return loads


def packing_probe(capacities, weights, most_bins=None, **options):
    """The items are the first variables, and then comes the count."""
    size = len(weights)
    limits = [len(capacities) - 1] * size + [most_bins or len(capacities)]
    builder = Builder([0] * (size + 1), limits, Options(**{"bound": "dff", **options}))
    post_packing(builder, capacities, range(0, 4 * size, 4), weights, 4 * size)
    return Probe(builder, size + 1, learning=True)


def least_count(*arguments, **options):
    probe = packing_probe(*arguments, **options)
    return probe.domains()[-1][0] if probe.narrow() else None


def tight_packing(random, scale):
    """Capacities, and weights that nearly fill some of them."""
    largest = random.randint(7, 16)
    capacities = [largest - random.choice([0, 0, 0, 1, 2, 4]) for _ in range(random.choice([3, 4]))]
    weights = []
    for room in random.sample(capacities, 3):
        first = random.randint(room // 3, room // 2)
        weights += [first, room - first - random.choice([0, 1, 1, 2])]
    weights = weights[: 9 - len(capacities)]
    return [[n * scale + random.randrange(scale) for n in each] for each in (capacities, weights)]


def brute_force(seed, bound, scale):
    """Returns whether the check ever pruned.

    After the items come a switch that opens or narrows a bin, and perhaps the count.
    """
    random = Random(seed)
    capacities, weights = tight_packing(random, scale)
    size = len(weights)
    switched = random.randrange(len(capacities))
    low, high = random.choice([(1, capacities[switched]), (0, capacities[switched] - 2 * scale)])
    counts = [list(range(2, len(capacities) + random.choice([0, 1, 2])))] * (random.random() < 0.7)
    checks = []

    def post(builder, handles):
        count = handles[-1] if counts else None
        load = post_packing(builder, capacities, handles[:size], weights, count)[switched]
        builder.add_clause((handles[size] ^ 1, 0), (load, low))
        builder.add_clause((handles[size] ^ 1, 0), (load ^ 1, -high))
        checks.append(the_check(builder))

    def holds(values):
        loads = [0] * len(capacities)
        for weight, j in zip(weights, values, strict=False):
            loads[j] += weight
        return (
            all(map(int.__le__, loads, capacities))
            and (not counts or sum(map(bool, loads)) <= values[-1])
            and (not values[size] or low <= loads[switched] <= high)
        )

    domains = [sorted(random.sample(range(len(capacities)), 3)) for _ in weights]
    options = Options(bound=bound, all_reductions=random.random() < 0.8)
    check([*domains, [0, 1], *counts], post, holds, options, seed, repeatable=False)
    return any(each.feasibility.witness >= 0 for each in checks)


@pytest.mark.parametrize(
    ("bound", "scale", "count"),
    [("dff", 1, 40), ("l2", 1, 15), ("auto", 10**11, 8), ("dff", 2**53, 8)],
)
def test_against_brute_force(bound, scale, count):
    assert sum(brute_force(seed, bound, scale) for seed in seeds(count)) > count // 4


@pytest.mark.parametrize("scale", [1, 10**12])
def test_dffs_see_what_l2_misses(scale):
    capacities, weights = [10 * scale] * 9, [4 * scale] * 9
    assert least_count(capacities, weights, bound="l2") == 4
    assert least_count(capacities, weights, bound="dff") == 5
    assert least_count(capacities, weights, bound="auto") == 5
    assert least_count(capacities, weights, 4) is None


def test_the_count_takes_the_roomiest_bins():
    assert least_count([5, 5, 5, 5, 20, 5], [4] * 7) == 3
    assert least_count([5, 5, 5, 5, 20, 20], [4] * 7) == 2


def test_the_other_reductions_can_be_switched_off():
    capacities, weights = [7, 7, 7, 7, 20], [18, 4, 4, 4, 4, 4]
    assert least_count(capacities, weights, bound="l2") is None
    assert least_count(capacities, weights, bound="l2", all_reductions=False) == 4


def test_an_explanation_leaves_out_items_that_do_not_matter():
    # Bins of 20 hold two 8s each, but only one beside a 5. It matters not where the 1s are.
    probe = packing_probe([20] * 4, [8] * 7 + [5, 5, 1, 1])
    assert probe.narrow()
    assert probe.descend([(36 + EQUAL, 0), (40 + EQUAL, 2)])
    assert not probe.descend([(28 + EQUAL, 2), (32 + EQUAL, 3)])
    engine = probe.engine
    engine.reason_size = 0
    explain_conflict(engine)
    facts = engine.reason[: engine.reason_size].reshape(-1, 2).tolist()
    assert sorted(describe(*fact) for fact in facts) == ["x7 = 2", "x8 = 3"]


def fruitless_share(bound):
    """Packs loosely over and over, and returns the check's share of the second half's work."""
    random = Random(0)
    weights = [random.randint(200, 400) for _ in range(60)]
    probe = packing_probe([1000] * 30, weights, bound=bound)
    assert probe.narrow([(4 * len(weights), 30)])
    budget = the_check(probe.builder).budget
    readings = []
    for _ in range(200):
        for item in range(len(weights)):
            assert probe.descend([(4 * item + EQUAL, item // 2)])
        backtrack(probe.engine, 0)
        readings.append((budget.fruitless, probe.engine.work))
    spent, total = np.subtract(readings[-1], readings[100])
    return spent / total


def test_auto_spends_little_on_a_check_that_never_prunes():
    assert 0 < fruitless_share("auto") < fruitless_share("dff") / 5
