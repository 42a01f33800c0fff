"""Runs one solver through MiniZinc, and keeps results in a log that a later call resumes."""

import argparse
import contextlib
import json
import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

RESULTS = Path(__file__).parent / "results"
_GRACE_SECONDS = 10
_CPU_PATIENCE = 15  # Seconds of waiting, for each second of CPU time.


@dataclass
class Run:
    status: str = "UNKNOWN"  # MiniZinc's word, or SATISFIED after a solution with no proof.
    solution: dict[str, Any] | None = None  # The last one; `_objective` holds its objective.
    statistics: dict[str, Any] = field(default_factory=dict)
    errors: list[str] = field(default_factory=list)
    seconds: float = 0.0  # Wall time, flattening included.
    first_solution_seconds: float | None = None
    cpu_seconds: float = 0.0
    peak_megabytes: float = 0.0  # Of the largest process, MiniZinc or the solver.

    @property
    def objective(self) -> int | None:
        return None if self.solution is None else self.solution.get("_objective")

    @property
    def is_proved(self) -> bool:
        return self.status in ("OPTIMAL_SOLUTION", "UNSATISFIABLE", "ALL_SOLUTIONS")

    def read_message(self, line: str, seconds: float) -> None:
        try:
            message = json.loads(line)
        except ValueError:
            return
        kind = message.get("type") if isinstance(message, dict) else None
        if kind == "solution":
            self.status, self.solution = "SATISFIED", message["output"].get("json", {})
            self.first_solution_seconds = self.first_solution_seconds or seconds
        elif kind == "status":
            self.status = message["status"]
        elif kind == "statistics":
            self.statistics.update(message["statistics"])
        elif kind == "error":
            self.status = "ERROR"
            self.errors.append(message.get("message", ""))


def run_minizinc(
    minizinc: str,
    solver: str,
    files: Sequence[Path],
    seconds: float,
    flags: Sequence[str] = (),
    by_cpu: bool = False,
) -> Run:
    """With `by_cpu`, the limit is on CPU time, and only what is printed within it counts."""
    wall = _CPU_PATIENCE * seconds if by_cpu else seconds
    command = [minizinc, "--solver", solver, "--json-stream", "--output-mode", "json", "-s"]
    command += ["--output-objective", "--time-limit", str(int(1000 * wall)), *flags, *files]
    run = Run()
    start = time.perf_counter()
    process = subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, process_group=0
    )
    watchdog = threading.Timer(wall + _GRACE_SECONDS, _terminate, [process.pid])
    watchdog.start()
    is_over = threading.Event()
    if by_cpu:
        threading.Thread(target=_limit_cpu, args=(process.pid, seconds, is_over)).start()
    try:
        for line in process.stdout or ():
            if not is_over.is_set():
                run.read_message(line, time.perf_counter() - start)
    except BaseException:
        _terminate(process.pid)
        raise
    finally:
        watchdog.cancel()
        was_cut_off = is_over.is_set()
        is_over.set()
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    run.seconds = time.perf_counter() - start
    run.cpu_seconds = seconds if was_cut_off else usage.ru_utime + usage.ru_stime
    run.peak_megabytes = usage.ru_maxrss / (1 << 20 if sys.platform == "darwin" else 1 << 10)
    return run


def _limit_cpu(pid: int, seconds: float, is_over: threading.Event) -> None:
    import psutil

    used = 0.0
    while not is_over.wait(max((seconds - used) / 2, 0.05)):
        with contextlib.suppress(psutil.NoSuchProcess):
            family = [psutil.Process(pid), *psutil.Process(pid).children(recursive=True)]
            used = sum(sum(member.cpu_times()[:4]) for member in family)
            if used >= seconds:
                is_over.set()
                for member in reversed(family):
                    member.kill()


def _terminate(group: int) -> None:
    with contextlib.suppress(ProcessLookupError):
        os.killpg(group, signal.SIGTERM)


def add_common_arguments(parser: argparse.ArgumentParser, name: str) -> None:
    parser.add_argument("--minizinc", default="minizinc", help="the MiniZinc driver to use")
    parser.add_argument("--log", type=Path, default=RESULTS / f"{name}.jsonl")
    parser.add_argument(
        "--pause-after",
        type=float,
        default=float("inf"),
        metavar="SECONDS",
        help="start no measurement after this long; the next call resumes",
    )


class ResultLog:
    """One line of JSON for each finished measurement."""

    def __init__(self, path: Path, pause_after: float = float("inf")) -> None:
        self._path = path
        self._deadline = time.monotonic() + pause_after
        lines = path.read_text().splitlines() if path.exists() else []
        self.rows: dict[str, Any] = dict(map(json.loads, lines))
        self.is_paused = False

    def measure(self, key: str, take: Callable[[], dict[str, Any]]) -> dict[str, Any] | None:
        """The logged result, taken now if need be; None once it is time to pause."""
        if key not in self.rows:
            if time.monotonic() >= self._deadline:
                self.is_paused = True
                return None
            self.rows[key] = take()
            self._path.parent.mkdir(parents=True, exist_ok=True)
            with self._path.open("a") as file:
                file.write(json.dumps([key, self.rows[key]]) + "\n")
        return self.rows[key]
