"""Branch-and-price below one node: the lowest bound first, with plunges."""

import heapq
from collections.abc import Generator, Iterator
from dataclasses import replace
from itertools import count

import numpy as np

from fzn_solver.native.types import Ints
from fzn_solver.packer.layout import FAR
from fzn_solver.packer.node import Node
from fzn_solver.packer.patterns.branching import Brancher
from fzn_solver.packer.patterns.cuts import violated_cuts
from fzn_solver.packer.patterns.diving import offer_if_whole
from fzn_solver.packer.patterns.master import Master
from fzn_solver.packer.patterns.relaxed import Relaxed
from fzn_solver.packer.patterns.trials import Trials

_NODE_WORK = 400_000
_CUT_WORK = 1_500_000
_MOST_CUTS = 150
_CUTS_IN_A_ROUND = 30
_LONGEST_CUT_PATTERNS = 12  # Pricing must search where the tables cannot see the cuts.
_MOST_OPEN = 200_000
_ROOT_ROUNDS = 12
_SPLITS_OF_A_KIND = 8


class Tree:
    def __init__(self, master: Master, root: Node, is_main: bool = False) -> None:
        """The main tree covers the whole problem, and is the one that makes cuts."""
        self.placement_bounds: Ints | None = None  # By mode and item.
        self.master = master
        self.nodes = 0
        self._rounds = 0  # Of cuts, at the node in hand.
        self._instance = master.instance
        self._brancher = Brancher(master.instance)
        self._trials = Trials(master, self._brancher)
        self._is_main = is_main
        self._open: list[tuple[int, float, int, Node]] = []
        self._order = count()
        self._next: Node | None = root
        self._last_split: Node | None = None
        self._working = FAR  # The bound of the node in hand.
        self._abandoned = FAR  # The least bound of the nodes that could not be split.

    @property
    def is_over(self) -> bool:
        return self.bound >= min(self._instance.cutoff, self._abandoned)

    @property
    def bound(self) -> int:
        waiting = self._open[0][0] if self._open else FAR
        return min(waiting, self._next.bound if self._next else FAR, self._working, self._abandoned)

    @property
    def best_node(self) -> Node | None:
        if self._next and (not self._open or self._next.bound <= self._open[0][0]):
            return self._next
        return self._open[0][3] if self._open else None

    @property
    def promising_node(self) -> Node | None:
        """Many open nodes turn out to be empty, so one that has been solved is a better guess."""
        last = self._last_split
        return last if last and last.bound < self._instance.cutoff else self.best_node

    def _push(self, node: Node, value: float) -> None:
        if len(self._open) == _MOST_OPEN:
            self._abandoned = min(self._abandoned, node.bound)
        else:
            heapq.heappush(self._open, (node.bound, value, -next(self._order), node))

    def step(self) -> Iterator[int]:
        """Works on one node."""
        node, self._next = self._next or heapq.heappop(self._open)[3], None
        self._working, rounds = node.bound, self._rounds
        self.nodes += 1
        if scope := self.master.narrower.scope(node, self._instance.cutoff, narrows_limits=True):
            self._working = scope.node.bound
            if relaxed := (yield from self._relax(scope.node)):
                yield from self._expand(relaxed)
        self._working = FAR
        self._rounds *= self._rounds > rounds
        yield _NODE_WORK

    def _relax(self, node: Node) -> Generator[int, None, Relaxed | None]:
        steps = self.master.relax(node, seeds=self._instance.bins or () if self.nodes == 1 else ())
        while True:
            try:
                work = next(steps)
            except StopIteration as end:
                return end.value
            self._working = max(self._working, self.master.bound)
            yield work

    def _expand(self, relaxed: Relaxed) -> Iterator[int]:
        is_whole, node = offer_if_whole(self.master, relaxed), relaxed.node
        if node.bound >= self._instance.cutoff:
            return
        if self._is_main and relaxed.is_stalled and self.master.price_harder():
            self._next, self.nodes = node, self.nodes - 1  # A dive may come in between.
            return
        if self._is_main and self.nodes == 1:
            self._instance.witness = (
                self.master.witness() if self._instance.problem.precedences else None
            )
            # The root is narrowed to the packings below the cutoff, and says nothing of others.
            self.placement_bounds = self.master.placement_bounds(relaxed).clip(
                max=self._instance.cutoff
            )
        if node.lowest != node.highest:
            self._split_limit(node)
            return
        if not is_whole and self._is_main and self._add_cuts(relaxed):
            self._next, self._rounds = node, self._rounds + 1
            yield _CUT_WORK
            return
        splits = (
            []
            if is_whole
            else self._brancher.splits(relaxed, self.master.presences, _SPLITS_OF_A_KIND)
        )
        if not splits:
            self._abandoned = min(self._abandoned, node.bound)
            return
        node = self._last_split = self._with_bans(relaxed)
        split, rises = splits[0], np.zeros(2)
        # Where only a bin is left to gain, the program's value hardly moves.
        is_flat = self._instance.cutoff <= node.bound + 1 and not self._instance.has_costs
        if self._is_main and len(splits) > 1 and not is_flat:
            split, rises = yield from self._trials.best(node, relaxed.value, splits)
        children, first = self._brancher.children(node, split), int(split.value % 1 > 0.3)
        for side in (1 - first, first):
            if children[side].bound < self._instance.cutoff:
                if self._next:
                    self._push(self._next, relaxed.value + rises[1 - side])
                self._next = children[side]
        # A plunge goes on while its bound is in the better part of the gap.
        if self._next and self._open:
            best = self._open[0][0]
            if 3 * (self._next.bound - best) > self._instance.cutoff - best:
                self._push(self._next, relaxed.value + rises[first])
                self._next = None

    def _split_limit(self, node: Node) -> None:
        spans = [high - low for low, high in zip(node.lowest, node.highest, strict=True)]
        number = spans.index(max(spans))
        lowest, highest = list(node.lowest), list(node.highest)
        highest[number] = lowest[number] + (spans[number] - 1) // 3
        lowest[number] = highest[number] + 1
        rise = (lowest[number] - node.lowest[number]) * self._instance.problem.limits[number].weight
        floor = sum(
            limit.weight * low
            for limit, low in zip(self._instance.problem.limits, node.lowest, strict=True)
        )
        # The bins' own cost is bounded at the highest limits, and so for both parts.
        own = self.master.generation.centre_bound
        bound = max(node.bound, floor + rise + node.spent + int(np.floor(own - 1)))
        self._push(replace(node, lowest=tuple(lowest), bound=bound), bound)
        self._push(replace(node, highest=tuple(highest)), node.bound)

    def _add_cuts(self, relaxed: Relaxed) -> bool:
        master = self.master
        length = relaxed.amounts @ relaxed.counts.sum(axis=1) / max(relaxed.amounts.sum(), 1)
        if length > _LONGEST_CUT_PATTERNS or self._rounds >= (
            1 if relaxed.node.depth else _ROOT_ROUNDS
        ):
            return False
        kept = [cut for cut in master.cuts if master.rows.is_binding(cut)]
        room = min(_CUTS_IN_A_ROUND, _MOST_CUTS - len(kept))
        fresh = [
            cut
            for cut in violated_cuts(relaxed, len(self._instance.modes), room)
            if cut not in kept
        ]
        master.cuts = kept + fresh
        return bool(fresh)

    def _with_bans(self, relaxed: Relaxed) -> Node:
        node = relaxed.node
        if len(self._instance.modes) == 1 or self._instance.cutoff == FAR:
            return node
        bans = self.master.placement_bounds(relaxed) >= self._instance.cutoff
        return replace(node, bans=bans)
