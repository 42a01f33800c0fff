"""Conflicts a second beside Chuffed's, with the annotation followed and learning on.

The instances are the middle ones of the 2019 to 2021 Challenges. Flattening and loading are left
out. On a shared core, a solver's time is scaled by the part of the core that it got.
"""

import argparse
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path
from statistics import geometric_mean
from typing import Any

from benchmarks.published import Instance, add_instance_arguments, chosen_instances
from benchmarks.running import ResultLog, add_common_arguments, run_minizinc

FLAGS = {"chuffed": [], "stow": ["--learning", "on"]}
_SHORTEST_SECONDS = 0.2


def measure(arguments: argparse.Namespace, solver: str, instance: Instance) -> dict[str, Any]:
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
        run = run_minizinc(arguments.minizinc, solver, [flatzinc], arguments.seconds, FLAGS[solver])
    seconds = run.statistics.get("solveTime", 0) * min(run.cpu_seconds / run.seconds, 1)
    return {"conflicts": run.statistics.get("failures", 0), "seconds": round(seconds, 3)}


def report(table: dict[str, dict[str, Any]]) -> None:
    ratios = {}
    print("| Instance | Chuffed | Stow | Ratio |\n|---|---:|---:|---:|")
    for name, rows in table.items():
        if all(row["seconds"] >= _SHORTEST_SECONDS for row in rows.values()):
            peer, own = (max(row["conflicts"], 1) / row["seconds"] for row in rows.values())
            ratios[name] = own / peer
            print(f"| {name} | {peer:,.0f} | {own:,.0f} | {own / peer:.2f} |")
    print(f"Left out, as a search was too short: {', '.join(sorted(table.keys() - ratios))}")
    if ratios:
        print(f"Geometric mean of {len(ratios)}: {geometric_mean(ratios.values()):.2f}")
        print(f"Below a fifth: {[name for name, ratio in ratios.items() if ratio < 0.2]}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_instance_arguments(parser)
    parser.add_argument("--solvers", nargs="+", choices=FLAGS, default=list(FLAGS))
    parser.add_argument("--seconds", type=float, default=5)
    parser.add_argument("--flatten-seconds", type=float, default=20)
    add_common_arguments(parser, "conflict_rate")
    arguments = parser.parse_args()
    log, table = ResultLog(arguments.log, arguments.pause_after), {}
    for instance in chosen_instances(arguments):
        for solver in arguments.solvers:
            log.measure(f"{instance.name} {solver}", partial(measure, arguments, solver, instance))
        rows = {solver: log.rows.get(f"{instance.name} {solver}") for solver in FLAGS}
        if all(rows.values()):
            table[instance.name] = rows
    report(table)
    if log.is_paused:
        sys.exit("paused: run again to resume")


if __name__ == "__main__":
    main()
