"""A lower bound on the bins: items of which no two can share one."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from fzn_solver.native.types import Ints

_MOST_ITEMS = 1500
_STARTS_A_STEP = 16
_MEMBER_WORK = 150


def _incompatible(weights: Any, largest: Ints, rivals: Ints) -> Any:
    """For the first items, whether each two are in conflict or too much for any bin."""
    count = min(len(weights), _MOST_ITEMS)
    apart = np.zeros((count, count), bool)
    if len(rivals):
        rows = rivals.reshape(len(weights), -1)[:count].astype("<i8").view(np.uint8)
        apart = np.unpackbits(rows, axis=1, count=count, bitorder="little").astype(bool)
    for column, capacity in zip(weights[:count].T, largest, strict=True):
        apart |= column[:, None] > capacity - column
    np.fill_diagonal(apart, False)
    return apart


def grow_cliques(weights: Any, largest: Ints, rivals: Ints) -> Iterator[tuple[int, int]]:
    """Yields the size of the largest clique so far, and the work done.

    From each item in turn, a clique takes the candidate with the most neighbours. Items come
    largest first, with a row of weights each; `largest` is the best capacity in each dimension.
    """
    apart = _incompatible(weights, largest, rivals)
    degrees = apart.sum(axis=1)
    order = np.argsort(degrees, kind="stable")
    packed = np.packbits(apart[order][:, order], axis=1, bitorder="little")
    neighbours = [int.from_bytes(row.tobytes(), "little") for row in packed]
    best, work = 1, 5 * apart.size
    for start in range(len(order) - 1, -1, -1):
        if degrees[order[start]] < best:
            break
        size, candidates = 1, neighbours[start]
        while candidates:
            candidates &= neighbours[candidates.bit_length() - 1]
            size += 1
        best, work = max(best, size), work + _MEMBER_WORK * size
        if start % _STARTS_A_STEP == 0:
            yield best, work
            work = 0
    yield best, work + _MEMBER_WORK
