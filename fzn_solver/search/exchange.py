"""Passes root bounds and short nogoods between the engines of a team (Hamadi et al. 2009).

Whatever passes holds of every solution that is better than the team's best, and names only the
model's own variables. So an engine may take only if it wants no other solutions, and give only
if nothing that was added to the model rules out any of them, as broken symmetry does.
"""

import threading
from collections import deque

import numpy as np

from fzn_solver.engine.propagation import load_clauses
from fzn_solver.native.intrinsics import INFINITY
from fzn_solver.native.types import Ints, zeros
from fzn_solver.search.progress import Statistics
from fzn_solver.search.searcher import Searcher

_OUTBOX_WORDS = 1 << 13
_MOST_PARCELS = 256  # An engine that seldom returns to its root gets only the latest.
_TAKEN_PART = 0.25  # What an engine takes, beside what it learns itself.


class Exchange:
    def __init__(self, variables: int, threads: int) -> None:
        self._given_part = _TAKEN_PART / max(threads - 1, 1)
        self._is_open = threads > 1
        self._bounds = np.full((variables if self._is_open else 0, 2), -INFINITY, np.int64)
        self._inboxes: dict[Searcher, deque[Ints]] = {}
        self._lock = threading.Lock()
        self._nogoods = self._facts = 0

    def statistics(self) -> Statistics:
        figures: Statistics = {"sharedNogoods": self._nogoods, "sharedBounds": self._facts}
        return figures if self._is_open else {}

    def join(self, searcher: Searcher, *, gives: bool = True) -> None:
        if not self._is_open:
            return
        with self._lock:
            self._inboxes[searcher] = deque(maxlen=_MOST_PARCELS)
        if gives:
            search = searcher.search
            search.outbox, search.common_heads = zeros(_OUTBOX_WORDS), 4 * len(self._bounds)
            search.given_part = self._given_part

    def _root_of(self, searcher: Searcher) -> Ints:
        return searcher.engine.root.reshape(-1, 4)[: len(self._bounds), :2]

    def give(self, searcher: Searcher) -> None:
        """Call it between turns, from the task that owns the searcher."""
        search = searcher.search
        # After an overflow, an engine takes for refuted what it has only given up.
        if not search.common_heads or searcher.engine.overflowed:
            return
        parcel = search.outbox[: search.outbox_size].copy()
        with self._lock:
            self._nogoods += search.outbox_count
            for other, inbox in self._inboxes.items():
                if other is not searcher and len(parcel):
                    inbox.append(parcel)
        search.outbox_size = search.outbox_count = 0

    def trade(self, searcher: Searcher) -> None:
        """At the start of a run: gives the root's bounds, and takes all that the others gave."""
        engine, search = searcher.engine, searcher.search
        if searcher not in self._inboxes or engine.level > 0 or search.is_in_conflict:
            return
        root, inbox = self._root_of(searcher), self._inboxes[searcher]
        with self._lock:
            if search.common_heads and not engine.overflowed:
                np.maximum(self._bounds, root, out=self._bounds)
            variables, sides = np.nonzero(self._bounds > root)
            values = self._bounds[variables, sides]
            self._facts += len(values)
            parcels = [*inbox]
            inbox.clear()
        units = np.stack([np.full(len(values), 2), 4 * variables + sides, values], axis=1)
        words = np.concatenate([units.ravel(), *parcels])
        engine.work += 20 * len(words) + root.size
        search.is_in_conflict = not load_clauses(engine, words, False)
