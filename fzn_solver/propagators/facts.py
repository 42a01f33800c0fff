"""Facts for clauses, and other small helpers of the code that posts."""

from collections.abc import Sized
from typing import TypeAlias

from fzn_solver.engine.builder import Builder
from fzn_solver.engine.state import DIFFERENT, EQUAL
from fzn_solver.errors import StowError
from fzn_solver.native.intrinsics import INFINITY

Fact: TypeAlias = tuple[int, int]

# A few numbers below this can be added without overflow.
MODEST = 1 << 60


def at_least(x: int, value: int) -> Fact:
    """x >= value, for any integer. Making it true beyond 64 bits is an overflow."""
    return x, value if -INFINITY < value < INFINITY else INFINITY if value > 0 else -INFINITY


def at_most(x: int, value: int) -> Fact:
    return at_least(x ^ 1, -value)


def equal(x: int, value: int) -> Fact:
    if -INFINITY < value < INFINITY:
        return (x - 1 + EQUAL, -value) if x & 1 else (x + EQUAL, value)
    return (x if value > 0 else x ^ 1), INFINITY


def different(x: int, value: int) -> Fact:
    if -INFINITY < value < INFINITY:
        return (x - 1 + DIFFERENT, -value) if x & 1 else (x + DIFFERENT, value)
    return x, -INFINITY


def unless(literal: int) -> Fact:
    """The fact that a literal is false, which makes the rest of a clause depend on it."""
    return literal ^ 1, literal & 1


def is_constant(builder: Builder, x: int) -> bool:
    return builder.lower(x) == builder.upper(x)


def is_modest(builder: Builder, x: int) -> bool:
    return builder.lower(x) > -MODEST and builder.upper(x) < MODEST


def magnitude(builder: Builder, x: int) -> int:
    return max(-builder.lower(x), builder.upper(x))


def require_same_length(constraint: str, first: Sized, *others: Sized) -> None:
    for other in others:
        if len(other) != len(first):
            raise StowError(
                f"{constraint} needs arrays of one length, not {len(first)} and {len(other)}"
            )


def require_modest_indices(constraint: str, *firsts: int) -> None:
    for first in firsts:
        if abs(first) >= MODEST:
            raise StowError(f"{constraint} cannot index an array from {first}: the limit is 2^60")
