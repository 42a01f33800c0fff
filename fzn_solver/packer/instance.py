"""What all the methods share while they work on one simplified problem."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from fzn_solver.native.types import Ints, ints
from fzn_solver.packer.contents import Contents, item_keys, new_contents
from fzn_solver.packer.layout import FAR, Layout, Ranges, all_modes, lay_out, starts_of
from fzn_solver.packer.ordering import in_order
from fzn_solver.packer.problem import (
    Amounts,
    Bin,
    Measure,
    Mode,
    Problem,
    Rule,
    amounts,
    cost_of,
    span,
)
from fzn_solver.packer.simplification import droppable_items
from fzn_solver.packer.volumes import Volumes

RULING_WORK = 200_000


def _cost_span(mode: Mode) -> tuple[int, int]:
    least, most = span(mode.cost, dict(mode.copies))
    for curve in mode.curves:
        costs = [cost for cost in curve.costs if cost is not None] or [0]
        least, most = least + min(costs), most + max(costs)
    return least, most


class Instance:
    """A problem, its layout, the best packing and the best bound.

    What a referee refuses is added to the problem and the layout, and `version` then rises.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.first_modes = starts_of([len(each.modes) for each in problem.classes])
        self.is_droppable = np.array(droppable_items(problem), bool)
        self.bins: tuple[Bin, ...] | None = None
        self.cost = self.ceiling = FAR  # Only packings below the ceiling are of use.
        self.bound = -FAR
        self.version = 0
        self.draft: list[Bin] | None = None  # Nearly a cheap packing, for a local search to mend.
        # Values of the items, and a total that no bin exceeds.
        self.witness: tuple[Ints, int] | None = None
        self.ruling_work = self.dearest_ruling = 0
        self._ruled: dict[tuple[int, Amounts], int] = {}  # The cost, or FAR.
        self._surprises: list[tuple[int, Amounts]] = []
        self._lay_out()
        self.cost_spans = ints([_cost_span(mode) for mode in self.modes]).reshape(-1, 2)
        self.has_costs = bool((self.cost_spans[:, 0] < self.cost_spans[:, 1]).any())

    def _lay_out(self) -> None:
        self.modes = all_modes(self.problem)
        self.layout = lay_out(self.problem)
        self.ranges = Ranges(self.problem)
        self.volumes = Volumes(self.problem, self.layout, self.ranges.gauges)
        if self._surprises:
            self._lay_out_rulings(self.layout)

    def _lay_out_rulings(self, layout: Layout) -> None:
        keys = item_keys(layout.item_count).tolist()
        rulings = sorted(
            (
                (sum(keys[i] * count for i, count in each[1]) + (1 << 63)) % (1 << 64) - (1 << 63),
                each,
            )
            for each in self._surprises
        )
        layout.ruling_keys = ints([key for key, _ in rulings])
        layout.ruling_classes = ints([each[0] for _, each in rulings])
        layout.ruling_costs = ints([self._ruled[each] for _, each in rulings])
        layout.first_ruled = starts_of([len(each[1]) for _, each in rulings])
        pairs = ints([pair for _, each in rulings for pair in each[1]]).reshape(-1, 2)
        layout.ruled_items, layout.ruled_counts = pairs.T.copy()
        layout.has_rulings = ints(np.isin(layout.classes, layout.ruling_classes))

    @property
    def cutoff(self) -> int:
        return min(self.cost, self.ceiling)

    @property
    def is_settled(self) -> bool:
        return self.bound >= self.cutoff

    def raise_bound(self, bound: int) -> None:
        """Takes a proof about the packings that cost less than the cutoff."""
        self.bound = max(self.bound, min(bound, self.cutoff))

    def new_contents(self, limits: Sequence[int]) -> Contents:
        return new_contents(self.layout, *self.ranges.under(limits))

    def counts_under(self, limits: Sequence[int]) -> Ints:
        """By class, how many bins may be used."""
        ranked = self.problem.ranked_limit
        return ints(
            [
                each.count
                if ranked is None or not each.ranks
                else sum(rank <= limits[ranked] for rank in each.ranks)
                for each in self.problem.classes
            ]
        )

    def bin_of(self, mode: int, pattern: Amounts) -> Bin:
        bin_class = int(self.layout.classes[mode])
        return Bin(bin_class, mode - int(self.first_modes[bin_class]), pattern)

    def mode_of(self, each: Bin) -> int:
        return int(self.first_modes[each.bin_class]) + each.mode

    def consult(self, bins: Iterable[Bin]) -> bool:
        """Asks the referee about these bins. True if that changed the problem."""
        referee, classes = self.problem.referee, list(self.problem.classes)
        loosest = [limit.most for limit in self.problem.limits]
        has_changed = False
        for bin_class, _, pattern in bins if referee else ():
            if referee is None or (bin_class, pattern) in self._ruled:
                continue
            modes = classes[bin_class].modes
            costs = [cost for mode in modes if (cost := mode.cost_of(pattern, loosest)) is not None]
            if not costs:
                continue
            cost, core = referee(bin_class, pattern)
            self.ruling_work += RULING_WORK * (1 + len(core))
            self._ruled[bin_class, pattern] = FAR if cost is None else cost
            if cost is None and core:
                classes[bin_class] = classes[bin_class]._replace(
                    modes=tuple(_without(mode, core) for mode in modes)
                )
            elif cost is None or cost > min(costs):
                self._surprises.append((bin_class, pattern))
                self.dearest_ruling = max(self.dearest_ruling, cost or 0)
            else:
                continue
            has_changed = True
        if has_changed:
            self.problem = replace(self.problem, classes=tuple(classes))
            self._lay_out()
            self.version += 1
            self.ruling_work += 1_000_000 + 300 * len(self.layout.weights)
        return has_changed

    def offer(self, bins: Sequence[Bin]) -> bool:
        """Keeps the bins if they are the best packing so far, less any surplus that can go."""
        bins = self._trimmed(bins)
        cost = cost_of(self.problem, bins)
        if cost is None or cost >= self.cost:
            return False
        if self.problem.referee:
            self.consult(bins)
            cost = self._ruled_cost(bins)
        ordered = in_order(self.problem, bins)
        if cost is None or cost >= self.cost or ordered is None:
            return False
        self.bins, self.cost = ordered, cost
        return True

    def _ruled_cost(self, bins: Sequence[Bin]) -> int | None:
        loosest = [limit.most for limit in self.problem.limits]
        total = cost_of(self.problem, bins)
        for each in bins:
            ruled = self._ruled.get((each.bin_class, each.pattern), FAR)
            own = self.modes[self.mode_of(each)].cost_of(each.pattern, loosest)
            if total is None or own is None or ruled == FAR:
                return None
            total += max(ruled - own, 0)
        return total

    def _trimmed(self, bins: Sequence[Bin]) -> list[Bin]:
        left, kept = list(self.problem.most), []
        for each in bins:
            counts = dict(each.pattern)
            for item, count in each.pattern:
                counts[item] = min(count, left[item]) if self.is_droppable[item] else count
                left[item] -= counts[item]
            mode = self.modes[self.mode_of(each)]
            is_idle = not any(counts.values()) and self.problem.classes[each.bin_class].may_idle
            if not is_idle or mode.curves or min(c.constant for c in (mode.cost, *mode.links)) < 0:
                kept.append(each._replace(pattern=amounts(counts)))
        return kept


def _without(mode: Mode, core: tuple[int, ...]) -> Mode:
    if len(core) == 1:
        return mode._replace(copies=tuple(pair for pair in mode.copies if pair[0] != core[0]))
    if len(core) == 2:
        return mode._replace(conflicts=mode.conflicts | {(core[0], core[1])})
    if all(count == 1 for item, count in mode.copies if item in core):
        present = Measure(amounts(dict.fromkeys(core, 1)))
    else:
        present = Measure(peaks=tuple((1, ((item, 1),)) for item in core))
    return mode._replace(rules=(*mode.rules, Rule(present, most=len(core) - 1)))
