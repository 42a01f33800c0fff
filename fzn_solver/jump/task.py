"""The task of local search: runs of growing length, whose solutions an engine confirms."""

import itertools
from collections.abc import Iterator

import numpy as np

from fzn_solver.jump.building import build_graph, load
from fzn_solver.jump.draft import Unsuited
from fzn_solver.jump.standing import Standing
from fzn_solver.jump.state import FAR, Graph
from fzn_solver.jump.walks import anneal, reduce_violations
from fzn_solver.native.types import Ints, zeros
from fzn_solver.search.team import SLICE, Team

_SHORTEST_RUN, _RUN_FOR_EACH_NODE = 10 * SLICE, 1000
_GROWTH, _LONGEST_RUN = 1.5, 10_000 * SLICE
_DEPTHS = (5, 12, 5, 2)  # The most changes in one move, by turns.
_HOT, _COLD = 0.12, 0.002  # The share of dearer moves that annealing accepts.
_FADING = 0.9  # What a weight keeps of its excess in each turn, in the runs that forget.
_SPREAD = 1000  # How far from zero a random value may be.
_FEW_VIOLATIONS = 30  # An engine tries to finish from a point that has no more.
_FINISHING_FAILURES = 200
_PROPOSAL_WORK = 100  # For each variable.
_PROPOSAL_PAUSE = 10  # Local search goes on for this many times as long as a proposal took.


class _Runs:
    def __init__(self, team: Team, graph: Graph, unread: Ints, standing: Standing) -> None:
        self._team, self._graph, self._standing = team, graph, standing
        self._random = np.random.default_rng(team.options.seed % (1 << 63))
        self._everything = np.arange(len(team.model.lower))
        is_proposed = graph.lower < graph.upper
        if len(unread):
            is_proposed &= graph.definers < 0
            is_proposed[unread] = False
        self._proposed = np.flatnonzero(is_proposed[self._everything])
        self._shortest = max(_SHORTEST_RUN, _RUN_FOR_EACH_NODE * len(graph.kinds))
        self._figures = {"localMoves": 0, "localSolutions": 0}
        team.progress.sources.append(lambda: {**self._figures})
        self._billed = self._debt = 0

    def _propose(self, variables: Ints, values: Ints, failures: int) -> int:
        """The engine tries the values of the other variables first."""
        hints = self._everything, values[self._everything]
        verdict = self._team.propose(variables, values[variables], failures, hints)
        if verdict.is_accepted:
            self._standing.note_solution()
            self._figures["localSolutions"] += 1
        return _PROPOSAL_WORK * len(self._everything) + 2 * verdict.work

    def _end_turn(self, is_last: bool = False) -> int:
        graph = self._graph
        work, self._billed = graph.work - self._billed, graph.work
        self._debt -= work
        self._figures["localMoves"] = graph.move
        if graph.has_news and (self._debt <= 0 or is_last):
            graph.has_news = False
            if graph.best_cost < self._team.cost:
                proposal = self._propose(self._proposed, graph.best, 100)
                work, self._debt = work + proposal, _PROPOSAL_PAUSE * proposal
        return work

    def _start(self, variables: Ints, values: Ints, ceiling: int) -> None:
        self._graph.best_cost = min(self._team.cost, FAR)
        load(self._graph, variables, values, ceiling)

    def _descend(self, number: int, work: int) -> Iterator[int]:
        """Reduces violations. A first solution from any task ends it."""
        team, graph = self._team, self._graph
        had_solution = team.best is not None
        graph.weights[:] = 1
        for _ in range(work // SLICE):
            reduce_violations(graph, SLICE, _DEPTHS[number % len(_DEPTHS)])
            if number % 3 == 1:
                graph.weights[:] = 1 + _FADING * (graph.weights - 1)
                graph.work += len(graph.weights)
            yield self._end_turn()
            if had_solution != (team.best is not None) or graph.violated_count == 0:
                break

    def _seek(self, number: int, work: int) -> Iterator[int]:
        """Starts from the values nearest to zero, from where it was, or from random values."""
        graph = self._graph
        low, high = graph.lower[self._everything], graph.upper[self._everything]
        values = np.clip(0, low, high)
        if number % 4 == 2:
            low, high = np.maximum(low, values - _SPREAD), np.minimum(high, values + _SPREAD)
            values = self._random.integers(low, high + 1)
        if number % 2 == 0:
            self._start(self._everything, values, FAR)
        fewest = FAR
        for spent in self._descend(number, work):
            fewest = min(fewest, graph.violated_count)
            yield spent
        self._standing.end_seeking(fewest)
        if self._team.best is None and graph.violated_count <= _FEW_VIOLATIONS:
            yield self._propose(zeros(0), graph.values, _FINISHING_FAILURES)

    def _repair(self, work: int) -> Iterator[int]:
        """At first the other variables must suit the refused values. Then those may move too."""
        team, graph = self._team, self._graph
        refused, team.refused = team.refused, None
        if refused is None:
            return
        if team.best is not None:
            load(graph, self._everything, team.best)
        self._start(*refused, team.cost - 1)
        held = np.intersect1d(refused[0], graph.movable)
        graph.locks[held] = FAR
        yield from self._descend(0, work // 4)
        graph.locks[held] = -1
        if graph.violated_count:
            yield from self._descend(0, work)

    def _tighten(self, number: int, work: int) -> Iterator[int]:
        """Starts from the best solution, and counts any cost as high as a violation."""
        assert self._team.best is not None
        self._start(self._everything, self._team.best, self._team.cost - 1)
        yield from self._descend(number, work)

    def _cool(self, _: int, work: int) -> Iterator[int]:
        team, graph = self._team, self._graph
        assert team.best is not None
        self._start(self._everything, team.best, FAR)
        turns = work // SLICE
        for turn in range(turns if graph.violated_count == 0 else 0):
            graph.best_cost = min(graph.best_cost, team.cost)
            graph.temperature = min(max(graph.temperature, 0.01), 1e15)
            anneal(graph, SLICE, _HOT * (_COLD / _HOT) ** (turn / turns))
            yield self._end_turn()

    def steps(self) -> Iterator[int]:
        team, work = self._team, 2 * self._shortest
        for number in itertools.count():
            yield from self._repair(work)
            if team.best is not None:
                break
            yield from self._seek(number, work)
            yield self._end_turn(is_last=True)
            work = min(int(work * _GROWTH), _LONGEST_RUN)
        walks = self._cool, self._tighten
        lengths, merits = [self._shortest] * 2, [1.0, 1.0]
        for number in itertools.count() if team.model.objective is not None else ():
            yield from self._repair(self._shortest)
            way = int(merits[1] / lengths[1] > merits[0] / lengths[0])
            self._standing.start_run()
            yield from walks[way](number, lengths[way])
            spent = self._end_turn(is_last=True)
            lengths[way] = min(int(lengths[way] * _GROWTH), _LONGEST_RUN)
            merits[way] = min(2 * merits[way], 8) if self._standing.end_run() else merits[way] / 2
            yield spent


def _work(team: Team, standing: Standing) -> Iterator[int]:
    try:
        graph, unread = yield from build_graph(team.model, team.options.seed)
    except Unsuited:
        team.progress.on_message("local search: the model or its numbers are too large")
        return
    yield from _Runs(team, graph, unread, standing).steps()


def search_locally(team: Team, has_routes: bool = False) -> Iterator[int]:
    standing = Standing(team, has_routes)
    return map(standing.charge, _work(team, standing))
