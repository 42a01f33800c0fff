"""Finds disjoint families of items in a mode, which pricing can then treat as wholes.

The members of a family either share a set-up, which a bin pays for once, or exclude each other.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from fzn_solver.native.types import Ints, zeros
from fzn_solver.packer.problem import Amounts, Measure, Mode

_SMALLEST_CLIQUE = 3


def exclusive_sets(mode: Mode) -> tuple[tuple[int, ...], ...]:
    """Sets of which a bin holds one copy at most."""
    found = [
        tuple(item for item, _ in measure.weights)
        for measure, _, most, limit, _ in mode.rules
        if most is not None and limit is None and measure.is_rising
        if all(2 * weight > most - measure.constant for _, weight in measure.weights)
    ]
    singles = {item for item, count in mode.copies if count == 1}
    return (*found, *_cliques(mode.conflicts, singles))


def _cliques(conflicts: frozenset[tuple[int, int]], items: set[int]) -> Iterator[tuple[int, ...]]:
    rivals: dict[int, set[int]] = defaultdict(set)
    for first, second in conflicts:
        if first in items and second in items:
            rivals[first].add(second)
            rivals[second].add(first)
    ranks = {item: (len(own), item) for item, own in rivals.items()}
    left = set(rivals)
    for item in sorted(rivals, key=ranks.__getitem__, reverse=True):
        clique, joiners = [item], rivals[item] & left if item in left else set()
        while joiners:
            clique.append(max(joiners, key=ranks.__getitem__))
            joiners &= rivals[clique[-1]]
        if len(clique) >= _SMALLEST_CLIQUE:
            left.difference_update(clique)
            yield tuple(clique)


def label_families(
    peaks: Sequence[Amounts], exclusive: Sequence[Sequence[int]], item_count: int
) -> Ints:
    """By item: one more than the peak that is its set-up, a negative name of its exclusive set,
    or zero."""
    labels = zeros(item_count)
    for peak in sorted(range(len(peaks)), key=lambda peak: -len(peaks[peak])):
        members = [item for item, _ in peaks[peak]]
        if len({height for _, height in peaks[peak]}) == 1 and not labels[members].any():
            labels[members] = peak + 1
    for name, items in enumerate(sorted(exclusive, key=len, reverse=True), 1):
        if len(members := [item for item in items if not labels[item]]) > 1:
            labels[members] = -name
    return labels


def is_one_family(measure: Measure, exclusive: Sequence[Sequence[int]], labels: Ints) -> bool:
    """Whether it counts the members of one exclusive family, and nothing else."""
    items = tuple(item for item, _ in measure.weights)
    is_count = {weight for _, weight in measure.weights} == {1} and not measure.peaks
    return is_count and items in exclusive and labels[items[0]] < 0 and not np.ptp(labels[[*items]])


def by_family(order: Ints, labels: Ints) -> Ints:
    """Moves the members of each family up to its first."""
    keys = np.where(labels[order] == 0, labels.max(initial=0) + 1 + order, labels[order])
    _, firsts, families = np.unique(keys, return_index=True, return_inverse=True)
    return order[np.argsort(firsts[families], kind="stable")]
