"""Large neighbourhood search (Shaw 1998), adaptive in kind and size (Ropke and Pisinger 2006).

It walks from solution to solution on an engine of its own. Equal solutions are accepted, and
worse ones after a long time without gain. It proves nothing; it only reports solutions.
"""

import itertools
import random
from collections.abc import Generator, Iterator
from typing import Generic, TypeVar

import numpy as np

from fzn_solver.engine.state import DIFFERENT, EQUAL
from fzn_solver.model.problem import Phase
from fzn_solver.native.intrinsics import INFINITY
from fzn_solver.native.types import Ints
from fzn_solver.search.complete import informed_branchings
from fzn_solver.search.neighbourhoods import (
    Grouping,
    Neighbourhood,
    annotated_neighbourhood,
    automatic_neighbourhoods,
)
from fzn_solver.search.progress import Statistics
from fzn_solver.search.searcher import Branching, Searcher
from fzn_solver.search.state import EXHAUSTED, PAUSED, SOLUTION
from fzn_solver.search.team import SLICE, Team
from fzn_solver.search.values import LEAST_COST

Option = TypeVar("Option")

_FAILURES = 40
_PATIENCE = 300  # Steps without gain, before a worse solution is accepted.
_SIDEWAYS = 0.5  # The share of steps that look for a different solution, not only a better one.
_RETURN = 0.3
_GROWTH, _SHRINKAGE = 1.04, 1.06
_STEP_WORK = 60_000  # What a step costs in Python.
_MEMORY = 0.99
_LEAST_SHARE, _MOST_SHARE = 0.2, 3.0


class _Roulette(Generic[Option]):
    """Picks among options in proportion to their recent gains for the work spent."""

    def __init__(self, options: list[Option], generator: random.Random) -> None:
        self.options = options
        self._random = generator
        self._gains = [1.0] * len(options)
        self._work = [1.0] * len(options)
        self._last = 0

    def pick(self) -> Option:
        rates = [gain / work for gain, work in zip(self._gains, self._work, strict=True)]
        floor = max(rates) / 20
        [self._last] = self._random.choices(range(len(rates)), [rate + floor for rate in rates])
        return self.options[self._last]

    def reward(self, gain: float, work: int) -> None:
        self._gains[self._last] = _MEMORY * self._gains[self._last] + gain + 0.002
        self._work[self._last] = _MEMORY * self._work[self._last] + work


def _repair_styles(
    team: Team, searcher: Searcher, pools: list[Ints]
) -> list[tuple[Branching, bool]]:
    """Branchings, each with whether it prefers the values of the current solution."""
    branchings = [searcher.branching(learning=team.learning), *informed_branchings(team, searcher)]
    styles = [(each, is_guided) for each in branchings for is_guided in (False, True)]
    for pool in pools[:1]:
        phase = Phase(pool.tolist(), "first_fail", LEAST_COST)
        styles.append((searcher.branching([phase], learning=team.learning), False))
    return styles


class _Walk:
    def __init__(self, team: Team, groupings: list[Grouping], is_free: bool, seed: int) -> None:
        assert team.best is not None
        self.team = team
        self.random = random.Random(seed)
        self.searcher = searcher = team.new_searcher()
        annotated = searcher.branching(team.model.phases, learning=team.learning)
        searcher.begin(annotated, learning=team.learning)
        generator = np.random.default_rng(seed)
        neighbourhoods = annotated_neighbourhood(team.model, generator)
        styles = [(annotated, False)]
        self.counted: list[Grouping] = []
        if is_free:
            neighbourhoods += automatic_neighbourhoods(
                team.model, groupings, searcher.engine.root, generator
            )
            styles = _repair_styles(team, searcher, [each.pool for each in neighbourhoods])
            self.counted = [grouping for grouping in groupings if grouping.is_counted]
        self.neighbourhoods = _Roulette(neighbourhoods, self.random)
        self.styles = _Roulette(styles, self.random)
        self.usual_gain = 0.0
        self.current, self.cost = team.best, team.cost
        self.record = team.cost  # The team's best cost, as last seen.
        self.idle_steps = 0
        self.stale_steps = 0
        self.kicks = 0

    def group_to_drain(self) -> tuple[int, int] | None:
        """The number and the total of the last group in use or, by turns, the lightest."""
        if not self.counted:
            return None
        grouping = self.counted[self.kicks // 2 % len(self.counted)]
        loads = self.current[grouping.totals]
        if not (used := np.flatnonzero(loads)).size:
            return None
        place = int(used[loads[used].argmin()] if self.kicks % 2 else used[-1])
        return grouping.first + place, grouping.totals[place]

    def assumptions(
        self, neighbourhood: Neighbourhood, must_differ: bool, drained: tuple[int, int] | None
    ) -> Ints:
        pool = neighbourhood.pool
        size = min(max(round(neighbourhood.size), 1), len(pool))
        freed = neighbourhood.choose(self.current, size)
        facts = np.empty((len(pool) + 1, 2), np.int64)
        facts[:-1, 0], facts[:-1, 1] = 4 * pool + EQUAL, self.current[pool]
        is_kept = np.ones(len(facts), bool)
        is_kept[freed] = is_kept[-1] = False
        if drained:
            number, load = drained
            members = np.flatnonzero(facts[:-1, 1] == number).tolist()
            is_kept[self.random.sample(members, min(len(members), size))] = False
            facts[-1], is_kept[-1] = (4 * load ^ 1, (not must_differ) - self.current[load]), True
        if must_differ and len(freed):
            changed = freed[self.random.randrange(len(freed))]
            is_kept[changed] = True
            facts[changed, 0] += DIFFERENT - EQUAL
        return facts[is_kept].ravel()

    def repair(self, facts: Ints, ceiling: int) -> Generator[int, None, int]:
        """Moves to the best solution that a short search finds. Returns why that search ended."""
        team, searcher = self.team, self.searcher
        searcher.search.ceiling = INFINITY
        work = searcher.engine.work
        branching, is_guided = self.styles.pick()
        searcher.begin(branching, facts, learning=team.learning)
        searcher.follow(self.current if is_guided else None)
        searcher.search.ceiling = ceiling
        limit = searcher.search.failures + _FAILURES * (1 + min(self.stale_steps // 2000, 4))
        outcome = PAUSED
        while outcome in (PAUSED, SOLUTION):
            outcome = searcher.explore(SLICE, limit)
            if outcome == SOLUTION:
                self.current = searcher.solution()
                self.cost = team.cost_of(self.current)
                searcher.search.ceiling = self.cost - 1
                searcher.aim_below(self.cost)
                team.report(self.current)
            yield searcher.engine.work - work + _STEP_WORK
            work = searcher.engine.work
        return outcome

    def follow_team(self, is_kick: bool) -> None:
        team = self.team
        assert team.best is not None
        is_lost = is_kick and self.cost > team.cost and self.random.random() < _RETURN
        if is_lost or team.cost < min(self.record, self.cost):
            self.current, self.cost = team.best, team.cost
        if team.cost < self.record:
            self.record, self.stale_steps = team.cost, 0

    def step(self) -> Iterator[int]:
        is_kick = self.idle_steps > _PATIENCE
        self.kicks += is_kick
        self.follow_team(is_kick)
        neighbourhood = self.neighbourhoods.pick()
        before, cost, work = self.current, self.cost, self.searcher.engine.work
        is_sideways = is_kick or self.random.random() < _SIDEWAYS
        # A count of bins is one wide plateau, so gain is measured by emptying one of them.
        drained = None if is_kick else self.group_to_drain()
        ceiling = cost if is_sideways or drained else cost - 1
        if is_kick and not self.counted:
            ceiling = INFINITY
        facts = self.assumptions(neighbourhood, is_sideways, drained)
        outcome = yield from self.repair(facts, ceiling)
        has_gained = self.cost < cost or bool(
            drained and self.current[drained[1]] < before[drained[1]]
        )
        has_moved = has_gained or (is_kick and self.current is not before)
        self.idle_steps = 0 if has_moved else self.idle_steps + 1
        self.stale_steps += 1
        if neighbourhood.is_adaptive:
            size = neighbourhood.size * (_GROWTH if outcome == EXHAUSTED else 1 / _SHRINKAGE)
            neighbourhood.size = min(max(size, 2), len(neighbourhood.pool))
        if not is_kick:
            gain = float(has_gained)
            if self.cost < cost:
                self.usual_gain = 0.8 * self.usual_gain + 0.2 * (cost - self.cost)
                gain = (cost - self.cost) / self.usual_gain
            for roulette in (self.neighbourhoods, self.styles):
                roulette.reward(gain, self.searcher.engine.work - work + _STEP_WORK)


def improve(team: Team, groupings: list[Grouping], is_free: bool, variant: int) -> Iterator[int]:
    """The task. The team must have a solution."""
    walk = _Walk(team, groupings, is_free, team.options.seed + variant)
    figures: Statistics = {"neighbourhoods": 0}
    team.progress.sources.append(figures.copy)
    spent, fruitful = 0, 0
    for steps in itertools.count(1) if walk.neighbourhoods.options else ():
        figures["neighbourhoods"] = steps
        record = team.cost
        for work in walk.step():
            spent += work
            if walk.cost < record:
                fruitful, record = spent, walk.cost
            # Once its own gains dry up, most of the time goes to the other searches.
            hope = ((fruitful + 50 * SLICE) / spent) ** 3
            share = min(max(_MOST_SHARE * hope, _LEAST_SHARE), _MOST_SHARE)
            is_in_long_descent = fruitful > max(0.95 * spent, 100 * SLICE)
            yield int(work / share / (2 if is_in_long_descent else 1))
