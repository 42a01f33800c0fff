"""`pack`: packing from Python, without MiniZinc."""

import math
import numbers
import os
import time
from collections.abc import Hashable, Iterable, Mapping
from concurrent.futures import Executor
from typing import Any, TypeAlias, overload

from fzn_solver.api.arguments import read_arguments
from fzn_solver.api.request import BinType, Number, Size
from fzn_solver.api.result import JobResult, PackResult
from fzn_solver.api.running import PackingRun
from fzn_solver.errors import StowError
from fzn_solver.jobs.rounds import Workers

_Weights: TypeAlias = Iterable[Number] | Iterable[Iterable[Number]] | Mapping[str, Iterable[Number]]


class Clock:
    """Starts when it is made."""

    def __init__(self, time_limit: float | None) -> None:
        is_valid = isinstance(time_limit, numbers.Real) and float(time_limit) >= 0
        if time_limit is not None and not is_valid:
            raise StowError(f"the time limit is {time_limit!r}, but must be 0 or more seconds")
        self._limit = math.inf if time_limit is None else float(time_limit)
        self._start = time.monotonic()

    def deadline(self) -> float:
        """For a search that starts now. Listing many items takes about as long as reading them."""
        return self._start + self._limit - min(time.monotonic() - self._start, self._limit / 2)


def _workers(executor: Any) -> Workers | None:
    if executor is None:
        return None
    if not isinstance(executor, Executor):
        raise StowError(f"the executor is {executor!r}, but must be a concurrent.futures.Executor")
    # The interface does not tell the size, which only decides how the time is shared out.
    size = getattr(executor, "_max_workers", None) or os.cpu_count() or 1
    return Workers(executor, lambda: size)


@overload
def pack(  # type: ignore[overload-overlap]
    weights: Iterable[Number], capacity: Number, time_limit: float | None = None
) -> PackResult: ...


@overload
def pack(
    weights: _Weights,
    capacity: Size | None = None,
    time_limit: float | None = None,
    *,
    quantities: Iterable[int] | None = None,
    bins: Iterable[BinType | Size] | None = None,
    kerf: Number | None = None,
    max_items: int | None = None,
    apart: Iterable[Hashable] | None = None,
    together: Iterable[Hashable] | None = None,
    into: int | None = None,
    values: Iterable[Number] | None = None,
    group_by: Iterable[Hashable] | None = None,
    executor: Executor | None = None,
) -> JobResult: ...


def pack(
    weights: _Weights,
    capacity: Size | None = None,
    time_limit: float | None = None,
    *,
    quantities: Iterable[int] | None = None,
    bins: Iterable[BinType | Size] | None = None,
    kerf: Number | None = None,
    max_items: int | None = None,
    apart: Iterable[Hashable] | None = None,
    together: Iterable[Hashable] | None = None,
    into: int | None = None,
    values: Iterable[Number] | None = None,
    group_by: Iterable[Hashable] | None = None,
    executor: Executor | None = None,
) -> PackResult | JobResult:
    """Packs the items into as few bins of this capacity as possible.

    Weights may be integers, floats, decimals or fractions, and are scaled exactly. For several
    resources, give a row for each item and a capacity for each column, or two mappings by name.
    After `time_limit` seconds the best packing so far is returned; with none, it runs to a proof.
    Raises `StowError` for bad input, and with the reason for a job that is impossible.

    >>> pack([4, 8, 2, 6], 10)
    PackResult(bins=[[1, 2], [3, 0]], lower_bound=2, optimal=True)

    The keywords combine. With any of them, or with several resources, it returns a `JobResult`.

    quantities: how many there are of each item.
    bins: the types of bin to choose from at least cost, in place of a capacity.
    kerf: the width of the saw's cut between neighbouring pieces.
    max_items: the most items in a bin.
    apart, together: a label or None for each item. Those with one label share no bin, or one.
    into: a fixed number of bins, to be loaded as level as possible.
    values: what each item is worth. The most value is packed, and the rest left out.
    group_by: a label for each item. Each label is a separate packing.
    executor: runs the separate packings.
    """
    clock, workers = Clock(time_limit), _workers(executor)
    job: dict[str, Any] = dict(
        quantities=quantities, bins=bins, kerf=kerf, max_items=max_items, into=into
    )
    job.update(apart=apart, together=together, values=values, group_by=group_by)
    request = read_arguments(weights, capacity, **job)
    run = PackingRun(request)
    run.improve(clock.deadline(), workers=workers)
    result, _ = run.result()
    is_plain = isinstance(capacity, numbers.Number) and all(each is None for each in job.values())
    if is_plain and executor is None:
        return PackResult(result.bins, int(result.lower_bound), result.optimal)
    return result
