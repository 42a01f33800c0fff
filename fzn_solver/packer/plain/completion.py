"""The fewest bins for a few dozen items, by bin completion (Korf 2003).

It fills one bin after another around the heaviest item left, skips a filling that one swap would
improve (Martello and Toth 1990), and remembers the sets of items that it has failed on. It settles
most small orders in less time than a linear program takes to set up, and gives up on the others.
"""

from fzn_solver.native.functions import compiled, entry, inline
from fzn_solver.native.intrinsics import lowest_bit, wrapping_multiply
from fzn_solver.native.types import Ints, zeros

_MOST_ITEMS = 62  # A set of items is one word.
_LARGEST_CAPACITY = 1 << 56
_STEPS = 40_000
_TABLE_BITS = 11
_MIXER = 0x2545F4914F6CDD1D
_FITS, _FAILS, _UNKNOWN = range(3)
_INSIDE = -1


@inline
def _any_between(weights: Ints, left: int, least: int, most: int) -> bool:
    while left:
        weight = weights[lowest_bit(left)]
        if weight <= most:
            return weight >= least
        left &= left - 1
    return False


@compiled
def _is_dominated(weights: Ints, left: int, members: Ints, room: int) -> bool:
    """Whether an item that is left could join these, or take the place of one or two."""
    if _any_between(weights, left, 0, room):
        return True
    for first in range(len(members)):
        weight = weights[members[first]]
        if _any_between(weights, left, weight + 1, weight + room):
            return True
        for second in members[:first]:
            pair = weight + weights[second]
            if _any_between(weights, left, pair, pair + room):
                return True
    return False


@compiled
def _least_waste(weights: Ints, left: int, capacity: int) -> int:
    """Beside the items above half a bin, if the lighter ones could be poured into the gaps."""
    waste = poured = 0
    light = len(weights) - 1
    for heavy in range(len(weights)):
        room = capacity - weights[heavy]
        if room >= weights[heavy]:
            break
        if left >> heavy & 1:
            while weights[light] <= room:
                poured += weights[light] * (left >> light & 1)
                light -= 1
            waste += max(room - poured, 0)
            poured = max(poured - room, 0)
    return waste


@compiled
def _is_new(seen: Ints, left: int, slack: int) -> bool:
    """False if these items have been tried with as much room to waste."""
    place = 2 * (wrapping_multiply(left, _MIXER) >> (64 - _TABLE_BITS) & ((1 << _TABLE_BITS) - 1))
    if seen[place] == left and seen[place + 1] >= slack:
        return False
    seen[place], seen[place + 1] = left, slack
    return True


@entry
def complete(weights: Ints, capacity: int, slack: int, scratch: Ints) -> int:
    """Whether the items fit into bins that have just `slack` more room than they need."""
    count = len(weights)
    # By depth: the item, and for the first of a bin the room in the bin before.
    path, closed, seen = scratch[:count], scratch[count : 2 * count], scratch[2 * count :]
    left = (1 << count) - 1
    depth = room = place = 0
    is_grown = True
    for _ in range(_STEPS):
        while place < count and not (left >> place & 1 and weights[place] <= room):
            place += 1
        mark = _INSIDE
        if place == count and is_grown and room <= slack:
            if not left:
                return _FITS
            start = depth
            while start > 0 and closed[start - 1] == _INSIDE:
                start -= 1
            if (
                not _is_dominated(weights, left, path[start:depth], room)
                and _least_waste(weights, left, capacity) <= slack - room
                and _is_new(seen, left, slack - room)
            ):
                mark, slack, room, place = room, slack - room, capacity, lowest_bit(left)
        is_grown = place < count
        if is_grown:
            path[depth], closed[depth] = place, mark
            left ^= 1 << place
            room -= weights[place]
            depth += 1
            continue
        while depth > 0 and closed[depth - 1] != _INSIDE:
            depth -= 1
            left |= 1 << path[depth]
            room = closed[depth]
            slack += room
        if depth == 0:
            return _FAILS
        depth -= 1
        place = path[depth]
        left |= 1 << place
        room += weights[place]
        while place < count and weights[place] == weights[path[depth]]:
            place += 1
    return _UNKNOWN


def fewest_bins(weights: Ints, capacity: int, enough: int) -> int | None:
    """For positive weights, heaviest first, that fit into `enough` bins. None if it gives up."""
    if not 0 < len(weights) <= _MOST_ITEMS or capacity > _LARGEST_CAPACITY:
        return None
    total = int(weights.sum())
    while (slack := (enough - 1) * capacity - total) >= 0:
        verdict = complete(weights, capacity, slack, zeros(2 * len(weights) + (2 << _TABLE_BITS)))
        if verdict != _FITS:
            return enough if verdict == _FAILS else None
        enough -= 1
    return enough
