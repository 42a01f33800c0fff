"""Sorting for compiled code."""

from fzn_solver.native.functions import compiled
from fzn_solver.native.intrinsics import quotient
from fzn_solver.native.types import Ints


@compiled
def sort_descending(values: Ints) -> None:
    """Shell sort, which is quick on the short and nearly sorted lists met here."""
    gap = 1
    while 9 * gap < len(values):
        gap = 3 * gap + 1
    while gap > 0:
        for end in range(gap, len(values)):
            value = values[end]
            place = end
            while place >= gap and values[place - gap] < value:
                values[place] = values[place - gap]
                place -= gap
            values[place] = value
        gap = quotient(gap, 3)
