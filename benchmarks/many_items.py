"""Time to the first solution, and memory, on packings of very many random items."""

import argparse
import json
import random
import tempfile
from functools import partial
from pathlib import Path
from typing import Any

from benchmarks.packing import MODELS
from benchmarks.running import ResultLog, add_common_arguments, run_minizinc

_GLOBAL_MODELS = ("count_loads", "max_bin", "bin_limit", "distinct_bins", "expert")
# By capacity, the lightest and the heaviest weight.
_WEIGHTS = {150: (20, 100), 100_000: (2_000, 60_000)}


def measure(minizinc: str, model: str, items: int, capacity: int, seconds: float) -> dict[str, Any]:
    chance = random.Random(capacity)
    weights = [chance.randint(*_WEIGHTS[capacity]) for _ in range(items)]
    with tempfile.TemporaryDirectory() as folder:
        data = Path(folder) / "instance.json"
        data.write_text(json.dumps({"n": items, "c": capacity, "w": weights}))
        run = run_minizinc(minizinc, "stow", [MODELS / f"{model}.mzn", data], seconds, ["-i"])
    flattening = run.statistics.get("flatTime", 0.0)
    first = run.first_solution_seconds
    return {
        "Flattening s": f"{flattening:.1f}",
        "Then first solution s": "-" if first is None else f"{first - flattening:.1f}",
        "Total s": f"{run.seconds:.1f}",
        "Bins": run.objective,
        "Bound": run.statistics.get("objectiveBound"),
        "Peak MB": round(run.peak_megabytes),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--items", type=int, default=10_000)
    parser.add_argument("--seconds", type=float, default=10)
    add_common_arguments(parser, "many_items")
    arguments = parser.parse_args()
    log = ResultLog(arguments.log, arguments.pause_after)
    rows = []
    for model in _GLOBAL_MODELS:
        for capacity in _WEIGHTS:
            case = (model, arguments.items, capacity, arguments.seconds)
            if row := log.measure(str(case), partial(measure, arguments.minizinc, *case)):
                rows.append({"Model": model, "Capacity": capacity, **row})
    for cells in [rows[0], ["---"] * len(rows[0]), *(row.values() for row in rows)] if rows else ():
        print("|", " | ".join(map(str, cells)), "|")
    if log.is_paused:
        raise SystemExit("paused: run again to resume")


if __name__ == "__main__":
    main()
