"""The LP bound by column generation (Gilmore and Gomory 1961), confirmed in integers.

For any values of the items, their total divided by the most that one bin can hold is a lower
bound (Farley 1990). The LP only suggests the values, so its tolerances cannot make a bound wrong.
"""

from collections.abc import Generator, Iterator
from dataclasses import replace
from math import ceil

import numpy as np

from fzn_solver.native.types import Floats, Ints, zeros
from fzn_solver.packer.plain.arcflow.master import Master
from fzn_solver.packer.plain.arcflow.patterns import Patterns, gather_patterns
from fzn_solver.packer.plain.arcflow.pricing import Pricing, price
from fzn_solver.packer.plain.arcflow.subproblem import Subproblem

TOLERANCE = 1e-6
_FINEST_TOLERANCE = 1e-9  # Ten times the finest that HiGHS takes.
_BIN_VALUE = 1 << 36
_MOST_PLAIN_PIECES = 1 << 26  # The values of more could overflow.
_FIRST_TABLE_BITS = 11
_MOST_CELLS = 1 << 23
_FEWEST_STEPS = 300_000
_SMOOTHING = 0.8
_KEPT_BY_KIND = 3
_SETUP_WORK = 1_000_000
_ROUND_WORK = 150_000


class Pricer:
    """Prices one subproblem after another, with a table that gets finer when searches run long."""

    def __init__(self, tolerance: float = TOLERANCE) -> None:
        """A pattern must be worth more than a bin by the tolerance."""
        self.tolerance = tolerance
        self._table_bits = _FIRST_TABLE_BITS
        self._table = zeros(0)

    def prepare(self, problem: Subproblem) -> Pricing:
        count = len(problem.weights)
        limits = problem.limits()
        pairs = problem.conflicts[problem.conflicts[:, 0] != problem.conflicts[:, 1]]
        pairs = np.vstack([pairs, pairs[:, ::-1]])
        pairs = pairs[np.argsort(pairs[:, 0], kind="stable")]
        most_items = int(limits.sum())
        pricing = Pricing(
            capacity=problem.capacity,
            weights=problem.weights,
            limits=limits,
            first_rival=np.searchsorted(pairs[:, 0], np.arange(count + 1)),
            rivals=pairs[:, 1].copy(),
            free=zeros(count),
            blocks=zeros(count),
            uses=zeros(count),
            path=zeros(most_items),
            best=zeros(most_items),
            owners=zeros(8 * most_items),
            kinds=zeros(8 * most_items),
        )
        self._size_table(pricing)
        return pricing

    def _size_table(self, pricing: Pricing) -> None:
        affordable = (_MOST_CELLS // (int(pricing.limits.sum()) + 1) + 2).bit_length() - 1
        bits = min(self._table_bits, affordable)
        pricing.shift = max(0, pricing.capacity.bit_length() - bits)
        cells = (len(pricing.weights) + 1) * ((pricing.capacity >> pricing.shift) + 1)
        if cells > len(self._table):
            self._table = zeros(cells)
        pricing.table = self._table

    def run(self, pricing: Pricing, values: Ints) -> Generator[int, None, tuple[Patterns, int]]:
        """Patterns worth more than a bin, and a value that no pattern exceeds."""
        pricing.values = values
        while True:
            shift = pricing.shift
            steps = max(_FEWEST_STEPS, len(values) * (pricing.capacity >> shift) // 2)
            highest = price(pricing, int(_BIN_VALUE * (1 + self.tolerance)), steps)
            yield pricing.work + _ROUND_WORK
            if pricing.steps_left > 0 or pricing.pattern_count > 1 or shift == 0:
                break
            self._table_bits = pricing.capacity.bit_length() - shift + 2
            self._size_table(pricing)
            if pricing.shift == shift:
                break
        kinds = pricing.kinds[: pricing.entry_count]
        owners = pricing.owners[: pricing.entry_count]
        amounts = np.zeros(pricing.pattern_count)
        return gather_patterns(amounts, owners, kinds, np.ones_like(kinds)), highest


class Relaxation:
    """`bound` is proved at all times. After `solve`, `problem` carries the LP's solution."""

    def __init__(self, problem: Subproblem, pricer: Pricer) -> None:
        self.problem = problem
        self._pricer = pricer
        self._pricing = pricer.prepare(problem)
        self._tolerance = max(pricer.tolerance, _FINEST_TOLERANCE)
        self.bound = 0
        # The proof of the bound: a value for each kind, and a total that no bin exceeds.
        self.witness = zeros(len(problem.weights)), 1
        self._centre = problem.prices
        is_huge = problem.demands.sum() > _MOST_PLAIN_PIECES
        self._demands = problem.demands.astype(object) if is_huge else problem.demands

    def solve(self, floor: int, goal: int) -> Iterator[int]:
        """Works until the bound reaches the goal, or cannot end above itself or the floor."""
        master = Master(self.problem.demands, self._first_patterns(), self._tolerance)
        yield _SETUP_WORK
        while (yield from master.solve()):
            if ceil(master.value - TOLERANCE) <= max(floor, self.bound):
                break
            fresh = yield from self._improving_patterns(master.duals, goal)
            if self.bound >= min(goal, ceil(master.value - TOLERANCE)) or not len(fresh):
                break
            master.add(fresh)
        self.problem = replace(self.problem, patterns=_promising(master), prices=self._centre)

    def _first_patterns(self) -> Patterns:
        """The known patterns, and one for each kind alone that makes up what they leave short."""
        known, demands = self.problem.patterns, self.problem.demands
        kinds = np.arange(len(demands))
        covered = np.bincount(known.kinds, known.copies * known.amounts[known.owners], len(kinds))
        shortage = np.where(covered < demands - TOLERANCE, demands - covered, 0.0)
        return known + Patterns(shortage, kinds, kinds, np.ones_like(kinds)).select(shortage > 0)

    def _improving_patterns(self, duals: Floats, goal: int) -> Generator[int, None, Patterns]:
        """Prices first between the duals and the best values so far (Wentges 1997)."""
        for smoothing in (_SMOOTHING, 0.0):
            prices = np.clip(smoothing * self._centre + (1 - smoothing) * duals, 0, 1)
            values = (prices * _BIN_VALUE).astype(np.int64)
            found, highest = yield from self._pricer.run(self._pricing, values)
            total = int(values @ self._demands)
            if -(-total // highest) > self.bound:
                self.bound, self.witness = -(-total // highest), (values, highest)
            if total / highest > self._centre @ self.problem.demands:
                self._centre = values / highest
            found = found.select(found.totals(duals) > 1 + self._tolerance / 2)
            if len(found) or self.bound >= goal:
                break
        return found


def _promising(master: Master) -> Patterns:
    """The patterns in use, and those nearest to being worth their bin."""
    patterns = master.patterns
    wanted = patterns.amounts > 0
    ranking = np.argsort(-patterns.totals(master.duals), kind="stable")
    wanted[ranking[: _KEPT_BY_KIND * len(master.duals)]] = True
    return patterns.select(wanted)
