"""Compiles every unit ahead of the first solve, and clears old files out of the cache.

Run as a program, it fills the cache quietly. A solve starts that when it had to stop while cold.
"""

import compileall
import contextlib
import os
import re
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from filelock import FileLock, Timeout

from fzn_solver.native.cache import cache_directory, read, unit_file
from fzn_solver.native.loader import follow_compiler, run_compiler, start_compiler

_PACKAGE = Path(__file__).parents[1]
_ENTRY = re.compile(rb"^@entry\b", re.MULTILINE)
_CACHE_FILE = re.compile(r"(\S+-)?[0-9a-f]{32}\.(unit|object|function)|tmp\w+\.part")
# Another installation may share the cache, so a file that we do not use is kept for a while.
_KEPT_SECONDS = 30 * 24 * 3600
_MOST_PROCESSES = 4


def all_units() -> list[str]:
    """The modules that have entries."""
    return [
        ".".join(path.relative_to(_PACKAGE.parent).with_suffix("").parts)
        for path in sorted(_PACKAGE.rglob("*.py"))
        if _ENTRY.search(path.read_bytes())
    ]


def missing_units() -> list[str]:
    return [unit for unit in all_units() if read(unit_file(unit)) is None]


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def compile_units(units: list[str], on_done: Callable[[str], None] | None = None) -> None:
    """Several processes share the work. Each starts at its own place and skips what is taken."""
    count = max(min(_cores(), _MOST_PROCESSES, len(units)), 1)
    waiting = dict.fromkeys(units, True)

    def report(unit: str) -> None:
        if waiting.pop(unit, False) and on_done:
            on_done(unit)

    starts = [len(units) * number // count for number in range(count)]
    processes = [start_compiler(units[start:] + units[:start]) for start in starts]
    with ThreadPoolExecutor(count) as pool:
        try:
            list(pool.map(lambda process: follow_compiler(process, units, report), processes))
        finally:
            for process in processes:
                process.terminate()


def compile_bytecode() -> None:
    """pip does this for a wheel, but not for an editable install. It halves the start-up."""
    if os.access(_PACKAGE, os.W_OK):
        compileall.compile_dir(_PACKAGE, quiet=2)


def prune_cache() -> None:
    current = set(map(unit_file, all_units()))
    for entry in os.scandir(cache_directory()):
        if _CACHE_FILE.fullmatch(entry.name):
            with contextlib.suppress(OSError):
                if entry.name in current:
                    os.utime(entry)
                elif entry.stat().st_mtime < time.time() - _KEPT_SECONDS:
                    os.remove(entry)


def _fill_cache() -> None:
    if hasattr(os, "nice"):
        os.nice(10)
    only_one = FileLock(os.path.join(cache_directory(), "filling.lock"), timeout=0)
    with contextlib.suppress(Timeout), only_one:
        run_compiler(missing_units())


if __name__ == "__main__":
    _fill_cache()
