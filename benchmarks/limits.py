"""Files past each limit, under a cap on memory; or with --search, memory over a long search.

python -m benchmarks.limits [--search SECONDS]
"""

import argparse
import re
import resource
import subprocess
import tempfile
import time
from pathlib import Path

from benchmarks.running import RESULTS
from benchmarks.solver_process import (
    SOLVER,
    finish,
    flatten,
    job_shop_model,
    packing_model,
    warm_cache,
)
from fzn_solver.flatzinc import limits

MEMORY_CAP = 2 << 30
CPU_SECONDS_CAP = 60
# Most pairs may not share a bin, which keeps the proof out of reach.
CONFLICTS = """constraint forall(i, j in 1..n where
    i < j /\\ (i * i * j + w[i] * j * j) mod 1009 mod 5 < 3)(bin[i] != bin[j]);"""
# Each gives the pieces of a file.
OVERSIZED = {
    "nesting": lambda: ["solve :: a(", "[" * 10**7],
    "integer size": lambda: [f"var 0..9: x; constraint int_le(x,{2**63});"],
    "digits": lambda: ["int: n = ", "9" * 10**7, ";"],
    "variables": lambda: [f"array [1..{10**12}] of var bool: x;"],
    "uses of variables": lambda: [
        f"array [1..{10**6}] of var bool: x;",
        "constraint array_bool_xor(x);" * 10**6,
    ],
    "item length": lambda: ["array [1..1] of int: a = [", *["1," * 10**6] * 130],
}


def cap():
    resource.setrlimit(resource.RLIMIT_AS, (MEMORY_CAP, MEMORY_CAP))
    resource.setrlimit(resource.RLIMIT_CPU, (CPU_SECONDS_CAP, CPU_SECONDS_CAP))


def refusal(name, path):
    start = time.perf_counter()
    process = subprocess.Popen([*SOLVER, path], stderr=subprocess.PIPE, text=True, preexec_fn=cap)
    message = process.stderr.read().replace(str(path), "").strip()
    code, memory = finish(process)
    if code != 1 or "\n" in message or "out of memory" in message:
        raise SystemExit(f"{name}: exit code {code}: {message}")
    print(f"{name:<18}{time.perf_counter() - start:5.1f} s{memory:6.0f} MB  {message}", flush=True)


def try_limits():
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, "model.fzn")
        for name, pieces in OVERSIZED.items():
            with path.open("w") as file:
                file.writelines(pieces())
            refusal(name, path)
        with path.open("w") as file:
            file.truncate(limits.LARGEST_FILE + 1)
        refusal("file size", path)


def resident_megabytes(process):
    if process.poll() is not None:
        return f"exit code {process.returncode}"
    status = Path(f"/proc/{process.pid}/status").read_text()
    return int(re.search(r"VmRSS:\s*(\d+)", status)[1]) // 1024


def follow_memory(seconds, samples=10):
    models = {
        "job_shop": job_shop_model(20, 15),
        "packing": packing_model("count_loads", 200, 1000, 80, 200) + CONFLICTS,
    }
    paths = [flatten(text, RESULTS / f"flatzinc/long_{name}.fzn") for name, text in models.items()]
    runs = [subprocess.Popen([*SOLVER, "-f", path], stdout=subprocess.DEVNULL) for path in paths]
    try:
        print("seconds", *(f"{name} (MB)" for name in models), sep="\t")
        for sample in range(1, samples + 1):
            time.sleep(seconds / samples)
            sizes = map(resident_megabytes, runs)
            print(round(sample * seconds / samples), *sizes, sep="\t", flush=True)
    finally:
        for run in runs:
            run.terminate()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--search", type=float, metavar="SECONDS", help="needs Linux")
    arguments = parser.parse_args()
    warm_cache()
    if arguments.search:
        follow_memory(arguments.search)
    else:
        try_limits()


if __name__ == "__main__":
    main()
