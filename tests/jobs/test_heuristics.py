"""The methods that go before the general packer, on cases too large for brute force."""

from random import Random

import pytest

from fzn_solver import BinType, pack
from fzn_solver.jobs.coarsening import Coarsening
from fzn_solver.jobs.greedy import greedy_packings
from fzn_solver.jobs.job import Goal, Job, Stock, fault
from fzn_solver.jobs.knapsack import most_valuable
from fzn_solver.jobs.levelling import even_out
from fzn_solver.jobs.record import Record
from tests.harness import seeds


def returned(steps):
    try:
        while True:
            next(steps)
    except StopIteration as end:
        return end.value


def test_the_knapsack_against_a_table_of_all_loads():
    for seed in seeds(200):
        random = Random(seed)
        weights = random.choices(range(25), k=random.randint(1, 10))
        values = [
            random.choice([random.randrange(30), weight + 3 * (seed % 2)]) for weight in weights
        ]
        demands, capacity = random.choices(range(7), k=len(weights)), random.randrange(120)
        best = [0] * (capacity + 1)
        for weight, value, demand in zip(weights, values, demands, strict=True):
            for _ in range(demand):
                best[weight:] = [
                    max(a, b + value) for a, b in zip(best[weight:], best, strict=False)
                ]
        taken, is_best = returned(most_valuable(weights, values, demands, capacity))
        assert all(0 <= count <= demand for count, demand in zip(taken, demands, strict=True))
        assert sum(map(int.__mul__, taken, weights)) <= capacity
        assert (sum(map(int.__mul__, taken, values)), is_best) == (best[-1], True)


def test_a_knapsack_that_gives_up_claims_no_proof(monkeypatch):
    monkeypatch.setattr("fzn_solver.jobs.knapsack._WIDEST_STEP", 3)
    weights = list(range(100, 140, 2))
    assert not returned(most_valuable(weights, weights, [1] * 20, 1001))[1]


def test_the_greedy_loads_are_those_of_placing_piece_by_piece():
    for seed in seeds(100):
        random = Random(seed)
        weights = sorted(random.sample(range(1, 60), 5), reverse=True)
        demands, loads = random.choices(range(1, 30), k=5), [0] * random.randint(1, 12)
        job = Job(Goal.PEAK, (weights,), demands, (Stock((10**6,), 1, None),), into=len(loads))
        for weight, demand in zip(weights, demands, strict=True):
            for _ in range(demand):
                loads[loads.index(min(loads))] += weight
        batches = next(greedy_packings(job))
        found = [job.loads(each.pattern)[0] for each in batches for _ in range(each.repeats)]
        assert sorted(found) == sorted(loads)


def test_trades_level_the_loads_within_the_rules():
    random = Random(0)
    weights = (sorted(random.sample(range(1, 1000), 120), reverse=True), [1] * 120)
    apart = tuple(tuple(range(first, 120, 30)) for first in range(10))
    job = Job(Goal.PEAK, weights, [1] * 120, (Stock((10**6, 21), 1, None),), apart, into=6)
    record = Record(job)
    record.offer(next(greedy_packings(job)))
    assert not record.is_settled
    sum(even_out(record))
    assert record.score == -(-sum(weights[0]) // 6) and fault(job, record.batches) is None


def test_a_packing_on_a_grid_holds_for_the_real_weights():
    for seed in seeds(50):
        random = Random(seed)
        weights = (sorted(random.sample(range(100), 30), reverse=True), [1] * 30)
        job = Job(Goal.COST, weights, random.choices(range(9), k=30), (Stock((150, 4), 1, None),))
        coarsening = Coarsening(job, 6)
        assert len(coarsening.job.demands) <= 7
        assert fault(job, coarsening.original(next(greedy_packings(coarsening.job)))) is None


@pytest.mark.parametrize(
    ("given", "score"),
    [
        ({"bins": [BinType(10, 3), BinType(6, 2)], "quantities": [40, 40, 120, 40]}, 240),
        ({"capacity": 20, "max_items": 6, "quantities": [40, 40, 120, 40]}, 40),
    ],
)
def test_too_many_kinds_for_the_general_packer(monkeypatch, given, score):
    monkeypatch.setattr("fzn_solver.jobs.general.MOST_ROWS", 0)
    monkeypatch.setattr("fzn_solver.jobs.general._MOST_KINDS", 0)
    assert not pack([5, 4, 3, 2], time_limit=0, **given).optimal
    result = pack([5, 4, 3, 2], **given)
    assert (result.lower_bound, result.optimal) == (score, True)
