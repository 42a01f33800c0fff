"""The bisection of a makespan, with no other method beside it."""

import itertools

import pytest

from fzn_solver.packer.bisection import bisect_limit
from fzn_solver.packer.instance import Instance
from fzn_solver.packer.problem import BinClass, Limit, Measure, Mode, Problem, Rule

SIZES = 8672677, 24069348, 61444513, 8159792, 69642014


@pytest.mark.parametrize("known_bound", [0, max(SIZES) - 1000])
def test_it_closes_a_wide_gap_in_few_trials_whoever_else_raises_the_bound(known_bound):
    rule = Rule(Measure(tuple(enumerate(SIZES))), most=0, limit=0, slope=1)
    machines = BinClass(3, (Mode(tuple((item, 1) for item in range(5)), (rule,)),))
    instance = Instance(Problem((1,) * 5, (1,) * 5, (machines,), limits=(Limit(1, 0, 10**9),)))
    for _ in itertools.islice(bisect_limit(instance, 0, uses_program=True), 300):
        instance.raise_bound(known_bound)
    assert instance.bound == instance.cost == max(SIZES)
