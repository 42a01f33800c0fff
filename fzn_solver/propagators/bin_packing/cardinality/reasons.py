"""Explains cardinality reasoning as one inequality for a bin.

Give each item the gain `a * weight + b`. Then `a * load + b * count` is the gain of the bin's
items, which is at most that of the possible items that gain and the packed ones that lose. With
`b` set by the weight of the last pick, items near that weight hardly matter and are left out.
"""

from fzn_solver.engine.history import (
    because,
    past_lower,
    past_upper,
    removal_position,
    root_lower,
)
from fzn_solver.engine.state import DIFFERENT, ENTRY_WORDS, EQUAL, NOWHERE, Engine
from fzn_solver.native.functions import compiled, inline
from fzn_solver.native.intrinsics import quotient, remainder
from fzn_solver.propagators.bin_packing.cardinality.state import (
    HEAVY,
    NO_BIN,
    Cardinality,
    is_possible,
    pick,
    take_snapshot,
)
from fzn_solver.propagators.bin_packing.reasons import NO_ITEM, because_bound

# What a change bounds.
LOAD, COUNT, ITEM = range(3)
MOST_PAIRS = 1 << 24  # Of an item and a bin: a detail has room for no more.


@inline
def detail_of(state: Cardinality, moment: int, j: int, side: int, rule: int, item: int) -> int:
    place = quotient(moment, ENTRY_WORDS) * MOST_PAIRS + item * len(state.loads) + j
    return (place << 4) + (rule << 2) + (side << 1) + state.is_blocked


@compiled
def _because_rival(engine: Engine, state: Cardinality, k: int) -> None:
    """Names why a bin has so small a surplus, once."""
    if state.surplus[k] <= len(state.items):
        state.surplus[k] = len(state.items) + 1
        because_bound(engine, state.counts[k], past_lower(engine, state.counts[k]))
        for item in range(len(state.items)):
            if not is_possible(state, item, k):
                because(engine, state.items[item] + DIFFERENT, state.first + k)


@compiled
def _gain_bound(engine: Engine, state: Cardinality, j: int, a: int, b: int, forced: int) -> int:
    total = 0
    for item in range(len(state.items)):
        gain = a * state.weights[item] + b
        x = state.items[item]
        if is_possible(state, item, j):
            if past_lower(engine, x) == past_upper(engine, x):
                total += gain
            elif gain > 0:
                total += gain if state.blockers[item] == NO_BIN else 0
            elif item == forced:
                total += gain
    return total


@compiled
def _because_items(engine: Engine, state: Cardinality, j: int, a: int, b: int, slack: int) -> int:
    """Names the items that hold the gain down, but for those the slack pays for; returns it."""
    number = state.first + j
    for rank in range(len(state.items)):
        item = len(state.items) - 1 - rank
        gain = a * state.weights[item] + b
        x = state.items[item]
        if not is_possible(state, item, j):
            if gain <= 0 or removal_position(engine, x, number) == NOWHERE:
                continue
            if gain > slack:
                because(engine, x + DIFFERENT, number)
                continue
        elif past_lower(engine, x) == past_upper(engine, x):
            if gain >= 0 or root_lower(engine, x) == -root_lower(engine, x ^ 1):
                continue
            if -gain > slack:
                because(engine, x + EQUAL, number)
                continue
        elif gain <= 0 or state.blockers[item] == NO_BIN:
            continue
        elif gain > slack:
            _because_rival(engine, state, state.blockers[item])
            continue
        slack -= abs(gain)
    return slack


@compiled
def _multipliers(state: Cardinality, j: int, side: int, count: int, size: int) -> tuple[int, int]:
    """The `a` and `b` that bound the load of at most (HEAVY) or at least (LIGHT) `count` items."""
    sign = 1 if side == HEAVY else -1
    wanted = count - state.packed_counts[j]
    is_too_few = wanted < 0
    if is_too_few or wanted > size:
        return (0, -sign) if is_too_few == (side == HEAVY) else (sign, 0)
    if size == 0 or (wanted == 0 and side != HEAVY):
        return sign, 0
    last = max(wanted, 1)
    return sign, -sign * (state.sums[last] - state.sums[last - 1])


@compiled
def because_cardinality(engine: Engine, state: Cardinality, value: int, detail: int) -> None:
    pair = (detail >> 4) & (MOST_PAIRS - 1)
    j = remainder(pair, len(state.loads))
    rule = (detail >> 2) & 3
    side = (detail >> 1) & 1
    is_blocked = detail & 1 != 0
    # These two bounds cannot both hold. The one that the change set is taken at its opposite.
    load = state.loads[j] ^ side
    count = state.counts[j] ^ side ^ 1
    load_bound = 1 - value if rule == LOAD else past_lower(engine, load)
    count_bound = 1 - value if rule == COUNT else past_lower(engine, count)
    # Picks can get worse as domains shrink, so they are redone on the filter's own snapshot.
    engine.moment = quotient(detail >> 4, MOST_PAIRS) * ENTRY_WORDS
    take_snapshot(engine, state, 0 if is_blocked else j, len(state.loads) if is_blocked else j + 1)
    size = pick(state, j, side, len(state.items), is_blocked)
    a, b = _multipliers(state, j, side, -count_bound if side == HEAVY else count_bound, size)
    forced = quotient(pair, len(state.loads)) if rule == ITEM else NO_ITEM
    slack = abs(a) * load_bound + abs(b) * count_bound - 1
    slack -= _gain_bound(engine, state, j, a, b, forced)
    slack = _because_items(engine, state, j, a, b, slack)
    if a != 0 and rule != LOAD:
        because_bound(engine, load, load_bound - slack)
    if b != 0 and rule != COUNT:
        because_bound(engine, count, count_bound)
    engine.work += 12 * len(state.items)
