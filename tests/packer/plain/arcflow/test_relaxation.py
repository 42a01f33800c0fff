from random import Random

import highspy
import numpy as np
import pytest

from fzn_solver.native.types import ints
from fzn_solver.packer.plain.arcflow.master import Master
from fzn_solver.packer.plain.arcflow.pricing import price
from fzn_solver.packer.plain.arcflow.relaxation import Pricer, Relaxation
from tests.packer.plain.arcflow.small import all_patterns, optimum, random_subproblem


def full_lp_value(problem):
    highs = highspy.Highs()
    highs.setOptionValue("threads", 1)  # HiGHS refuses a second number of threads in a process.
    highs.setOptionValue("output_flag", False)
    for demand in problem.demands.tolist():
        highs.addRow(demand, highspy.kHighsInf, 0, [], [])
    for pattern in np.array(all_patterns(problem), float):
        rows = np.flatnonzero(pattern)
        highs.addCol(1, 0, highspy.kHighsInf, len(rows), rows, pattern[rows])
    highs.run()
    return highs.getObjectiveValue()


def solved(problem):
    relaxation = Relaxation(problem, Pricer())
    list(relaxation.solve(0, 100))
    return relaxation


@pytest.mark.parametrize("step_limit", [3, 10**6])
def test_pricing_never_underestimates_and_is_exact_given_the_steps(step_limit):
    random = Random(1)
    for _ in range(150):
        problem = random_subproblem(random)
        pricing = Pricer().prepare(problem)
        pricing.shift += random.randrange(10)
        pricing.values = ints([random.randrange(8) for _ in problem.weights])
        patterns = all_patterns(problem)
        threshold = random.randrange(12)
        best = max(threshold, max(patterns @ pricing.values))
        highest = price(pricing, threshold, step_limit)
        assert highest >= best if step_limit == 3 else highest == best
        owners, kinds = pricing.owners[: pricing.entry_count], pricing.kinds[: pricing.entry_count]
        for owner in range(pricing.pattern_count):
            copies = np.bincount(kinds[owners == owner], minlength=len(problem.weights))
            assert tuple(copies) in patterns
            assert copies @ pricing.values > threshold


def test_the_bound_is_that_of_the_lp_over_all_patterns():
    random = Random(2)
    for _ in range(60):
        problem = random_subproblem(random)
        relaxation = solved(problem)
        assert relaxation.bound == np.ceil(full_lp_value(problem) - 1e-6)
        values, highest = relaxation.witness
        assert max(all_patterns(problem) @ values) <= highest
        assert values @ problem.demands > (relaxation.bound - 1) * highest


def test_wrong_duals_cannot_make_a_wrong_bound(monkeypatch):
    noise = np.random.default_rng(3)
    solve = Master.solve

    def solve_wrongly(master):
        yield from solve(master)
        master.duals = noise.uniform(0, 1, len(master.duals))
        master.value += 3
        return len(master.patterns) < 30

    monkeypatch.setattr(Master, "solve", solve_wrongly)
    random = Random(3)
    for _ in range(40):
        problem = random_subproblem(random)
        assert 0 < solved(problem).bound <= optimum(problem)
