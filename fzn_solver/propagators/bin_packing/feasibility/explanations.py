"""Explains a refutation by as few facts as its witness needs.

Give each used bin a price. The items' images then add up to at most `price * count` plus, for
each bin, its room's image less the price; a bin that may stay empty gives at least zero. The
refutation broke this with some surplus, which is spent on forgetting facts: a forgotten item
counts as unpacked again, and its bin as that much roomier.
"""

from fzn_solver.bounds.instances import Residue, reduced_capacity
from fzn_solver.bounds.witnesses import item_image, room_image, witness_parts
from fzn_solver.engine.history import because, past_lower, past_upper, root_lower
from fzn_solver.engine.state import EQUAL, Engine
from fzn_solver.native.functions import compiled, inline
from fzn_solver.native.types import Ints, Struct, zeros
from fzn_solver.propagators.bin_packing.feasibility.reductions import Reducer, sort_descending
from fzn_solver.propagators.bin_packing.state import UNPACKED, Packing

# What the facts kept so far say of a bin.
_MAYBE_EMPTY, _OPEN, _SHOWN_OPEN, _FORGOTTEN = range(4)


class Explainer(Struct):
    """Scratch. A loose item is one that was packed, but not at the root."""

    witness: int
    capacity: int
    shift: int
    price: int
    surplus: int
    bin_of: Ints
    rooms: Ints
    states: Ints
    loose_weights: Ints
    loose_images: Ints
    sizes: Residue  # Only its capacity and widest room.


def make_explainer(packing: Packing, reducer: Reducer) -> Explainer:
    by_bin = ("rooms", "states", "loose_weights", "loose_images")
    return Explainer(
        shift=reducer.shift,
        bin_of=zeros(len(packing.items)),
        sizes=Residue(),
        **{name: zeros(len(packing.loads)) for name in by_bin},
    )


@inline
def _item_image(explainer: Explainer, weight: int) -> int:
    return item_image(explainer.witness, explainer.capacity, weight >> explainer.shift)


@compiled
def _worth(explainer: Explainer, room: int, is_open: bool) -> int:
    worth = room_image(explainer.witness, explainer.capacity, room >> explainer.shift)
    return worth - explainer.price if is_open else max(0, worth - explainer.price)


@compiled
def _affords(explainer: Explainer, j: int, extra_room: int, images: int, is_open: bool) -> bool:
    """Widens a bin's room, and unpacks items of these images, if the surplus pays for it."""
    room = explainer.rooms[j]
    if (room + extra_room) >> explainer.shift > explainer.capacity:
        return False
    cost = _worth(explainer, room + extra_room, is_open) - images
    cost -= _worth(explainer, room, explainer.states[j] != _MAYBE_EMPTY)
    if cost > explainer.surplus:
        return False
    explainer.surplus -= cost
    explainer.rooms[j] = room + extra_room
    return True


@compiled
def _recall_rooms(engine: Engine, packing: Packing, explainer: Explainer) -> None:
    sizes = explainer.sizes
    sizes.capacity = sizes.widest_room = 0
    for j in range(len(packing.loads)):
        explainer.rooms[j] = past_upper(engine, packing.loads[j])
        explainer.states[j] = _OPEN if past_lower(engine, packing.loads[j]) > 0 else _MAYBE_EMPTY
        explainer.loose_weights[j] = explainer.loose_images[j] = 0
        sizes.capacity = max(sizes.capacity, explainer.rooms[j] >> explainer.shift)
    for item in range(len(packing.items)):
        x = packing.items[item]
        value = past_lower(engine, x)
        explainer.bin_of[item] = UNPACKED
        if value == past_upper(engine, x):
            explainer.bin_of[item] = value - packing.first
            explainer.rooms[value - packing.first] -= packing.weights[item]
    for room in explainer.rooms:
        sizes.widest_room = max(sizes.widest_room, room >> explainer.shift)
    explainer.capacity = reduced_capacity(sizes, witness_parts(explainer.witness)[2])


@compiled
def _set_price(explainer: Explainer, bin_count: int, spare_rooms: Ints) -> None:
    """The price is the image of the best room that `bin_count` bins leave out."""
    spare_count = 0
    left = bin_count
    for j in range(len(explainer.rooms)):
        if explainer.states[j] == _OPEN:
            left -= 1
        else:
            spare_rooms[spare_count] = explainer.rooms[j] >> explainer.shift
            spare_count += 1
    explainer.price = 0
    if 0 <= left < spare_count:
        sort_descending(spare_rooms[:spare_count])
        explainer.price = room_image(explainer.witness, explainer.capacity, spare_rooms[left])
    explainer.surplus = -1 - explainer.price * bin_count
    for j in range(len(explainer.rooms)):
        explainer.surplus -= _worth(explainer, explainer.rooms[j], explainer.states[j] == _OPEN)


@compiled
def _weigh_items(engine: Engine, packing: Packing, explainer: Explainer) -> None:
    """Leaves only the loose items in `bin_of`."""
    for item in range(len(packing.items)):
        x = packing.items[item]
        j = explainer.bin_of[item]
        if j == UNPACKED:
            explainer.surplus += _item_image(explainer, packing.weights[item])
        elif root_lower(engine, x) == -root_lower(engine, x ^ 1):
            explainer.bin_of[item] = UNPACKED
        else:
            explainer.loose_weights[j] += packing.weights[item]
            explainer.loose_images[j] += _item_image(explainer, packing.weights[item])


@inline
def _tightening(engine: Engine, load: int) -> int:
    return past_lower(engine, load ^ 1) - root_lower(engine, load ^ 1)


@compiled
def _name_facts(engine: Engine, packing: Packing, explainer: Explainer) -> None:
    """Forgets whole bins first, then upper bounds, then items from the lightest up."""
    states = explainer.states
    for j in range(len(packing.loads) - 1, -1, -1):
        load = packing.loads[j]
        extra_room = explainer.loose_weights[j] + _tightening(engine, load)
        is_open = root_lower(engine, load) > 0
        if _affords(explainer, j, extra_room, explainer.loose_images[j], is_open):
            states[j] = _FORGOTTEN
    for j in range(len(packing.loads)):
        load = packing.loads[j]
        extra_room = 0 if states[j] == _FORGOTTEN else _tightening(engine, load)
        if extra_room > 0 and not _affords(explainer, j, extra_room, 0, states[j] == _OPEN):
            because(engine, load ^ 1, past_lower(engine, load ^ 1))
    for item in range(len(packing.items) - 1, -1, -1):
        j = explainer.bin_of[item]
        weight = packing.weights[item]
        if j == UNPACKED or states[j] == _FORGOTTEN:
            continue
        if not _affords(explainer, j, weight, _item_image(explainer, weight), True):
            because(engine, packing.items[item] + EQUAL, packing.first + j)
            states[j] = _SHOWN_OPEN
    for j in range(len(packing.loads)):
        is_known = states[j] != _OPEN or root_lower(engine, packing.loads[j]) > 0
        if not (is_known or _affords(explainer, j, 0, 0, False)):
            because(engine, packing.loads[j], 1)


@compiled
def because_witness(
    engine: Engine, packing: Packing, reducer: Reducer, explainer: Explainer, bin_count: int
) -> None:
    """Names why `explainer.witness` showed that `bin_count` used bins are too few."""
    _recall_rooms(engine, packing, explainer)
    _set_price(explainer, bin_count, reducer.spare_rooms)
    _weigh_items(engine, packing, explainer)
    _name_facts(engine, packing, explainer)
    engine.work += 25 * len(packing.items) + 80 * len(packing.loads)
