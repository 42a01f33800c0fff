"""No bin holds more than the capacity, where the bins are too many or too far apart to list.

Only the bins that hold an item exist, in a hash table. An item leaves each of them that has no
room for it (Shaw 2004); nothing is concluded from the bins that are still empty.
"""

from collections.abc import Sequence

import numpy as np

from fzn_solver.engine.builder import Builder, Propagator
from fzn_solver.engine.changes import fail, remove
from fzn_solver.engine.domains import is_fixed, lower
from fzn_solver.engine.history import because, past_lower, past_upper
from fzn_solver.engine.state import EQUAL, FAILURE, Engine
from fzn_solver.engine.trail import store
from fzn_solver.native.functions import compiled, entry
from fzn_solver.native.intrinsics import shift_right, wrapping_multiply
from fzn_solver.native.types import Ints, Struct, ints, zeros

_GOLDEN_RATIO = -0x61C8864680B583EB
_FIXED, _SEEN = range(2)
_NO_SLOT = -1


class Scattered(Struct):
    items: Ints  # Heaviest first.
    weights: Ints
    capacity: int
    # Restored on backtracking. A slot is free while it has no weight.
    numbers: Ints
    packed: Ints
    slot_of: Ints  # By item.
    order: Ints  # The items, as they were fixed.
    sizes: Ints  # How many of `order` are fixed, and how many the filter has seen.
    is_ready: bool


@compiled
def _pack(engine: Engine, state: Scattered, item: int) -> None:
    number = lower(engine, state.items[item])
    mask = len(state.packed) - 1
    slot = shift_right(wrapping_multiply(number, _GOLDEN_RATIO), 32) & mask
    while state.packed[slot] > 0 and state.numbers[slot] != number:
        slot = (slot + 1) & mask
    state.numbers[slot] = number
    store(engine, state.packed, slot, state.packed[slot] + state.weights[item])
    store(engine, state.slot_of, item, slot)
    state.order[state.sizes[_FIXED]] = item
    store(engine, state.sizes, _FIXED, state.sizes[_FIXED] + 1)


@entry
def filter_scattered(engine: Engine, state: Scattered) -> bool:
    if not state.is_ready:
        state.is_ready = True
        for item in range(len(state.items)):
            if is_fixed(engine, state.items[item]):
                _pack(engine, state, item)
    for fixed in state.order[state.sizes[_SEEN] : state.sizes[_FIXED]]:
        slot = state.slot_of[fixed]
        room = state.capacity - state.packed[slot]
        if room < 0:
            return fail(engine, fixed)
        item = 0
        while item < len(state.items) and state.weights[item] > room:
            x = state.items[item]
            detail = item * len(state.items) + fixed
            if state.slot_of[item] == _NO_SLOT and not remove(
                engine, x, state.numbers[slot], detail
            ):
                return False
            item += 1
        engine.work += 3 * item
    store(engine, state.sizes, _SEEN, state.sizes[_FIXED])
    return True


@entry
def explain_scattered(engine: Engine, state: Scattered, head: int, value: int, detail: int) -> None:
    number = lower(engine, state.items[detail % len(state.items)])
    excluded = -1 if head == FAILURE else detail // len(state.items)
    room = state.capacity - (0 if head == FAILURE else state.weights[excluded])
    for item in range(len(state.items)):
        x = state.items[item]
        if (
            room >= 0
            and item != excluded
            and past_lower(engine, x) == number == past_upper(engine, x)
        ):
            because(engine, x + EQUAL, number)
            room -= state.weights[item]


@entry
def notice_scattered(engine: Engine, state: Scattered, tag: int, position: int) -> bool:
    if state.is_ready:
        _pack(engine, state, tag)
    return True


SCATTERED = Propagator(filter_scattered, explain_scattered, notice_scattered)


def add_scattered(
    builder: Builder, capacity: int, items: Sequence[int], weights: Sequence[int]
) -> None:
    """Takes distinct variables, heaviest first, with weights from 1 to the capacity."""
    slots = 2 << len(items).bit_length()
    state = Scattered(
        items=ints(items),
        weights=ints(weights),
        capacity=capacity,
        numbers=zeros(slots),
        packed=zeros(slots),
        slot_of=np.full(len(items), _NO_SLOT, np.int64),
        order=zeros(len(items)),
        sizes=zeros(2),
    )
    builder.add(SCATTERED, state, on_fixed=items)
