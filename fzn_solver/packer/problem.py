"""A packing problem as plain data, and the meaning of its parts.

Each bin takes one of its class's modes and a pattern that the mode allows, or else stays idle.
The cost is the sum of the bins' costs and of the weighted limits. Items are numbered from zero.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

# (item, number) pairs in the order of the items, without zeros.
Amounts: TypeAlias = tuple[tuple[int, int], ...]


def amounts(by_item: Mapping[int, int]) -> Amounts:
    return tuple(sorted(pair for pair in by_item.items() if pair[1]))


def amount_of(table: Amounts, item: int) -> int:
    place = bisect_left(table, (item,))
    return table[place][1] if place < len(table) and table[place][0] == item else 0


class Measure(NamedTuple):
    """A number that follows from a pattern: a weighted sum of its items and of its peaks.

    A peak is the greatest of some positive heights over the items present, or zero. With heights
    of one it says whether a group is present, as for colours and set-ups.
    """

    weights: Amounts = ()
    peaks: tuple[tuple[int, Amounts], ...] = ()  # (weight, heights)
    constant: int = 0

    def of(self, pattern: Amounts) -> int:
        total = self.constant + sum(
            count * amount_of(self.weights, item) for item, count in pattern
        )
        for weight, heights in self.peaks:
            total += weight * max((amount_of(heights, item) for item, _ in pattern), default=0)
        return total

    @property
    def is_rising(self) -> bool:
        """Whether no item can lower it."""
        return all(pair[1] > 0 for pair in self.weights) and all(pair[0] > 0 for pair in self.peaks)


class Rule(NamedTuple):
    """least <= measure <= most. Each unit of a limit moves both ends outwards by `slope`."""

    measure: Measure
    least: int | None = None
    most: int | None = None
    limit: int | None = None
    slope: int = 0

    def ends(self, limits: Sequence[int]) -> tuple[int | None, int | None]:
        give = 0 if self.limit is None else self.slope * limits[self.limit]
        return (
            None if self.least is None else self.least - give,
            None if self.most is None else self.most + give,
        )

    def allows(self, value: int, limits: Sequence[int]) -> bool:
        least, most = self.ends(limits)
        return (least is None or least <= value) and (most is None or value <= most)


class Curve(NamedTuple):
    """A cost by the value of a measure, in steps. The first step also covers lower values."""

    measure: Measure
    starts: tuple[int, ...]
    costs: tuple[int | None, ...]  # None forbids a step.

    def at(self, value: int) -> int | None:
        return self.costs[max(bisect_right(self.starts, value) - 1, 0)]


class Mode(NamedTuple):
    """One way to use a bin, such as a size that it may be bought in."""

    copies: Amounts  # The most of each item.
    rules: tuple[Rule, ...] = ()
    cost: Measure = Measure()
    curves: tuple[Curve, ...] = ()
    conflicts: frozenset[tuple[int, int]] = frozenset()  # Pairs of different items.
    links: tuple[Measure, ...] = ()  # What it adds to each of the problem's links.

    def cost_of(self, pattern: Amounts, limits: Sequence[int]) -> int | None:
        """None if the pattern is not allowed."""
        present = dict(pattern)
        if any(count > amount_of(self.copies, item) for item, count in pattern):
            return None
        if self.conflicts and any((a, b) in self.conflicts for a in present for b in present):
            return None
        if not all(rule.allows(rule.measure.of(pattern), limits) for rule in self.rules):
            return None
        steps = [curve.at(curve.measure.of(pattern)) for curve in self.curves]
        return None if None in steps else self.cost.of(pattern) + sum(filter(None, steps))


def charges_of(mode: Mode) -> tuple[Measure, ...]:
    return (mode.cost, *mode.links)


def span(measure: Measure, copies: Mapping[int, int]) -> tuple[int, int]:
    """Values that the measure stays between."""
    terms = [weight * copies.get(item, 0) for item, weight in measure.weights]
    terms += [weight * max(pair[1] for pair in heights) for weight, heights in measure.peaks]
    return (
        measure.constant + sum(term for term in terms if term < 0),
        measure.constant + sum(term for term in terms if term > 0),
    )


class BinClass(NamedTuple):
    count: int  # type: ignore[assignment]
    modes: tuple[Mode, ...]
    may_idle: bool = True  # An idle bin holds nothing, costs nothing and adds nothing to links.
    # If given, to use `k` bins the problem's `ranked_limit` must reach the `k`th of these.
    ranks: tuple[int, ...] = ()


class Limit(NamedTuple):
    """A number that all bins share, such as a makespan. Raising it loosens rules, at a cost."""

    weight: int
    least: int
    most: int


class Ruling(NamedTuple):
    """What a referee says of a pattern."""

    cost: int | None  # No bin with just this pattern costs less; None if there is no such bin.
    core: tuple[int, ...] = ()  # If given, items that no bin of the class holds all together.


@dataclass(frozen=True)
class Problem:
    least: tuple[int, ...]  # By item: how many copies must be packed,
    most: tuple[int, ...]  # and how many may be.
    classes: tuple[BinClass, ...]
    constant: int = 0
    limits: tuple[Limit, ...] = ()
    ranked_limit: int | None = None
    links: tuple[int, ...] = ()  # The most that the bins together may add to each.
    # (earlier, later, gap): the later item's bin comes at least that many places further on.
    # The bins of a single class go in any order. Several classes have a bin each, and are in order.
    precedences: tuple[tuple[int, int, int], ...] = ()
    # Knows the rules that the modes leave out. It takes a class and a pattern, and is not
    # asked about a lone bin that takes anything, which stands for being left out.
    referee: Callable[[int, Amounts], Ruling] | None = None

    @property
    def has_fixed_line(self) -> bool:
        return bool(self.precedences) and len(self.classes) > 1

    @property
    def has_crowded_line(self) -> bool:
        """Whether the bins go in any order, but few packings have one that will do."""
        return len(self.classes) == 1 and 2 * len(self.precedences) > len(self.least)


class Bin(NamedTuple):
    bin_class: int
    mode: int  # Within the class.
    pattern: Amounts


class Packing(NamedTuple):
    bins: tuple[Bin, ...]  # Those that are not idle. With precedences, in their order.
    cost: int


def least_limits(problem: Problem, bins: Sequence[Bin]) -> list[int]:
    """The lowest values of the limits that these bins allow."""
    values = [limit.least for limit in problem.limits]
    used = [0] * len(problem.classes)
    for bin_class, mode, pattern in bins if values else ():
        used[bin_class] += 1
        for rule in problem.classes[bin_class].modes[mode].rules:
            if rule.limit is not None:
                value = rule.measure.of(pattern)
                excesses = [] if rule.least is None else [rule.least - value]
                excesses += [] if rule.most is None else [value - rule.most]
                values[rule.limit] = max(values[rule.limit], -(-max(excesses) // rule.slope))
    if (ranked := problem.ranked_limit) is not None:
        for count, each in zip(used, problem.classes, strict=True):
            values[ranked] = max(values[ranked], *each.ranks[:count][-1:], values[ranked])
    return values


def cost_of(problem: Problem, bins: Sequence[Bin]) -> int | None:
    """None unless the bins are a packing. It asks neither the referee nor the precedences."""
    limits = least_limits(problem, bins)
    packed, used = [0] * len(problem.least), [0] * len(problem.classes)
    rooms = list(problem.links)
    total = problem.constant
    for bin_class, number, pattern in bins:
        mode = problem.classes[bin_class].modes[number]
        if (cost := mode.cost_of(pattern, limits)) is None:
            return None
        total += cost
        used[bin_class] += 1
        rooms = [room - link.of(pattern) for room, link in zip(rooms, mode.links, strict=True)]
        for item, count in pattern:
            packed[item] += count
    is_packing = (
        all(a <= b <= c for a, b, c in zip(problem.least, packed, problem.most, strict=True))
        and all(
            count == each.count or (count < each.count and each.may_idle)
            for count, each in zip(used, problem.classes, strict=True)
        )
        and all(value <= each.most for value, each in zip(limits, problem.limits, strict=True))
        and min(rooms, default=0) >= 0
    )
    paid = sum(each.weight * value for each, value in zip(problem.limits, limits, strict=True))
    return total + paid if is_packing else None
