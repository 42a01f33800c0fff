"""Turns a user's weights into whole numbers, without changing which items fit together."""

import math
import numbers
from collections.abc import Callable, Iterable, Mapping, Set
from decimal import Decimal
from fractions import Fraction
from typing import TypeAlias

from fzn_solver.errors import StowError

Number: TypeAlias = int | float | Decimal | Fraction

# The bounds add and multiply scaled weights in 64 bits.
MOST_TOTAL_WEIGHT = 10**18
_MOST_EXPONENT = 400


def _exact(value: object, subject: Callable[[], str]) -> int | Fraction:
    """A float counts as the decimal that prints it, so that 0.1 and 0.2 fit in 0.3."""
    if type(value) is int:
        return value
    if isinstance(value, numbers.Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    if isinstance(value, numbers.Real | Decimal):
        decimal = Decimal(str(value))
        if decimal.is_finite() and abs(decimal.adjusted()) <= _MOST_EXPONENT:
            return Fraction(decimal)
        raise StowError(f"{subject()} is {value}, which is out of range")
    raise StowError(f"{subject()} is {value!r}, which is not a number")


def _by_index(item: int) -> str:
    return f"the weight of item {item}"


def scale(
    weights: Iterable[Number], capacity: Number, subject: Callable[[int], str] = _by_index
) -> tuple[list[int], int]:
    """The smallest equivalent whole weights and capacity. `subject` names a weight in errors."""
    if isinstance(weights, Mapping | Set | str | bytes) or not isinstance(weights, Iterable):
        raise StowError(
            f"the weights must be a sequence of numbers, not a {type(weights).__name__}"
        )
    room = _exact(capacity, lambda: "the capacity")
    if room <= 0:
        raise StowError(f"the capacity is {capacity}, but must be positive")
    exact: list[int | Fraction] = []
    for given in weights:
        weight = _exact(given, lambda: subject(len(exact)))
        if weight < 0:
            raise StowError(f"{subject(len(exact))} is {given}, which is negative")
        if weight > room:
            raise StowError(
                f"{subject(len(exact))} is {given}, heavier than a bin of capacity {capacity}"
            )
        exact.append(weight)
    factor = math.lcm(*{weight.denominator for weight in exact})
    whole = [weight.numerator * (factor // weight.denominator) for weight in exact]
    unit = math.gcd(*whole) or 1
    total = sum(whole) // unit
    if total > MOST_TOTAL_WEIGHT:
        longest = max(range(len(exact)), key=lambda item: (exact[item].denominator, exact[item]))
        raise StowError(
            f"{subject(longest)} has too many digits: as whole numbers the weights add up to "
            "more than 10^18, so round them"
        )
    return [weight // unit for weight in whole], max(1, min(room * factor // unit, total))
