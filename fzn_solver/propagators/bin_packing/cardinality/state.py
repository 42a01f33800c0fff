"""A snapshot of who may enter each bin, and the heaviest or lightest items that a bin can get."""

from fzn_solver.engine.domains import contains
from fzn_solver.engine.history import past_contains, past_lower, past_upper
from fzn_solver.engine.state import Engine
from fzn_solver.native.functions import compiled, inline
from fzn_solver.native.types import Int32s, Ints, Struct
from fzn_solver.propagators.bin_packing.budget import Budget

# As a handle's low bit: HEAVY bounds a load from above, LIGHT from below.
HEAVY, LIGHT = range(2)
NO_BIN = -1


class Cardinality(Struct):
    # Constant. Items are heaviest first; they may repeat a variable or weigh nothing.
    items: Ints
    weights: Ints
    loads: Ints
    counts: Ints
    first: int
    budget: Budget

    # Scratch: the snapshot.
    stamp: int
    stamps: Ints  # By bin and item: equal to `stamp` if the item is or may be in the bin.
    candidates: Int32s  # By bin, a row of items.
    candidate_counts: Ints
    packed_counts: Ints
    packed: Ints
    surplus: Ints  # By bin: how many of its candidates it can spare.

    # Scratch: what `pick` found.
    sums: Ints  # The weight of the first so many picks.
    rivals: Ints  # Pairs of a bin that may run short of items and what is left of its surplus.
    blockers: Ints  # By candidate seen: the bin that cannot spare it, or NO_BIN.
    is_blocked: bool

    has_removed: bool  # In this run.


@compiled
def take_snapshot(engine: Engine, state: Cardinality, start: int, end: int) -> None:
    """Reads the domains of `engine.moment`, for the bins start..end - 1."""
    is_past = engine.moment < engine.trail_size
    state.stamp += 1
    for j in range(start, end):
        state.candidate_counts[j] = state.packed_counts[j] = state.packed[j] = 0
    for item in range(len(state.items)):
        x = state.items[item]
        low = past_lower(engine, x) - state.first
        high = past_upper(engine, x) - state.first
        for j in range(max(low, start), min(high + 1, end)):
            number = state.first + j
            if contains(engine, x, number) or (is_past and past_contains(engine, x, number)):
                row = j * len(state.items)
                state.stamps[row + item] = state.stamp
                if low == high:
                    state.packed_counts[j] += 1
                    state.packed[j] += state.weights[item]
                else:
                    state.candidates[row + state.candidate_counts[j]] = item
                    state.candidate_counts[j] += 1
            engine.work += 3
    for j in range(start, end):
        reach = state.packed_counts[j] + state.candidate_counts[j]
        state.surplus[j] = reach - past_lower(engine, state.counts[j])


@inline
def is_possible(state: Cardinality, item: int, j: int) -> bool:
    return state.stamps[j * len(state.items) + item] == state.stamp


@inline
def candidate(state: Cardinality, j: int, side: int, rank: int) -> int:
    """Counts from the heaviest or from the lightest."""
    index = rank if side == HEAVY else state.candidate_counts[j] - 1 - rank
    return state.candidates[j * len(state.items) + index]


@compiled
def pick(state: Cardinality, j: int, side: int, most: int, minds_rivals: bool) -> int:
    """Takes up to `most` candidates in order into `sums`, and returns how many.

    It passes over an item that another bin can no longer spare (Pelsser et al. 2013). Every set
    that leaves the other bins enough has no more items than the picks among the first so many
    candidates, so its weight is no further to this side.
    """
    end = 0
    for k in range(len(state.loads) if minds_rivals else 0):
        if k != j and state.surplus[k] < min(most, state.candidate_counts[k]):
            state.rivals[end] = k
            state.rivals[end + 1] = state.surplus[k]
            end += 2
    state.is_blocked = False
    size = rank = 0
    while size < most and rank < state.candidate_counts[j]:
        item = candidate(state, j, side, rank)
        rank += 1
        state.blockers[item] = NO_BIN
        for rival in range(0, end, 2):
            if state.rivals[rival + 1] <= 0 and is_possible(state, item, state.rivals[rival]):
                state.blockers[item] = state.rivals[rival]
                state.is_blocked = True
        if state.blockers[item] == NO_BIN:
            for rival in range(0, end, 2):
                state.rivals[rival + 1] -= is_possible(state, item, state.rivals[rival])
            state.sums[size + 1] = state.sums[size] + state.weights[item]
            size += 1
    return size
