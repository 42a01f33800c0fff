"""Closes the gap between a lower bound and a packing, for plain weights and equal bins."""

from collections.abc import Iterator, Sequence

import numpy as np

from fzn_solver.native.types import Ints, ints, zeros
from fzn_solver.options import Options
from fzn_solver.packing.heuristics.fits import fit_decreasing

_FIT_WORK = 600


class Packer:
    """Bounds and packings for weights from zero to the capacity.

    `lower_bound` and `bin_count` count bins with a positive load. `assignment` is always a
    packing into `bin_count` bins, at first with a bin for each item; weightless items go to bin 0.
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
        self._order = np.argsort(-given, kind="stable")[: np.count_nonzero(given)]
        self._weights = given[self._order]
        self._capacity = capacity
        self._options = options
        self._stop = stop
        self.enough = enough
        self.lower_bound = -(-sum(self._weights.tolist()) // max(capacity, 1))
        self.bin_count = len(self._order)
        self.assignment = zeros(len(given))
        self.assignment[self._order] = np.arange(self.bin_count)

    def steps(self) -> Iterator[int]:
        """Improves the bound and the packing, and yields the work done by each step."""
        for best in (True, False):
            if self.bin_count <= max(self.lower_bound, self.enough) or self._stop[0]:
                return
            if self._options.heuristics:
                bins = fit_decreasing(self._weights.tolist(), self._capacity, best)
                if max(bins) + 1 < self.bin_count:
                    self.bin_count = max(bins) + 1
                    self.assignment = zeros(len(self.assignment))
                    self.assignment[self._order] = bins
                yield _FIT_WORK * len(self._weights)
