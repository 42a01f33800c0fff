"""Values and holes of x or -x alike, and the reasoning that two such views are equal.

`x = y + offset` needs an offset of zero, or modest bounds.
"""

from fzn_solver.engine.changes import remove, set_lower, set_upper
from fzn_solver.engine.domains import (
    CHUNK,
    contains,
    has_bits,
    hole_word,
    is_fixed,
    lower,
    may_have_holes,
    skip_holes,
    upper,
)
from fzn_solver.engine.history import because, because_holes, past_lower, past_upper
from fzn_solver.engine.pages import BLOCK, next_page, page_bits
from fzn_solver.engine.state import DIFFERENT, EQUAL, Engine
from fzn_solver.native.functions import compiled, inline
from fzn_solver.native.intrinsics import INFINITY, lowest_bit, shift_right

NO_VALUE = -INFINITY - 1


@inline
def plain_value(x: int, value: int) -> int:
    return -value if x & 1 else value


@inline
def view_contains(engine: Engine, x: int, value: int) -> bool:
    return contains(engine, x & ~1, plain_value(x, value))


@compiled
def view_remove(engine: Engine, x: int, value: int, detail: int) -> bool:
    return remove(engine, x & ~1, plain_value(x, value), detail)


@compiled
def because_fixed(engine: Engine, x: int) -> None:
    """Names the value of a variable that was fixed at the moment being explained."""
    because(engine, (x & ~1) + EQUAL, lower(engine, x & ~1))


@inline
def _swap_bits(word: int, mask: int, distance: int) -> int:
    return (shift_right(word, distance) & mask) | ((word & mask) << distance)


@compiled
def _reverse_bits(word: int) -> int:
    word = _swap_bits(word, 0x5555555555555555, 1)
    word = _swap_bits(word, 0x3333333333333333, 2)
    word = _swap_bits(word, 0x0F0F0F0F0F0F0F0F, 4)
    word = _swap_bits(word, 0x00FF00FF00FF00FF, 8)
    word = _swap_bits(word, 0x0000FFFF0000FFFF, 16)
    return _swap_bits(word, 0x00000000FFFFFFFF, 32)


@compiled
def value_bits(engine: Engine, x: int, first: int, last: int) -> int:
    """Bit k is set unless first + k is a hole, or is past `last`.

    first..last must lie within the initial bounds.
    """
    count = min(last - first, 63) + 1
    mask = shift_right(-1, 64 - count)
    start = -(first + (count - 1)) if x & 1 else first
    holes = hole_word(engine, x & ~1, start, start + (count - 1))
    return mask & ~(shift_right(_reverse_bits(holes), 64 - count) if x & 1 else holes)


@compiled
def clipped_bits(engine: Engine, x: int, first: int, count: int) -> int:
    """The same for up to 64 values from any `first`, less those outside the bounds."""
    low, high = max(first, lower(engine, x)), min(first + count - 1, upper(engine, x))
    return value_bits(engine, x, low, high) << (low - first) if low <= high else 0


@compiled
def _leap_to_common_value(engine: Engine, x: int, y: int, offset: int, low: int, high: int) -> int:
    while low <= high:
        in_x = skip_holes(engine, x, low)
        if in_x > high:
            break
        low = skip_holes(engine, y, in_x - offset) + offset
        if low == in_x:
            return low
    return NO_VALUE


@compiled
def common_value(engine: Engine, x: int, y: int, offset: int) -> int:
    """A value of x that y + offset may have too, or NO_VALUE."""
    low = max(lower(engine, x), lower(engine, y) + offset)
    high = min(upper(engine, x), upper(engine, y) + offset)
    if low > high:
        return NO_VALUE
    if is_fixed(engine, x) or is_fixed(engine, y):
        is_shared = view_contains(engine, x, low) and view_contains(engine, y, low - offset)
        return low if is_shared else NO_VALUE
    if not has_bits(engine, x & ~1) or not has_bits(engine, y & ~1):
        return _leap_to_common_value(engine, x, y, offset, low, high)
    for first in range(low, high + 1, 64):
        shared = value_bits(engine, x, first, high)
        shared &= value_bits(engine, y, first - offset, high - offset)
        if shared:
            return first + lowest_bit(shared)
    return NO_VALUE


@compiled
def _because_view_holes(engine: Engine, x: int, first: int, last: int) -> None:
    because_holes(engine, x & ~1, -last if x & 1 else first, -first if x & 1 else last)


@compiled
def because_disjoint(engine: Engine, x: int, y: int, offset: int) -> None:
    """Names why `common_value` found none."""
    if past_lower(engine, x) < past_lower(engine, y) + offset:
        x, y, offset = y, x, -offset
    low = past_lower(engine, x)
    y_high = past_upper(engine, y) + offset
    if low > y_high:
        because(engine, x, y_high + 1)
        because(engine, y ^ 1, offset - y_high)
    elif low == past_upper(engine, x):
        because_fixed(engine, x)
        because(engine, (y & ~1) + DIFFERENT, plain_value(y, low - offset))
    else:
        high = min(past_upper(engine, x), y_high)
        because(engine, x, low)
        if high == y_high:
            because(engine, y ^ 1, offset - high)
        else:
            because(engine, x ^ 1, -high)
        _because_view_holes(engine, x, low, high)
        _because_view_holes(engine, y, low - offset, high - offset)


@compiled
def match_bounds(engine: Engine, x: int, y: int, offset: int, detail: int) -> bool:
    return (
        set_lower(engine, x, lower(engine, y) + offset, detail)
        and set_upper(engine, x, upper(engine, y) + offset, detail)
        and set_lower(engine, y, lower(engine, x) - offset, detail)
        and set_upper(engine, y, upper(engine, x) - offset, detail)
    )


@compiled
def _pass_removals(engine: Engine, x: int, y: int, offset: int, detail: int) -> bool:
    """Takes from y + offset the values that were removed from x, which has no bitset."""
    plain = x & ~1
    first, last = lower(engine, plain), upper(engine, plain)
    page = next_page(engine, plain, first, last, 0)
    while page != 0:
        word = page_bits(engine, page, first, last)
        while word:
            value = 64 * engine.pages[page + BLOCK] + lowest_bit(word)
            word ^= 1 << (value & 63)
            if not view_remove(engine, y, plain_value(x, value) - offset, detail):
                return False
        page = next_page(engine, plain, first, last, page)
    return True


@inline
def _view_may_have_holes(engine: Engine, x: int, first: int, last: int) -> bool:
    return may_have_holes(engine, x & ~1, plain_value(x, first), plain_value(x, last))


@compiled
def _match_span(
    engine: Engine, x: int, y: int, offset: int, detail: int, low: int, high: int
) -> bool:
    for first in range(low, high + 1, 64):
        in_x = value_bits(engine, x, first, high)
        unmatched = in_x ^ value_bits(engine, y, first - offset, high - offset)
        while unmatched:
            bit = lowest_bit(unmatched)
            unmatched ^= 1 << bit
            view, value = (x, first + bit) if (in_x >> bit) & 1 else (y, first + bit - offset)
            if not view_remove(engine, view, value, detail):
                return False
    return True


@compiled
def match_holes(engine: Engine, x: int, y: int, offset: int, detail: int) -> bool:
    """Gives each the holes of the other, but for the gaps of two that have no bitset."""
    if not has_bits(engine, x & ~1) and not has_bits(engine, y & ~1):
        return _pass_removals(engine, x, y, offset, detail) and _pass_removals(
            engine, y, x, -offset, detail
        )
    low = max(lower(engine, x), lower(engine, y) + offset)
    high = min(upper(engine, x), upper(engine, y) + offset)
    for first in range(low, high + 1, CHUNK):
        last = min(high, first + CHUNK - 1)
        may_differ = _view_may_have_holes(engine, x, first, last) or _view_may_have_holes(
            engine, y, first - offset, last - offset
        )
        if may_differ and not _match_span(engine, x, y, offset, detail, first, last):
            return False
    return True


@compiled
def because_matched(engine: Engine, x: int, y: int, offset: int, head: int, value: int) -> None:
    """Names the fact about one of the two that says the same as a fact about the other."""
    if head >> 2 != x >> 2:
        x, y, offset = y, x, -offset
    if head & 2:
        because(engine, (y & ~1) + (head & 3), plain_value(y, plain_value(x, value) - offset))
    elif head == x:
        because(engine, y, value - offset)
    else:
        because(engine, y ^ 1, value + offset)
