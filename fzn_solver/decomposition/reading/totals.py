"""Splits the global constraints on items into a weighted sum for each bin."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from fzn_solver.decomposition.reading.placements import PACKINGS, Placements, is_unit_cumulative
from fzn_solver.model.problem import Constraint, Model
from fzn_solver.packer.problem import Amounts, amounts
from fzn_solver.presolve.reading import add_auxiliary, as_linear, is_fixed

_PAIRS = frozenset({"int_ne", "int_lt", "int_le", "int_lin_ne", "int_lin_le"})
_MOST_CLIQUE_PAIRS = 50_000
# They repeat what a packing and a count say already.
_REDUNDANT = frozenset({"stow_packing_cardinality"})


class Total(NamedTuple):
    """`variable` equals the constant plus the weights of the items in its bin."""

    variable: int
    weights: Amounts
    constant: int


class Totals:
    """Each bin's sums, and the rules on pairs. It adds to the model, which must be a copy."""

    def __init__(self, model: Model, placements: Placements) -> None:
        self._model, self._numbers = model, placements.numbers
        self._items = {variable: item for item, variable in enumerate(placements.variables)}
        self.by_bin: list[list[Total]] = [[] for _ in placements.numbers]
        self.conflicts: set[tuple[int, int]] = set()
        self.precedences: list[tuple[int, int, int]] = []
        self.precedence_positions: set[int] = set()
        self.absorbed: set[int] = set()
        self.variables: set[int] = set()  # The totals, and those that they are compared with.
        for position, constraint in enumerate(list(model.constraints) if self._items else ()):
            if constraint.name in _PAIRS:
                self._take_pair(position, constraint)
            elif constraint.name.startswith("stow_") and self._take_global(constraint):
                self.absorbed.add(position)

    def _take_pair(self, position: int, constraint: Constraint) -> None:
        name, arguments = constraint
        members = arguments[1] if "_lin_" in name else arguments
        if len(members) != 2 or members[0] not in self._items or members[1] not in self._items:
            return
        linear = as_linear(self._model, constraint)
        if linear is None or sorted(linear.terms.values()) != [-1, 1]:
            return
        later, earlier = (
            self._items[x] for x in sorted(linear.terms, key=linear.terms.__getitem__)
        )
        if linear.bound == 0 if linear.relation == "ne" else linear.bound < 0:
            self.conflicts.add((earlier, later))
        if linear.relation == "le" and linear.bound <= 0:
            self.precedences.append((earlier, later, -linear.bound))
            self.precedence_positions.add(position)
        if linear.bound == 0 or position in self.precedence_positions:
            self.absorbed.add(position)

    def _take_global(self, constraint: Constraint) -> bool:
        model, (name, arguments), numbers = self._model, constraint, self._numbers
        if name in PACKINGS:
            sizes, variables, weights, *rest = arguments
            if min(weights, default=0) < 0 or len(variables) != len(weights):
                return False
            if name in ("stow_bin_packing", "stow_bin_packing_capa"):
                sizes = list(map(model.constant, sizes if rest else [sizes] * len(numbers)))
            by_number = dict(enumerate(sizes, rest[0] if rest else numbers.start))
            is_load = name not in ("stow_bin_packing", "stow_bin_packing_capa")
            # No item may go where there is no bin.
            by_number |= {at: model.constant(0) for at in numbers if at not in by_number}
            return self._add(zip(variables, weights, strict=True), by_number, is_load)
        if is_unit_cumulative(model, constraint):
            pairs = zip(arguments[0], (model.lower[x] for x in arguments[2]), strict=True)
            return model.lower[arguments[3]] >= 0 and self._add(
                pairs, dict.fromkeys(numbers, arguments[3]), False
            )
        if name == "stow_global_cardinality" and len(set(arguments[1])) == len(arguments[2]):
            by_number = dict(zip(arguments[1], arguments[2], strict=False))
            return self._add(((x, 1) for x in arguments[0]), by_number, True)
        if name == "stow_count" and is_fixed(model, arguments[1]):
            by_number = {model.lower[arguments[1]]: arguments[2]}
            return self._add(((x, 1) for x in arguments[0]), by_number, True)
        if name == "stow_all_different":
            return self._take_all_different(arguments[0])
        if name == "stow_nvalue":
            return self._take_distinct_values(*arguments)
        return name in _REDUNDANT

    def _take_all_different(self, variables: list[int]) -> bool:
        items = sorted({self._items[x] for x in variables if x in self._items})
        if len(items) == len(variables) and len(items) ** 2 <= _MOST_CLIQUE_PAIRS:
            self.conflicts.update((a, b) for at, a in enumerate(items) for b in items[:at])
            return True
        ones = dict.fromkeys(self._numbers, self._model.constant(1))
        return self._add(((x, 1) for x in variables), ones, False)

    def _take_distinct_values(self, total: int, variables: list[int]) -> bool:
        model = self._model
        fixed = {model.lower[x] for x in variables if is_fixed(model, x)}
        if not all(x in self._items or is_fixed(model, x) for x in variables):
            return False
        counts = {at: add_auxiliary(model, 0, len(variables)) for at in self._numbers}
        self._add(((x, 1) for x in variables), counts, True)
        in_use = [add_auxiliary(model, 0, 1) for _ in counts]
        for count, is_used in zip(counts.values(), in_use, strict=True):
            model.add_constraint("int_le_reif", model.constant(1), count, is_used)
        outside = sum(value not in self._numbers for value in fixed)
        model.add_constraint("int_lin_eq", [1] * len(in_use) + [-1], [*in_use, total], -outside)
        return True

    def _add(
        self, pairs: Iterable[tuple[int, int]], by_number: dict[int, int], is_equal: bool
    ) -> bool:
        """The bins' sums equal these variables, or are at most them. False if that is not all."""
        model, is_whole = self._model, True
        weights: Counter[int] = Counter()
        packed: dict[int, int] = defaultdict(int)
        for variable, weight in pairs:
            if variable in self._items:
                weights[self._items[variable]] += weight
            elif is_fixed(model, variable):
                packed[model.lower[variable]] += weight
            else:
                is_whole = False
        shared, most = amounts(weights), weights.total()
        for number, variable in by_number.items() if shared else ():
            if number in self._numbers:
                total = add_auxiliary(model, packed[number], packed[number] + most)
                model.add_constraint(
                    "int_eq" if is_equal and is_whole else "int_le", total, variable
                )
                self.variables.update((total, variable))
                self.by_bin[number - self._numbers.start].append(
                    Total(total, shared, packed[number])
                )
        return is_whole and bool(shared)
