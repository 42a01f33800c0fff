"""The groups of items whose presence in a bin matters, as a set-up's or a colour's does.

How many bins a group is spread over is a coarse quantity, and so a good one to branch on.
"""

from collections.abc import Iterator

import numpy as np

from fzn_solver.native.types import Ints
from fzn_solver.packer.instance import Instance
from fzn_solver.packer.patterns.tallies import NO_PEAK, Tally

_MOST_GROUPS = 500


class Presences:
    """`members` is by item and tally."""

    def __init__(self, instance: Instance) -> None:
        layout = instance.layout
        self._mode_count = mode_count = len(layout.classes)
        self._allowed = layout.copies.reshape(mode_count, -1) > 0
        self._by_mode = [self._flat_peaks(instance, mode) for mode in range(mode_count)]
        groups: list[frozenset[int]] = []
        found = dict.fromkeys(group for own in self._by_mode for group in own)
        for group in sorted(found, key=len, reverse=True)[:_MOST_GROUPS]:
            # A mode that takes only some items knows only a part of a group.
            if not any(group < other and self._is_part(group, other) for other in groups):
                groups.append(group)
        groups += [
            each for each in dict.fromkeys(self._other_groups(instance)) if each not in groups
        ][:_MOST_GROUPS]
        self.tallies = [
            Tally(0, mode_count, tuple((item, 1) for item in sorted(group)), 1, True)
            for group in groups
        ]
        self.members = np.zeros((layout.item_count, len(groups)))
        for number, group in enumerate(groups):
            self.members[list(group), number] = 1
        self._peaks: dict[Tally, Ints] = {}
        self._no_peaks = np.full(mode_count, NO_PEAK)

    def _flat_peaks(self, instance: Instance, mode: int) -> dict[frozenset[int], int]:
        """By their items that the mode takes: its peaks with heights of one."""
        layout, size = instance.layout, instance.layout.item_count + 1
        starts = layout.first_height[mode * size : (mode + 1) * size]
        items = np.repeat(np.arange(size - 1), np.diff(starts))
        own = slice(starts[0], starts[-1])
        peaks, heights = layout.height_peaks[own], layout.heights[own]
        flat = set(peaks.tolist()) - set(peaks[heights != 1].tolist())
        is_allowed = self._allowed[mode, items]
        return {frozenset(items[(peaks == at) & is_allowed].tolist()): at for at in sorted(flat)}

    def _other_groups(self, instance: Instance) -> Iterator[frozenset[int]]:
        """The items from each height upwards of a peak that costs, and those of rival modes."""
        peaks = {heights for mode in instance.modes for _, heights in mode.cost.peaks}
        for heights in sorted(peaks, key=len, reverse=True)[:1]:
            for level in sorted({height for _, height in heights})[1:]:
                yield frozenset(item for item, height in heights if height >= level)
        for each in instance.problem.classes:
            for mode in each.modes if len(each.modes) > 1 else ():
                if 0 < 2 * len(mode.copies) <= instance.layout.item_count:
                    yield frozenset(item for item, _ in mode.copies)

    def _is_part(self, group: frozenset[int], whole: frozenset[int]) -> bool:
        rest = list(whole - group)
        modes = [mode for mode, own in enumerate(self._by_mode) if group in own]
        return not self._allowed[modes][:, rest].any()

    def peaks_of(self, tally: Tally) -> Ints:
        """By mode, the peak that has the tally's value."""
        if not tally.is_any:
            return self._no_peaks
        if tally not in self._peaks:
            items = np.array([item for item, _ in tally.members])
            taken = (frozenset(items[row].tolist()) for row in self._allowed[:, items])
            pairs = zip(self._by_mode, taken, strict=True)
            self._peaks[tally] = np.array([own.get(group, NO_PEAK) for own, group in pairs])
        return self._peaks[tally]
