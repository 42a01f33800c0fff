"""Compiles every unit ahead of the first solve, and clears old files out of the cache."""

import contextlib
import os
import re
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from fzn_solver.native.cache import cache_directory, read, unit_file
from fzn_solver.native.loader import run_compiler

_ENTRY = re.compile(rb"^@entry\b", re.MULTILINE)
_CACHE_FILE = re.compile(r"(\S+-)?[0-9a-f]{32}\.(unit|object|function)|tmp\w+\.part")
# Another installation may share the cache, so a file that we do not use is kept for a while.
_KEPT_SECONDS = 30 * 24 * 3600
_MOST_PROCESSES = 4


def all_units() -> list[str]:
    """The modules that have entries."""
    package = Path(__file__).parents[1]
    return [
        ".".join(path.relative_to(package.parent).with_suffix("").parts)
        for path in sorted(package.rglob("*.py"))
        if _ENTRY.search(path.read_bytes())
    ]


def missing_units() -> list[str]:
    return [unit for unit in all_units() if read(unit_file(unit)) is None]


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def compile_units(units: list[str], on_done: Callable[[str], None] | None = None) -> None:
    count = max(min(_cores(), _MOST_PROCESSES, len(units)), 1)
    pool = ThreadPoolExecutor(count)
    shares = [pool.submit(run_compiler, units[start::count], on_done) for start in range(count)]
    pool.shutdown(wait=False)
    for share in shares:
        share.result()


def prune_cache() -> None:
    current = set(map(unit_file, all_units()))
    for entry in os.scandir(cache_directory()):
        if _CACHE_FILE.fullmatch(entry.name):
            with contextlib.suppress(OSError):
                if entry.name in current:
                    os.utime(entry)
                elif entry.stat().st_mtime < time.time() - _KEPT_SECONDS:
                    os.remove(entry)
