"""Subset-row cuts (Jepsen et al. 2008): of three items, only one bin can hold two."""

import numpy as np

from fzn_solver.native.functions import entry
from fzn_solver.native.types import Floats, Ints, zeros
from fzn_solver.packer.patterns.relaxed import TOLERANCE, Relaxed
from fzn_solver.packer.patterns.tallies import EVERY_COPY, Tally

_LEAST_VIOLATION = 0.03
_MOST_LISTED = 20_000
_MOST_USES = 3  # Of an item, among the cuts of one round.


@entry
def list_triples(together: Floats, alone: Floats, count: int, triples: Ints) -> int:
    """Lists the triples whose pairs share more bins than the cut allows, and returns how many."""
    found = 0
    for first in range(count):
        row = together[first * count : (first + 1) * count]
        for second in range(count):
            if row[second] > TOLERANCE and second != first:
                for third in range(second + 1, count):
                    last = together[second * count + third]
                    # Each triple comes once: from its first member that meets both others.
                    is_first = first < second or last <= TOLERANCE
                    if row[third] > TOLERANCE and third != first and is_first:
                        excess = alone[first] + alone[second] + alone[third] + 0.5
                        if excess + row[second] + row[third] + last > _LEAST_VIOLATION:
                            if 3 * found == len(triples):
                                return found
                            triples[3 * found], triples[3 * found + 1] = first, second
                            triples[3 * found + 2] = third
                            found += 1
    return found


def violated_cuts(relaxed: Relaxed, mode_count: int, most: int) -> list[Tally]:
    """For items of odd demand, as with others the cut is never violated."""
    demands = relaxed.node.most[: relaxed.counts.shape[1]]
    is_split = np.abs(relaxed.amounts - np.rint(relaxed.amounts)) > TOLERANCE
    items = np.flatnonzero(relaxed.counts[is_split].any(axis=0) & (demands & 1 == 1))
    counts, amounts = relaxed.counts[:, items], relaxed.amounts
    odd = (counts & 1).astype(float)
    alone = amounts @ (counts >> 1) - demands[items] / 2
    listed = zeros(3 * _MOST_LISTED)
    found = list_triples(((odd.T * amounts) @ odd).ravel(), alone, len(items), listed)
    triples = np.sort(listed[: 3 * found].reshape(-1, 3))
    small = counts.T.astype(np.int32)
    halves = (small[triples[:, 0]] + small[triples[:, 1]] + small[triples[:, 2]]) >> 1
    violations = halves @ amounts - (demands[items][triples].sum(axis=1) >> 1)
    cuts: list[Tally] = []
    uses = [0] * len(items)
    for place in np.argsort(-violations, kind="stable")[: 20 * most].tolist():
        triple = triples[place].tolist()
        if violations[place] < _LEAST_VIOLATION or len(cuts) == most:
            break
        if all(uses[member] < _MOST_USES for member in triple):
            members = tuple((item, EVERY_COPY) for item in items[triple].tolist())
            cuts.append(Tally(0, mode_count, members, 2))
            for member in triple:
                uses[member] += 1
    return cuts
