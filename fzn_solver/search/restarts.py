"""How many failures each run of a restarting search gets."""

import itertools
from collections.abc import Iterator

from fzn_solver.model.problem import Restart

_ENDLESS = 1 << 61


def luby(index: int) -> int:
    """1, 1, 2, 1, 1, 2, 4, ... from index 1 (Luby, Sinclair and Zuckerman 1993)."""
    while index & (index + 1):
        index -= (1 << (index.bit_length() - 1)) - 1
    return (index + 1) // 2


def run_lengths(restart: Restart | None, *, learning: bool = True) -> Iterator[int]:
    """Without nogoods, runs that stay short would never finish a proof, so they slowly grow."""
    if restart is None or restart.schedule == "none":
        yield from itertools.repeat(_ENDLESS)
        return
    growth = 1.0
    for index in itertools.count(1):
        factor = {"constant": 1, "linear": index, "luby": luby(index), "geometric": growth}
        least = 1 if learning else 1.02 ** min(index, 2000)
        yield int(min(max(restart.scale * factor[restart.schedule], least), _ENDLESS))
        growth = min(growth * max(restart.base, 1.0), _ENDLESS)
