"""Posts comparisons and linear constraints, each in the cheapest form that can hold it.

Constants are folded, repeated variables merged and coefficients divided by their greatest
common divisor. What then has one variable is a clause, as are some sums of Booleans.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from math import gcd
from operator import mul
from typing import Any

from fzn_solver.engine.builder import Builder, literal_fact
from fzn_solver.propagators.disequality import add_neighbours, add_unequal_sum
from fzn_solver.propagators.equality import add_equality
from fzn_solver.propagators.facts import (
    MODEST,
    at_least,
    at_most,
    different,
    equal,
    require_same_length,
    unless,
)
from fzn_solver.propagators.linear import add_at_most
from fzn_solver.propagators.wide_linear import add_wide_at_most


def _normalise(
    builder: Builder, coefficients: Sequence[int], variables: Sequence[int], total: int
) -> tuple[list[int], int, int, bool]:
    """The (positive coefficient, view) terms, the total rounded down, the remainder that this
    left, and whether 64 bits are surely enough."""
    if len(coefficients) != len(variables):
        require_same_length("a linear constraint", coefficients, variables)
    lowers, uppers = builder.bounds
    merged: dict[int, int] = {}
    size = 0
    for coefficient, x in zip(coefficients, variables):  # noqa: B905 - `strict` is slow.
        if x & 1:
            coefficient, x = -coefficient, x - 1
        low, high = lowers[x >> 2], uppers[x >> 2]
        if low == high:
            total -= coefficient * low
        else:
            merged[x] = merged[x] + coefficient if x in merged else coefficient
            size += abs(coefficient) * (high if high > -low else -low)
    divisor = gcd(*merged.values()) or 1
    terms: list[int] = []
    for x, coefficient in merged.items():
        if coefficient > 0:
            terms += (coefficient // divisor, x)
        elif coefficient < 0:
            terms += (-coefficient // divisor, x + 1)
    return terms, total // divisor, total % divisor, size + abs(total) < MODEST * divisor


def _negated(terms: list[int]) -> list[int]:
    negated = terms.copy()
    negated[1::2] = [x ^ 1 for x in terms[1::2]]
    return negated


def _post_as_clauses(builder: Builder, terms: list[int], bound: int, when: int) -> bool:
    """Takes a pair with a two-valued term, or such terms that only may not all be high."""
    lowers, uppers = builder.bounds
    last = terms[-1] >> 2
    if len(terms) == 4:
        factor, x, weight, switch = terms
        if uppers[last] - lowers[last] != 1:
            if uppers[x >> 2] - lowers[x >> 2] != 1:
                return False
            factor, x, weight, switch = weight, switch, factor, x
        low = builder.lower(switch)
        builder.add_clause(unless(when), at_most(x, (bound - weight * low) // factor))
        tighter = at_most(x, (bound - weight * (low + 1)) // factor)
        builder.add_clause(unless(when), at_most(switch, low), tighter)
        return True
    if uppers[last] - lowers[last] != 1 or any(
        uppers[x >> 2] - lowers[x >> 2] != 1 for x in terms[1::2]
    ):
        return False
    highs = [-lowers[x >> 2] if x & 1 else uppers[x >> 2] for x in terms[1::2]]
    if not 0 < sum(map(mul, terms[::2], highs)) - bound <= min(terms[::2]):
        return False
    lows = [(x ^ 1, 1 - high) for x, high in zip(terms[1::2], highs, strict=True)]
    builder.add_clause(unless(when), *lows)
    return True


def _post_bound(builder: Builder, terms: list[int], bound: int, is_small: bool, when: int) -> None:
    if len(terms) > 2:
        if is_small and _post_as_clauses(builder, terms, bound, when):
            return
        (add_at_most if is_small else add_wide_at_most)(builder, terms, bound, when)
    elif terms:
        builder.add_clause(unless(when), at_least(terms[1] ^ 1, -bound))
    elif bound < 0:
        builder.add_clause(unless(when))


def post_int_lin_le(
    builder: Builder,
    coefficients: Sequence[int],
    variables: Sequence[int],
    bound: int,
    if_true: int,
    if_false: int,
) -> None:
    terms, bound, _, is_small = _normalise(builder, coefficients, variables, bound)
    _post_bound(builder, terms, bound, is_small, if_true)
    if if_false != builder.true ^ 1:
        _post_bound(builder, _negated(terms), -bound - 1, is_small, if_false)


def _post_wide_unequal(builder: Builder, terms: list[int], total: int, condition: int) -> None:
    below, above = builder.variable(0, 1), builder.variable(0, 1)
    for side, bound, literal in (terms, total, below), (_negated(terms), -total, above):
        add_wide_at_most(builder, side, bound - 1, literal)
        add_wide_at_most(builder, _negated(side), -bound, literal ^ 1)
    builder.add_clause(unless(condition), literal_fact(below), literal_fact(above))


def _post_is_value(builder: Builder, x: int, value: int, if_true: int, if_false: int) -> None:
    never = builder.true ^ 1
    if if_true != never:
        builder.add_clause(unless(if_true), equal(x, value))
    if if_false != never:
        builder.add_clause(unless(if_false), different(x, value))


def post_int_lin_eq(
    builder: Builder,
    coefficients: Sequence[int],
    variables: Sequence[int],
    total: int,
    if_true: int,
    if_false: int,
) -> None:
    terms, total, remainder, is_small = _normalise(builder, coefficients, variables, total)
    if remainder or not terms:
        builder.add_clause(unless(if_true if remainder or total else if_false))
    elif len(terms) == 2:
        _post_is_value(builder, terms[1], total, if_true, if_false)
    elif len(terms) == 4 and terms[0] == terms[2] == 1 and (is_small or total == 0):
        add_equality(builder, terms[1], terms[3] ^ 1, total, if_true, if_false)
    else:
        if if_true != builder.true ^ 1:
            _post_bound(builder, terms, total, is_small, if_true)
            _post_bound(builder, _negated(terms), -total, is_small, if_true)
        if if_false != builder.true ^ 1:
            (add_unequal_sum if is_small else _post_wide_unequal)(builder, terms, total, if_false)


def post_int_lin_ne(
    builder: Builder,
    coefficients: Sequence[int],
    variables: Sequence[int],
    total: int,
    if_true: int,
    if_false: int,
) -> None:
    post_int_lin_eq(builder, coefficients, variables, total, if_false, if_true)


def post_disequalities(builder: Builder, rows: Iterable[Sequence[Any]]) -> None:
    """Posts `int_lin_ne` for each (coefficients, variables, total)."""
    neighbours: dict[int, list[int]] = defaultdict(list)
    for row in rows:
        terms, total, remainder, is_small = _normalise(builder, *row)
        if len(terms) != 4 or remainder or terms[0] + terms[2] != 2 or not (is_small or total == 0):
            post_int_lin_eq(builder, row[0], row[1], row[2], builder.true ^ 1, builder.true)
            continue
        _, x, _, y = terms
        for own, other in (x, y), (y, x):
            neighbours[own & ~1] += (other, total) if own & 1 else (other ^ 1, -total)
    for x, pairs in neighbours.items():
        add_neighbours(builder, x, pairs)


def post_int_eq(builder: Builder, x: int, y: int, if_true: int, if_false: int) -> None:
    if builder.lower(y) == builder.upper(y):
        _post_is_value(builder, x, builder.lower(y), if_true, if_false)
    else:
        post_int_lin_eq(builder, (1, -1), (x, y), 0, if_true, if_false)


def post_int_ne(builder: Builder, x: int, y: int, if_true: int, if_false: int) -> None:
    post_int_eq(builder, x, y, if_false, if_true)


def post_int_le(builder: Builder, x: int, y: int, if_true: int, if_false: int) -> None:
    post_int_lin_le(builder, (1, -1), (x, y), 0, if_true, if_false)


def post_int_lt(builder: Builder, x: int, y: int, if_true: int, if_false: int) -> None:
    post_int_lin_le(builder, (1, -1), (x, y), -1, if_true, if_false)


def post_sum_at_most(
    builder: Builder, coefficients: Sequence[int], variables: Sequence[int], bound: int
) -> None:
    post_int_lin_le(builder, coefficients, variables, bound, builder.true, builder.true ^ 1)


def post_sum_equal(
    builder: Builder, coefficients: Sequence[int], variables: Sequence[int], total: int
) -> None:
    post_int_lin_eq(builder, coefficients, variables, total, builder.true, builder.true ^ 1)


def post_int_plus(builder: Builder, x: int, y: int, total: int) -> None:
    post_sum_equal(builder, (1, 1, -1), (x, y, total), 0)


def post_bool_lin_eq(
    builder: Builder, coefficients: list[int], variables: list[int], total: int
) -> None:
    require_same_length("bool_lin_eq", coefficients, variables)
    post_sum_equal(builder, [*coefficients, -1], [*variables, total], 0)
