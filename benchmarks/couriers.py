"""Stow against other solvers on `models/couriers.mzn`, all with free search.

The instances are generated, or read from the `.dat` files of the multiple couriers planning
problem. Every solution is checked here, by driving its routes.
"""

import argparse
import json
import math
import sys
import tempfile
from functools import partial
from pathlib import Path
from random import Random
from typing import Any

from benchmarks.challenge import SOLVERS, Row, add_solver_arguments
from benchmarks.running import ResultLog, add_common_arguments, run_minizinc

MODEL = Path(__file__).parents[1] / "models" / "couriers.mzn"
SIZES = [(50, 4), (100, 6), (200, 10)]  # Items and couriers.
Data = dict[str, Any]


def generate(items: int, couriers: int, seed: int) -> Data:
    """Addresses in a square with the depot in the middle. The vans differ, and end up 90% full."""
    random = Random(seed)
    points = [(random.uniform(0, 1000), random.uniform(0, 1000)) for _ in range(items)]
    points.append((500, 500))
    weights = [random.randint(1, 30) for _ in range(items)]
    sizes = [random.choice((4, 5, 6)) for _ in range(couriers)]
    return {
        "capacity": [math.ceil(sum(weights) / 0.9 * size / sum(sizes)) for size in sizes],
        "weight": weights,
        "distance": [[math.ceil(math.dist(one, other)) for other in points] for one in points],
    }


def read(path: Path) -> Data:
    """The lines hold two counts, the capacities, the weights, and then the distances."""
    lines = [list(map(int, line.split())) for line in path.read_text().splitlines() if line.strip()]
    return {"capacity": lines[2], "weight": lines[3], "distance": lines[4:]}


def longest_tour(data: Data, successors: list[list[int]]) -> int | None:
    """None unless the routes deliver each item once, within the capacities."""
    depot, delivered, lengths = len(data["weight"]), [], []
    for capacity, row in zip(data["capacity"], successors, strict=True):
        stops = [row[depot] - 1]
        while stops[-1] != depot and len(stops) <= depot:
            stops.append(row[stops[-1]] - 1)
        if stops.pop() != depot or sum(data["weight"][stop] for stop in stops) > capacity:
            return None
        delivered += stops
        lengths.append(sum(data["distance"][stop][row[stop] - 1] for stop in [depot, *stops]))
    return max(lengths) if sorted(delivered) == list(range(depot)) else None


def measure(arguments: argparse.Namespace, name: str, data: Data) -> Row:
    solver, flags = SOLVERS[name]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "couriers.json"
        path.write_text(json.dumps(data))
        run = run_minizinc(
            arguments.minizinc,
            arguments.gecode if name == "gecode" else solver,
            [MODEL, path],
            arguments.seconds,
            ["-i", *flags],
            arguments.cpu,
        )
    if run.solution is None:
        return {"cell": "error" if run.errors else "none"}
    is_right = longest_tour(data, run.solution["next"]) == run.objective
    return {"cell": f"{run.objective}{'*' * run.is_proved}" if is_right else "WRONG"}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path, help="in place of generated instances")
    parser.add_argument("--seed", type=int, default=1, help="of the data")
    add_solver_arguments(parser, ["gecode", "chuffed", "cpsat", "stow"])
    add_common_arguments(parser, "couriers")
    arguments = parser.parse_args()
    log = ResultLog(arguments.log, arguments.pause_after)
    instances = {path.stem: read(path) for path in arguments.files} or {
        f"{items}-{arguments.seed}": generate(items, couriers, arguments.seed)
        for items, couriers in SIZES
    }
    print(
        f"| Instance | Items | Couriers | Farthest round trip | {' | '.join(arguments.solvers)} |"
    )
    print(f"|{'---|' * (len(arguments.solvers) + 4)}")
    for instance, data in instances.items():
        trips = [row[-1] + data["distance"][-1][at] for at, row in enumerate(data["distance"])]
        cells = [instance, len(data["weight"]), len(data["capacity"]), max(trips)]
        for name in arguments.solvers:
            key = f"{instance} {name} {arguments.seconds:g}"
            row = log.measure(key, partial(measure, arguments, name, data))
            cells.append(row["cell"] if row else "")
        print(f"| {' | '.join(map(str, cells))} |")
    if log.is_paused:
        sys.exit("paused: run again to resume")


if __name__ == "__main__":
    main()
