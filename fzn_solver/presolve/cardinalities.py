"""Links a packing to a constraint that counts its items in each bin."""

from fzn_solver.model.problem import Model
from fzn_solver.presolve.findings import FoundPacking
from fzn_solver.presolve.reading import MODEST, add_auxiliary

# Each run of the link reads every pair of an item and a bin.
_MOST_PAIRS = 1 << 14

Items = tuple[int, ...]


def link_cardinalities(model: Model, packings: list[FoundPacking]) -> int:
    """Adds a `stow_packing_cardinality` for each packing with counted items. Returns how many."""
    known = _count_variables(model, packings)
    links = 0
    for packing in packings:
        items, weights, loads = packing.items, packing.weights, packing.loads
        by_bin = known.get(tuple(sorted(items)))
        if by_bin is None or _has_unit_weights(packing):
            continue
        if len(items) * len(loads) > _MOST_PAIRS or len(items) * sum(weights) >= MODEST:
            continue
        counts = [
            by_bin[number] if number in by_bin else add_auxiliary(model, 0, len(items))
            for number in range(packing.first, packing.first + len(loads))
        ]
        model.add_constraint(
            "stow_packing_cardinality", loads, counts, items, weights, packing.first
        )
        links += 1
    return links


def _has_unit_weights(packing: FoundPacking) -> bool:
    return set(packing.weights) == {1}


def _count_variables(model: Model, packings: list[FoundPacking]) -> dict[Items, dict[int, int]]:
    """For each sorted list of variables, the variable that counts each value among them."""
    known: dict[Items, dict[int, int]] = {}
    for packing in filter(_has_unit_weights, packings):
        by_value = known.setdefault(tuple(sorted(packing.items)), {})
        by_value.update(enumerate(packing.loads, packing.first))
    for name, arguments in model.constraints:
        if name == "stow_global_cardinality":
            variables, values, counts = arguments
            known.setdefault(tuple(sorted(variables)), {}).update(zip(values, counts, strict=False))
    return known
