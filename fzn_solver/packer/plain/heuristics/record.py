"""The best packing and the best bound so far, which every method reads and improves."""

import numpy as np

from fzn_solver.native.types import Ints, ints
from fzn_solver.packer.plain.heuristics.fits import FIT_WORK, fit_decreasing


class Record:
    """Weights are positive and come heaviest first. The first packing has a bin for each item."""

    def __init__(self, weights: Ints, capacity: int) -> None:
        self.weights = weights
        self.capacity = capacity
        self.lower_bound = -(-sum(weights.tolist()) // capacity)
        self.enough = 0
        self.bin_count = len(weights)
        self.assignment = ints(range(len(weights)))

    @property
    def goal(self) -> int:
        """The number of bins at which the search can end."""
        return max(self.lower_bound, self.enough)

    @property
    def is_settled(self) -> bool:
        return self.bin_count <= self.goal

    def offer(self, assignment: Ints) -> None:
        """Keeps a packing if it is the best so far, with its bins renumbered to leave no gap."""
        used, bins = np.unique(assignment, return_inverse=True)
        if len(used) < self.bin_count:
            self.bin_count, self.assignment = len(used), bins

    def fit(self, best: bool) -> int:
        """Offers the best-fit or the first-fit decreasing packing, and returns the work done."""
        self.offer(ints(fit_decreasing(self.weights.tolist(), self.capacity, best)))
        return FIT_WORK * len(self.weights)

    def raise_bound(self, bound: int) -> None:
        self.lower_bound = max(self.lower_bound, bound)
