"""Ways to choose which variables of a solution to set free."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from fzn_solver.model.problem import Model
from fzn_solver.native.types import Ints, ints, zeros
from fzn_solver.search.cost_terms import cost_terms
from fzn_solver.search.links import Links, find_links, walk_links
from fzn_solver.search.preferences import decision_variables


class Grouping(NamedTuple):
    """Variables whose values put them in groups, with a variable for each group's total."""

    members: list[int]
    totals: list[int]
    first: int  # The value that stands for the first group.
    is_counted: bool  # The objective counts the groups in use.


@dataclass
class Neighbourhood:
    pool: Ints  # These variables keep their values, but for the ones chosen.
    choose: Callable[[Ints, int], Ints]  # (solution, size) -> places in the pool
    size: float
    is_adaptive: bool = True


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


def _pools(model: Model, groupings: Sequence[Grouping], is_open: np.ndarray) -> list[Ints]:
    """The sets of variables that may each determine a solution."""
    candidates = [
        [member for grouping in groupings for member in grouping.members],
        model.phases[0].variables if model.phases else [],
        [variable for phase in model.phases for variable in phase.variables],
    ]
    if not model.phases:
        candidates.append(decision_variables(model))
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
    return [Neighbourhood(pool, chooser.scattered, size, is_adaptive=False)]


class _Blame:
    """Picks the terms of the objective by how far they are above their least."""

    def __init__(self, model: Model, root: Ints, random: np.random.Generator) -> None:
        terms, _ = cost_terms(model)
        self.random = random
        self.variables = ints(list(terms))
        self.costs = np.array(list(terms.values()), float)
        self.best = np.where(
            self.costs > 0, root[4 * self.variables], -root[4 * self.variables + 1]
        )

    def pick(self, solution: Ints) -> int:
        excess = (self.costs * (solution[self.variables] - self.best.astype(float))).cumsum()
        place = np.searchsorted(excess, self.random.random() * excess[-1])
        return int(self.variables[min(int(place), len(excess) - 1)])


def _near(links: Links, start: int, places: Ints, size: int) -> Ints:
    found = zeros(size)
    return found[: walk_links(links, start, places, found)]


def automatic_neighbourhoods(
    model: Model, groupings: Sequence[Grouping], root: Ints, random: np.random.Generator
) -> list[Neighbourhood]:
    """`root` has the lower bound of each head."""
    count = len(model.lower)
    is_open = root[: 4 * count : 4] != -root[1 : 4 * count : 4]
    links = find_links(model, is_open, int(random.integers(1 << 62)))
    blame = _Blame(model, root, random)
    loads = [(load, each.first + n) for each in groupings for n, load in enumerate(each.totals)]
    load_places = np.full(count, -1, np.int64)
    load_places[[load for load, _ in loads]] = np.arange(len(loads))

    def linked(chooser: _Chooser, _: Ints, size: int) -> Ints:
        start = int(chooser.pool[int(random.random() * len(chooser.pool))])
        return _near(links, start, chooser.places, size)

    def costly(chooser: _Chooser, solution: Ints, size: int) -> Ints:
        return _near(links, blame.pick(solution), chooser.places, size)

    def costly_bins(chooser: _Chooser, solution: Ints, size: int) -> Ints:
        """The bins nearest to two costly terms, and others at random."""
        places = chooser.whole_values(solution, max(size // 2, 1))
        for _ in range(2):
            for place in _near(links, blame.pick(solution), load_places, 1):
                members = np.flatnonzero(solution[chooser.pool] == loads[place][1])
                places = np.append(places, random.permutation(members)[:size])
        return places

    neighbourhoods: list[Neighbourhood] = []
    for pool in _pools(model, groupings, is_open):
        chooser = _Chooser(pool, count, random)
        ways: list[Callable[[Ints, int], Ints]] = [
            chooser.scattered,
            chooser.consecutive,
            chooser.whole_values,
            chooser.within_values,
            chooser.close_values,
            partial(linked, chooser),
        ]
        if len(blame.variables) > 3:
            ways.append(partial(costly, chooser))
            ways += [partial(costly_bins, chooser)] if loads and not neighbourhoods else []
        neighbourhoods += [Neighbourhood(pool, way, max(3.0, len(pool) / 8)) for way in ways]
    return neighbourhoods
