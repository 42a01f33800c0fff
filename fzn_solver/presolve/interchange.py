"""Proves that groups of variables can swap places without changing a model.

Each seed variable gathers the variables that only it leads to. Two owners are interchangeable
if swapping their variables, in order of number, maps the constraints onto themselves. That test
is exact, so a poor guess of who owns what can only hide a symmetry.
"""

from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

from fzn_solver.model.problem import Constraint, Model
from fzn_solver.model.signatures import SIGNATURES

_SHARED = -1

# By name, the lists in which order means nothing, each with the position of its coefficients.
_UNORDERED: dict[str, dict[int, int | None]] = {
    **{name: {1: 0} for name in SIGNATURES if "_lin_" in name},
    **{name: {0: None, 1: None} for name in SIGNATURES if name.startswith("bool_clause")},
    **{
        name: {0: None}
        for name in SIGNATURES
        if name.startswith(("array_bool_and", "array_bool_or", "array_bool_xor"))
    },
    **{name: {1: None} for name in ("array_int_maximum", "array_int_minimum", "stow_nvalue")},
    **{name: {0: None} for name in ("stow_all_different", "stow_global_cardinality", "stow_count")},
    **{name: {1: 2} for name in ("stow_bin_packing_load", "stow_counted_packing")},
}
# These treat their first two arguments alike.
_COMMUTATIVE = frozenset(
    name + form
    for name in ("int_ne", "int_eq", "int_max", "int_min", "int_plus", "int_times")
    for form in ("", "_reif", "_imp")
)


class Relation(NamedTuple):
    """A constraint as its constant part and its variables. Those with equal roles may swap."""

    kind: Hashable
    roles: Sequence[Hashable]
    variables: Sequence[int]


class Relations:
    """Turns constraints into relations. Equal arrays of constants get the same short name."""

    def __init__(self) -> None:
        self._by_identity: dict[int, int] = {}
        self._by_content: dict[tuple[int, ...], int] = {}

    def of(self, constraint: Constraint) -> Relation:
        name, arguments = constraint
        unordered = _UNORDERED.get(name, {})
        kind: list[Any] = [name]
        roles: list[Hashable] = []
        variables: list[int] = []
        for position, (shape, argument) in enumerate(zip(SIGNATURES[name], arguments, strict=True)):
            if shape in "vb":
                roles.append((0 if position == 1 and name in _COMMUTATIVE else position, 0))
                variables.append(argument)
            elif shape in "VB":
                if position not in unordered:
                    marks = list(range(len(argument)))
                else:
                    factors = unordered[position]
                    marks = [0] * len(argument) if factors is None else arguments[factors]
                roles += [(position, mark) for mark in marks]
                variables += argument
            elif position not in unordered.values():
                kind.append(self._name(argument) if shape in "IT" else argument)
        return Relation(tuple(kind), roles, variables)

    def _name(self, array: list[int]) -> int:
        if id(array) not in self._by_identity:
            name = self._by_content.setdefault(tuple(array), len(self._by_content))
            self._by_identity[id(array)] = name
        return self._by_identity[id(array)]


def interchangeable(
    model: Model,
    relations: list[Relation],
    seeds: Sequence[int],
    marks: Sequence[Hashable],
    unmoved: set[int],
) -> list[list[int]]:
    """The classes of two or more indices into `seeds`, which are distinct and have equal marks.

    A seed beyond the model's variables stands for something else, such as a bin's number.
    """
    owners = _assign_owners(model, relations, seeds, unmoved)
    slots: dict[int, int] = {}
    domains: list[list[Hashable]] = [[] for _ in seeds]
    for variable in (*seeds, *sorted(owners.keys() - set(seeds))):
        own = domains[owners[variable]]
        slots[variable] = -1 - len(own)
        is_real = variable < len(model.lower)
        own.append(
            is_real and (model.lower[variable], model.upper[variable], model.ranges.get(variable))
        )
    uses: list[Counter[Hashable]] = [Counter() for _ in seeds]
    for index, (kind, roles, variables) in enumerate(relations):
        present = {owners[variable] for variable in variables if variable in owners}
        if len(present) == 1:
            names = [slots.get(variable, variable) for variable in variables]
            uses[present.pop()][kind, *sorted(zip(roles, names, strict=True))] += 1
        elif present:
            for role, variable in zip(roles, variables, strict=True):
                if variable in owners:
                    uses[owners[variable]][index, role, slots[variable]] += 1
    classes = defaultdict(list)
    for owner, mark in enumerate(marks):
        classes[mark, tuple(domains[owner]), frozenset(uses[owner].items())].append(owner)
    return [members for members in classes.values() if len(members) > 1]


def _assign_owners(
    model: Model, relations: list[Relation], seeds: Sequence[int], unmoved: set[int]
) -> dict[int, int]:
    """Spreads from all seeds in step. What two of them reach at once belongs to neither."""
    users = defaultdict(list)
    for index, relation in enumerate(relations):
        for variable in relation.variables:
            users[variable].append(index)
    owners = {seed: owner for owner, seed in enumerate(seeds)}
    common = {*unmoved, model.objective}
    common.update(v for v, low in enumerate(model.lower) if low == model.upper[v])
    frontier = list(seeds)
    seen: set[int] = set()
    while frontier:
        reached = {index for variable in frontier for index in users[variable]} - seen
        seen |= reached
        claims: dict[int, int] = {}
        for index in reached:
            variables = relations[index].variables
            present = {owners[variable] for variable in variables if variable in owners}
            if len(present) == 1:
                owner = present.pop()
                for variable in variables:
                    if variable not in owners and variable not in common:
                        is_own = claims.get(variable, owner) == owner
                        claims[variable] = owner if is_own else _SHARED
        frontier = [variable for variable, owner in claims.items() if owner != _SHARED]
        owners.update((variable, claims[variable]) for variable in frontier)
        common.update(variable for variable, owner in claims.items() if owner == _SHARED)
    return owners
