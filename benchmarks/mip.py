"""Stow against MiniZinc's HiGHS backend on ten models that suit MIP solvers, with free search."""

import argparse
import json
import sys
import tempfile
from functools import partial
from pathlib import Path
from random import Random

from benchmarks.challenge import Row, add_solver_arguments, cell, measure, quality
from benchmarks.mip_data import GENERATORS
from benchmarks.running import ResultLog, add_common_arguments

MODELS = Path(__file__).parent / "models" / "mip"


def write_instance(name: str, seed: int, folder: Path) -> list[Path]:
    data = folder / f"{name}-{seed}.json"
    data.write_text(json.dumps(GENERATORS[name](Random(seed))))
    return [MODELS / f"{name}.mzn", data]


def report(table: dict[str, dict[str, Row]], names: list[str]) -> None:
    print(f"| Model | {' | '.join(names)} |\n|{'---|' * (len(names) + 1)}")
    for model, rows in table.items():
        cells = [cell(row) + f" in {row['seconds']:.1f} s" * row["proved"] for row in rows.values()]
        print(f"| {model} | {' | '.join(cells)} |")
    for name in names:
        counts = dict.fromkeys(["best value", "proved", "as good in both", "wrong"], 0)
        for rows in table.values():
            row = rows[name]
            is_best = quality(row) == max(map(quality, rows.values()))
            is_proved = any(each["proved"] for each in rows.values())
            counts["best value"] += is_best
            counts["proved"] += row["proved"]
            counts["as good in both"] += is_best and row["proved"] == is_proved
            counts["wrong"] += row["rejected"] or (row["proved"] and not is_best)
        print(f"{name}, of {len(table)}: {counts}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=1, help="of the data")
    add_solver_arguments(parser, ["highs", "stow"])
    add_common_arguments(parser, "mip")
    arguments = parser.parse_args()
    log = ResultLog(arguments.log, arguments.pause_after)
    table: dict[str, dict[str, Row]] = {}
    with tempfile.TemporaryDirectory() as folder:
        for model in GENERATORS:
            files = write_instance(model, arguments.seed, Path(folder))
            for name in arguments.solvers:
                key = f"{model}-{arguments.seed} {name} {arguments.seconds:g}"
                if row := log.measure(key, partial(measure, arguments, name, files)):
                    table.setdefault(model, {})[name] = row
    if log.is_paused:
        sys.exit("paused: run again to resume")
    report(table, arguments.solvers)


if __name__ == "__main__":
    main()
