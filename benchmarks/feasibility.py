"""Times the feasibility check against the paper's direct loop, on residues from real searches.

    python -m benchmarks.feasibility INSTANCE_FOLDER

Each instance is solved with `--bound dff --heuristics off`. Runs of consecutive checks, evenly
spaced over the start of that search, are replayed through both. The target is a ratio of 10.
"""

import argparse
import ctypes
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np

from benchmarks.direct_loop import refute_directly
from fzn_solver.bounds.api import lower_bounds
from fzn_solver.bounds.feasibility import make_feasibility, refute
from fzn_solver.bounds.functions import ALL_DFFS
from fzn_solver.bounds.instances import REDUCTIONS, Residue
from fzn_solver.bounds.survey import best_bound
from fzn_solver.engine.builder import Builder
from fzn_solver.model.problem import Model
from fzn_solver.native.functions import function_address
from fzn_solver.native.types import address_of, zeros
from fzn_solver.options import Options
from fzn_solver.propagators.bin_packing.feasibility import check
from fzn_solver.search.progress import Progress
from fzn_solver.solver.solve import solve

# By capacity: the sets, the instances to take from each, and the length of a run of checks.
GROUPS = {
    150: (["falkenauer_u"], 6, 50),
    1000: (["falkenauer_t", "scholl_2"], 4, 20),
    100_000: (["scholl_3"], 4, 5),
}
RECORDED = 2000
RUNS = 6
_FILTER = ctypes.CFUNCTYPE(*[ctypes.c_int64] * 5)


def _copy(residue: Residue) -> Residue:
    return Residue(
        weights=residue.weights[: residue.weight_count].copy(),
        copies=residue.copies[: residue.weight_count].copy(),
        weight_count=residue.weight_count,
        rooms=residue.rooms[: residue.room_count].copy(),
        room_count=residue.room_count,
        capacity=residue.capacity,
        widest_room=residue.widest_room,
    )


def record(weights: list[int], capacity: int) -> list[Residue]:
    """The residues that a search for a packing into as few bins as the bounds allow meets."""
    model, progress = Model(), Progress()
    bin_count = max(lower_bounds(weights, capacity).values())
    bins = [model.add_variable(1, bin_count) for _ in weights]
    model.add_constraint("stow_bin_packing", capacity, bins, weights)
    residues: list[Residue] = []
    checks: dict[int, check.BoundCheck] = {}
    real_filter = _FILTER(function_address(check.filter_bound))

    def note_check(builder: Builder, *_: Any) -> None:
        checks[address_of(builder.held[-1])] = builder.held[-1]

    @_FILTER
    def recording_filter(engine: int, _: int, data: int, __: int) -> int:
        runs = checks[data].runs
        holds = real_filter(engine, 0, data, 0)
        if checks[data].runs > runs and checks[data].reducer.residue.room_count > 0:
            residues.append(_copy(checks[data].reducer.residue))
        if len(residues) >= RECORDED:
            progress.request_stop()
        return holds

    address = ctypes.cast(recording_filter, ctypes.c_void_p).value
    recorder = check.BOUND_CHECK._replace(filter=type("Filter", (), {"address": address}))
    with patch.multiple(check, BOUND_CHECK=recorder, attach_offload=note_check):
        solve(model, Options(bound="dff", heuristics=False), progress)
    return residues


def _timed(decide: Callable[[Any], bool], cases: list[Any]) -> tuple[float, list[bool]]:
    start = time.perf_counter()
    verdicts = [bool(decide(case)) for case in cases]
    return time.perf_counter() - start, verdicts


def replay(residues: list[Residue], capacity: int) -> tuple[list[float], int]:
    """The seconds of the direct loop, the check and its survey alone; and how many it refutes."""
    size = max(each.weight_count + each.room_count for each in residues)
    largest = Residue(weights=zeros(size), rooms=zeros(0))
    feasibility = make_feasibility(largest, capacity, ALL_DFFS, REDUCTIONS)
    stop = zeros(1)

    def survey(residue: Residue) -> bool:
        bins = residue.room_count
        return best_bound(feasibility.survey, residue, bins, bins, stop) > bins

    plain = [(np.repeat(each.weights, each.copies), each.rooms, each.capacity) for each in residues]
    refute_directly(zeros(0), zeros(1) + 1, 1)  # Compiles it.
    survey(residues[0])
    outcomes = [
        _timed(lambda case: refute_directly(*case), plain),
        _timed(lambda residue: refute(feasibility, residue, stop), residues),
        _timed(survey, residues),
    ]
    if any(verdicts != outcomes[0][1] for _, verdicts in outcomes):
        sys.exit(f"the verdicts differ at capacity {capacity}")
    return [seconds for seconds, _ in outcomes], sum(outcomes[0][1])


def sampled_residues(path: Path, run_length: int) -> list[Residue]:
    _, capacity, *weights = map(int, path.read_text().split())
    residues = record(weights, capacity)
    spacing = max(run_length, len(residues) // RUNS)
    return [each for index, each in enumerate(residues) if index % spacing < run_length]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instances", type=Path, help="the folder that holds the instance sets")
    parser.add_argument("--capacity", type=int, choices=list(GROUPS), action="append")
    arguments = parser.parse_args()
    print("| Capacity | Checks | Refuted | Direct loop, µs | Stow, µs | Ratio | Survey alone |")
    print("|---:|---:|---:|---:|---:|---:|---:|")
    for capacity in arguments.capacity or GROUPS:
        sets, taken, run_length = GROUPS[capacity]
        seconds, checks, refuted = np.zeros(3), 0, 0
        for name in sets:
            paths = sorted((arguments.instances / name).glob("*.txt"))
            if not paths:
                parser.error(f"there are no instances in {arguments.instances / name}")
            for index in range(taken):
                path = paths[(2 * index + 1) * len(paths) // (2 * taken)]
                if residues := sampled_residues(path, run_length):
                    times, count = replay(residues, capacity)
                    seconds += times
                    checks += len(residues)
                    refuted += count
        direct, tuned, surveyed = 1e6 * seconds / checks
        print(
            f"| {capacity:,} | {checks:,} | {refuted:,} | {direct:,.0f} | {tuned:,.1f} "
            f"| {direct / tuned:,.0f} | {direct / surveyed:,.0f} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
