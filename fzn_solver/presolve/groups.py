"""Gathers the packings that share items and bins, and finds items that cannot share a bin."""

from collections import Counter

from fzn_solver.model.problem import Model
from fzn_solver.presolve.findings import FoundPacking, PackingGroup
from fzn_solver.presolve.reading import as_linear, is_fixed, total_by_value

_PAIRWISE = frozenset({"int_ne", "int_lt", "int_lin_ne", "int_lin_le"})
_MOST_DIMENSIONS = 16


def related_packings(packings: list[FoundPacking]) -> list[list[FoundPacking]]:
    """Each list holds packings with the same bins and mostly the same items."""
    related: list[list[FoundPacking]] = []
    leader_of: dict[tuple[int, int, int], int] = {}  # By item, first bin and number of bins.
    for packing in sorted(packings, key=lambda packing: -len(packing.items)):
        keys = [(item, packing.first, len(packing.loads)) for item in packing.items]
        leaders = Counter(leader_of[key] for key in keys if key in leader_of)
        leader = max(sorted(leaders), key=leaders.__getitem__, default=None)
        if (
            leader is None
            or 2 * leaders[leader] < len(related[leader][0].items)
            or len(related[leader]) == _MOST_DIMENSIONS
        ):
            leader = len(related)
            related.append([])
        related[leader].append(packing)
        for key in keys:
            leader_of.setdefault(key, leader)
    return related


def make_group(model: Model, packings: list[FoundPacking]) -> PackingGroup:
    merged: list[dict[int, int]] = [{} for _ in packings]
    for packing, weights in zip(packings, merged, strict=True):
        for item, weight in zip(packing.items, packing.weights, strict=True):
            if weight:
                weights[item] = weights.get(item, 0) + weight
    items = list({item: None for weights in merged for item in weights})
    first, size = packings[0].first, len(packings[0].loads)
    entrants = total_by_value(model, ((item, 1) for item in items), first, size)
    return PackingGroup(
        packings,
        items,
        [[weights.get(item, 0) for item in items] for weights in merged],
        [first + position for position in range(size) if entrants[position]],
    )


def find_conflicts(
    model: Model, occurrences: list[list[int]], group: PackingGroup
) -> list[list[int]]:
    """Lists of indices of items that must take different bins, though two of them would fit one."""
    items = group.items
    index_of = {item: index for index, item in enumerate(items)}
    fixed = {model.lower[item]: index_of[item] for item in items if is_fixed(model, item)}
    conflicts = [list(fixed.values())]
    for position in sorted({position for item in items for position in occurrences[item]}):
        constraint = model.constraints[position]
        if constraint.name == "stow_all_different":
            apart = constraint.arguments[0]
        elif constraint.name in _PAIRWISE and (linear := as_linear(model, constraint)):
            forbids_equal = linear.bound == 0 if linear.relation == "ne" else linear.bound < 0
            is_difference = len(linear.terms) == 2 and sum(linear.terms.values()) == 0
            apart = list(linear.terms) if forbids_equal and is_difference else []
        else:
            continue
        conflicts.append(sorted({index_of[item] for item in apart if item in index_of}))
    capacities = [max(model.upper[load] for load in each.loads) for each in group.packings]
    return [
        members
        for members in conflicts
        if len(members) > 1
        and all(
            sum(sorted(weights[index] for index in members)[:2]) <= capacity
            for weights, capacity in zip(group.weights, capacities, strict=True)
        )
    ]
