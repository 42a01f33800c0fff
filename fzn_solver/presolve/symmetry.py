"""Proves which bins and which items no constraint and no objective term tells apart."""

import contextlib
from collections import defaultdict
from collections.abc import Hashable, Iterable

from fzn_solver.model.problem import Constraint, Model
from fzn_solver.presolve.findings import PackingGroup
from fzn_solver.presolve.interchange import Relation, Relations, interchangeable
from fzn_solver.presolve.reading import as_linear, contains, domain, is_fixed, variables_of
from fzn_solver.presolve.work import OutOfWork, Work

# For each of the two proofs. Symmetry helps only where a search can finish, so unlike the other
# steps these get no more for a larger model.
_WORK = 300_000
_WORK_PER_TERM = 3  # To make its relation, find its owner and compare.
_MOST_FALLING = 8
_PACKINGS = ("stow_bin_packing_load", "stow_counted_packing")


def find_symmetries(model: Model, group: PackingGroup) -> None:
    """Fills in the group's classes of bins and of items."""
    with contextlib.suppress(OutOfWork):
        work = Work(_WORK)
        for constraint in model.constraints:
            work.spend(_WORK_PER_TERM * len(variables_of(constraint)))
        naming = Relations()
        relations = [naming.of(constraint) for constraint in model.constraints]
        group.item_classes = _item_classes(model, group, relations)
        group.bin_classes = _BinProof(model, group).classes(relations)


def _item_classes(model: Model, group: PackingGroup, relations: list[Relation]) -> list[list[int]]:
    if len(set(zip(*group.weights, strict=True))) == len(group.items):
        return []
    items = [item for item in group.items if not is_fixed(model, item) and item != model.objective]
    classes = interchangeable(model, relations, items, [None] * len(items), set())
    return [[items[index] for index in members] for members in classes]


def _constrained(constraint: Constraint) -> list[int]:
    """The variables of a constraint, but for a packing's count: that bound is implied."""
    variables = variables_of(constraint)
    return variables[1:] if constraint.name == "stow_counted_packing" else variables


class _BinProof:
    """Swapping two bins swaps those values in every item variable.

    So a constraint on items must either not care about the numbering, or split into a relation
    for each bin, in which a stand-in variable takes the place of the bin's number.
    """

    def __init__(self, model: Model, group: PackingGroup) -> None:
        self.model = model
        self.group = group
        self.work = Work(_WORK)
        self.items = {
            item
            for packing in group.packings
            for item in packing.items
            if not is_fixed(model, item)
        }
        self.stand_ins = {number: len(model.lower) + at for at, number in enumerate(group.bins)}
        self.relations: list[Relation] = []
        # The bins that a fixed item singles out.
        self.occupied = {model.lower[item] for item in group.items if item not in self.items}
        self.falling: set[int] = set()  # The variables that follow the highest bin number.
        self.limited: dict[Hashable, set[int]] = defaultdict(set)  # By limit, the items below it.

    def classes(self, relations: list[Relation]) -> list[list[int]]:
        model, bins = self.model, self.group.bins
        domains = {domain(model, item): item for item in self.items}
        if model.objective in self.items:
            return []
        self.work.spend(len(domains) * len(bins))
        for position, constraint in enumerate(model.constraints):
            if self.items.isdisjoint(relations[position].variables):
                self.relations.append(relations[position])
            elif not self._split(position, constraint):
                return []
        if any(below != self.items for below in self.limited.values()):
            return []
        marks = [
            number
            if number in self.occupied
            else tuple(contains(model, item, number) for item in domains.values())
            for number in bins
        ]
        seeds = list(self.stand_ins.values())
        classes = interchangeable(model, self.relations, seeds, marks, self.items)
        return [[bins[index] for index in members] for members in classes]

    def _split(self, position: int, constraint: Constraint) -> bool:
        """Adds what a constraint on items says of other variables; False if that is unknown."""
        name, arguments = constraint
        if name in _PACKINGS:
            # The count's bound follows from the other constraints, so it needs no relation.
            loads, items, _, first = arguments[:4]
            return self._are_items(items) and self._by_bin(position, enumerate(loads, first))
        if name == "stow_global_cardinality":
            counts = zip(arguments[1], arguments[2], strict=True)
            return self._are_items(arguments[0]) and self._by_bin(position, counts)
        if name == "stow_count" and is_fixed(self.model, arguments[1]):
            counted = [(self.model.lower[arguments[1]], arguments[2])]
            kind = (name, *sorted(arguments[0]))
            return self._are_items(arguments[0]) and self._by_bin(kind, counted)
        if name in ("array_var_int_element", "array_var_bool_element"):
            elements = enumerate(arguments[1], 1)
            return self._by_bin(position, elements) and self._unmoved(position, arguments[2])
        if name in ("array_int_element", "array_bool_element"):
            return self._unmoved(position, arguments[2]) and all(
                self._by_bin((position, entry), [(number, None)])
                for number, entry in enumerate(arguments[1], 1)
            )
        if name == "stow_all_different":
            return self._are_items(arguments[0])
        if name == "stow_nvalue":
            return self._are_items(arguments[1]) and self._unmoved(position, arguments[0])
        if name == "array_int_maximum":
            return self._is_highest_bin(position, *arguments)
        return self._split_linear(position, constraint)

    def _split_linear(self, position: int, constraint: Constraint) -> bool:
        linear = as_linear(self.model, constraint)
        if linear is None or not 0 < len(linear.terms) <= 2:
            return False
        (item, factor), *others = sorted(linear.terms.items(), key=lambda t: t[0] not in self.items)
        if item not in self.items:
            return False
        if linear.relation == "le":
            if linear.form or factor < 0 or not others or others[0][0] in self.items:
                return False
            self.limited[factor, *others, linear.bound].add(item)
            return self._unmoved(position, others[0][0])
        if others:
            is_difference = others[0][0] in self.items and others[0][1] == -factor
            return is_difference and linear.bound == 0 and self._unmoved(position, linear.control)
        kind = (linear.relation, linear.form, item)
        return abs(factor) == 1 and self._by_bin(kind, [(linear.bound * factor, linear.control)])

    def _are_items(self, variables: list[int]) -> bool:
        others = set(variables) - self.items
        self.occupied.update(self.model.lower[variable] for variable in others)
        return all(is_fixed(self.model, variable) for variable in others)

    def _by_bin(self, kind: Hashable, pairs: Iterable[tuple[int, int | None]]) -> bool:
        """Relates each bin number to its variable, if it has one."""
        for number, variable in pairs:
            self.work.spend(2)
            if variable in self.items:
                return False
            if number not in self.stand_ins:
                self._unmoved((kind, number), variable)
            elif variable is None:
                self.relations.append(Relation(("bin", kind), (0,), (self.stand_ins[number],)))
            else:
                variables = (self.stand_ins[number], variable)
                self.relations.append(Relation(("bin", kind), (0, 1), variables))
        return True

    def _unmoved(self, kind: Hashable, variable: int | None) -> bool:
        """A relation like no other, so that no swap may move the variable."""
        if variable is not None:
            self.relations.append(Relation(("unmoved", kind, variable), (0,), (variable,)))
        return variable not in self.items

    def _is_highest_bin(self, position: int, top: int, variables: list[int]) -> bool:
        """Renumbering in order of first use can lower `top`, which then must do no harm."""
        model, group = self.model, self.group
        if not (self._are_items(variables) and self.items.issubset(variables)):
            return False
        needed = max(
            -(-sum(packing.weights) // max(1, *(model.upper[load] for load in packing.loads)))
            for packing in group.packings
        )
        covers_all = set(variables).issuperset(group.items)
        least = group.bins[0] + (needed - 1 if covers_all else 0)
        return self._unmoved(position, top) and self._may_fall(top, 1, least, position)

    def _may_fall(self, variable: int, sign: int, least: int, source: int) -> bool:
        """Whether a solution stays as good when `sign * variable` falls, as far as to `least`."""
        model = self.model
        if variable in self.falling or len(self.falling) > _MOST_FALLING:
            return False
        self.falling.add(variable)
        lowest = model.lower[variable] if sign > 0 else -model.upper[variable]
        if variable in self.items or variable in model.ranges or lowest > least:
            return False
        if variable == model.objective and (model.goal == "minimize") != (sign > 0):
            return False
        return all(
            self._allows_fall(position, variable, sign, least)
            for position, constraint in enumerate(model.constraints)
            if position != source and variable in _constrained(constraint)
        )

    def _allows_fall(self, position: int, variable: int, sign: int, least: int) -> bool:
        linear = as_linear(self.model, self.model.constraints[position])
        if linear is None or linear.form or linear.relation == "ne":
            return False
        factor = sign * linear.terms.get(variable, 0)
        if linear.relation == "le":
            return factor >= 0
        # An equation passes the fall on to its one other variable.
        others = [term for term in linear.terms.items() if term[0] != variable]
        if not factor or len(others) != 1 or abs(others[0][1]) != 1:
            return False
        other, unit = others[0]
        direction = 1 if factor > 0 else -1
        fallen = abs(factor) * least - direction * linear.bound
        return self._may_fall(other, -direction * unit, fallen, position)
