"""Which exact number a float in FlatZinc stands for.

MiniZinc folds constants in binary floating point and prints 16 digits, so `1.1 - 0.7` arrives as
0.4000000000000001 and `x / 3` as 0.3333333333333333 times x.
"""

import math
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache

from fzn_solver.model.scaling import Form

_TRUSTED_DIGITS = 13
# A simpler number must be this many times closer than its like are to each other, which chance
# achieves for about one long number in a thousand.
_COINCIDENCE = 10_000
_ROUNDING = 1e-14  # The relative error that sums and products gather.
# A difference keeps the absolute error of its operands: 1000000.3 - 1000000.1 is 0.20000000007.
_CANCELLATION = 1e-9
_RELATIVE_CANCELLATION = 1e-7
_RESIDUE_BITS = 10


def as_printed(number: float) -> float:
    """What MiniZinc writes for a float. Even 8.8 becomes 8.800000000000001."""
    return float(f"{number:.16g}")


@lru_cache(maxsize=1 << 16)
def read_number(number: float) -> Form:
    """A constant. It has a doubt if it has many digits and is near no simple number."""
    size = abs(number)
    if number.is_integer() and size < 2**53:
        return Form({}, int(number))
    short = f"{number:.{_TRUSTED_DIGITS}g}"
    if number in (float(short), as_printed(float(short))):
        return Form({}, *Decimal(short).as_integer_ratio())
    decimal = Decimal(repr(number))
    written = Fraction(decimal)
    if size < _CANCELLATION and _is_residue(size):
        return Form({})
    reach = max(_ROUNDING * size, min(_CANCELLATION, _RELATIVE_CANCELLATION * size))
    near = [*_near_decimal(written, decimal.adjusted(), reach), *_near_fraction(written, reach)]
    if not near:
        return Form({}, written.numerator, written.denominator, _CANCELLATION + reach)
    meant = min(near, key=lambda candidate: abs(candidate - written))
    return Form({}, meant.numerator, meant.denominator)


def _is_residue(size: float) -> bool:
    """Whether it is a few last bits of larger numbers, as 0.1 + 0.2 - 0.3 = 2^-54 is."""
    bits = math.ldexp(math.frexp(size)[0], _RESIDUE_BITS)
    return abs(bits - round(bits)) <= _ROUNDING * bits


def _near_decimal(written: Fraction, exponent: int, reach: float) -> list[Fraction]:
    for digits in range(_TRUSTED_DIGITS):
        step = Fraction(10) ** (exponent - digits)
        candidate = round(written / step) * step
        error = abs(candidate - written)
        if error <= reach and error * _COINCIDENCE <= step:
            return [candidate]
    return []


def _near_fraction(written: Fraction, reach: float) -> list[Fraction]:
    """The first convergent of the continued fraction that is strikingly close."""
    dividend, divisor = written.numerator, written.denominator
    before, (numerator, denominator) = (0, 1), (1, 0)
    # The digits that MiniZinc dropped count as error, or every number would match itself.
    least_error = abs(written) / 10**16
    while divisor and least_error * denominator**2 * _COINCIDENCE <= 1:
        (whole, divisor), dividend = divmod(dividend, divisor), divisor
        following = whole * numerator + before[0], whole * denominator + before[1]
        before, (numerator, denominator) = (numerator, denominator), following
        candidate = Fraction(numerator, denominator)
        error = max(abs(candidate - written), least_error)
        if error <= reach and error * denominator**2 * _COINCIDENCE <= 1:
            return [candidate]
    return []


def only_rounds(extreme: Fraction, bound: float, size: Fraction | float, is_exact: bool) -> bool:
    """Whether a declared bound is the extreme value of a variable, as MiniZinc would compute it.

    `size` is the magnitude of the numbers that it computed with.
    """
    error = abs(extreme - Fraction(bound))
    if is_exact and not read_number(bound).doubt:
        return error <= min(_ROUNDING * abs(bound), _CANCELLATION)
    return error <= 10 * min(_ROUNDING * size, _CANCELLATION + _ROUNDING * abs(bound))
