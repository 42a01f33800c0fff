"""Raises the bound by cores: sets of terms that cannot all be least (Gange et al. 2020).

A core's terms give their smallest weight to a new term for their sum, which is at least 1. Heavy
terms are assumed first, and new terms wait until the others can be met, which gives a solution.
"""

from collections.abc import Generator, Iterator

from fzn_solver.engine.builder import Builder
from fzn_solver.native.intrinsics import INFINITY
from fzn_solver.native.types import ints, zeros
from fzn_solver.search.cores.assumptions import Assumptions, choose_assumption
from fzn_solver.search.cores.sums import add_sum, post_sums
from fzn_solver.search.searcher import Brancher
from fzn_solver.search.state import EXHAUSTED, OUT_OF_CONFLICTS, OVERFLOWED, PAUSED, SOLUTION
from fzn_solver.search.team import Team

_MOST_SUMS = 2000
_RUN = 100  # Failures between restarts, at first.
_SHRINKING_FAILURES = 20
_LONGEST_SHRUNK = 100
_CALL_WORK, _TERM_WORK = 60_000, 600


class CoreSearch:
    def __init__(self, team: Team, weights: dict[int, int], constant: int, size: int) -> None:
        """The cost is the constant plus positive multiples of handles, of this size in all."""
        self._team, self._weights, self._constant = team, dict(weights), constant
        most = min(4 * len(weights), _MOST_SUMS)

        def post(builder: Builder) -> None:
            self._sums = post_sums(builder, list(weights), most, 2 * size)

        self._searcher = searcher = team.new_searcher(post)
        team.exchange.join(searcher)
        self._assumptions = Assumptions(cursor=zeros(1), core=zeros(len(weights) + most + 1))
        brancher = Brancher(choose_assumption, self._assumptions)
        self._branching = searcher.branching(brancher=brancher, learning=True)
        self.bound, self.cores = -INFINITY, 0
        team.progress.sources.append(lambda: {"cores": self.cores})

    def _impose(self, facts: list[tuple[int, int]]) -> bool:
        """Returns to the root. False if the search is over."""
        self._team.share_bounds(self._searcher)
        if not self._searcher.impose_at_root(facts):
            self._team.finish(self._searcher.exhaustion())
        return not self._team.is_over

    def _take_bound(self) -> bool:
        """Passes the bound on, and caps each term by what the best solution leaves to it."""
        team, engine = self._team, self._searcher.engine
        if self._impose([]):
            team.exchange.trade(self._searcher)
        if not self._impose([]) or engine.overflowed:
            return False
        handles = ints(list(self._weights))
        lows, highs = engine.root[handles].tolist(), (-engine.root[handles ^ 1]).tolist()
        rows = list(zip(self._weights.items(), lows, highs, strict=True))
        self.bound = self._constant + sum(weight * low for (_, weight), low, _ in rows)
        team.raise_floor(max(self.bound, self._searcher.root_cost()))
        gap = team.cost - 1 - self.bound
        caps = [(x ^ 1, -low - gap // w) for (x, w), low, high in rows if w * (high - low) > gap]
        return not team.is_over and (team.best is None or self._impose(caps))

    def _solve(self, handles: list[int], failures: int) -> Generator[int, None, list[int] | int]:
        """Returns a core of these terms; or SOLUTION, or another reason for stopping."""
        team, searcher, assumptions = self._team, self._searcher, self._assumptions
        engine, work = searcher.engine, searcher.engine.work
        searcher.begin(self._branching, learning=True)
        searcher.follow(team.best)
        assumptions.handles = ints(handles)
        assumptions.limits = engine.root[assumptions.handles]
        assumptions.cursor[0] = assumptions.core_size = 0
        limit, outcome = searcher.search.failures + failures, PAUSED
        while outcome == PAUSED and not assumptions.core_size:
            outcome = team.explore(searcher, failure_limit=limit)
            if outcome in (EXHAUSTED, OVERFLOWED):
                team.finish(outcome)
            yield engine.work - work + _CALL_WORK
            work = engine.work
        if assumptions.core_size:
            return (assumptions.core[: assumptions.core_size] ^ 1).tolist()
        return outcome

    def _shrunk(self, core: list[int]) -> Generator[int, None, list[int]]:
        """Leaves out each term in turn, if a short search still finds a core."""
        needed: list[int] = []
        untried = sorted(core, key=self._weights.__getitem__, reverse=True)
        while untried and len(needed) + len(untried) > 1 and len(core) <= _LONGEST_SHRUNK:
            left_out = untried.pop()
            found = yield from self._solve(needed + untried, _SHRINKING_FAILURES)
            if isinstance(found, int):
                needed.append(left_out)
            else:
                needed, untried = ([x for x in part if x in found] for part in (needed, untried))
        return needed + untried

    def _relax(self, core: list[int], limits: dict[int, int]) -> int | None:
        """Returns the term that now bears the core's cost; None if there is no room for it."""
        engine, weights = self._searcher.engine, self._weights
        self.cores += 1
        if not self._impose([]):
            return None
        if risen := [x for x in core if engine.root[x] > limits[x]]:
            return risen[0]  # The root has learned as much already.
        if len(core) == 1:
            return core[0] if self._impose([(core[0], limits[core[0]] + 1)]) else None
        total = add_sum(engine, self._sums, ints(core))
        if total < 0:
            return None
        least = weights[total] = min(weights[x] for x in core)
        for x in core:
            self._constant += least * limits[x]
            weights[x] -= least
            if not weights[x]:
                del weights[x]
        return total if self._impose([(total, 1)]) else None

    def steps(self) -> Iterator[int]:
        weights, root = self._weights, self._searcher.engine.root
        stratum, failures = max(weights.values()), _RUN
        waiting: set[int] = set()
        while self._take_bound():
            limits = dict(zip(weights, root[list(weights)].tolist(), strict=True))
            assumed = [x for x, weight in weights.items() if weight >= stratum and x not in waiting]
            yield _TERM_WORK * len(weights)
            found = yield from self._solve(assumed, failures)
            if isinstance(found, list):
                core = yield from self._shrunk(found)
                if (total := self._relax(core, limits)) is None:
                    return
                waiting.add(total)
                failures = _RUN
            elif found == OUT_OF_CONFLICTS and not waiting:
                failures += failures // 8
            elif waiting:
                waiting.clear()
            elif found == SOLUTION:
                stratum = max((w for w in weights.values() if 2 * w <= stratum), default=1)
