"""Runs the local search on one plan after another: a set of bins and limits that would gain."""

from collections import Counter
from collections.abc import Iterator, Sequence
from random import Random

import numpy as np

from fzn_solver.native.randomness import random_state
from fzn_solver.native.types import Ints, ints, zeros
from fzn_solver.packer.contents import new_contents
from fzn_solver.packer.instance import Instance
from fzn_solver.packer.layout import FAR, by_item
from fzn_solver.packer.local.descent import fit_first, place, search
from fzn_solver.packer.local.moves import NONE, Moves, open_bin
from fzn_solver.packer.node import Narrower, Node, root_node
from fzn_solver.packer.problem import Amounts, Bin, amounts

MOST_PIECES = 100_000
_TURN_WORK = 2_000_000
_PLAN_WORK = 600_000
_PIECE_WORK = 1500
_TRIED_PLANS = 40
_FIRST_COST_PRICE = 0.02
_DRAFT_PATIENCE = 10_000_000
_DRAFT_STRICTNESS = 5  # Or the search would stray from it before mending it.
_IDLE = -1


class LocalSearch:
    def __init__(self, instance: Instance, seed: int, node: Node | None = None) -> None:
        """With a node, it packs just the items of that."""
        self._instance = instance
        self._random = Random(seed)
        self._has_failed = False
        self._stride = 1  # Of the limits, below the best packing's. It follows success.
        self._narrower = Narrower(instance)
        self._root = node or root_node(instance)
        layout = instance.layout
        self._least = least = self._root.least[: layout.item_count]
        most = np.minimum(self._root.most[: layout.item_count], 2 * least + 100)
        order = layout.order[: layout.item_count]
        self._items = np.repeat(order, most[order])
        self._firsts = zeros(layout.item_count)
        self._firsts[order] = most[order].cumsum() - most[order]
        ranks = np.arange(len(self._items)) - self._firsts[self._items]
        self._is_optional, self._piece_counts = ints(ranks >= least[self._items]), most
        arcs = instance.problem.precedences if instance.problem.has_fixed_line else ()
        self._arcs = ints([(self._firsts[a], self._firsts[b], gap) for a, b, gap in arcs])
        ends = [((a, 0), (b, 0)) for a, b, _ in self._arcs.tolist()]
        self._first_arc, self._piece_arcs, _ = by_item(ends, len(self._items))
        self._fixed = layout.fixed_charges[:: layout.charge_count]
        self._has_costs = instance.has_costs
        self._usual_cost = max(float(np.abs(layout.item_costs).mean()), 1.0)

    def _start(self, modes: Sequence[int], limits: Sequence[int], room: int = 0) -> Moves:
        instance, layout, size = self._instance, self._instance.layout, max(len(modes), room, 1)
        gauges = int(np.diff(layout.first_gauge).max(initial=0))
        peaks = int(np.diff(layout.first_peak).max(initial=0))
        low, high = instance.ranges.under(limits)
        usual_weight = float(np.abs(layout.weights).mean()) if len(layout.weights) else 1.0
        usual_share = float(np.abs(layout.shares).mean()) if len(layout.shares) else 1.0
        rooms = ints(instance.problem.links)
        moves = Moves(
            layout=layout,
            first_modes=instance.first_modes,
            contents=new_contents(layout, low, high),
            lifted=zeros(len(self._items)),
            low=low,
            high=high,
            items=self._items,
            is_optional=self._is_optional,
            piece_counts=self._piece_counts,
            homes=np.full(len(self._items), NONE),
            gauge_width=gauges,
            totals=zeros(size * gauges),
            peak_width=peaks,
            tops=zeros(size * peaks),
            charges=np.append(0, -rooms),
            breach_count=int((rooms < 0).sum()),
            arcs=self._arcs.ravel(),
            first_arc=self._first_arc,
            piece_arcs=self._piece_arcs,
            arc_prices=np.full(len(self._arcs), self._usual_cost),
            prices=np.full(size * gauges, 2 * self._usual_cost / usual_weight),
            clash_prices=np.full(size, self._usual_cost),
            charge_prices=np.append(1.0, np.full(len(rooms), 2 * self._usual_cost / usual_share)),
            has_costs=self._has_costs,
            may_switch=self._has_costs,
            target=FAR,
            is_due=zeros(size + 1),
            stream=random_state(self._random.getrandbits(60)),
            shifts=zeros(gauges),
            touched=zeros(2 * (gauges + len(layout.effects)) + 1),
            touched_links=zeros(4 * layout.charge_count * (peaks + 1)),
            charge_shifts=zeros(layout.charge_count),
        )
        moves.next_piece, moves.best_homes = zeros(len(self._items)), zeros(len(self._items))
        for name in ("modes", "best_modes", "first_piece", "clashes", "breaches"):
            setattr(moves, name, zeros(size))
        for mode in modes:
            open_bin(moves, mode)
        return moves

    def _bins(self, modes: Sequence[int], homes: Ints) -> list[Bin]:
        contents: list[Counter[int]] = [Counter() for _ in modes]
        for item, home in zip(self._items.tolist(), homes.tolist(), strict=True):
            if home != NONE:
                contents[home][item] += 1
        return [
            self._instance.bin_of(mode, amounts(counts))
            for mode, counts in zip(modes, contents, strict=True)
        ]

    def _homes(self, bins: Sequence[Bin]) -> Ints:
        homes, taken = np.full(len(self._items), NONE), zeros(len(self._least))
        for home, each in enumerate(bins):
            for item, count in each.pattern:
                count = min(count, self._piece_counts[item] - taken[item])
                start = self._firsts[item] + taken[item]
                homes[start : start + count] = home
                taken[item] += count
        return homes

    def _first_fit(self, limits: Sequence[int]) -> tuple[list[Bin], int]:
        """Bins that cost nothing are all open from the start. Pieces may be left over."""
        instance, layout = self._instance, self._instance.layout
        low, high = instance.ranges.under(limits)
        rooms = instance.volumes.ends(low, high)[1].clip(0).sum(axis=0) + 1.0
        takes_items = layout.copies.reshape(len(rooms), -1).any(axis=1)
        noise = np.array([self._random.uniform(0.9, 1) for _ in rooms])
        prices = noise * np.maximum(self._fixed, 0) / rooms
        if self._has_failed and self._random.random() < 0.7:  # Cheap bins may be too small.
            prices = -noise * rooms
        preferred = np.lexsort((-rooms, prices, ~takes_items))
        spare, modes = instance.counts_under(limits), []
        is_free = self._fixed == 0
        is_free[np.repeat(np.arange(len(rooms)), np.diff(layout.first_gauge))[low > 0]] = False
        for mode in preferred.tolist():
            number = layout.classes[mode]
            if is_free[mode] or not instance.problem.classes[number].may_idle:
                needed = (
                    spare[number] if not is_free[mode] else min(spare[number], len(self._items))
                )
                modes += [mode] * needed
                spare[number] -= needed
        moves = self._start(modes, limits, len(modes) + min(int(spare.sum()), len(self._items)))
        moves.low = np.full(len(low), -FAR)
        fit_first(moves, np.flatnonzero(self._is_optional == 0), preferred, spare)
        return self._bins(moves.modes[: moves.bin_count].tolist(), moves.homes), moves.work

    def _limits(self, node: Node) -> list[int]:
        """Shares what the cutoff allows, or a part of that, among the limits."""
        shares = [self._random.random() + 1e-3 for _ in node.lowest]
        daring = self._random.choice((1, 0, self._random.random(), self._random.random() ** 3))
        if self._instance.bins is None:
            return list(node.highest if self._has_failed and daring else node.lowest)
        if self._random.random() < 0.5:
            return [
                max(high - self._stride + 1, low)
                for low, high in zip(node.lowest, node.highest, strict=True)
            ]
        return [
            low + int(daring * (high - low) * share / sum(shares) + 1e-9)
            for low, high, share in zip(node.lowest, node.highest, shares, strict=True)
        ]

    def _changes(self, counts: Ints, spare: Ints) -> list[tuple[int, int]]:
        """A few bins that go from one mode to another, or from or to idleness."""
        instance, random, changes = self._instance, self._random, []
        for _ in range(random.choice((1, 1, 2, 3, 5))):
            number = int(instance.layout.classes[random.randrange(len(counts))])
            modes = list(range(*instance.first_modes[number : number + 2]))
            sources = [mode for mode in modes if counts[mode]] + [_IDLE] * int(spare[number] > 0)
            targets = modes + [_IDLE] * instance.problem.classes[number].may_idle
            if sources:
                source, target = random.choice(sources), random.choice(targets)
                changes.append((source, target))
                for mode, step in ((source, -1), (target, 1)):
                    (spare if mode == _IDLE else counts)[number if mode == _IDLE else mode] += step
        return changes

    def _plan(
        self, bins: Sequence[Bin], limits: list[int], floor: int
    ) -> list[tuple[int, int]] | None:
        """Of some random changes that could pay, the one that leaves most room."""
        instance, volumes = self._instance, self._instance.volumes
        counts = np.bincount(
            [instance.mode_of(each) for each in bins] or zeros(0), minlength=len(self._fixed)
        )
        spare = instance.counts_under(limits)
        np.subtract.at(spare, instance.layout.classes, counts)
        least, most = volumes.ends(*instance.ranges.under(limits))
        needed, offered = volumes.weights @ self._least, volumes.weights @ self._piece_counts
        best, best_score = None, 0.0
        for attempt in range(_TRIED_PLANS):
            new_counts, new_spare = counts.copy(), spare.copy()
            changes = self._changes(new_counts, new_spare) if attempt else []
            cost = int(self._fixed @ new_counts)
            if cost + floor >= instance.cutoff or new_spare.min() < 0:
                continue
            slack = np.minimum(most @ new_counts - needed + 1, offered - least @ new_counts + 1)
            score = float(np.min((slack - 0.5) / (offered + 1), initial=1))
            if self._has_costs and instance.bins is not None and score > 0:
                score = self._random.random() * (1 if changes else _TRIED_PLANS / 20)
            if score > best_score:
                best, best_score = changes, score
        return best

    def _changed(self, bins: Sequence[Bin], changes: list[tuple[int, int]]) -> list[Bin]:
        """A light bin is the one to go or to change."""
        instance, kept = self._instance, list(bins)
        sizes = instance.volumes.weights.sum(axis=0) + 1e-3
        for source, target in changes:
            pattern: Amounts = ()
            if source != _IDLE:
                chosen = min(
                    (each for each in kept if instance.mode_of(each) == source),
                    key=lambda each: (
                        sum(sizes[i] * n for i, n in each.pattern) * self._random.uniform(0.7, 1)
                    ),
                )
                kept.remove(chosen)
                pattern = chosen.pattern
            if target != _IDLE:
                kept.append(instance.bin_of(target, pattern))
        return kept

    def _attempt(
        self, bins: list[Bin], limits: list[int], patience: int, is_draft: bool = False
    ) -> Iterator[int]:
        instance, version = self._instance, self._instance.version
        modes = [instance.mode_of(each) for each in bins]
        moves, homes = self._start(modes, limits), self._homes(bins)
        is_first = instance.bins is None and self._has_costs and not is_draft
        for prices in (moves.prices, moves.clash_prices, moves.charge_prices[1:], moves.arc_prices):
            prices *= _DRAFT_STRICTNESS if is_draft else 1
        if is_first:  # Any packing is a better start than a cheap one that breaks rules.
            moves.has_costs, moves.charge_prices[0] = False, _FIRST_COST_PRICE
        setup = _PLAN_WORK + _PIECE_WORK * len(homes)
        if not modes or not place(moves, homes, np.argsort(homes == NONE, kind="stable")):
            instance.offer([])
            yield setup
            return
        paid = sum(
            each.weight * at for each, at in zip(instance.problem.limits, limits, strict=True)
        )
        if limits and instance.bins is None:  # It may be a packing under higher limits.
            instance.offer(self._bins(modes, moves.homes))
        left, cutoff = patience, instance.cutoff
        while left > 0 and version == instance.version and (is_draft or instance.draft is None):
            target = moves.target = min(instance.cutoff - paid, moves.target)
            search(moves, min(left, _TURN_WORK))
            left -= moves.work + 20_000
            work, moves.work = moves.work + setup, 0
            setup = 0
            if moves.target < target:
                left, work = patience, work + 4 * _PIECE_WORK * len(homes)
                instance.offer(self._bins(moves.best_modes.tolist(), moves.best_homes))
            elif left <= 0 and limits:  # It may be a packing under higher limits.
                instance.offer(self._bins(moves.modes.tolist(), moves.homes))
            yield work
            if is_first and not moves.breach_count:
                moves.has_costs, moves.charge_prices[0], is_first = True, 1.0, False
                moves.is_due[:] = True
            if not self._has_costs and (instance.cutoff < cutoff or not moves.breach_count):
                return

    def steps(self) -> Iterator[int]:
        instance = self._instance
        patience = 3_000_000 + 40 * len(self._items) ** 2
        while scope := self._narrower.scope(self._root, instance.cutoff, narrows_limits=True):
            limits, cost = self._limits(scope.node), instance.cost
            if (draft := instance.draft) is not None:
                instance.draft, bins = None, self._with_free_bins(draft, limits)
                yield from self._attempt(bins, limits, _DRAFT_PATIENCE, is_draft=True)
                continue
            if instance.bins is None or self._root.tallies or self._random.random() < 0.1:
                bins, work = self._first_fit(limits)
                instance.offer(bins)
                self._has_failed = instance.bins is None
                yield work + _PLAN_WORK
            else:
                bins = self._with_free_bins(list(instance.bins), limits)
            paid = sum(
                each.weight * at for each, at in zip(instance.problem.limits, limits, strict=True)
            )
            changes = self._plan(bins, limits, paid + self._least_variable_cost(len(bins)))
            yield _PLAN_WORK
            if changes is not None:
                yield from self._attempt(self._changed(bins, changes), limits, patience)
            if instance.cost == cost:
                patience += patience // 5
            self._stride = 4 * self._stride if instance.cost < cost else max(self._stride // 3, 1)

    def _least_variable_cost(self, bin_count: int) -> int:
        return (
            -FAR
            if self._has_costs and self._instance.cost_spans[:, 0].min() < self._fixed.min()
            else 0
        )

    def _with_free_bins(self, bins: list[Bin], limits: list[int]) -> list[Bin]:
        """Idle bins that cost nothing to open."""
        instance = self._instance
        spare = instance.counts_under(limits)
        np.subtract.at(spare, [each.bin_class for each in bins], 1)
        for number, mode in enumerate(instance.modes):
            bin_class = instance.layout.classes[number]
            if spare[bin_class] > 0 and mode.copies and mode.cost_of((), limits) == 0:
                bins += [instance.bin_of(number, ())] * min(spare[bin_class], len(self._items))
                spare[bin_class] = 0
        return bins
