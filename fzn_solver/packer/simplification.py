"""Rewrites a problem into a smaller one with the same optimum, and maps its packings back."""

from collections import Counter, defaultdict
from collections.abc import Hashable
from dataclasses import replace
from functools import cache
from itertools import pairwise
from math import gcd

from fzn_solver.packer.camps import split_by_camp
from fzn_solver.packer.heaps import (
    find_heap,
    with_heap_rules_linked,
    with_heap_spread,
    without_heap,
)
from fzn_solver.packer.layout import all_modes
from fzn_solver.packer.problem import (
    Amounts,
    Bin,
    Measure,
    Mode,
    Problem,
    Ruling,
    amounts,
    charges_of,
)
from fzn_solver.packer.rewriting import measures_of, with_modes, without_item_charges


def droppable_items(problem: Problem) -> list[bool]:
    """By item, whether taking a copy out of a packing breaks no rule and costs nothing."""
    is_droppable = [problem.referee is None and not problem.has_fixed_line] * len(problem.least)
    # A measure, with 1 if it must not rise, -1 if it must not fall, and 0 for both.
    held: set[tuple[Measure, int]] = set()
    for mode in all_modes(problem):
        held.update((each, 1) for each in charges_of(mode))
        for rule in mode.rules:
            ends = ((1, rule.most), (-1, rule.least))
            held.update((rule.measure, sign) for sign, end in ends if end is not None)
        for curve in mode.curves:
            costs = [float("inf") if cost is None else cost for cost in curve.costs]
            held.add((curve.measure, int(costs == sorted(costs))))
    for measure, sign in held:
        for item, weight in measure.weights:
            is_droppable[item] &= sign * weight > 0
        for weight, heights in measure.peaks:
            for item, _ in heights if weight and sign * weight <= 0 else ():
                is_droppable[item] = False
    return is_droppable


def _most_of_link(problem: Problem, number: int) -> int:
    """No packing adds more."""
    highs: dict[int, int] = {}  # By item: the most that a copy adds,
    drops: dict[int, int] = {}  # and the least that its bin then loses through peaks.
    for copies, link in {(mode.copies, mode.links[number]) for mode in all_modes(problem)}:
        gains, losses = Counter(dict(link.weights)), Counter[int]()
        for weight, heights in link.peaks:
            (gains if weight > 0 else losses).update({i: abs(weight) * at for i, at in heights})
        for item, _ in copies:
            highs[item] = max(highs.get(item, gains[item]), gains[item])
            drops[item] = min(drops.get(item, losses[item]), losses[item])
    total = sum(
        high * (problem.most if high > 0 else problem.least)[i] for i, high in highs.items()
    )
    for each in problem.classes:
        total += each.count * max([0, *(mode.links[number].constant for mode in each.modes)])
    return total - max((drop for item, drop in drops.items() if problem.least[item]), default=0)


def _with_least_charges_paid(problem: Problem) -> Problem:
    shifts: list[dict[int, int]] = [{} for _ in range(1 + len(problem.links))]
    for copies, charges in {(mode.copies, charges_of(mode)) for mode in all_modes(problem)}:
        for shift, each in zip(shifts, charges, strict=True):
            own = dict(each.weights)
            for item, _ in copies:
                if problem.least[item] == problem.most[item]:
                    shift[item] = min(shift.get(item, own.get(item, 0)), own.get(item, 0))
    problem = without_item_charges(problem, shifts)
    kept = [
        number for number, room in enumerate(problem.links) if room < _most_of_link(problem, number)
    ]
    problem = replace(problem, links=tuple(problem.links[number] for number in kept))
    return with_modes(problem, lambda mode: mode._replace(links=tuple(mode.links[n] for n in kept)))


def _with_bins_counted(problem: Problem) -> Problem:
    """The last of equal bins in even steps costs as much as a price for each bin."""
    used = [each for each in problem.classes if each.count]
    if problem.ranked_limit is None or len(used) != 1 or not any(problem.least):
        return problem
    limit, ranks, modes = problem.limits[problem.ranked_limit], used[0].ranks, used[0].modes
    steps = {later - earlier for earlier, later in pairwise(ranks)}
    is_ruled = any(rule.limit == problem.ranked_limit for mode in modes for rule in mode.rules)
    if len(steps) != 1 or is_ruled or not used[0].may_idle or problem.referee:
        return problem
    is_only_cost = all(mode.cost == Measure() and not mode.curves for mode in modes)
    if limit.least > ranks[0] and not (is_only_cost and len(problem.limits) == 1):
        return problem
    price, limits = limit.weight * min(steps), list(problem.limits)
    limits[problem.ranked_limit] = limit._replace(weight=0, most=limit.least)
    counted = used[0]._replace(count=sum(rank <= limit.most for rank in ranks), ranks=())
    problem = replace(
        problem,
        classes=tuple(counted if each.count else each for each in problem.classes),
        constant=problem.constant + limit.weight * ranks[0] - price,
        limits=tuple(limits),
        ranked_limit=None,
    )
    return with_modes(
        problem,
        lambda mode: mode._replace(cost=mode.cost._replace(constant=mode.cost.constant + price)),
    )


def _with_tight_demands(problem: Problem) -> Problem:
    is_droppable = droppable_items(problem)
    most = [
        least if is_droppable[item] else problem.most[item]
        for item, least in enumerate(problem.least)
    ]

    @cache
    def clipped(copies: Amounts) -> Amounts:
        return amounts({item: min(count, most[item]) for item, count in copies})

    problem = replace(problem, most=tuple(most))
    return with_modes(problem, lambda mode: mode._replace(copies=clipped(mode.copies)))


def _with_camps_apart(problem: Problem) -> tuple[Problem, list[list[int]]]:
    """Also returns, by class and mode, the mode that it is a part of."""
    classes, origins = [], []
    for each in problem.classes:
        parts = [(at, part) for at, mode in enumerate(each.modes) for part in split_by_camp(mode)]
        classes.append(each._replace(modes=tuple(part for _, part in parts)))
        origins.append([at for at, _ in parts])
    return replace(problem, classes=tuple(classes)), origins


def equal_items(problem: Problem) -> list[list[int]]:
    """Items that nothing tells apart, and that may share a bin freely."""
    traits: list[list[Hashable]] = [
        [each] for each in zip(problem.least, problem.most, strict=True)
    ]
    modes = all_modes(problem)
    measures = {each for mode in modes for each in measures_of(mode)}
    tables = {each.weights for each in measures} | {p[1] for each in measures for p in each.peaks}
    copies = {mode.copies for mode in modes}
    for number, table in enumerate([*tables, *copies]):
        for item, value in table:
            traits[item].append((number, value))
    alone = {item for table in copies for item, count in table if count < problem.most[item]}
    alone.update(
        item for each in {mode.conflicts for mode in modes} for pair in each for item in pair
    )
    groups: dict[Hashable, list[int]] = defaultdict(list)
    for item, own in enumerate(traits):
        is_alone = item in alone or problem.referee or problem.precedences
        groups[item if is_alone else tuple(own)].append(item)
    return list(groups.values())


def _merged(problem: Problem, groups: list[list[int]], unit: int) -> Problem:
    """With one item for each group, and costs in whole units."""
    leaders = {group[0]: number for number, group in enumerate(groups)}

    @cache
    def renamed(table: Amounts, divisor: int = 1) -> Amounts:
        return tuple((leaders[item], value // divisor) for item, value in table if item in leaders)

    def measure(old: Measure, divisor: int = 1) -> Measure:
        peaks = tuple((weight // divisor, renamed(heights)) for weight, heights in old.peaks)
        return Measure(renamed(old.weights, divisor), peaks, old.constant // divisor)

    @cache
    def conflicts(pairs: frozenset[tuple[int, int]]) -> frozenset[tuple[int, int]]:
        return frozenset((leaders[first], leaders[second]) for first, second in pairs)

    def change(mode: Mode) -> Mode:
        curves = (
            curve._replace(
                measure=measure(curve.measure),
                costs=tuple(cost and cost // unit for cost in curve.costs),
            )
            for curve in mode.curves
        )
        return Mode(
            tuple((kind, count * len(groups[kind])) for kind, count in renamed(mode.copies)),
            tuple(rule._replace(measure=measure(rule.measure)) for rule in mode.rules),
            measure(mode.cost, unit),
            tuple(curves),
            conflicts(mode.conflicts),
            tuple(map(measure, mode.links)),
        )

    return replace(
        with_modes(problem, change),
        least=tuple(problem.least[group[0]] * len(group) for group in groups),
        most=tuple(problem.most[group[0]] * len(group) for group in groups),
        constant=0,
        limits=tuple(each._replace(weight=each.weight // unit) for each in problem.limits),
    )


def _cost_unit(problem: Problem) -> int:
    unit = gcd(*(limit.weight for limit in problem.limits))
    for mode in all_modes(problem):
        weights = (pair[1] for pair in mode.cost.weights), (pair[0] for pair in mode.cost.peaks)
        unit = gcd(unit, mode.cost.constant, *weights[0], *weights[1])
        unit = gcd(unit, *(cost for curve in mode.curves for cost in curve.costs if cost))
    return max(unit, 1)


class Simplification:
    """A cost `c` of `problem` stands for `constant + unit * c`, or for `floor` if that is more."""

    def __init__(self, original: Problem) -> None:
        problem = self._original = with_heap_rules_linked(original)
        self._referee, self._heap, self._spread = original.referee, find_heap(problem), None
        if problem.precedences:
            is_spread = problem.has_fixed_line and not problem.referee and set(problem.most) == {1}
            self._heap, self._spread = None, self._heap if is_spread else None
        if self._heap is not None:
            problem = without_heap(problem, self._heap)
        if self._spread is not None:
            problem = with_heap_spread(problem, self._spread)
        if self._referee is None:  # Its rulings are in the original costs.
            problem = _with_least_charges_paid(problem)
        counted = _with_bins_counted(problem)
        self.floor: int | None = None
        if counted is not problem and problem.ranked_limit is not None:
            limit = problem.limits[problem.ranked_limit]
            if limit.least > min(rank for each in problem.classes for rank in each.ranks):
                self.floor = problem.constant + limit.weight * limit.least
        problem, self._modes = _with_camps_apart(_with_tight_demands(counted))
        self.constant = problem.constant
        self.unit = 1 if self._referee else _cost_unit(problem)
        self._groups = equal_items(problem)
        self.problem = _merged(problem, self._groups, self.unit)
        self._kinds = {item: kind for kind, group in enumerate(self._groups) for item in group}
        self._demands = problem.least
        if self._referee:
            self.problem = replace(self.problem, referee=self._ruling)

    def _ruling(self, bin_class: int, pattern: Amounts) -> Ruling:
        assert self._referee is not None
        ruling = self._referee(bin_class, pattern)
        if self._heap is None or ruling.cost is None:
            return ruling
        heap = self._original.classes[self._heap].modes[0]
        taken = dict(heap.copies)
        return Ruling(ruling.cost - heap.cost.of(tuple(p for p in pattern if p[0] in taken)))

    def original_items(self, item: int) -> list[int]:
        return self._groups[item]

    def merged_pattern(self, pattern: Amounts) -> Amounts:
        """Without the items that were found to be of no use."""
        counts: Counter[int] = Counter()
        for item, count in pattern:
            counts[self._kinds[item]] += count
        return amounts({kind: min(n, self.problem.most[kind]) for kind, n in counts.items()})

    def original_bins(self, bins: tuple[Bin, ...]) -> tuple[Bin, ...]:
        """Deals out the items of each group in turn."""
        dealt, packed = [0] * len(self._groups), [0] * len(self._demands)
        restored = []
        for each in bins:
            counts: dict[int, int] = defaultdict(int)
            for kind, count in each.pattern:
                group = self._groups[kind]
                for turn in range(min(count, len(group))):
                    item = group[(dealt[kind] + turn) % len(group)]
                    counts[item] = (count - turn - 1) // len(group) + 1
                    packed[item] += counts[item]
                dealt[kind] += count
            mode = self._modes[each.bin_class][each.mode]
            restored.append(Bin(each.bin_class, mode, amounts(counts)))
        if self._heap is not None:
            copies = self._original.classes[self._heap].modes[0].copies
            rest = amounts({item: self._original.least[item] - packed[item] for item, _ in copies})
            restored += [Bin(self._heap, 0, rest)] if rest else []
        if singles := [each for each in restored if each.bin_class == self._spread]:
            heap = singles[0]._replace(
                pattern=tuple(sorted(p for each in singles for p in each.pattern))
            )
            restored = sorted(
                [heap, *(each for each in restored if each.bin_class != self._spread)]
            )
        return tuple(restored)
