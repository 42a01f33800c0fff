"""The rows that branching and cuts add to the program. All are of one form, the tally."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from fzn_solver.native.functions import inline
from fzn_solver.native.types import Ints, Struct, ints, zeros
from fzn_solver.packer.layout import by_item
from fzn_solver.packer.problem import Amounts

EVERY_COPY = 1 << 40
NO_PEAK = -1
MOST_WORTH = 1 << 12


class Tally(NamedTuple):
    """What a bin of some modes counts for: its members' copies, each up to a cap, over a divisor.

    Rounding down makes this a test for a bundle of items, or a subset-row cut (Jepsen et al.
    2008). With no members and no divisor, each bin counts for one, or for its mode's worth.
    With `is_any`, each bin with a member counts for one.
    """

    first_mode: int
    end_mode: int
    members: Amounts = ()  # (item, cap)
    divisor: int = 0
    is_any: bool = False
    worths: tuple[int, ...] = ()  # By mode.

    def of(self, mode: int, counts: dict[int, int]) -> int:
        if not self.first_mode <= mode < self.end_mode:
            return 0
        if not self.divisor:
            return self.worths[mode] if self.worths else 1
        total = sum(min(counts.get(item, 0), cap) for item, cap in self.members)
        return min(total, 1) if self.is_any else total // self.divisor


NO_TALLY = Tally(0, 0)


class Tallies(Struct):
    count: int
    first_modes: Ints
    end_modes: Ints
    divisors: Ints
    is_any: Ints
    worths: Ints  # By mode and tally: what a bin counts for, if the tally has no members.
    peaks: Ints  # By mode and tally: the mode's peak that has the same value, or NO_PEAK.
    first_member: Ints  # By item.
    member_tallies: Ints
    member_caps: Ints
    counters: Ints  # Scratch, zero between uses: the copies counted and not yet paid for.


def new_tallies(capacity: int, item_count: int) -> Tallies:
    return Tallies(first_member=zeros(item_count + 1), counters=zeros(capacity))


def load_tallies(
    tallies: Tallies, rows: Sequence[Tally], peaks_of: Callable[[Tally], Ints]
) -> None:
    """`peaks_of` gives them by mode."""
    tallies.count = len(rows)
    tallies.first_modes = ints([row.first_mode for row in rows])
    tallies.end_modes = ints([row.end_mode for row in rows])
    tallies.divisors = ints([row.divisor for row in rows])
    tallies.is_any = ints([row.is_any for row in rows])
    peaks = ints([peaks_of(row) for row in rows])
    worths = np.zeros_like(peaks)
    for own, row in zip(worths, rows, strict=True):
        if not row.divisor:
            own[row.first_mode : row.end_mode] = row.worths or 1
    tallies.peaks, tallies.worths = peaks.T.ravel(), worths.T.ravel()
    tallies.first_member, tallies.member_tallies, tallies.member_caps = by_item(
        [row.members for row in rows], len(tallies.first_member) - 1
    )


@inline
def covers(tallies: Tallies, tally: int, mode: int) -> bool:
    return tallies.first_modes[tally] <= mode < tallies.end_modes[tally]


@inline
def counts_copies(tallies: Tallies, tally: int, mode: int) -> bool:
    """Whether pricing must follow its members."""
    return covers(tallies, tally, mode) and tallies.peaks[mode * tallies.count + tally] == NO_PEAK


@inline
def count_copy(tallies: Tallies, tally: int, change: int) -> bool:
    """Adds or takes back one copy, and says whether the tally's value changed."""
    counter = tallies.counters[tally] + change
    if tallies.is_any[tally]:
        tallies.counters[tally] = counter
        return counter == (change > 0)
    has_changed = counter < 0 or counter == tallies.divisors[tally]
    tallies.counters[tally] = counter - change * tallies.divisors[tally] if has_changed else counter
    return has_changed
