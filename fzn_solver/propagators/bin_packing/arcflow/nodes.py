"""Solves the LP of one search node after another, each started from the patterns of the last.

The instance is the reduction RMin, in which a virtual item stands for each bin with less than
the widest room. Virtual items are in conflict with each other, so the LP is as strong as RMax's.
It needs far fewer rounds, since a bin of the widest room has no virtual item.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fzn_solver.bounds.instances import Residue
from fzn_solver.native.types import Ints, ints
from fzn_solver.packer.plain.arcflow.patterns import Patterns, gather_patterns, patterns_of_packing
from fzn_solver.packer.plain.arcflow.pricing import Pricing, suits_lp
from fzn_solver.packer.plain.arcflow.relaxation import Pricer, Relaxation
from fzn_solver.packer.plain.arcflow.subproblem import Subproblem, group_items
from fzn_solver.packer.plain.heuristics.fits import FIT_WORK, fit_decreasing

_SETUP_WORK = 30_000


def _places(descending: Ints, values: Ints) -> Ints:
    """For each value, the first place that holds no more than it, or the length."""
    return np.searchsorted(-descending, -values)


class _Reduction:
    """The real kinds come first, and then a virtual kind for each room but the widest."""

    def __init__(self, residue: Residue) -> None:
        self.capacity = max(1, residue.widest_room)
        self.rooms = residue.rooms[: residue.room_count]
        self.real = np.minimum(residue.weights[: residue.weight_count], self.capacity)
        self.copies = residue.copies[: residue.weight_count]

    def problem(self, greedy: Ints, last: tuple[Patterns, Ints] | None) -> tuple[Subproblem, Ints]:
        """Also returns the weight of each kind, or zero where it is virtual."""
        narrow = np.flatnonzero(self.rooms < self.capacity)
        rooms, places, counts = np.unique(
            self.rooms[narrow], return_inverse=True, return_counts=True
        )
        virtual = self.capacity - rooms
        weights = np.concatenate([self.real, virtual])
        first = len(self.real)
        kinds = np.concatenate([np.repeat(np.arange(first), self.copies), first + places])
        patterns = patterns_of_packing(np.concatenate([greedy, narrow]), kinds)
        if last is not None:
            unused = replace(patterns, amounts=0 * patterns.amounts)
            patterns = self._carried_over(*last, rooms) + unused
        problem = Subproblem(
            self.capacity,
            weights,
            np.concatenate([self.copies, counts]),
            first + np.argwhere(np.triu(virtual[:, None] <= rooms)),
            patterns,
            weights / self.capacity,
        )
        order = np.argsort(-weights, kind="stable")
        return problem.tidied(), np.where(order < first, weights[order], 0)

    def _carried_over(self, patterns: Patterns, weights: Ints, rooms: Ints) -> Patterns:
        """The items of old patterns that are still unpacked, in the tightest of the rooms."""
        new_kinds = np.where(np.isin(weights, self.real), _places(self.real, weights), -1)
        loose = patterns.translate(new_kinds, self.copies)
        loads = loose.totals(self.real)
        tightest = np.searchsorted(rooms, loads)
        owners = np.flatnonzero(tightest < len(rooms))
        joined = gather_patterns(
            loose.amounts,
            np.concatenate([loose.owners, owners]),
            np.concatenate([loose.kinds, len(self.real) + tightest[owners]]),
            np.concatenate([loose.copies, np.ones_like(owners)]),
        )
        return joined.select(loads <= self.capacity)


class NodeBounder:
    """`bound` is proved for the latest residue. `values` is ready once one has been refuted."""

    def __init__(self, weights: Ints, capacity: int) -> None:
        self.bound = 0
        self.values: Pricing | None = None
        self._whole = group_items(weights, capacity, np.arange(len(weights)))
        self._pricer = Pricer()
        self._last: tuple[Patterns, Ints] | None = None

    def solve(self, residue: Residue) -> Iterator[int]:
        """Tries to show that the residue needs more bins than it has rooms."""
        self.bound = 0
        reduction = _Reduction(residue)
        items, rooms = np.repeat(reduction.real, reduction.copies), reduction.rooms
        greedy = ints(fit_decreasing(items.tolist(), reduction.capacity, True, rooms.tolist()))
        yield _SETUP_WORK + FIT_WORK * (len(items) + len(rooms))
        if greedy.max(initial=-1) < len(rooms) or not suits_lp(np.concatenate([items, rooms])):
            return
        problem, real_weights = reduction.problem(greedy, self._last)
        relaxation = Relaxation(problem, self._pricer)
        yield from relaxation.solve(len(rooms), len(rooms) + 1)
        self._last, self.bound = (relaxation.problem.patterns, real_weights), relaxation.bound
        if self.bound > len(rooms):
            self._keep_values(real_weights, relaxation.witness[0])

    def _keep_values(self, weights: Ints, values: Ints) -> None:
        """Spreads the unpacked items' values over all weights. Any values make a valid check."""
        if self.values is None:
            self.values = Pricer().prepare(self._whole)
        weights, values = (np.append(each[weights > 0], 0)[::-1] for each in (weights, values))
        self.values.values = np.interp(self._whole.weights, weights, values).astype(np.int64)
