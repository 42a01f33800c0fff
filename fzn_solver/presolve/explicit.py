"""Takes the packings that a model states with a global constraint, giving each its loads."""

from fzn_solver.model.problem import Constraint, Model
from fzn_solver.presolve.findings import FoundPacking
from fzn_solver.presolve.reading import MODEST, add_auxiliary, bin_range

_NAMES = frozenset({"stow_bin_packing", "stow_bin_packing_capa", "stow_bin_packing_load"})


def take_explicit_packings(model: Model) -> list[FoundPacking]:
    """Removes their constraints. Odd and faulty ones stay, for posting to handle or refuse."""
    packings, kept = [], []
    for constraint in model.constraints:
        packing = _as_packing(model, constraint) if constraint.name in _NAMES else None
        if packing is None:
            kept.append(constraint)
        else:
            packings.append(packing)
    model.constraints = kept
    return packings


def _as_packing(model: Model, constraint: Constraint) -> FoundPacking | None:
    sizes, items, weights, *offset = constraint.arguments
    total = sum(weights)
    if len(items) != len(weights) or not 0 < total < MODEST or min(weights) < 0:
        return None
    if offset:
        first = offset[0]
    elif numbers := bin_range(model, items):
        first, sizes = numbers[0], [sizes] * len(numbers)
    else:
        return None
    if not sizes or abs(first) >= MODEST:
        return None
    if constraint.name == "stow_bin_packing_load":
        for load in sizes:
            low, high = max(model.lower[load], 0), min(model.upper[load], total)
            if low <= high and load not in model.ranges:
                model.lower[load], model.upper[load] = low, high
        return FoundPacking(items, weights, first, sizes)
    if min(sizes) < 0:
        return None
    loads = [add_auxiliary(model, 0, min(size, total)) for size in sizes]
    return FoundPacking(items, weights, first, loads)
