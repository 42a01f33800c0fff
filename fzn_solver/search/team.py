"""The tasks of one solve, the solutions and bounds that they share, and their turns.

A task is a generator that does a few milliseconds of work and yields how much, on the engine's
repeatable clock. The task that has reported least goes next, on whichever thread is free, so a
task takes a larger share of the time by dividing what it reports.
The team always minimises: the cost is the objective, negated for `maximize`.
"""

import threading
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fzn_solver.engine.builder import Builder
from fzn_solver.engine.state import EQUAL, PROPAGATOR_WORDS
from fzn_solver.model.problem import Model
from fzn_solver.native.intrinsics import INFINITY
from fzn_solver.native.types import Ints
from fzn_solver.options import Options
from fzn_solver.propagators.registry import post_model
from fzn_solver.search.cost_cuts import cost_cuts
from fzn_solver.search.exchange import Exchange
from fzn_solver.search.preferences import hides_decisions
from fzn_solver.search.progress import Progress, Status
from fzn_solver.search.searcher import Brancher, Branching, Searcher
from fzn_solver.search.state import EXHAUSTED, OVERFLOWED, PAUSED, SOLUTION

SLICE = 3_000_000  # The work of one turn.
HEAD_START = 10 * SLICE  # Most small problems are over before a second engine would pay.
_CONSTRAINT_WORK, _TERM_WORK = 8000, 300


@dataclass
class Task:
    steps: Iterator[int]
    served: int = 0
    is_running: bool = False


class Verdict(NamedTuple):
    is_accepted: bool
    work: int


class _Refuted(Exception):
    """Posting the model left an empty domain or clause."""


class Team:
    def __init__(self, model: Model, source: Ints, options: Options, progress: Progress) -> None:
        self.model = model
        self.options = options
        self.progress = progress
        self.enumerates = options.all_solutions and model.objective is None
        self.sign = -1 if model.goal == "maximize" else 1
        self.best: Ints | None = None  # By variable of `model`.
        self.cost = INFINITY
        self.floor = -INFINITY
        self.status = Status.STOPPED
        self.facts: list[tuple[int, int]] = []  # Proved of all solutions better than the best.
        # Each may give free search a brancher to alternate with. It is used with learning.
        self.brancher_makers: list[Callable[[Searcher], Brancher | None]] = []
        self.exchange = Exchange(len(model.lower), options.threads if self.may_share else 1)
        progress.sources.append(self.exchange.statistics)
        # The latest values that a task thought good and the model refused, for another to repair.
        self.refused: tuple[Ints, Ints] | None = None
        self._source = source
        self._tasks: list[Task] = []
        self._newborn: dict[int, list[Task]] = {}  # By thread, during a turn.
        self._lock = threading.RLock()
        self._turn_ended = threading.Condition(self._lock)
        self._searchers = 0
        self._judge: tuple[Searcher, Branching] | None = None
        self._judge_lock = threading.Lock()
        self._error: BaseException | None = None

    @property
    def is_over(self) -> bool:
        return bool(self.progress.stop[0])

    @property
    def learning(self) -> bool:
        """Enumeration keeps a nogood for each solution if it learns, so it avoids that."""
        if self.options.learning is not None:
            return self.options.learning
        return not self.enumerates or hides_decisions(self.model)

    @property
    def may_share(self) -> bool:
        """The nogoods of an enumeration rule out solutions."""
        return not self.enumerates and self.learning

    @cached_property
    def _cost_cuts(self) -> Model:
        return cost_cuts(self.model)

    @cached_property
    def engine_work(self) -> int:
        """About what it takes to build an engine."""
        lists = (
            each for _, given in self.model.constraints for each in given if type(each) is list
        )
        return _CONSTRAINT_WORK * len(self.model.constraints) + _TERM_WORK * sum(map(len, lists))

    def add_task(self, steps: Iterator[int]) -> None:
        """A task that another adds starts level with it once its turn is paid for.

        Otherwise a line of short tasks, each adding the next, would starve all the rest.
        """
        self._newborn.get(threading.get_ident(), self._tasks).append(Task(steps))

    def new_searcher(self, post_more: Callable[[Builder], None] | None = None) -> Searcher:
        """An engine of the model, and of what `post_more` adds. Call it from inside a task."""
        builder = Builder(self.model.lower, self.model.upper, self.options)
        post_model(builder, self.model)
        post_model(builder, self._cost_cuts)
        if post_more:
            post_more(builder)
        engine = builder.build(self.progress.stop, self.progress.on_exhausted)
        if engine is None:
            raise _Refuted
        with self._lock:
            self._searchers += 1
            searcher = Searcher(self.model, builder, engine, self.options.seed + self._searchers)
            self.progress.sources += [searcher.statistics, *builder.statistics]
            if self._searchers == 1:
                size = len(engine.propagators) // PROPAGATOR_WORDS
                self.progress.sources.append(lambda: {"propagators": size})
                self.progress.on_message(f"built the engine, with {size} propagators")
        return searcher

    def share_bounds(self, searcher: Searcher) -> None:
        """Makes the searcher want only better solutions from now on."""
        searcher.search.floor = self.floor
        if self.best is not None and self.model.objective is not None:
            searcher.search.ceiling = self.cost - 1

    def explore(self, searcher: Searcher, work: int = SLICE, failure_limit: int = INFINITY) -> int:
        """`Searcher.explore` under the team's bounds, reporting a solution if it finds one."""
        self.share_bounds(searcher)
        outcome = searcher.explore(work, failure_limit)
        self.exchange.give(searcher)
        if outcome == SOLUTION:
            self.report(searcher.solution())
        return outcome

    def cost_of(self, solution: Ints) -> int:
        return (
            0 if self.model.objective is None else self.sign * int(solution[self.model.objective])
        )

    def report(self, solution: Ints) -> None:
        """Takes a solution that an engine has accepted."""
        cost = self.cost_of(solution)
        with self._lock:
            if self.is_over or (cost >= self.cost and not self.enumerates):
                return
            self.best, self.cost = solution[: len(self.model.lower)], cost
            if self.model.objective is not None:
                self.progress.objective = self.sign * cost
            self.progress.on_solution(solution[self._source])
            if self.model.objective is not None:
                self.raise_floor(self.floor)
            elif not self.enumerates:
                self.progress.request_stop()

    def raise_floor(self, cost: int) -> None:
        """Takes a proof that no solution better than the best one costs less than this."""
        with self._lock:
            if self.status is not Status.STOPPED:
                return
            self.floor = min(max(self.floor, cost), self.cost)
            if abs(self.floor) != INFINITY:
                self.progress.bound = self.sign * self.floor
            if self.best is not None and self.floor == self.cost:
                self.finish(EXHAUSTED)

    def finish(self, outcome: int = EXHAUSTED) -> None:
        """Takes a proof that no further or better solution exists; OVERFLOWED is nearly one."""
        with self._lock:
            if self.is_over:
                return
            if outcome == OVERFLOWED:
                self.status = Status.OVERFLOW
            elif self.best is None:
                self.status, self.progress.bound = Status.UNSATISFIABLE, None
            else:
                self.status, self.progress.bound = Status.COMPLETE, self.progress.objective
            self.progress.request_stop()

    def _the_judge(self) -> tuple[Searcher, Branching]:
        if self._judge is None:
            searcher = self.new_searcher()
            self._judge = searcher, searcher.branching(learning=self.learning)
        return self._judge

    def root_bounds(self, facts: Sequence[tuple[int, int]] = ()) -> Ints:
        """Takes proofs of facts about every better solution, and raises the floor by them.

        Returns, by head, the lower bounds that all those solutions then have.
        """
        with self._judge_lock:
            searcher, _ = self._the_judge()
            engine = searcher.engine
            self.share_bounds(searcher)
            if not searcher.impose_at_root(facts):
                self.finish(OVERFLOWED if engine.overflowed else EXHAUSTED)
            elif self.model.objective is not None:
                self.raise_floor(searcher.root_cost())
            return (engine.initial if engine.overflowed else engine.root).copy()

    def propose(
        self,
        variables: Ints,
        values: Ints,
        failures: int = 100,
        hints: tuple[Ints, Ints] | None = None,
    ) -> Verdict:
        """Has an engine complete these values of the model's variables to a better solution.

        The hints are more variables, and the values to try first for them.
        """
        facts = np.stack([4 * variables + EQUAL, values], axis=1).ravel()
        with self._judge_lock:
            searcher, branching = self._the_judge()
            work, limit = searcher.engine.work, searcher.search.failures + failures
            self.share_bounds(searcher)
            searcher.begin(branching, facts, learning=self.learning)
            searcher.search.is_guided = hints is not None
            if hints:
                searcher.search.guide[hints[0]] = hints[1]
            found = 0
            # A few improvements settle the objective; an endless run of them is search's job.
            while found < 50 and not self.is_over:
                outcome = self.explore(searcher, SLICE, limit)
                if outcome not in (SOLUTION, PAUSED):
                    break
                if outcome == SOLUTION:
                    found += 1
                    searcher.aim_below(self.cost)
            if searcher.is_refuted and not searcher.engine.overflowed:
                self.finish()
            return Verdict(found > 0, searcher.engine.work - work)

    def run(self) -> Status:
        helpers = [
            threading.Thread(target=self._take_turns, daemon=True)
            for _ in range(min(self.options.threads, len(self._tasks)) - 1)
        ]
        for helper in helpers:
            helper.start()
        self._take_turns()
        for helper in helpers:
            helper.join()
        if self._error:
            raise self._error
        return self.status

    def _next_task(self) -> Task | None:
        with self._lock:
            while self._tasks and not self.is_over:
                if waiting := [task for task in self._tasks if not task.is_running]:
                    task = min(waiting, key=lambda task: task.served)
                    task.is_running = True
                    return task
                self._turn_ended.wait()
            return None

    def _take_turns(self) -> None:
        while task := self._next_task():
            work = None
            newborn = self._newborn[threading.get_ident()] = []
            try:
                work = next(task.steps, None)
            except _Refuted:
                self.finish()
            except BaseException as error:
                self._error = error
                self.progress.request_stop()
            with self._lock:
                task.is_running = False
                task.served += max(work or 0, 1)
                for other in newborn:
                    other.served = task.served
                self._tasks += newborn
                if work is None:
                    self._tasks = [other for other in self._tasks if other is not task]
                self._turn_ended.notify_all()
