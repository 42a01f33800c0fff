from collections import Counter
from random import Random

import pytest

from fzn_solver.bounds.api import plain_residue
from fzn_solver.bounds.feasibility import refute
from fzn_solver.bounds.functions import L2, NAMES
from fzn_solver.bounds.instances import RMAX, RMIN
from fzn_solver.bounds.survey import best_bound
from fzn_solver.native.intrinsics import INFINITY
from tests.bounds.formulas import plain_bounds, plain_l2, random_weights
from tests.bounds.residues import (
    NO_STOP,
    feasibility_for,
    plain_reductions,
    residue_of,
    tight_case,
)


def test_l2_equals_its_definition():
    random = Random(1)
    for _ in range(600):
        capacity = random.randint(1, 60)
        weights = random_weights(random, capacity)
        residue = plain_residue(weights, capacity)
        survey = feasibility_for(residue, 1 << L2, 1).survey
        assert best_bound(survey, residue, 0, INFINITY, NO_STOP) == plain_l2(weights, capacity), (
            weights
        )


@pytest.mark.parametrize(("largest", "trials"), [(20, 250), (300, 250), (20_000, 40)])
def test_skipped_parameters_never_hide_a_bound(largest, trials):
    random = Random(largest)
    for _ in range(trials):
        capacity = random.randint(1, largest)
        weights = random_weights(random, capacity)
        residue = plain_residue(weights, capacity)
        for name, bound in plain_bounds(weights, capacity).items():
            survey = feasibility_for(residue, 1 << NAMES[name], 1).survey
            for known in range(max(0, bound - 1), bound + 2):
                assert best_bound(survey, residue, known, INFINITY, NO_STOP) == max(known, bound), (
                    weights
                )


@pytest.mark.parametrize(("largest", "trials"), [(12, 150), (200, 150), (5000, 30)])
def test_verdicts_equal_the_formulas_on_the_three_reductions(largest, trials):
    random = Random(largest)
    verdicts = Counter()
    witness = None
    for _ in range(trials):
        capacity = random.randint(1, largest)
        weights, rooms = tight_case(random, capacity)
        reduced = plain_reductions(weights, rooms, capacity)
        exceeds = [max(plain_bounds(*each).values()) > len(rooms) for each in reduced]
        residue = residue_of(weights, rooms, capacity)
        assert refute(feasibility_for(residue, reductions=1), residue, NO_STOP) == exceeds[0]
        feasibility = feasibility_for(residue)
        # A stale witness is tried first, and a dear survey brings in the greedy packing.
        feasibility.witness = witness or feasibility.witness
        feasibility.survey_work = random.choice([0, 10**9])
        assert refute(feasibility, residue, NO_STOP) == any(exceeds), (weights, rooms, capacity)
        witness = feasibility.witness
        verdicts[any(exceeds)] += 1
    assert min(verdicts[True], verdicts[False]) > trials // 10


@pytest.mark.parametrize(
    ("weights", "rooms", "capacity", "reduction"),
    [([3, 3, 3], [5, 5], 20, RMIN), ([6, 6, 6], [7, 5, 5, 9], 10, RMAX)],
)
def test_l2_needs_the_other_reductions(weights, rooms, capacity, reduction):
    residue = residue_of(weights, rooms, capacity)
    assert not refute(feasibility_for(residue, 1 << L2, reduction), residue, NO_STOP)
    assert refute(feasibility_for(residue, 1 << L2, reduction + 1), residue, NO_STOP)


def test_a_greedy_packing_spares_the_survey():
    residue = residue_of([5, 4, 4, 3, 2], [10, 8], 10)
    feasibility = feasibility_for(residue)
    feasibility.survey_work = 10**9
    assert not refute(feasibility, residue, NO_STOP)
    assert feasibility.cpu_surveys == 0
