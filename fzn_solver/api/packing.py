"""Packs plain weights with the whole solver, and without MiniZinc."""

import math
import numbers
import threading
import time
from collections.abc import Callable, Iterable, Sequence

import numpy as np

from fzn_solver.api.result import PackResult
from fzn_solver.api.scaling import Number, scale
from fzn_solver.errors import StowError
from fzn_solver.model.checker import Checker
from fzn_solver.model.problem import Model
from fzn_solver.native.types import Ints, ints
from fzn_solver.options import Options
from fzn_solver.packer.plain.heuristics.fits import fit_decreasing
from fzn_solver.search.progress import Progress, Status

_POLL_SECONDS = 0.05
_GRACE_SECONDS = 0.2
_OPTIONS = Options(free_search=True)
# In items times bins, by which an engine's time and memory grow. Past it the engine comes last.
_LARGEST_EASY_MODEL = 1_000_000
_CHECK_SPACING = 5  # Checking packings takes no more than a fifth of the time.


def _model(weights: list[int], capacity: int, fewest_bins: int, most_bins: int) -> Model:
    """Variable i is the bin of item i, from 1; the last variable is the highest bin."""
    model = Model(goal="minimize")
    bins = [model.add_variable(1, most_bins) for _ in weights]
    model.objective = model.add_variable(fewest_bins, most_bins)
    model.add_constraint("stow_bin_packing", capacity, bins, weights)
    model.add_constraint("array_int_maximum", model.objective, bins)
    return model


class PackingRun:
    """A search for the fewest bins. It has a checked packing from the moment it is made."""

    def __init__(self, weights: Iterable[Number], capacity: Number) -> None:
        given, self._capacity = scale(weights, capacity)
        self._order = sorted(range(len(given)), key=lambda item: -given[item])
        self._weights = [given[item] for item in self._order]
        self._bound = max(min(1, len(given)), -(-sum(given) // self._capacity))
        self._progress = Progress(on_solution=self._accept, on_exhausted=self._exhausted)
        self._failure: BaseException | None = None
        self._best: list[int] = []
        self.bin_count = 0
        if given:
            first = fit_decreasing(self._weights, self._capacity, True)
            self._checker = Checker(_model(self._weights, self._capacity, 1, max(first) + 1))
            self._accept_bins(ints(first))

    @property
    def lower_bound(self) -> int:
        return max(self._bound, self._progress.bound or 0)

    def _accept_bins(self, from_zero: Ints) -> None:
        self._accept(np.append(from_zero, from_zero.max()) + 1)

    def _accept(self, values: Ints) -> None:
        if violation := self._checker.violation(values):
            raise StowError(f"internal error: a packing failed its check: {violation}")
        bins = values[:-1].tolist()
        if not self._best or len(set(bins)) < self.bin_count:
            self._best, self.bin_count = bins, len(set(bins))

    def _exhausted(self) -> None:
        self._failure = MemoryError()

    def _search(self) -> None:
        try:
            if len(self._weights) * self.bin_count > _LARGEST_EASY_MODEL:
                self._run_packer()
            if self.lower_bound < self.bin_count and not self._progress.stop[0]:
                self._solve_model()
        except BaseException as error:
            self._failure = error

    def _run_packer(self) -> None:
        """The solver's own heuristics and bounds, without an engine to vet each packing."""
        from fzn_solver.packer.plain.packer import Packer

        packer = Packer(self._weights, self._capacity, _OPTIONS, self._progress.stop)
        next_check = 0.0
        for _ in packer.steps():
            self._bound = max(self._bound, packer.lower_bound)
            if packer.bin_count < self.bin_count and (now := time.monotonic()) >= next_check:
                self._accept_bins(packer.assignment)
                next_check = now + _CHECK_SPACING * (time.monotonic() - now)
        self._bound = max(self._bound, packer.lower_bound)
        if packer.bin_count < self.bin_count:
            self._accept_bins(packer.assignment)

    def _solve_model(self) -> None:
        from fzn_solver.solver.solve import solve

        model = _model(self._weights, self._capacity, self.lower_bound, self.bin_count)
        if solve(model, _OPTIONS, self._progress) is Status.COMPLETE:
            self._bound = self.bin_count

    def improve(self, deadline: float, keep_going: Callable[[], bool] = lambda: True) -> None:
        """Searches until the optimum is proved, `time.monotonic()` passes the deadline, or
        `keep_going`, which is called many times a second, says no."""

        def wanted() -> bool:
            return (
                self.lower_bound < self.bin_count and time.monotonic() < deadline and keep_going()
            )

        if not wanted():
            return
        # This thread only waits, so neither compiled code nor its first compile delays a stop.
        worker = threading.Thread(target=self._search, name="stow-pack", daemon=True)
        worker.start()
        try:
            while worker.is_alive() and self._failure is None and wanted():
                worker.join(min(_POLL_SECONDS, deadline - time.monotonic()))
        finally:
            self._progress.request_stop()
            worker.join(_GRACE_SECONDS)
        if self._failure is not None:
            raise self._failure

    def result(self) -> PackResult:
        """The best packing so far. Bins with heavier items come first, as do those items."""
        lower_bound = self.lower_bound
        members: dict[int, list[int]] = {}
        for place, bin in enumerate(self._best):
            members.setdefault(bin, []).append(place)
        return PackResult(
            self._tidy(list(members.values())), lower_bound, lower_bound == len(members)
        )

    def _tidy(self, bins: Sequence[list[int]]) -> list[list[int]]:
        """Deals out equal items in their given order, so that like bins follow one another."""
        patterns = sorted(([self._weights[place] for place in bin] for bin in bins), reverse=True)
        waiting: dict[int, list[int]] = {}
        for item, weight in zip(reversed(self._order), reversed(self._weights), strict=True):
            waiting.setdefault(weight, []).append(item)
        return [[waiting[weight].pop() for weight in pattern] for pattern in patterns]


def deadline_after(time_limit: float | None) -> float:
    if time_limit is None:
        return math.inf
    if not (isinstance(time_limit, numbers.Real) and float(time_limit) >= 0):
        raise StowError(f"the time limit is {time_limit!r}, but must be 0 or more seconds")
    return time.monotonic() + time_limit


def pack(
    weights: Iterable[Number], capacity: Number, time_limit: float | None = None
) -> PackResult:
    """Packs the items into as few bins of this capacity as possible.

    Weights may be integers, floats, decimals or fractions, and are scaled exactly. After
    `time_limit` seconds the best packing so far is returned; with none, it runs to a proof.
    Raises `StowError` for a weight that is negative, not a number, or above the capacity.

    >>> pack([4, 8, 2, 6], 10)
    PackResult(bins=[[1, 2], [3, 0]], lower_bound=2, optimal=True)
    """
    deadline = deadline_after(time_limit)
    run = PackingRun(weights, capacity)
    run.improve(deadline)
    return run.result()
