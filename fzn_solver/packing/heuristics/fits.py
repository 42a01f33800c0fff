"""First-fit and best-fit decreasing, in n log n time."""

from collections.abc import Sequence
from heapq import heappop, heappush, heapreplace


def fit_decreasing(weights: Sequence[int], capacity: int, best: bool) -> list[int]:
    """The bin of each item, for weights that come heaviest first.

    An item goes to the fullest bin that has room if `best`, and otherwise to the first.
    """
    assignment = []
    bin_count = 0
    roomy: list[tuple[int, int, int]] = []  # (preference, bin, room) of bins the item fits.
    waiting: list[tuple[int, int]] = []  # (-room, bin) of bins that wait for lighter items.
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
