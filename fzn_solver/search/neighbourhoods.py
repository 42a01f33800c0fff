"""Ways to choose which variables of a solution to set free."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from fzn_solver.model.problem import Model
from fzn_solver.native.types import Ints, ints, zeros
from fzn_solver.presolve.findings import FoundPacking
from fzn_solver.search.links import find_links, walk_links


@dataclass
class Neighbourhood:
    name: str
    pool: Ints  # These variables keep their values, but for the ones chosen.
    choose: Callable[[Ints, int], Ints]  # (solution, size) -> places in the pool
    size: float
    is_adaptive: bool = True
    gain: float = 1.0  # Recent improvements, and the work that they took.
    work: float = 1.0


class _Chooser:
    def __init__(self, pool: Ints, variable_count: int, random: np.random.Generator) -> None:
        self.pool = pool
        self.random = random
        self.places = np.full(variable_count, -1, np.int64)
        self.places[pool] = np.arange(len(pool))

    def scattered(self, _: Ints, size: int) -> Ints:
        return self.random.permutation(len(self.pool))[:size]

    def consecutive(self, _: Ints, size: int) -> Ints:
        return (np.arange(size) + int(self.random.random() * len(self.pool))) % len(self.pool)

    def whole_values(self, solution: Ints, size: int) -> Ints:
        """All the variables that have one of a few values: for items, whole bins."""
        values = solution[self.pool]
        keys = (values * self.random.integers(1, 1 << 62) >> 20) & 0xFFFFFF
        return np.flatnonzero(keys <= np.partition(keys, size - 1)[size - 1])

    def within_values(self, solution: Ints, size: int) -> Ints:
        """Half the variables of twice as many values, for bins too full to free whole."""
        places = self.whole_values(solution, min(2 * size, len(self.pool)))
        return self.random.permutation(places)[:size]

    def close_values(self, solution: Ints, size: int) -> Ints:
        """For start times, a window of the schedule."""
        return np.argsort(solution[self.pool], kind="stable")[self.consecutive(solution, size)]


def _pools(model: Model, packings: Sequence[FoundPacking], is_open: np.ndarray) -> list[Ints]:
    """The sets of variables that may each determine a solution."""
    own = (variable for variable in range(len(model.lower)) if variable not in model.auxiliary)
    candidates = [
        [item for packing in packings for item in packing.items],
        model.phases[0].variables if model.phases else [],
        [variable for phase in model.phases for variable in phase.variables],
    ]
    if not model.phases:
        candidates.append(list(own))
    pools: dict[frozenset[int], Ints] = {}
    for variables in candidates:
        pool = [
            each for each in dict.fromkeys(variables) if is_open[each] and each != model.objective
        ]
        if len(pool) > 3:
            pools.setdefault(frozenset(pool), ints(pool))
    return list(pools.values())


def annotated_neighbourhood(model: Model, random: np.random.Generator) -> list[Neighbourhood]:
    """What `relax_and_reconstruct` asks for."""
    if model.relaxation is None or not model.relaxation.variables:
        return []
    pool = ints(model.relaxation.variables)
    size = len(pool) * (100 - model.relaxation.percentage_kept) / 100
    chooser = _Chooser(pool, len(model.lower), random)
    return [Neighbourhood("annotated", pool, chooser.scattered, size, is_adaptive=False)]


def automatic_neighbourhoods(
    model: Model, packings: Sequence[FoundPacking], is_open: np.ndarray, random: np.random.Generator
) -> list[Neighbourhood]:
    links = find_links(model, is_open, int(random.integers(1 << 62)))

    def linked(chooser: _Chooser, _: Ints, size: int) -> Ints:
        found = zeros(size)
        start = int(chooser.pool[int(random.random() * len(chooser.pool))])
        return found[: walk_links(links, start, chooser.places, found)]

    neighbourhoods = []
    for pool in _pools(model, packings, is_open):
        chooser = _Chooser(pool, len(model.lower), random)
        ways: dict[str, Callable[[Ints, int], Ints]] = {
            "scattered": chooser.scattered,
            "consecutive": chooser.consecutive,
            "whole values": chooser.whole_values,
            "within values": chooser.within_values,
            "close values": chooser.close_values,
            "linked": partial(linked, chooser),
        }
        size = max(3.0, len(pool) / 8)
        neighbourhoods += [Neighbourhood(name, pool, way, size) for name, way in ways.items()]
    return neighbourhoods
