"""Runs the trading search on the best packing less its emptiest bin, again and again."""

from collections import Counter
from collections.abc import Iterator
from random import Random

import numpy as np

from fzn_solver.native.randomness import random_state
from fzn_solver.native.types import Ints, ints, zeros
from fzn_solver.packer.instance import Instance
from fzn_solver.packer.local.moves import NONE
from fzn_solver.packer.local.trading import (
    MOST_OFFERED,
    MOST_RETURNED,
    Subsets,
    Trading,
    follow,
    trade,
)
from fzn_solver.packer.problem import amounts

_FEWEST_BINS = 8
_RISES = (3e-3, 3e-2, 1e-3, 0.3, 1e-2)
_HELD_BACK = (2, 2, 1, 3)
_TURN_WORK = 2_000_000
_FIRST_PATIENCE = 4_000_000
_PATIENCE_BY_PIECE = 20_000
_PIECE_WORK = 1500


def suits_trading(instance: Instance) -> bool:
    """Every bin has a price and no other cost, and all rules are upper limits."""
    problem = instance.problem
    return (
        not (instance.has_costs or problem.links or problem.precedences)
        and all(limit.least == limit.most for limit in problem.limits)
        and bool(instance.is_droppable.all() and instance.layout.is_rising.all())
        and len(instance.volumes) > 0
        and instance.cost_spans.min() > 0
        and all(each.may_idle for each in problem.classes)
    )


class Saver:
    def __init__(self, instance: Instance, seed: int) -> None:
        self._instance, self._random = instance, Random(seed)
        volumes, least = instance.volumes, ints(instance.problem.least)
        self._limits = [limit.most for limit in instance.problem.limits]
        self._rooms = volumes.ends(*instance.ranges.under(self._limits))[1].T
        self._sizes = (volumes.weights.T / np.maximum(self._rooms.max(axis=0), 1)).mean(
            axis=1
        ) + 1e-9
        order = np.argsort(-self._sizes, kind="stable")
        self._items, self._firsts = np.repeat(order, least[order]), zeros(len(least))
        self._firsts[order] = least[order].cumsum() - least[order]

    def _subsets(self, size: int) -> Subsets:
        return Subsets(weights=zeros(self._rooms.shape[1] << size), prices=np.zeros(1 << size))

    def _start(self, modes: Ints, failures: int) -> Trading:
        instance, count, sizes = self._instance, len(self._items), self._sizes[self._items]
        return Trading(
            contents=instance.new_contents(self._limits),
            volume_count=len(instance.volumes),
            items=self._items,
            weights=instance.volumes.weights.T[self._items].ravel(),
            prices=sizes,
            rises=_RISES[failures % len(_RISES)] * sizes**2,
            homes=np.full(count, NONE),
            next_piece=zeros(count),
            modes=modes,
            first_piece=np.full(len(modes), NONE),
            rooms=self._rooms[modes].ravel(),
            traders=len(modes) - _HELD_BACK[failures % len(_HELD_BACK)],
            pool=zeros(count),
            offers=self._subsets(MOST_OFFERED),
            ranking=zeros(1 << MOST_OFFERED),
            members=zeros(count),
            returns=self._subsets(MOST_RETURNED),
            queue=zeros(count),
            stream=random_state(self._random.getrandbits(60)),
        )

    def _attempt(self, failures: int) -> Iterator[int]:
        instance, cost = self._instance, self._instance.cost
        sizes = self._sizes.tolist()
        bins = sorted(
            instance.bins or (), key=lambda each: -sum(sizes[i] * n for i, n in each.pattern)
        )
        homes, taken = zeros(len(self._items)), self._firsts.tolist()
        for home, each in enumerate(bins):
            for item, count in each.pattern:
                homes[taken[item] : taken[item] + count] = home
                taken[item] += count
        kept = len(bins) - 1
        if not failures:  # Far from the bound, it is cheaper to save several at once.
            kept -= (cost - instance.bound) // (4 * int(instance.cost_spans.max()))
        modes = ints([instance.mode_of(each) for each in bins[: max(kept, _FEWEST_BINS - 1)]])
        follow(search := self._start(modes, failures), homes)
        yield _PIECE_WORK * len(homes)
        patience = (_FIRST_PATIENCE + _PATIENCE_BY_PIECE * len(homes)) * (1 + failures // 2)
        while patience > 0 and instance.cost == cost:
            patience -= _TURN_WORK
            if trade(search, _TURN_WORK):
                contents = [Counter[int]() for _ in modes]
                for item, home in zip(self._items.tolist(), search.homes.tolist(), strict=True):
                    contents[home][item] += 1
                pairs = zip(modes.tolist(), contents, strict=True)
                instance.offer([instance.bin_of(mode, amounts(own)) for mode, own in pairs])
                patience, search.work = 0, search.work + 4 * _PIECE_WORK * len(homes)
            yield search.work

    def steps(self) -> Iterator[int]:
        instance, failures = self._instance, 0
        while instance.bins is None or len(instance.bins) >= _FEWEST_BINS:
            cost = instance.cost
            yield from self._attempt(failures) if instance.bins else [_TURN_WORK]
            failures += instance.cost == cost and instance.bins is not None
