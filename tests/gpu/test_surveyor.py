import re
from random import Random

import pytest

from fzn_solver.bounds.api import plain_residue
from fzn_solver.bounds.functions import ALL_DFFS, NAMES
from fzn_solver.bounds.gpu.device import GpuError, kernel_source
from fzn_solver.bounds.gpu.surveyor import GpuSurveyor
from fzn_solver.bounds.survey import best_bound
from fzn_solver.native.intrinsics import INFINITY
from tests.bounds.formulas import random_weights
from tests.bounds.residues import NO_STOP, feasibility_for, residue_of, tight_case


def outcome(survey, known, limit):
    scan = survey.scan
    witness = (scan.function, scan.parameter, survey.reduction) if scan.bound > known else None
    return min(scan.bound, limit + 1), witness, survey.work


def compare(residue, functions, reductions, known, limit):
    """Returns the outcome, on which both devices must agree."""
    on_cpu, on_gpu = (feasibility_for(residue, functions, reductions).survey for _ in range(2))
    best_bound(on_cpu, residue, known, limit, NO_STOP)
    GpuSurveyor(on_gpu).best_bound(residue, known, limit)
    assert outcome(on_gpu, known, limit) == outcome(on_cpu, known, limit), (
        residue.capacity,
        residue.weights,
        residue.copies,
        residue.rooms,
    )
    return outcome(on_cpu, known, limit)


def compare_function(name, trials):
    random = Random(name)
    for _ in range(trials):
        capacity = random.randint(2, 100)
        residue = plain_residue(random_weights(random, capacity, 200), capacity)
        compare(residue, 1 << NAMES[name], 1, 0, INFINITY)


def compare_in_tiles(trials):
    """Over a thousand distinct weights, in few blocks."""
    random = Random(0)
    for _ in range(trials):
        weights = [random.randint(1, 10**5) for _ in range(1300)]
        compare(plain_residue(weights, 10**5), 1 << NAMES["FS1"], 1, 0, INFINITY)


@pytest.mark.parametrize("name", NAMES)
def test_each_function_equals_the_cpu(any_gpu, name):
    compare_function(name, 12)


def test_weights_that_need_several_tiles(any_gpu):
    compare_in_tiles(3)


def test_checks_find_the_witness_that_the_cpu_finds(any_gpu):
    random = Random(2)
    refuted = 0
    for _ in range(24):
        capacity = random.randint(1, 200)
        residue = residue_of(*tight_case(random, capacity), capacity)
        bins = residue.room_count
        refuted += compare(residue, ALL_DFFS, 3, bins, bins)[0] > bins
    assert 4 <= refuted <= 20


@pytest.mark.parametrize("capacity", [1, 2, 3, 2**32 + 1, 10**12, 2**63 - 1])
def test_edge_capacities(any_gpu, capacity):
    weights = [capacity, capacity // 2, (capacity + 1) // 2, capacity // 3, capacity - 1, 1] * 9
    assert compare(plain_residue(weights, capacity), ALL_DFFS, 1, 0, INFINITY)[0] >= 27


def test_no_items(any_gpu):
    assert compare(plain_residue([], 10), ALL_DFFS, 1, 0, 0)[0] == 0


def test_a_check_is_one_launch_and_one_synchronisation(emulated_gpu):
    residue = residue_of([6, 6, 6], [7, 5, 5, 9], 10)
    surveyor = GpuSurveyor(feasibility_for(residue).survey)
    assert emulated_gpu.calls == ["alloc_pinned_memory", "empty"]
    for _ in range(2):
        assert surveyor.best_bound(residue, 4, 4) == 5
    one_check = ["copy_from_host_async", "launch", "copy_to_host_async", "synchronize"]
    assert emulated_gpu.calls[2:] == 2 * one_check


BARRIERS = [found.span() for found in re.finditer(r"__syncthreads\(\)", kernel_source("dff_bound"))]


@pytest.mark.parametrize(("start", "end"), BARRIERS, ids=["reload", "loaded", "reduction"])
def test_a_missing_barrier_is_caught(emulated_gpu, start, end):
    emulated_gpu.edit_source = lambda source: source[:start] + source[end:]
    with pytest.raises((AssertionError, GpuError)):
        compare_in_tiles(50)


@pytest.mark.parametrize(
    ("name", "right", "wrong"),
    [
        ("MT", "value < parameter", "value <= parameter"),
        ("RAD2", "(capacity & 1)", "0"),
        ("CCM1", ">= divisor", "> divisor"),
        ("BJ1", "ramp > 0", "ramp > 1"),
        ("FS1", "whole * capacity != scaled", "1"),
        ("VB2", "value * parameter - 1", "value * parameter"),
    ],
)
def test_a_changed_formula_is_caught(emulated_gpu, name, right, wrong):
    assert kernel_source("dff_bound").count(right) == 1
    emulated_gpu.edit_source = lambda source: source.replace(right, wrong)
    with pytest.raises((AssertionError, GpuError)):
        compare_function(name, 12)
