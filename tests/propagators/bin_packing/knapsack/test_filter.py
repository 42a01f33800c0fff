import random

import pytest

from fzn_solver.engine.state import DIFFERENT, EQUAL
from fzn_solver.options import Options
from fzn_solver.propagators.bin_packing import posting
from fzn_solver.propagators.bin_packing.knapsack.filter import TABLE_WORDS
from tests.harness import check, seeds
from tests.propagators.bin_packing.cases import Story, only_knapsack, random_case

BOTH = pytest.mark.parametrize("knapsack", ["approx", "exact"])


@pytest.fixture(autouse=True)
def no_bound_checks(monkeypatch):
    monkeypatch.setattr(posting, "_add_stronger_filters", only_knapsack)


@BOTH
def test_against_brute_force(knapsack):
    for seed in seeds(25):
        case = random_case(random.Random(seed), heaviest=(9, 9, 20, 60)[seed % 4])
        options = Options(knapsack=knapsack)
        check(case.domains, case.post, case.holds, options, seed, repeatable=knapsack == "exact")


def test_without_room_for_a_table_against_brute_force(monkeypatch):
    monkeypatch.setitem(TABLE_WORDS, "exact", 0)
    for seed in seeds(15):
        case = random_case(random.Random(seed))
        options = Options(knapsack="exact")
        check(case.domains, case.post, case.holds, options, seed, repeatable=False)


@BOTH
@pytest.mark.parametrize("scale", [1, 10**12])
def test_two_sixes_leave_exactly_six(knapsack, scale):
    story = Story([6 * scale] * 2, [(2, 10 * scale), (0, 12 * scale)], knapsack=knapsack)
    assert story.narrow() and story.range_of(story.loads[0]) == (6 * scale, 6 * scale)


@BOTH
def test_items_are_eliminated_and_committed(knapsack):
    story = Story([10, 9, 9, 2], [(19, 19), (0, 30), (0, 30)], knapsack=knapsack)
    assert story.narrow()
    assert story.domains()[:4] == [[0], [0, 1, 2], [0, 1, 2], [1, 2]]


def test_only_exact_sums_see_parity():
    loads = [(13, 13), (0, 40), (0, 40)]
    assert Story([10, 8, 6, 4, 2, 2], loads, knapsack="approx").narrow()
    assert not Story([10, 8, 6, 4, 2, 2], loads, knapsack="exact").narrow()
    assert not Story([10, 8, 6, 4, 2, 2], loads, knapsack="auto").narrow()


def test_auto_spends_no_exact_sums_on_a_bin_with_a_wide_range():
    weights, loads = [10, 8, 6, 4, 2, 2], [(0, 13), (0, 40), (0, 40)]
    for knapsack, highest in (("auto", 13), ("exact", 12)):
        story = Story(weights, loads, knapsack=knapsack)
        assert story.narrow() and story.range_of(story.loads[0]) == (0, highest)


@BOTH
def test_like_bins_are_all_narrowed(knapsack):
    story = Story([7] * 40, [(0, 30)] * 20, knapsack=knapsack)
    assert story.narrow() and {story.range_of(load) for load in story.loads} == {(0, 28)}


@BOTH
def test_a_reason_leaves_out_the_excluded_items_that_would_not_close_the_gap(knapsack):
    story = Story([9, 6, 6, 4, 3], [(0, 20)] * 3, knapsack=knapsack)
    x, load = story.items, story.loads[1]
    excluded = [(x[item] + DIFFERENT, 1) for item in (0, 3)]
    assert story.narrow() and story.descend([(x[4] + EQUAL, 1), *excluded, (load, 5)])
    assert story.range_of(load) == (9, 15)
    assert story.reason(load, 9) == {"x4 = 1", "x3 != 1", "x6 >= 4"}
