"""The sums of weights that every mode limits, and what their totals say about each bin."""

from collections import Counter

import numpy as np

from fzn_solver.native.types import Ints, ints
from fzn_solver.packer.layout import FAR, Layout, dense
from fzn_solver.packer.problem import Measure, Problem

_MOST_VOLUMES = 32
_CLOSED = 1 << 53


class Volumes:
    """`weights` is by volume and item, and `gauges` by volume and mode; -1 if it takes no items."""

    def __init__(self, problem: Problem, layout: Layout, gauges: list[Measure]) -> None:
        self._classes = layout.classes
        self._class_count = len(problem.classes)
        self._copies = layout.copies.reshape(len(layout.classes), layout.item_count)
        firsts = layout.first_gauge.tolist()
        places = {
            mode: {
                gauges[gauge].weights: gauge
                for gauge in range(firsts[mode + 1] - 1, firsts[mode] - 1, -1)
                if layout.is_rising[gauge] and gauges[gauge].weights
            }
            for mode in np.flatnonzero(self._copies.any(axis=1)).tolist()
        }
        uses = Counter(weights for own in places.values() for weights in own)
        # A bin that takes everything has no gauge for it, and then the volume says little.
        shared = [weights for weights, count in uses.items() if count == len(places)]
        shared = sorted(shared, key=len, reverse=True)[:_MOST_VOLUMES]
        self.weights = ints([dense(each, layout.item_count) for each in shared])
        self.weights = self.weights.reshape(len(shared), layout.item_count)
        self.gauges: Ints = np.full((len(shared), len(layout.classes)), -1)
        for mode, own in places.items():
            self.gauges[:, mode] = [own[weights] for weights in shared]
        # A gauge with peaks bounds the volume only from above.
        self._is_exact: np.ndarray = np.append(layout.has_peaks, 1)[self.gauges] == 0

        self._reaches = self.weights @ self._copies.T
        self._owners = np.repeat(np.arange(len(layout.classes)), np.diff(layout.first_gauge))
        self._is_empty = self._copies.sum(axis=1)[self._owners] == 0

    def __len__(self) -> int:
        return len(self.weights)

    def ends(self, low: Ints, high: Ints) -> tuple[Ints, Ints]:
        """By volume and mode, the least and the most that a bin holds; crossed if it is barred."""
        least = np.maximum(np.where(self._is_exact, np.append(low, 0)[self.gauges], 0), 0)
        most = np.minimum(np.append(high, 0)[self.gauges], self._reaches)
        closed = self._owners[(low > high) | (self._is_empty & ((low > 0) | (high < 0)))]
        least[:, closed], most[:, closed] = _CLOSED, 0
        return least, most

    def narrow(
        self, low: Ints, high: Ints, demands: tuple[Ints, Ints], counts: tuple[Ints, Ints]
    ) -> bool:
        """A bin takes what the others cannot, and leaves what they must. False if none can."""
        if not len(self):
            return True
        least, most = self.ends(low, high)
        shape = (self._class_count, len(self))
        largest, smallest = np.zeros(shape, np.int64), np.full(shape, FAR)
        np.maximum.at(largest, self._classes, most.T)
        np.minimum.at(smallest, self._classes, least.T)
        if counts[0][(smallest >= _CLOSED).any(axis=1)].any():
            return False
        smallest[smallest >= _CLOSED] = 0
        spare = counts[1] @ largest - self.weights @ demands[0]
        surplus = self.weights @ demands[1] - counts[0] @ smallest
        if min(spare.min(), surplus.min()) < 0:
            return False
        exact = self._is_exact
        np.maximum.at(low, self.gauges[exact], (largest[self._classes] - spare).T[exact])
        if counts[0].any() and smallest.any():
            np.minimum.at(high, self.gauges[exact], (smallest[self._classes] + surplus).T[exact])
        return True
