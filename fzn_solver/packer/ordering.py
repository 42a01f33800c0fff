"""Puts the bins of a packing in an order that its precedences allow."""

from collections.abc import Sequence
from graphlib import CycleError, TopologicalSorter

from fzn_solver.packer.problem import Bin, Problem


def in_order(problem: Problem, bins: Sequence[Bin]) -> tuple[Bin, ...] | None:
    """Keeps the given order if it will do. None if it finds no other."""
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
