"""Prices, profits and makespans, bounded and solved by the decomposition alone."""

import itertools
import random

import pytest

from fzn_solver.model.problem import Model
from fzn_solver.search.progress import Status
from tests.decomposition.solving import decomposed
from tests.harness import seeds
from tests.search.solving import run


def priced(weights, capacities, load_prices, item_prices, goal="minimize", offset=0):
    """load_prices[bin][load] and item_prices[item][bin] add up to the objective."""
    model = Model(goal=goal)
    items = [model.add_variable(1, len(capacities)) for _ in weights]
    loads = [model.add_variable(0, capacity) for capacity in capacities]
    model.add_constraint("stow_bin_packing_load", loads, items, weights, 1)
    indices = [model.add_variable(1, capacity + 1) for capacity in capacities[: len(load_prices)]]
    for load, index in zip(loads, indices, strict=False):
        model.add_constraint("int_lin_eq", [1, -1], [index, load], 1)
    terms = []
    for index, prices in [
        *zip(indices, load_prices, strict=True),
        *zip(items, item_prices, strict=False),
    ]:
        terms.append(model.add_variable(min(prices), max(prices)))
        model.add_constraint("array_int_element", index, prices, terms[-1])
    model.objective = model.add_variable(-(10**6), 10**6)
    model.add_constraint("int_lin_eq", [1] * len(terms) + [-1], [*terms, model.objective], -offset)
    return model


def makespan(weights, machines, apart=()):
    model = Model(goal="minimize")
    jobs = [model.add_variable(1, machines) for _ in weights]
    loads = [model.add_variable(0, sum(weights)) for _ in range(machines)]
    model.objective = model.add_variable(0, sum(weights))
    model.add_constraint("stow_bin_packing_load", loads, jobs, weights, 1)
    model.add_constraint("array_int_maximum", model.objective, loads)
    for first, second in apart:
        model.add_constraint("int_lt", first, second)
    return model


def loads_of(weights, bins, count):
    return [sum(w for w, at in zip(weights, bins, strict=True) if at == b) for b in range(count)]


def test_the_cheapest_bins_must_hold_all_the_weight():
    prices = [[0] + [price] * capacity for price, capacity in [(7, 6), (7, 6), (9, 10), (20, 15)]]
    assert decomposed(priced([5, 4, 3, 3], [6, 6, 10, 15], prices, []), False).bound == 16


def test_profit_is_bounded_by_what_each_knapsack_holds():
    """One knapsack as large as both would give 27."""
    profits = [[0, profit, profit] for profit in (10, 9, 8, 2)]
    assert decomposed(priced([5, 5, 4, 2], [16, 7, 7], [], profits, "maximize"), False).bound == 21


@pytest.mark.parametrize("goal", ["minimize", "maximize"])
def test_any_prices_of_loads_and_placements_are_bounded(goal):
    sign, tight = (1 if goal == "minimize" else -1), 0
    for seed in seeds(20):
        rng = random.Random(seed)
        weights = [rng.randint(0, 5) for _ in range(4)]
        capacities = [rng.randint(5, 12) for _ in range(3)]
        load_prices = [[rng.randint(-5, 9) for _ in range(c + 1)] for c in capacities[: seed % 4]]
        item_prices = [[rng.randint(-5, 9) for _ in capacities] for _ in range(seed % 5)]
        costs = []
        for bins in itertools.product(range(3), repeat=4):
            loads = loads_of(weights, bins, 3)
            if all(load <= capacity for load, capacity in zip(loads, capacities, strict=True)):
                choices = [
                    *zip(load_prices, loads, strict=False),
                    *zip(item_prices, bins, strict=False),
                ]
                costs.append(seed + sum(prices[at] for prices, at in choices))
        result = decomposed(
            priced(weights, capacities, load_prices, item_prices, goal, seed), False
        )
        best = min(sign * cost for cost in costs)
        assert sign * result.bound <= best, seed
        tight += sign * result.bound == best
    assert tight >= 15


def test_a_makespan_is_proved_without_creeping():
    rng = random.Random(1)
    weights = [rng.randint(100, 1000) for _ in range(200)]
    result = run(makespan(weights, 30), lambda solutions: len(solutions) > 300)
    assert result.status is Status.COMPLETE
    assert result.statistics["objective"] == -(-sum(weights) // 30)


def test_small_makespans_are_proved():
    for seed in seeds(15):
        rng = random.Random(seed)
        weights = [rng.randint(1, 30) for _ in range(6)]
        apart = [(0, 1), (2, 3)][: seed % 3]
        optimum = min(
            max(loads_of(weights, jobs, 3))
            for jobs in itertools.product(range(3), repeat=6)
            if all(jobs[first] < jobs[second] for first, second in apart)
        )
        result = decomposed(makespan(weights, 3, apart))
        assert (result.status, result.bound) == (Status.COMPLETE, optimum), seed
