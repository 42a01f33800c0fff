"""What precedences say of the order of a packing's bins, and of the bins that items may enter."""

from collections.abc import Sequence
from graphlib import CycleError, TopologicalSorter

from fzn_solver.native.functions import entry
from fzn_solver.native.types import Ints
from fzn_solver.packer.problem import Bin, Problem


def in_order(problem: Problem, bins: Sequence[Bin]) -> tuple[Bin, ...] | None:
    """Keeps the given order if it will do. None if it finds no other."""
    if problem.has_fixed_line:
        places = {item: each.bin_class for each in bins for item, _ in each.pattern}
        is_kept = all(places[a] + gap <= places[b] for a, b, gap in problem.precedences)
        return tuple(sorted(bins)) if is_kept else None
    places = {item: place for place, each in enumerate(bins) for item, _ in each.pattern}
    arcs = [(places[first], places[second], gap) for first, second, gap in problem.precedences]
    if all(first + gap <= second for first, second, gap in arcs):
        return tuple(bins)
    sorter = TopologicalSorter({place: [] for place in range(len(bins))})
    for first, second, _ in arcs:
        if first != second:
            sorter.add(second, first)
    try:
        ranks = {place: rank for rank, place in enumerate(sorter.static_order())}
    except CycleError:
        return None
    if all(ranks[first] + gap <= ranks[second] for first, second, gap in arcs):
        return tuple(bins[place] for place in ranks)
    return None


@entry
def narrow_windows(arcs: Ints, allowed: Ints, firsts: Ints, lasts: Ints) -> bool:
    """Finds each item's first and last place in a fixed line. False if some item has none.

    `allowed` is by place and item, and `arcs` has the precedences one after another.
    """
    count, has_changed = len(firsts), True
    while has_changed:
        has_changed = False
        for item in range(count):
            while firsts[item] <= lasts[item] and not allowed[firsts[item] * count + item]:
                firsts[item] += 1
            while firsts[item] <= lasts[item] and not allowed[lasts[item] * count + item]:
                lasts[item] -= 1
            if firsts[item] > lasts[item]:
                return False
        for at in range(0, len(arcs), 3):
            earlier, later, gap = arcs[at], arcs[at + 1], arcs[at + 2]
            if firsts[earlier] + gap > firsts[later] or lasts[later] - gap < lasts[earlier]:
                firsts[later] = max(firsts[later], firsts[earlier] + gap)
                lasts[earlier], has_changed = min(lasts[earlier], lasts[later] - gap), True
    return True
