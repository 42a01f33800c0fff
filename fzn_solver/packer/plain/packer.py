"""Closes the gap between a lower bound and a packing, for plain weights and equal bins.

Cheap methods come first, and each is imported only when the ones before it have left a gap.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from fzn_solver.native.types import Ints, ints, zeros
from fzn_solver.options import Options
from fzn_solver.packer.plain.heuristics.record import Record
from fzn_solver.packer.turns import take_turns, up_to

_HEAVIEST_TOTAL = 1 << 60  # Compiled sums could overflow beyond it.
_BOUND_WORK = 1_000_000
_WORK_BEFORE_LP = 30_000_000  # About what importing HiGHS costs.
_LOCAL_SEARCH_WORK = 30_000_000_000
_LOCAL_SEARCH_SHARE = 0.3


class Packer:
    """Bounds and packings for weights from zero to the capacity.

    `lower_bound` and `bin_count` count bins with a positive load. `assignment` is always a
    packing into `bin_count` bins, at first with a bin for each item; weightless items go to bin 0.
    `enough` may be raised between steps.
    """

    def __init__(
        self,
        weights: Sequence[int] | Ints,
        capacity: int,
        options: Options,
        stop: Ints,
        enough: int = 0,
    ) -> None:
        given = ints(weights)
        if len(given) and not 0 <= given.min() <= given.max() <= capacity:
            raise ValueError("every weight must lie between zero and the capacity")
        self._item_count = len(given)
        self._order = np.argsort(-given, kind="stable")[: np.count_nonzero(given)]
        unit = max(1, int(np.gcd.reduce(given)))
        scaled = given[self._order] // unit
        self._total = sum(scaled.tolist())
        self._record = Record(scaled, max(1, min(int(capacity) // unit, self._total)))
        self._options = options
        self._stop = stop
        self.enough = enough
        self._knows_optimum = False

    @property
    def lower_bound(self) -> int:
        return self._record.lower_bound

    @property
    def bin_count(self) -> int:
        return self._record.bin_count

    @property
    def assignment(self) -> Ints:
        bins = zeros(self._item_count)
        bins[self._order] = self._record.assignment
        return bins

    def aim_at(self, optimum: int) -> None:
        """Takes the fewest bins as proved, which leaves only a packing to be found."""
        self._record.raise_bound(optimum)
        self._knows_optimum = True

    def steps(self) -> Iterator[int]:
        """Improves the bound and the packing, and yields the work done by each step."""
        methods = self._methods()
        while not self._stop[0]:
            self._record.enough = self.enough
            if self._record.is_settled:
                return
            work = next(methods, None)
            if work is None:
                return
            yield work

    def _methods(self) -> Iterator[int]:
        heuristics = self._options.heuristics
        if heuristics:
            yield self._record.fit(best=True)
        if not self._knows_optimum:
            yield self._bound_by_functions()
        if heuristics:
            yield self._record.fit(best=False)
        if self._total < _HEAVIEST_TOTAL:
            yield from self._search() if heuristics else self._bound_by_lp()

    def _bound_by_functions(self) -> int:
        from fzn_solver.bounds.api import lower_bounds

        record = self._record
        bounds = lower_bounds(record.weights.tolist(), record.capacity)
        # MT's bound is L2.
        record.raise_bound(bounds["MT"] if self._options.bound == "l2" else max(bounds.values()))
        return _BOUND_WORK

    def _may_use_lp(self) -> bool:
        from fzn_solver.packer.plain.arcflow.pricing import suits_lp

        return self._options.bound in ("auto", "arcflow") and suits_lp(self._record.weights)

    def _bound_by_lp(self) -> Iterator[int]:
        """The LP starts from a packing of its own, which tells it when to stop."""
        if not self._may_use_lp():
            return
        from fzn_solver.packer.plain.arcflow.trees import Trees

        private = Record(self._record.weights, self._record.capacity)
        private.raise_bound(self.lower_bound)
        yield private.fit(best=True)
        if not private.is_settled:
            for work in Trees(private, zeros(1)).bound_root():
                self._record.raise_bound(private.lower_bound)
                yield work

    def _search(self) -> Iterator[int]:
        from fzn_solver.native.randomness import random_state
        from fzn_solver.packer.plain.heuristics.improvement import fill_tightly, search_locally

        yield from fill_tightly(self._record)
        stream = random_state(self._options.seed)
        local_search = search_locally(self._record, stream, _LOCAL_SEARCH_WORK)
        yield from up_to(_WORK_BEFORE_LP, local_search)
        if self._may_use_lp():
            from fzn_solver.packer.plain.arcflow.trees import Trees

            exact = Trees(self._record, stream).settle()
            yield from take_turns((1.0, exact), (_LOCAL_SEARCH_SHARE, local_search))
        else:
            yield from local_search
