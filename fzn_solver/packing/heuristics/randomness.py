"""A seeded stream of random numbers for compiled heuristics (Knuth's MMIX generator)."""

from fzn_solver.native.functions import inline
from fzn_solver.native.intrinsics import shift_right, wrapping_add, wrapping_multiply
from fzn_solver.native.types import Ints, ints


def random_stream(seed: int) -> Ints:
    return ints([seed % (1 << 63)])


@inline
def random_below(stream: Ints, limit: int) -> int:
    """A number from 0 to `limit - 1`, for a limit below 2^31."""
    stream[0] = wrapping_add(wrapping_multiply(stream[0], 6364136223846793005), 1442695040888963407)
    return (shift_right(stream[0], 32) * limit) >> 32


@inline
def sample_to_front(stream: Ints, values: Ints, count: int) -> None:
    """Moves a random choice of `count` values to the front."""
    for place in range(count):
        other = place + random_below(stream, len(values) - place)
        values[place], values[other] = values[other], values[place]
