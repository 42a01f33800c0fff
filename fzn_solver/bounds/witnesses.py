"""A witness is the function, parameter and reduction that refute a residue, in one integer.

Whoever finds one, it prunes only after `shortfall` has confirmed it, by one plain sum.
"""

from fzn_solver.bounds.functions import BJ1, CCM1, FS1, L2, MT, RAD2, VB2, image
from fzn_solver.bounds.instances import R0, Residue, reduced_capacity
from fzn_solver.bounds.parameters import FULL_CAPACITY, LAST_FS1, MOST_THINNED
from fzn_solver.native.functions import compiled, entry, inline
from fzn_solver.native.intrinsics import quotient

NO_WITNESS = -1


@inline
def make_witness(function: int, parameter: int, reduction: int) -> int:
    return parameter << 5 | function << 2 | reduction


@inline
def witness_parts(witness: int) -> tuple[int, int, int]:
    return witness >> 2 & 7, witness >> 5, witness & 3


@compiled
def _is_dual_feasible(function: int, parameter: int, capacity: int) -> bool:
    """Whether the parameter is in the function's range, and safe from overflow."""
    if function == RAD2:
        return 3 * parameter <= capacity < 4 * parameter
    if function == FS1:
        return 1 <= parameter <= LAST_FS1
    if function == VB2:
        return 2 <= parameter <= (capacity if capacity <= FULL_CAPACITY else MOST_THINNED)
    if function == CCM1:
        return 2 <= 2 * parameter <= capacity
    if function == BJ1:
        return 1 <= parameter <= capacity
    return function in (MT, L2) and 0 <= 2 * parameter <= capacity + (function == L2)


@compiled
def item_image(witness: int, capacity: int, weight: int) -> int:
    function, parameter, _ = witness_parts(witness)
    return image(function, parameter, capacity, min(weight, capacity))


@compiled
def room_image(witness: int, capacity: int, room: int) -> int:
    """The most that the images of the items in such a room can add up to."""
    return item_image(witness, capacity, capacity) - item_image(witness, capacity, capacity - room)


@compiled
def shortfall(witness: int, residue: Residue) -> int:
    """By how much the items' images exceed the rooms'. If positive, the items do not fit."""
    function, parameter, reduction = witness_parts(witness)
    capacity = reduced_capacity(residue, reduction)
    if capacity == 0 or not _is_dual_feasible(function, parameter, capacity):
        return 0
    total = -residue.room_count * item_image(witness, capacity, capacity)
    for group in range(residue.weight_count):
        total += residue.copies[group] * item_image(witness, capacity, residue.weights[group])
    for room in residue.rooms[: residue.room_count]:
        total += item_image(witness, capacity, capacity - room)
    return total


@entry
def witnessed_bound(function: int, parameter: int, residue: Residue) -> int:
    """The number of bins that one function shows a residue with no rooms to need."""
    witness = make_witness(function, parameter, R0)
    total = shortfall(witness, residue)
    if total <= 0:
        return 0
    return quotient(total - 1, item_image(witness, residue.capacity, residue.capacity)) + 1
