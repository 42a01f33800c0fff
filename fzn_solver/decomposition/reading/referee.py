"""Has an engine of one bin's block rule on a pattern, for the constraints that modes leave out."""

from dataclasses import replace
from itertools import combinations

import numpy as np

from fzn_solver.decomposition.reading.blocks import Block
from fzn_solver.decomposition.reading.inequalities import activity
from fzn_solver.decomposition.reading.probing import Unreadable, new_engine, probe
from fzn_solver.decomposition.reading.tabulation import LARGEST
from fzn_solver.engine.state import EQUAL
from fzn_solver.native.intrinsics import INFINITY
from fzn_solver.native.types import ints
from fzn_solver.packer.problem import Amounts, Ruling
from fzn_solver.search.progress import Progress
from fzn_solver.search.searcher import Searcher
from fzn_solver.search.state import EXHAUSTED, SOLUTION

_FAILURES = 2000
_CORE_FAILURES = 200
_MOST_WORK = 50_000_000
_MOST_PROBED_PAIRS = 50_000
_MOST_IMPROVEMENTS = 200
_NO_OPINION = Ruling(-(LARGEST << 10))


class Referee:
    """A search of one bin, with a variable for the count of every item."""

    def __init__(self, block: Block, idle_cost: int, progress: Progress) -> None:
        """The block must have all its constraints, and is of no other use afterwards."""
        self._block, self._bill, self._idle_cost = block, block.bills[0], idle_cost
        self._counts = {item: block.count_of(item) for item, _ in block.copies}
        model, copies = block.model, dict(block.copies)
        for number, variable in list(block.sums.items()):
            weights = block.vocabulary.weights[number]
            if len(weights) == 1:
                block.restrict(variable, 0, copies.get(weights[0][0], 0))
            else:
                terms = {self._counts[item]: weight for item, weight in weights if item in copies}
                model.add_constraint("int_lin_eq", [*terms.values(), -1], [*terms, variable], 0)
        terms = dict(self._bill.terms)
        for item, variable, factor in self._bill.carried:
            paid = model.add_variable(min(model.lower[variable], 0), max(model.upper[variable], 0))
            model.add_constraint("int_times", self._counts[item], variable, paid)
            terms[paid] = factor
        least, most = activity(model, terms)
        cost = model.add_variable(max(least, -INFINITY), min(most, INFINITY))
        model.add_constraint("int_lin_eq", [*terms.values(), -1], [*terms, cost], 0)
        model = replace(model, goal="minimize", objective=cost)
        builder, engine = new_engine(model, progress)
        if engine is None:
            raise Unreadable
        self._searcher = Searcher(model, builder, engine, 0)
        self._branching = self._searcher.branching(learning=True)

    @property
    def work(self) -> int:
        return self._searcher.engine.work

    def conflicts(self) -> frozenset[tuple[int, int]]:
        """The pairs of items that propagation alone keeps apart."""
        if len(self._counts) ** 2 > 2 * _MOST_PROBED_PAIRS:
            return frozenset()
        pairs = list(combinations(self._counts, 2))
        heads = 4 * ints([[self._counts[a], self._counts[b]] for a, b in pairs]).reshape(-1, 2)
        cases = np.stack([heads, np.ones_like(heads)], axis=2).reshape(-1, 4)
        is_possible = probe(self._searcher.engine, cases, [])[0]
        return frozenset(pair for pair, fits in zip(pairs, is_possible, strict=True) if not fits)

    def _least_cost(self, facts: list[tuple[int, int]], failures: int, is_any: bool) -> int | None:
        """None if there is no solution. If unsure, a cost that none is below."""
        searcher = self._searcher
        searcher.search.ceiling = INFINITY
        searcher.begin(self._branching, ints(facts).reshape(-1), learning=True)
        limit, best = searcher.search.failures + failures, None
        for _ in range(_MOST_IMPROVEMENTS):
            outcome = searcher.explore(_MOST_WORK, limit)
            if outcome != SOLUTION or is_any:
                break
            best = int(searcher.engine.domains[searcher.search.cost])
            searcher.search.ceiling = best - 1
            searcher.aim_below(best)
        searcher.search.ceiling = INFINITY
        return best if outcome == EXHAUSTED else _NO_OPINION.cost

    def rule(self, pattern: Amounts) -> Ruling:
        counts = dict(pattern)
        if not counts.keys() <= self._counts.keys():
            return Ruling(None)
        facts = [(4 * x + EQUAL, counts.get(item, 0)) for item, x in self._counts.items()]
        cost = self._least_cost(facts, _FAILURES, is_any=False)
        if cost is None:
            return Ruling(None, self._core(list(counts)))
        bill = self._bill
        cost += bill.constant + sum(bill.weights.get(item, 0) * count for item, count in pattern)
        cost += sum(bill.pairs.get(pair, 0) for pair in combinations(counts, 2))
        return Ruling(cost - self._idle_cost)

    def _core(self, items: list[int]) -> tuple[int, ...]:
        def is_refused(members: list[int]) -> bool:
            facts = [(4 * self._counts[item], 1) for item in members]
            return self._least_cost(facts, _CORE_FAILURES, is_any=True) is None

        if not items or not is_refused(items):
            return ()
        for item in items[::-1]:
            rest = [other for other in items if other != item]
            items = rest if rest and is_refused(rest) else items
        return tuple(items)
