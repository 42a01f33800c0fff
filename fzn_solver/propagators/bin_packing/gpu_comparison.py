"""Runs each kernel and the CPU on the same instances, for `stow doctor`."""

import math
import time
from collections.abc import Callable
from random import Random
from typing import NamedTuple

from fzn_solver.bounds.api import plain_residue
from fzn_solver.bounds.functions import ALL_DFFS, NAMES
from fzn_solver.bounds.gpu.device import Kernel
from fzn_solver.bounds.gpu.surveyor import GpuSurveyor
from fzn_solver.bounds.instances import REDUCTIONS, Residue
from fzn_solver.bounds.survey import best_bound, make_survey
from fzn_solver.native.intrinsics import INFINITY
from fzn_solver.native.types import ints, zeros
from fzn_solver.propagators.bin_packing.knapsack.gpu import (
    PRUNES,
    TASK_WORDS,
    THREADS,
    Screen,
    add_task,
)
from fzn_solver.propagators.bin_packing.knapsack.sums import narrow_by_sums, table_size

BINS = 60
_CANDIDATES = 20
_TIMED_RUNS = 5


class Comparison(NamedTuple):
    agrees: bool
    cpu_seconds: float  # For one check of all the bins.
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


def _race(on_cpu: Callable[[], object], on_gpu: Callable[[], object]) -> Comparison:
    agrees = True
    cpu_seconds = gpu_seconds = math.inf
    for _ in range(_TIMED_RUNS):
        start = time.perf_counter()
        expected = on_cpu()
        middle = time.perf_counter()
        agrees &= on_gpu() == expected
        gpu_seconds = min(gpu_seconds, time.perf_counter() - middle)
        cpu_seconds = min(cpu_seconds, middle - start)
    return Comparison(agrees, cpu_seconds, gpu_seconds)


def compare_bounds(capacity: int) -> Comparison:
    residue = plain_residue(_triplets(capacity), capacity)
    functions_agree = _functions_agree(residue)
    residue.rooms = ints([residue.capacity] * BINS)
    residue.room_count = BINS
    residue.widest_room = residue.capacity
    survey = make_survey(residue.weight_count + BINS, 2 * capacity + 1, ALL_DFFS, REDUCTIONS)
    surveyor = GpuSurveyor(survey)
    stop = zeros(1)
    result = _race(
        lambda: best_bound(survey, residue, BINS, BINS, stop),
        lambda: surveyor.best_bound(residue, BINS, BINS),
    )
    return result._replace(agrees=result.agrees and functions_agree)


def compare_knapsacks(capacity: int) -> Comparison:
    """A third of the bins have nothing to prune, a third have something, and the rest may."""
    random, weights = Random(capacity), _triplets(capacity)
    bins = [ints(sorted(random.sample(weights, _CANDIDATES), reverse=True)) for _ in range(BINS)]
    spans = [
        [(0, each[:2].sum()), (0, each[0] - 1), (capacity, capacity)][index % 3]
        for index, each in enumerate(bins)
    ]
    table = zeros(table_size(_CANDIDATES, max(int(high) for _, high in spans)))
    verdicts = zeros(_CANDIDATES)
    kernel = Kernel("knapsack", BINS * (TASK_WORDS + _CANDIDATES + len(table)))
    words = kernel.words

    def on_cpu() -> list[bool]:
        pairs = zip(bins, spans, strict=True)
        return [narrow_by_sums(each, ints(span), verdicts, table) for each, span in pairs]

    def on_gpu() -> object:
        screen = Screen(words=words, weights_end=BINS * TASK_WORDS, tables_start=len(words))
        for each, span in zip(bins, spans, strict=True):
            add_task(screen, each, ints(span), True)
        kernel.run(BINS, THREADS, screen.weights_end, BINS * TASK_WORDS)
        return words[PRUNES : BINS * TASK_WORDS : TASK_WORDS].tolist()

    return _race(on_cpu, on_gpu)


# By kernel: its comparison, and the capacities to make it at.
COMPARISONS = {
    "DFF bounds": (compare_bounds, (150, 1000, 10_000, 100_000, 10**6, 10**12)),
    "knapsack": (compare_knapsacks, (150, 1000, 10_000, 100_000)),
}
