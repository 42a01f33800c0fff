"""Runs the bound kernel and the CPU on the same instances, for `stow doctor`."""

import time
from random import Random
from typing import NamedTuple

from fzn_solver.native.intrinsics import INFINITY
from fzn_solver.native.types import ints, zeros
from fzn_solver.packing.bounds.api import plain_residue
from fzn_solver.packing.bounds.functions import ALL_DFFS, NAMES
from fzn_solver.packing.bounds.instances import REDUCTIONS, Residue
from fzn_solver.packing.bounds.survey import best_bound, make_survey
from fzn_solver.packing.gpu.surveyor import GpuSurveyor

CAPACITIES = (150, 1000, 10_000, 100_000, 10**6, 10**12)
BINS = 60
_TIMED_RUNS = 5


class Comparison(NamedTuple):
    agrees: bool
    cpu_seconds: float  # For one check.
    gpu_seconds: float


def _triplets(capacity: int) -> list[int]:
    """Weights that fill their bins exactly, so that a check has to try every parameter."""
    random = Random(capacity)
    weights = []
    for _ in range(BINS):
        pair = [random.randint(capacity // 4, capacity // 2 - 1) for _ in range(2)]
        weights += [*pair, capacity - sum(pair)]
    return weights


def _functions_agree(residue: Residue) -> bool:
    survey = make_survey(residue.weight_count, residue.capacity, 0, 1)
    surveyor = GpuSurveyor(survey)
    scan = survey.scan
    for function in NAMES.values():
        survey.functions = 1 << function
        on_gpu = surveyor.best_bound(residue, 0, INFINITY), scan.parameter
        if on_gpu != (best_bound(survey, residue, 0, INFINITY, zeros(1)), scan.parameter):
            return False
    return True


def compare_devices(capacity: int) -> Comparison:
    residue = plain_residue(_triplets(capacity), capacity)
    agrees = _functions_agree(residue)
    residue.rooms = ints([residue.capacity] * BINS)
    residue.room_count = BINS
    residue.widest_room = residue.capacity
    survey = make_survey(residue.weight_count + BINS, 2 * capacity + 1, ALL_DFFS, REDUCTIONS)
    surveyor = GpuSurveyor(survey)
    stop = zeros(1)
    cpu_seconds, gpu_seconds = [], []
    for _ in range(_TIMED_RUNS):
        start = time.perf_counter()
        on_cpu = best_bound(survey, residue, BINS, BINS, stop)
        middle = time.perf_counter()
        agrees &= surveyor.best_bound(residue, BINS, BINS) == on_cpu
        gpu_seconds.append(time.perf_counter() - middle)
        cpu_seconds.append(middle - start)
    return Comparison(agrees, min(cpu_seconds), min(gpu_seconds))
