"""What an explanation needs: the domains as they were, and a way to name facts as reasons.

A propagator is asked to explain long after it acted. The `past_` functions read the domains
just before that change, and every fact given to `because` must have held by then. A bound may
be asked for with a weaker value than was set.
"""

from fzn_solver.engine.domains import contains, is_hole, literal_value, lower
from fzn_solver.engine.pages import BITS, BLOCK, find_page, next_page, page_bits, position_index
from fzn_solver.engine.state import (
    BIT_BASE,
    DIFFERENT,
    EQUAL,
    GROW_REASON,
    LINK,
    NO_BITS,
    NOWHERE,
    PREVIOUS,
    SCOPE_END,
    SCOPE_START,
    Engine,
    grow,
)
from fzn_solver.native.functions import compiled, inline
from fzn_solver.native.intrinsics import lowest_bit


@inline
def bound_position(engine: Engine, x: int, value: int) -> int:
    """Where on the trail the true fact x >= value came to hold."""
    if value <= engine.root[x]:
        return NOWHERE
    position = engine.last_entry[x]
    while position != NOWHERE and engine.trail[position + PREVIOUS] >= value:
        position = engine.trail[position + LINK]
    return position


@compiled
def removal_position(engine: Engine, x: int, value: int) -> int:
    """Where on the trail the true fact x != value came to hold."""
    if value < engine.root[x] or -value < engine.root[x ^ 1]:
        return NOWHERE
    if is_hole(engine, x, value):
        base = engine.domains[x + BIT_BASE]
        if base == NO_BITS:
            page = find_page(engine, x, value >> 6)
            if (engine.pages[page + BITS] >> (value & 63)) & 1 == 0:
                return NOWHERE  # It lies in a gap.
            return engine.page_positions[position_index(page, value)] - 1
        return engine.hole_positions[base + value] - 1
    if value < lower(engine, x):
        return bound_position(engine, x, value + 1)
    return bound_position(engine, x ^ 1, 1 - value)


@inline
def root_lower(engine: Engine, x: int) -> int:
    return engine.root[x]


@inline
def past_lower(engine: Engine, x: int) -> int:
    value = engine.domains[x]
    position = engine.last_entry[x]
    while position >= engine.moment:
        value = engine.trail[position + PREVIOUS]
        position = engine.trail[position + LINK]
    return value


@inline
def past_upper(engine: Engine, x: int) -> int:
    return -past_lower(engine, x ^ 1)


@inline
def past_contains(engine: Engine, x: int, value: int) -> bool:
    return contains(engine, x, value) or removal_position(engine, x, value) >= engine.moment


@compiled
def because(engine: Engine, head: int, value: int) -> None:
    size = engine.reason_size
    if size == len(engine.reason):
        grow(engine, GROW_REASON, size + 2)
    engine.reason[size] = head
    engine.reason[size + 1] = value
    engine.reason_size = size + 2


@inline
def because_true(engine: Engine, literal: int) -> None:
    because(engine, literal, literal_value(literal))


@inline
def follows(engine: Engine, x: int, weight: int) -> None:
    """For a trace: names a lower bound that the rule reads."""
    because(engine, ~x, weight)


@compiled
def because_lower(engine: Engine, x: int) -> None:
    because(engine, x, past_lower(engine, x))


@compiled
def because_holes(engine: Engine, x: int, first: int, last: int) -> None:
    """Names the holes that x had in first..last, a span within its initial bounds."""
    base = engine.domains[x + BIT_BASE]
    if base == NO_BITS:
        page = next_page(engine, x, first, last, 0)
        while page != 0:
            word = page_bits(engine, page, first, last)
            while word != 0:
                value = 64 * engine.pages[page + BLOCK] + lowest_bit(word)
                word ^= 1 << (value & 63)
                if 0 < engine.page_positions[position_index(page, value)] <= engine.moment:
                    because(engine, x + DIFFERENT, value)
            page = next_page(engine, x, first, last, page)
        return
    for index in range((base + first) >> 6, ((base + last) >> 6) + 1):
        word = engine.hole_bits[index]
        while word != 0:
            bit = 64 * index + lowest_bit(word)
            word ^= 1 << (bit & 63)
            if first <= bit - base <= last and 0 < engine.hole_positions[bit] <= engine.moment:
                because(engine, x + DIFFERENT, bit - base)


@compiled
def because_domain(engine: Engine, x: int) -> None:
    low = past_lower(engine, x)
    high = past_upper(engine, x)
    if low == high:
        because(engine, x + EQUAL, low)
    else:
        because(engine, x, low)
        because(engine, x ^ 1, -high)
        because_holes(engine, x, low + 1, high - 1)


@compiled
def because_scope(engine: Engine) -> None:
    """The explanation that is always right: all that the propagator could see."""
    record = engine.propagators[engine.cause :]
    for x in engine.scopes[record[SCOPE_START] : record[SCOPE_END]]:
        because_domain(engine, x & ~3)
