"""Reads domains. A bound of INFINITY is no bound, and nothing may be derived from it."""

from fzn_solver.engine.gaps import wrapping_difference
from fzn_solver.engine.sparse import (
    count_sparse_holes,
    is_sparse_hole,
    skip_downwards,
    skip_upwards,
    sparse_hole_word,
)
from fzn_solver.engine.state import (
    BIT_BASE,
    DIFFERENT,
    EQUAL,
    NEWEST_PAGE,
    NO_BITS,
    NOWHERE,
    USED_CHUNKS,
    Engine,
)
from fzn_solver.native.functions import compiled, inline
from fzn_solver.native.intrinsics import (
    INFINITY,
    count_bits,
    highest_bit,
    lowest_bit,
    shift_right,
)

CHUNK = 1024  # The values that one bit of USED_CHUNKS stands for.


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
    return engine.domains[x + BIT_BASE] != NO_BITS


@inline
def chunk_bit(index: int) -> int:
    """The bit of USED_CHUNKS that stands for a word of `hole_bits`."""
    return 1 << ((index >> 4) & 63)


@inline
def may_have_holes(engine: Engine, x: int, first: int, last: int) -> bool:
    """A quick test, for up to CHUNK values."""
    base = engine.domains[x + BIT_BASE]
    if base == NO_BITS:
        return engine.domains[x + NEWEST_PAGE] != NOWHERE
    chunks = chunk_bit((base + first) >> 6) | chunk_bit((base + last) >> 6)
    return engine.domains[x + USED_CHUNKS] & chunks != 0


@inline
def is_hole(engine: Engine, x: int, value: int) -> bool:
    """Whether a value within the initial bounds lies in a gap or was removed by itself."""
    base = engine.domains[x + BIT_BASE]
    if base == NO_BITS:
        return engine.domains[x + NEWEST_PAGE] != NOWHERE and is_sparse_hole(engine, x, value)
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
        if engine.domains[plain + NEWEST_PAGE] == NOWHERE:
            return value
        return -skip_downwards(engine, plain, -value) if x & 1 else skip_upwards(engine, x, value)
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


@inline
def hole_word(engine: Engine, x: int, first: int, last: int) -> int:
    """Bit k says whether first + k is a hole, for up to 64 values within the initial bounds.

    Higher bits mean nothing.
    """
    base = engine.domains[x + BIT_BASE]
    if base == NO_BITS:
        is_whole = engine.domains[x + NEWEST_PAGE] == NOWHERE
        return 0 if is_whole else sparse_hole_word(engine, x, first, last)
    bit = base + first
    holes = shift_right(engine.hole_bits[bit >> 6], bit & 63)
    if (base + last) >> 6 != bit >> 6:
        holes |= engine.hole_bits[(bit >> 6) + 1] << (64 - (bit & 63))
    return holes


@compiled
def count_values(engine: Engine, x: int, first: int, last: int) -> int:
    """The number of values in a span within the bounds, or INFINITY if that is less."""
    size = wrapping_difference(last, first - 1)
    base = engine.domains[x + BIT_BASE]
    if base == NO_BITS:
        if engine.domains[x + NEWEST_PAGE] != NOWHERE:
            size = wrapping_difference(size, count_sparse_holes(engine, x, first, last))
        return size if size >= 0 else INFINITY
    index, last_index = (base + first) >> 6, (base + last) >> 6
    word = engine.hole_bits[index] & (-1 << ((base + first) & 63))
    while index < last_index:
        size -= count_bits(word)
        index += 1
        while index < last_index and engine.domains[x + USED_CHUNKS] & chunk_bit(index) == 0:
            index = min((index | 15) + 1, last_index)
        word = engine.hole_bits[index]
    return size - count_bits(word & shift_right(-1, 63 - ((base + last) & 63)))


@inline
def domain_size(engine: Engine, x: int) -> int:
    return count_values(engine, x, lower(engine, x), upper(engine, x))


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
