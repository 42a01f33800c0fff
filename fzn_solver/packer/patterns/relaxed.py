"""A solution of the pattern program, and how to read one off its basis."""

from typing import NamedTuple

import numpy as np

from fzn_solver.native.types import Floats, Ints
from fzn_solver.packer.node import Node, Scope
from fzn_solver.packer.patterns.columns import Columns
from fzn_solver.packer.problem import Amounts

TOLERANCE = 1e-4


class Relaxed(NamedTuple):
    """The program's solution at a node. The other members are by pattern in use."""

    node: Node
    value: float
    is_short: bool  # It leaves some row unmet, though not so far as to prove that it must.
    modes: Ints
    counts: Ints  # By pattern and item.
    costs: Ints
    amounts: Floats
    is_stalled: bool = False  # Pricing ran out of steps, so the bound may be far below the value.

    def pattern(self, number: int) -> Amounts:
        items = np.flatnonzero(self.counts[number])
        return tuple(zip(items.tolist(), self.counts[number, items].tolist(), strict=True))


def read_solution(columns: Columns, scope: Scope, is_short: bool) -> Relaxed:
    program, item_count = columns.program, columns.contents.layout.item_count
    basis = program.basis[: program.row_count]
    used = basis[(basis >= 2 * program.capacity) & (program.values[basis] > TOLERANCE / 10)]
    starts = columns.first_item[used]
    sizes = columns.first_item[used + 1] - starts
    owners = np.repeat(np.arange(len(used)), sizes)
    items = columns.items[np.arange(len(owners)) + (starts - sizes.cumsum() + sizes)[owners]]
    counts = np.bincount(owners * item_count + items, minlength=len(used) * item_count)
    return Relaxed(
        scope.node,
        program.objective + scope.offset,
        is_short,
        columns.modes[used],
        counts.reshape(len(used), item_count),
        np.rint(program.costs[used]).astype(np.int64),
        program.values[used],
    )
