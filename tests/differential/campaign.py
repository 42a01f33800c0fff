"""Solves random models under random flags, and compares each answer with an independent one.

    python -m tests.differential.campaign small --models 100000    against brute force
    python -m tests.differential.campaign twist --models 10000     packings, against brute force
    python -m tests.differential.campaign read --models 10000      only their descriptions
    python -m tests.differential.campaign bound --models 10000     the relaxation and the cores lead
    python -m tests.differential.campaign shared --models 1000     threads that share nogoods
    python -m tests.differential.campaign large --models 1000      flag sets against each other
    python -m tests.differential.campaign gecode --models 300      and against Gecode, with -G std
    python -m tests.differential.campaign small --show SEED        one model and its verdict

Trials run in a child process, so a crash or a hang is a result like any other. Run it again to
resume. STOW_CHECK_BOUNDS=1 checks every array index, and keeps a log of its own.
"""

import argparse
import faulthandler
import json
import os
import subprocess
import sys
import tempfile
import time
from collections import Counter
from functools import partial
from pathlib import Path
from typing import Any

from benchmarks.running import RESULTS, ResultLog, add_common_arguments
from fzn_solver.api.registration import write_configuration
from fzn_solver.native.cache import bounds_checked
from tests.differential.trials import (
    Trial,
    bound_trial,
    large_trial,
    shared_trial,
    small_trial,
    twist_trial,
)

ROOT = Path(__file__).parents[2]
_BATCH = {"small": 500, "bound": 200, "twist": 100, "read": 200, "large": 10, "gecode": 5}
_BATCH["shared"] = 50
_STUCK_SECONDS = 300


def run_trial(kind: str, seed: int, minizinc: str) -> Trial:
    if kind == "small":
        return small_trial(seed)
    if kind in ("twist", "read"):
        return twist_trial(seed, is_solved=kind == "twist")
    if kind == "bound":
        return bound_trial(seed)
    if kind == "shared":
        return shared_trial(seed)
    if kind == "large":
        return large_trial(seed)
    with tempfile.TemporaryDirectory() as directory:
        write_configuration(Path(directory))
        return large_trial(seed, minizinc, environment=dict(os.environ, MZN_SOLVER_PATH=directory))


def serve(minizinc: str) -> None:
    """The child: a kind and a seed on each line of input, and a verdict on each line of output."""
    for line in sys.stdin:
        faulthandler.dump_traceback_later(_STUCK_SECONDS, exit=True)
        kind, seed = line.split()
        started = time.process_time()
        trial = run_trial(kind, int(seed), minizinc)
        trial.counts["cpu seconds"] = time.process_time() - started
        faulthandler.cancel_dump_traceback_later()
        print(json.dumps([trial.counts, trial.faults]), flush=True)


class Worker:
    """A child process that runs trials on the code under `root`, started again after a crash."""

    def __init__(self, minizinc: str = "minizinc", root: Path = ROOT) -> None:
        self._command = [sys.executable, "-m", "tests.differential.campaign", "small", "--serve"]
        self._command += ["--minizinc", minizinc]
        self._root = root
        self._child: Any = None

    def run(self, kind: str, seed: int) -> tuple[dict[str, float], list[str]]:
        """The trial's counts and faults."""
        self._child = self._child or subprocess.Popen(
            self._command,
            cwd=self._root,
            env=dict(os.environ, PYTHONPATH=str(self._root), OPENBLAS_NUM_THREADS="1"),
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )
        print(kind, seed, file=self._child.stdin, flush=True)
        if line := self._child.stdout.readline():
            return json.loads(line)
        return {}, [f"crash or hang: exit code {self.close()}"]

    def run_batch(self, kind: str, seeds: range) -> dict[str, Any]:
        counts, faults = Counter(models=len(seeds)), {}
        for seed in seeds:
            new_counts, new_faults = self.run(kind, seed)
            counts.update(new_counts)
            if new_faults:
                faults[str(seed)] = new_faults[0]
        return {"counts": counts, "faults": faults}

    def close(self) -> int | None:
        child, self._child = self._child, None
        if child:
            child.communicate()
        return child and child.returncode


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("kind", choices=list(_BATCH))
    parser.add_argument("--models", type=int, default=1000)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--show", type=int, metavar="SEED")
    parser.add_argument("--serve", action="store_true", help=argparse.SUPPRESS)
    add_common_arguments(parser, "differential")
    if bounds_checked():
        parser.set_defaults(log=RESULTS / "differential-checked.jsonl")
    return parser.parse_args()


def main() -> int:
    arguments = parse_arguments()
    kind = arguments.kind
    if arguments.serve:
        serve(arguments.minizinc)
        return 0
    if arguments.show is not None:
        trial = run_trial(kind, arguments.show, arguments.minizinc)
        print(trial.text, f"% {dict(trial.counts)}", *trial.faults, sep="\n")
        return bool(trial.faults)
    log, worker = ResultLog(arguments.log, arguments.pause_after), Worker(arguments.minizinc)
    counts, end = Counter(faults=0), arguments.first_seed + arguments.models
    for first in range(arguments.first_seed, end, _BATCH[kind]):
        seeds = range(first, min(end, first + _BATCH[kind]))
        batch = log.measure(f"{kind} {seeds}", partial(worker.run_batch, kind, seeds))
        if batch is None:
            print("Paused: run the same command to resume.")
            break
        counts.update(batch["counts"], faults=len(batch["faults"]))
        for seed, problem in batch["faults"].items():
            print(f"seed {seed}: {problem}", flush=True)
    worker.close()
    for name, count in sorted(counts.items()):
        print(f"{name:>20} {round(count):>12,}")
    return bool(counts["faults"])


if __name__ == "__main__":
    sys.exit(main())
