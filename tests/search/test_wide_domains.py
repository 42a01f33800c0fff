"""Search annotations mean the same whatever a domain's width, against plain lists of values."""

import random

import pytest

from fzn_solver.model.problem import Model, Output, Phase
from fzn_solver.native.intrinsics import INFINITY
from fzn_solver.search.progress import Status
from tests.harness import add_variable, seeds
from tests.search.solving import run

WIDTHS = [300, 20_000, 65_000, 70_000, 10**9, INFINITY - 1]


def median(values):
    return values[(len(values) - 1) // 2]


def middle(values):
    return min(values, key=lambda value: abs(2 * value - values[0] - values[-1]))


def scattered_domain(model, rng, width, count):
    """A variable that lacks some values from the start, and loses others to constraints."""
    starts = [rng.randint(-width // 2, width // 2 - 80) for _ in range(count)]
    values = sorted({start + step for start in starts for step in range(rng.choice((1, 3, 70)))})
    x = add_variable(model, values)
    lost = set(rng.sample(values, len(values) // 2))
    for value in lost:
        model.add_constraint("int_ne", x, model.constant(value))
    return x, [value for value in values if value not in lost]


@pytest.mark.parametrize("width", WIDTHS)
@pytest.mark.parametrize("choose", [median, middle])
def test_values_come_in_the_specified_order(width, choose):
    for seed in seeds(4):
        model = Model()
        x, values = scattered_domain(model, random.Random(seed), width, 12)
        model.phases = [Phase([x], value_choice="indomain_" + choose.__name__)]
        found = [row[x] for row in run(model, all_solutions=True, learning=seed % 2 == 1).solutions]
        expected = []
        while values:
            expected.append(choose(values))
            values.remove(expected[-1])
        assert found == expected


@pytest.mark.parametrize("width", WIDTHS)
def test_first_fail_counts_only_real_values(width):
    model = Model()
    few = add_variable(model, [0, 1, 2, width])
    more = add_variable(model, [0, 1, 2, 3, 4])
    model.phases = [Phase([more, few], "first_fail")]
    assert [row[few] for row in run(model, all_solutions=True).solutions[:6]] == [0] * 5 + [1]


@pytest.mark.parametrize("width", WIDTHS)
def test_indomain_interval_takes_the_first_run_whole(width):
    model = Model()
    model.phases = [Phase([add_variable(model, [1, width - 2, width - 1, width])])]
    model.phases[0] = model.phases[0]._replace(value_choice="indomain_interval")
    assert run(model).statistics["nodes"] == 1


@pytest.mark.parametrize("learning", [False, True])
def test_the_median_of_thousands_of_scattered_holes_is_exact(learning):
    """There are enough pages for their table to grow, and the holes come and go in search."""
    model, rng = Model(), random.Random(1)
    x, switch = model.add_variable(1, 400_000), model.add_variable(0, 1)
    lost = set(rng.sample(range(1, 200_000), 3000))
    for value in lost:
        model.add_constraint("int_ne_imp", x, model.constant(value), switch)
    model.phases = [
        Phase([switch], value_choice="indomain_max"),
        Phase([x], "input_order", "indomain_median"),
    ]
    values = [value for value in range(1, 400_001) if value not in lost]
    assert run(model, learning=learning).solutions[0][x] == median(values)


def test_single_values_that_keep_failing_give_way_to_splitting():
    model = Model()
    x, y = model.add_variable(0, 10**15), model.add_variable(0, 2)
    model.add_constraint("int_lin_eq", [1, -(10**14)], [x, y], 0)
    model.phases = [Phase([x], value_choice="indomain_random")]
    model.outputs = [Output("x", [x], False, None)]
    status, solutions, _ = run(model, all_solutions=True)
    assert (status, sorted(row[y] for row in solutions)) == (Status.COMPLETE, [0, 1, 2])
