"""First-fit and best-fit decreasing, in n log n time."""

from collections.abc import Sequence
from heapq import heapify, heappop, heappush, heapreplace

FIT_WORK = 600  # For each item.


def fit_decreasing(
    weights: Sequence[int], capacity: int, best: bool, rooms: Sequence[int] = ()
) -> list[int]:
    """The bin of each item, for weights that come heaviest first.

    An item goes to the fullest bin that has room if `best`, and otherwise to the first.
    The first bins have the given rooms, and the others the capacity.
    """
    assignment = []
    bin_count = len(rooms)
    roomy: list[tuple[int, int, int]] = []  # (preference, bin, room) of bins the item fits.
    waiting = [(-room, number) for number, room in enumerate(rooms)]  # For lighter items.
    heapify(waiting)
    for weight in weights:
        while waiting and -waiting[0][0] >= weight:
            shortage, chosen = heappop(waiting)
            heappush(roomy, (-shortage * best, chosen, -shortage))
        if not roomy:
            roomy.append((0, bin_count, capacity))
            bin_count += 1
        _, chosen, room = roomy[0]
        assignment.append(chosen)
        room -= weight
        if room >= weight:
            heapreplace(roomy, (room * best, chosen, room))
        else:
            heappop(roomy)
            heappush(waiting, (-room, chosen))
    return assignment
