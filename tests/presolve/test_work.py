"""Presolve's work keeps in step with the model. It is counted in lines of Python, not timed."""

import sys

import pytest

from fzn_solver.model.problem import Constraint
from fzn_solver.options import Options
from fzn_solver.presolve import implications, symmetry
from fzn_solver.presolve.pipeline import presolve
from tests.presolve.formulations import COUNTS, PACKINGS, Writer


def packed(size, packing="plain", count="maximum"):
    writer = Writer(size, range(1, size + 1))
    weights = [3 + item % 7 for item in range(size)]
    named = writer.packing(packing, weights, [12] * size)

    def loads():
        return named or [writer.weighted_tests(weights, number) for number in writer.bins]

    writer.model.goal, writer.model.objective = "minimize", writer.count(count, loads)
    return writer


def presolved_group(model):
    return presolve(model, Options(), lambda _: None).groups[0]


def lines_run(model):
    lines = 0

    def trace(*_):
        nonlocal lines
        lines += 1
        return trace

    before = sys.gettrace()
    sys.settrace(trace)
    try:
        presolved_group(model)
    finally:
        sys.settrace(before)
    return lines


def written_size(model):
    """An array that constraints share is written once."""
    arguments = [argument for constraint in model.constraints for argument in constraint.arguments]
    arrays = {id(argument): argument for argument in arguments if isinstance(argument, list)}
    return len(arguments) + sum(map(len, arrays.values()))


def assert_in_step(small, large):
    work_for_size = [lines_run(model) / written_size(model) for model in (small, large)]
    assert work_for_size[1] < 1.4 * work_for_size[0]


@pytest.fixture
def no_free_work(monkeypatch):
    """As if the model were large."""
    monkeypatch.setattr(implications, "_FREE_WORK", 0)
    monkeypatch.setattr(symmetry, "_WORK", 0)


@pytest.mark.parametrize(
    ("packing", "count"),
    [("load", count) for count in COUNTS] + [(style, "exists") for style in PACKINGS],
)
def test_a_known_formulation_is_found_in_linear_work(no_free_work, packing, count):
    small, large = (packed(size, packing, count).model for size in (15, 45))
    assert_in_step(small, large)
    assert presolved_group(large).count_is_cost


def indexed_from_triangle(size):
    writer = packed(size, count="open_element")
    for highest, item in enumerate(writer.items, 1):
        writer.model.upper[item] = highest
    return writer.model


def indexed_and_tested(size):
    writer = packed(size, count="open_element")
    for number, item in enumerate(writer.items, 1):
        writer.is_in(item, number)
    return writer.model


@pytest.mark.parametrize("make", [indexed_from_triangle, indexed_and_tested])
def test_items_that_index_one_array_share_the_work(no_free_work, make):
    assert_in_step(make(40), make(160))
    assert presolved_group(make(160)).count_is_cost


def sparse_sums(size):
    writer = Writer(size, range(2, 2 * size + 1, 2))
    for item in writer.items:
        writer.model.ranges[item] = tuple((number, number) for number in writer.bins)
    writer.packing("sums", [3 + item % 7 for item in range(size)], [12] * size)
    return writer.model


def one_flag_for_all_bins(size):
    """Every bin implies one flag, which is in a constraint for each bin."""
    writer = Writer(size, range(1, size + 1))
    common = writer.model.add_variable(0, 1)
    for load in writer.packing("load", [3] * size, [12] * size):
        writer.add("int_lin_le", [1, -12], [load, common], 0)
        writer.add("int_lin_le", [1, 1], [common, writer.model.add_variable(0, 1)], 1)
    return writer.model


def many_counts_and_none_is_the_cost(size):
    writer = packed(size, count="distinct")
    model = writer.model
    limits = [model.add_variable(1, size) for _ in range(size * size)]
    model.constraints += [Constraint("stow_nvalue", (top, writer.items)) for top in limits[:size]]
    writer.sum([1] * len(limits), limits)
    model.objective = model.add_variable(0, 1)
    return model


@pytest.mark.parametrize(
    "make", [sparse_sums, one_flag_for_all_bins, many_counts_and_none_is_the_cost]
)
def test_an_awkward_model_takes_linear_work(no_free_work, make):
    assert_in_step(make(20), make(80))


def test_running_out_of_work_loses_findings_and_nothing_else(no_free_work, monkeypatch):
    monkeypatch.setattr(implications, "_WORK_PER_OCCURRENCE", 0)
    group = presolved_group(packed(6, "load", "positive").model)
    assert (len(group.items), group.count, group.bin_classes) == (6, None, [])
