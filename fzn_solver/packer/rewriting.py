"""Small steps that rewrite all the modes of a problem."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache

from fzn_solver.packer.problem import (
    Amounts,
    Measure,
    Mode,
    Problem,
    amounts,
    charges_of,
)


def measures_of(mode: Mode) -> Iterator[Measure]:
    yield from charges_of(mode)
    yield from (rule.measure for rule in mode.rules)
    yield from (curve.measure for curve in mode.curves)


def with_modes(problem: Problem, change: Callable[[Mode], Mode]) -> Problem:
    classes = [each._replace(modes=tuple(map(change, each.modes))) for each in problem.classes]
    return replace(problem, classes=tuple(classes))


def without_item_charges(problem: Problem, shifts: list[dict[int, int]]) -> Problem:
    """Pays each charge up front for items of a fixed demand, and takes it off each mode's."""

    @cache
    def shifted(weights: Amounts, copies: Amounts, number: int) -> Amounts:
        own = dict(weights)
        return amounts({item: own.get(item, 0) - shifts[number].get(item, 0) for item, _ in copies})

    def change(mode: Mode) -> Mode:
        cost, *links = (
            each._replace(weights=shifted(each.weights, mode.copies, number))
            for number, each in enumerate(charges_of(mode))
        )
        return mode._replace(cost=cost, links=tuple(links))

    paid = [sum(problem.least[item] * price for item, price in each.items()) for each in shifts]
    links = tuple(room - amount for room, amount in zip(problem.links, paid[1:], strict=True))
    return replace(with_modes(problem, change), constant=problem.constant + paid[0], links=links)
