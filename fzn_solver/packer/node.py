"""A part of a problem's packings, and what follows about it without a linear program."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from fzn_solver.native.types import Ints, ints, zeros
from fzn_solver.packer.instance import Instance
from fzn_solver.packer.layout import FAR
from fzn_solver.packer.ordering import narrow_windows
from fzn_solver.packer.patterns.tallies import Tally
from fzn_solver.packer.problem import Amounts, Bin, span


@dataclass(frozen=True, eq=False)
class Node:
    bound: int
    # By item, class and link: what the bins that are not yet filled must come to.
    least: Ints
    most: Ints
    lowest: tuple[int, ...]  # By limit.
    highest: tuple[int, ...]
    tallies: Mapping[Tally, tuple[int, int]] = field(default_factory=dict)
    bans: np.ndarray | None = None  # By mode and item.
    bins: tuple[Bin, ...] = ()  # Those that are filled,
    spent: int = 0  # and their cost.
    depth: int = 0


def root_node(instance: Instance) -> Node:
    problem = instance.problem
    counts = [each.count for each in problem.classes]
    needed = [0 if each.may_idle else each.count for each in problem.classes]
    return Node(
        instance.bound,
        ints([*problem.least, *needed, *[-FAR] * len(problem.links)]),
        ints([*problem.most, *counts, *problem.links]),
        tuple(limit.least for limit in problem.limits),
        tuple(limit.most for limit in problem.limits),
    )


def with_bins(
    instance: Instance, node: Node, bins: Iterable[tuple[int, Amounts, int, int]]
) -> Node:
    """Fills bins, each given as its mode, its pattern, its cost and how many there are."""
    item_count, first_link = (
        len(instance.problem.least),
        len(node.most) - len(instance.problem.links),
    )
    least, most, tallies = node.least.copy(), node.most.copy(), dict(node.tallies)
    filled, spent = list(node.bins), node.spent
    for mode, pattern, cost, count in bins:
        each = instance.bin_of(mode, pattern)
        entries = [*pattern, (item_count + each.bin_class, 1)]
        count = min(count, *(int(most[row]) // copies for row, copies in entries))
        for row, copies in entries:
            least[row], most[row] = max(least[row] - count * copies, 0), most[row] - count * copies
        for row, link in enumerate(instance.modes[mode].links, first_link):
            most[row] -= count * link.of(pattern)
        for tally, (low, high) in tallies.items():
            amount = count * tally.of(mode, dict(pattern))
            tallies[tally] = low - amount, high if high == FAR else high - amount
        filled += [each] * count
        spent += count * cost
    return replace(node, least=least, most=most, tallies=tallies, bins=tuple(filled), spent=spent)


class Scope(NamedTuple):
    """A node, narrowed to the packings below a cutoff."""

    node: Node
    low: Ints  # By gauge.
    high: Ints
    offset: int  # The cost of the filled bins and of the lowest limits.
    cutoff: int  # For the other bins alone.


class Narrower:
    """Narrows the limits and the numbers of bins by cost, and the gauges by volume."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        problem, layout = instance.problem, instance.layout
        self._items = slice(len(problem.least))
        self._classes = slice(len(problem.least), len(problem.least) + len(problem.classes))
        self._arcs = ints(problem.precedences).ravel()
        self._weights = [limit.weight for limit in problem.limits]
        costs = layout.item_costs.reshape(-1, layout.item_count)
        self._cheapest_items = costs.min(axis=0, initial=0)
        # By class: the least that a bin costs apart from its items, and the most in all.
        self._cheapest, self._dearest = (
            np.full(len(problem.classes), FAR),
            zeros(len(problem.classes)),
        )
        for mode, number, (least, most) in zip(
            instance.modes, layout.classes, instance.cost_spans.tolist(), strict=True
        ):
            own = least - span(mode.cost._replace(peaks=(), constant=0), dict(mode.copies))[0]
            self._cheapest[number] = min(self._cheapest[number], own)
            self._dearest[number] = max(self._dearest[number], most)
        self._cheapest[self._cheapest == FAR] = 0

    def scope(self, node: Node, cutoff: int, narrows_limits: bool = False) -> Scope | None:
        """None if the node has no packing below the cutoff."""
        if self._instance.problem.has_fixed_line:
            if (bans := self._bans_in_line(node)) is None:
                return None
            node = replace(node, bans=bans)
        least, most, cheapest = node.least, node.most.copy(), self._cheapest
        counts = most[self._classes]
        floor = int(self._cheapest_items @ most[self._items])
        floor += int(cheapest @ np.where(cheapest < 0, counts, least[self._classes]))
        lowest, highest = list(node.lowest), list(node.highest)
        for _ in range(3 if narrows_limits and lowest else 1):
            offset = node.spent + sum(map(int.__mul__, self._weights, lowest))
            budget = min(cutoff - 1 - offset - floor, FAR)
            if budget < 0 or any(map(int.__gt__, lowest, highest)):
                return None
            for number, weight in enumerate(self._weights):
                highest[number] = min(highest[number], lowest[number] + budget // max(weight, 1))
            affordable = least[self._classes] + budget // np.maximum(cheapest, 1)
            np.minimum(counts, np.where(cheapest > 0, affordable, FAR), out=counts)
            if (ends := self._ends(node, most, highest)) is None:
                return None
            for number in range(len(lowest)) if narrows_limits else ():
                lowest[number] = self._least_limit(node, most, highest, number, lowest[number])
        assert ends is not None
        offset = node.spent + sum(map(int.__mul__, self._weights, lowest))
        most[self._classes] = self._counts(node, most, highest)
        is_empty = any(low > high or high < 0 for low, high in node.tallies.values())
        if is_empty or (least > most).any() or offset + floor >= cutoff:
            return None
        bound = max(node.bound, offset + floor)
        node = replace(node, bound=bound, most=most, lowest=tuple(lowest), highest=tuple(highest))
        # A bound above the cost of any packing shows that there is none.
        beyond = int(np.maximum(self._dearest, self._instance.dearest_ruling) @ counts) + 1
        # That holds only for the bins' own cost. The node's bound may be owed to its limits.
        beyond = max(beyond, bound - offset + 1)
        return Scope(node, *ends, offset, min(cutoff - offset, beyond))

    def _bans_in_line(self, node: Node) -> np.ndarray | None:
        layout, place_count = self._instance.layout, len(self._cheapest)
        is_open = layout.copies.reshape(-1, layout.item_count) > 0
        is_open &= (node.most[self._classes] > 0)[layout.classes, None] & (
            node.most[self._items] > 0
        )
        if node.bans is not None:
            is_open &= ~node.bans
        allowed = np.zeros((place_count, layout.item_count), np.int64)
        np.add.at(allowed, layout.classes, is_open)
        for each in node.bins:
            allowed[each.bin_class, [item for item, _ in each.pattern]] = 1
        firsts, lasts = zeros(layout.item_count), np.full(layout.item_count, place_count - 1)
        if not narrow_windows(self._arcs, allowed.ravel(), firsts, lasts):
            return None
        places = layout.classes[:, None]
        bans: np.ndarray = ~is_open | (places < firsts) | (places > lasts)
        return bans

    def _counts(self, node: Node, most: Ints, limits: list[int]) -> Ints:
        if self._instance.problem.ranked_limit is None:
            return most[self._classes]
        counts = self._instance.counts_under(limits)
        np.subtract.at(counts, [each.bin_class for each in node.bins], 1)
        return np.minimum(counts, most[self._classes])

    def _ends(self, node: Node, most: Ints, limits: list[int]) -> tuple[Ints, Ints] | None:
        low, high = self._instance.ranges.under(limits)
        demands = node.least[self._items], most[self._items]
        counts = node.least[self._classes], self._counts(node, most, limits)
        return (low, high) if self._instance.volumes.narrow(low, high, demands, counts) else None

    def _least_limit(
        self, node: Node, most: Ints, highest: list[int], number: int, low: int
    ) -> int:
        limits, high = list(highest), highest[number]
        is_first = True  # Most often there is nothing to gain.
        while low < high:
            limits[number], is_first = low if is_first else (low + high) // 2, False
            if self._ends(node, most, limits) is None:
                low = limits[number] + 1
            else:
                high = limits[number]
        return low
