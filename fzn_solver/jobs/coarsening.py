"""A job with fewer kinds, by rounding weights up to a grid. Its packings hold for the real job."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

from fzn_solver.jobs.job import Job
from fzn_solver.packer.plain.bulk.batches import Batch, summed


class Coarsening:
    """For a job with no values and no sets to keep apart."""

    def __init__(self, job: Job, most_kinds: int) -> None:
        self._demands, firsts = job.demands, job.weights[0]
        step = (firsts[0] - firsts[-1]) // (most_kinds - 1) + 1
        kinds = (kind for kind, demand in enumerate(job.demands) if demand)
        self._members = [list(own) for _, own in groupby(kinds, lambda k: -firsts[k] // step)]
        self.job = replace(
            job,
            weights=tuple(
                [max(each[k] for k in own) for own in self._members] for each in job.weights
            ),
            demands=[sum(job.demands[kind] for kind in own) for own in self._members],
        )

    def original(self, batches: Sequence[Batch]) -> list[Batch]:
        queues, left, found = [own.copy() for own in self._members], self._demands.copy(), []
        for repeats, pattern, bin_type in batches:
            while repeats:
                count = max(min(repeats, *(left[queues[at][-1]] // n for at, n in pattern)), 1)
                entries = []
                for at, copies in pattern:
                    while copies:
                        kind = queues[at][-1]
                        entries.append((kind, taken := min(copies, left[kind])))
                        copies -= taken
                        left[kind] -= count * taken
                        if not left[kind]:
                            queues[at].pop()
                found.append(Batch(count, summed(entries), bin_type))
                repeats -= count
        return found
