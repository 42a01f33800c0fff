"""Seeded random numbers for compiled code: SplitMix64 (Steele, Lea and Flood 2014)."""

from fzn_solver.native.functions import compiled
from fzn_solver.native.intrinsics import multiply_high, shift_right, wrapping_add, wrapping_multiply
from fzn_solver.native.types import Ints, ints

_STEP = 0x9E3779B97F4A7C15 - (1 << 64)
_FIRST_MIX = 0xBF58476D1CE4E5B9 - (1 << 64)
_SECOND_MIX = 0x94D049BB133111EB - (1 << 64)


def random_state(seed: int) -> Ints:
    return ints([seed % (1 << 63)])


@compiled
def random_below(state: Ints, limit: int) -> int:
    """A number from 0 to `limit - 1`."""
    word = state[0] = wrapping_add(state[0], _STEP)
    word = wrapping_multiply(word ^ shift_right(word, 30), _FIRST_MIX)
    word = wrapping_multiply(word ^ shift_right(word, 27), _SECOND_MIX)
    word ^= shift_right(word, 31)
    return multiply_high(word, limit) + (limit if word < 0 else 0)
