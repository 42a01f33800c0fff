"""Large neighbourhood search (Shaw 1998), adaptive in kind and size (Ropke and Pisinger 2006).

It walks from solution to solution on an engine of its own. Equal solutions are accepted, and
worse ones after a long time without gain. It proves nothing; it only reports solutions.
"""

import itertools
import random
from collections.abc import Generator, Iterator, Sequence

import numpy as np

from fzn_solver.engine.state import DIFFERENT, EQUAL
from fzn_solver.native.intrinsics import INFINITY
from fzn_solver.native.types import Ints
from fzn_solver.presolve.findings import FoundPacking
from fzn_solver.search.neighbourhoods import (
    Neighbourhood,
    annotated_neighbourhood,
    automatic_neighbourhoods,
)
from fzn_solver.search.progress import Statistics
from fzn_solver.search.state import EXHAUSTED, PAUSED, SOLUTION
from fzn_solver.search.team import SLICE, Team

_FAILURES = 40
_PATIENCE = 300  # Steps without gain, before a worse solution is accepted.
_SIDEWAYS = 0.5  # The share of steps that look for a different solution, not only a better one.
_GUIDED = 0.5
_RETURN = 0.3
_GROWTH, _SHRINKAGE = 1.04, 1.06
_STEP_WORK = 60_000  # What a step costs in Python.
_MEMORY = 0.99
_LEAST_SHARE, _MOST_SHARE = 0.3, 3.0


class _Walk:
    def __init__(
        self, team: Team, packings: Sequence[FoundPacking], is_free: bool, seed: int
    ) -> None:
        self.team = team
        self.random = random.Random(seed)
        self.searcher = searcher = team.new_searcher()
        self.styles = [searcher.branching(learning=team.learning)] * is_free
        if team.model.phases:
            self.styles.append(searcher.branching(team.model.phases, learning=team.learning))
        searcher.begin(self.styles[0], learning=team.learning)
        generator = np.random.default_rng(seed)
        self.neighbourhoods = annotated_neighbourhood(team.model, generator)
        if is_free:
            root = searcher.engine.root[: 4 * len(team.model.lower)]
            is_open = root[::4] != -root[1::4]
            self.neighbourhoods += automatic_neighbourhoods(
                team.model, packings, is_open, generator
            )
        self.record = INFINITY  # The team's best cost, as last seen.
        self.current: Ints = searcher.solution()
        self.cost = INFINITY
        self.idle_steps = 0
        self.stale_steps = 0

    def pick(self) -> Neighbourhood:
        rates = [each.gain / each.work for each in self.neighbourhoods]
        floor = max(rates) / 20 + 1e-30
        return self.random.choices(self.neighbourhoods, [rate + floor for rate in rates])[0]

    def assumptions(self, neighbourhood: Neighbourhood, must_differ: bool) -> Ints:
        pool = neighbourhood.pool
        size = min(max(round(neighbourhood.size), 1), len(pool))
        freed = neighbourhood.choose(self.current, size)
        heads = 4 * pool + EQUAL
        is_kept = np.ones(len(pool), bool)
        is_kept[freed] = False
        if must_differ:
            changed = freed[self.random.randrange(len(freed))]
            is_kept[changed] = True
            heads[changed] += DIFFERENT - EQUAL
        facts = np.empty((len(pool), 2), np.int64)
        facts[:, 0], facts[:, 1] = heads, self.current[pool]
        return facts[is_kept].ravel()

    def repair(self, facts: Ints, ceiling: int) -> Generator[int, None, int]:
        """Moves to the best solution that a short search finds. Returns why that search ended."""
        team, searcher = self.team, self.searcher
        style = self.random.choice(self.styles)
        searcher.search.ceiling = INFINITY
        work = searcher.engine.work
        searcher.begin(style, facts, learning=team.learning)
        searcher.follow(self.current if self.random.random() < _GUIDED else None)
        searcher.search.ceiling = ceiling
        limit = searcher.search.failures + _FAILURES * (1 + min(self.stale_steps // 2000, 4))
        outcome = PAUSED
        while outcome in (PAUSED, SOLUTION):
            outcome = searcher.explore(SLICE, limit)
            if outcome == SOLUTION:
                self.current = searcher.solution()
                self.cost = team.cost_of(self.current)
                searcher.search.ceiling = self.cost - 1
                team.report(self.current)
            yield searcher.engine.work - work + _STEP_WORK
            work = searcher.engine.work
        return outcome

    def step(self) -> Iterator[int]:
        team = self.team
        assert team.best is not None
        if team.cost < min(self.record, self.cost):
            self.current, self.cost = team.best, team.cost
        if team.cost < self.record:
            self.record, self.stale_steps = team.cost, 0
        neighbourhood = self.pick()
        cost, work = self.cost, self.searcher.engine.work
        is_kick = self.idle_steps > _PATIENCE
        is_sideways = is_kick or self.random.random() < _SIDEWAYS
        if is_kick and self.cost > team.cost and self.random.random() < _RETURN:
            self.current, self.cost = team.best, team.cost
        ceiling = INFINITY if is_kick else self.cost - (not is_sideways)
        outcome = yield from self.repair(self.assumptions(neighbourhood, is_sideways), ceiling)
        self.stale_steps += 1
        self.idle_steps = 0 if self.cost != cost else self.idle_steps + 1
        if neighbourhood.is_adaptive:
            size = neighbourhood.size * (_GROWTH if outcome == EXHAUSTED else 1 / _SHRINKAGE)
            neighbourhood.size = min(max(size, 2), len(neighbourhood.pool))
        if not is_kick:
            neighbourhood.gain = _MEMORY * neighbourhood.gain + (self.cost < cost) + 0.002
            spent = self.searcher.engine.work - work + _STEP_WORK
            neighbourhood.work = _MEMORY * neighbourhood.work + spent


def improve(
    team: Team, packings: Sequence[FoundPacking], is_free: bool, variant: int
) -> Iterator[int]:
    """The task. The team must have a solution."""
    walk = _Walk(team, packings, is_free, team.options.seed + variant)
    figures: Statistics = {"neighbourhoods": 0}
    team.progress.sources.append(figures.copy)
    spent, fruitful, record = 0, 0, team.cost
    for steps in itertools.count(1) if walk.neighbourhoods else ():
        figures["neighbourhoods"] = steps
        for work in walk.step():
            spent += work
            if team.cost < record:
                fruitful, record = spent, team.cost
            # Once gains dry up, most of the time goes to the searches that can prove.
            hope = ((fruitful + 100 * SLICE) / spent) ** 2
            yield int(work / min(max(_MOST_SHARE * hope, _LEAST_SHARE), _MOST_SHARE))
