"""One engine with its compiled search, driven from Python."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from fzn_solver.engine.builder import Builder
from fzn_solver.engine.propagation import CONFLICT, FIXPOINT, impose
from fzn_solver.engine.state import Engine
from fzn_solver.model.problem import VARIABLE_CHOICES, Model, Phase
from fzn_solver.native.functions import function_address
from fzn_solver.native.intrinsics import INFINITY
from fzn_solver.native.randomness import random_state
from fzn_solver.native.types import Ints, Struct, ints, reference_words, zeros
from fzn_solver.search.preferences import closing_phases, preferred_values, shown_variables
from fzn_solver.search.progress import Statistics
from fzn_solver.search.state import EXHAUSTED, HALTED, OVERFLOWED, Search
from fzn_solver.search.tree import assume, explore, restart, return_to_root
from fzn_solver.search.values import CHOICES
from fzn_solver.search.vivification import vivify

_WEIGHTED_CHOICES = {"dom_w_deg", "impact"}
_VIVIFYING_INTERVAL = 500  # In conflicts.
# Its part of the work, by the part of their facts that nogoods lose.
_VIVIFYING_BY_GAIN, _LEAST_VIVIFYING, _MOST_VIVIFYING = 0.5, 0.02, 0.25


class Brancher(NamedTuple):
    """Compiled branching of the caller's own, asked at each fixpoint before any other.

    choose(engine, data, decision: Ints) -> int
        DECIDED after putting an undecided fact in decision[0:2], or NOTHING to leave the node
        to the default branching, or INTERRUPTED to pause the search. It may return CHANGED
        after waking a propagator or, with learning off, narrowing domains; and then also FAILED.
    refute(engine, data, head, value) -> bool
        With learning off, called back at the parent of each decision that has been exhausted,
        whoever made it, just before its opposite is imposed. It may narrow domains further.
    """

    choose: Callable[..., int]
    data: Struct | Ints
    refute: Callable[..., bool] | None = None


class Branching(NamedTuple):
    """Who decides, in turn: the brancher, the phases, then activity or the closing phases."""

    phases: Ints
    order: Ints
    counts_failures: bool
    brancher: Brancher | None


class Searcher:
    """Use `begin`, then `explore` as often as needed; `begin` again leaves that tree."""

    def __init__(self, model: Model, builder: Builder, engine: Engine, seed: int) -> None:
        self.model = model
        self.held = builder.held
        self.engine = engine
        self.restarts = 0
        self.is_refuted = False  # No solution within the cost's bounds is left anywhere.
        self._branching: Branching | None = None
        self._is_halted = False
        self._stride = 0
        self._adopted = 0
        self._vivified_at = 0, 0  # The conflicts and the work.
        cost = builder.true if model.objective is None else 4 * model.objective
        self.search = Search(
            decision=zeros(2),
            cursor=zeros(2),
            random_state=random_state(seed),
            cost=cost ^ (model.goal == "maximize"),
            floor=-INFINITY,
            ceiling=INFINITY,
            probe=INFINITY,
            model_words=engine.clauses_size,
        )
        self._prepare_variables()

    def _prepare_variables(self) -> None:
        search, engine = self.search, self.engine
        count = len(engine.domains) // 4
        search.degrees = np.bincount(engine.scopes >> 2, minlength=count).astype(np.int64)
        search.weights = search.degrees + 1
        # Before any conflict, the model's own variables come first, in their order.
        # The objective comes last: deciding it would ask for an optimum straight away.
        ranks = (np.arange(count) >= len(self.model.lower)).astype(np.int8)
        ranks[list(self.model.auxiliary)] = 1
        ranks[search.cost >> 2] = 2
        search.heap = np.argsort(ranks, kind="stable").astype(np.int32)
        search.heap_size = count
        search.heap_place = np.argsort(search.heap).astype(np.int32)
        search.activity = (count - search.heap_place).astype(np.float64) * (1e-6 / count)
        search.increment, search.decay, search.integer_weight = 1.0, 0.95, 1.0
        search.recent = np.full(3 * count, -4, np.int64)
        search.tried = zeros(3 * count)
        search.saved = preferred_values(self.model, engine.domains)
        search.guide = search.saved.copy()

    def enumerate(self) -> None:
        """Makes `explore` go on from each solution, to those that print differently."""
        shown = ints(sorted(shown_variables(self.model)))
        self.search.enumerates = True
        self.search.shown = 4 * shown
        self.search.is_shown = np.zeros(len(self.search.saved), np.uint8)
        self.search.is_shown[shown] = True

    def branching(
        self, phases: Sequence[Phase] = (), brancher: Brancher | None = None, *, learning: bool
    ) -> Branching:
        if not learning:
            count = len(self.search.saved)
            phases = [*phases, *closing_phases(self.model, count, self.search.enumerates)]
        words, order = [], []
        for phase in phases:
            order += phase.variables
            words += [len(order), VARIABLE_CHOICES.index(phase.variable_choice)]
            words.append(CHOICES.index(phase.value_choice))
        is_weighted = any(phase.variable_choice in _WEIGHTED_CHOICES for phase in phases)
        return Branching(ints(words), 4 * ints(order), is_weighted, brancher)

    def begin(self, branching: Branching, facts: Ints | None = None, *, learning: bool) -> None:
        """Starts a tree, with a branching that was made for the same `learning`.

        Under assumed (head, value) `facts`, or without learning, it leaves no trace at the root.
        """
        outcome = return_to_root(self.engine, self.search)
        self.is_refuted = outcome == CONFLICT
        self._is_halted = outcome not in (CONFLICT, FIXPOINT)
        self.engine.learning = learning
        if outcome == FIXPOINT and (facts is not None or not learning):
            assume(self.engine, self.search, zeros(0) if facts is None else facts)
        self._branch_by(branching)

    def impose_at_root(self, facts: Sequence[tuple[int, int]]) -> bool:
        """Leaves any tree and adds these facts for good. False if that leaves no solution."""
        if return_to_root(self.engine, self.search) == CONFLICT:
            return False
        self.search.is_in_conflict = not all(impose(self.engine, *fact) for fact in facts)
        return return_to_root(self.engine, self.search) != CONFLICT

    def adopt(self, facts: list[tuple[int, int]]) -> None:
        """At the start of a run, takes the facts that were added to the list since the last."""
        fresh = facts[self._adopted :]
        self._adopted += len(fresh)
        if not (self.search.is_in_conflict or all(impose(self.engine, *fact) for fact in fresh)):
            self.search.is_in_conflict = True

    def restart(self, branching: Branching) -> None:
        """Starts the same tree again. What was learned, and its assumptions, stay."""
        self.restarts += 1
        restart(self.engine, self.search)
        self._branch_by(branching)

    def vivify(self) -> int:
        """Now and then after a restart, shortens nogoods for as long as that lately paid.

        Returns the work. It leaves any assumptions, and needs learning.
        """
        engine, search = self.engine, self.search
        conflicts, start = self._vivified_at
        if engine.conflicts < conflicts + _VIVIFYING_INTERVAL:
            return 0
        work = engine.work
        if return_to_root(engine, search) == FIXPOINT:
            gain = (search.dropped_facts + 25) / (search.tried_facts + 100)
            part = min(max(_VIVIFYING_BY_GAIN * gain, _LEAST_VIVIFYING), _MOST_VIVIFYING)
            search.dropped_facts -= search.dropped_facts // 4
            search.tried_facts -= search.tried_facts // 4
            vivify(engine, search, engine.work + int(part * (work - start)))
        self._vivified_at = engine.conflicts, engine.work
        return engine.work - work

    def _branch_by(self, branching: Branching) -> None:
        search = self.search
        search.cursor[:] = 0
        search.probe, self._stride = INFINITY, 0
        if branching is self._branching:
            return
        self._branching = branching
        search.phases, search.order, search.counts_failures, brancher = branching
        search.choose_address = function_address(brancher.choose if brancher else None)
        search.refute_address = function_address(brancher.refute if brancher else None)
        if brancher:
            search.brancher_data, search.brancher_length = reference_words(brancher.data)

    def explore(self, work: int, failure_limit: int = INFINITY) -> int:
        """Searches for about this much work, or until `search.failures` reaches the limit.

        Returns a reason from `search.state`. OVERFLOWED is an exhaustion that proves nothing.
        """
        if self._is_halted:
            return HALTED
        outcome = explore(self.engine, self.search, self.engine.work + work, failure_limit)
        return self.exhaustion() if outcome == EXHAUSTED else outcome

    def exhaustion(self) -> int:
        """What it means that this engine has no solution left."""
        return OVERFLOWED if self.engine.overflowed else EXHAUSTED

    def aim_below(self, cost: int) -> None:
        """After a solution, restarts with a daring first decision if gains keep coming.

        Without such strides, a wide objective can creep by one for each solution.
        """
        self._stride = 2 * self._stride + 1 if cost <= self.search.probe else self._stride // 4
        self.search.probe = max(cost - 1 - self._stride // 8, -INFINITY + 1)
        if self._stride >= 8:
            restart(self.engine, self.search)

    def solution(self) -> Ints:
        """A value for each of the engine's variables; the model's come first."""
        return self.engine.domains[::4].copy()

    def follow(self, solution: Ints | None) -> None:
        """Prefers these values of the model's variables from now on; None for no guide."""
        self.search.is_guided = solution is not None
        if solution is not None:
            count = min(len(solution), len(self.search.guide))
            self.search.guide[:count] = solution[:count]

    def root_cost(self) -> int:
        """No solution under the ceiling costs less."""
        return -INFINITY if self.engine.overflowed else int(self.engine.root[self.search.cost])

    def statistics(self) -> Statistics:
        return {
            "nodes": self.search.nodes,
            "failures": self.search.failures,
            "restarts": self.restarts,
            "propagations": self.engine.propagations,
            "nogoods": self.search.learned,
            "deletedNogoods": self.search.deleted,
            "backjumps": self.search.backjumps,
            "peakDepth": self.search.peak_depth,
        }
