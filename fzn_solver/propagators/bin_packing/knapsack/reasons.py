"""Explains knapsack reasoning: given these items in a bin and those out, no load is in a range.

Whichever filter found the gap, exact sums show which excluded items do not matter to it and how
far it reaches. Where they would cost too much, only the items too heavy to matter are dropped.
"""

from fzn_solver.engine.history import because, past_lower, past_upper, root_lower
from fzn_solver.engine.state import DIFFERENT, EQUAL, Engine
from fzn_solver.native.functions import compiled
from fzn_solver.native.types import Ints
from fzn_solver.propagators.bin_packing.knapsack.state import LEFT_OUT, LOWERED, RAISED, Knapsack
from fzn_solver.propagators.bin_packing.knapsack.sums import (
    add_weight,
    next_sum,
    previous_sum,
    start_row,
    words_for,
)
from fzn_solver.propagators.bin_packing.reasons import (
    AT_ROOT,
    IN_SEARCH,
    NO_ITEM,
    because_bound,
    split_detail,
    when_decided,
)

_MOST_WORDS = 64


@compiled
def _sort_items(engine: Engine, state: Knapsack, j: int, skipped: int) -> tuple[int, int, int]:
    """Names the items in the bin, and lists the excluded in `chosen` and the free in `weights`.

    Returns the weight in the bin and the lengths of the lists.
    """
    packing = state.packing
    packed = excluded = free = 0
    for item in range(len(packing.items)):
        if item == skipped:
            continue
        if packing.bin_of[item] == j and when_decided(engine, packing, item, j, True):
            packed += packing.weights[item]
            because(engine, packing.items[item] + EQUAL, packing.first + j)
            continue
        when = when_decided(engine, packing, item, j, False)
        if when == IN_SEARCH:
            packing.chosen[excluded] = item
            excluded += 1
        elif when != AT_ROOT:
            state.weights[free] = packing.weights[item]
            free += 1
    engine.work += 8 * len(packing.items)
    return packed, excluded, free


@compiled
def _extend(state: Knapsack, row: Ints, weight: int) -> None:
    """Adds a weight to the sums of the table's first row."""
    spare = state.table[len(row) : 2 * len(row)]
    add_weight(row, spare, weight)
    for index in range(len(row)):
        row[index] = spare[index]


@compiled
def _because_excluded(
    engine: Engine, state: Knapsack, j: int, items: Ints, low: int, high: int, row: Ints
) -> None:
    """Names the items that could bring a sum of `row` into the range, and adds the others to it."""
    packing = state.packing
    for item in items:
        weight = packing.weights[item]
        if weight <= high and (
            len(row) == 0 or next_sum(row, max(0, low - weight)) <= high - weight
        ):
            because(engine, packing.items[item] + DIFFERENT, packing.first + j)
        elif len(row) > 0:
            _extend(state, row, weight)


@compiled
def because_gap(engine: Engine, state: Knapsack, value: int, detail: int) -> None:
    packing = state.packing
    rule, j, item = split_detail(packing, detail)
    load = packing.loads[j]
    packed, excluded, free = _sort_items(engine, state, j, item if rule >= LEFT_OUT else NO_ITEM)
    packed += packing.weights[item] if rule == LEFT_OUT else 0
    # No subset of the free items weighs from `low` to `high`.
    low = (1 - value if rule == LOWERED else past_lower(engine, load)) - packed
    high = (value - 1 if rule == RAISED else past_upper(engine, load)) - packed
    if high < 0:
        if rule != RAISED:
            because_bound(engine, load ^ 1, 1 - packed)
        return
    top = high if rule == RAISED else -root_lower(engine, load ^ 1) - packed
    is_affordable = words_for(top) <= min(_MOST_WORDS, len(state.table) >> 1)
    row = state.table[: words_for(top) if is_affordable else 0]
    if is_affordable:
        start_row(row)
        for weight in state.weights[:free]:
            _extend(state, row, weight)
        engine.work += (free + excluded) * len(row)
    _because_excluded(engine, state, j, packing.chosen[:excluded], low, high, row)
    if is_affordable:
        low = previous_sum(row, high) + 1
        high = min(top, next_sum(row, high) - 1)
    if rule != LOWERED:
        because_bound(engine, load, packed + low)
    if rule != RAISED:
        because_bound(engine, load ^ 1, -packed - high)
