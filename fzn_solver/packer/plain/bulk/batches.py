"""A packing as batches of equal bins, and the two heuristics that build one."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Generator, Iterable, Sequence
from heapq import heappop, heappush
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fzn_solver.native.types import Ints
from fzn_solver.packer.problem import Amounts, amounts

_SHIFT_WORK = 200


class Batch(NamedTuple):
    repeats: int
    pattern: Amounts  # (kind, copies)
    bin_type: int = 0


def summed(entries: Iterable[tuple[int, int]]) -> Amounts:
    """A pattern from entries in any order, where those of one kind add up."""
    copies: dict[int, int] = {}
    for kind, count in entries:
        copies[kind] = copies.get(kind, 0) + count
    return amounts(copies)


def bin_count(batches: Iterable[Batch]) -> int:
    return sum(batch.repeats for batch in batches)


def packed_amounts(batches: Iterable[Batch], kind_count: int) -> list[int]:
    packed = [0] * kind_count
    for repeats, pattern, _ in batches:
        for kind, copies in pattern:
            packed[kind] += repeats * copies
    return packed


def batches_of(assignment: Ints, kinds: Ints) -> list[Batch]:
    """From the bin and the kind of each piece."""
    width = int(kinds.max(initial=0)) + 1
    cells, copies = np.unique(assignment * width + kinds, return_counts=True)
    entries = list(zip((cells % width).tolist(), copies.tolist(), strict=True))
    starts = np.flatnonzero(np.diff(cells // width, prepend=-1, append=-1)).tolist()
    patterns = Counter(tuple(entries[a:b]) for a, b in pairwise(starts))
    return [Batch(repeats, pattern) for pattern, repeats in patterns.items()]


def within_demands(batches: Iterable[Batch], demands: Sequence[int]) -> list[Batch]:
    """The same bins, less the pieces that exceed a demand."""
    left, kept = list(demands), []
    for repeats, pattern, bin_type in batches:
        while repeats and (pattern := tuple((k, min(n, left[k])) for k, n in pattern if left[k])):
            taken = min(repeats, *(left[kind] // copies for kind, copies in pattern))
            kept.append(Batch(taken, pattern, bin_type))
            repeats -= taken
            for kind, copies in pattern:
                left[kind] -= taken * copies
    return kept


def fit_best(weights: Sequence[int], demands: Sequence[int], capacity: int) -> list[Batch]:
    """The bins of best-fit decreasing, for kinds that come heaviest first."""
    # Runs of equal bins, as (room, first bin, how many, pattern). Those that wait for a lighter
    # kind have their room negated.
    roomy: list[tuple[int, int, int, list[tuple[int, int]]]] = [(capacity, 0, sum(demands), [])]
    waiting = roomy[:0]
    for kind, (weight, left) in enumerate(zip(weights, demands, strict=True)):
        while waiting and -waiting[0][0] >= weight:
            shortage, first, count, pattern = heappop(waiting)
            heappush(roomy, (-shortage, first, count, pattern))
        while left:
            room, first, count, pattern = heappop(roomy)
            copies = min(left, room // weight) if weight else left
            if (taken := left // copies) < count:
                heappush(roomy, (room, first + taken, count - taken, pattern.copy()))
                count = taken
            pattern.append((kind, copies))
            left -= count * copies
            room -= copies * weight
            heappush(waiting, (-room, first, count, pattern))
    return [Batch(count, tuple(pattern)) for _, _, count, pattern in roomy + waiting if pattern]


def fill_exactly(
    weights: Sequence[int], demands: Sequence[int], capacity: int
) -> Generator[int, None, list[Batch]]:
    """Repeats, while its pieces last, the fullest bin that holds the heaviest piece left.

    Of the fullest it takes one whose lightest piece is heaviest, which saves the light pieces
    for the last gaps. Weights are positive. The bits of an integer are the sums within reach.
    """
    left, batches = list(demands), []
    kinds = [kind for kind, demand in enumerate(demands) if demand]
    while kinds:
        lead = kinds[0]
        room = capacity - weights[lead]
        reach, mask, lots = 1, (2 << room) - 1, []
        for kind in kinds[bisect_left(kinds, -room, key=lambda kind: -weights[kind]) :]:
            spare, copies = min(left[kind] - (kind == lead), room // weights[kind]), 1
            while spare:
                lots.append((kind, copies, reach))
                reach |= reach << copies * weights[kind] & mask
                spare -= copies
                copies = min(2 * copies, spare)
            if reach >> room:
                break
        total, pattern = reach.bit_length() - 1, Counter({lead: 1})
        for kind, copies, before in reversed(lots):
            if not before >> total & 1:
                pattern[kind] += copies
                total -= copies * weights[kind]
        repeats = min(left[kind] // copies for kind, copies in pattern.items())
        batches.append(Batch(repeats, tuple(sorted(pattern.items()))))
        for kind, copies in pattern.items():
            left[kind] -= repeats * copies
            if not left[kind]:
                kinds.remove(kind)
        yield (len(lots) + 20) * (_SHIFT_WORK + room // 16)
    return batches
