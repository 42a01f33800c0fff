"""Finds precedences that only break the symmetry of equal items."""

from collections.abc import Sequence
from graphlib import CycleError, TopologicalSorter

from fzn_solver.packer.problem import Problem
from fzn_solver.packer.simplification import equal_items


def chains_of_equal_items(
    problem: Problem, precedences: Sequence[tuple[int, int, int]]
) -> list[list[int]]:
    """Groups, each in an order that keeps the precedences. None unless that settles them all."""
    groups = equal_items(problem) if precedences else []
    numbers = {item: number for number, group in enumerate(groups) for item in group}
    sorter: TopologicalSorter[int] = TopologicalSorter()
    for earlier, later, gap in precedences:
        if gap or numbers[earlier] != numbers[later]:
            return []
        sorter.add(later, earlier)
    chains: dict[int, list[int]] = {}
    try:
        for item in sorter.static_order():
            chains.setdefault(numbers[item], []).append(item)
    except CycleError:
        return []
    return list(chains.values())
