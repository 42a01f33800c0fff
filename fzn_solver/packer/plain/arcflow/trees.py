"""Diving and branch-and-price: searches for a packing that are pruned by the LP bound.

Both aim at the record's goal. Branch-and-price is complete, so when it fails the bound rises.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

from fzn_solver.native.types import Ints, ints
from fzn_solver.packer.plain.arcflow.branching import (
    Node,
    PairBrancher,
    dive_children,
    whole_amounts,
)
from fzn_solver.packer.plain.arcflow.relaxation import Pricer, Relaxation
from fzn_solver.packer.plain.arcflow.subproblem import group_items
from fzn_solver.packer.plain.heuristics.improvement import search_locally
from fzn_solver.packer.plain.heuristics.record import Record
from fzn_solver.packer.turns import take_turns

_BRANCH_WORK = 1_000_000
_ROUNDING_WORK = 300_000
_MOST_DISCREPANCIES = 2
_DIVING_SHARE = 0.4
_FIRST_RESTART_NODES = 60


def _unglued(bins: list[list[int]], glued: tuple[tuple[int, int], ...]) -> Ints:
    """The bin of each original item, heaviest first. Items of equal weight are alike."""
    holders: dict[int, list[int]] = {}
    for number, contents in enumerate(bins):
        for weight in contents:
            holders.setdefault(weight, []).append(number)
    for pair in reversed(glued):
        number = holders[sum(pair)].pop()
        for weight in pair:
            holders.setdefault(weight, []).append(number)
    return ints([number for weight in sorted(holders, reverse=True) for number in holders[weight]])


class Trees:
    """Improves a record by means of the LP. Each method yields the work that it does."""

    def __init__(self, record: Record, stream: Ints) -> None:
        self._record = record
        self._stream = stream
        self._pricer = Pricer()
        self._root = group_items(record.weights, record.capacity, record.assignment)

    def bound_root(self) -> Iterator[int]:
        record = self._record
        relaxation = Relaxation(self._root, self._pricer)
        for work in relaxation.solve(record.lower_bound, record.bin_count):
            record.raise_bound(relaxation.bound)
            yield work
        record.raise_bound(relaxation.bound)
        self._root = relaxation.problem
        yield _BRANCH_WORK

    def settle(self) -> Iterator[int]:
        """Bounds, dives and branches until the record is settled."""
        record = self._record
        yield from self.bound_root()
        while not record.is_settled:
            goal = record.goal
            for work in take_turns((_DIVING_SHARE, self.dive(goal)), (1.0, self.branch(goal))):
                yield work
                if record.is_settled or record.goal != goal:
                    break

    def dive(self, goal: int) -> Iterator[int]:
        for discrepancies in range(_MOST_DISCREPANCIES + 1):
            yield from self._explore(goal, partial(dive_children, discrepancies))

    def branch(self, goal: int) -> Iterator[int]:
        """Finds a packing into `goal` bins, or raises the bound above it."""
        brancher = PairBrancher()
        allowance = _FIRST_RESTART_NODES
        while True:
            restart = brancher.nodes + allowance
            for work in self._explore(goal, brancher.children):
                yield work
                if brancher.nodes > restart:
                    break
            else:
                break
            brancher.restarts += 1
            allowance += allowance // 5
        if self._record.bin_count > goal:
            self._record.raise_bound(goal + 1)
        yield _BRANCH_WORK

    def _explore(self, goal: int, children: Callable[[Node], Iterator[Node]]) -> Iterator[int]:
        pending = [iter([Node(self._root)])]
        while pending and self._record.bin_count > goal:
            node = next(pending[-1], None)
            if node is None:
                pending.pop()
                continue
            yield _BRANCH_WORK
            allowed = goal - len(node.bins)
            if len(node.problem.weights):
                relaxation = Relaxation(node.problem, self._pricer)
                yield from relaxation.solve(allowed, allowed + 1)
                if relaxation.bound > allowed:
                    continue
                node = replace(node, problem=relaxation.problem)
            yield from self._round(node, allowed)
            pending.append(children(node))

    def _round(self, node: Node, allowed: int) -> Iterator[int]:
        """Keeps the whole bins of the LP's solution, and packs the rest heuristically.

        Where no two items may share a bin, this finds the node's only packing or a better one.
        """
        problem, bins = node.problem.without_bins(whole_amounts(node.problem))
        rest = Record(problem.items(), problem.capacity)
        rest.enough = allowed - len(bins)
        yield _ROUNDING_WORK + rest.fit(best=True)
        if rest.lower_bound <= rest.enough:
            yield from search_locally(rest, self._stream, _ROUNDING_WORK)
        if len(node.bins) + len(bins) + rest.bin_count < self._record.bin_count:
            more: list[list[int]] = [[] for _ in range(rest.bin_count)]
            for weight, number in zip(rest.weights.tolist(), rest.assignment, strict=True):
                more[number].append(weight)
            self._record.offer(_unglued([*node.bins, *bins, *more], node.glued))
