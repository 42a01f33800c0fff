"""Shares the pattern program between the tree, which proves, and the dives, which find."""

from collections.abc import Iterator
from dataclasses import replace
from random import Random

from fzn_solver.packer.instance import Instance
from fzn_solver.packer.layout import FAR
from fzn_solver.packer.node import Node, with_bins
from fzn_solver.packer.patterns.diving import dive
from fzn_solver.packer.patterns.master import Master
from fzn_solver.packer.patterns.tree import Tree
from fzn_solver.packer.turns import up_to

_FIRST_ALLOWANCE = 500_000_000
_NEIGHBOURHOOD_NODES = 30


class ExactSearch:
    def __init__(self, instance: Instance, root: Node, suggestion: Node | None, seed: int) -> None:
        """The suggestion is a part of the root that looks best without the program."""
        self._instance, self._root, self._suggestion = instance, root, suggestion
        self._random = Random(seed)
        self.master = Master(instance)
        self.tree = Tree(self.master, root, is_main=True)
        self._freed = 0.3  # The share of the bins that a neighbourhood opens again.

    def steps(self) -> Iterator[int]:
        instance, tree, master = self._instance, self.tree, self.master
        proving = finding = dives = fruitful = 0
        while not tree.is_over:
            for work in tree.step():
                instance.raise_bound(tree.bound)
                proving += work
                yield work
            instance.raise_bound(tree.bound)
            if instance.problem.has_crowded_line and (node := tree.best_node) and node.depth:
                break  # Branching would only find packings that are out of order.
            # The longer dives go without a gain, the likelier it is that only the proof is left.
            share = max(1 / (1 + (dives - fruitful) / 3), 0.2)
            node = None if tree.is_over else tree.promising_node
            if node and node.lowest == node.highest and finding <= share * proving:
                if instance.problem.has_crowded_line:
                    continue
                cost, node = instance.cost, replace(node, bound=max(node.bound, instance.bound))
                with master.excursion():
                    for work in up_to(max(proving, _FIRST_ALLOWANCE), self._dive(node, dives)):
                        finding += work
                        yield work
                dives += 1
                fruitful = dives if instance.cost < cost else fruitful
        instance.raise_bound(tree.bound)
        yield 0

    def _dive(self, node: Node, turn: int) -> Iterator[int]:
        suggestion = self._suggestion
        if turn in (1, 4) and suggestion and suggestion.bound == self._instance.bound:
            return dive(self.master, suggestion, suggestion.bound + 1, turn // 2)
        if turn % 3 == 2 and self._instance.bins:
            return self._reopen(node)
        random = self._random if turn > 2 else None
        return dive(self.master, node, node.bound + 1 if turn % 6 == 3 else FAR, turn % 3, random)

    def _reopen(self, node: Node) -> Iterator[int]:
        """Keeps the best packing's bins that the prices like, and branches on the rest."""
        instance, master = self._instance, self.master
        priced = []
        for each in instance.bins or ():
            mode = instance.mode_of(each)
            if (cost := instance.modes[mode].cost_of(each.pattern, node.highest)) is not None:
                loss = cost - master.worth(each)
                priced.append((loss, (mode, each.pattern, cost, 1)))
        usual = sum(abs(loss) for loss, _ in priced) / max(len(priced), 1) + 1e-9
        priced.sort(key=lambda pair: pair[0] + 3 * usual * self._random.random())
        kept = [
            entry
            for _, entry in priced[: min(int(len(priced) * (1 - self._freed)), len(priced) - 2)]
        ]
        root = replace(self._root, bound=node.bound, lowest=node.lowest, highest=node.highest)
        tree = Tree(master, with_bins(instance, root, kept))
        while not tree.is_over and tree.nodes < _NEIGHBOURHOOD_NODES:
            yield from tree.step()
        self._freed = min(max(self._freed * (1.2 if tree.is_over else 0.85), 0.05), 0.9)
