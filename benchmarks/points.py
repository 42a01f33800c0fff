"""Scores free search on the middle instance of each problem of the 2019 to 2021 Challenges.

The better answer takes a point, a proof beats none, and a tie gives a half to each. Every answer
and bound is held against the published results, and against the other solvers' answers.
"""

import argparse
import sys
from collections.abc import Iterator
from functools import partial

from benchmarks.challenge import SOLVERS, Row, cell
from benchmarks.published import Instance, add_instance_arguments, chosen_instances
from benchmarks.running import ResultLog, add_common_arguments, run_minizinc

_MATCHES = (("stow", "chuffed"), ("stow", "cpsat"), ("stow-p2", "stow"))


def measure(arguments: argparse.Namespace, name: str, instance: Instance) -> Row:
    solver, flags = SOLVERS[name]
    seconds = arguments.seconds * (2 if arguments.cpu and "-p" in flags else 1)
    flags = ["-i", *flags] if instance.sign else flags
    run = run_minizinc(arguments.minizinc, solver, instance.files, seconds, flags, arguments.cpu)
    is_solved = run.solution is not None
    return {
        "status": run.status,
        "objective": run.objective,
        "bound": run.statistics.get("objectiveBound"),
        "solved": is_solved,
        "proved": run.is_proved or (is_solved and not instance.sign),
        "seconds": round(run.cpu_seconds if arguments.cpu else run.seconds, 2),
    }


def merit(instance: Instance, row: Row) -> tuple[bool, int, bool]:
    return row["solved"], -instance.sign * (row["objective"] or 0), row["proved"]


def points(instance: Instance, row: Row, rival: Row) -> float:
    own, other = merit(instance, row), merit(instance, rival)
    return 0.5 if own == other else float(own > other)


def _published(instance: Instance) -> Row:
    return {"solved": instance.is_solved, "objective": instance.best, "proved": instance.is_proved}


def _refutes(instance: Instance, solution: Row, claim: Row) -> bool:
    """Whether a solution is better than a proof or a bound allows."""
    if not solution["solved"]:
        return False
    if claim["proved"] and merit(instance, solution)[:2] > merit(instance, claim)[:2]:
        return True
    bound = claim.get("bound")
    return bound is not None and instance.sign * ((solution["objective"] or 0) - bound) < 0


def contradictions(instance: Instance, name: str, rows: dict[str, Row]) -> Iterator[str]:
    for other, row in {"the published results": _published(instance), **rows}.items():
        if _refutes(instance, row, rows[name]) or _refutes(instance, rows[name], row):
            yield f"{instance.name}: {name} contradicts {other}"


def report(table: list[tuple[Instance, dict[str, Row]]], names: list[str]) -> None:
    print(f"| Instance | Published | {' | '.join(names)} |\n|{'---|' * (len(names) + 2)}")
    for instance, rows in table:
        status = "UNSATISFIABLE" if instance.is_proved else "UNKNOWN"
        cells = map(cell, [{**_published(instance), "status": status}, *rows.values()])
        print(f"| {instance.name} | {' | '.join(cells)} |")
    for name in names:
        solved = sum(rows[name]["solved"] for _, rows in table)
        proved = sum(rows[name]["proved"] for _, rows in table)
        best = sum(
            rows[name]["solved"]
            and merit(each, rows[name])[:2] >= merit(each, _published(each))[:2]
            for each, rows in table
        )
        print(
            f"{name}, of {len(table)}: {solved} solved, {proved} proved, {best} at the best known"
        )
    for name, rival in _MATCHES:
        if name in names and rival in names:
            total = sum(points(each, rows[name], rows[rival]) for each, rows in table)
            missed = [
                each.name for each, rows in table if rows[rival]["solved"] > rows[name]["solved"]
            ]
            print(f"{name} against {rival}: {total:g} points, {total / len(table):.0%}")
            print(f"    solved only by {rival}: {', '.join(missed) or 'none'}")
    found = [
        line for each, rows in table for name in names for line in contradictions(each, name, rows)
    ]
    print(*found or ["No answer or bound is contradicted."], sep="\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_instance_arguments(parser)
    names = ["chuffed", "cpsat", "stow", "stow-p2"]
    parser.add_argument("--solvers", nargs="+", choices=names, default=names)
    parser.add_argument("--seconds", type=float, default=20)
    parser.add_argument("--cpu", action="store_true", help="count CPU time, twice as much for -p 2")
    add_common_arguments(parser, "points")
    arguments = parser.parse_args()
    log, table = ResultLog(arguments.log, arguments.pause_after), []
    for instance in chosen_instances(arguments):
        rows = {}
        for name in arguments.solvers:
            key = f"{instance.name} {name} {arguments.seconds:g}"
            if row := log.measure(key, partial(measure, arguments, name, instance)):
                rows[name] = row
        if len(rows) == len(arguments.solvers):
            table.append((instance, rows))
    if table:
        report(table, arguments.solvers)
    if log.is_paused:
        sys.exit("paused: run again to resume")


if __name__ == "__main__":
    main()
