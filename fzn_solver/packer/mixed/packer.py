"""Bounds and packings for several dimensions, bins of different capacities and conflicts."""

from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import Any

import numpy as np

from fzn_solver.native.randomness import random_state
from fzn_solver.native.types import Floats, Ints, ints, zeros
from fzn_solver.options import Options
from fzn_solver.packer.mixed.clique import grow_cliques
from fzn_solver.packer.mixed.layout import NONE, empty_layout, fit_first, follow, rival_bits
from fzn_solver.packer.mixed.trading import start_trading, trade
from fzn_solver.packer.plain.heuristics.improvement import STEP_WORK
from fzn_solver.packer.plain.packer import Packer
from fzn_solver.packer.turns import take_turns, up_to

_MOST_ITEMS_IN_CONFLICT = 30_000  # Conflicts take a bit for each two items.
_FIT_PLACEMENTS = 500_000  # The items times the bins of one step.
_CONFLICT_EMPHASES = (0.3, 0.0, 3.0)
_RISES = (3e-3, 3e-2, 1e-3, 0.3, 1e-2)
_HELD_BACK = (2, 2, 1, 3)
_SETUP_WORK = 200_000
_FIRST_PATIENCE = 4_000_000
_PATIENCE_BY_ITEM = 20_000
_LOCAL_SEARCH_WORK = 30_000_000_000
_DIMENSION_WORK = 3_000_000_000


class MixedPacker:
    """Like `Packer`, but `assignment` names the given bins, and is None until a packing is found.

    `weights` and `capacities` have a row for each dimension, whose weights add up to less than
    2^60. Each of `conflicts` lists items that must all be in different bins. Every bin that holds
    an item counts. A lower bound above the number of bins shows that there is no packing.
    """

    def __init__(
        self,
        weights: Sequence[Sequence[int]],
        capacities: Sequence[Sequence[int]],
        conflicts: Sequence[Sequence[int]],
        options: Options,
        stop: Ints,
        enough: int = 0,
    ) -> None:
        given = ints(weights).T
        self._options, self._stop, self.enough = options, stop, enough
        self._capacities = np.minimum(ints(capacities).T, given.sum(axis=0))
        self._largest = self._capacities.max(axis=0, initial=0)
        # A dimension matters by how many bins it would fill alone.
        units = np.maximum(self._largest, 1).astype(float)
        demands = given.sum(axis=0) / units
        self._scales = demands / max(demands.sum(), 1e-9) / units
        degrees = np.zeros(len(given))
        for items in conflicts:
            degrees[items] += len(items) - 1
        crowding = degrees / len(given)
        sizes = given @ self._scales + _CONFLICT_EMPHASES[0] * crowding
        self._order = np.argsort(-sizes, kind="stable")
        self._weights = given[self._order]
        self._crowding = crowding[self._order]
        self._conflicts = conflicts
        self._rivals = zeros(0)
        self._roomiest = np.argsort(-(self._capacities @ self._scales), kind="stable")
        self._stream = random_state(options.seed)
        self._chance = np.random.default_rng(options.seed % (1 << 63))
        self._bins: Ints | None = None
        self.bin_count = len(self._capacities) + 1
        self.lower_bound = max([1, *map(len, map(set, conflicts)), *self._volume_bounds()])

    @property
    def assignment(self) -> Ints | None:
        return None if self._bins is None else self._bins[np.argsort(self._order)]

    def steps(self) -> Iterator[int]:
        """Improves the bound and the packing, and yields the work done by each step."""
        methods = self._methods()
        while not (self._stop[0] or self._is_settled()) and (work := next(methods, 0)):
            yield work

    def _is_settled(self) -> bool:
        is_enough = self._bins is not None and self.bin_count <= self.enough
        return is_enough or self.bin_count <= self.lower_bound

    def _volume_bounds(self) -> Iterator[int]:
        for weights, capacities in zip(self._weights.T, self._capacities.T, strict=True):
            total = int(weights.sum())
            rooms = accumulate(sorted(capacities.tolist(), reverse=True))
            is_oversized = weights.max() > capacities.max(initial=0)
            yield 1 + sum(bool(is_oversized or room < total) for room in rooms)

    def _methods(self) -> Iterator[int]:
        may_pack = self._options.heuristics
        if len(self._weights) <= _MOST_ITEMS_IN_CONFLICT:
            self._rivals = rival_bits(self._conflicts, np.argsort(self._order))
        elif self._conflicts:
            may_pack = False
        for emphasis in _CONFLICT_EMPHASES[: 3 if self._conflicts else 1] if may_pack else ():
            yield from self._fit(np.argsort(-self._sizes(emphasis), kind="stable"))
        for size, work in grow_cliques(self._weights, self._largest, self._rivals):
            self.lower_bound = max(self.lower_bound, size)
            yield work
        share = 0.5 / len(self._largest)
        searches = [(share, self._relax(axis, may_pack)) for axis in range(len(self._largest))]
        if may_pack:
            searches.append((1.0, up_to(_LOCAL_SEARCH_WORK, self._search_locally())))
        yield from take_turns(*searches)

    def _sizes(self, emphasis: float) -> Floats:
        sizes: Floats = self._weights @ self._scales + emphasis * self._crowding
        return np.maximum(sizes, 1e-9)

    def _offer(self, numbers: Ints, places: Ints) -> None:
        """Takes each item's place among the bins with these numbers, if all have one."""
        bin_count = len(np.unique(places))
        if places.min() != NONE and bin_count < self.bin_count:
            self._bins, self.bin_count = numbers[places], bin_count

    def _fit(self, items: Ints) -> Iterator[int]:
        layout = empty_layout(self._weights, self._capacities[self._roomiest], self._rivals)
        batch = 1 + _FIT_PLACEMENTS // len(self._roomiest)
        for start in range(0, len(items), batch):
            layout.work = _SETUP_WORK
            fit_first(layout, items[start : start + batch])
            if start + batch >= len(items):
                self._offer(self._roomiest, layout.bins)
            yield layout.work

    def _relax(self, axis: int, may_pack: bool) -> Iterator[int]:
        """Packs one dimension into its largest bin, for a bound and a packing to repair."""
        weights = self._weights[:, axis]
        packer = Packer(weights, self._largest[axis], self._options, self._stop, self.lower_bound)
        for work in up_to(_DIMENSION_WORK, packer.steps()):
            packer.enough = self.lower_bound = max(self.lower_bound, packer.lower_bound)
            yield work
        goal = max(packer.bin_count, self.lower_bound)
        if may_pack and goal < self.bin_count:
            loads = np.bincount(packer.assignment, weights)
            ranks = np.argsort(np.argsort(-loads, kind="stable"))
            numbers = self._roomiest[:goal]
            yield from self._attempt(numbers, numbers[ranks[packer.assignment]], 0)

    def _search_locally(self) -> Iterator[int]:
        failures = 0
        while True:
            before = self.bin_count
            if self._bins is None:
                nowhere = np.full(len(self._weights), NONE)
                yield from self._attempt(self._roomiest, nowhere, failures)
            else:
                numbers = self._one_bin_fewer(self._bins, failures)
                yield from self._attempt(numbers, self._bins, failures)
            failures += self.bin_count == before

    def _one_bin_fewer(self, bins: Ints, failures: int) -> Any:
        """The bins to try next, fullest first. After failures, the choice of bins varies too."""
        loads = np.bincount(bins, self._sizes(_CONFLICT_EMPHASES[0]), len(self._capacities))
        ranked = np.lexsort((-loads, -(self._capacities @ self._scales), loads == 0))
        goal = self.bin_count - 1
        if failures % 2:
            swap = [self._chance.integers(goal), self._chance.integers(goal, len(ranked))]
            if np.ptp(self._capacities[ranked[swap]], axis=0).any():
                ranked[swap] = ranked[swap[::-1]]
        return ranked[:goal]

    def _attempt(self, numbers: Ints, suggestion: Ints, failures: int) -> Iterator[int]:
        """Looks for a packing into the bins with these numbers, from a bin for each item."""
        held_back = min(_HELD_BACK[failures % len(_HELD_BACK)], len(numbers) - 1)
        traders = len(numbers) - held_back
        places = np.full(len(self._capacities) + 1, NONE)
        places[numbers[:traders]] = np.arange(traders)
        layout = empty_layout(self._weights, self._capacities[numbers], self._rivals)
        follow(layout, places[suggestion])
        sizes = self._sizes(_CONFLICT_EMPHASES[failures % len(_CONFLICT_EMPHASES)])
        search = start_trading(layout, traders, sizes, _RISES[failures % len(_RISES)], self._stream)
        yield _SETUP_WORK + 200 * len(sizes)
        patience = (_FIRST_PATIENCE + _PATIENCE_BY_ITEM * len(sizes)) * (1 + failures // 2)
        while patience > 0 and self.bin_count > len(numbers):
            if trade(search, STEP_WORK):
                self._offer(numbers, layout.bins)
            patience -= layout.work
            yield layout.work + 1
