"""Turns a user's numbers into whole ones, without changing which items fit together."""

import math
import numbers
from collections.abc import Callable, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple, TypeAlias

import numpy as np

from fzn_solver.api.request import Column
from fzn_solver.errors import StowError
from fzn_solver.native.types import Ints, zeros

Exact: TypeAlias = int | Fraction

_MOST_EXPONENT = 400


def exact(value: object, subject: Callable[[], str]) -> Exact:
    """A float counts as the decimal that prints it, so that 0.1 and 0.2 fit in 0.3."""
    if type(value) is int:
        return value
    if isinstance(value, numbers.Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    if isinstance(value, numbers.Real | Decimal):
        decimal = Decimal(str(value))
        if decimal.is_finite() and abs(decimal.adjusted()) <= _MOST_EXPONENT:
            numerator, denominator = decimal.as_integer_ratio()
            return numerator if denominator == 1 else Fraction(numerator, denominator)
        raise StowError(f"{subject()} is {value}, which is out of range")
    raise StowError(f"{subject()} is {value!r}, which is not a number")


def not_negative(value: object, subject: Callable[[], str]) -> Exact:
    if (number := exact(value, subject)) < 0:
        raise StowError(f"{subject()} is {value}, which is negative")
    return number


def shown(value: Exact) -> str:
    """As a decimal, if it has one."""
    places = value.denominator.bit_length()
    if (scaled := value * 10**places).denominator != 1:
        return str(value)
    digits = str(abs(scaled.numerator)).rjust(places + 1, "0")
    return ("-" * (value < 0) + f"{digits[:-places]}.{digits[-places:]}").rstrip("0").rstrip(".")


class Scaled(NamedTuple):
    whole: list[int]  # By entry of the column. Zero for one that no item has.
    unit: Fraction
    total: int
    longest: Callable[[], str]  # Names the number with the most digits.

    def check(self, most_digits: int, plural: str) -> None:
        if self.total > 10**most_digits:
            raise StowError(
                f"{self.longest()} has too many digits: as whole numbers the {plural} add up to "
                f"more than 10^{most_digits}, so round them"
            )


def in_units(values: Sequence[Exact]) -> tuple[list[int], Fraction]:
    """The smallest whole numbers in the same proportion, and what 1 then stands for."""
    factor = math.lcm(*{value.denominator for value in values})
    whole = [value.numerator * (factor // value.denominator) for value in values]
    unit = math.gcd(*whole) or 1
    return [number // unit for number in whole], Fraction(unit, factor)


def scale(
    column: Column, quantities: Ints, subject: Callable[[int], str], extra: Exact = 0
) -> Scaled:
    """Checks the numbers of a column, and adds `extra` to each. `subject` takes a row."""
    counts = zeros(len(column.entries))
    np.add.at(counts, column.codes, quantities)
    by_entry = counts.tolist()

    def name(code: int) -> str:
        return subject(int(np.argmax((column.codes == code) & (quantities > 0))))

    values: list[Exact] = []
    for entry, count in zip(column.entries, by_entry, strict=True):
        if count and not (type(entry) is int and entry >= 0):
            entry = not_negative(entry, lambda: name(len(values)))
        values.append(entry + extra if count else 0)
    whole, unit = in_units(values)

    def longest() -> str:
        return name(max(range(len(values)), key=lambda at: (values[at].denominator, values[at])))

    return Scaled(whole, unit, sum(map(int.__mul__, whole, by_entry)), longest)
