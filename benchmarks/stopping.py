"""How late `fzn-stow` is when stopped, by `-t` or by a signal, at moments spread over each phase.

    python -m benchmarks.stopping [--scenario NAME]

Lateness runs from the limit, counted from the start of the process, or from the signal, until
the process has printed everything and gone.
"""

import argparse
import os
import signal
import subprocess
import tempfile
import time
from typing import NamedTuple

from benchmarks.loading import FAMILIES, flat_file
from benchmarks.running import RESULTS
from benchmarks.solver_process import SOLVER, flatten, job_shop_model, packing_model, warm_cache

# The engine cannot cut this cycle short, since neither factor is fixed.
SLOW_PROPAGATION = """var 0..1000000000000000000: x; var 0..1000000000000000000: y; var 1..3: z;
constraint x < y /\\ y * z <= x;"""


class Scenario(NamedTuple):
    model: str | None  # None stands for the 50 MB job shop of the loading benchmark.
    last_moment: float
    flags: tuple[str, ...] = ()


SCENARIOS = {
    "start-up": Scenario(job_shop_model(20), 0.3),
    "loading 50 MB": Scenario(None, 7.0),
    "10,000 items": Scenario(packing_model("count_loads", 10_000, 10**6, 200_000, 360_000), 5.0),
    "LP and heuristics": Scenario(packing_model("count_loads", 1500, 10**6, 200_000, 360_000), 6.0),
    "search": Scenario(job_shop_model(20), 2.0, ("-f",)),
    "search, -p 2": Scenario(job_shop_model(20), 2.0, ("-f", "-p", "2")),
    "slow propagation": Scenario(SLOW_PROPAGATION, 2.0),
}


def flat_path(name):
    model = SCENARIOS[name].model
    if model is None:
        return flat_file("job shop", FAMILIES["job shop"][1][1])
    return flatten(model, RESULTS / "flatzinc" / f"{''.join(filter(str.isalnum, name))}.fzn")


def lateness(command, moment, by_signal):
    """None if the solve ended by itself first."""
    with tempfile.TemporaryFile("w+") as output:
        limit = [] if by_signal else ["-t", str(round(1000 * moment))]
        due = time.perf_counter() + moment
        process = subprocess.Popen([*command, *limit], stdout=output)
        if by_signal:
            time.sleep(max(due - time.perf_counter(), 0))
            due = time.perf_counter()
            os.kill(process.pid, signal.SIGTERM)
        code = process.wait()
        late = time.perf_counter() - due
        output.seek(0)
        last_line = "".join(output.read().splitlines()[-1:])
    if last_line in ("==========", "=====UNSATISFIABLE====="):
        return None
    if code or last_line not in ("----------", "=====UNKNOWN====="):
        raise SystemExit(f"{command} stopped at {moment:.2f} s: exit code {code}, {last_line!r}")
    return late


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scenario", choices=SCENARIOS, action="append")
    parser.add_argument("--moments", type=int, default=6)
    arguments = parser.parse_args()
    warm_cache()
    print("| Phase | Stops | Worst after `-t`, ms | Worst after SIGTERM, ms |\n|---|---|---|---|")
    for name in arguments.scenario or SCENARIOS:
        _, last_moment, flags = SCENARIOS[name]
        command = [*SOLVER, *flags, flat_path(name)]
        step = last_moment / arguments.moments
        times = [
            [
                lateness(command, step * (number + 1), by_signal)
                for number in range(arguments.moments)
            ]
            for by_signal in (False, True)
        ]
        times = [[late for late in row if late is not None] for row in times]
        worst = " | ".join(f"{1000 * max(row):.0f}" if row else "-" for row in times)
        print(f"| {name} | {sum(map(len, times))} | {worst} |", flush=True)


if __name__ == "__main__":
    main()
