"""Times a packing with decimal weights against the same packing in whole numbers.

    python -m benchmarks.decimals [DATA.json ...]

A data file gives n, m, c and w, with at most two decimals. With none, random ones are made.
"""

import argparse
import json
import os
import resource
import statistics
import tempfile
from pathlib import Path
from random import Random
from typing import Any

from benchmarks.running import Run, run_minizinc
from fzn_solver.api.registration import write_configuration

MODEL = Path(__file__).parent / "models/decimals/decimal_weights.mzn"


def random_data(size: int) -> dict[str, Any]:
    random = Random(size)
    weights = [random.randint(200, 1000) / 100 for _ in range(size)]
    return {"n": size, "m": size * 2 // 3, "c": 15.0, "w": weights}


def write_both(data: dict[str, Any], scratch: Path) -> list[list[Path]]:
    """The model and the data with decimals, and then in hundredths."""
    whole = {**data, "c": round(100 * data["c"]), "w": [round(100 * each) for each in data["w"]]}
    texts = {
        "decimal.json": json.dumps(data),
        "whole.mzn": MODEL.read_text().replace("float", "int"),
        "whole.json": json.dumps(whole),
    }
    for name, text in texts.items():
        (scratch / name).write_text(text)
    return [[MODEL, scratch / "decimal.json"], [scratch / "whole.mzn", scratch / "whole.json"]]


def timed(minizinc: str, files: list[Path], seconds: float) -> tuple[float, Run]:
    """The CPU time of MiniZinc and the solver together."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    run = run_minizinc(minizinc, "stow", files, seconds)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime, run


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, nargs="*")
    parser.add_argument("--minizinc", default="minizinc", help="the MiniZinc driver to use")
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--repeats", type=int, default=5)
    given = parser.parse_args()
    instances = [json.loads(path.read_text()) for path in given.data]
    print("| Items | Decimals | Whole numbers | Ratio |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as scratch:
        write_configuration(scratch)
        os.environ["MZN_SOLVER_PATH"] = scratch
        for data in instances or map(random_data, (20, 60, 120)):
            both = write_both(data, Path(scratch))
            rounds = [
                [timed(given.minizinc, files, given.seconds) for files in both]
                for _ in range(given.repeats)
            ]
            medians, cells = [], []
            for column in zip(*rounds, strict=True):
                medians.append(statistics.median(seconds for seconds, _ in column))
                run = column[-1][1]
                verdict = "proved" if run.is_proved else run.status.lower()
                cells.append(f"{medians[-1]:.2f} s, {run.objective} bins {verdict}")
            print(f"| {data['n']} | {' | '.join(cells)} | {medians[0] / medians[1]:.2f} |")


if __name__ == "__main__":
    main()
