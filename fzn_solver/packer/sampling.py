"""Random samples for the local searches."""

from fzn_solver.native.functions import inline
from fzn_solver.native.randomness import random_below
from fzn_solver.native.types import Ints


@inline
def sample_to_front(stream: Ints, values: Ints, count: int) -> None:
    """Moves a random choice of `count` values to the front."""
    for place in range(count):
        other = place + random_below(stream, len(values) - place)
        values[place], values[other] = values[other], values[place]
