"""Prices for several capacities at once, from the linear relaxation of a bin's knapsack.

Any prices give a valid bound, so a rough search will do: it blends the capacities into one, takes
the items that are worth most for that, and shifts the blend towards what they overfill.
"""

from fzn_solver.native.functions import compiled
from fzn_solver.native.types import Floats, Ints, Struct

_BLENDS = 24
_HALVINGS = 22


class Knapsack(Struct):
    count: int
    gauge_count: int
    hopes: Ints  # By candidate.
    copies: Ints
    weights: Ints  # By gauge and candidate.
    rooms: Floats  # By gauge; zero if it sets no limit.
    prices: Floats

    # Scratch.
    blend: Floats  # By gauge.
    strides: Floats  # By gauge; negative while the blend falls.
    sizes: Floats  # By candidate, as a share of the bin.


@compiled
def _critical_rate(knapsack: Knapsack) -> float:
    """The gain per size below which items are left out."""
    sizes, hopes, low, high = knapsack.sizes, knapsack.hopes, 0.0, 0.0
    for at in range(knapsack.count):
        sizes[at] = 0.0
        for gauge in range(knapsack.gauge_count):
            if knapsack.rooms[gauge] > 0:
                share = knapsack.weights[gauge * len(sizes) + at] / knapsack.rooms[gauge]
                sizes[at] += knapsack.blend[gauge] * share
        if sizes[at] > 0:
            high = max(high, hopes[at] / sizes[at])
    for _ in range(_HALVINGS):
        rate, filled = (low + high) / 2, 0.0
        for at in range(knapsack.count):
            filled += sizes[at] * knapsack.copies[at] * (hopes[at] > rate * sizes[at])
        low, high = (rate, high) if filled > 1 else (low, rate)
    return low


@compiled
def find_prices(knapsack: Knapsack) -> int:
    """Returns the work done."""
    sizes, blend, count, best = knapsack.sizes, knapsack.blend, knapsack.gauge_count, 0.0
    for gauge in range(count):
        blend[gauge] = 1.0 if knapsack.rooms[gauge] > 0 else 0.0
        knapsack.strides[gauge] = 1.0
    for turn in range(_BLENDS):
        total = 0.0
        for gauge in range(count):
            total += blend[gauge]
        for gauge in range(count):
            blend[gauge] /= total
        rate = bound = _critical_rate(knapsack)
        filled = 1e-9
        for at in range(knapsack.count):
            if knapsack.hopes[at] > rate * sizes[at]:
                bound += knapsack.copies[at] * (knapsack.hopes[at] - rate * sizes[at])
                filled += knapsack.copies[at] * sizes[at]
        is_best = turn == 0 or bound < best
        best = bound if is_best else best
        for gauge in range(count):
            room, used = max(knapsack.rooms[gauge], 1.0), 0.0
            if is_best:
                knapsack.prices[gauge] = rate * blend[gauge] / room
            for at in range(knapsack.count):
                if knapsack.hopes[at] > rate * sizes[at]:
                    used += knapsack.copies[at] * knapsack.weights[gauge * len(sizes) + at]
            stride = knapsack.strides[gauge]
            if (used > filled * room) != (stride > 0):
                stride = knapsack.strides[gauge] = -0.45 * stride
            blend[gauge] *= 1 + stride if stride > 0 else 1 / (1 - stride)
    return _BLENDS * knapsack.count * (_HALVINGS + 4 * count)
