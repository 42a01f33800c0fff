"""Beam searches of growing width, forwards and backwards, for equal bins in a line.

A search that drops nothing and finds nothing is a proof.
"""

from collections.abc import Generator, Iterator
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter
from heapq import heappop, heappush
from itertools import count
from random import Random

import numpy as np

from fzn_solver.native.types import Ints, ints, zeros
from fzn_solver.packer.instance import Instance
from fzn_solver.packer.layout import FAR, starts_of
from fzn_solver.packer.local.beam import Beam, expand
from fzn_solver.packer.node import Narrower, Scope, root_node
from fzn_solver.packer.problem import Bin, Problem

_CHUNK = 64
_LEVEL_WORK = 80_000
_MOST_WORDS = 1 << 24  # Of all the states of one search.


def suits_sequencing(problem: Problem) -> bool:
    if not problem.precedences or set(problem.least) | set(problem.most) != {1}:
        return False
    sorter: TopologicalSorter[int] = TopologicalSorter()
    for earlier, later, _ in problem.precedences:
        sorter.add(later, earlier)
    try:
        sorter.prepare()
    except CycleError:
        return False
    return len(problem.classes) == 1


class Sequencer:
    def __init__(self, instance: Instance, seed: int) -> None:
        self._instance, self._random = instance, Random(seed)
        self._narrower = Narrower(instance)
        problem = instance.problem
        self._is_monotone = bool(instance.is_droppable.all()) and not problem.links

    def _tasks(
        self, arcs: list[tuple[int, int, int]], sizes: np.ndarray
    ) -> tuple[list[int], np.ndarray]:
        """The items in a topological order, and by item the size of all that must come after."""
        afters: list[list[int]] = [[] for _ in sizes]
        waiting = [0] * len(sizes)
        for earlier, later, _ in arcs:
            afters[earlier].append(later)
            waiting[later] += 1
        ready = sorted((-sizes[item], item) for item, left in enumerate(waiting) if not left)
        order = []
        while ready:
            order.append(item := heappop(ready)[1])
            for later in afters[item]:
                waiting[later] -= 1
                if not waiting[later]:
                    heappush(ready, (-sizes[later], later))
        follows = np.eye(len(sizes), dtype=bool)
        for item in reversed(order):
            follows[item] |= follows[afters[item]].any(axis=0)
        return order, follows @ sizes

    def _beam(self, scope: Scope, is_backward: bool, width: int) -> tuple[Beam, int]:
        """Also returns the most value that one bin takes."""
        instance, volumes = self._instance, self._instance.volumes
        arcs = [
            (b, a, gap) if is_backward else (a, b, gap)
            for a, b, gap in instance.problem.precedences
        ]
        item_count, capacity = instance.layout.item_count, 0
        weights, sizes = zeros(item_count), np.ones(item_count)
        if len(volumes):
            rooms = np.maximum(volumes.ends(scope.low, scope.high)[1].max(axis=1), 1)
            main = int(np.argmax(volumes.weights.sum(axis=1) / rooms))
            weights, capacity = volumes.weights[main], int(rooms[main])
            sizes = (volumes.weights / rooms[:, None]).mean(axis=0)
        values, most = instance.witness or (weights, capacity)
        order, tails = self._tasks(arcs, sizes)
        # Large items and those that hold others up are best placed early.
        merits = sizes + values / max(most, 1) + self._random.uniform(0, 0.3) * sizes**2
        merits += self._random.uniform(0, 0.3) * tails / tails.max() * sizes.mean()
        tasks = np.argsort(order)
        befores: list[list[int]] = [[] for _ in order]
        for earlier, later, gap in arcs:
            befores[tasks[later]].append(2 * tasks[earlier] + (gap > 0))
        contents = instance.new_contents(scope.node.highest)
        words, quota = (item_count + 63) // 64, min(4 + width // 2, 500)
        beam = Beam(
            contents=contents,
            items=ints(order),
            first_before=starts_of([len(each) for each in befores]),
            befores=ints([link for each in befores for link in each]),
            weights=weights[order],
            capacity=capacity,
            values=values[order],
            merits=merits[order],
            is_maximal=self._is_monotone,
            step_limit=10_000 + 20 * width,
            quota=quota,
            words=words,
            children=zeros(_CHUNK * quota * (words + 2)),
            child_merits=np.zeros(_CHUNK * quota),
            state=zeros(words),
        )
        beam.candidates, beam.heads, beam.path = (zeros(item_count + 1) for _ in range(3))
        return beam, most

    def _search(self, scope: Scope, is_backward: bool, width: int) -> Generator[int, None, bool]:
        """Returns whether it has shown that the scope has no packing."""
        instance, version = self._instance, self._instance.version
        beam, most = self._beam(scope, is_backward, width)
        item_count, words = len(beam.items), beam.words
        bin_count = int(scope.node.most[item_count])
        states, levels = zeros(words).reshape(1, words), []
        everything = np.packbits(np.arange(64 * words) < item_count, bitorder="little").view("<i8")
        for level in range(bin_count):
            found, merits = [], []
            for start in range(0, len(states), _CHUNK):
                end = min(start + _CHUNK, len(states))
                expand(beam, states.ravel(), start, end, min((bin_count - level - 1) * most, FAR))
                found.append(beam.children[: beam.child_count * (words + 2)].copy())
                merits.append(beam.child_merits[: beam.child_count].copy())
                work, beam.work = beam.work + 200 * beam.child_count, 0
                yield work + _LEVEL_WORK
            children = np.concatenate(found).reshape(-1, words + 2)
            if not len(children) or instance.version != version:
                break
            keys = np.ascontiguousarray(children[:, 2:]).view(f"V{8 * words}").ravel()
            distinct = np.unique(keys, return_index=True)[1]
            beam.is_cut_short |= len(distinct) > width
            levels.append(
                children[
                    distinct[np.argsort(-np.concatenate(merits)[distinct], kind="stable")[:width]]
                ]
            )
            states = np.ascontiguousarray(levels[-1][:, 2:])
            full = np.flatnonzero((states == everything).all(axis=1))
            if len(full) and (instance.problem.classes[0].may_idle or level + 1 == bin_count):
                bins = self._trace(levels, beam.items, int(full[0]))
                instance.offer(bins if is_backward else bins[::-1])
                return False
        return not beam.is_cut_short and instance.version == version

    def _placed(self, state: Ints, item_count: int) -> np.ndarray:
        tasks = np.arange(item_count)
        return state[tasks >> 6] >> (tasks & 63) & 1 > 0

    def _trace(self, levels: list[Ints], items: Ints, number: int) -> list[Bin]:
        """The last bin comes first."""
        bins = []
        for level in reversed(range(len(levels))):
            number, mode, *state = levels[level][number].tolist()
            before = levels[level - 1][number, 2:] if level else 0
            members = np.sort(items[self._placed(ints(state) ^ before, len(items))]).tolist()
            bins.append(self._instance.bin_of(mode, tuple((item, 1) for item in members)))
        return bins

    def _scope(self, is_daring: bool) -> tuple[Scope | None, int]:
        """With the cutoff that it is for. Where there are limits, it picks a point."""
        instance = self._instance
        root, cutoff = root_node(instance), instance.cutoff
        if is_daring and instance.cost < FAR:
            cutoff = (instance.bound + cutoff) // 2 + 1
        return self._narrower.scope(root, cutoff, narrows_limits=True), cutoff

    def steps(self) -> Iterator[int]:
        instance, width = self._instance, 2
        is_daring = True
        for turn in count():
            scope, cutoff = self._scope(is_daring)
            cost = instance.cost
            if scope is None:
                instance.raise_bound(cutoff)
            else:
                if len(scope.node.lowest) > 1:
                    scope = self._point(scope, cutoff)
                if (yield from self._search(scope, turn % 2 == 1, width)) and len(
                    scope.node.lowest
                ) < 2:
                    instance.raise_bound(cutoff)
            yield _LEVEL_WORK
            if instance.cost == cost and turn % 2:
                is_daring = not is_daring and instance.bound + 2 < instance.cutoff
                widest = (
                    _MOST_WORDS
                    // (len(instance.problem.least) // 64 + 3)
                    // instance.problem.classes[0].count
                )
                width = width if is_daring else min(2 * width, widest)

    def _point(self, scope: Scope, cutoff: int) -> Scope:
        """Shares the cutoff among the limits at random."""
        node = scope.node
        shares = [self._random.random() + 1e-3 for _ in node.lowest]
        ends = zip(node.lowest, node.highest, shares, strict=True)
        highest = tuple(low + int((high - low) * share / sum(shares)) for low, high, share in ends)
        return self._narrower.scope(replace(node, highest=highest), cutoff) or scope
