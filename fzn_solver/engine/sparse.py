"""Reads the holes of a domain that has no bitset: its pages and its gaps together."""

from fzn_solver.engine.gaps import (
    GAP_FIRST,
    GAP_LAST,
    GAP_WORDS,
    NO_GAP,
    gap_at,
    gap_reaching,
    gaps_end,
    missing_up_to,
    wrapping_difference,
)
from fzn_solver.engine.pages import BITS, count_removed, find_page
from fzn_solver.engine.state import Engine
from fzn_solver.native.functions import compiled
from fzn_solver.native.intrinsics import (
    highest_bit,
    lowest_bit,
    shift_right,
    wrapping_add,
)


@compiled
def _block_holes(engine: Engine, x: int, value: int) -> int:
    return engine.pages[find_page(engine, x, value >> 6) + BITS]


@compiled
def is_sparse_hole(engine: Engine, x: int, value: int) -> bool:
    is_removed = (_block_holes(engine, x, value) >> (value & 63)) & 1 != 0
    return is_removed or (gaps_end(engine, x) != 0 and gap_at(engine, x, value) != NO_GAP)


@compiled
def skip_upwards(engine: Engine, x: int, value: int) -> int:
    while True:
        word = ~_block_holes(engine, x, value) & (-1 << (value & 63))
        value = (value & ~63) + lowest_bit(word)
        if word != 0:
            gap = gap_at(engine, x, value)
            if gap == NO_GAP:
                return value
            value = engine.gaps[gap + GAP_LAST] + 1


@compiled
def skip_downwards(engine: Engine, x: int, value: int) -> int:
    while True:
        word = ~_block_holes(engine, x, value) & shift_right(-1, 63 - (value & 63))
        value = (value & ~63) + highest_bit(word)
        if word != 0:
            gap = gap_at(engine, x, value)
            if gap == NO_GAP:
                return value
            value = engine.gaps[gap + GAP_FIRST] - 1


@compiled
def count_sparse_holes(engine: Engine, x: int, first: int, last: int) -> int:
    """Modulo 2^64."""
    count = count_removed(engine, x, first, last)
    if gaps_end(engine, x) == 0:
        return count
    missing = missing_up_to(engine, x, last)
    return wrapping_add(count, wrapping_difference(missing, missing_up_to(engine, x, first - 1)))


@compiled
def sparse_hole_word(engine: Engine, x: int, first: int, last: int) -> int:
    """Bit k says whether first + k is a hole, for up to 64 values. Higher bits mean nothing."""
    holes = shift_right(_block_holes(engine, x, first), first & 63)
    if last >> 6 != first >> 6:
        holes |= _block_holes(engine, x, last) << (64 - (first & 63))
    gap = gap_reaching(engine, x, first)
    while gap < gaps_end(engine, x) and engine.gaps[gap + GAP_FIRST] <= last:
        low = max(engine.gaps[gap + GAP_FIRST], first) - first
        high = min(engine.gaps[gap + GAP_LAST], last) - first
        holes |= shift_right(-1, 63 - high) & (-1 << low)
        gap += GAP_WORDS
    return holes
