"""Merges variables that a constraint makes equal. Variables keep their numbers."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from fzn_solver.model.problem import Constraint, Model, Ranges
from fzn_solver.model.ranges import intersection
from fzn_solver.model.signatures import SIGNATURES

_EQUALITIES = frozenset({"bool2int", "int_eq", "bool_eq"})
_LONG_LIST = 8  # Constraints often share a list this long, and so should their rewritten forms.


def variable_positions(shape: str) -> tuple[tuple[int, ...], tuple[int, ...]]:
    """Which arguments of a signature are variables, and which are lists of them."""
    return (
        tuple(position for position, kind in enumerate(shape) if kind in "vb"),
        tuple(position for position, kind in enumerate(shape) if kind in "VB"),
    )


POSITIONS = {name: variable_positions(shape) for name, shape in SIGNATURES.items()}


def merge_aliases(model: Model) -> tuple[Model, list[int]]:
    """A copy of the model, and for each variable the one that now has its value."""
    merged = replace(
        model,
        lower=list(model.lower),
        upper=list(model.upper),
        ranges=dict(model.ranges),
        auxiliary=set(model.auxiliary),
        constants=dict(model.constants),
        constraints=[],
    )
    source = list(range(len(model.lower)))
    keep = merged.constraints.append
    for constraint in model.constraints:
        name, arguments = constraint
        if name in _EQUALITIES:
            if _unite(merged, source, *arguments):
                continue
        elif name == "int_lin_eq" and _is_difference(*arguments):
            if _unite(merged, source, *arguments[1]):
                continue
        elif name == "int_eq_reif" and _is_test_for_one(merged, arguments):  # noqa: SIM102
            if _unite(merged, source, arguments[0], arguments[2]):
                continue
        keep(constraint)
    if len(merged.constraints) < len(model.constraints):
        for variable, parent in enumerate(source):
            source[variable] = source[parent]  # A parent has the lower number, so it is final.
        _rename_constraints(merged.constraints, source)
        _rename_search(merged, source)
    return merged, source


def _is_difference(coefficients: list[int], _: list[int], total: int) -> bool:
    return total == 0 and len(coefficients) == 2 and coefficients[0] == -coefficients[1] != 0


def _is_test_for_one(model: Model, arguments: tuple[int, ...]) -> bool:
    """Of a 0/1 variable. The bounds of one that was dropped say nothing, and fail this test."""
    lower, upper, (variable, value, _) = model.lower, model.upper, arguments
    return upper[variable] == 1 and lower[variable] == 0 and model.constants.get(1) == value


def _unite(model: Model, parents: list[int], kept: int, dropped: int) -> bool:
    """False if the domains are disjoint: the constraint then stays, for the engine to fail."""
    while parents[kept] != kept:
        parents[kept] = parents[parents[kept]]
        kept = parents[kept]
    while parents[dropped] != dropped:
        parents[dropped] = parents[parents[dropped]]
        dropped = parents[dropped]
    if kept >= dropped:
        if kept == dropped:
            return True
        kept, dropped = dropped, kept
    lower, upper, ranges = model.lower, model.upper, model.ranges
    low = lower[kept] if lower[kept] > lower[dropped] else lower[dropped]
    high = upper[kept] if upper[kept] < upper[dropped] else upper[dropped]
    if low > high:
        return False
    holed = [variable for variable in (kept, dropped) if variable in ranges] if ranges else ()
    if len(holed) == 1 and (low, high) == (ranges[holed[0]][0][0], ranges[holed[0]][-1][1]):
        ranges[kept] = ranges.pop(holed[0])  # Many aliases of one domain must not each copy it.
    elif holed:
        common: Ranges = ((low, high),)
        for variable in (kept, dropped):
            common = intersection(common, ranges.get(variable, common))
        if not common:
            return False
        low, high = common[0][0], common[-1][1]
        ranges.pop(kept, None)
        ranges.pop(dropped, None)
        if len(common) > 1:
            ranges[kept] = common
    lower[kept], upper[kept] = low, high
    lower[dropped] = upper[dropped] = low if low > 0 else high if high < 0 else 0
    parents[dropped] = kept
    if dropped not in model.auxiliary:
        model.auxiliary.discard(kept)
    return True


def _rename_constraints(constraints: list[Constraint], source: Sequence[int]) -> None:
    dropped = {variable for variable, kept in enumerate(source) if kept != variable}
    avoids = dropped.isdisjoint
    # The original constraints keep these lists alive, so no identity is reused.
    long_lists: dict[int, list[int]] = {}
    make: Any = tuple.__new__  # Several times faster than calling `Constraint`.
    for index, (name, arguments) in enumerate(constraints):
        scalars, lists = POSITIONS[name]
        renamed = None
        for position in scalars:
            if arguments[position] in dropped:
                renamed = renamed or list(arguments)
                renamed[position] = source[arguments[position]]
        for position in lists:
            variables = arguments[position]
            if len(variables) >= _LONG_LIST:
                if id(variables) not in long_lists:
                    long_lists[id(variables)] = [source[variable] for variable in variables]
                renamed = renamed or list(arguments)
                renamed[position] = long_lists[id(variables)]
            elif not avoids(variables):
                renamed = renamed or list(arguments)
                renamed[position] = [source[variable] for variable in variables]
        if renamed:
            constraints[index] = make(Constraint, (name, tuple(renamed)))


def _rename_search(model: Model, source: Sequence[int]) -> None:
    def renamed(holder: Any) -> Any:
        return holder._replace(variables=[source[variable] for variable in holder.variables])

    model.phases = [renamed(phase) for phase in model.phases]
    model.outputs = [renamed(output) for output in model.outputs]
    model.warm_start = [(source[variable], value) for variable, value in model.warm_start]
    if model.relaxation is not None:
        model.relaxation = renamed(model.relaxation)
    if model.objective is not None:
        model.objective = source[model.objective]
