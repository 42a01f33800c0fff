"""Pursues a job's goal and then those that break its ties. It can answer at any moment."""

import threading
import time
from collections.abc import Callable, Iterator
from itertools import islice
from typing import NamedTuple

from fzn_solver.jobs.greedy import greedy_packings, topped_up
from fzn_solver.jobs.job import FAR, Goal, Job, following
from fzn_solver.jobs.plain import PlainSearch
from fzn_solver.jobs.record import Record
from fzn_solver.packer.plain.bulk.batches import Batch, packed_amounts
from fzn_solver.packer.turns import up_to
from fzn_solver.search.progress import Progress

_POLL_SECONDS = 0.05
_GRACE_SECONDS = 0.2
_TIE_WORK = 1_000_000_000  # About a second.


class Outcome(NamedTuple):
    batches: list[Batch] | None
    # For the job's goal and for the next, if there is one. That bound is for the items packed.
    scores: tuple[int, ...]
    bounds: tuple[int, ...]
    is_optimal: bool
    is_final: bool  # More time would change nothing.

    @property
    def is_impossible(self) -> bool:
        return self.bounds[0] >= FAR


def better(old: Outcome, new: Outcome) -> Outcome:
    """The best of two searches of one job."""
    if new.is_final and new.scores[0] <= old.scores[0]:
        return new
    best = new if new.scores <= old.scores else old
    bound = max(old.bounds[0], new.bounds[0])
    is_optimal = best.is_optimal or (best.scores == (bound,) and bound < FAR)
    return Outcome(best.batches, best.scores, (bound, *best.bounds[1:]), is_optimal, new.is_final)


def _needs_proof(first: Job, job: Job) -> bool:
    """If nothing that fits is left out, the cost is what the job is about."""
    is_cost_of_all = job.goal is Goal.COST and first.goal is Goal.VALUE
    return job is first or (is_cost_of_all and job.demands == first.takeable)


class Search:
    """It has a greedy packing, if it finds one, from the moment it is made."""

    def __init__(self, job: Job) -> None:
        self._job = job
        self._records = [Record(job)]
        self._progress = Progress(on_exhausted=self._exhausted)
        self._failure: BaseException | None = None
        self._has_ended = self._is_stopped = False
        if job.goal is Goal.VALUE:
            self._records[0].offer([])
        if self._records[0].bound < FAR:
            self._guess(self._records[0], 1)

    def _exhausted(self) -> None:
        self._failure = MemoryError()

    def _guess(self, record: Record, attempts: int | None = None) -> None:
        for batches in islice(greedy_packings(record.job), attempts):
            record.offer(batches)

    def _following(self, record: Record) -> Record | None:
        if record.batches is None or (job := following(record.job, record.batches)) is None:
            return None
        after = Record(job)
        after.offer(record.batches)
        return after

    def _pursue(self, record: Record, needs_proof: bool) -> Iterator[int]:
        if record.job.is_plain:
            if record is not self._records[0]:
                self._guess(record)
            yield from PlainSearch(record, self._progress, needs_proof).steps()
        else:
            self._guess(record)
            yield 0
            from fzn_solver.jobs.general import improve_general

            yield from improve_general(record)

    def _steps(self) -> Iterator[int]:
        record: Record | None = self._records[0]
        while record is not None:
            needs_proof = _needs_proof(self._job, record.job)
            steps = self._pursue(record, needs_proof)
            for work in (
                () if record.is_settled else steps if needs_proof else up_to(_TIE_WORK, steps)
            ):
                yield work
                if record.is_settled:
                    break
            if record.job.goal is Goal.VALUE and record.batches is not None:
                packed = packed_amounts(record.batches, len(self._job.demands))
                record.offer(topped_up(self._job, record.batches, packed), wins_ties=True)
            if record := self._following(record):
                self._records.append(record)

    def _work(self) -> None:
        try:
            for _ in self._steps():
                if self._is_stopped:
                    return
            self._has_ended = not self._is_stopped
        except BaseException as error:
            self._failure = error

    @property
    def _is_final(self) -> bool:
        first = self._records[0]
        has_ties = self._job.goal is Goal.VALUE or self._job.into is not None
        return self._has_ended or (first.is_settled and (first.batches is None or not has_ties))

    def improve(self, deadline: float, keep_going: Callable[[], bool] = lambda: True) -> None:
        """Searches until it is done, `time.monotonic()` passes the deadline, or `keep_going`,
        which is called many times a second, says no."""

        def wanted() -> bool:
            return not self._is_final and time.monotonic() < deadline and keep_going()

        if not wanted():
            return
        # This thread only waits, so neither compiled code nor its first compile delays a stop.
        worker = threading.Thread(target=self._work, name="stow-pack", daemon=True)
        worker.start()
        try:
            while worker.is_alive() and self._failure is None and wanted():
                worker.join(min(_POLL_SECONDS, deadline - time.monotonic()))
        finally:
            self._is_stopped = True
            self._progress.request_stop()
            worker.join(_GRACE_SECONDS)
        if self._failure is not None:
            raise self._failure

    def standing(self) -> tuple[int, int]:
        """The best score and the bound for the job's own goal."""
        first = self._records[0]
        score = first.score
        return score, min(max(first.bound, first.live_bound()), score)

    def outcome(self) -> Outcome:
        is_final, records = self._is_final, self._records.copy()
        # The search may still be running, so all that follows is read off these batches.
        batches, bounds = records[-1].batches, [max(r.bound, r.live_bound()) for r in records]
        if batches is None:
            return Outcome(None, (FAR,), (bounds[0],), False, is_final)
        jobs = [record.job for record in records[:2]]
        if len(jobs) == 1 and (job := following(self._job, batches)) is not None:
            jobs.append(job)
            bounds.append(Record(job).bound)
        scores = tuple(job.score(batches) for job in jobs)
        bounds = list(map(min, bounds, scores))
        is_optimal = all(
            score == bound or not _needs_proof(self._job, job)
            for job, score, bound in zip(jobs, scores, bounds, strict=True)
        )
        return Outcome(batches, scores, tuple(bounds), is_optimal, is_final)
