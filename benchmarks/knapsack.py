"""Where exact knapsack reasoning pays, and the packing propagator's node rate beside Gecode's.

Every run follows the fixed search of `expert.mzn`, and Stow does not learn. Only Gecode's time
limit includes flattening; no rate does.
"""

import argparse
import statistics
import sys
import tempfile
from functools import partial
from pathlib import Path
from typing import Any

from benchmarks.fixed_search import search_alone
from benchmarks.running import ResultLog, add_common_arguments, run_minizinc
from fzn_solver.options import Options

SETS = ("falkenauer_t", "falkenauer_u", "scholl_1", "scholl_2", "scholl_3", "waescher", "weibull")
SOLVERS = ("gecode", "approx", "auto", "exact")
_MODEL = Path(__file__).parent.parent / "models" / "formulations" / "expert.mzn"
Row = dict[str, Any]


def sample(folder: Path, size: int) -> list[Path]:
    files = sorted(folder.glob("*.txt"))
    return [files[(2 * k + 1) * len(files) // (2 * size)] for k in range(size)]


def measure(arguments: argparse.Namespace, name: Any, instance: Path) -> Row:
    count, capacity, *weights = map(int, instance.read_text().split())
    with tempfile.TemporaryDirectory() as folder:
        data = Path(folder) / "instance.dzn"
        data.write_text(f"n = {count}; c = {capacity}; w = {weights};")
        if name != "gecode":
            options = Options(learning=False, bound=arguments.bound, knapsack=name, device="cpu")
            return search_alone(arguments.minizinc, [_MODEL, data], options, arguments.seconds)
        run = run_minizinc(arguments.minizinc, arguments.gecode, [_MODEL, data], arguments.seconds)
    return {
        "proved": run.is_proved,
        "nodes": run.statistics.get("nodes", 0),
        "seconds": run.statistics.get("solveTime", 0),
    }


def rate_ratio(rows: list[dict[str, Row]], name: str, other: str) -> str:
    """The geometric mean, over the instances on which both searched long enough to time."""
    ratios = [
        row[name]["nodes"] / row[name]["seconds"] / row[other]["nodes"] * row[other]["seconds"]
        for row in rows
        if all(row[each]["seconds"] > 0.2 and row[each]["nodes"] > 0 for each in (name, other))
    ]
    return f"{statistics.geometric_mean(ratios):.2f} ({len(ratios)})" if ratios else "-"


def report(table: dict[str, list[dict[str, Row]]]) -> None:
    pairs = [("auto", "gecode"), ("auto", "approx"), ("exact", "approx")]
    print(f"| Set | Proved: {', '.join(SOLVERS)} | {' | '.join(map(' / '.join, pairs))} |")
    print("|---" * (2 + len(pairs)) + "|")
    everything = [row for rows in table.values() for row in rows]
    for title, rows in {**table, "all": everything}.items():
        proved = ", ".join(str(sum(row[name]["proved"] for row in rows)) for name in rows[0])
        rates = " | ".join(rate_ratio(rows, *pair) for pair in pairs)
        print(f"| {title} | {proved} of {len(rows)} | {rates} |")
    print("Ratios are of nodes per second; in brackets, the number of instances timed.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instances", type=Path, help="a folder with one folder for each set")
    parser.add_argument("--gecode", default="gecode", help="the solver id or .msc of Gecode")
    parser.add_argument("--bound", choices=["l2", "dff"], default="l2", help="Stow's bound")
    parser.add_argument("--seconds", type=float, default=2)
    parser.add_argument("--sample", type=int, default=3, help="instances of each set")
    add_common_arguments(parser, "knapsack")
    arguments = parser.parse_args()
    log = ResultLog(arguments.log, arguments.pause_after)
    table: dict[str, Any] = {
        title: [
            {
                name: log.measure(
                    f"{instance.stem} {name} {arguments.bound} {arguments.seconds:g}",
                    partial(measure, arguments, name, instance),
                )
                for name in SOLVERS
            }
            for instance in sample(arguments.instances / title, arguments.sample)
        ]
        for title in SETS
    }
    if log.is_paused:
        sys.exit("paused: run again to resume")
    report(table)


if __name__ == "__main__":
    main()
