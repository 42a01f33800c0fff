"""A block under an engine's current domains, and what each item would do to those domains."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fzn_solver.decomposition.reading.blocks import Block
from fzn_solver.decomposition.reading.probing import Facts, Unreadable, enter, probe
from fzn_solver.decomposition.reading.tabulation import LARGEST
from fzn_solver.engine.state import Engine
from fzn_solver.native.types import Ints
from fzn_solver.packer.problem import amount_of

MOST_PROBED_CELLS = 1 << 24
_MOST_ROUNDS = 8  # Bounds may creep.


class Rise(NamedTuple):
    """The least of a variable times a sign, and by how much each item's presence raises that."""

    least: int
    heights: dict[int, int]


class Case:
    """A bin with at least one of `items`, or an empty bin if there are none."""

    def __init__(
        self, block: Block, engine: Engine, items: Sequence[int], probed: dict[int, Ints]
    ) -> None:
        """`probed` has by sign, item and variable the least of the variable times the sign."""
        self.block, self.engine, self.items, self._probed = block, engine, items, probed
        self.sums = block.weights_by_sum()
        # By the variable that counts its copies: an item.
        self.singles = {x: own[0][0] for x, own in self.sums.items() if len(own) == 1}
        domains = engine.domains[: 4 * len(block.model.lower)]
        self.bounds = replace(
            block.model, lower=domains[::4].tolist(), upper=(-domains[1::4]).tolist()
        )
        self.rows = {item: row for row, item in enumerate(items)}

    def least_with(self, item: int, variable: int, sign: int) -> int:
        """The least of the variable times the sign, if the item is in the bin."""
        return int(self._probed[sign][self.rows[item], variable])

    def room_beside(self, item: int, other: int) -> int:
        """The most copies of the other item that the sums alone allow beside one of this."""
        most = LARGEST
        for variable, weights in self.sums.items():
            own = amount_of(weights, other) if len(weights) > 1 else 0
            if own > 0 and all(weight > 0 for _, weight in weights):
                most = min(most, (self.bounds.upper[variable] - amount_of(weights, item)) // own)
        return most

    def rise(self, variable: int, sign: int) -> Rise:
        least = self.bounds.lower[variable] if sign > 0 else -self.bounds.upper[variable]
        if abs(least) > LARGEST:
            return Rise(least, {})
        column = self._probed[sign][:, variable]
        rows = np.flatnonzero((column > least) & (column < LARGEST)).tolist()
        return Rise(least, {self.items[row]: int(column[row]) - least for row in rows})


def facts_of_items(block: Block) -> dict[int, Facts]:
    """What each item's presence says of the block's sums."""
    facts: dict[int, Facts] = {item: [] for item, _ in block.copies}
    for variable, weights in block.weights_by_sum().items():
        if all(weight > 0 for _, weight in weights):
            for item, weight in weights:
                if item in facts:
                    facts[item].append((4 * variable, weight))
    return facts


def filled_case(block: Block, engine: Engine, facts: dict[int, Facts]) -> Case | None:
    """Enters what holds whichever item is in the bin. None if no item can be."""
    variables = range(len(block.model.lower))
    if len(facts) * len(variables) > MOST_PROBED_CELLS:
        raise Unreadable
    rounds = 0
    while True:
        rounds += 1
        is_possible, lower, upper = probe(engine, list(facts.values()), variables)
        if not is_possible.any():
            return None
        probed = {1: lower[is_possible], -1: -upper[is_possible]}
        now = engine.domains.reshape(-1, 4)[: len(variables), :2]
        hull = np.stack([probed[sign].min(axis=0) for sign in (1, -1)], axis=1)
        news = [(4 * int(x) + int(side), int(hull[x, side])) for x, side in np.argwhere(hull > now)]
        if not news or rounds == _MOST_ROUNDS:
            items = [item for item, fits in zip(facts, is_possible, strict=True) if fits]
            return Case(block, engine, items, probed)
        if not enter(engine, news):
            return None
