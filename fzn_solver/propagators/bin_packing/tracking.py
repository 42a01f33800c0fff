"""Keeps a packing's sums in step with the domains.

The weight that each bin may get is kept as differences between neighbouring bins, so a bound
that passes many bins costs two stores, not one for each bin.
"""

from fzn_solver.engine.domains import hole_word, is_fixed, lower, upper
from fzn_solver.engine.history import past_lower, past_upper
from fzn_solver.engine.state import FIXES, Engine
from fzn_solver.engine.trail import change_at, store
from fzn_solver.native.functions import compiled, inline
from fzn_solver.native.intrinsics import lowest_bit, shift_right
from fzn_solver.native.types import Ints
from fzn_solver.propagators.bin_packing.state import (
    END_LIVE,
    FIRST_UNPACKED,
    LOWER_SUM,
    OPEN_COUNT,
    OPEN_UPPER_SUM,
    UNPACKED,
    UNPACKED_COUNT,
    UNPACKED_WEIGHT,
    UPPER_SUM,
    Packing,
)


@compiled
def add_to(engine: Engine, array: Ints, index: int, amount: int) -> None:
    store(engine, array, index, array[index] + amount)


@compiled
def _add_to_span(engine: Engine, steps: Ints, start: int, end: int, amount: int) -> None:
    store(engine, steps, start, steps[start] + amount)
    store(engine, steps, end, steps[end] - amount)


@compiled
def _add_to_holes(
    engine: Engine, packing: Packing, x: int, start: int, end: int, amount: int
) -> None:
    """Adds to the possible weight of those bins in start..end - 1 that are holes of x."""
    for block in range(start, end, 64):
        first = packing.first + block
        count = min(end - block, 64)
        word = hole_word(engine, x, first, first + count - 1) & shift_right(-1, 64 - count)
        while word != 0:
            j = block + lowest_bit(word)
            word ^= 1 << (j - block)
            _add_to_span(engine, packing.possible_steps, j, j + 1, amount)


@inline
def _mark_changed(packing: Packing, start: int, end: int) -> None:
    packing.first_changed = min(packing.first_changed, start)
    packing.end_changed = max(packing.end_changed, end)
    packing.unseen_steps[start] += 1
    packing.unseen_steps[end] -= 1


@compiled
def _pack(engine: Engine, packing: Packing, item: int) -> None:
    j = lower(engine, packing.items[item]) - packing.first
    store(engine, packing.bin_of, item, j)
    add_to(engine, packing.packed, j, packing.weights[item])
    add_to(engine, packing.totals, UNPACKED_COUNT, -1)
    add_to(engine, packing.totals, UNPACKED_WEIGHT, -packing.weights[item])
    _mark_changed(packing, j, j + 1)
    if item == packing.totals[FIRST_UNPACKED]:
        while item < len(packing.items) and packing.bin_of[item] != UNPACKED:
            item += 1
        store(engine, packing.totals, FIRST_UNPACKED, item)


@compiled
def set_up(engine: Engine, packing: Packing) -> None:
    """Reads the root domains into a state that has every item unpacked and all sums zero."""
    for item in range(len(packing.items)):
        x = packing.items[item]
        start = lower(engine, x) - packing.first
        end = upper(engine, x) - packing.first + 1
        _add_to_span(engine, packing.possible_steps, start, end, packing.weights[item])
        _add_to_holes(engine, packing, x, start, end, -packing.weights[item])
        if is_fixed(engine, x):
            _pack(engine, packing, item)
    totals = packing.totals
    for load in packing.loads:
        totals[OPEN_COUNT] += lower(engine, load) > 0
        if packing.sums_fit:
            totals[LOWER_SUM] += lower(engine, load)
            totals[UPPER_SUM] += upper(engine, load)
            totals[OPEN_UPPER_SUM] += upper(engine, load) if lower(engine, load) > 0 else 0
    totals[END_LIVE] = len(packing.loads)
    _mark_changed(packing, 0, len(packing.loads))
    packing.is_ready = True


@compiled
def track_item(engine: Engine, packing: Packing, item: int, position: int) -> None:
    head, value, previous = change_at(engine, position)
    weight = packing.weights[item]
    if head & 2:
        start = value - packing.first
        end = start + 1
    else:
        start = (1 - value if head & 1 else previous) - packing.first
        end = start + value - previous
        _add_to_holes(engine, packing, head & ~1, start, end, weight)
        if engine.trail[position + FIXES]:
            _pack(engine, packing, item)
    _add_to_span(engine, packing.possible_steps, start, end, -weight)
    _mark_changed(packing, start, end)
    packing.first_narrowed = min(packing.first_narrowed, item)
    packing.end_narrowed = max(packing.end_narrowed, item + 1)


@compiled
def track_load(engine: Engine, packing: Packing, j: int, position: int) -> None:
    head, value, previous = change_at(engine, position)
    _mark_changed(packing, j, j + 1)
    opens = head & 1 == 0 and previous == 0
    if opens:
        add_to(engine, packing.totals, OPEN_COUNT, 1)
    if not packing.sums_fit:
        return
    if head & 1:
        add_to(engine, packing.totals, UPPER_SUM, previous - value)
    else:
        add_to(engine, packing.totals, LOWER_SUM, value - previous)
    if packing.is_counted:
        # The other bound may have changes that are still to be noticed.
        engine.moment = position
        if opens:
            add_to(engine, packing.totals, OPEN_UPPER_SUM, past_upper(engine, head))
        elif head & 1 and past_lower(engine, head ^ 1) > 0:
            add_to(engine, packing.totals, OPEN_UPPER_SUM, previous - value)
