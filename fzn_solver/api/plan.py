"""Deals a user's rows out to the bins of a packing, in their order within each lot."""

import gc
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from fzn_solver.api.order import Group, Order
from fzn_solver.errors import StowError
from fzn_solver.native.types import Ints, ints
from fzn_solver.packer.plain.bulk.batches import Batch, bin_count
from fzn_solver.packer.problem import Amounts

MOST_LISTED_PIECES = 50_000_000


class Pattern(NamedTuple):
    """Bins with the same contents."""

    repeats: int
    items: dict[int, int]  # By the index of an item, how many of it are in each of these bins.
    bin_type: int


@contextmanager
def without_collector() -> Iterator[None]:
    """Making a million small lists otherwise spends most of its time on looking for cycles."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def _of_lots(group: Group, batches: Sequence[Batch]) -> list[Batch]:
    """Type by type. Bins with heavier items come first, as do those items."""
    repeats: dict[tuple[int, Amounts], int] = {}
    for count, pattern, bin_type in batches:
        if group.members is None:
            pattern = tuple([(-group.lots[kind], copies) for kind, copies in pattern])
        else:
            entries = ((-lot, n * k) for kind, k in pattern for lot, n in group.members[kind])
            pattern = tuple(sorted(entries, reverse=True))
        repeats[-bin_type, pattern] = repeats.get((-bin_type, pattern), 0) + count
    return [
        Batch(count, tuple([(-lot, copies) for lot, copies in pattern]), -bin_type)
        for (bin_type, pattern), count in sorted(repeats.items(), reverse=True)
    ]


def _ranges(starts: Ints, lengths: Ints) -> Ints:
    """The ranges from these starts, one after another."""
    return np.arange(lengths.sum()) + np.repeat(starts - lengths.cumsum() + lengths, lengths)


class Plan:
    """An item's number is its row, or with `counts_pieces` its place among all the pieces."""

    def __init__(
        self, order: Order, packings: Sequence[Sequence[Batch]], counts_pieces: bool
    ) -> None:
        self._rows, self._starts, self._first_pieces = order.rows, order.starts, order.first_pieces
        self._quantities = order.request.quantities
        self._lots = [group.lots for group in order.groups]
        self._counts_pieces = counts_pieces
        self.batches = list(map(_of_lots, order.groups, packings))  # By group.

    @cached_property
    def _numbers(self) -> Ints:
        """Of the pieces, lot by lot."""
        if (count := self._first_pieces[-1]) > MOST_LISTED_PIECES:
            raise StowError(f"{count:,} items are too many to list one by one: use the patterns")
        quantities = self._quantities[self._rows]
        if not self._counts_pieces:
            return np.repeat(self._rows, quantities)
        return _ranges((self._quantities.cumsum() - self._quantities)[self._rows], quantities)

    @cached_property
    def _packed(self) -> Ints:
        packed = [0] * (len(self._starts) - 1)
        for repeats, pattern, _ in (batch for batches in self.batches for batch in batches):
            for lot, copies in pattern:
                packed[lot] += repeats * copies
        return ints(packed)

    @cached_property
    def bins(self) -> list[list[list[int]]]:
        """By group and bin, the numbers of the items."""
        numbers, batches = self._numbers, [batch for each in self.batches for batch in each]
        lots, copies = ints([pair for each in batches for pair in each.pattern]).reshape(-1, 2).T
        sizes = ints([sum([n for _, n in each.pattern]) for each in batches])
        repeats = ints([each.repeats for each in batches])
        lengths = np.repeat(sizes, repeats)
        lots = np.repeat(lots.astype(np.min_scalar_type(len(self._starts))), copies)
        places = lots[_ranges(np.repeat(sizes.cumsum() - sizes, repeats), lengths)]
        dealt = np.empty(len(places), np.int64)
        taken = _ranges(self._first_pieces[:-1], self._packed)
        dealt[np.argsort(places, kind="stable")] = numbers[taken]
        flat = dealt.tolist()
        with without_collector():
            bins = [flat[start:end] for start, end in pairwise([0, *lengths.cumsum().tolist()])]
        ends = accumulate(map(bin_count, self.batches), initial=0)
        return [bins[start:end] for start, end in pairwise(ends)]

    def left_out(self, group: int) -> list[int]:
        lots = self._lots[group]
        starts = self._first_pieces[lots.start : lots.stop] + self._packed[lots.start : lots.stop]
        lengths = self._first_pieces[lots.start + 1 : lots.stop + 1] - starts
        return sorted(self._numbers[_ranges(starts, lengths)].tolist()) if lengths.any() else []

    def _queues(self, group: int, keys: Ints | None) -> dict[int, list[list[int]]]:
        """By lot, [row, pieces] from last to first. Neighbours with one key count as one row."""
        lots = self._lots[group]
        starts = self._starts[lots.start : lots.stop + 1]
        rows, starts = self._rows[starts[0] : starts[-1]], starts - starts[0]
        is_first = np.diff(rows if keys is None else keys[rows], prepend=-1) != 0
        is_first[starts[:-1]] = True
        firsts = np.flatnonzero(is_first)
        pieces = np.add.reduceat(self._quantities[rows], firsts)
        with without_collector():
            runs = np.stack([rows[firsts], pieces], 1).tolist()
        ends = pairwise(np.searchsorted(firsts, starts).tolist())
        return {lot: runs[start:end][::-1] for lot, (start, end) in zip(lots, ends, strict=True)}

    def dealing(
        self, group: int, keys: Ints | None = None, left_out: dict[int, int] | None = None
    ) -> Iterator[Pattern]:
        """The bins in the order of `bins`. At the end, `left_out` gets the pieces left by row."""
        queues = self._queues(group, keys)
        for left, pattern, bin_type in self.batches[group]:
            while left:
                whole = min([left, *[queues[lot][-1][1] // copies for lot, copies in pattern]])
                repeats, items = max(whole, 1), {}
                for lot, copies in pattern:
                    queue = queues[lot]
                    while copies:
                        head = queue[-1]
                        items[head[0]] = taken = min(copies, head[1])
                        copies -= taken
                        head[1] -= repeats * taken
                        if not head[1]:
                            queue.pop()
                yield Pattern(repeats, items, bin_type)
                left -= repeats
        if left_out is not None:
            left_out.update(sorted((row, n) for queue in queues.values() for row, n in queue))
