"""Reliability branching (Achterberg, Koch and Martin 2005), on the patterns at hand.

A split is tried with a few pivots and no pricing, until its record can stand in for that.
"""

from collections.abc import Generator

import numpy as np

from fzn_solver.native.types import Floats
from fzn_solver.packer.node import Node
from fzn_solver.packer.patterns.branching import Brancher, Split
from fzn_solver.packer.patterns.master import Master
from fzn_solver.packer.patterns.tallies import Tally

_RELIABLE = 2  # Trials of a split.
_PATIENCE = 5  # Trials in a row that are no better than the best.
_TRIAL_WORK = 600_000


class Trials:
    def __init__(self, master: Master, brancher: Brancher) -> None:
        self._master, self._brancher = master, brancher
        self._records: dict[Tally, list[Floats]] = {}  # The rise down and up, for each unit.

    def best(
        self, node: Node, value: float, splits: list[Split]
    ) -> Generator[int, None, tuple[Split, Floats]]:
        """Just after the node is solved. Also returns a guess at what each side adds."""
        master, gap = self._master, max(self._master.instance.cutoff - 1 - value, 1e-3)
        best, best_rises, failures, saved = splits[0], np.zeros(2), 0, master.save()
        for split in splits:
            record = self._records.setdefault(split.tally, [])
            distances = np.array([split.value % 1, -split.value % 1])
            is_tried = len(record) < _RELIABLE and failures < _PATIENCE
            if is_tried:
                values, failures = np.zeros(2), failures + 1
                for side, child in enumerate(self._brancher.children(node, split)):
                    values[side], work = master.estimate(child)
                    master.restore(saved)
                    yield work + _TRIAL_WORK
                record.append(np.minimum(values - value, gap) / distances)
            if record:
                rises = (np.mean(record, axis=0) * distances).clip(min(1e-4 * gap, 1e-2), gap)
                if rises.prod() > best_rises.prod():
                    best, best_rises, failures = split, rises, 0 if is_tried else failures
        return best, best_rises
