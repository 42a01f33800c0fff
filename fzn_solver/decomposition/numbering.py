"""Gives the bins of a packing numbers, in the ways that a model's symmetry breaking may demand.

These are guesses: an engine decides which of them, if any, the model accepts.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from fzn_solver.decomposition.reading.description import Description
from fzn_solver.decomposition.reading.placements import Placements
from fzn_solver.model.problem import Model
from fzn_solver.native.types import Ints, ints
from fzn_solver.packer.problem import Amounts, Bin, amounts

_CHAINS = ("stow_seq_precede_chain", "stow_value_precede_chain")


class Guess(NamedTuple):
    key: Callable[[Bin], Any]  # Bins take their places in this order,
    is_reversed: bool  # or the opposite,
    idles_first: bool


class Numbering:
    def __init__(
        self, model: Model, placements: Placements, copies: list[Amounts], description: Description
    ) -> None:
        self._placements, self._copies, self._description = placements, copies, description
        problem, items = description.problem, range(len(placements.least))
        rules = (rule for each in problem.classes for mode in each.modes for rule in mode.rules)
        weights = max([{}, *(dict(rule.measure.weights) for rule in rules)], key=len)
        item_of = {variable: item for item, variable in enumerate(placements.variables)}
        chains = [
            [item_of[x] for x in arguments[-1] if x in item_of]
            for name, arguments in model.constraints
            if name in _CHAINS
        ]
        heaviest_first = sorted(items, key=lambda item: -weights.get(item, 0))
        orders: list[Sequence[int]] = [*chains[:2], items, heaviest_first, items[::-1]]

        def load(each: Bin) -> int:
            return -sum(weights.get(item, 0) * count for item, count in each.pattern)

        keys: list[Callable[[Bin], Any]] = [lambda each: 0, *map(_by_first_item, orders), load]
        keys += [
            lambda each: (-each.mode, load(each)),
            lambda each: -sum(dict(each.pattern).values()),
        ]
        self.guesses = [
            Guess(key, is_reversed, idles_first)
            for (is_reversed, idles_first), key in product(
                ((False, False), (True, True), (True, False)), keys
            )
        ]

    def values(self, bins: Sequence[Bin], guess: Guess) -> tuple[Ints, Ints] | None:
        """The placement variables and their values. None if some bin finds no place."""
        patterns: dict[int, Amounts] = {}
        for number, places in enumerate(self._description.places):
            own = sorted((each for each in bins if each.bin_class == number), key=guess.key)
            own = [each for each in own if each.pattern or self._description.problem.precedences]
            if guess.is_reversed:
                own.reverse()
            if self._description.is_coarse:
                if (chosen := self._matched(own, places)) is None:
                    return None
            else:
                chosen = places[len(places) - len(own) :] if guess.idles_first else places
            patterns |= {place: each.pattern for place, each in zip(chosen, own, strict=False)}
        pairs = list(self._facts(patterns))
        return ints([pair[0] for pair in pairs]), ints([pair[1] for pair in pairs])

    def patterns_of(self, solution: Ints) -> list[tuple[int, Amounts]]:
        """By bin of a solution of the model: its class and its pattern."""
        placements, values = self._placements, solution.tolist()
        held: list[dict[int, int]] = [{} for _ in placements.numbers]
        for own, cells in zip(held, placements.cells, strict=False):
            own.update((item, values[cell]) for item, cell in cells.items())
        for item, variable in enumerate(placements.variables):
            held[values[variable] - placements.numbers.start][item] = 1
        classes = self._description.places
        numbers = sorted((place, number) for number, own in enumerate(classes) for place in own)
        return [(number, amounts(held[place])) for place, number in numbers]

    def places_of(self, variables: Ints, values: Ints) -> Ints:
        """For each of a proposal's values, a name for the bin that it speaks of."""
        places = {x: at for at, cells in enumerate(self._placements.cells) for x in cells.values()}
        return ints([places[x] for x in variables.tolist()]) if places else values

    def _facts(self, patterns: dict[int, Amounts]) -> Iterator[tuple[int, int]]:
        placements = self._placements
        for place, cells in enumerate(placements.cells):
            counts = dict(patterns.get(place, ()))
            yield from ((cell, counts.get(item, 0)) for item, cell in cells.items())
        if placements.variables:
            places = {item: place for place, pattern in patterns.items() for item, _ in pattern}
            for chain in self._description.chains:
                places |= zip(chain, sorted(places[item] for item in chain), strict=True)
            for item, place in places.items():
                yield placements.variables[item], placements.numbers[place]

    @cached_property
    def _most(self) -> np.ndarray:
        """By item and place, the most copies."""
        most = np.zeros((len(self._placements.least), len(self._copies)), np.int32)
        for place, copies in enumerate(self._copies):
            items, counts = ints(copies).reshape(-1, 2).T
            most[items, place] = counts
        return most

    def _matched(self, bins: list[Bin], places: list[int]) -> list[int] | None:
        """A place for each bin that all its items may enter, by augmenting paths."""
        most = self._most[:, places]
        fits = [np.ones(len(places), bool) for _ in bins]
        for own, each in zip(fits, bins, strict=True):
            for item, count in each.pattern:
                own &= most[item] >= count
        holders: dict[int, int] = {}
        is_free = np.ones(len(places), bool)
        for newcomer in range(len(bins)):
            came_from: dict[int, int | None] = {}
            queue: list[int | None] = [None]
            is_unseen = np.ones(len(places), bool)
            for before in queue:
                own = fits[newcomer if before is None else holders[before]]
                if (own & is_free).any():
                    place: int | None = int(np.argmax(own & is_free))
                    break
                reached = np.flatnonzero(own & is_unseen).tolist()
                is_unseen &= ~own
                came_from |= dict.fromkeys(reached, before)
                queue += reached
            else:
                return None
            assert place is not None
            came_from[place], is_free[place] = before, False
            while place is not None:
                before = came_from[place]
                holders[place], place = newcomer if before is None else holders[before], before
        return [places[place] for place in sorted(holders, key=holders.__getitem__)]


def _by_first_item(order: Sequence[int]) -> Callable[[Bin], Any]:
    ranks = {item: rank for rank, item in enumerate(order)}
    last = [(len(ranks), 0)]
    return lambda each: sorted((ranks.get(i, len(ranks)), -n) for i, n in each.pattern) + last
