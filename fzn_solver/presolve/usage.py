"""Works out what a model's variables must say when a given bin is in use."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Hashable, Iterator
from functools import reduce
from typing import NamedTuple

from fzn_solver.model.problem import Ranges
from fzn_solver.presolve.findings import PackingGroup
from fzn_solver.presolve.implications import ELEMENTS, Fact, Facts, Implications
from fzn_solver.presolve.reading import contains, domain, is_fixed


class _Placements(NamedTuple):
    """What single constraints say when one item is in a given bin."""

    tests: dict[int, list[Fact]]  # By bin.
    lookups: list[tuple[list[int], int]]  # Arrays that the item indexes, and the least it finds.

    def facts(self, number: int) -> list[Fact]:
        return self.tests.get(number, []) + [
            (2 * array[number - 1], least)
            for array, least in self.lookups
            if 0 < number <= len(array)
        ]


def implied_by_loads(implications: Implications, group: PackingGroup) -> dict[int, Facts]:
    """By bin, what follows from its loads and from counts of the items in it."""
    tallies = _tallies(implications, group)
    lightest = [min(weight for weight in weights if weight) for weights in group.weights]
    # A bin in use has a load in each packing that weighs every item, and in at least one.
    weighs_all = [all(weights) for weights in group.weights]
    implied = {}
    for number in group.bins:
        loaded = [
            (2 * packing.loads[number - group.first], weight)
            for packing, weight in zip(group.packings, lightest, strict=True)
        ]
        sure = [fact for fact, is_sure in zip(loaded, weighs_all, strict=True) if is_sure]
        facts = implications.consequences(sure + tallies.get(number, []))
        if not sure:
            facts |= reduce(_common, (implications.consequences([fact]) for fact in loaded))
        implied[number] = facts
    return implied


def implied_by_items(implications: Implications, group: PackingGroup) -> dict[int, Facts]:
    """By bin, what follows whichever item enters it."""
    implied: dict[int, Facts] = {}
    hopeful = set(group.bins)
    for placements, number in _distinct_placements(implications, group):
        if number in hopeful:
            implications.work.spend(1 + len(placements.lookups))
            facts = implications.consequences(placements.facts(number))
            implied[number] = _common(implied[number], facts) if number in implied else facts
            if not implied[number]:
                hopeful.remove(number)
                if not hopeful:
                    break
    return {number: implied[number] for number in group.bins}


def _common(some: Facts, others: Facts) -> Facts:
    return {head: min(value, others[head]) for head, value in some.items() if head in others}


def _distinct_placements(
    implications: Implications, group: PackingGroup
) -> Iterator[tuple[_Placements, int]]:
    """Each item with each of its bins, unless an earlier item says just the same of that bin."""
    model = implications.model
    # For items that index the same arrays, the bins where those alone have not yet been tried.
    untried: dict[Hashable, list[int]] = {}
    for item in group.items:
        placements = _placements(implications, item)
        key = tuple((id(array), least) for array, least in placements.lookups)
        if key not in untried:
            implications.work.spend(len(group.bins))
            untried[key] = list(group.bins)
        tested = [number for number in placements.tests if contains(model, item, number)]
        for number in tested + _take(untried[key], domain(model, item), placements):
            yield placements, number


def _take(numbers: list[int], allowed: Ranges, placements: _Placements) -> list[int]:
    """Removes and returns those of the sorted numbers that are allowed and have no test."""
    taken = []
    for low, high in allowed:
        span = slice(bisect_left(numbers, low), bisect_right(numbers, high))
        taken += [number for number in numbers[span] if number not in placements.tests]
        numbers[span] = [number for number in numbers[span] if number in placements.tests]
    return taken


def _tallies(implications: Implications, group: PackingGroup) -> dict[int, list[Fact]]:
    """By bin, the counts that any item in it makes positive."""
    model = implications.model
    items = set(group.items)
    tallies = defaultdict(list)
    for position in dict.fromkeys(implications.constraints_on(group.items[0])):
        name, arguments = model.constraints[position]
        if name == "stow_global_cardinality" and items.issubset(arguments[0]):
            for number, count in zip(arguments[1], arguments[2], strict=False):
                tallies[number].append((2 * count, 1))
        elif name == "stow_count" and is_fixed(model, arguments[1]):  # noqa: SIM102
            if items.issubset(arguments[0]):
                tallies[model.lower[arguments[1]]].append((2 * arguments[2], 1))
    return tallies


def _placements(implications: Implications, item: int) -> _Placements:
    model = implications.model
    placements = _Placements(defaultdict(list), [])
    for position in implications.constraints_on(item):
        name, arguments = model.constraints[position]
        if name in ("int_eq_reif", "int_ne_reif", "int_ne_imp") and item in arguments[:2]:
            other, truth = arguments[arguments[0] == item], arguments[2]
            if is_fixed(model, other):
                fact = (2 * truth, 1) if name == "int_eq_reif" else (2 * truth + 1, 0)
                placements.tests[model.lower[other]].append(fact)
        elif name in ELEMENTS and arguments[0] == item:
            placements.lookups.append((arguments[1], model.lower[arguments[2]]))
    return placements
