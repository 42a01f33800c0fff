"""The pattern program's rows at a node: which tally each holds, and the bounds of all."""

from typing import TypeAlias

import numpy as np

from fzn_solver.linear.basis import UNBOUNDED, release_row, resize
from fzn_solver.native.types import ints
from fzn_solver.packer.layout import FAR
from fzn_solver.packer.node import Node
from fzn_solver.packer.patterns.generation import Generation
from fzn_solver.packer.patterns.presences import Presences
from fzn_solver.packer.patterns.tallies import NO_TALLY, Tally, load_tallies

Wanted: TypeAlias = dict[Tally, tuple[int, int]]  # With the least and the most of each.


class Rows:
    """A tally keeps its row while it is wanted, so that the basis stays of use."""

    def __init__(self, generation: Generation) -> None:
        self._generation, self._columns = generation, generation.columns
        self._program, self._base = self._columns.program, self._columns.first_tally_row
        self.slots: list[Tally] = []
        self.is_stale = True  # Compiled code has yet to see the slots.

    def is_binding(self, tally: Tally) -> bool:
        slots, places = self.slots, self._program.places
        return tally in slots and places[self._base + slots.index(tally)] < 0

    def set_tallies(self, wanted: Wanted, presences: Presences) -> list[int]:
        """Returns the rows whose entries change."""
        slots, known = self.slots, set(self.slots)
        changed = [at for at, old in enumerate(slots) if old not in wanted and old != NO_TALLY]
        for at in changed:
            release_row(self._program, self._base + at)
            slots[at] = NO_TALLY
        for tally in wanted:
            if tally not in known:
                if NO_TALLY not in slots:
                    slots.append(NO_TALLY)
                changed.append(at := slots.index(NO_TALLY))
                slots[at] = tally
        while slots and slots[-1] == NO_TALLY:
            slots.pop()
        if changed or self.is_stale:
            self.is_stale = False
            resize(self._program, self._base + len(slots))
            load_tallies(self._columns.tallies, slots, presences.peaks_of)
            plain = [at for at, tally in enumerate(slots) if not tally.divisor and tally.end_mode]
            self._columns.plain_tallies = ints(plain)
            self._generation.centre[self._base + ints(changed)] = 0
        return [self._base + at for at in set(changed) if at < len(slots)]

    def set_bounds(self, node: Node, wanted: Wanted, is_droppable: np.ndarray) -> None:
        program, count, capacity = self._program, self._program.row_count, self._program.capacity
        ends = ints([wanted.get(tally, (0, FAR)) for tally in self.slots]).reshape(-1, 2)
        least, most = self._generation.least[:count], self._generation.most[:count]
        least[:], most[:] = np.append(node.least, ends[:, 0]), np.append(node.most, ends[:, 1])
        # Covering makes for steadier prices than partitioning, and a surplus is trimmed later.
        most[: len(is_droppable)][is_droppable] = FAR
        program.lower[:count] = np.where(least > 0, least, np.where(most < FAR, -UNBOUNDED, 0))
        program.upper[:count] = np.where(most < FAR, most, UNBOUNDED)
        program.upper[capacity : 2 * capacity] = 0
        program.upper[capacity : capacity + count][(least > 0) | (most < 0)] = UNBOUNDED
        least[self._base :][ends[:, 0] <= 0] = -FAR
