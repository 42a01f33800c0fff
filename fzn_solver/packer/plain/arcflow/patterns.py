"""Ways to fill one bin, as the sparse columns of a matrix with a row for each kind of item."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fzn_solver.native.types import Floats, Ints, zeros

_MIXER = 0x2545F4914F6CDD1D


@dataclass(frozen=True)
class Patterns:
    """Entry `e` puts `copies[e]` items of `kinds[e]` in pattern `owners[e]`. Owners never fall."""

    amounts: Floats  # By pattern: how many such bins the last LP solution took.
    owners: Ints
    kinds: Ints
    copies: Ints

    def __len__(self) -> int:
        return len(self.amounts)

    def __add__(self, other: "Patterns") -> "Patterns":
        return Patterns(
            np.concatenate([self.amounts, other.amounts]),
            np.concatenate([self.owners, other.owners + len(self)]),
            np.concatenate([self.kinds, other.kinds]),
            np.concatenate([self.copies, other.copies]),
        )

    def totals(self, values: Any) -> Any:
        """For each pattern, the sum of its items' values, which are given by kind."""
        return np.bincount(self.owners, self.copies * values[self.kinds], len(self))

    def select(self, wanted: Any) -> "Patterns":
        entries = wanted[self.owners]
        owners = (np.cumsum(wanted) - 1)[self.owners[entries]]
        return Patterns(self.amounts[wanted], owners, self.kinds[entries], self.copies[entries])

    def contents(self, pattern: int) -> Ints:
        """The kind of each item in a pattern."""
        start, end = np.searchsorted(self.owners, [pattern, pattern + 1])
        return np.repeat(self.kinds[start:end], self.copies[start:end])

    def fingerprints(self, labels: Ints) -> Ints:
        """A hash of each pattern, from a label for each kind."""
        mixed = (labels + 1) * _MIXER
        mixed = (mixed ^ (mixed >> 29)) * _MIXER
        hashes = zeros(len(self))
        np.add.at(hashes, self.owners, self.copies * (mixed ^ (mixed >> 32))[self.kinds])
        return hashes

    def translate(self, new_kinds: Ints, demands: Ints) -> "Patterns":
        """The distinct patterns, with kinds renumbered (or dropped, at -1) and held to demand."""
        kinds = new_kinds[self.kinds]
        kept = (kinds >= 0) & (self.copies > 0)
        kinds = kinds[kept]
        copies = np.minimum(self.copies[kept], demands[kinds])
        clipped = Patterns(self.amounts, self.owners[kept], kinds, copies)
        hashes = clipped.fingerprints(np.arange(len(demands)))
        _, firsts, twins = np.unique(hashes, return_index=True, return_inverse=True)
        amounts = np.bincount(firsts[twins], self.amounts, len(self)).astype(float)
        wanted = np.zeros(len(self), bool)
        wanted[firsts] = hashes[firsts] != 0
        return replace(clipped, amounts=amounts).select(wanted)


def gather_patterns(amounts: Floats, owners: Ints, kinds: Ints, copies: Ints) -> Patterns:
    """Patterns from entries in any order, where those of one pattern and kind add up."""
    width = int(kinds.max(initial=0)) + 1
    cells, places = np.unique(owners * width + kinds, return_inverse=True)
    sums = np.bincount(places, copies, len(cells)).astype(np.int64)
    return Patterns(amounts, cells // width, cells % width, sums)


def patterns_of_packing(assignment: Ints, kinds: Ints) -> Patterns:
    """A pattern for each bin, given the bin and the kind of each item."""
    amounts = np.ones(int(assignment.max(initial=-1)) + 1)
    return gather_patterns(amounts, assignment, kinds, np.ones_like(kinds))
