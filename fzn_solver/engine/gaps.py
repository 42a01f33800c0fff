"""The runs of values that a domain lacks from the start, in sorted lists that variables share.

A domain with a bitset copies them into it. Any other looks them up here.
"""

from fzn_solver.engine.state import Engine
from fzn_solver.native.functions import compiled, inline
from fzn_solver.native.intrinsics import wrapping_add

# _BEFORE counts, modulo 2^64, the values of all earlier gaps. One more entry ends the array.
GAP_FIRST, GAP_LAST, _BEFORE, GAP_WORDS = range(4)
NO_GAP = -1


@inline
def gaps_start(engine: Engine, x: int) -> int:
    return engine.gap_spans[x >> 1]


@inline
def gaps_end(engine: Engine, x: int) -> int:
    return engine.gap_spans[(x >> 1) + 1]


@inline
def wrapping_difference(left: int, right: int) -> int:
    return wrapping_add(wrapping_add(left, ~right), 1)


@inline
def gap_reaching(engine: Engine, x: int, value: int) -> int:
    """The first gap of x that ends at `value` or later; or else `gaps_end`."""
    gap = gaps_start(engine, x)
    count = (gaps_end(engine, x) - gap) // GAP_WORDS
    while count > 0:
        half = count >> 1
        if engine.gaps[gap + GAP_WORDS * half + GAP_LAST] < value:
            gap += GAP_WORDS * (half + 1)
            count -= half + 1
        else:
            count = half
    return gap


@compiled
def gap_at(engine: Engine, x: int, value: int) -> int:
    gap = gap_reaching(engine, x, value)
    return gap if gap < gaps_end(engine, x) and engine.gaps[gap + GAP_FIRST] <= value else NO_GAP


@compiled
def missing_up_to(engine: Engine, x: int, value: int) -> int:
    """How many values up to this one lie in gaps. Only differences of it mean anything."""
    gap = gap_reaching(engine, x, value)
    count = engine.gaps[gap + _BEFORE]
    first = engine.gaps[gap + GAP_FIRST]
    if gap < gaps_end(engine, x) and first <= value:
        return wrapping_add(count, wrapping_difference(value, first - 1))
    return count
