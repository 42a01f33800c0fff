"""Improves any job with the general packer.

That packer lists every bin. With large demands it therefore first gets only what is left once
most pieces are placed in bulk, as the linear program suggests or evenly over a fixed set of bins.
"""

from collections.abc import Generator, Iterator
from dataclasses import replace
from itertools import chain

from fzn_solver.jobs.description import Description
from fzn_solver.jobs.greedy import greedy_packings
from fzn_solver.jobs.job import FAR, Goal, Job, used_stock
from fzn_solver.jobs.record import Record
from fzn_solver.packer.instance import Instance
from fzn_solver.packer.node import root_node
from fzn_solver.packer.packer import Packer
from fzn_solver.packer.patterns.master import MOST_ROWS, Master
from fzn_solver.packer.plain.bulk.batches import (
    Batch,
    bin_count,
    packed_amounts,
    summed,
    within_demands,
)
from fzn_solver.packer.turns import take_turns, up_to

_FEWEST_BULK_PIECES = 2000
_FEWEST_BULK_COPIES = 8  # Of a kind, on average.
_MOST_LISTED_BINS = 2_000_000
_MOST_KINDS = 200_000
_MOST_COPIES = 1_000_000  # In a bin. The packer lists the pieces of a pattern too.
_FIRST_ALLOWANCE = 200_000_000


def _is_listable(job: Job, record: Record) -> bool:
    bins = sum(job.demands) if record.batches is None else bin_count(record.batches)
    if bins > _MOST_LISTED_BINS or len(job.demands) > _MOST_KINDS:
        return False
    return sum(job.demands) <= _MOST_COPIES * (job.into or bins or 1)


def _run_packer(record: Record) -> Iterator[int]:
    if record.is_settled or not _is_listable(record.job, record):
        return
    description = Description(record.job, record.bound, record.score - 1)
    packer = Packer(description.problem)
    steps = packer.steps()
    while not record.is_settled:
        packer.lower_ceiling(record.score)
        step = next(steps, None)
        if packer.cost < record.score and (packing := packer.packing) is not None:
            record.offer(description.batches_of(packing.bins))
        record.raise_bound(packer.bound)
        yield step or 0
        if step is None:
            return


def _relax(record: Record) -> Generator[int, None, list[Batch]]:
    """Raises the bound to the linear program's, and returns the whole bins of its solution."""
    description = Description(record.job, record.bound, record.score)
    instance = Instance(description.problem)
    instance.ceiling = record.score
    master = Master(instance)
    steps = master.relax(root_node(instance))
    while True:
        try:
            work = next(steps)
        except StopIteration as end:
            relaxed = end.value
            break
        record.raise_bound(master.bound)
        yield work
    record.raise_bound(FAR if relaxed is None else master.bound)
    yield 0
    if relaxed is None:
        return []
    bins = zip(master.bins_of(relaxed), relaxed.amounts.tolist(), strict=False)
    return [description.batch_of(each, int(amount)) for each, amount in bins]


def _solve_part(job: Job, enough: int, allowance: int) -> Generator[int, None, list[Batch] | None]:
    """The best packing within the allowance, or the first that scores low enough."""
    part = Record(job)
    if job.goal is Goal.VALUE or job.takeable == job.demands:
        for batches in greedy_packings(job):
            part.offer(batches)
        for work in up_to(allowance, _run_packer(part)):
            yield work
            if part.score <= enough:
                break
    return part.batches


def _complete(record: Record, kept: list[Batch], allowance: int) -> Iterator[int]:
    job, used = record.job, used_stock(kept)
    packed = packed_amounts(kept, len(job.demands))
    stock = [each._replace(quantity=job.available(n) - used[n]) for n, each in enumerate(job.stock)]
    rest = replace(
        job,
        demands=list(map(int.__sub__, job.demands, packed)),
        stock=tuple(stock),
        into=job.into and job.into - used.total(),
    )
    if rest.into != 0:
        found = yield from _solve_part(rest, record.bound - job.score(kept), allowance)
        if found is not None:
            record.offer(kept + found)
    yield 0


def _round(record: Record, whole: list[Batch], turn: int) -> Iterator[int]:
    """Each turn opens more of the program's bins again, and has more patience."""
    kept = [each._replace(repeats=max(each.repeats + 1 - (1 << turn), 0)) for each in whole]
    if kept := within_demands(kept, record.job.demands):
        yield from _complete(record, kept, _FIRST_ALLOWANCE << turn)


def _level(record: Record, turn: int) -> Iterator[int]:
    """All bins get the same share of each kind, but for a few pieces."""
    job = record.job
    assert job.into is not None
    shares = [max(demand // job.into - (1 << turn), 0) for demand in job.demands]
    base = summed(enumerate(shares))
    loads = job.loads(base)
    stock = [each._replace(sizes=tuple(map(int.__sub__, each.sizes, loads))) for each in job.stock]
    if base and all(min(each.sizes) >= 0 for each in stock if each.quantity != 0):
        demands = [demand - job.into * n for demand, n in zip(job.demands, shares, strict=True)]
        rest = replace(job, demands=demands, stock=tuple(stock))
        enough = record.bound - job.score([Batch(1, base)])
        if found := (yield from _solve_part(rest, enough, _FIRST_ALLOWANCE << turn)):
            record.offer([each._replace(pattern=summed(each.pattern + base)) for each in found])
        yield 0


def improve_general(record: Record) -> Iterator[int]:
    job, pieces = record.job, sum(record.job.demands)
    is_bulk = pieces >= max(_FEWEST_BULK_PIECES, _FEWEST_BULK_COPIES * len(job.demands))
    turns: Iterator[Iterator[int]] = iter(())
    if is_bulk and job.goal in (Goal.PEAK, Goal.TROUGH):
        turns = (_level(record, turn) for turn in range(4))
    elif is_bulk and len(job.demands) + 2 * len(job.stock) < MOST_ROWS:
        whole = yield from _relax(record)
        turns = (_round(record, whole, turn) for turn in range(8))
    yield from next(turns, ())
    yield from take_turns((1.0, _run_packer(record)), (1.0, chain.from_iterable(turns)))
