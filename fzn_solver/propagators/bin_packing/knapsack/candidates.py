"""Reads one bin's knapsack problem out of a packing."""

from fzn_solver.engine.domains import contains, lower
from fzn_solver.engine.state import Engine
from fzn_solver.native.functions import compiled, inline
from fzn_solver.native.intrinsics import INFINITY
from fzn_solver.propagators.bin_packing.knapsack.state import Knapsack
from fzn_solver.propagators.bin_packing.knapsack.sums import table_size
from fzn_solver.propagators.bin_packing.state import FIRST_UNPACKED, UNPACKED, Packing, room

# The sums of more candidates seldom have a gap that the linear test misses.
_FEW_CANDIDATES = 40


@inline
def _is_candidate(engine: Engine, packing: Packing, item: int, j: int) -> bool:
    return packing.bin_of[item] == UNPACKED and contains(
        engine, packing.items[item], packing.first + j
    )


@compiled
def _gather(engine: Engine, state: Knapsack, j: int, enough: int) -> int:
    """Lists a bin's candidates, less the middle ones once each end weighs more than `enough`."""
    packing = state.packing
    start = max(packing.heaviest[j], packing.totals[FIRST_UNPACKED])
    item = start
    size = weight = 0
    while item < len(packing.items) and weight <= enough:
        if _is_candidate(engine, packing, item, j):
            state.candidates[size] = item
            state.weights[size] = packing.weights[item]
            weight += packing.weights[item]
            size += 1
        item += 1
    light = end = len(packing.items)
    weight = 0
    while end > item and weight <= enough:
        end -= 1
        if _is_candidate(engine, packing, end, j):
            light -= 1
            state.weights[light] = packing.weights[end]
            weight += packing.weights[end]
    for index in range(light, len(packing.items)):
        state.weights[size] = state.weights[index]
        size += 1
    engine.work += 3 * (item - start + len(packing.items) - end) + 20
    return size


@compiled
def pose_bin(engine: Engine, state: Knapsack, j: int) -> tuple[int, bool, bool]:
    """Sets `span` and `weights`.

    Returns the number of weights, whether to judge them, and whether to use exact sums.
    """
    packing = state.packing
    low = lower(engine, packing.loads[j]) - packing.packed[j]
    high = room(engine, packing, j)
    state.span[0] = low
    state.span[1] = high
    # From any subset, adding or dropping candidates one by one cannot step over a range as wide
    # as the heaviest of them. So only a narrow range away from zero can decide an item.
    first = max(packing.heaviest[j], packing.totals[FIRST_UNPACKED])
    judges = low > 0 and high - low + 1 < packing.weights[first]
    is_exact = state.is_exact and table_size(1, high) <= len(state.table)
    size = _gather(engine, state, j, INFINITY if judges or is_exact else high)
    is_exact |= state.judges_exactly and judges and size <= _FEW_CANDIDATES
    return size, judges, is_exact and table_size(size, high) <= len(state.table)
