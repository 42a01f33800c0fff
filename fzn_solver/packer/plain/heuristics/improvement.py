"""Runs the heuristics for plain bin packing in short steps, each of which yields its work."""

from collections.abc import Iterator

from fzn_solver.native.types import Ints
from fzn_solver.packer.plain.heuristics.exchange import exchange, start_exchange
from fzn_solver.packer.plain.heuristics.record import Record
from fzn_solver.packer.plain.heuristics.slack import fill_bins, start_filling

STEP_WORK = 2_000_000
_FILLING_NODES = 1000
_MOST_FILLING_WORK = 200_000_000  # Each bin takes a pass over the items.
_FIRST_PATIENCE = 4_000_000
_PATIENCE_BY_ITEM = 4000


def fill_tightly(record: Record) -> Iterator[int]:
    if len(record.weights) * record.bin_count > _MOST_FILLING_WORK:
        return
    filling = start_filling(record.weights, record.capacity, _FILLING_NODES)
    while filling.left:
        work = fill_bins(filling, STEP_WORK)
        if not filling.left:
            record.offer(filling.assignment)
        yield work


def _attempt(record: Record, attempt: int, patience: int, stream: Ints) -> Iterator[int]:
    """Tries to save one bin, until patience runs out or some other method has done it."""
    goal = record.bin_count - 1
    search = start_exchange(
        record.weights, record.capacity, record.assignment, goal, attempt, stream
    )
    setup = 100_000 + 100 * len(record.weights)
    while patience > 0 and record.bin_count > goal:
        if exchange(search, min(patience, STEP_WORK)):
            record.offer(search.bins)
        patience -= search.work
        yield search.work + setup
        setup = 0


def search_locally(record: Record, stream: Ints, allowance: int) -> Iterator[int]:
    """Saves bin after bin within an allowance of work, restarting with ever more patience."""
    patience = _FIRST_PATIENCE + _PATIENCE_BY_ITEM * len(record.weights)
    attempt = 0
    while allowance > 0 and not record.is_settled and record.bin_count > 2:
        before = record.bin_count
        for work in _attempt(record, attempt, min(patience, allowance), stream):
            allowance -= work
            yield work
        if record.bin_count == before:
            attempt += 1
            patience += patience // 4
