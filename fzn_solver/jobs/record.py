"""The best packing of a job and the best bound so far. Only checked packings get in."""

from collections.abc import Callable, Sequence
from math import gcd

from fzn_solver.errors import StowError
from fzn_solver.jobs.job import FAR, Goal, Job, fault, used_stock
from fzn_solver.jobs.volumes import first_bound
from fzn_solver.packer.plain.bulk.batches import Batch


def _step(job: Job) -> int:
    """Every score is a multiple of this."""
    if job.goal is Goal.COST:
        return gcd(*(each.cost for each in job.stock if each.quantity != 0)) or 1
    return gcd(*(job.values if job.goal is Goal.VALUE else job.weights[0])) or 1


def _with_empty_bins(job: Job, batches: Sequence[Batch]) -> list[Batch]:
    """Just as many as a fixed number of bins calls for."""
    filled = [batch for batch in batches if batch.pattern]
    if job.into is not None:
        used = used_stock(filled)
        missing = job.into - used.total()
        for bin_type in sorted(range(len(job.stock)), key=lambda each: job.stock[each].cost):
            if (count := min(missing, job.available(bin_type) - used[bin_type])) > 0:
                filled.append(Batch(count, (), bin_type))
                missing -= count
    return filled


class Record:
    def __init__(self, job: Job) -> None:
        self.job = job
        self.batches: list[Batch] | None = None
        self.score, self.bound = FAR, -FAR
        # A search that cannot pause to raise the bound says here what it has proved.
        self.live_bound: Callable[[], int] = lambda: -FAR
        self._step = _step(job)
        self.raise_bound(first_bound(job))

    @property
    def is_settled(self) -> bool:
        return self.bound >= self.score

    def raise_bound(self, bound: int) -> None:
        """Takes a proof about the packings that score below the best. FAR says there are none."""
        self.bound = max(self.bound, min(bound + -bound % self._step, self.score))

    def offer(self, batches: Sequence[Batch], wins_ties: bool = False) -> None:
        batches = _with_empty_bins(self.job, batches)
        if (score := self.job.score(batches)) < self.score + wins_ties:
            if reason := fault(self.job, batches):
                raise StowError(f"internal error: a packing failed its check: {reason}")
            self.batches, self.score = batches, score
