"""Evens out a fixed number of bins by trading pieces between two at a time.

Each side offers a sample of its pieces. Matching the sums of their subsets, as Horowitz and Sahni
(1974) do, finds among millions of trades the one that comes closest to halving the difference.
"""

from bisect import insort
from collections.abc import Iterator
from random import Random
from typing import NamedTuple

import numpy as np

from fzn_solver.jobs.job import Goal, Job
from fzn_solver.jobs.record import Record
from fzn_solver.native.types import Ints, ints
from fzn_solver.packer.plain.bulk.batches import Batch, summed
from fzn_solver.packer.problem import Amounts

_SAMPLES = (7, 10, 13)  # Larger after each third of the patience.
_TRADE_WORK = 200_000
_SUBSET_WORK = 150
_MOST_PATIENCE = 300


class _Run(NamedTuple):
    load: int
    batch: Batch


def _offer(job: Job, own: Amounts, other: Amounts, size: int, random: Random) -> list[int]:
    """Kinds of pieces that may go to the other bin, whatever leaves that."""
    if job.apart:
        barred = {label for kind, _ in other for label in job.labels.get(kind, ())}
        own = tuple(pair for pair in own if barred.isdisjoint(job.labels.get(pair[0], ())))
    kinds = random.sample(own, min(len(own), size))
    spare = [kind for kind, copies in kinds for _ in range(min(copies - 1, size))]
    return [kind for kind, _ in kinds] + random.sample(spare, min(len(spare), size - len(kinds)))


def _subset_loads(job: Job, kinds: list[int]) -> Ints:
    """By resource and subset, where the bits of a subset's number are its pieces."""
    loads = np.zeros((len(job.weights), 1 << len(kinds)), np.int64)
    for bit, kind in enumerate(kinds):
        weights = ints([by_kind[kind] for by_kind in job.weights])[:, None]
        np.add(loads[:, : 1 << bit], weights, out=loads[:, 1 << bit : 2 << bit])
    return loads


def _rooms(job: Job, batch: Batch) -> Ints:
    return (ints(job.stock[batch.bin_type].sizes) - job.loads(batch.pattern))[:, None]


def _trade(job: Job, heavy: _Run, light: _Run, size: int, random: Random) -> list[_Run] | None:
    """The runs that replace the two, if a trade brings them closer."""
    gap, first, second = heavy.load - light.load, heavy.batch, light.batch
    given = _offer(job, first.pattern, second.pattern, size, random)
    taken = _offer(job, second.pattern, first.pattern, size, random)
    out, back = _subset_loads(job, given), _subset_loads(job, taken)
    order = np.argsort(back[0], kind="stable")
    places = np.searchsorted(back[0, order], out[0] - gap // 2)
    backs = order[np.concatenate([places - 1, places]).clip(0, len(order) - 1)]
    moved = np.tile(out, 2) - back[:, backs]
    fits = np.logical_and.reduce((moved <= _rooms(job, second)) & (-moved <= _rooms(job, first)))
    gaps = np.where(fits, np.abs(gap - 2 * moved[0]), gap)
    if gaps[best := int(gaps.argmin())] >= gap:
        return None
    change = [(kind, -1) for bit, kind in enumerate(given) if best >> bit & 1]
    change += [(kind, 1) for bit, kind in enumerate(taken) if backs[best] >> bit & 1]
    count, runs = min(first.repeats, second.repeats), []
    for (load, batch), sign in ((heavy, 1), (light, -1)):
        pattern = summed([*batch.pattern, *((kind, sign * step) for kind, step in change)])
        runs.append(_Run(load - sign * int(moved[0, best]), Batch(count, pattern, batch.bin_type)))
        if batch.repeats > count:
            runs.append(_Run(load, batch._replace(repeats=batch.repeats - count)))
    return runs


def even_out(record: Record) -> Iterator[int]:
    """Works on the bin that sets the score, until no partner has helped for a while."""
    job, random = record.job, Random(0)
    runs = sorted(_Run(job.loads(each.pattern)[0], each) for each in record.batches or ())
    is_peak, failures, trades = job.goal is Goal.PEAK, 0, 0
    while len(runs) > 1 and (runs[-1].load if is_peak else -runs[0].load) > record.bound:
        patience = min(10 * len(runs), _MOST_PATIENCE)
        if failures >= patience:
            break
        partner = random.randrange(len(runs) - 1) if failures else 0
        light, heavy = (partner, len(runs) - 1) if is_peak else (0, len(runs) - 1 - partner)
        size = _SAMPLES[failures * len(_SAMPLES) // patience]
        if traded := _trade(job, runs[heavy], runs[light], size, random):
            del runs[heavy], runs[light]
            for run in traded:
                insort(runs, run)
            if (trades := trades + 1) >= len(runs):
                record.offer([run.batch for run in runs])
                trades = 0
        failures = 0 if traded else failures + 1
        yield _TRADE_WORK + (_SUBSET_WORK << size)
    if runs:
        record.offer([run.batch for run in runs])
    yield 0
