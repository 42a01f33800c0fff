"""One bin's constraints as a small model of their own, numbered so that equal bins look the same.

The block does not know the items. Each weighted sum of them that it reads is a variable.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, field
from math import gcd
from typing import Any

from fzn_solver.decomposition.reading.charges import Charge
from fzn_solver.decomposition.reading.inequalities import view
from fzn_solver.decomposition.reading.probing import Unreadable
from fzn_solver.decomposition.reading.tabulation import LARGEST, Cell
from fzn_solver.decomposition.reading.totals import Total
from fzn_solver.model.problem import Constraint, Model
from fzn_solver.packer.problem import Amounts, amounts
from fzn_solver.presolve.aliases import POSITIONS
from fzn_solver.presolve.reading import Linear, as_linear, is_fixed

_SIMPLE = frozenset({"bool_clause", "array_bool_or"})


@dataclass
class Bill:
    """What one bin adds to a charge."""

    constant: int = 0
    weights: dict[int, int] = field(default_factory=lambda: defaultdict(int))  # By item.
    terms: dict[int, int] = field(default_factory=lambda: defaultdict(int))  # By variable.
    # (item, variable, coefficient): paid only if the item is there.
    carried: list[tuple[int, int, int]] = field(default_factory=list)
    pairs: dict[tuple[int, int], int] = field(default_factory=dict)


class Vocabulary:
    """What all blocks share. It gives each list of weights a number, which is quick to compare."""

    def __init__(
        self, model: Model, cells: dict[int, Cell], most: list[int], shared: set[int]
    ) -> None:
        """`most` is by item, for any one bin. `shared` are the variables that are limits."""
        self.model, self.cells, self.most, self.shared = model, cells, most, shared
        self.weights: list[Amounts] = []
        self.ends: list[tuple[int, int]] = []
        self._numbers: dict[Amounts, int] = {}
        self._by_identity: dict[int, tuple[Amounts, tuple[int, int]]] = {}

    def is_binary(self, item: int) -> bool:
        return self.most[item] <= 1

    def number(self, weights: Amounts) -> tuple[int, int]:
        """The number of the weights in lowest terms and mostly positive, and the factor."""
        if known := self._by_identity.get(id(weights)):
            return known[1]
        factor = gcd(*(weight for _, weight in weights))
        factor *= -1 if 2 * sum(weight < 0 for _, weight in weights) > len(weights) else 1
        reduced = weights
        if factor != 1:
            reduced = tuple((item, weight // factor) for item, weight in weights)
        number = self._numbers.setdefault(reduced, len(self.weights))
        if number == len(self.weights):
            terms = [weight * self.most[item] for item, weight in reduced]
            if sum(map(abs, terms)) * abs(factor) > LARGEST << 10:
                raise Unreadable
            self.weights.append(reduced)
            self.ends.append(
                (sum(min(each, 0) for each in terms), sum(max(each, 0) for each in terms))
            )
        self._by_identity[id(weights)] = weights, (number, factor)
        return number, factor


class Block:
    """The model of the bin at `place`, which the items of `copies` may enter."""

    def __init__(self, vocabulary: Vocabulary, place: int, copies: Amounts) -> None:
        self.vocabulary, self.place, self.copies = vocabulary, place, copies
        self.model = Model()
        self.model.constant(0)
        self.sums: dict[int, int] = {}  # By the number of its weights: a variable.
        self.variables: dict[int, int] = {}  # By variable of the whole model.
        self.own: list[int] = []  # Those that a mode may fix.
        self.winners: list[int] = []
        self.conflicts: set[tuple[int, int]] = set()
        self.needs: dict[int, dict[int, int]] = {}  # By limit and item: the least, as a cost.
        self.bills: list[Bill] = []
        self.marks: list[Hashable] = []  # Whatever else tells it from another bin.
        self._forms: dict[int, tuple[int, int, int]] = {}  # (sum, factor, constant)

    def sum_of(self, weights: Amounts) -> tuple[int, int]:
        """A variable, and the factor that makes it the sum."""
        number, factor = self.vocabulary.number(weights)
        if number not in self.sums:
            self.sums[number] = self.model.add_variable(*self.vocabulary.ends[number])
        return self.sums[number], factor

    def weights_by_sum(self) -> dict[int, Amounts]:
        return {variable: self.vocabulary.weights[number] for number, variable in self.sums.items()}

    def count_of(self, item: int) -> int:
        return self.sum_of(((item, 1),))[0]

    def restrict(self, variable: int, least: int, most: int) -> None:
        model = self.model
        least, most = max(least, model.lower[variable]), min(most, model.upper[variable])
        if least <= most:
            model.lower[variable], model.upper[variable] = least, most
        else:
            model.add_constraint("bool_clause", [], [])

    def post(self, linear: Linear) -> None:
        if len(linear.terms) == 1 and not linear.form and linear.relation != "ne":
            [(variable, factor)] = linear.terms.items()
            low, high = self.model.lower[variable], self.model.upper[variable]
            if factor > 0 or linear.relation == "eq":
                high = linear.bound // factor
            if factor < 0 or linear.relation == "eq":
                low = -(-linear.bound // factor)
            self.restrict(variable, low, high)
        elif max(map(abs, (linear.bound, *linear.terms.values()))) < LARGEST << 10:
            self.model.constraints.append(linear.constraint())

    def variable(self, original: int) -> int:
        source = self.vocabulary.model
        if is_fixed(source, original):
            return self.model.constant(source.lower[original])
        if original not in self.variables:
            cell = self.vocabulary.cells.get(original)
            if cell and cell[2:] == (0, 0, 1, 1):
                self.variables[original] = self.count_of(cell.item)
                self.restrict(self.variables[original], 0, source.upper[original])
            else:
                self.variables[original] = self.model.add_variable(
                    source.lower[original], source.upper[original]
                )
                if cell:
                    self._tie(self.variables[original], cell)
                else:
                    self.own.append(self.variables[original])
            if original in source.ranges:
                self.model.ranges[self.variables[original]] = source.ranges[original]
            if original in source.auxiliary:
                self.model.auxiliary.add(self.variables[original])
        return self.variables[original]

    def _tie(self, variable: int, cell: Cell) -> None:
        count = self.count_of(cell.item)
        rising = {variable: 1, count: cell.high_without - cell.high_with}
        falling = {variable: -1, count: cell.low_with - cell.low_without}
        if cell.is_exact:
            self.post(Linear(_nonzero(rising), "eq", cell.high_without))
        else:
            self.post(Linear(_nonzero(rising), "le", cell.high_without))
            self.post(Linear(_nonzero(falling), "le", -cell.low_without))

    def add_totals(
        self, totals: Iterable[Total], constraints: list[Constraint]
    ) -> list[Constraint]:
        """Returns the constraints that are left, where a load is simply a sum."""
        source, plain = self.vocabulary.model, {}
        for original, weights, constant in totals:
            variable, factor = self.sum_of(weights)
            self._forms[original] = variable, factor, constant
            if (factor, constant) == (1, 0):
                plain[original] = variable
        left = []
        for constraint in constraints:
            if constraint.name == "int_eq" and constraint.arguments[0] in plain:
                variable, load = plain[constraint.arguments[0]], constraint.arguments[1]
                if self._may_be_sum(load):
                    self.variables[load] = variable
                    self.restrict(variable, source.lower[load], source.upper[load])
                    continue
            left.append(constraint)
        return left

    def _may_be_sum(self, load: int) -> bool:
        vocabulary = self.vocabulary
        taken = (self.variables, vocabulary.model.ranges, vocabulary.shared, vocabulary.cells)
        return not any(load in variables for variables in taken)

    def _split(self, terms: dict[int, int]) -> Bill:
        """A sum that is never more than these terms of the whole model, with cells as items."""
        bill, cells = Bill(), self.vocabulary.cells
        for original, factor in terms.items():
            if cell := cells.get(original):
                without, within = cell[2::2] if factor > 0 else cell[3::2]
                bill.constant += factor * without
                bill.weights[cell.item] += factor * (within - without)
            elif original in self._forms:
                variable, scale, constant = self._forms[original]
                bill.constant += factor * constant
                bill.terms[variable] += factor * scale
            else:
                bill.terms[self.variable(original)] += factor
        return bill

    def _add_linear(self, linear: Linear) -> None:
        bill = self._split(linear.terms)
        bound, weights = linear.bound - bill.constant, amounts(bill.weights)
        if len(weights) == 2 and not bill.terms and linear.relation == "le" and not linear.form:
            (first, one), (second, other) = weights
            is_binary = self.vocabulary.is_binary(first) and self.vocabulary.is_binary(second)
            if is_binary and 0 < max(one, other) <= bound < one + other:
                self.conflicts.add((first, second))
                return
        if weights:
            variable, factor = self.sum_of(weights)
            bill.terms[variable] += factor
        control = None if linear.control is None else self.variable(linear.control)
        self.post(Linear(_nonzero(bill.terms), linear.relation, bound, linear.form, control))

    def add_constraint(self, constraint: Constraint) -> None:
        source, cells = self.vocabulary.model, self.vocabulary.cells
        linear = as_linear(source, constraint)
        is_exact = linear and all(cells[x].is_exact for x in linear.terms if x in cells)
        # Bounds on the cells do for an inequality that only has to hold.
        if linear and (is_exact or (linear.relation == "le" and linear.form != "_reif")):
            self._add_linear(linear)
        elif (linear or constraint.name in _SIMPLE) and (seen := view(source, constraint)).is_whole:
            for terms, bound in seen.inequalities:
                self._add_linear(Linear(terms, "le", bound))
        elif constraint.name != "stow_nvalue" or not self._add_distinct_values(
            *constraint.arguments
        ):
            self.model.constraints.append(copy := renamed(constraint, self.variable))
            if copy.name in ("int_max", "int_min"):
                self._name_winner(copy)

    def _add_distinct_values(self, total: int, members: list[int]) -> bool:
        """Counts groups that are present, if each member is a constant unless its item is here."""
        source, cells = self.vocabulary.model, self.vocabulary.cells
        fixed = {source.lower[x] for x in members if is_fixed(source, x)}
        groups: dict[int, dict[int, int]] = defaultdict(dict)
        for x in members:
            if not is_fixed(source, x):
                if x not in cells or not cells[x].is_exact or cells[x].low_without not in fixed:
                    return False
                if not self.vocabulary.is_binary(cells[x].item):
                    return False
                groups[cells[x].low_with][cells[x].item] = 1
        terms, has_least = {self.variable(total): -1}, source.lower[total] > len(fixed) + 1
        for value in sorted(groups.keys() - fixed):
            count = self.sum_of(amounts(groups[value]))[0]
            terms[is_present := self.model.add_variable(0, 1)] = 1
            self.own.append(is_present)
            self.post(Linear({count: -1}, "le", -1, "_reif", is_present))
        self.post(Linear(terms, "eq" if has_least else "le", -len(fixed)))
        return True

    def _name_winner(self, constraint: Constraint) -> None:
        """Adds a Boolean for which of two variables is the extreme, for a mode to fix."""
        first, second, result = constraint.arguments
        if len({first, second, result}) < 3 or any(
            is_fixed(self.model, x) for x in (first, second)
        ):
            return
        sign, is_first = 1 if constraint.name == "int_max" else -1, self.model.add_variable(0, 1)
        is_second = self.model.add_variable(0, 1)
        self.winners.append(is_first)
        self.model.add_constraint("bool_not", is_first, is_second)
        self.post(Linear({second: sign, first: -sign}, "le", 0, "_reif", is_first))
        self.post(Linear({first: 1, result: -1}, "eq", 0, "_imp", is_first))
        self.post(Linear({second: 1, result: -1}, "eq", 0, "_imp", is_second))

    def add_charge(self, charge: Charge) -> Bill:
        self.bills.append(bill := self._split(charge.by_bin.get(self.place, {})))
        bill.pairs = charge.pairs
        return bill

    def signature(self) -> Hashable:
        """Equal for bins with equal blocks, whatever items may enter them."""
        model = self.model
        return (
            tuple(model.lower),
            tuple(model.upper),
            tuple(model.ranges.items()),
            tuple((name, *map(_frozen, arguments)) for name, arguments in model.constraints),
            tuple(self.sums.items()),
            frozenset(self.conflicts),
            tuple(
                (bill.constant, amounts(bill.weights), *bill.terms.items()) for bill in self.bills
            ),
            tuple(self.marks),
        )


def _nonzero(terms: dict[int, int]) -> dict[int, int]:
    return {variable: factor for variable, factor in terms.items() if factor}


def _frozen(argument: Any) -> Hashable:
    return tuple(argument) if isinstance(argument, list) else argument


def renamed(constraint: Constraint, rename: Callable[[int], int]) -> Constraint:
    scalars, lists = POSITIONS[constraint.name]
    arguments = list(constraint.arguments)
    for position in sorted((*scalars, *lists)):
        given = arguments[position]
        arguments[position] = list(map(rename, given)) if position in lists else rename(given)
    return Constraint(constraint.name, tuple(arguments))
