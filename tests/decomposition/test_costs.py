import itertools
import random

import pytest

from fzn_solver.decomposition.costs import bound_costs
from fzn_solver.model.problem import Model
from fzn_solver.options import Options
from fzn_solver.presolve.pipeline import presolve
from fzn_solver.search.progress import Progress
from fzn_solver.search.team import Team
from tests.harness import seeds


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


def bound_of(model):
    presolved = presolve(model, Options(), lambda _: None)
    team = Team(presolved.model, presolved.source, Options(), Progress())
    team.add_task(bound_costs(team, presolved.groups))
    team.run()
    return team.progress.bound


def test_the_cheapest_bins_must_hold_all_the_weight():
    prices = [[0] + [price] * capacity for price, capacity in [(7, 6), (7, 6), (9, 10), (20, 15)]]
    assert bound_of(priced([5, 4, 3, 3], [6, 6, 10, 15], prices, [])) == 16


def test_profit_is_bounded_by_one_knapsack_as_large_as_all():
    profits = [[0, profit, profit] for profit in (10, 9, 8, 2)]
    assert bound_of(priced([5, 5, 4, 2], [16, 5, 6], [], profits, "maximize")) == 20


@pytest.mark.parametrize("goal", ["minimize", "maximize"])
def test_the_bound_never_passes_the_optimum(goal):
    sign, tight = (1 if goal == "minimize" else -1), 0
    for seed in seeds(60):
        rng = random.Random(seed)
        weights = [rng.randint(0, 5) for _ in range(4)]
        capacities = [rng.randint(3, 12) for _ in range(3)]
        load_prices = [[rng.randint(-5, 9) for _ in range(c + 1)] for c in capacities[: seed % 4]]
        item_prices = [[rng.randint(-5, 9) for _ in capacities] for _ in range(seed % 5)]
        costs = []
        for bins in itertools.product(range(3), repeat=4):
            loads = [
                sum(w for w, at in zip(weights, bins, strict=True) if at == b) for b in range(3)
            ]
            if all(load <= capacity for load, capacity in zip(loads, capacities, strict=True)):
                choices = [
                    *zip(load_prices, loads, strict=False),
                    *zip(item_prices, bins, strict=False),
                ]
                costs.append(sign * (seed + sum(prices[at] for prices, at in choices)))
        bound = bound_of(priced(weights, capacities, load_prices, item_prices, goal, seed))
        if costs and bound is not None:
            assert sign * bound <= min(costs), seed
            tight += sign * bound == min(costs)
    assert tight > 10
