"""Tries each item in each bin on an engine of the whole model, for what no one constraint says.

That shows placements that are impossible, and precedences however they are written.
"""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from fzn_solver.decomposition.reading.placements import Placements
from fzn_solver.decomposition.reading.probing import new_engine, probe
from fzn_solver.engine.state import EQUAL
from fzn_solver.model.problem import Model
from fzn_solver.native.types import Ints, ints
from fzn_solver.search.progress import Progress

_MOST_ITEMS = 400
_MOST_PLACEMENTS = 20_000
_MOST_WORK = 1_000_000_000
_NO_GAP = -(1 << 30)


class Consequences(NamedTuple):
    is_possible: np.ndarray  # By item and bin.
    precedences: list[tuple[int, int, int]]
    apart: list[frozenset[tuple[int, int]]]  # By bin: the precedences that are strict there.


def find_consequences(
    model: Model, placements: Placements, progress: Progress
) -> Generator[int, None, Consequences | None]:
    variables, line = placements.variables, ints(placements.numbers)
    count = len(variables)
    if not 0 < count <= _MOST_ITEMS or count * len(line) > _MOST_PLACEMENTS:
        return None
    if (engine := new_engine(model, progress)[1]) is None:
        return None
    is_possible, gaps = np.ones((count, len(line)), bool), np.full((count, count), _NO_GAP)
    is_strict = np.zeros((len(line), count, count), bool)
    lowest, highest = engine.domains[4 * ints(variables)], -engine.domains[4 * ints(variables) + 1]
    for later, variable in enumerate(variables):
        if (work := engine.work) > _MOST_WORK:
            break
        cases = np.stack([np.full(len(line), 4 * variable + EQUAL), line], axis=1)
        is_possible[later], _, upper = probe(engine, cases, variables)
        is_strict[:, :, later] = upper < line[:, None]
        if is_possible[later].any():
            gaps[:, later] = (line[:, None] - upper)[is_possible[later]].min(axis=0)
        yield engine.work - work + 50_000
    is_news = (gaps >= 0) & (highest[:, None] + gaps > lowest)
    is_strict &= is_news & (gaps == 0) & is_possible.T[:, :, None] & is_possible.T[:, None, :]
    apart = [frozenset((a, b) for a, b in np.argwhere(pairs).tolist()) for pairs in is_strict]
    return Consequences(is_possible, _shortest_arcs(np.where(is_news, gaps, _NO_GAP)), apart)


def _shortest_arcs(gaps: Ints) -> list[tuple[int, int, int]]:
    """Without items that simply share a bin, and arcs that two others imply."""
    gaps = np.where(gaps.T >= 0, _NO_GAP, gaps)
    return [
        (earlier, later, int(row[later]))
        for earlier, row in enumerate(gaps)
        for later in np.flatnonzero((row >= 0) & (row > (row[:, None] + gaps).max(axis=0))).tolist()
    ]
