"""Stow against other solvers on MiniZinc Challenge models, all with free search.

The `packing` suite is every instance of five models that use bin packing. The `general` suite
is the smallest data file of each other model of 2021 and 2022. Stow's last solution is
given to Gecode to refute, and each proof is held against the others' solutions.
"""

import argparse
import json
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

from benchmarks.running import ResultLog, add_common_arguments, run_minizinc

PACKING_MODELS = (
    "2019/steelmillslab",
    "2020/gbac",
    "2022/team-assignment",
    "2019/kidney-exchange",
    "2021/mapping",
)
SOLVERS = {
    "gecode": ("gecode", ["-f"]),
    "chuffed": ("chuffed", ["-f"]),
    "cpsat": ("org.peers.cpsat", ["-f"]),
    "highs": ("highs", []),
    "stow": ("stow", ["-f"]),
    "stow-p2": ("stow", ["-f", "-p", "2"]),
}
Row = dict[str, Any]


def _data_files(folder: Path) -> list[Path]:
    return sorted(path for path in folder.rglob("*") if path.suffix in (".dzn", ".json"))


def instances(checkout: Path, suite: str) -> Iterator[tuple[str, list[Path]]]:
    packing = [checkout / name for name in PACKING_MODELS]
    if suite == "packing":
        for folder in packing:
            for data in _data_files(folder):
                yield f"{folder.name}/{data.stem}", [next(folder.glob("*.mzn")), data]
        return
    for folder in sorted(checkout.glob("202[12]/*")):
        if folder not in packing:
            data = sorted(_data_files(folder), key=lambda path: path.stat().st_size)[:1]
            yield folder.name, [min(folder.glob("*.mzn")), *data]


def _flat(value: Any) -> list[Any]:
    return [leaf for part in value for leaf in _flat(part)] if isinstance(value, list) else [value]


def is_rejected(minizinc: str, files: list[Path], solution: dict[str, Any]) -> bool:
    """Whether Gecode, on the standard decompositions, refutes the solution's values.

    Numbers are posted as constraints after the model. As data they would change how it is
    flattened, and a model with free local variables could then lose valid solutions.
    """
    constraints, data = [], {}
    for name, value in solution.items():
        if not all(isinstance(leaf, int) for leaf in _flat(value)):
            data[name] = value
        elif name != "_objective" and _flat(value):
            left = f"array1d({name})" if isinstance(value, list) else f"[{name}]"
            constraints.append(f"constraint {left} = {json.dumps(_flat(value))};")
    with tempfile.TemporaryDirectory() as folder:
        model, values = Path(folder) / "fixed.mzn", Path(folder) / "solution.json"
        model.write_text("\n".join([files[0].read_text(errors="replace"), *constraints]))
        values.write_text(json.dumps(data))
        command = [minizinc, "--solver", "gecode", "-G", "std", "--time-limit", "10000"]
        command += ["-I", str(files[0].parent), "--allow-multiple-assignments"]
        command += map(str, [model, *files[1:], *[values] * bool(data)])
        result = subprocess.run(command, capture_output=True, text=True)
    if "=UNSATISFIABLE=" not in result.stdout and "----------" not in result.stdout:
        print(f"{files[-1]}: Gecode gave no verdict: {result.stderr[-200:]}", file=sys.stderr)
    return "=UNSATISFIABLE=" in result.stdout


def measure(arguments: argparse.Namespace, name: str, files: list[Path]) -> Row:
    solver, flags = SOLVERS[name]
    if name == "gecode":
        solver = arguments.gecode
    if name == "highs" and arguments.highs_dll:
        flags = ["--highs-dll", arguments.highs_dll]
    flags = ["-i", *flags]
    run = run_minizinc(arguments.minizinc, solver, files, arguments.seconds, flags, arguments.cpu)
    is_checked = solver == "stow" and run.solution is not None
    return {
        "status": run.status,
        "objective": run.objective,
        "solved": run.solution is not None,
        "proved": run.is_proved,
        "method": run.statistics.get("method"),
        "seconds": round(run.cpu_seconds if arguments.cpu else run.seconds, 2),
        "rejected": is_checked and is_rejected(arguments.minizinc, files, run.solution or {}),
    }


def quality(row: Row) -> float:
    if not row["solved"]:
        return float("-inf")
    return (row["objective"] or 0) * (1 if row["method"] == "maximize" else -1)


def cell(row: Row) -> str:
    if not row["solved"]:
        return {"ERROR": "error", "UNSATISFIABLE": "unsat\\*"}.get(row["status"], "-")
    return str("sat" if row["objective"] is None else row["objective"]) + "\\*" * row["proved"]


def published_bests(folder: Path) -> dict[str, int]:
    """By data file, the best objective of any entrant in each `YEAR/results.json`."""
    bests = {}
    for year in {model.partition("/")[0] for model in PACKING_MODELS}:
        if (path := folder / year / "results.json").exists():
            results = json.loads(path.read_text())["results"]
            for kind, numbers in zip(results["kind"], results["instances"], strict=True):
                for number in numbers:
                    values = [row[number] for row in results["objectives"]]
                    if values := [value for value in values if isinstance(value, int)]:
                        bests[results["benchmarks"][number]] = (max if kind == "MAX" else min)(
                            values
                        )
    return bests


def report(table: dict[str, dict[str, Row]], names: list[str], bests: dict[str, int]) -> None:
    print(f"| Instance | Published | {' | '.join(names)} |\n|{'---|' * (len(names) + 2)}")
    known = {instance: bests.get(instance.partition("/")[2]) for instance in table}
    for instance, rows in table.items():
        cells = ["" if known[instance] is None else str(known[instance])]
        print(f"| {instance} | {' | '.join(cells + [cell(rows[name]) for name in names])} |")
    for name in names:
        rivals = ["stow"] if name == "stow-p2" else [each for each in names if "stow" not in each]
        counts = dict.fromkeys(["solved", "proved", "errors", "wrong", "as good", "better"], 0)
        counts["reach the published value"] = 0
        for instance, rows in table.items():
            row = rows[name]
            if known[instance] is not None and row["solved"]:
                published = quality({**row, "objective": known[instance]})
                counts["reach the published value"] += quality(row) >= published
                counts["wrong"] += row["proved"] and quality(row) < published
            rival = max((quality(rows[each]) for each in rivals if each in rows), default=0)
            is_beaten = quality(row) < max(map(quality, rows.values()))
            counts["solved"] += row["solved"]
            counts["proved"] += row["proved"]
            counts["errors"] += row["status"] == "ERROR"
            counts["wrong"] += row["rejected"] or (row["proved"] and is_beaten)
            counts["as good"] += quality(row) >= rival
            counts["better"] += quality(row) > rival
        print(f"{name}, of {len(table)}, against the best of {' and '.join(rivals)}: {counts}")


def add_solver_arguments(parser: argparse.ArgumentParser, default: list[str]) -> None:
    parser.add_argument("--solvers", nargs="+", choices=SOLVERS, default=default)
    parser.add_argument("--gecode", default="gecode", help="the solver id or .msc of Gecode")
    parser.add_argument("--highs-dll", help="the HiGHS library, if MiniZinc has none")
    parser.add_argument("--seconds", type=float, default=20)
    parser.add_argument("--cpu", action="store_true", help="count CPU time, as on a shared core")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("checkout", type=Path, help="a checkout of MiniZinc/mzn-challenge")
    parser.add_argument("--suite", choices=["packing", "general"], default="packing")
    parser.add_argument("--published", type=Path, help="public/challenge of MiniZinc's web site")
    add_solver_arguments(parser, list(SOLVERS))
    add_common_arguments(parser, "challenge")
    arguments = parser.parse_args()
    log = ResultLog(arguments.log, arguments.pause_after)
    table: dict[str, Any] = {
        instance: {
            name: log.measure(
                f"{instance} {name} {arguments.seconds:g}", partial(measure, arguments, name, files)
            )
            for name in arguments.solvers
        }
        for instance, files in instances(arguments.checkout, arguments.suite)
    }
    if log.is_paused:
        sys.exit("paused: run again to resume")
    report(
        table,
        arguments.solvers,
        published_bests(arguments.published) if arguments.published else {},
    )


if __name__ == "__main__":
    main()
