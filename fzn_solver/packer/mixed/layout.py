"""A partial packing in several dimensions, with conflicts, and first-fit over it."""

from collections.abc import Sequence
from itertools import chain
from typing import Any

import numpy as np

from fzn_solver.native.functions import compiled, entry, inline
from fzn_solver.native.types import Ints, Struct, ints, zeros

NONE = -1


class Layout(Struct):
    dimensions: int
    weights: Ints  # By item, then dimension.
    rivals: Ints  # By item, a row of bits: the items that it may not join.
    row_words: int  # Zero when there are no conflicts.
    rooms: Ints  # By bin, then dimension.
    bins: Ints  # By item; NONE if it is in no bin.
    first_item: Ints  # By bin: the head of a list linked by `next_item`.
    next_item: Ints
    work: int


def empty_layout(weights: Any, capacities: Any, rivals: Ints) -> Layout:
    """Takes a row of weights for each item, and a row of capacities for each bin."""
    return Layout(
        dimensions=weights.shape[1],
        weights=weights.ravel(),
        rivals=rivals,
        row_words=len(rivals) // len(weights),
        rooms=capacities.flatten(),
        bins=np.full(len(weights), NONE, np.int64),
        first_item=np.full(len(capacities), NONE, np.int64),
        next_item=zeros(len(weights)),
    )


def rival_bits(conflicts: Sequence[Sequence[int]], places: Ints) -> Ints:
    """`Layout.rivals`, from sets of items that all differ and the place of each item."""
    if not conflicts:
        return zeros(0)
    row_words = (len(places) + 63) // 64
    rivals = zeros(len(places) * row_words)
    members = places[ints(list(chain.from_iterable(conflicts)))]
    mark_rivals(rivals, row_words, members, ints(list(map(len, conflicts))))
    return rivals


@entry
def mark_rivals(rivals: Ints, row_words: int, members: Ints, sizes: Ints) -> None:
    start = 0
    for size in sizes:
        for item in members[start : start + size]:
            for other in members[start : start + size]:
                if other != item:
                    rivals[item * row_words + (other >> 6)] |= 1 << (other & 63)
        start += size


@inline
def are_rivals(layout: Layout, item: int, other: int) -> bool:
    if layout.row_words == 0:
        return False
    return layout.rivals[item * layout.row_words + (other >> 6)] >> (other & 63) & 1 != 0


@compiled
def can_take(layout: Layout, target: int, item: int) -> bool:
    dimensions = layout.dimensions
    layout.work += 3
    for axis in range(dimensions):
        if layout.weights[item * dimensions + axis] > layout.rooms[target * dimensions + axis]:
            return False
    other = layout.first_item[target] if layout.row_words else NONE
    while other != NONE and not are_rivals(layout, item, other):
        other = layout.next_item[other]
        layout.work += 2
    return other == NONE


@compiled
def put(layout: Layout, target: int, item: int) -> None:
    dimensions = layout.dimensions
    layout.bins[item] = target
    layout.next_item[item] = layout.first_item[target]
    layout.first_item[target] = item
    for axis in range(dimensions):
        layout.rooms[target * dimensions + axis] -= layout.weights[item * dimensions + axis]
    layout.work += 6


@compiled
def take_out_newest(layout: Layout, target: int) -> None:
    dimensions = layout.dimensions
    item = layout.first_item[target]
    layout.bins[item] = NONE
    layout.first_item[target] = layout.next_item[item]
    for axis in range(dimensions):
        layout.rooms[target * dimensions + axis] += layout.weights[item * dimensions + axis]


@entry
def fit_first(layout: Layout, items: Ints) -> None:
    """Puts each item in the first bin that takes it, if any does."""
    for item in items:
        for target in range(len(layout.first_item)):
            if can_take(layout, target, item):
                put(layout, target, item)
                break


@entry
def follow(layout: Layout, suggestion: Ints) -> None:
    """Puts each item in its suggested bin, if it has one and that bin takes it."""
    for item in range(len(suggestion)):
        if suggestion[item] != NONE and can_take(layout, suggestion[item], item):
            put(layout, suggestion[item], item)
