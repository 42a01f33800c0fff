"""The general packer's linear program alone, whose size does not grow with the demands."""

from collections.abc import Generator
from dataclasses import replace
from heapq import heappop, heappush
from itertools import count

import numpy as np

from fzn_solver.jobs.description import Description
from fzn_solver.jobs.job import FAR
from fzn_solver.jobs.record import Record
from fzn_solver.packer.instance import Instance
from fzn_solver.packer.node import Node, root_node
from fzn_solver.packer.patterns.master import Master
from fzn_solver.packer.patterns.relaxed import TOLERANCE, Relaxed
from fzn_solver.packer.plain.bulk.batches import Batch


class Program:
    """It splits only on how many bins of a type are bought."""

    def __init__(self, record: Record) -> None:
        self._record = record
        self._description = Description(record.job, record.bound, record.score)
        self._instance = Instance(self._description.problem)
        self._master = Master(self._instance)
        self._order = count()
        self._open = [(record.bound, 1, root_node(self._instance))]
        self._unsplit = FAR  # The least bound of the nodes that are done with.

    @property
    def is_over(self) -> bool:
        return not self._open or self._open[0][0] >= self._record.score

    def _raise_bound(self, working: int = FAR) -> None:
        self._record.raise_bound(
            min(working, self._unsplit, self._open[0][0] if self._open else FAR)
        )

    def _children(self, relaxed: Relaxed) -> list[Node]:
        node, instance = relaxed.node, self._instance
        used = np.bincount(instance.layout.classes[relaxed.modes], relaxed.amounts)
        misses = np.abs(used - used.round())
        if misses.max(initial=0) <= 10 * TOLERANCE:
            return []
        chosen = int(np.argmin(np.where(misses > 10 * TOLERANCE, used, np.inf)))
        row, least, most = instance.layout.item_count + chosen, node.least.copy(), node.most.copy()
        most[row], least[row] = int(used[chosen]), int(used[chosen]) + 1
        return [replace(node, most=most), replace(node, least=least)]

    def step(self) -> Generator[int, None, tuple[list[Batch], bool]]:
        """Solves a node. Returns the whole bins of its solution, and whether it was split."""
        bound, _, node = heappop(self._open)
        master, self._instance.ceiling = self._master, self._record.score
        steps = master.relax(node)
        while True:
            try:
                work = next(steps)
            except StopIteration as end:
                relaxed: Relaxed | None = end.value
                break
            self._raise_bound(max(bound, master.bound))
            yield work
        whole, children = [], []
        if relaxed is not None:
            bound = max(bound, relaxed.node.bound)
            bins = zip(master.bins_of(relaxed), relaxed.amounts.tolist(), strict=False)
            whole = [self._description.batch_of(each, int(amount)) for each, amount in bins]
            children = [] if relaxed.is_short else self._children(relaxed)
            if not children:
                self._unsplit = min(self._unsplit, bound)
        for child in children:
            heappush(self._open, (bound, -next(self._order), child))
        self._raise_bound()
        yield 0
        return whole, bool(children)
