"""Minimum-slack filling (Gupta and Ho 1999; Fleszar and Hindi 2002).

Each bin takes the heaviest item left, and then the fullest subset that a short search finds.
"""

from fzn_solver.native.functions import compiled, entry, inline
from fzn_solver.native.types import Ints, Struct, ints, zeros

_NODE_WORK = 12


class Filling(Struct):
    capacity: int
    weights: Ints  # Of the items left, heaviest first.
    items: Ints
    left: int
    assignment: Ints
    bin_count: int
    node_limit: int  # For each bin.
    path: Ints
    chosen: Ints  # Places in `weights`, in rising order.
    chosen_count: int
    work: int


def start_filling(weights: Ints, capacity: int, node_limit: int) -> Filling:
    count = len(weights)
    return Filling(
        capacity=capacity,
        weights=weights.copy(),
        items=ints(range(count)),
        left=count,
        assignment=zeros(count),
        node_limit=node_limit,
        path=zeros(count),
        chosen=zeros(count),
    )


@inline
def first_at_most(weights: Ints, start: int, limit: int) -> int:
    """The first place from `start` whose weight is within the limit, or the length."""
    end = len(weights)
    while start < end:
        middle = (start + end) >> 1
        if weights[middle] > limit:
            start = middle + 1
        else:
            end = middle
    return start


@compiled
def choose_fullest(filling: Filling, acceptable: int) -> int:
    """Chooses items for a bin, the heaviest among them, and returns the room they leave.

    The search ends early once that room is acceptable.
    """
    weights, path = filling.weights[: filling.left], filling.path
    least_room = filling.capacity
    room = filling.capacity - weights[0]
    path[0] = 0
    depth = place = 1
    nodes = 0
    while True:
        place = first_at_most(weights, place, room)
        nodes += 1
        if place < len(weights):
            path[depth] = place
            depth += 1
            room -= weights[place]
            place += 1
            continue
        if room < least_room:
            least_room = room
            filling.chosen_count = depth
            for level in range(depth):
                filling.chosen[level] = path[level]
        if depth == 1 or least_room <= acceptable or nodes > filling.node_limit:
            filling.work += _NODE_WORK * nodes
            return least_room
        depth -= 1
        room += weights[path[depth]]
        place = first_at_most(weights, path[depth], weights[path[depth]] - 1)


@compiled
def close_bin(filling: Filling) -> None:
    """Moves the chosen items into a new bin."""
    kept = taken = 0
    for place in range(filling.left):
        if taken < filling.chosen_count and filling.chosen[taken] == place:
            filling.assignment[filling.items[place]] = filling.bin_count
            taken += 1
        else:
            filling.items[kept] = filling.items[place]
            filling.weights[kept] = filling.weights[place]
            kept += 1
    filling.work += filling.left
    filling.left = kept
    filling.bin_count += 1


@entry
def fill_bins(filling: Filling, work_limit: int) -> int:
    """Fills bins until no item is left or the work is spent. Returns the work done."""
    filling.work = 0
    while filling.left > 0 and filling.work < work_limit:
        choose_fullest(filling, 0)
        close_bin(filling)
    return filling.work
