"""Times a warm tiny solve against `import numpy`, or with --compile, the one-off compile.

python -m benchmarks.start_up [--compile]
"""

import argparse
import os
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.solver_process import SOLVER, flatten, warm_cache

ROOT = Path(__file__).parents[1]
QUEENS = """include "alldifferent.mzn"; array[1..8] of var 1..8: q;
constraint alldifferent(q);
constraint alldifferent(i in 1..8)(q[i] + i) /\\ alldifferent(i in 1..8)(q[i] - i);
"""
TINY_MODELS = {
    "two variables": ("var 1..9: x; var 1..9: y; constraint 2 * x + 3 * y = 17;", ""),
    "8 queens": (QUEENS, ""),
    "packing of 8 items": (
        (ROOT / "models/formulations/count_loads.mzn").read_text(),
        "n = 8; c = 10; w = [5, 4, 3, 4, 2, 3, 3, 6];",
    ),
}


def seconds_of(command, **keywords):
    start = time.perf_counter()
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL, **keywords)
    return time.perf_counter() - start


def time_start_up(scratch, repeats):
    warm_cache()
    commands = {"import numpy": [sys.executable, "-c", "import numpy"]}
    for number, (name, parts) in enumerate(TINY_MODELS.items()):
        commands[name] = [*SOLVER, flatten("".join(parts), scratch / f"{number}.fzn")]
    # The solver keeps BLAS to one thread, so the baseline gets the same saving.
    environment = dict(os.environ, OPENBLAS_NUM_THREADS="1")
    rounds = [
        [seconds_of(command, env=environment) for command in commands.values()]
        for _ in range(repeats)
    ]
    medians = [statistics.median(column) for column in zip(*rounds, strict=True)]
    for name, median in zip(commands, medians, strict=True):
        print(f"{name:<20}{1000 * median:6.0f} ms {median / medians[0]:6.2f}x")


def time_compile(scratch):
    command = [sys.executable, "-m", "fzn_solver.cli.main", "register", "--dir", scratch]
    wall = seconds_of(command, env=dict(os.environ, STOW_CACHE_DIR=str(scratch / "cache")))
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    units = len(list((scratch / "cache").glob("*.unit")))
    print(f"{units} units in {wall:.1f} s, {usage.ru_utime + usage.ru_stime:.1f} s of CPU")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--compile", action="store_true")
    parser.add_argument("--repeats", type=int, default=21)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        if arguments.compile:
            time_compile(Path(scratch))
        else:
            time_start_up(Path(scratch), arguments.repeats)


if __name__ == "__main__":
    main()
