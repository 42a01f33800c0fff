"""The most value in one bin with one resource, by an expanding core (Pisinger 1997).

It starts from the pieces of best value for their weight, and decides one after another on those
around the first that does not fit. It keeps the undominated choices that could still gain.
"""

from collections.abc import Generator, Sequence
from itertools import zip_longest

import numpy as np

from fzn_solver.native.types import Ints, ints

_MOST_STATES = 30_000_000  # In all, since they are kept to trace the choices back.
_WIDEST_STEP = 1_000_000
_STEP_WORK = 60_000
_STATE_WORK = 100
_Lot = tuple[int, int]  # A kind, and how many of its pieces go together.


def by_yield(weights: Sequence[int], values: Sequence[int]) -> list[int]:
    """The kinds, those of most value for their weight first."""
    # Shifted so far, the quotients of different ratios differ.
    ratios = [(v << 128) // w if w else 1 << 256 for v, w in zip(values, weights, strict=True)]
    return sorted(range(len(weights)), key=ratios.__getitem__, reverse=True)


def _lots(kind: int, count: int) -> list[_Lot]:
    """Some of them add up to any number up to the count."""
    return [(kind, min(1 << bit, count + 1 - (1 << bit))) for bit in range(count.bit_length())]


def _undominated(rooms: Ints, gains: Ints) -> Ints:
    order = np.lexsort((-gains, -rooms))
    return order[np.diff(np.maximum.accumulate(gains[order]), prepend=gains.min() - 1) > 0]


def most_valuable(
    weights: Sequence[int], values: Sequence[int], demands: Sequence[int], capacity: int
) -> Generator[int, None, tuple[list[int], bool]]:
    """How many of each kind to take, and whether that is proved the best."""
    taken, room = [0] * len(demands), capacity
    inside: list[_Lot] = []
    outside: list[_Lot] = []
    for kind in by_yield(weights, values):
        if not outside:
            taken[kind] = min(
                demands[kind], room // weights[kind] if weights[kind] else demands[kind]
            )
            room -= taken[kind] * weights[kind]
            inside += _lots(kind, taken[kind] * bool(weights[kind]))[::-1]
        outside += _lots(kind, demands[kind] - taken[kind])
    drops = [(kind, -count) for kind, count in reversed(inside)]
    changes = [each for pair in zip_longest(outside, drops) for each in pair if each]
    rooms, gains = ints([room]), ints([0])
    sources: list[tuple[Ints, int]] = []  # By step: where its states came from, out of how many.
    best, best_at, added, dropped, states = 0, (0, 0), 0, 0, 0
    for kind, count in changes:
        added, dropped, before = added + (count > 0), dropped + (count < 0), len(rooms)
        rooms = np.append(rooms, rooms - count * weights[kind])
        gains = np.append(gains, gains + count * values[kind])
        kept = _undominated(rooms, gains)
        # Spare room gains no more than the next lot outside, and a lack loses as the next inside.
        rise, fall = (
            values[lots[at][0]] / weights[lots[at][0]] if at < len(lots) else otherwise
            for lots, at, otherwise in ((outside, added, 0.0), (drops, dropped, 1e30))
        )
        hopes = rooms[kept] * np.where(rooms[kept] >= 0, rise, fall)
        margins = gains[kept] - best - 1 + hopes + 1e-12 * np.abs(hopes)
        kept = kept[margins >= 0]
        rooms, gains = rooms[kept], gains[kept]
        sources.append((kept.astype(np.int32), before))
        if (fitting := int(np.count_nonzero(rooms >= 0))) and gains[fitting - 1] > best:
            best, best_at = int(gains[fitting - 1]), (len(sources), fitting - 1)
        yield _STEP_WORK + _STATE_WORK * before
        states += len(kept)
        if not 0 < len(kept) <= _WIDEST_STEP or states > _MOST_STATES:
            break
    steps, state = best_at
    for step in reversed(range(steps)):
        is_changed, state = divmod(int(sources[step][0][state]), sources[step][1])
        taken[changes[step][0]] += is_changed * changes[step][1]
    return taken, not len(rooms) or len(sources) == len(changes)
