"""Reads domains. A bound of INFINITY is no bound, and nothing may be derived from it."""

from fzn_solver.engine.state import (
    BIT_BASE,
    DIFFERENT,
    EQUAL,
    HOLE_NEXT,
    HOLE_VALUE,
    LAST_HOLE,
    NO_BITS,
    NOWHERE,
    Engine,
)
from fzn_solver.native.functions import compiled, inline
from fzn_solver.native.intrinsics import (
    count_bits,
    highest_bit,
    lowest_bit,
    saturating_add,
    shift_right,
)


@inline
def lower(engine: Engine, x: int) -> int:
    return engine.domains[x]


@inline
def upper(engine: Engine, x: int) -> int:
    return -engine.domains[x ^ 1]


@inline
def is_fixed(engine: Engine, x: int) -> bool:
    return engine.domains[x] == -engine.domains[x ^ 1]


@inline
def has_bits(engine: Engine, x: int) -> bool:
    """Whether holes are cheap. Without bits, each hole slows every later look at the domain."""
    return engine.domains[x + BIT_BASE] != NO_BITS


@inline
def chained_hole(engine: Engine, x: int, value: int) -> int:
    hole = engine.domains[x + LAST_HOLE]
    while hole != NOWHERE and engine.hole_chain[hole + HOLE_VALUE] != value:
        hole = engine.hole_chain[hole + HOLE_NEXT]
    return hole


@inline
def is_hole(engine: Engine, x: int, value: int) -> bool:
    """Whether a value within the initial bounds has been removed by itself."""
    base = engine.domains[x + BIT_BASE]
    if base == NO_BITS:
        return chained_hole(engine, x, value) != NOWHERE
    bit = base + value
    return (engine.hole_bits[bit >> 6] >> (bit & 63)) & 1 != 0


@inline
def contains(engine: Engine, x: int, value: int) -> bool:
    return lower(engine, x) <= value <= upper(engine, x) and not is_hole(engine, x, value)


@compiled
def skip_holes(engine: Engine, x: int, value: int) -> int:
    """The least value of x or -x from `value` on, which must lie within the bounds."""
    plain = x & ~1
    base = engine.domains[plain + BIT_BASE]
    if base == NO_BITS:
        while chained_hole(engine, plain, -value if x & 1 else value) != NOWHERE:
            value += 1
        return value
    bit = base - value if x & 1 else base + value
    index = bit >> 6
    if x & 1:
        word = ~engine.hole_bits[index] & shift_right(-1, 63 - (bit & 63))
        while word == 0:
            index -= 1
            word = ~engine.hole_bits[index]
        return base - (64 * index + highest_bit(word))
    word = ~engine.hole_bits[index] & (-1 << (bit & 63))
    while word == 0:
        index += 1
        word = ~engine.hole_bits[index]
    return 64 * index + lowest_bit(word) - base


@inline
def next_value(engine: Engine, x: int, value: int) -> int:
    """The least value above `value`; or, if there is none, a number above the upper bound."""
    if value < lower(engine, x):
        return lower(engine, x)
    return value + 1 if value >= upper(engine, x) else skip_holes(engine, x, value + 1)


@compiled
def domain_size(engine: Engine, x: int) -> int:
    """The number of values, or INFINITY if that is less."""
    low = lower(engine, x)
    high = upper(engine, x)
    size = saturating_add(saturating_add(high, -low), 1)
    base = engine.domains[x + BIT_BASE]
    if base == NO_BITS:
        hole = engine.domains[x + LAST_HOLE]
        while hole != NOWHERE:
            size -= low < engine.hole_chain[hole + HOLE_VALUE] < high
            hole = engine.hole_chain[hole + HOLE_NEXT]
        return size
    index = (base + low) >> 6
    word = engine.hole_bits[index] & (-1 << ((base + low) & 63))
    while index < (base + high) >> 6:
        size -= count_bits(word)
        index += 1
        word = engine.hole_bits[index]
    return size - count_bits(word & shift_right(-1, 63 - ((base + high) & 63)))


@inline
def literal_value(literal: int) -> int:
    """The value that makes a fact of a Boolean literal."""
    return 1 - (literal & 1)


@inline
def is_true(engine: Engine, literal: int) -> bool:
    return engine.domains[literal] >= literal_value(literal)


@inline
def is_false(engine: Engine, literal: int) -> bool:
    return is_true(engine, literal ^ 1)


@inline
def opposite_value(head: int, value: int) -> int:
    """With `head ^ 1`, the fact that holds just when this one does not."""
    return value if head & 2 else 1 - value


@inline
def holds(engine: Engine, head: int, value: int) -> bool:
    if head & 2 == 0:
        return engine.domains[head] >= value
    if head & 3 == EQUAL:
        return lower(engine, head - EQUAL) == value and upper(engine, head - EQUAL) == value
    return not contains(engine, head - DIFFERENT, value)


@inline
def is_refuted(engine: Engine, head: int, value: int) -> bool:
    if head & 2 == 0:
        return upper(engine, head) < value
    return holds(engine, head ^ 1, value)
