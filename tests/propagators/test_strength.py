"""What propagation alone must find, on small stories and at the ends of the range."""

import pytest

from fzn_solver.engine.state import DIFFERENT, PROPAGATOR_WORDS
from fzn_solver.errors import StowError
from fzn_solver.native.intrinsics import INFINITY
from tests.harness import model_probe, propagated
from tests.propagators.cases import story

ANY = range(-INFINITY, INFINITY + 1)
BOOLEAN = range(2)


def domains(name, *arguments):
    return propagated(story(name, *arguments))


def test_even_terms_cannot_make_an_odd_total():
    assert domains("int_lin_eq", [2, -4], [ANY, ANY], 1) is None


def test_one_unbounded_term_is_bounded_by_the_others():
    assert domains("int_lin_eq", [3, -1], [range(1, 1001), ANY], 0)[1] == [3, 3000]


def test_nothing_follows_from_a_missing_bound():
    assert domains("int_lt", ANY, ANY) == [[-INFINITY, INFINITY]] * 2


@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        ("int_plus", (range(1 << 62, INFINITY), range(1 << 62, INFINITY), ANY)),
        ("int_times", (range(1 << 40, 1 << 41), range(-(1 << 41), -(1 << 40)), ANY)),
        ("int_pow", (range(1 << 32, 1 << 33), {2}, ANY)),
        ("int_pow", ({-3}, range(41, 42), ANY)),
        ("int_pow", (range(2, 9), range(70, 80), ANY)),
        ("stow_lex_less", ([{INFINITY - 1}], [ANY])),
    ],
)
def test_a_value_beyond_the_range_is_an_overflow_and_no_proof(name, arguments):
    probe = model_probe(story(name, *arguments))
    assert not probe.narrow()
    assert probe.engine.overflowed


def test_a_huge_product_simply_fails_against_a_bounded_result():
    probe = model_probe(
        story("int_times", range(1 << 40, 1 << 41), range(1 << 40, 1 << 41), {0, 9})
    )
    assert not probe.narrow() and not probe.engine.overflowed


def test_a_square_has_its_own_bounds():
    model = story("int_abs", ANY, range(10, 50))
    model.constraints.clear()
    model.add_constraint("int_times", 0, 0, 1)
    x, square = propagated(model)
    assert (x[0], x[-1], square[0], square[-1]) == (-7, 7, 16, 49)


@pytest.mark.parametrize("root", [3, 94906267, 3037000499])
@pytest.mark.parametrize("excess", [-1, 0, 1])
def test_square_roots_are_exact(root, excess):
    x, _ = domains("int_pow", range(INFINITY + 1), {2}, range(root * root + excess + 1))[::2]
    assert x[-1] == root - (excess < 0)


def test_a_variable_exponent_is_bounded_by_the_power():
    assert domains("int_pow", range(2, 4), range(100), range(20, 65))[1][-1] == 6


def test_a_count_that_is_met_excludes_the_others():
    found = domains("stow_count", [{1}, {1, 2}, {0, 1, 2}], {1}, BOOLEAN)
    assert found == [[1], [2], [0, 2], [1], [1]]


def test_a_value_that_only_one_variable_can_take_is_taken():
    assert domains("stow_all_different", [{1, 2, 4}, {1, 2, 4}, {1, 2, 4}, range(1, 5)])[3] == [3]


def test_disjoint_intervals_need_distinct_values():
    intervals = [range(10**12 * n, 10**12 * n + 10**9) for n in range(3)]
    assert domains("stow_nvalue", range(9), [*intervals, ANY])[0] == [3, 4]


def test_nvalue_over_many_values_still_moves_bounds():
    wide = range(2, 10**9)
    assert domains("stow_nvalue", {3}, [{1}, {50}, {10**6}, wide])[4] == [50, 10**6]
    assert domains("stow_nvalue", {3}, [{2}, {2}, {3}, wide])[4] == [4, 10**9 - 1]


def test_cumulative_moves_a_start_that_has_no_upper_bound():
    model = story("stow_cumulative", [{0}, range(5)], [{7}, {2}], [{2}, {2}], {3})
    model.upper[1] = INFINITY
    probe = model_probe(model)
    assert probe.narrow() and probe.bounds()[1] == (7, INFINITY)
    assert len(probe.engine.propagators) == PROPAGATOR_WORDS


def test_cumulative_moves_a_start_past_a_long_task():
    days = 10**15
    tasks = [{0}, range(10 * days)], [{7 * days}, {2 * days}], [{2}, {2}]
    assert domains("stow_cumulative", *tasks, {3})[1] == [7 * days, 10 * days - 1]


def test_an_element_prunes_a_result_whose_values_are_far_apart():
    values = [5, 10**6, -(10**12), 10**9]
    probe = model_probe(story("array_int_element", {1, 3, 4}, values, ANY))
    assert probe.narrow() and probe.bounds()[1] == (-(10**12), 10**9)
    assert [value for value in (4, 5, 6, 10**6) if not probe.is_hole(1, value)] == [5]


def test_equal_wide_variables_share_their_holes():
    for width in 60_000, 10**12:
        model = story("int_lin_eq", [1, 1], [range(width), range(width)], width - 1)
        probe = model_probe(model)
        assert probe.narrow([(DIFFERENT, 5000), (4 + DIFFERENT, 1024)])
        assert probe.is_hole(1, width - 5001) and probe.is_hole(0, width - 1025)


def test_the_values_in_use_are_all_that_a_full_nvalue_allows():
    assert domains("stow_nvalue", {2}, [{1}, {4}, range(6)])[3] == [1, 4]


def test_a_late_value_forces_its_predecessors():
    found = domains("stow_value_precede_chain", [7, 3, 5], [range(9), range(9), {5}])
    assert found == [[7], [3], [5]]


def test_a_path_may_not_close_early():
    assert domains("stow_circuit", [{2}, {3}, *[range(1, 7)] * 4], 1)[2] == [4, 5, 6]


def test_two_islands_have_no_circuit():
    assert domains("stow_circuit", [{1, 3, 5}, {2, 4, 6}] * 3, 1) is None


def test_nodes_that_cannot_return_leave_a_subcircuit():
    successors = [{3, 4, 5}, {2, 4, 6}, {1, 2, 3, 5}, {2, 4, 6}, {1, 3, 5}, {2, 4, 6}]
    assert domains("stow_subcircuit", successors, 1)[1::2] == [[2], [4], [6]]


def test_a_task_jumps_a_long_busy_stretch_in_one_step():
    starts = [{0}, range(10**11)]
    probe = model_probe(story("stow_cumulative", starts, [{10**10}, {1}], [{2}, {2}], {3}))
    assert probe.narrow() and probe.domains()[1][0] == 10**10
    assert probe.engine.propagations < 5


def test_a_task_that_cannot_wait_must_be_short_and_a_sure_one_modest():
    found = domains(
        "stow_cumulative", [{4}, {1}, {5}], [{3}, range(9), {1}], [{2}, {3}, range(9)], {4}
    )
    assert (found[4], found[8]) == ([0, 1, 2, 3], [0, 1, 2])


def test_edge_finding_puts_a_task_after_a_pair():
    found = domains("stow_disjunctive", [range(1, 7), range(1, 7), range(20)], [{3}, {3}, {4}])
    assert found[2][0] == 7


@pytest.mark.parametrize(
    ("name", "arguments", "message"),
    [
        ("int_lin_le", ([1, 2], [ANY], 0), "one length"),
        ("stow_table", ([ANY, ANY], [1, 2, 3]), "rows of 2"),
        ("stow_cumulative", ([ANY], [], [], ANY), "cumulative needs arrays"),
        ("stow_circuit", ([ANY], INFINITY - 1), "limit"),
        ("int_plus", ({INFINITY - 1}, {5}, ANY), "overflow"),
        ("int_times", ({1 << 40}, {-(1 << 40)}, ANY), "overflow"),
        ("int_lt", ({INFINITY - 1}, ANY), "overflow"),
        ("float_plus", (), "not supported"),
    ],
)
def test_posting_refuses_with_the_cause(name, arguments, message):
    with pytest.raises(StowError, match=message):
        domains(name, *arguments)
