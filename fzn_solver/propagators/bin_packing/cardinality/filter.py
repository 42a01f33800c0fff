"""Each bin has a load, the weight of its items, and a count, their number.

Prunes only partially. The heaviest and the lightest items that a bin can get bound its count by
its load (Schaus et al. 2012; Pelsser et al. 2013) and its load by its count, and an item leaves
a bin for which it is too heavy or too light even in the best company.
"""

from collections.abc import Sequence

import numpy as np

from fzn_solver.engine.builder import Builder, Propagator
from fzn_solver.engine.changes import remove, set_lower, set_upper
from fzn_solver.engine.domains import is_fixed, lower, upper
from fzn_solver.engine.state import DEAR, Engine
from fzn_solver.errors import StowError
from fzn_solver.native.functions import compiled, entry
from fzn_solver.native.types import ints, zeros
from fzn_solver.propagators.bin_packing.budget import charge, make_budget, may_run
from fzn_solver.propagators.bin_packing.cardinality.reasons import (
    COUNT,
    ITEM,
    LOAD,
    MOST_PAIRS,
    because_cardinality,
    detail_of,
)
from fzn_solver.propagators.bin_packing.cardinality.state import (
    HEAVY,
    LIGHT,
    Cardinality,
    candidate,
    pick,
    take_snapshot,
)
from fzn_solver.propagators.bin_packing.state import HEAVIEST_TOTAL

_REWARD = 8


@compiled
def _remove_misfits(
    engine: Engine, state: Cardinality, j: int, side: int, limit: int, moment: int
) -> bool:
    """Removes the candidates lighter (HEAVY) or heavier (LIGHT) than the limit."""
    for rank in range(state.candidate_counts[j]):
        item = candidate(state, j, side ^ 1, rank)
        if state.weights[item] >= limit if side == HEAVY else state.weights[item] <= limit:
            break
        state.has_removed = True
        detail = detail_of(state, moment, j, side, ITEM, item)
        if not remove(engine, state.items[item], state.first + j, detail):
            return False
    return True


@compiled
def _filter_heavy(engine: Engine, state: Cardinality, j: int, moment: int) -> bool:
    load = state.loads[j]
    count = state.counts[j]
    wanted = upper(engine, count) - state.packed_counts[j]
    size = pick(state, j, HEAVY, max(wanted, 1), True)
    need = lower(engine, load) - state.packed[j]
    least = 0
    while least < size and state.sums[least] < need:
        least += 1
    detail = detail_of(state, moment, j, HEAVY, COUNT, 0)
    if not set_lower(engine, count, state.packed_counts[j] + least, detail):
        return False
    most = state.packed[j] + state.sums[min(wanted, size)]
    if not set_upper(engine, load, most, detail_of(state, moment, j, HEAVY, LOAD, 0)):
        return False
    return not 0 < wanted <= size or _remove_misfits(
        engine, state, j, HEAVY, need - state.sums[wanted - 1], moment
    )


@compiled
def _filter_light(engine: Engine, state: Cardinality, j: int, moment: int) -> bool:
    load = state.loads[j]
    count = state.counts[j]
    size = pick(state, j, LIGHT, upper(engine, count) - state.packed_counts[j], True)
    room = upper(engine, load) - state.packed[j]
    while size > 0 and state.sums[size] > room:
        size -= 1
    detail = detail_of(state, moment, j, LIGHT, COUNT, 0)
    if not set_upper(engine, count, state.packed_counts[j] + size, detail):
        return False
    wanted = max(0, lower(engine, count) - state.packed_counts[j])
    least = state.packed[j] + state.sums[wanted]
    if not set_lower(engine, load, least, detail_of(state, moment, j, LIGHT, LOAD, 0)):
        return False
    return wanted == 0 or _remove_misfits(
        engine, state, j, LIGHT, room - state.sums[wanted - 1], moment
    )


@compiled
def _filter_bins(engine: Engine, state: Cardinality) -> bool:
    moment = engine.moment = engine.trail_size
    take_snapshot(engine, state, 0, len(state.loads))
    engine.work += len(state.loads) * (40 + 2 * len(state.loads))
    for j in range(len(state.loads)):
        if not (
            _filter_heavy(engine, state, j, moment) and _filter_light(engine, state, j, moment)
        ):
            return False
    return True


@compiled
def _is_assigned(engine: Engine, state: Cardinality) -> bool:
    for x in state.items:
        if not is_fixed(engine, x):
            return False
    return True


@entry
def filter_cardinality(engine: Engine, state: Cardinality) -> bool:
    """Tighter bounds alone seldom repay a run, so it is rationed by the items and nodes it cuts."""
    if not (engine.level == 0 or may_run(engine, state.budget) or _is_assigned(engine, state)):
        return True
    start = engine.work
    state.has_removed = False
    holds = _filter_bins(engine, state)
    cost = engine.work - start
    engine.work = start
    charge(engine, state.budget, cost, _REWARD if state.has_removed or not holds else 0)
    return holds


@entry
def explain_cardinality(
    engine: Engine, state: Cardinality, head: int, value: int, detail: int
) -> None:
    because_cardinality(engine, state, value, detail)


CARDINALITY = Propagator(filter_cardinality, explain_cardinality, priority=DEAR)


def post_packing_cardinality(
    builder: Builder,
    loads: Sequence[int],
    counts: Sequence[int],
    bins: Sequence[int],
    weights: Sequence[int],
    first: int,
) -> None:
    """Takes as many counts as loads, and a weight that is not negative for each item."""
    item_count, bin_count = len(bins), len(loads)
    if item_count * bin_count > MOST_PAIRS or item_count * sum(weights) > HEAVIEST_TOTAL:
        raise StowError("stow_packing_cardinality: too many items and bins, or too much weight")
    for x in bins:
        builder.restrict(x, first, first + bin_count - 1)
    for load, count in zip(loads, counts, strict=True):
        builder.restrict(load, 0, sum(weights))
        builder.restrict(count, 0, item_count)
    order = np.argsort(-ints(weights), kind="stable")
    state = Cardinality(
        items=ints(bins)[order],
        weights=ints(weights)[order],
        loads=ints(loads),
        counts=ints(counts),
        first=first,
        budget=make_budget(is_unlimited=False),
        stamps=zeros(item_count * bin_count),
        candidates=np.zeros(item_count * bin_count, np.int32),
        candidate_counts=zeros(bin_count),
        packed_counts=zeros(bin_count),
        packed=zeros(bin_count),
        surplus=zeros(bin_count),
        sums=zeros(item_count + 1),
        rivals=zeros(2 * bin_count),
        blockers=zeros(item_count),
    )
    builder.add(CARDINALITY, state, on_bounds=[*loads, *counts], on_domain=bins)
