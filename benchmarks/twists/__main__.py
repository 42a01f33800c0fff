"""Proves packings with a twist through MiniZinc, and holds each claim against what is known.

python -m benchmarks.twists given --seed 0
"""

import argparse
import csv
import re
import shutil
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path
from typing import Any

from benchmarks.running import ResultLog, add_common_arguments, run_minizinc
from benchmarks.twists.recipes import write

HERE = Path(__file__).parent


def solve(minizinc: str, solver: str, files: list[Path], seconds: float) -> dict[str, Any]:
    name, *flags = solver.split()
    run = run_minizinc(minizinc, name, files, seconds, flags)
    return {
        "objective": run.objective,
        "bound": run.objective if run.is_proved else run.statistics.get("objectiveBound"),
        "is_proved": run.is_proved and run.seconds <= seconds,
        "status": run.status,
        "seconds": round(run.seconds, 2),
    }


def write_data(name: str, folder: Path, seed: str) -> None:
    """`MODEL__STYLE.mzn` rewords a given model, and gets the middle one of its instances."""
    if name not in ("given", "wordings"):
        write(name, folder, seed)
        return
    given = folder / "given" if name == "wordings" else folder
    subprocess.run([sys.executable, HERE / "given" / "generate.py", given, seed], check=True)
    for model in (HERE / name).glob("*__*.mzn"):
        data = given / f"{model.stem.partition('__')[0]}-2.json"
        shutil.copy(data, folder / f"{model.stem}-2.json")


def known_ranges(seed: str) -> dict[str, tuple[int, str, str]]:
    """By instance of seed 0: the sign that makes it a minimum, the best solution and bound."""
    if seed != "0":
        return {}
    with (HERE / "given" / "known.tsv").open() as file:
        return {
            row["instance"]: (
                1 if row["goal"] == "min" else -1,
                row["best solution"],
                row["best bound"],
            )
            for row in csv.DictReader(file, delimiter="\t")
        }


def contradicts(row: dict[str, Any], sign: int, solution: str, bound: str) -> bool:
    if row["status"] == "UNSATISFIABLE":
        return bool(solution)
    is_too_good = (
        bound and row["objective"] is not None and sign * (row["objective"] - int(bound)) < 0
    )
    is_too_sure = (
        solution and row["bound"] is not None and sign * (row["bound"] - int(solution)) > 0
    )
    return bool(is_too_good or is_too_sure)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="+", help=f"folders of {HERE.name}/")
    parser.add_argument("--seed", default="0")
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--solvers", nargs="+", default=["stow"], help="each an id with its flags")
    parser.add_argument("--only", nargs="+", default=[""], help="parts of the instances' names")
    add_common_arguments(parser, "twists")
    given = parser.parse_args()
    log, wrong = ResultLog(given.log, given.pause_after), 0
    for name in given.sets:
        folder, proved, solved, count = (
            HERE / name,
            [0] * len(given.solvers),
            [0] * len(given.solvers),
            0,
        )
        known = known_ranges(given.seed)
        with tempfile.TemporaryDirectory() as scratch:
            write_data(name, Path(scratch), given.seed)
            for data in sorted(Path(scratch).glob("*.json")):
                if not any(part in data.stem for part in given.only):
                    continue
                files, cells = [folder / f"{data.stem.rpartition('-')[0]}.mzn", data], []
                count += 1
                for number, solver in enumerate(given.solvers):
                    key = f"{name} {data.stem} {given.seed} {solver} {given.seconds}"
                    row = log.measure(
                        key, partial(solve, given.minizinc, solver, files, given.seconds)
                    )
                    if row is None:
                        sys.exit("paused: run again to resume")
                    original = re.sub(r"__\w+", "", data.stem)  # Without a rewording's style.
                    is_wrong = original in known and contradicts(row, *known[original])
                    wrong += is_wrong
                    proved[number] += row["is_proved"]
                    solved[number] += row["objective"] is not None
                    result = "proved" if row["is_proved"] else f"bound {row['bound']}"
                    result = (
                        "ERROR" if row["status"] == "ERROR" else "WRONG" if is_wrong else result
                    )
                    cells.append(f"{row['objective']!s:>9} {result:16} {row['seconds']:6.2f} s")
                print(f"{data.stem:24}", *cells, flush=True)
        for solver, own_proved, own_solved in zip(given.solvers, proved, solved, strict=True):
            print(f"{name}, {solver}: {own_proved} of {count} proved, {own_solved} with a solution")
    sys.exit(f"{wrong} wrong answers" if wrong else 0)


if __name__ == "__main__":
    main()
