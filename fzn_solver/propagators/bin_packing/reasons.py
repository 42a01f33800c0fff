"""Explains the changes that the load filter makes.

Facts of the root are free, so they count first. Then come as few items as will do, heaviest
first, and what they give beyond the need goes into a weaker bound.
"""

from fzn_solver.engine.history import (
    because,
    past_contains,
    past_lower,
    past_upper,
    removal_position,
    root_lower,
)
from fzn_solver.engine.state import DIFFERENT, EQUAL, NOWHERE, Engine
from fzn_solver.native.functions import compiled, inline
from fzn_solver.native.intrinsics import quotient, remainder
from fzn_solver.propagators.bin_packing.state import Packing

# The rules. A change's detail holds its rule, its bin and its item.
PACKED, POSSIBLE, COHERENCE, NO_ROOM, NEEDED, TRIMMED = range(6)
OPEN_BINS, VOLUME, COUNTED_COHERENCE, CLOSED = range(6, 10)
_RULE_BITS = 4
NO_ITEM = -1
NOT_YET, IN_SEARCH, AT_ROOT = range(3)


@inline
def detail_of(packing: Packing, rule: int, j: int, item: int) -> int:
    return ((item * len(packing.loads) + j) << _RULE_BITS) + rule


@inline
def split_detail(packing: Packing, detail: int) -> tuple[int, int, int]:
    pair = detail >> _RULE_BITS
    bin_count = len(packing.loads)
    return detail & ((1 << _RULE_BITS) - 1), remainder(pair, bin_count), quotient(pair, bin_count)


@inline
def because_bound(engine: Engine, x: int, value: int) -> None:
    if value > root_lower(engine, x):
        because(engine, x, value)


@compiled
def when_decided(engine: Engine, packing: Packing, item: int, j: int, inside: bool) -> int:
    """When the item came to be in (or out of) the bin. If inside, `bin_of` must be this bin."""
    x = packing.items[item]
    value = packing.first + j
    if inside:
        if past_lower(engine, x) != past_upper(engine, x):
            return NOT_YET
        return AT_ROOT if root_lower(engine, x) == -root_lower(engine, x ^ 1) else IN_SEARCH
    if past_contains(engine, x, value):
        return NOT_YET
    return AT_ROOT if removal_position(engine, x, value) == NOWHERE else IN_SEARCH


@compiled
def _weigh_items(
    engine: Engine, packing: Packing, j: int, inside: bool, skipped: int
) -> tuple[int, int, int]:
    """Lists in `chosen` the items that came to be in (or out of) a bin after the root.

    Returns their number, their weight, and the weight of those that the root decided.
    """
    size = 0
    weight = 0
    free = 0
    for item in range(len(packing.items)):
        if (packing.bin_of[item] == j) == inside and item != skipped:
            when = when_decided(engine, packing, item, j, inside)
            if when == AT_ROOT:
                free += packing.weights[item]
            elif when == IN_SEARCH:
                weight += packing.weights[item]
                packing.chosen[size] = item
                size += 1
    engine.work += len(packing.items) * (1 if inside else 6)
    return size, weight, free


@compiled
def _name_items(
    engine: Engine, packing: Packing, j: int, inside: bool, size: int, need: int
) -> int:
    """Names chosen items that weigh at least `need`, and returns by how much they exceed it."""
    for item in packing.chosen[:size]:
        if need <= 0:
            break
        because(engine, packing.items[item] + (EQUAL if inside else DIFFERENT), packing.first + j)
        need -= packing.weights[item]
    return -need


@compiled
def _because_load(engine: Engine, packing: Packing, j: int, inside: bool, need: int) -> None:
    size, _, free = _weigh_items(engine, packing, j, inside, NO_ITEM)
    _name_items(engine, packing, j, inside, size, need - free)


@compiled
def _because_misfit(engine: Engine, packing: Packing, j: int, inside: bool, item: int) -> None:
    """Why the load would be too high with the item inside the bin, or too low with it outside."""
    side = packing.loads[j] ^ 1 if inside else packing.loads[j]
    # The weight of other items in (or out) and the bound of `side` must add up to `need`.
    need = 1 - packing.weights[item] + (0 if inside else packing.total_weight)
    bound = past_lower(engine, side)
    if bound >= need:
        because_bound(engine, side, need)
        return
    size, weight, free = _weigh_items(engine, packing, j, inside, item)
    # A load's bound has a long explanation of its own, so more items are the better reason.
    if free + weight + root_lower(engine, side) >= need:
        bound = root_lower(engine, side)
    excess = _name_items(engine, packing, j, inside, size, need - free - bound)
    because_bound(engine, side, bound - excess)


@compiled
def _because_trimmed(engine: Engine, packing: Packing, item: int, side: int, value: int) -> None:
    x = packing.items[item]
    start = past_lower(engine, side)
    because_bound(engine, side, start)
    for passed in range(start, value):
        number = -passed if side & 1 else passed
        if past_contains(engine, x, number):
            _because_misfit(engine, packing, number - packing.first, True, item)
        else:
            because(engine, x + DIFFERENT, number)


@compiled
def _because_coherence(engine: Engine, packing: Packing, j: int, head: int, value: int) -> None:
    other_side = (head & 1) ^ 1
    excess = (packing.total_weight if other_side else -packing.total_weight) - value
    for k in range(len(packing.loads)):
        if k != j:
            excess += past_lower(engine, packing.loads[k] ^ other_side)
    # Dropping a fact is worth more than weakening one, so only the last one kept is weakened.
    kept = NOWHERE
    for k in range(len(packing.loads)):
        side = packing.loads[k] ^ other_side
        gain = past_lower(engine, side) - root_lower(engine, side) if k != j else 0
        if gain <= excess:
            excess -= gain
        else:
            if kept != NOWHERE:
                because(engine, kept, past_lower(engine, kept))
            kept = side
    if kept != NOWHERE:
        because(engine, kept, past_lower(engine, kept) - excess)
    engine.work += 6 * len(packing.loads)


@compiled
def _because_open(engine: Engine, packing: Packing, skipped: int, need: int) -> None:
    for j in range(len(packing.loads)):
        if need > 0 and j != skipped and past_lower(engine, packing.loads[j]) > 0:
            because_bound(engine, packing.loads[j], 1)
            need -= 1


@compiled
def _because_waste(engine: Engine, packing: Packing, skipped: int, need: int) -> None:
    """Names open bins whose loads fall short of the capacity by at least `need` in all."""
    for j in range(len(packing.loads)):
        load = packing.loads[j]
        waste = min(need, packing.capacity - past_upper(engine, load))
        if waste > 0 and j != skipped and past_lower(engine, load) > 0:
            because_bound(engine, load, 1)
            because_bound(engine, load ^ 1, waste - packing.capacity)
            need -= waste


@compiled
def _because_count(engine: Engine, packing: Packing, rule: int, j: int, value: int) -> None:
    if rule == OPEN_BINS:
        _because_open(engine, packing, NOWHERE, value)
    elif rule == VOLUME:
        spare = (value - 1) * packing.capacity - packing.total_weight
        _because_waste(engine, packing, NOWHERE, spare + 1)
    else:
        count = past_upper(engine, packing.count)
        because_bound(engine, packing.count ^ 1, -count)
        if rule == CLOSED:
            _because_open(engine, packing, j, count)
        else:
            because_bound(engine, packing.loads[j], 1)
            spare = (count - 1) * packing.capacity - packing.total_weight
            _because_waste(engine, packing, j, spare + value)


@compiled
def because_rule(engine: Engine, packing: Packing, head: int, value: int, detail: int) -> None:
    rule, j, item = split_detail(packing, detail)
    if rule == PACKED:
        _because_load(engine, packing, j, True, value)
    elif rule == POSSIBLE:
        _because_load(engine, packing, j, False, packing.total_weight + value)
    elif rule == COHERENCE:
        _because_coherence(engine, packing, j, head, value)
    elif rule == TRIMMED:
        _because_trimmed(engine, packing, item, head, value)
    elif rule < TRIMMED:
        _because_misfit(engine, packing, j, rule == NO_ROOM, item)
    else:
        _because_count(engine, packing, rule, j, value)
