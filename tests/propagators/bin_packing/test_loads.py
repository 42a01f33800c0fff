import random

import pytest

from fzn_solver.engine.state import DIFFERENT, ENTRY_WORDS, EQUAL
from fzn_solver.propagators.bin_packing import posting
from fzn_solver.propagators.bin_packing.state import (
    FIRST_UNPACKED,
    OPEN_COUNT,
    UNPACKED,
    UNPACKED_WEIGHT,
    posted_packings,
)
from tests.harness import check, seeds
from tests.propagators.bin_packing.cases import Case, Story, random_case


@pytest.fixture(autouse=True)
def loads_only(monkeypatch):
    monkeypatch.setattr(posting, "_add_stronger_filters", lambda *_: None)


@pytest.mark.parametrize("is_counted", [False, True])
def test_against_brute_force(is_counted):
    for seed in seeds(25):
        case = random_case(random.Random(seed), is_counted)
        # The count's rules use the root's capacity, so a new engine may prune more.
        check(case.domains, case.post, case.holds, seed=seed, repeatable=not is_counted)


def test_a_huge_packing_against_brute_force(monkeypatch):
    monkeypatch.setattr(posting, "MOST_HOLES", 0)
    for seed in seeds(15):
        case = random_case(random.Random(seed), is_counted=seed % 2)
        check(case.domains, case.post, case.holds, seed=seed, repeatable=False)


def test_long_runs_of_closed_bins_against_brute_force():
    for seed in seeds(3):
        domains = [list(range(13))] * 2 + [list(range(6)), [1, 2]]
        case = Case(domains, [3, 2], 0, [(0, 4 + seed % 2)] * 12, True)
        check(case.domains, case.post, case.holds, seed=seed, repeatable=False)


def test_loads_add_up_to_the_total_weight():
    story = Story([4, 4, 4, 4], [(0, 9), (0, 10)])
    assert story.narrow()
    assert [story.range_of(load) for load in story.loads] == [(6, 9), (7, 10)]


def test_an_item_leaves_a_bin_without_room_because_of_the_heaviest_items():
    story = Story([6, 5, 1, 1], [(0, 10)] * 4)
    x = story.items
    assert story.narrow() and story.descend(
        [(x[2] + EQUAL, 1), (x[3] + EQUAL, 1), (x[0] + EQUAL, 1)]
    )
    assert story.values(x[1]) == [0, 2, 3]
    assert story.reason(x[1] + DIFFERENT, 1) == {"x0 = 1"}


def test_a_reason_lifts_the_bound_of_the_load():
    story = Story([6, 5, 1], [(0, 12)] * 4)
    x = story.items
    assert story.narrow() and story.descend([(x[0] + EQUAL, 1), (story.loads[1] ^ 1, -7)])
    assert story.reason(x[1] + DIFFERENT, 1) == {"x0 = 1", "x4 <= 10"}


def test_an_item_that_a_bin_needs_is_committed():
    story = Story([6, 5, 2, 1], [(0, 14)] * 3)
    x = story.items
    assert story.narrow() and story.descend([(x[1] + DIFFERENT, 1), (story.loads[1], 5)])
    assert story.values(x[0]) == [1]
    assert story.reason(x[0] + EQUAL, 1) == {"x1 != 1", "x5 >= 4"}


def test_the_count_rises_with_the_volume_and_the_waste():
    story = Story([5, 5, 5, 3], [(0, 10)] * 4, count=(0, 4))
    assert story.narrow() and story.range_of(story.counter) == (2, 4)
    assert story.descend([(story.items[0] + EQUAL, 2), (story.loads[2] ^ 1, -5)])
    assert story.range_of(story.counter) == (3, 4)
    assert story.reason(story.counter, 3) == {"x6 >= 1", "x6 <= 7"}


def test_the_count_fills_open_bins_and_closes_the_others():
    story = Story([5, 5, 5, 3], [(0, 10)] * 4, count=(0, 2))
    assert story.narrow() and story.descend([(story.items[0] + EQUAL, 2)])
    assert story.range_of(story.loads[2]) == (8, 10)
    assert story.descend([(story.items[1] + EQUAL, 0)])
    assert story.values(story.items[3]) == [0, 2]


def test_the_state_follows_the_search():
    story = Story([2, 7, 0, 4], [(0, 11)] * 3)
    [packing] = posted_packings(story.builder)
    assert packing.weights.tolist() == [7, 4, 2]
    assert story.narrow() and story.descend([(story.items[1] + EQUAL, 2)])
    assert packing.bin_of.tolist() == [2, UNPACKED, UNPACKED]
    assert packing.packed.tolist() == [0, 0, 7]
    assert packing.totals[[FIRST_UNPACKED, UNPACKED_WEIGHT, OPEN_COUNT]].tolist() == [1, 6, 1]


@pytest.mark.parametrize("size", [1000, 4000])
def test_closing_many_bins_and_packing_many_items_take_linear_memory(size):
    story = Story([1] * size, [(0, 3)] * size)
    assert story.narrow()
    assert story.descend([(load ^ 1, 0) for load in story.loads[size // 2 :]])
    assert story.descend([(x + EQUAL, number // 2) for number, x in enumerate(story.items)])
    assert story.range_of(story.loads[0]) == (2, 2)
    assert story.engine.trail_size < 10 * size * ENTRY_WORDS
    assert story.engine.cells_size < 50 * size
