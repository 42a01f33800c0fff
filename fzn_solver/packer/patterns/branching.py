"""The ways to split a node so that neither part holds the program's solution.

They go from coarse to fine: numbers of bins, by mode and by group of items, items taken,
 items by class, pairs of items (Ryan
and Foster 1981), and bundles by mode (Vanderbeck 2000), of which some is always fractional.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import pairwise, zip_longest
from typing import NamedTuple

import numpy as np

from fzn_solver.native.types import Floats, Ints, ints
from fzn_solver.packer.instance import Instance
from fzn_solver.packer.layout import FAR
from fzn_solver.packer.node import Node
from fzn_solver.packer.patterns.presences import Presences
from fzn_solver.packer.patterns.relaxed import TOLERANCE, Relaxed
from fzn_solver.packer.patterns.tallies import EVERY_COPY, MOST_WORTH, Tally

_LEAST_DISORDER = 0.1


class Split(NamedTuple):
    """A sum over the bins that must be whole, and its value now."""

    tally: Tally
    value: float


def _distance(values: Floats) -> Floats:
    return np.abs(values - np.rint(values))


def _best(values: Floats, sizes: Floats, count: int) -> list[int]:
    """The places of the fractional values that are most so, weighted by size."""
    distances = _distance(values.ravel())
    places = np.flatnonzero(distances > 10 * TOLERANCE)
    scores = distances[places] * sizes.ravel()[places]
    return places[np.argsort(-scores, kind="stable")[:count]].tolist()


def _in_turns(kinds: Iterable[Iterator[Split]]) -> list[Split]:
    return [split for turn in zip_longest(*kinds) for split in turn if split]


def _bins_by_group(relaxed: Relaxed, presences: Presences, count: int) -> Iterator[Split]:
    totals = relaxed.amounts @ (relaxed.counts @ presences.members > 0)
    for at in _best(totals, np.ones(len(totals)), count):
        yield Split(presences.tallies[at], totals[at])


def _camp_prices(instance: Instance) -> Ints:
    """For each set of modes that shares no item with the others: their prices, in lowest terms."""
    layout = instance.layout
    takes = layout.copies.reshape(-1, layout.item_count) > 0
    prices, rows = layout.fixed_charges[:: layout.charge_count], []
    is_left = takes.any(axis=1)
    while is_left.any():
        members = np.arange(len(takes)) == is_left.argmax()
        while (reached := takes[:, takes[members].any(axis=0)].any(axis=1)).sum() > members.sum():
            members = reached
        is_left &= ~members
        worths = prices * members // max(int(np.gcd.reduce(prices[members])), 1)
        is_whole_cost = not instance.has_costs and not prices[~members].any()
        if worths.min() >= 0 and 1 < worths.max() <= MOST_WORTH and not is_whole_cost:
            rows.append(worths)
    return ints(rows).reshape(-1, len(takes))


class Brancher:
    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        layout, volumes = instance.layout, instance.volumes.weights
        self._mode_count = len(layout.classes)
        self._is_charged = (
            np.abs(layout.fixed_charges).reshape(self._mode_count, -1).sum(axis=1) > 0
        )
        spans = {(mode, mode + 1) for mode in range(self._mode_count)}
        spans.update(pairwise(instance.first_modes.tolist()))
        self._spans = ints(sorted(each for each in spans if self._is_charged[slice(*each)].any()))
        self._spans = self._spans.reshape(-1, 2)
        self._worths = _camp_prices(instance)
        shares = volumes / np.maximum(volumes.max(axis=1, initial=1), 1)[:, None]
        self.sizes = shares.sum(axis=0) + 0.05

    def splits(self, relaxed: Relaxed, presences: Presences, count: int) -> list[Split]:
        """The best few of each kind that is coarse enough. None if the solution is whole."""
        if found := [*self._all_bins(relaxed)]:
            return found
        coarse = (
            self._broken_order(relaxed, count),
            self._prices_by_camp(relaxed, count),
            self._bins_by_mode(relaxed, count),
            _bins_by_group(relaxed, presences, count),
            self._items_taken(relaxed, count),
        )
        fine = self._items_by_class(relaxed, count), self._pairs(relaxed, count)
        return _in_turns(coarse) or _in_turns(fine) or list(self._bundles(relaxed))

    def _broken_order(self, relaxed: Relaxed, count: int) -> Iterator[Split]:
        """Whether the earlier item of a broken precedence comes by some place."""
        problem, classes = self._instance.problem, self._instance.layout.classes
        if not problem.has_fixed_line:
            return
        places = np.arange(len(problem.classes))
        arrived = ((classes[relaxed.modes] <= places[:, None]) * relaxed.amounts) @ relaxed.counts
        earlier, later, gaps = ints(problem.precedences).T
        is_open = (relaxed.node.most[earlier] > 0) & (relaxed.node.most[later] > 0)
        ends = np.minimum(places[:, None] + gaps, places[-1])
        excesses = (arrived[ends, later] - arrived[:, earlier]) * is_open
        for arc in np.argsort(-excesses.max(axis=0), kind="stable")[:count].tolist():
            place, item = int(excesses[:, arc].argmax()), int(earlier[arc])
            if excesses[place, arc] > _LEAST_DISORDER and not relaxed.is_short:
                end, share = int(self._instance.first_modes[place + 1]), arrived[place, item]
                yield Split(Tally(0, end, ((item, EVERY_COPY),), 1), min(max(share, 0.2), 0.8))

    def _all_bins(self, relaxed: Relaxed) -> Iterator[Split]:
        if len(charged := np.flatnonzero(self._is_charged)):
            first, end = int(charged[0]), int(charged[-1]) + 1
            total = relaxed.amounts[(relaxed.modes >= first) & (relaxed.modes < end)].sum()
            if _distance(total) > 10 * TOLERANCE:
                yield Split(Tally(first, end), total)

    def _prices_by_camp(self, relaxed: Relaxed, count: int) -> Iterator[Split]:
        totals = self._worths[:, relaxed.modes] @ relaxed.amounts
        for at in _best(totals, np.ones(len(totals)), count):
            if _distance(totals[at]) > TOLERANCE * self._worths[at].max():
                worths = tuple(self._worths[at].tolist())
                yield Split(Tally(0, self._mode_count, worths=worths), totals[at])

    def _bins_by_mode(self, relaxed: Relaxed, count: int) -> Iterator[Split]:
        """And by class, where one has several modes."""
        amounts = np.bincount(relaxed.modes, relaxed.amounts, self._mode_count)
        before = np.append(0.0, amounts.cumsum())
        totals = before[self._spans[:, 1]] - before[self._spans[:, 0]]
        for at in _best(totals, np.sqrt(np.diff(self._spans)), count):
            yield Split(Tally(*self._spans[at].tolist()), totals[at])

    def _items_taken(self, relaxed: Relaxed, count: int) -> Iterator[Split]:
        taken = (relaxed.amounts @ relaxed.counts) * ~self._instance.is_droppable
        for item in _best(taken, self.sizes, count):
            yield Split(Tally(0, self._mode_count, ((item, EVERY_COPY),), 1), taken[item])

    def _items_by_class(self, relaxed: Relaxed, count: int) -> Iterator[Split]:
        firsts = self._instance.first_modes.tolist()
        if np.count_nonzero(np.diff(firsts)) > 1:
            classes = self._instance.layout.classes[relaxed.modes]
            shares = (classes == np.arange(len(firsts) - 1)[:, None]) * relaxed.amounts
            placed = shares @ relaxed.counts
            for place in _best(placed, np.broadcast_to(self.sizes, placed.shape), count):
                number, item = divmod(place, len(self.sizes))
                tally = Tally(firsts[number], firsts[number + 1], ((item, EVERY_COPY),), 1)
                yield Split(tally, placed[number, item])

    def _pairs(self, relaxed: Relaxed, count: int) -> Iterator[Split]:
        is_split = _distance(relaxed.amounts) > TOLERANCE
        items = np.flatnonzero(relaxed.counts[is_split].any(axis=0))
        present = (relaxed.counts[:, items] > 0).astype(float)
        together = np.triu((present.T * relaxed.amounts) @ present, 1)
        for place in _best(together, np.outer(self.sizes[items], self.sizes[items]), count):
            first, second = divmod(place, len(items))
            members = ((int(items[first]), 1), (int(items[second]), 1))
            yield Split(Tally(0, self._mode_count, members, 2), together[first, second])

    def _bundles(self, relaxed: Relaxed) -> Iterator[Split]:
        """The largest fractional pattern of a mode is in no other, so its own bundle will do."""
        for number in np.argsort(-relaxed.counts.sum(axis=1), kind="stable").tolist():
            mode, pattern = int(relaxed.modes[number]), relaxed.pattern(number)
            holds = (relaxed.counts >= relaxed.counts[number]).all(axis=1) & (relaxed.modes == mode)
            if _distance(total := relaxed.amounts[holds].sum()) > 10 * TOLERANCE:
                yield Split(Tally(mode, mode + 1, pattern, sum(dict(pattern).values())), total)
                return

    def children(self, node: Node, split: Split) -> tuple[Node, Node]:
        """With the sum rounded down, and rounded up."""
        whole = int(split.value)
        node = replace(node, depth=node.depth + 1)
        return self._held(node, split.tally, 0, whole), self._held(
            node, split.tally, whole + 1, FAR
        )

    def _held(self, node: Node, tally: Tally, least: int, most: int) -> Node:
        """Bounds and bans are kinder to pricing than rows are."""
        item, cap = tally.members[0] if len(tally.members) == 1 else (0, 0)
        is_all_modes = tally.end_mode - tally.first_mode == self._mode_count
        if cap == EVERY_COPY and (is_all_modes or node.most[item] == 1 or most == 0):
            lows, highs = node.least.copy(), node.most.copy()
            lows[item] = max(lows[item], least)
            if is_all_modes:
                highs[item] = min(highs[item], most)
                return replace(node, least=lows, most=highs)
            shape = (self._mode_count, len(self.sizes))
            bans = np.zeros(shape, bool) if node.bans is None else node.bans.copy()
            is_inside = np.zeros(self._mode_count, bool)
            is_inside[tally.first_mode : tally.end_mode] = True
            if least or most == 0:
                bans[~is_inside if least else is_inside, item] = True
                return replace(node, least=lows, bans=bans)
        low, high = node.tallies.get(tally, (0, FAR))
        return replace(node, tallies={**node.tallies, tally: (max(low, least), min(high, most))})
