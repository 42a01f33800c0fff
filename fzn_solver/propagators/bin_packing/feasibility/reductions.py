"""Reads the residue of a partial packing, from which `instances` makes the three reductions.

When at most `bin_count` bins may be used, the open bins are among them. No choice of the rest
holds more than the roomiest do, so only those are kept, whatever the bins' sizes.
"""

from fzn_solver.bounds.functions import overflow_shift
from fzn_solver.bounds.instances import Residue, make_residue
from fzn_solver.engine.domains import lower, upper
from fzn_solver.engine.state import Engine
from fzn_solver.native.functions import compiled, entry
from fzn_solver.native.sorting import sort_descending
from fzn_solver.native.types import Ints, Struct, zeros
from fzn_solver.propagators.bin_packing.state import FIRST_UNPACKED, UNPACKED, Packing


class Reducer(Struct):
    residue: Residue
    shift: int  # The low bits that the residue's weights and rooms have lost; nearly always 0.
    spare_rooms: Ints  # Of the bins that may stay empty: positive and largest first.
    spare_count: int
    spares_taken: int  # How many of them are in the residue.


def make_reducer(packing: Packing) -> Reducer:
    return Reducer(
        residue=make_residue(len(set(packing.weights.tolist())), len(packing.loads)),
        shift=overflow_shift(2 * packing.capacity + 1, len(packing.items) + len(packing.loads)),
        spare_rooms=zeros(len(packing.loads)),
    )


@compiled
def _group_items(packing: Packing, residue: Residue, shift: int) -> None:
    count = previous = 0
    for item in range(packing.totals[FIRST_UNPACKED], len(packing.items)):
        weight = packing.weights[item] >> shift
        if packing.bin_of[item] == UNPACKED and weight > 0:
            if weight != previous:
                residue.weights[count] = previous = weight
                residue.copies[count] = 0
                count += 1
            residue.copies[count - 1] += 1
    residue.weight_count = count


@entry
def reduce_packing(engine: Engine, packing: Packing, reducer: Reducer, bin_count: int) -> int:
    """Fills in the residue for at most `bin_count` used bins, and returns the work that took."""
    residue = reducer.residue
    _group_items(packing, residue, reducer.shift)
    capacity = widest = count = spare_count = 0
    for j in range(len(packing.loads)):
        most = upper(engine, packing.loads[j])
        room = (most - packing.packed[j]) >> reducer.shift
        capacity = max(capacity, most)
        widest = max(widest, room)
        if lower(engine, packing.loads[j]) > 0:
            bin_count -= 1
            residue.rooms[count] = room
            count += room > 0
        elif room > 0:
            reducer.spare_rooms[spare_count] = room
            spare_count += 1
    sort_descending(reducer.spare_rooms[:spare_count])
    reducer.spare_count = spare_count
    reducer.spares_taken = max(0, min(bin_count, spare_count))
    for room in reducer.spare_rooms[: reducer.spares_taken]:
        residue.rooms[count] = room
        count += 1
    sort_descending(residue.rooms[:count])
    residue.room_count = count
    residue.capacity = capacity >> reducer.shift
    residue.widest_room = widest
    items = len(packing.items) - packing.totals[FIRST_UNPACKED]
    return 2 * items + 4 * len(packing.loads) + 12 * count
