"""Bounds a cost that is a sum over bins or items, such as prices, waste or profit.

Propagation bounds each term alone, and so sees that every bin could be empty. Here the terms
that follow from a load are tabulated, and a multiple-choice knapsack finds the cheapest loads
that add up to the total weight. Likewise for the terms that follow from an item, over the items
that one bin must take.
"""

from collections import defaultdict
from collections.abc import Generator, Iterator
from dataclasses import replace

import numpy as np

from fzn_solver.engine.builder import Builder
from fzn_solver.engine.propagation import FIXPOINT, backtrack, decide, propagate
from fzn_solver.engine.state import EQUAL, Engine
from fzn_solver.model.problem import Model
from fzn_solver.native.types import Ints
from fzn_solver.presolve.findings import PackingGroup
from fzn_solver.presolve.reading import occurrences, variables_of
from fzn_solver.propagators.registry import post_model
from fzn_solver.search.cost_terms import cost_terms
from fzn_solver.search.team import Team

_LONGEST_PATH = 3
_WIDEST_STEP = 4  # Of the constraints that may lead from a term to its source.
_MOST_TRIALS = 40_000
_MOST_CELLS = 10**9
_MOST_WEIGHT = 10**6
_LARGEST_COST = 1 << 40
_UNREACHED = 1 << 61
_TRIAL_WORK = 10_000

Choices = list[tuple[int, int]]  # (weight, cost)


def cheapest_choice(rows: list[Choices], least: int, most: int) -> Generator[int, None, int]:
    """The least cost of one choice from each row, with weights that sum to least..most."""
    costs = np.full(most + 1, _UNREACHED, np.int64)
    costs[0] = 0
    for row in rows:
        before, costs = costs, np.full_like(costs, _UNREACHED)
        for weight, cost in row:
            if weight <= most:
                np.minimum(costs[weight:], before[: most + 1 - weight] + cost, out=costs[weight:])
        yield len(row) * (most + 2000)
    return int(costs[least:].min(initial=_UNREACHED))


def _attribute(
    model: Model, terms: dict[int, int], sources: set[int]
) -> tuple[dict[int, list[int]], Model]:
    """Gives each term to its nearest source, and keeps the constraints on the way there."""
    uses = occurrences(model)
    owned: dict[int, list[int]] = defaultdict(list)
    kept: set[int] = set()
    for term in terms:
        reached, path = {term}, set()
        for _ in range(_LONGEST_PATH):
            if not sources.isdisjoint(reached) or len(reached) > 4 * _WIDEST_STEP:
                break
            for position in {position for variable in reached for position in uses[variable][:8]}:
                if len(variables := variables_of(model.constraints[position])) <= _WIDEST_STEP:
                    path.add(position)
                    reached.update(x for x in variables if model.lower[x] != model.upper[x])
        if found := sources & reached:
            owned[min(found)].append(term)
            kept |= path
    return owned, replace(model, constraints=[model.constraints[at] for at in sorted(kept)])


class _Tables:
    """What each value of a source adds to the least cost of its terms."""

    def __init__(self, engine: Engine, heads: dict[int, list[tuple[int, int]]]) -> None:
        self.engine = engine
        self.heads = heads  # By source: (positive coefficient, handle) for each of its terms.
        self.trials = 0

    def bounds(self, variable: int) -> tuple[int, int]:
        return int(self.engine.root[4 * variable]), -int(self.engine.root[4 * variable + 1])

    def can_afford(self, sources: list[int], weight: int) -> bool:
        trials = sum(high - low + 1 for low, high in map(self.bounds, sources))
        return (
            any(source in self.heads for source in sources)
            and self.trials + trials <= _MOST_TRIALS
            and weight <= _MOST_WEIGHT
            and trials * weight <= _MOST_CELLS
        )

    def take(self, source: int) -> Generator[int, None, dict[int, int]]:
        """Its terms count once: a second table of the same source is all zeros."""
        engine, heads = self.engine, self.heads.pop(source, [])
        low, high = self.bounds(source)
        table = {}
        for value in range(low, high + 1):
            if decide(engine, 4 * source + EQUAL, value) and propagate(engine) == FIXPOINT:
                rises = (
                    scale * (int(engine.domains[x]) - int(engine.root[x])) for scale, x in heads
                )
                table[value] = min(sum(rises), _LARGEST_COST)
            backtrack(engine, 0)
        self.trials += high - low + 1
        yield (high - low + 1) * _TRIAL_WORK
        return table


def _rise_by_loads(tables: _Tables, loads: list[int], total: int) -> Generator[int, None, int]:
    if not tables.can_afford(loads, total):
        return 0
    rows = []
    for load in loads:
        rows.append(list((yield from tables.take(load)).items()))
    return (yield from cheapest_choice(rows, total, total))


def _rise_by_items(tables: _Tables, group: PackingGroup) -> Generator[int, None, int]:
    loads = group.packings[0].loads
    place = max(range(len(loads)), key=lambda place: tables.bounds(loads[place]))
    least, most = tables.bounds(loads[place])
    if least == 0 or not tables.can_afford(group.items, most):
        return 0
    rows = []
    for item, weight in zip(group.items, group.weights[0], strict=True):
        table = yield from tables.take(item)
        rows.append([(weight * (at == group.first + place), cost) for at, cost in table.items()])
    return (yield from cheapest_choice(rows, least, most))


def bound_costs(team: Team, groups: list[PackingGroup]) -> Iterator[int]:
    """The task, which raises the floor once."""
    terms, constant = cost_terms(team.model)
    packings = [packing for group in groups for packing in group.packings]
    sources = {load for packing in packings for load in packing.loads}.union(groups[0].items)
    owned, part = _attribute(team.model, terms, sources)
    if not owned:
        return
    root: Ints = team.root_bounds()[: 4 * len(part.lower)]
    builder = Builder(root[::4].tolist(), (-root[1::4]).tolist(), team.options)
    post_model(builder, part)
    engine = builder.build(team.progress.stop, team.progress.on_exhausted)
    if engine is None or propagate(engine) != FIXPOINT:
        return
    heads = {term: (abs(scale), 4 * term ^ (scale < 0)) for term, scale in terms.items()}
    if any(abs(int(engine.root[x])) > _LARGEST_COST for _, x in heads.values()):
        return
    floor = constant + sum(scale * int(engine.root[x]) for scale, x in heads.values())
    tables = _Tables(engine, {key: [heads[term] for term in own] for key, own in owned.items()})
    for packing in packings:
        floor += yield from _rise_by_loads(tables, packing.loads, sum(packing.weights))
    floor += yield from _rise_by_items(tables, groups[0])
    # A stop or an overflow cuts trials short, which would pass for values ruled out.
    if not (team.is_over or engine.overflowed) and abs(floor) < 2 * _UNREACHED:
        team.raise_floor(floor)
