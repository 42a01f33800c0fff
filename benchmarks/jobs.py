"""`pack` at scale, beside the fastest heuristic packer on PyPI (`pip install lightbinpack`)."""

import argparse
import random
import subprocess
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from fzn_solver import BinType, pack

_TOKEN_CAPACITY = 2048
_TOKEN_SHAPES = (
    (6.0, 0.8),
    (6.5, 0.6),
    (6.5, 0.3),
    (7.0, 0.5),
)  # Mean and spread of the logarithm.
_STOCK = [BinType(6000, 30), BinType(4500, 24.5), BinType(3200, 17.9)]
_Rows = Iterator[list[object]]


def _timed(call: Callable[[], Any]) -> tuple[float, Any]:
    start = time.perf_counter()
    result = call()
    return time.perf_counter() - start, result


def _baseline(weights: list[int], capacity: int) -> list[list[int]]:
    from lightbinpack import obfd

    return obfd(weights, capacity)


def _stow_pack(lines: list[str], *flags: object) -> float:
    """The seconds that the whole command takes."""
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / "items.csv").write_text("\n".join(lines))
        command = [sys.executable, "-m", "fzn_solver", "pack", path, *map(str, flags)]
        return _timed(partial(subprocess.run, command, check=True, stdout=subprocess.DEVNULL))[0]


def tokens() -> _Rows:
    yield ["Log-normal", "Bound", "Baseline", "`time_limit=2`", "`time_limit=20`", "Command, 2 s"]
    for shape in _TOKEN_SHAPES:
        lengths = np.random.default_rng(0).lognormal(*shape, 10**6)
        weights = lengths.astype(int).clip(1, _TOKEN_CAPACITY).tolist()
        seconds, bins = _timed(partial(_baseline, weights, _TOKEN_CAPACITY))
        runs = [(seconds, len(bins))]
        for limit in (2, 20):
            seconds, result = _timed(partial(pack, weights, _TOKEN_CAPACITY, limit))
            runs.append((seconds, len(result.bins)))
        cells = [f"+{count - result.lower_bound:,} in {took:.1f} s" for took, count in runs]
        flags = ("--capacity", _TOKEN_CAPACITY, "--time-limit", 2, "--json")
        command = _stow_pack(["length", *map(str, weights)], *flags)
        yield [f"{shape[0]}, {shape[1]}", f"{result.lower_bound:,}", *cells, f"{command:.1f} s"]


def kinds() -> _Rows:
    yield ["Job", "Pieces", "Proved", "Slowest s", "MB allocated", "Baseline: excess, slowest s"]
    for name, pieces, job in (
        ("One length", 10**6, {"capacity": 6000}),
        ("One length", 10**9, {"capacity": 6000}),
        ("Three priced lengths, kerf", 10**3, {"bins": _STOCK, "kerf": 3}),
        ("Three priced lengths, kerf", 10**6, {"bins": _STOCK, "kerf": 3}),
        ("Three lengths, least waste", 10**6, {"bins": [each.size for each in _STOCK], "kerf": 3}),
    ):
        times, proved, excesses, rivals = [], 0, [], []
        for seed in range(10):
            chance = np.random.default_rng(seed)
            lengths = chance.choice(np.arange(200, 3000), 30, replace=False)
            quantities = chance.multinomial(pieces, chance.dirichlet([2] * 30))
            solve = partial(pack, lengths, time_limit=5, quantities=quantities, **job)
            seconds, result = _timed(solve)
            times.append(seconds)
            proved += result.optimal
            if "capacity" in job and pieces <= 10**6:
                weights = np.repeat(lengths, quantities).tolist()
                seconds, bins = _timed(partial(_baseline, weights, job["capacity"]))
                excesses.append(len(bins) / result.lower_bound - 1)
                rivals.append(seconds)
        tracemalloc.start()
        solve()
        peak = tracemalloc.get_traced_memory()[1] / 10**6
        tracemalloc.stop()
        rival = f"{np.mean(excesses):.1%}, {max(rivals):.2f}" if rivals else ""
        yield [name, f"{pieces:,}", f"{proved} of 10", f"{max(times):.2f}", f"{peak:.0f}", rival]


def orders() -> _Rows:
    yield ["Weights", "Capacity", "Mean ms", "Baseline ms", "Baseline not optimal"]
    for least, most, capacity in (
        (20, 100, 150),
        (1, 100, 100),
        (200, 700, 1000),
        (250, 500, 1000),
    ):
        chance = random.Random(0)
        cases = [[chance.randint(least, most) for _ in range(30)] for _ in range(1000)]
        seconds, rival, misses = 0.0, 0.0, 0
        for weights in cases:
            ours, result = _timed(partial(pack, weights, capacity))
            theirs, bins = _timed(partial(_baseline, weights, capacity))
            seconds, rival = seconds + ours, rival + theirs
            misses += len(bins) > len(result.bins)
        each = [f"{1000 * total / len(cases):.2f}" for total in (seconds, rival)]
        yield [f"{least} to {most}", capacity, *each, f"{misses / len(cases):.0%}"]


def groups() -> _Rows:
    yield ["Processes", "Seconds for 300 groups"]
    chance = random.Random(0)
    rows = [f"{n % 300},{chance.randint(1, 30)},{chance.randint(1, 30)}" for n in range(12_000)]
    flags = ("--capacity", "cpu=64", "--capacity", "ram=64", "--group-by", "site", "--json")
    for count in (1, 2):
        yield [count, f"{_stow_pack(['site,cpu,ram', *rows], *flags, '-p', count):.1f}"]


def main() -> None:
    tables = {table.__name__: table for table in (tokens, kinds, orders, groups)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=tables, action="append")
    chosen = parser.parse_args().only or tables
    # Loading the code is not what is measured.
    pack([5, 4, 3, 3, 3, 2], 10)
    pack([51, 34, 33], 100, quantities=[300_001, 400_001, 200_000])
    pack([1700, 860, 560], quantities=[3001, 4001, 2000], bins=_STOCK)
    for name in chosen:
        for number, cells in enumerate(tables[name]()):
            print("|", " | ".join(map(str, cells)), "|", flush=True)
            if number == 0:
                print("|---" * len(cells) + "|")
        print()


if __name__ == "__main__":
    main()
