"""Machine operations for compiled code. Each body is the reference for its LLVM version."""

import math
from typing import Any

from fzn_solver.native.types import Ints

INFINITY = (1 << 63) - 1
_WORD = (1 << 64) - 1


def _signed(value: int) -> int:
    return ((value + (1 << 63)) & _WORD) - (1 << 63)


def lowest_bit(word: int) -> int:
    """The index of the lowest set bit; 64 for zero."""
    return (word & -word).bit_length() - 1 if word else 64


def highest_bit(word: int) -> int:
    """The index of the highest set bit; -1 for zero."""
    return (word & _WORD).bit_length() - 1


def count_bits(word: int) -> int:
    return (word & _WORD).bit_count()


def shift_right(word: int, distance: int) -> int:
    """Shifts by 0 to 63 places and fills with zeros, where `>>` would copy the sign."""
    return _signed((word & _WORD) >> distance)


def quotient(dividend: int, divisor: int) -> int:
    """Division towards zero, which is cheaper than `//`. The divisor must not be zero."""
    magnitude = abs(dividend) // abs(divisor)
    return magnitude if (dividend < 0) == (divisor < 0) else -magnitude


def remainder(dividend: int, divisor: int) -> int:
    return dividend - quotient(dividend, divisor) * divisor


def saturating_add(left: int, right: int) -> int:
    """The sum, held within -INFINITY..INFINITY. An infinite operand gets no special care."""
    return max(-INFINITY, min(INFINITY, left + right))


def saturating_multiply(left: int, right: int) -> int:
    return max(-INFINITY, min(INFINITY, left * right))


def wrapping_add(left: int, right: int) -> int:
    return _signed(left + right)


def wrapping_multiply(left: int, right: int) -> int:
    """The low word of the 128-bit product."""
    return _signed(left * right)


def multiply_high(left: int, right: int) -> int:
    """The high word of the signed 128-bit product."""
    return (left * right) >> 64


def unsigned_less(left: int, right: int) -> bool:
    return (left & _WORD) < (right & _WORD)


def square_root(value: float) -> float:
    return math.sqrt(value)


def read_shared(array: Ints, index: int) -> int:
    """Reads a word that another thread may change, such as a stop flag."""
    return int(array[index])


def element_address(array: Ints, index: int) -> int:
    return int(array.ctypes.data) + 8 * index


def write_word(address: int, value: int) -> None:
    """Stores at an address that came from `element_address`."""
    raise NotImplementedError("only compiled code writes through an address")


def call_address(address: int, *arguments: Any) -> int:
    """Calls an entry or a host callback. A struct or an array is passed as two words."""
    raise NotImplementedError("only compiled code calls through an address")
