"""Conflicts a second beside Chuffed's, with the annotation followed and learning on.

The instances are the middle ones of the 2019 to 2021 Challenges. The time is each solver's own
`solveTime`, which for Stow includes presolve and building the engine. On a shared core, it is
scaled by the part of the core that the solver got. Stow's other tasks, such as reading a packing,
take their share of it, so its annotated search is also timed alone, in this process.
"""

import argparse
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path
from statistics import geometric_mean
from time import monotonic, process_time
from typing import Any

from benchmarks.published import Instance, add_instance_arguments, chosen_instances
from benchmarks.running import ResultLog, add_common_arguments, run_minizinc
from fzn_solver.flatzinc.reader import read_model
from fzn_solver.options import Options
from fzn_solver.presolve.pipeline import presolve
from fzn_solver.search.complete import annotated_search
from fzn_solver.search.progress import Progress
from fzn_solver.search.team import Team

RUNNERS = ["chuffed", "stow", "alone"]
_SHORTEST_SECONDS = 0.2


def search_alone(flatzinc: Path, seconds: float) -> dict[str, Any]:
    options, progress = Options(learning=True), Progress()
    presolved = presolve(read_model(str(flatzinc)), options, progress.on_message)
    team = Team(presolved.model, presolved.source, options, progress)
    steps = annotated_search(team, learning=True)
    next(steps)  # The first turn builds the engine.
    first, start, end = (
        int(progress.statistics()["failures"]),
        process_time(),
        monotonic() + seconds,
    )
    while not team.is_over and monotonic() < end:
        next(steps)
    conflicts = int(progress.statistics()["failures"]) - first
    return {"conflicts": conflicts, "seconds": round(process_time() - start, 3)}


def measure(arguments: argparse.Namespace, runner: str, instance: Instance) -> dict[str, Any]:
    solver, flags = ("chuffed", []) if runner == "chuffed" else ("stow", ["--learning", "on"])
    with tempfile.TemporaryDirectory() as folder:
        flatzinc = Path(folder) / "model.fzn"
        flatten = [arguments.minizinc, "--solver", solver, "-c", "-O-", "--fzn", flatzinc]
        try:
            subprocess.run(
                [*flatten, *instance.files],
                capture_output=True,
                check=True,
                timeout=arguments.flatten_seconds,
            )
        except subprocess.SubprocessError:
            return {"conflicts": 0, "seconds": 0}
        if runner == "alone":
            return search_alone(flatzinc, arguments.seconds)
        run = run_minizinc(arguments.minizinc, solver, [flatzinc], arguments.seconds, flags)
    seconds = run.statistics.get("solveTime", 0) * min(run.cpu_seconds / run.seconds, 1)
    return {"conflicts": run.statistics.get("failures", 0), "seconds": round(seconds, 3)}


def report(table: dict[str, dict[str, Any]]) -> None:
    ratios: dict[str, list[float]] = {}
    print("| Instance | Chuffed, a second | Stow, ratio | Its search alone |\n|---|---:|---:|---:|")
    for name, rows in table.items():
        if all(row["seconds"] >= _SHORTEST_SECONDS for row in rows.values()):
            peer, *own = (max(row["conflicts"], 1) / row["seconds"] for row in rows.values())
            ratios[name] = whole, alone = [rate / peer for rate in own]
            print(f"| {name} | {peer:,.0f} | {whole:.2f} | {alone:.2f} |")
    print(f"Left out, as a search was too short: {', '.join(sorted(table.keys() - ratios))}")
    for place, runner in enumerate(RUNNERS[1:] if ratios else ()):
        mean = geometric_mean(each[place] for each in ratios.values())
        cliffs = [name for name, each in ratios.items() if each[place] < 0.2]
        print(f"{runner}: geometric mean of {len(ratios)}, {mean:.2f}; below a fifth: {cliffs}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_instance_arguments(parser)
    parser.add_argument("--solvers", nargs="+", choices=RUNNERS, default=RUNNERS)
    parser.add_argument("--seconds", type=float, default=5)
    parser.add_argument("--flatten-seconds", type=float, default=20)
    add_common_arguments(parser, "conflict_rate")
    arguments = parser.parse_args()
    log, table = ResultLog(arguments.log, arguments.pause_after), {}
    for instance in chosen_instances(arguments):
        for solver in arguments.solvers:
            log.measure(f"{instance.name} {solver}", partial(measure, arguments, solver, instance))
        rows = {solver: log.rows.get(f"{instance.name} {solver}") for solver in RUNNERS}
        if all(rows.values()):
            table[instance.name] = rows
    report(table)
    if log.is_paused:
        sys.exit("paused: run again to resume")


if __name__ == "__main__":
    main()
