"""Times the loading of about 5 MB and 50 MB of FlatZinc, against Gecode on the same files.

    python -m benchmarks.loading [--gecode fzn-gecode]

Stow's time runs from the start of its process until its engine is built: start-up, parsing,
presolve and posting. Gecode's is its own `initTime`: parsing and posting.
"""

import argparse
import re
import subprocess
import time

from benchmarks.running import RESULTS
from benchmarks.solver_process import (
    SOLVER,
    finish,
    flatten,
    job_shop_model,
    packing_model,
    warm_cache,
)

# Each family's model, and the sizes that make about 5 MB and 50 MB.
FAMILIES = {
    "job shop": (job_shop_model, (46, 144)),
    "sums": (lambda items: packing_model("sums", items), (119, 372)),
    "matrix": (lambda items: packing_model("matrix", items), (245, 760)),
}


def flat_file(family, size):
    """Compiled with the standard library, so that both solvers can read it."""
    target = RESULTS / "flatzinc" / f"{family.replace(' ', '_')}_{size}.fzn"
    return flatten(FAMILIES[family][0](size), target, "-G", "std")


def load_stow(path):
    start = time.perf_counter()
    pipes = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE, "text": True}
    process = subprocess.Popen([*SOLVER, "-v", path], **pipes)
    if not any("built the engine" in line for line in process.stderr):
        raise SystemExit(f"Stow did not load {path}")
    seconds = time.perf_counter() - start
    process.kill()
    return seconds, finish(process)[1]


def load_gecode(gecode, path):
    command = [gecode, "-s", "-node", "1", "-time", "1", path]
    output = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    return float(re.search(r"initTime=(\S+)", output)[1])


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--gecode", default="fzn-gecode")
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--family", choices=FAMILIES, action="append")
    arguments = parser.parse_args()
    warm_cache()
    print("| Model | File, MB | Stow, s | Gecode, s | Ratio | Stow's memory, MB |")
    print("|---" * 6 + "|")
    for family in arguments.family or FAMILIES:
        for size in FAMILIES[family][1]:
            path = flat_file(family, size)
            rounds = [
                (load_stow(path), load_gecode(arguments.gecode, path))
                for _ in range(arguments.repeats)
            ]
            (ours, memory), theirs = map(min, zip(*rounds, strict=True))
            figures = f"{ours:.2f} | {theirs:.2f} | {ours / theirs:.1f} | {memory:.0f}"
            print(f"| {family} | {path.stat().st_size / 1e6:.1f} | {figures} |", flush=True)


if __name__ == "__main__":
    main()
