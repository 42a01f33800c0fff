"""Solves OR-Library's generalised assignment instances through MiniZinc, against their optima.

The folder is `data/` of the repository fontanf/generalizedassignmentsolver.
"""

import argparse
import csv
import json
import shlex
import sys
import tempfile
from functools import partial
from pathlib import Path
from typing import Any

from benchmarks.running import ResultLog, add_common_arguments, run_minizinc

MODEL = Path(__file__).parent / "twists" / "given" / "assignment.mzn"


def read(path: Path) -> dict[str, Any]:
    """The numbers of bins and items, the costs and the weights by bin, and the capacities."""
    bins, items, *numbers = map(int, path.read_text().split())
    rows = [numbers[row * items : (row + 1) * items] for row in range(2 * bins)]
    return {"n": items, "m": bins, "cost": rows[:bins], "w": rows[bins:], "c": numbers[-bins:]}


def measure(minizinc: str, solver: str, path: Path, seconds: float) -> dict[str, Any]:
    name, *flags = shlex.split(solver)
    with tempfile.TemporaryDirectory() as folder:
        data = Path(folder) / "instance.json"
        data.write_text(json.dumps(read(path)))
        run = run_minizinc(minizinc, name, [MODEL, data], seconds, flags)
    return {
        "objective": run.objective,
        "bound": run.objective if run.is_proved else run.statistics.get("objectiveBound"),
        "is_proved": run.is_proved and run.seconds <= seconds,
        "seconds": round(run.seconds, 2),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--instances", default="chu1997/[a-d]??100", help="a pattern of paths")
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--solvers", nargs="+", default=["stow"], help="each an id with its flags")
    add_common_arguments(parser, "assignment")
    given = parser.parse_args()
    log, wrong = ResultLog(given.log, given.pause_after), 0
    with (given.folder / "data.csv").open() as file:
        instances = [
            row for row in csv.DictReader(file) if Path(row["Path"]).match(given.instances)
        ]
    print("| Instance | Solver | Best known | Found | Above, % | Bound | Proved | Seconds |")
    print("|---" * 8 + "|")
    for instance in instances:
        name, floor = instance["Path"], int(instance["Best known bound"])
        best = int(instance["Best known solution value"])
        for solver in given.solvers:
            take = partial(measure, given.minizinc, solver, given.folder / name, given.seconds)
            if (row := log.measure(f"{name} {solver} {given.seconds}", take)) is None:
                sys.exit("paused: run again to resume")
            found, bound = row["objective"], row["bound"]
            wrong += (found is not None and found < floor) or (bound is not None and bound > best)
            above = "-" if found is None else f"{100 * (found - best) / best:.2f}"
            cells = name, solver, best, found, above, bound, row["is_proved"], row["seconds"]
            print("|", " | ".join(map(str, cells)), "|", flush=True)
    sys.exit(f"{wrong} wrong answers" if wrong else 0)


if __name__ == "__main__":
    main()
