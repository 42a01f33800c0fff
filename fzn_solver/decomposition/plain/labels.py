"""Numbers the bins of a packing in the ways that a model's own symmetry breaking may demand.

These are guesses: an engine decides which of them, if any, the model accepts.
"""

import bisect
from collections import defaultdict
from collections.abc import Hashable
from typing import Literal, NamedTuple

from fzn_solver.model.problem import Model
from fzn_solver.presolve.findings import PackingGroup
from fzn_solver.presolve.reading import contains, is_fixed


class Labelling(NamedTuple):
    """Items take their turns in `order`, and equal items take the earliest bins first."""

    order: tuple[int, ...]
    # Which bin gets the first number: that of the first item, the fullest, the emptiest, or
    # the one that is named 0.
    rule: Literal["first", "fullest", "emptiest", "named"]
    numbers: tuple[int, ...]


def labellings(model: Model, group: PackingGroup, capacities: dict[int, int]) -> list[Labelling]:
    """The likeliest first. `capacities` is by the number of each bin that may be used."""
    given = tuple(range(len(group.items)))
    heaviest = tuple(sorted(given, key=lambda index: -group.weights[0][index]))
    narrowest = tuple(sorted(given, key=lambda index: model.upper[group.items[index]]))
    rising, falling = tuple(capacities), tuple(reversed(capacities))
    roomiest = tuple(sorted(rising, key=lambda number: -capacities[number]))
    guesses = [
        *_chains(model, group, rising),
        Labelling(narrowest, "first", rising),
        Labelling(given, "named", rising),
        Labelling(given, "fullest", roomiest),
        Labelling(heaviest, "first", rising),
        Labelling(given, "fullest", rising),
        Labelling(given, "fullest", falling),
        Labelling(given, "emptiest", rising),
        Labelling(given, "first", rising),
        Labelling(given[::-1], "first", rising),
        Labelling(given, "first", falling),
    ]
    return list(dict.fromkeys(guesses))


def _chains(model: Model, group: PackingGroup, numbers: tuple[int, ...]) -> list[Labelling]:
    index_of = {item: index for index, item in enumerate(group.items)}
    chains: list[Labelling] = []
    for name, arguments in model.constraints:
        if name in ("stow_seq_precede_chain", "stow_value_precede_chain"):
            listed = [index_of[item] for item in arguments[-1] if item in index_of]
            values = arguments[0] if len(arguments) == 2 else numbers
            if listed and len(chains) < 2:
                order = tuple(dict.fromkeys([*listed, *index_of.values()]))
                usable = set(numbers)
                ranked = dict.fromkeys(value for value in (*values, *numbers) if value in usable)
                chains.append(Labelling(order, "first", tuple(ranked)))
    return chains


def spread(bins: list[int], bin_count: int) -> list[int]:
    """Moves items to bins of their own until that many are in use, as far as items allow."""
    bins, used = list(bins), set(bins)
    unused = [name for name in range(bin_count) if name not in used][
        : max(bin_count - len(used), 0)
    ]
    seen = set()
    for index, old in enumerate(bins):
        if old in seen and unused:
            bins[index] = unused.pop()
        seen.add(old)
    return bins


def label(
    model: Model, group: PackingGroup, bins: list[int], labelling: Labelling
) -> list[int] | None:
    """A bin number for each item, from bins named 0 and up. None if the domains forbid it."""
    labeller = _Labeller(model, group, bins, labelling)
    needed = max(bins) + 1 if labelling.rule == "named" else len(labeller.contents)
    if needed > len(labelling.numbers):
        return None
    if labelling.rule == "named":
        for name in set(bins):
            labeller.open(name, labelling.numbers[name])
    elif labelling.rule != "first":
        labeller.open_by_load(bins)
    values = [0] * len(bins)
    fixed_first = sorted(labelling.order, key=lambda index: not is_fixed(model, group.items[index]))
    for index in fixed_first:
        number = labeller.place(index)
        if number is None:
            return None
        values[index] = number
    return values


class _Labeller:
    """Treats a bin as places for kinds of items, and hands each item a place of its kind."""

    def __init__(
        self, model: Model, group: PackingGroup, bins: list[int], labelling: Labelling
    ) -> None:
        self.model = model
        self.group = group
        self.rule = labelling.rule
        in_conflict = {index for conflict in group.conflicts for index in conflict}
        self.kinds: list[Hashable] = [
            index if index in in_conflict else weights
            for index, weights in enumerate(zip(*group.weights, strict=True))
        ]
        self.contents: dict[int, list[Hashable]] = defaultdict(list)  # Of the unnumbered bins.
        self.holders: dict[Hashable, list[int]] = defaultdict(list)
        for kind, name in zip(self.kinds, bins, strict=True):
            self.contents[name].append(kind)
            self.holders[kind].append(name)
        self.free = list(reversed(labelling.numbers))
        # By kind, the (rank, number) of each empty place in a numbered bin, the earliest last.
        self.places: dict[Hashable, list[tuple[int, int]]] = defaultdict(list)
        self.ranks = {number: -rank for rank, number in enumerate(labelling.numbers)}
        if self.rule != "first":
            self.ranks = {number: -number for number in labelling.numbers}

    def open_by_load(self, bins: list[int]) -> None:
        loads: dict[int, int] = defaultdict(int)
        for name, weight in zip(bins, self.group.weights[0], strict=True):
            loads[name] += weight
        for name in sorted(loads, key=loads.__getitem__, reverse=self.rule == "fullest"):
            self.open(name, self.free.pop())

    def place(self, index: int) -> int | None:
        item, kind = self.group.items[index], self.kinds[index]
        number = self._take_place(item, kind)
        if number is not None:
            return number
        holders = self.holders[kind]
        while holders and holders[-1] not in self.contents:
            holders.pop()
        for at in range(len(self.free) - 1, -1, -1) if holders else ():
            if contains(self.model, item, self.free[at]):
                self.open(holders.pop(), self.free.pop(at))
                return self._take_place(item, kind)
        return None

    def _take_place(self, item: int, kind: Hashable) -> int | None:
        places = self.places[kind]
        for at in range(len(places) - 1, -1, -1):
            if contains(self.model, item, places[at][1]):
                return places.pop(at)[1]
        return None

    def open(self, name: int, number: int) -> None:
        for kind in self.contents.pop(name):
            bisect.insort(self.places[kind], (self.ranks[number], number))
