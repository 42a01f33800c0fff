"""Works out what a model's variables must say when a given bin is in use."""

from collections import defaultdict
from collections.abc import Iterator

from fzn_solver.presolve.findings import PackingGroup
from fzn_solver.presolve.implications import Fact, Facts, Implications
from fzn_solver.presolve.reading import contains, is_fixed

_MOST_PLACEMENTS = 300_000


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
            facts |= _common(implications.consequences([fact]) for fact in loaded)
        implied[number] = facts
    return implied


def implied_by_items(implications: Implications, group: PackingGroup) -> dict[int, Facts]:
    """By bin, what follows whichever item enters it."""
    if len(group.items) * len(group.bins) > _MOST_PLACEMENTS:
        return {}
    model = implications.model
    placed = [_placement_facts(implications, item) for item in group.items]
    return {
        number: _common(
            implications.consequences(facts.get(number, []))
            for item, facts in zip(group.items, placed, strict=True)
            if contains(model, item, number)
        )
        for number in group.bins
    }


def _common(cases: Iterator[Facts]) -> Facts:
    common = next(cases, {})
    while common and (facts := next(cases, None)) is not None:
        common = {head: min(value, facts[head]) for head, value in common.items() if head in facts}
    return common


def _tallies(implications: Implications, group: PackingGroup) -> dict[int, list[Fact]]:
    """By bin, the counts that any item in it makes positive."""
    model = implications.model
    items = set(group.items)
    tallies = defaultdict(list)
    for position in implications.occurrences[group.items[0]]:
        name, arguments = model.constraints[position]
        if name == "stow_global_cardinality" and items.issubset(arguments[0]):
            for number, count in zip(arguments[1], arguments[2], strict=False):
                tallies[number].append((2 * count, 1))
        elif name == "stow_count" and is_fixed(model, arguments[1]):  # noqa: SIM102
            if items.issubset(arguments[0]):
                tallies[model.lower[arguments[1]]].append((2 * arguments[2], 1))
    return tallies


def _placement_facts(implications: Implications, item: int) -> dict[int, list[Fact]]:
    """By bin, what single constraints say when the item is there."""
    model = implications.model
    facts = defaultdict(list)
    for position in implications.occurrences[item]:
        name, arguments = model.constraints[position]
        if name in ("int_eq_reif", "int_ne_reif", "int_ne_imp") and item in arguments[:2]:
            other, truth = arguments[arguments[0] == item], arguments[2]
            if is_fixed(model, other):
                fact = (2 * truth, 1) if name == "int_eq_reif" else (2 * truth + 1, 0)
                facts[model.lower[other]].append(fact)
        elif name in ("array_var_int_element", "array_var_bool_element") and arguments[0] == item:
            for number, element in enumerate(arguments[1], 1):
                facts[number].append((2 * element, model.lower[arguments[2]]))
    return facts
