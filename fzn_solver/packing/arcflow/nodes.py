"""Solves the LP of one search node after another, each started from the patterns of the last."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fzn_solver.native.types import Ints
from fzn_solver.packing.arcflow.patterns import Patterns, gather_patterns
from fzn_solver.packing.arcflow.pricing import Pricing, suits_lp
from fzn_solver.packing.arcflow.relaxation import Pricer, Relaxation
from fzn_solver.packing.arcflow.subproblem import Subproblem, group_items
from fzn_solver.packing.bounds.instances import Residue
from fzn_solver.packing.heuristics.record import Record

_SETUP_WORK = 100_000


def _places(descending: Ints, values: Ints) -> Ints:
    """For each value, the first place that holds no more than it, or the length."""
    return np.searchsorted(-descending, -values)


def _carried_over(old: Subproblem, new: Subproblem, residue: Residue) -> Patterns:
    """The old patterns' unpacked items, each beside the heaviest virtual item that they fit."""
    is_unpacked = np.isin(old.weights, residue.weights[: residue.weight_count])
    is_unpacked &= old.weights <= new.capacity
    new_kinds = np.where(is_unpacked, _places(new.weights, old.weights), -1)
    loose = old.patterns.translate(new_kinds, new.demands)
    rooms = residue.rooms[: residue.room_count][::-1]
    virtual = new.capacity - rooms[rooms < new.capacity]
    free = new.capacity - loose.totals(new.weights).astype(np.int64)
    partners = _places(virtual, free)
    owners = np.flatnonzero(partners < len(virtual))
    joined = gather_patterns(
        loose.amounts,
        np.concatenate([loose.owners, owners]),
        np.concatenate([loose.kinds, _places(new.weights, virtual[partners[owners]])]),
        np.concatenate([loose.copies, np.ones_like(owners)]),
    )
    return joined.select(free >= 0)


class NodeBounder:
    """`bound` is proved for the latest instance. `values` is ready once one has been refuted."""

    def __init__(self, weights: Ints, capacity: int) -> None:
        self.bound = 0
        self.values: Pricing | None = None
        self._whole = group_items(weights, capacity, np.arange(len(weights)))
        self._pricer = Pricer()
        self._last: Subproblem | None = None

    def solve(self, weights: Ints, capacity: int, residue: Residue) -> Iterator[int]:
        """Tries to show that a reduction of the residue needs more bins than there are rooms."""
        self.bound = 0
        if not (len(weights) and suits_lp(weights)):
            return
        greedy = Record(weights, capacity)
        yield _SETUP_WORK + greedy.fit(best=True)
        if greedy.bin_count <= residue.room_count:
            return
        problem = group_items(weights, capacity, greedy.assignment)
        if self._last is not None:
            fresh = replace(problem.patterns, amounts=0 * problem.patterns.amounts)
            patterns = _carried_over(self._last, problem, residue) + fresh
            problem = replace(problem, patterns=patterns).tidied()
        relaxation = Relaxation(problem, self._pricer)
        yield from relaxation.solve(residue.room_count, residue.room_count + 1)
        self._last, self.bound = relaxation.problem, relaxation.bound
        if self.bound > residue.room_count:
            self._keep_values(problem, relaxation.witness[0], residue)

    def _keep_values(self, problem: Subproblem, values: Ints, residue: Residue) -> None:
        """Spreads the unpacked items' values over all weights. Any values make a valid check."""
        if self.values is None:
            self.values = Pricer().prepare(self._whole)
        is_real = np.isin(problem.weights, residue.weights[: residue.weight_count])
        known = np.append(problem.weights[is_real], 0)[::-1], np.append(values[is_real], 0)[::-1]
        self.values.values = np.interp(self._whole.weights, *known).astype(np.int64)
