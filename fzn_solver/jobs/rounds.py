"""Searches many separate jobs, in this process or on an executor.

Every job has a greedy packing here before any is sent away, so none can be lost. The open ones
then get a slice of time each, in rounds with ever longer slices: a hard job starves no other. A
search repeats exactly, so one that ends gives the same packing wherever and whenever it ran.
"""

import math
import time
from collections.abc import Callable, Sequence
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future, wait
from functools import partial
from typing import NamedTuple

from fzn_solver.jobs.job import FAR, Job
from fzn_solver.jobs.search import Outcome, Search, better

_FIRST_SLICE_SECONDS = 2.0
_SHORTEST_SLICE_SECONDS = 0.05
_GROWTH = 4
_POLL_SECONDS = 0.05
_MOST_IN_A_TASK = 32
_TASKS_BY_WORKER = 8


def never() -> bool:
    return False


class Workers(NamedTuple):
    executor: Executor
    size: Callable[[], int]
    # A task asks `is_stopped`, which travels with it, and `stop` makes that true.
    is_stopped: Callable[[], bool] = never
    stop: Callable[[], object] = never
    grace_seconds: float = 0.3  # How long stopped tasks have to hand in what they found.
    failures: tuple[type[BaseException], ...] = ()  # What a task raises if its worker is lost.


def search_each(
    jobs: Sequence[Job], seconds: float, end: float, is_stopped: Callable[[], bool]
) -> list[Outcome]:
    """The task that a worker runs. `end` is by `time.time()`; the jobs left then are dropped."""
    outcomes = []
    for job in jobs:
        if time.time() >= end or is_stopped():
            break
        search = Search(job)
        search.improve(time.monotonic() + min(seconds, end - time.time()), lambda: not is_stopped())
        outcomes.append(search.outcome())
    return outcomes


class Rounds:
    def __init__(self, jobs: Sequence[Job]) -> None:
        self._jobs = jobs
        searches = map(Search, jobs)
        # One job alone is searched without a break, and shows its progress.
        self.only = next(searches) if len(jobs) == 1 else None
        self._outcomes = [search.outcome() for search in searches]
        self.finished = sum(outcome.is_final for outcome in self._outcomes)
        self.has_lost_workers = False

    def outcomes(self) -> list[Outcome]:
        return [self.only.outcome()] if self.only else self._outcomes

    def unpacked(self) -> list[int]:
        """The jobs that have no packing yet."""
        if self.only:
            return [0] * (self.only.standing()[0] >= FAR)
        return [number for number, each in enumerate(self._outcomes) if each.batches is None]

    def _take(self, numbers: Sequence[int], outcomes: Sequence[Outcome]) -> None:
        for number, outcome in zip(numbers, outcomes, strict=False):
            self._outcomes[number] = better(self._outcomes[number], outcome)
            self.finished += outcome.is_final

    def improve(
        self, deadline: float, keep_going: Callable[[], bool], workers: Workers | None = None
    ) -> None:
        """Until all are done or one is impossible, or as `Search.improve`."""
        if self.only and workers is None:
            return self.only.improve(deadline, keep_going)
        if self.only:
            self._outcomes, self.only = self.outcomes(), None

        def wanted() -> bool:
            return time.monotonic() < deadline and keep_going()

        end, longest = time.time() + deadline - time.monotonic(), _FIRST_SLICE_SECONDS
        while wanted() and not any(outcome.is_impossible for outcome in self._outcomes):
            pending = [n for n, outcome in enumerate(self._outcomes) if not outcome.is_final]
            if not pending:
                return
            workers = None if self.has_lost_workers else workers
            size = max(workers.size(), 1) if workers else 1
            share = (deadline - time.monotonic()) / math.ceil(len(pending) / size)
            # A slice that left no time for a longer one takes it all.
            is_last = share < _GROWTH * longest or (len(pending) == 1 and workers is None)
            seconds = max(share, _SHORTEST_SLICE_SECONDS) if is_last else longest
            if workers:
                self._send(pending, (seconds, end), wanted, workers)
            else:
                for number in pending:
                    found = search_each([self._jobs[number]], seconds, end, lambda: not wanted())
                    self._take([number], found)
            if not (workers and self.has_lost_workers):
                longest *= _GROWTH

    def _send(
        self,
        pending: list[int],
        times: tuple[float, float],
        wanted: Callable[[], bool],
        workers: Workers,
    ) -> None:
        length = len(pending) // (_TASKS_BY_WORKER * max(workers.size(), 1))
        length = min(max(length, 1), _MOST_IN_A_TASK)
        failures: tuple[type[BaseException], ...] = (
            BrokenExecutor,
            CancelledError,
            *workers.failures,
        )
        tasks: dict[Future[list[Outcome]], list[int]] = {}

        def collect(seconds: float) -> None:
            for future in wait(tasks, seconds).done:
                numbers = tasks.pop(future)
                try:
                    self._take(numbers, future.result())
                except failures:
                    self.has_lost_workers = True

        try:
            for start in range(0, len(pending), length):
                numbers = pending[start : start + length]
                jobs = [self._jobs[number] for number in numbers]
                # As one object, so that Dask does not take the arguments apart.
                task = partial(search_each, jobs, *times, workers.is_stopped)
                try:
                    future = workers.executor.submit(task)
                except failures:
                    self.has_lost_workers = True
                    break
                tasks[future] = numbers
            while tasks and wanted():
                collect(_POLL_SECONDS)
            if tasks:
                workers.stop()
                collect(workers.grace_seconds)
        finally:
            for future in tasks:
                future.cancel()
