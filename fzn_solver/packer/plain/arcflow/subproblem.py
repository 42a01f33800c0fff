"""Items grouped into kinds, with what the last LP learnt about them."""

from dataclasses import dataclass, replace

import numpy as np

from fzn_solver.native.types import Floats, Ints, ints, zeros
from fzn_solver.packer.plain.arcflow.patterns import Patterns, gather_patterns, patterns_of_packing


@dataclass(frozen=True)
class Subproblem:
    capacity: int
    weights: Ints  # By kind, heaviest first.
    demands: Ints
    conflicts: Ints  # Rows of two kinds, maybe the same, whose items may not share a bin.
    # These two only speed up the LP. No bound depends on them being right.
    patterns: Patterns
    prices: Floats

    def items(self) -> Ints:
        return np.repeat(self.weights, self.demands)

    def limits(self) -> Ints:
        """The most copies of each kind that one bin may hold."""
        limits = np.minimum(self.demands, self.capacity // self.weights)
        first, second = self.conflicts.T
        limits[first[first == second]] = 1
        return limits

    def tidied(self) -> "Subproblem":
        """The same, sorted again and without the kinds that have no items left."""
        order = np.argsort(-self.weights, kind="stable")
        order = order[self.demands[order] > 0]
        new_kinds = np.full(len(self.weights), -1)
        new_kinds[order] = np.arange(len(order))
        conflicts = new_kinds[self.conflicts]
        return Subproblem(
            self.capacity,
            self.weights[order],
            self.demands[order],
            conflicts[(conflicts >= 0).all(axis=1)],
            self.patterns.translate(new_kinds, self.demands[order]),
            self.prices[order],
        )

    def _holding_both(self, first: int, second: int) -> Ints:
        kinds = np.arange(len(self.weights))
        firsts = self.patterns.totals(kinds == first)
        if first == second:
            return firsts >= 2
        return (firsts > 0) & (self.patterns.totals(kinds == second) > 0)

    def separated(self, first: int, second: int) -> "Subproblem":
        """No bin holds items of both kinds; or two items of the kind, if they are the same."""
        return replace(
            self,
            conflicts=np.vstack([self.conflicts, [first, second]]),
            patterns=self.patterns.select(~self._holding_both(first, second)),
        )

    def joined(self, first: int, second: int) -> "Subproblem":
        """One item of each kind is glued to the other, and the new item has all their conflicts."""
        pair = [first, second]
        weight = self.weights[pair].sum()
        rivals = np.unique(self.conflicts[:, ::-1][np.isin(self.conflicts, pair)])
        kind = len(self.weights)
        for twin in np.flatnonzero(self.weights == weight).tolist():
            if not len(rivals) and twin not in self.conflicts:
                kind = twin
        demands = np.append(self.demands, 0)
        np.add.at(demands, [first, second, kind], [-1, -1, 1])
        old = self.patterns
        holders = np.flatnonzero(self._holding_both(first, second))
        patterns = gather_patterns(
            old.amounts,
            np.concatenate([old.owners, np.repeat(holders, 3)]),
            np.concatenate([old.kinds, np.tile([first, second, kind], len(holders))]),
            np.concatenate([old.copies, np.tile([-1, -1, 1], len(holders))]),
        )
        if demands[first] and demands[second]:
            patterns += replace(old, amounts=0 * old.amounts).select(
                self._holding_both(first, second)
            )
        return Subproblem(
            self.capacity,
            np.append(self.weights, weight),
            demands,
            np.vstack([self.conflicts, np.stack([rivals, np.full_like(rivals, kind)], axis=1)]),
            patterns,
            np.append(self.prices, self.prices[pair].sum()),
        ).tidied()

    def without_bins(self, counts: Ints) -> tuple["Subproblem", list[list[int]]]:
        """What is left after filling that many bins by each pattern, and the weights in those."""
        demands = self.demands.copy()
        bins = []
        for pattern in np.repeat(np.arange(len(counts)), counts).tolist():
            contents = []
            for kind in self.patterns.contents(pattern).tolist():
                if demands[kind]:
                    demands[kind] -= 1
                    contents.append(int(self.weights[kind]))
            if contents:
                bins.append(contents)
        patterns = replace(self.patterns, amounts=np.maximum(self.patterns.amounts - counts, 0))
        return replace(self, demands=demands, patterns=patterns).tidied(), bins


def group_items(weights: Ints, capacity: int, assignment: Ints) -> Subproblem:
    """The problem of packing positive weights, started from the bins of one packing."""
    negated, kinds, demands = np.unique(-weights, return_inverse=True, return_counts=True)
    patterns = patterns_of_packing(assignment, kinds)
    no_conflicts = zeros(0).reshape(0, 2)
    prices = -negated / capacity
    return Subproblem(capacity, -negated, ints(demands), no_conflicts, patterns, prices).tidied()
