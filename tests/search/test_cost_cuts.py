import itertools
import random

from fzn_solver.model.checker import Checker
from fzn_solver.model.problem import Model
from fzn_solver.search.cost_cuts import cost_cuts
from tests.harness import model_probe, seeds


def linear_model(lower, upper, prices, goal):
    model = Model(lower=list(lower), upper=list(upper), goal=goal)
    model.objective = model.add_variable(-10_000, 10_000)
    model.add_constraint("int_lin_eq", [*prices, -1], list(range(len(prices) + 1)), -7)
    return model


def test_no_cut_loses_a_solution():
    cuts_seen = 0
    for seed in seeds(150):
        rng = random.Random(seed)
        lower = [rng.randint(-2, 1) for _ in range(4)]
        upper = [low + rng.randint(0, 3) for low in lower]
        prices = [rng.randint(-9, 9) for _ in lower]
        model = linear_model(lower, upper, prices, rng.choice(["minimize", "maximize"]))
        for _ in range(2):
            variables = [*rng.sample(range(4), 3), rng.randrange(4)]
            weights = [rng.randint(-6, 6) for _ in variables]
            name = rng.choice(["int_lin_le", "int_lin_le", "int_lin_eq"])
            model.add_constraint(name, weights, variables, rng.randint(-5, 5))
        cuts = cost_cuts(model).constraints
        cuts_seen += len(cuts)
        checker = Checker(model)
        for row in itertools.product(*map(range, lower, [high + 1 for high in upper])):
            values = [*row, 7 + sum(map(int.__mul__, prices, row))]
            for _, (weights, variables, bound) in cuts:
                total = sum(
                    weight * values[x] for weight, x in zip(weights, variables, strict=True)
                )
                assert total <= bound or checker.violation(values), seed
    assert cuts_seen > 50


def test_a_knapsack_gets_the_bound_of_its_linear_relaxation():
    model = linear_model([0] * 3, [1] * 3, [60, 100, 120], "maximize")
    model.add_constraint("int_lin_le", [10, 20, 30], [0, 1, 2], 50)
    model.constraints += cost_cuts(model).constraints
    probe = model_probe(model)
    assert probe.narrow() and probe.bounds()[model.objective][1] == 7 + 60 + 100 + 80
