"""Improves any job with the general packer.

That packer lists every bin. With large demands it therefore first gets only what is left once
most pieces are placed in bulk, as the linear program suggests.
"""

from collections.abc import Generator, Iterator
from dataclasses import replace
from itertools import chain

from fzn_solver.jobs.coarsening import Coarsening
from fzn_solver.jobs.description import Description
from fzn_solver.jobs.greedy import greedy_packings, in_cheapest_bins
from fzn_solver.jobs.job import Goal, Job, Stock, used_stock
from fzn_solver.jobs.knapsack import most_valuable
from fzn_solver.jobs.levelling import even_out
from fzn_solver.jobs.plain import PlainSearch
from fzn_solver.jobs.program import Program
from fzn_solver.jobs.record import Record
from fzn_solver.jobs.volumes import most_room
from fzn_solver.packer.packer import Packer
from fzn_solver.packer.patterns.master import MOST_ROWS
from fzn_solver.packer.plain.bulk.batches import (
    Batch,
    bin_count,
    packed_amounts,
    within_demands,
)
from fzn_solver.packer.turns import take_turns, up_to
from fzn_solver.search.progress import Progress

_FEWEST_BULK_PIECES = 2000
_FEWEST_BULK_COPIES = 8  # Of a kind, on average.
_MOST_LISTED_BINS = 2_000_000
_MOST_KINDS = 200_000
_MOST_COPIES = 100_000
_FIRST_ALLOWANCE = 200_000_000
_WIDE_ALLOWANCE = 3_000_000_000
_MOST_NODES = 500
_MOST_TURNS = 8
_GRIDS = (130, 520, 1100)  # The most kinds in each.


def _has_short_patterns(job: Job) -> bool:
    """The packer lists the pieces of a pattern one by one."""
    if sum(job.demands) <= _MOST_COPIES:
        return True
    kinds, types = range(len(job.demands)), range(len(job.stock))
    return all(job.copies(kind, each) <= _MOST_COPIES for kind in kinds for each in types)


def _is_listable(job: Job, record: Record) -> bool:
    bins = job.into or (sum(job.demands) if record.batches is None else bin_count(record.batches))
    is_small = bins <= _MOST_LISTED_BINS and len(job.demands) <= _MOST_KINDS
    return is_small and _has_short_patterns(job)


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


def _branch(record: Record, program: Program) -> Iterator[int]:
    """Rounds the solutions that buy whole bins. Only then does it list every bin."""
    for _ in range(_MOST_NODES):
        if program.is_over:
            break
        whole, is_split = yield from program.step()
        if not is_split:
            yield from _round(record, whole, 0)
    yield from _run_packer(record)


def _in_bulk(record: Record) -> Iterator[int]:
    program = Program(record)
    whole, _ = yield from program.step()
    yield from _round(record, whole, 0)
    rounds = chain.from_iterable(_round(record, whole, turn) for turn in range(1, _MOST_TURNS))
    yield from take_turns((1.0, _branch(record, program)), (2.0, rounds))


def _pool(record: Record) -> Iterator[int]:
    """Chooses as if all bins were one, which is a bound, and then tries to pack that choice."""
    job = record.job
    for resource, weights in enumerate(job.weights):
        room = most_room(job, resource)
        taken, is_best = yield from most_valuable(weights, job.values, job.takeable, room)
        if is_best:
            record.raise_bound(-sum(map(int.__mul__, taken, job.values)))
        yield 0
        if -sum(map(int.__mul__, taken, job.values)) <= record.bound:
            stock = tuple(each._replace(cost=0) for each in job.stock)
            chosen = replace(job, goal=Goal.COST, demands=taken, stock=stock)
            record.offer((yield from _solve_part(chosen, 0, _FIRST_ALLOWANCE // 4)) or [])
            yield 0


def _as_if_plain(record: Record) -> Iterator[int]:
    """Packs into bins of the best buy, and then moves light loads to cheaper ones."""
    job = record.job
    bin_type = min(
        (n for n, each in enumerate(job.stock) if each.quantity != 0),
        key=lambda n: (job.stock[n].cost / max(job.stock[n].sizes[0], 1), -job.stock[n].sizes[0]),
    )
    if (size := job.stock[bin_type].sizes[0]) >= job.weights[0][0]:
        plain = Record(Job(Goal.COST, job.weights, job.demands, (Stock((size,), 1, None),)))
        plain.offer(next(greedy_packings(plain.job)))
        yield from up_to(_WIDE_ALLOWANCE, PlainSearch(plain, Progress(), may_block=False).steps())
        batches = [each._replace(bin_type=bin_type) for each in plain.batches or ()]
        if bin_count(batches) <= job.available(bin_type):
            record.offer(in_cheapest_bins(job, batches))
        yield 0


def _on_grids(record: Record) -> Iterator[int]:
    for most_kinds in _GRIDS:
        coarsening = Coarsening(record.job, most_kinds)
        part = Record(job := coarsening.job)
        if job.takeable == job.demands and _has_short_patterns(job):
            for batches in greedy_packings(job):
                part.offer(batches)
            whole, _ = yield from Program(part).step()
            yield from _round(part, whole, 0)
            if part.batches is not None:
                record.offer(in_cheapest_bins(record.job, coarsening.original(part.batches)))
            yield 0


def _guess_widely(record: Record) -> Iterator[int]:
    """For more kinds than the linear program takes."""
    job = record.job
    if len(job.weights) == 1:
        yield from _as_if_plain(record)
    if all(len(set(others)) == 1 for others in job.weights[1:]):
        yield from _on_grids(record)


def improve_general(record: Record) -> Iterator[int]:
    job, pieces = record.job, sum(record.job.demands)
    is_bulk = pieces >= max(_FEWEST_BULK_PIECES, _FEWEST_BULK_COPIES * len(job.demands))
    suits_program = len(job.demands) + 2 * len(job.stock) < MOST_ROWS
    if job.goal is Goal.VALUE:
        yield from _pool(record)
    if job.goal in (Goal.PEAK, Goal.TROUGH):
        yield from even_out(record)
    elif suits_program and is_bulk and _has_short_patterns(job):
        yield from _in_bulk(record)
        return
    elif not suits_program and job.goal is Goal.COST and job.into is None and not job.apart:
        yield from _guess_widely(record)
    yield from _run_packer(record)
