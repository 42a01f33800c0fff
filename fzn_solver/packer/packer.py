"""Closes the gap between a bound and a packing, for any problem.

A local search gives the first packings and pooling the first bound. The pattern program then
bounds, dives and branches. All take turns by the work that they do, so a seed repeats.
"""

from collections.abc import Generator, Iterable, Iterator
from itertools import pairwise

import numpy as np

from fzn_solver.native.types import ints
from fzn_solver.packer.bisection import bisect_limit, is_plain_under_limit
from fzn_solver.packer.exact import ExactSearch
from fzn_solver.packer.instance import Instance
from fzn_solver.packer.layout import FAR
from fzn_solver.packer.local.plans import MOST_PIECES, LocalSearch
from fzn_solver.packer.local.saving import Saver, suits_trading
from fzn_solver.packer.local.sequencing import Sequencer, suits_sequencing
from fzn_solver.packer.node import Narrower, Node, Scope, root_node
from fzn_solver.packer.patterns.master import MOST_ROWS
from fzn_solver.packer.pooling import fewest_bins, pool
from fzn_solver.packer.problem import Amounts, Bin, Packing, Problem
from fzn_solver.packer.simplification import Simplification
from fzn_solver.packer.turns import Fading, take_turns, up_to

_FIRST_LOCAL_WORK = 20_000_000
_LOCAL_SHARE = 0.3
_TRADING_SHARE = 0.5
_SEQUENCING_SHARE = 2.0


class Packer:
    """`bound` holds for the packings that cost less than the ceiling."""

    def __init__(self, problem: Problem, seed: int = 0, uses_program: bool = True) -> None:
        self._simplification = Simplification(problem)
        self._instance = Instance(self._simplification.problem)
        self._seed = seed
        self._uses_program = uses_program
        self._exact: ExactSearch | None = None
        self._barred_at = FAR

    def _original(self, cost: int) -> int:
        simplification = self._simplification
        if abs(cost) >= FAR:
            return cost
        cost = simplification.constant + simplification.unit * cost
        return cost if simplification.floor is None else max(cost, simplification.floor)

    @property
    def bound(self) -> int:
        """FAR if there is no packing at all."""
        return self._original(self._instance.bound)

    @property
    def cost(self) -> int:
        """FAR until there is a packing."""
        return self._original(self._instance.cost)

    @property
    def packing(self) -> Packing | None:
        bins = self._instance.bins
        return (
            None if bins is None else Packing(self._simplification.original_bins(bins), self.cost)
        )

    @property
    def nodes(self) -> int:
        return self._exact.tree.nodes if self._exact else 0

    @property
    def is_settled(self) -> bool:
        return self._instance.is_settled or self.bound >= self.cost

    def lower_ceiling(self, cost: int) -> None:
        """Only packings that cost less are wanted from now on."""
        simplification, instance = self._simplification, self._instance
        if simplification.floor is not None and cost <= simplification.floor:
            instance.ceiling = -FAR + 1
        elif cost < FAR:
            ceiling = -((simplification.constant - cost) // simplification.unit)
            instance.ceiling = max(min(instance.ceiling, ceiling), -FAR + 1)

    def adopt(self, patterns: Iterable[tuple[int, Amounts]]) -> None:
        """Goes on from another's packing if it is better. Each pattern comes with its class."""
        problem, bins = self._instance.problem, []
        loosest = [limit.most for limit in problem.limits]
        for number, original in patterns:
            pattern, bin_class = (
                self._simplification.merged_pattern(original),
                problem.classes[number],
            )
            costs = [
                (mode.cost_of(pattern, loosest), at) for at, mode in enumerate(bin_class.modes)
            ]
            cheapest = min(((cost, at) for cost, at in costs if cost is not None), default=None)
            if cheapest and (pattern or not bin_class.may_idle or cheapest[0] < 0):
                bins.append(Bin(number, cheapest[1], pattern))
        self._instance.offer(bins)

    def new_barred(self) -> list[tuple[int, int]]:
        """If there is news: the (class, item) pairs that no packing below the ceiling has."""
        instance = self._instance
        bounds = self._exact.tree.placement_bounds if self._exact else None
        if bounds is None or instance.ceiling >= self._barred_at:
            return []
        self._barred_at, firsts = instance.ceiling, instance.first_modes.tolist()
        return [
            (number, original)
            for number, (first, end) in enumerate(pairwise(firsts))
            if first < end
            for item in np.flatnonzero(bounds[first:end].min(axis=0) >= instance.ceiling).tolist()
            if instance.problem.most[item]  # Or else it was left out as being of no use.
            for original in self._simplification.original_items(item)
        ]

    def steps(self) -> Iterator[int]:
        """Improves the bound and the packing, and yields the work done by each step."""
        instance = self._instance
        for work in self._methods():
            work, instance.ruling_work = work + instance.ruling_work, 0
            yield work
            if self.is_settled:
                return

    def _root(self) -> Scope | None:
        instance = self._instance
        scope = Narrower(instance).scope(root_node(instance), instance.cutoff, narrows_limits=True)
        instance.raise_bound(scope.node.bound if scope else FAR)
        return scope

    def _pool(self) -> Generator[int, None, Node | None]:
        instance, scope = self._instance, self._root()
        if scope is None or not len(instance.volumes):
            return None
        yield from fewest_bins(instance, scope)
        sizes = instance.volumes.weights @ ints(instance.problem.most)
        rooms = instance.volumes.ends(scope.low, scope.high)[1].max(axis=1)
        suggestion = yield from pool(instance, scope, int(np.argmax(sizes / (rooms + 1))))
        instance.raise_bound(suggestion.bound if suggestion else -FAR)
        return suggestion

    def _fading(self, share: float) -> Fading:
        return Fading(share, lambda: self._instance.cost, lambda: self.nodes > 1)

    def _heuristics(self) -> Iterator[tuple[float | Fading, Iterator[int]]]:
        """With their shares, beside 1 for the pattern program."""
        instance, problem, seed = self._instance, self._instance.problem, self._seed
        if is_plain_under_limit(problem):
            yield 1.0, bisect_limit(instance, seed, self._uses_program)
        if suits_sequencing(problem):
            share = _SEQUENCING_SHARE if problem.has_crowded_line else _LOCAL_SHARE
            yield share, Sequencer(instance, seed).steps()
            if problem.has_crowded_line:
                return
        if sum(problem.least) <= MOST_PIECES:
            yield self._fading(_LOCAL_SHARE), LocalSearch(instance, seed).steps()
            if instance.modes and suits_trading(instance):
                yield self._fading(_TRADING_SHARE), Saver(instance, seed).steps()

    def _methods(self) -> Iterator[int]:
        instance, problem = self._instance, self._instance.problem
        if not instance.modes:
            instance.offer([])
            instance.raise_bound(FAR)
        else:
            self._root()
        yield 0
        searches = list(self._heuristics())
        for _, search in searches:
            yield from up_to(_FIRST_LOCAL_WORK, search)
        suggestion = yield from self._pool()
        scope = self._root()
        yield 0
        rows = len(problem.least) + len(problem.classes)
        if scope and self._uses_program and rows <= MOST_ROWS:
            self._exact = ExactSearch(instance, scope.node, suggestion, self._seed)
            searches.append((1.0, self._exact.steps()))
        yield from take_turns(*searches)
