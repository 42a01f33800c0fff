"""Branch-and-cut with learning: a complete search on an engine that has the relaxation."""

import math
from collections.abc import Generator, Iterator
from functools import partial

import numpy as np

from fzn_solver.engine.state import EQUAL
from fzn_solver.linear.sparse.dual import OPTIMAL, UNFINISHED
from fzn_solver.native.types import Floats, Ints, ints
from fzn_solver.relaxation.branching import GUIDE, PSEUDO_COSTS, choose_by_relaxation, new_chooser
from fzn_solver.relaxation.cuts import add_cuts, new_cutter
from fzn_solver.relaxation.filter import copy_bounds, solve_root, wake
from fzn_solver.relaxation.matrix import Matrix
from fzn_solver.relaxation.pool import forget_cuts
from fzn_solver.relaxation.posting import new_relaxation, post_relaxation
from fzn_solver.search.complete import run_once
from fzn_solver.search.progress import Statistics
from fzn_solver.search.searcher import Brancher
from fzn_solver.search.state import EXHAUSTED, PAUSED, SOLUTION
from fzn_solver.search.team import SLICE, Team

_LONGEST_SOLVE = 1000 * SLICE
_CUT_WORK = 5 * SLICE  # Of one round.
_MOST_ROUNDS = 40
# Shares of the gap: what three rounds must close, and what cuts that double the program must.
_LEAST_PROGRESS, _LEAST_GAIN = 0.03, 0.1
_PROPOSAL_FAILURES = 100


class Tree:
    def __init__(self, team: Team, matrix: Matrix, seed: int) -> None:
        self.team, self.matrix = team, matrix
        self.lp = lp = new_relaxation(matrix)
        self.searcher = searcher = team.new_searcher(partial(post_relaxation, matrix=matrix, lp=lp))
        team.exchange.join(searcher)
        self._cutter = new_cutter(lp, seed)
        self._chooser = new_chooser(lp, searcher.search)
        brancher = Brancher(choose_by_relaxation, self._chooser)
        self._branching = searcher.branching(brancher=brancher, learning=team.learning)
        self._has_cuts, self._gap_at_cuts = False, math.inf
        # The root's last solution.
        self.bound = -math.inf
        self.point: Floats = lp.point.copy()
        self.reduced: Floats = lp.point.copy()
        # The bounds of the model's variables that the team knows, by their place in `_heads`.
        form, count = matrix.form, matrix.form.model_count
        self._heads = np.concatenate([4 * np.arange(count), 4 * np.arange(count) + 1])
        self._shared = np.concatenate([ints(form.lower[:count]), -ints(form.upper[:count])])
        searcher.impose_at_root([])
        self.propagated_bound = searcher.root_cost()  # Without the relaxation or the team.
        lp.is_enabled = self._impose(self._facts(self._shared > searcher.engine.root[self._heads]))
        team.progress.sources.append(self._statistics)

    def _statistics(self) -> Statistics:
        lp = self.lp
        return {
            "lpSolves": lp.solves,
            "lpPivots": lp.program.pivots,
            "lpCuts": lp.cuts,
            "lpFailures": lp.failures,
            "lpPrunings": lp.prunings,
        }

    def _facts(self, is_chosen: np.ndarray) -> list[tuple[int, int]]:
        heads, values = self._heads[is_chosen].tolist(), self._shared[is_chosen].tolist()
        return list(zip(heads, values, strict=True))

    def _impose(self, facts: list[tuple[int, int]]) -> bool:
        """Returns to the root. False if the search is over."""
        self.team.share_bounds(self.searcher)
        if not self.searcher.impose_at_root(facts):
            self.team.finish(self.searcher.exhaustion())
        return not self.team.is_over

    def _share_root(self) -> None:
        """Passes on what the root has gained, such as columns fixed by reduced cost."""
        if self._impose([]) and not self.searcher.engine.overflowed:
            self.team.raise_floor(self.searcher.root_cost())
            known, self._shared = self._shared, self.searcher.engine.root[self._heads]
            self.team.facts += self._facts(self._shared > known)

    def root_bounds(self) -> tuple[Ints, Ints]:
        """By column."""
        root = self.searcher.engine.root
        return root[self.lp.handles], -root[self.lp.handles ^ 1]

    def _gap(self) -> float:
        return 1 - int(self.searcher.engine.root[self.lp.cost ^ 1]) - self.bound

    def _size(self) -> int:
        """About what a pivot costs."""
        rows = self.lp.program.rows
        return int(rows.starts[rows.count]) + 10 * rows.count + 3 * len(self.point)

    def solve_root(self) -> Generator[int, None, bool]:
        """Whether the root's program was solved. Its bound and prunings go to the team."""
        lp, engine = self.lp, self.searcher.engine
        work, status = engine.work, UNFINISHED
        if not self._impose([]):
            return False
        yield engine.work - work
        copy_bounds(engine, lp)
        limit = lp.program.work + _LONGEST_SOLVE
        while status == UNFINISHED and lp.program.work < limit:
            work = lp.program.work
            status = solve_root(lp, SLICE)
            yield lp.program.work - work
        if status == OPTIMAL:
            self.bound = lp.program.objective * lp.cost_unit + lp.cost_offset
            self.point = lp.point.copy()
            self.reduced = lp.program.reduced[: len(self.point)] * lp.cost_unit / lp.units
        work = engine.work
        wake(engine, lp)
        self._share_root()
        yield engine.work - work
        return status == OPTIMAL and not self.team.is_over

    def is_due_for_cuts(self) -> bool:
        """Cuts that paid are renewed at each restart. Others are tried again at half the gap."""
        return self._has_cuts or 2 * self._gap() <= self._gap_at_cuts

    def cut(self) -> Iterator[int]:
        """Adds rounds of cuts while they close the gap, and drops them if they only slow nodes."""
        lp, bounds, size = self.lp, [self.bound], self._size()
        self._gap_at_cuts = self._gap()
        while len(bounds) <= _MOST_ROUNDS and lp.status == OPTIMAL and not lp.program.is_stale:
            work = lp.program.work
            found = add_cuts(self.searcher.engine, lp, self._cutter, _CUT_WORK)
            yield lp.program.work - work
            if not (yield from self.solve_root()) or not found:
                break
            bounds.append(self.bound)
            recent = bounds[-4:]
            if recent[-1] - recent[0] <= _LEAST_PROGRESS * self._gap() * (len(recent) - 1) ** 2 / 9:
                break
        growth = max(self._size() / size - 1, 0)
        self._has_cuts |= self.bound - bounds[0] > _LEAST_GAIN * self._gap() * growth**0.5
        if not self._has_cuts:
            forget_cuts(lp, True)
            yield from self.solve_root()

    def run(self, style: int, failures: int, is_guided: bool) -> Iterator[int]:
        """One run between restarts, in a style of `branching`; if guided, towards the best."""
        team, searcher, best = self.team, self.searcher, self.team.best
        self._chooser.style = style
        searcher.begin(self._branching, learning=team.learning)
        searcher.follow(best if is_guided else None)
        if is_guided and best is not None:
            searcher.search.guide[self.lp.handles >> 2] = self.matrix.values_of(best)
        searcher.search.is_guided |= style == GUIDE
        yield from run_once(team, searcher, failures, is_free=False)
        self._share_root()

    def explore_under(
        self, columns: Ints, values: Ints, failures: int
    ) -> Generator[int, None, bool]:
        """A short search with these columns fixed. Returns whether it was exhausted."""
        team, searcher = self.team, self.searcher
        work = searcher.engine.work
        self._chooser.style = PSEUDO_COSTS
        facts = np.stack([self.lp.handles[columns] + EQUAL, values], axis=1).ravel()
        team.share_bounds(searcher)
        searcher.begin(self._branching, facts, learning=team.learning)
        searcher.follow(None)
        limit, outcome = searcher.search.failures + failures, PAUSED
        while outcome in (PAUSED, SOLUTION):
            outcome = team.explore(searcher, failure_limit=limit)
            yield searcher.engine.work - work
            work = searcher.engine.work
        self._impose([])
        return outcome == EXHAUSTED

    def propose(self, point: Floats, is_exact: bool = True) -> int:
        """Rounds a point, and has an engine complete it or, if it is not exact, search near it."""
        hints = variables, values = self.matrix.assignment(point)
        fixed = slice(None if is_exact else 0)
        return self.team.propose(variables[fixed], values[fixed], _PROPOSAL_FAILURES, hints).work
