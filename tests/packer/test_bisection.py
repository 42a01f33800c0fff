"""The bisection of a makespan, with no other method beside it."""

import itertools

import pytest

from fzn_solver.packer.bisection import bisect_limit
from fzn_solver.packer.instance import Instance
from tests.packer.makespans import SIZES, makespan_up_to


@pytest.mark.parametrize("known_bound", [0, max(SIZES) - 1000])
def test_it_closes_a_wide_gap_in_few_trials_whoever_else_raises_the_bound(known_bound):
    instance = Instance(makespan_up_to(10**9))
    for _ in itertools.islice(bisect_limit(instance, 0, uses_program=True), 300):
        instance.raise_bound(known_bound)
    assert instance.bound == instance.cost == max(SIZES)
