"""The task of local search: which walk to take from where, and what share of the time it earns."""

import itertools
from collections.abc import Iterator

import numpy as np

from fzn_solver.jump.building import build_graph, load
from fzn_solver.jump.draft import Unsuited
from fzn_solver.jump.tours import CIRCUITS
from fzn_solver.jump.state import FAR, Graph
from fzn_solver.jump.walks import anneal, reduce_violations
from fzn_solver.native.types import Ints
from fzn_solver.search.progress import Statistics
from fzn_solver.search.team import SLICE, Team

_FIRST_RUN = 10 * SLICE
_GROWTH = 1.5
_DEPTHS = (6, 1, 12, 3)  # The most changes in one move, by turns.
_HOT, _COLD = 0.05, 0.002  # The share of dearer moves that annealing accepts.
_FADING = 0.9  # What a weight keeps of its excess in each turn, in the runs that forget.
_PROPOSAL_WORK = 100  # For each variable.
_PATIENCE = 2_000_000_000
# Shares of the time, beside 1 for each general search.
_SEEKING, _LEAST_SEEKING = 1.0, 0.25
_LEADING, _TRIAL, _LEAST = 8.0, 0.15, 0.03


class _Standing:
    """The share is fair while nobody has a solution. After that it must be earned."""

    def __init__(self, team: Team) -> None:
        self._team = team
        self._spent = 0
        # Other searches have no moves that keep a circuit whole.
        has_circuits = any(name in CIRCUITS for name, _ in team.model.constraints)
        self.earned = _SEEKING if has_circuits else _TRIAL

    def charge(self, work: int) -> int:
        self._spent += work
        if self._team.best is None:
            share = max(_SEEKING * min(_PATIENCE / (self._spent + 1), 1), _LEAST_SEEKING)
        else:
            share = max(self.earned, _LEAST)
        return int(work / share)


class _Runs:
    def __init__(self, team: Team, graph: Graph, unread: Ints, standing: _Standing) -> None:
        self.team, self.graph, self.standing = team, graph, standing
        self.random = np.random.default_rng(team.options.seed % (1 << 63))
        self.everything = np.arange(len(team.model.lower))
        is_open = graph.lower < graph.upper
        if len(unread):
            is_open &= graph.definers < 0
            is_open[unread] = False
        self.proposed = np.flatnonzero(is_open[self.everything])
        self.is_exact = not len(unread)
        self.own_cost = FAR  # Of the best solution that came from here.
        self.figures: Statistics = {"localMoves": 0, "localSolutions": 0}
        self._billed = self._debt = 0

    def propose(self) -> int:
        team, graph = self.team, self.graph
        graph.has_news = False
        if team.best is not None and graph.best_cost >= team.cost:
            return 0
        hints = None if self.is_exact else (self.everything, graph.best)
        verdict = team.propose(self.proposed, graph.best[self.proposed], hints=hints)
        if verdict.is_accepted:
            self.own_cost = team.cost
            self.figures["localSolutions"] += 1
        return verdict.work + _PROPOSAL_WORK * len(self.everything)

    def end_turn(self, is_last: bool = False) -> int:
        """Proposing takes at most a tenth of the time, but a first solution never waits."""
        work, self._billed = self.graph.work - self._billed, self.graph.work
        self._debt -= work
        self.figures["localMoves"] = self.graph.move
        if self.graph.has_news and (self._debt <= 0 or is_last):
            self._debt = 10 * self.propose()
            work += self._debt // 10
        return work

    def start(self, variables: Ints, values: Ints, ceiling: int) -> None:
        self.graph.weights[:] = 1
        self.graph.best_cost = min(self.team.cost, FAR)
        load(self.graph, variables, values, ceiling)

    def descend(self, work: int, depth: int, forgets: bool) -> Iterator[int]:
        """Reduces violations. The run is over early if it or another task finds a first solution."""
        team, graph = self.team, self.graph
        had_solution = team.best is not None
        for _ in range(max(work // SLICE, 1)):
            reduce_violations(graph, SLICE, depth)
            if forgets:
                graph.weights[:] = 1 + _FADING * (graph.weights - 1)
                graph.work += len(graph.weights)
            yield self.end_turn()
            if had_solution != (team.best is not None) or graph.violated_count == 0:
                break

    def seek(self, number: int, work: int) -> Iterator[int]:
        """From the values nearest to zero, or by turns from random ones."""
        graph = self.graph
        low, high = graph.lower[self.everything], graph.upper[self.everything]
        values = np.clip(0, low, high)
        if number % 3 == 2:
            values = self.random.integers(np.maximum(low, values - 999), np.minimum(high, values + 999) + 1)
        self.start(self.everything, values, FAR)
        yield from self.descend(work, _DEPTHS[number % len(_DEPTHS)], number % 2 == 1)

    def repair(self, variables: Ints, values: Ints, work: int) -> Iterator[int]:
        """At first the other variables must suit the refused values. Then those may move too."""
        team, graph = self.team, self.graph
        if team.best is not None:
            load(graph, self.everything, team.best)
        self.start(variables, values, team.cost - 1)
        locks = graph.locks[variables]
        graph.locks[variables] = FAR
        yield from self.descend(work // 8, _DEPTHS[0], False)
        graph.locks[variables] = locks
        graph.weights[:] = 1
        yield from self.descend(work, _DEPTHS[0], False)

    def tighten(self, number: int, work: int) -> Iterator[int]:
        """From the best solution, with any cost as high counted as a violation."""
        assert self.team.best is not None
        self.start(self.everything, self.team.best, self.team.cost - 1)
        yield from self.descend(work, _DEPTHS[number % len(_DEPTHS)], number % 2 == 1)

    def cool(self, number: int, work: int) -> Iterator[int]:
        team, graph = self.team, self.graph
        assert team.best is not None
        self.start(self.everything, team.best, FAR)
        graph.temperature = graph.temperature or 1.0
        turns = work // SLICE
        for turn in range(turns if graph.violated_count == 0 else 0):
            graph.best_cost = min(graph.best_cost, team.cost)
            anneal(graph, SLICE, _HOT * (_COLD / _HOT) ** (turn / turns))
            graph.temperature = min(max(graph.temperature, 1e-3), 1e15)
            yield self.end_turn()

    def steps(self) -> Iterator[int]:
        team, standing = self.team, self.standing
        least = max(_FIRST_RUN, 300 * len(self.graph.kinds))
        work = least
        for number in itertools.count():
            if team.best is not None:
                break
            if team.refused and number % 2 == 0:
                refused, team.refused = team.refused, None
                yield from self.repair(*refused, work)
            else:
                yield from self.seek(number, work)
            yield self.end_turn(is_last=True)
            team.progress.on_message(f"DEBUG seek {number} {work/1e9:.2f} viol {self.graph.violated_count} of {len(self.graph.kinds)} movable {len(self.graph.movable)} {self.graph.move} kinds {np.bincount(self.graph.kinds[self.graph.violated[:self.graph.violated_count]])}")
            work = int(work * _GROWTH)
        walks = [self.cool, self.tighten]
        lengths, merits = [least, least], [1.0, 1.0]
        for number in itertools.count():
            record = self.own_cost
            if team.refused:
                refused, team.refused = team.refused, None
                yield from self.repair(*refused, least)
            kind = int(merits[1] / lengths[1] > merits[0] / lengths[0])
            yield from walks[kind](number, lengths[kind])
            yield self.end_turn(is_last=True)
            has_gained = self.own_cost < record
            team.progress.on_message(f"DEBUG {kind} {lengths[kind]/1e9:.2f} {self.own_cost} {team.cost} {standing.earned} {self.graph.temperature:.3f} {self.graph.move}")
            lengths[kind] = int(lengths[kind] * _GROWTH)
            merits[kind] = min(merits[kind] * 2, 8) if has_gained else merits[kind] / 2
            if has_gained and self.own_cost == team.cost:
                standing.earned = min(max(standing.earned * 3, 1), _LEADING)
            else:
                standing.earned *= 0.7 if self.own_cost == team.cost else 0.5


def _work(team: Team, standing: _Standing) -> Iterator[int]:
    try:
        graph, unread = yield from build_graph(team.model, team.options.seed)
    except Unsuited:
        team.progress.on_message("local search: the model or its numbers are too large")
        return
    runs = _Runs(team, graph, unread, standing)
    team.progress.sources.append(runs.figures.copy)
    yield from runs.steps()


def search_locally(team: Team) -> Iterator[int]:
    standing = _Standing(team)
    return map(standing.charge, _work(team, standing))
