"""Splits a mode whose items fall into camps that never mix, such as the sexes in a ward.

With a mode for each camp, pricing no longer has to search round the conflicts between them.
"""

from collections import defaultdict
from collections.abc import Iterator

from fzn_solver.packer.problem import Mode, amounts

_MOST_CAMPS = 16


def _camps(mode: Mode) -> Iterator[set[int]]:
    """The components of the graph of items that may share a bin."""
    rivals: dict[int, set[int]] = defaultdict(set)
    for first, second in mode.conflicts:
        rivals[first].add(second)
        rivals[second].add(first)
    left = {item for item, _ in mode.copies}
    while left:
        camp = [min(left)]
        left.remove(camp[0])
        for member in camp:
            camp += left - rivals[member]
            left &= rivals[member]
        yield set(camp)


def split_by_camp(mode: Mode) -> list[Mode]:
    is_dense = len(mode.conflicts) >= 2 * len(mode.copies) > 0
    camps = list(_camps(mode)) if is_dense else []
    if not 2 <= len(camps) <= _MOST_CAMPS:
        return [mode]
    return [
        mode._replace(
            copies=tuple(pair for pair in mode.copies if pair[0] in camp),
            # A peak that costs nothing lets branching count the bins of the camp.
            cost=mode.cost._replace(peaks=(*mode.cost.peaks, (0, amounts(dict.fromkeys(camp, 1))))),
            conflicts=frozenset(pair for pair in mode.conflicts if camp.issuperset(pair)),
        )
        for camp in camps
    ]
