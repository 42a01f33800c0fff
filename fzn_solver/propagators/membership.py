"""x is in a constant set: `set_in` as clauses, and the holes of declared domains.

A set that x must be in is exact. Under a condition, narrow gaps lose each of their values, and
across a wide gap only the bounds jump.
"""

from itertools import pairwise

from fzn_solver.engine.builder import Builder
from fzn_solver.model.problem import Ranges
from fzn_solver.native.intrinsics import INFINITY
from fzn_solver.propagators.facts import at_least, at_most, different, equal, unless

_FEW_VALUES = 16


def _clip(ranges: Ranges, low: int, high: int) -> Ranges:
    return tuple(
        (max(first, low), min(last, high))
        for first, last in ranges
        if first <= high and last >= low
    )


def _gaps(ranges: Ranges) -> Ranges:
    return tuple((left[1] + 1, right[0] - 1) for left, right in pairwise(ranges))


def _size(ranges: Ranges) -> int:
    return sum(last - first + 1 for first, last in ranges)


def _values(ranges: Ranges) -> list[int]:
    return [value for first, last in ranges for value in range(first, last + 1)]


def ranges_of(values: list[int]) -> Ranges:
    ranges: list[tuple[int, int]] = []
    for value in sorted(set(values)):
        first = ranges.pop()[0] if ranges and ranges[-1][1] == value - 1 else value
        ranges.append((first, value))
    return tuple(ranges)


def post_domain(builder: Builder, x: int, ranges: Ranges) -> None:
    ranges = _clip(ranges, builder.lower(x), builder.upper(x))
    if not ranges:
        builder.add_clause()
        return
    if ranges[0][0] == INFINITY or ranges[-1][1] == -INFINITY:
        builder.add_clause(equal(x, ranges[0][0]))
        return
    builder.restrict(x, ranges[0][0], ranges[-1][1])
    builder.exclude(x, _gaps(ranges))


def _post_inside(builder: Builder, x: int, ranges: Ranges, condition: int) -> None:
    guard = unless(condition)
    if not ranges:
        builder.add_clause(guard)
    elif _size(ranges) == 1:
        builder.add_clause(guard, equal(x, ranges[0][0]))
    else:
        builder.add_clause(guard, at_least(x, ranges[0][0]))
        builder.add_clause(guard, at_most(x, ranges[-1][1]))
        for first, last in _gaps(ranges):
            if last - first < _FEW_VALUES:
                for value in range(first, last + 1):
                    builder.add_clause(guard, different(x, value))
            else:
                builder.add_clause(guard, at_most(x, first - 1), at_least(x, last + 1))
        if _size(ranges) <= _FEW_VALUES:
            builder.add_clause(guard, *(equal(x, value) for value in _values(ranges)))


def post_set_in(builder: Builder, x: int, ranges: Ranges, if_true: int, if_false: int) -> None:
    low, high = builder.lower(x), builder.upper(x)
    ranges = _clip(ranges, low, high)
    if if_true == builder.true:
        post_domain(builder, x, ranges)
    else:
        _post_inside(builder, x, ranges, if_true)
    if if_false != builder.true ^ 1:
        outside = _gaps(((low - 1, low - 1), *ranges, (high + 1, high + 1)))
        _post_inside(builder, x, tuple(gap for gap in outside if gap[0] <= gap[1]), if_false)
