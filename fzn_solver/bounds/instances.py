"""What is left to pack, and its three reductions to plain bin packing (Dupuis et al. 2010).

A reduction picks a capacity no smaller than any bin's room, and stands for each bin by a virtual
item that leaves just that room. If the result needs more bins than there are, nothing fits.
"""

from fzn_solver.native.functions import compiled, inline
from fzn_solver.native.types import Ints, Struct, zeros

R0, RMIN, RMAX, REDUCTIONS = range(4)


class Residue(Struct):
    """The unpacked items, grouped by weight, and the room that the bins have for them."""

    weights: Ints  # Distinct, positive and heaviest first.
    copies: Ints
    weight_count: int
    rooms: Ints  # Positive and largest first.
    room_count: int
    capacity: int  # The largest upper bound of a load.
    widest_room: int  # Of any bin, even one that a limit on the bin count leaves out of `rooms`.


def make_residue(weight_count: int, room_count: int) -> Residue:
    return Residue(weights=zeros(weight_count), copies=zeros(weight_count), rooms=zeros(room_count))


@inline
def reduced_capacity(residue: Residue, reduction: int) -> int:
    if reduction == R0:
        return residue.capacity
    return residue.widest_room if reduction == RMIN else 2 * residue.widest_room + 1


@compiled
def write_reduction(residue: Residue, capacity: int, weights: Ints, copies: Ints) -> int:
    """Writes real and virtual items, grouped and heaviest first, and returns how many groups.

    An item heavier than the capacity is cut down to it.
    """
    size = 0
    group = 0
    room = residue.room_count - 1
    while True:
        real = min(residue.weights[group], capacity) if group < residue.weight_count else 0
        virtual = capacity - residue.rooms[room] if room >= 0 else 0
        weight = max(real, virtual)
        if weight <= 0:
            return size
        if size == 0 or weights[size - 1] != weight:
            weights[size] = weight
            copies[size] = 0
            size += 1
        if real >= virtual:
            copies[size - 1] += residue.copies[group]
            group += 1
        else:
            copies[size - 1] += 1
            room -= 1


class Folded(Struct):
    """A plain instance in which each heavy item is a whole bin less a light item.

    The DFFs are symmetric, f(w) = f(capacity) - f(capacity - w), so this changes no bound, and
    two items that fill a bin cancel out.
    """

    capacity: int
    size: int
    values: Ints  # Ascending, above zero and below half the capacity.
    counts: Ints  # The items of this weight, less the heavy items that leave this much room.
    heavy_counts: Ints  # Those heavy items: at odd capacities, RAD2 is not quite symmetric.
    half_bins: int  # Two for each heavy item, and one for each of exactly half the capacity.
    total: int  # sum(count * value)
    positive: int  # The sum of the positive counts.
    negative: int  # Of the others, negated.
    weights: Ints  # Scratch: the instance before folding.
    copies: Ints


def make_folded(size: int) -> Folded:
    arrays = ("values", "counts", "heavy_counts", "weights", "copies")
    return Folded(**{name: zeros(size) for name in arrays})


@compiled
def fold(folded: Folded, residue: Residue, capacity: int) -> None:
    weights = folded.weights
    heavy = 0
    light = write_reduction(residue, capacity, weights, folded.copies) - 1
    size = half_bins = total = positive = negative = 0
    while heavy <= light:
        value = min(weights[light], capacity - weights[heavy])
        if 2 * value == capacity:
            half_bins += folded.copies[heavy]
            break
        count = heavy_count = 0
        if weights[light] == value:
            count = folded.copies[light]
            light -= 1
        if weights[heavy] == capacity - value:
            heavy_count = folded.copies[heavy]
            heavy += 1
        half_bins += 2 * heavy_count
        if value > 0:
            folded.values[size] = value
            folded.counts[size] = count - heavy_count
            folded.heavy_counts[size] = heavy_count
            total += (count - heavy_count) * value
            positive += max(0, count - heavy_count)
            negative += max(0, heavy_count - count)
            size += 1
    folded.capacity = capacity
    folded.size = size
    folded.half_bins = half_bins
    folded.total = total
    folded.positive = positive
    folded.negative = negative
