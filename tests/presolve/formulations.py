"""Writes small packings as MiniZinc flattens them, and solves them by brute force."""

import operator

from fzn_solver.model.problem import Model
from fzn_solver.model.relations import holds
from fzn_solver.presolve.reading import contains, variables_of

PACKINGS = ("load", "plain", "capa", "sums", "named_sums", "conditionals", "matrix")
COUNTS = (
    "positive",
    "nonzero",
    "empty",
    "exists",
    "open",
    "open_element",
    "zero_count",
    "cardinality",
    "maximum",
    "limit",
    "closed_above",
    "weighted_maximum",
    "distinct",
)
_RELATIONS = {"eq": operator.eq, "ne": operator.ne, "le": operator.le, "lt": operator.lt}


class Writer:
    """A model under construction. A defined variable has a function that spares trying values."""

    def __init__(self, item_count, bins):
        self.model = Model()
        self.add = self.model.add_constraint
        self.constant = self.model.constant
        self.definitions = {}
        self.bins = list(bins)
        self.items = [self.model.add_variable(bins[0], bins[-1]) for _ in range(item_count)]
        self._tests = {}

    def define(self, lower, upper, function):
        variable = self.model.add_variable(lower, upper)
        self.model.auxiliary.add(variable)
        self.definitions[variable] = function
        return variable

    def compare(self, relation, left, right):
        test = _RELATIONS[relation]
        truth = self.define(0, 1, lambda values: int(test(values[left], values[right])))
        self.add(f"int_{relation}_reif", left, right, truth)
        return truth

    def number(self, truth):
        variable = self.define(0, 1, lambda values: values[truth])
        self.add("bool2int", truth, variable)
        return variable

    def is_in(self, item, number):
        if (item, number) not in self._tests:
            self._tests[item, number] = self.compare("eq", item, self.constant(number))
        return self._tests[item, number]

    def sum(self, coefficients, variables, offset=0):
        terms = list(zip(coefficients, variables, strict=True))
        ends = [sorted((a * self.model.lower[x], a * self.model.upper[x])) for a, x in terms]
        lower, upper = (offset + sum(end[side] for end in ends) for side in (0, 1))
        total = self.define(lower, upper, lambda v: offset + sum(a * v[x] for a, x in terms))
        self.add("int_lin_eq", [*coefficients, -1], [*variables, total], -offset)
        return total

    def maximum(self, variables):
        lower = max(self.model.lower[x] for x in variables)
        upper = max(self.model.upper[x] for x in variables)
        top = self.define(lower, upper, lambda values: max(values[x] for x in variables))
        self.add("array_int_maximum", top, list(variables))
        return top

    def any(self, truths):
        result = self.define(0, 1, lambda values: max(values[x] for x in truths))
        self.add("array_bool_or", list(truths), result)
        return result

    def tally(self, variables, value):
        def count(values):
            return sum(values[x] == value for x in variables)

        return self.define(0, len(variables), count)

    def conditional(self, truth, weight):
        """`if truth then weight else 0 endif`"""
        result = self.define(0, weight, lambda values: weight * values[truth])
        otherwise = self.define(0, 1, lambda values: 1 - values[truth])
        self.add("int_eq_imp", result, self.constant(weight), truth)
        self.add("int_eq_imp", result, self.constant(0), otherwise)
        self.add("bool_clause", [truth, otherwise], [])
        return result

    def load(self, weights, number, capacity):
        pairs = list(zip(self.items, weights, strict=True))
        return self.define(0, capacity, lambda v: sum(w for x, w in pairs if v[x] == number))

    def cells(self):
        """Turns the items into mere helpers of brute force, and their tests into free cells."""
        for item in self.items:
            for number in self.bins:
                if (item, number) not in self._tests:
                    cell = self.define(0, 1, lambda v, x=item, b=number: int(v[x] == b))
                    self._tests[item, number] = cell
            row = [self._tests[item, number] for number in self.bins]
            self.add("int_lin_eq", [1] * len(row), row, 1)

    def packing(self, style, weights, capacities):
        """Returns the loads, if the style names them."""
        sizes = list(zip(self.bins, capacities, strict=True))
        if style == "plain":
            self.add("stow_bin_packing", capacities[0], self.items, weights)
        elif style == "capa":
            self.add("stow_bin_packing_capa", capacities, self.items, weights, self.bins[0])
        elif style == "load":
            loads = [self.load(weights, number, size) for number, size in sizes]
            self.add("stow_bin_packing_load", loads, self.items, weights, self.bins[0])
            return loads
        else:
            if style == "matrix":
                self.cells()
            loads = [self._row(style, weights, number, size) for number, size in sizes]
            return loads if style == "named_sums" else None
        return None

    def _row(self, style, weights, number, capacity):
        truths = [self.is_in(item, number) for item in self.items]
        if style == "conditionals":
            terms = [self.conditional(*pair) for pair in zip(truths, weights, strict=True)]
            self.add("int_lin_le", [1] * len(terms), terms, capacity)
            return None
        terms = truths if style == "matrix" else [self.number(truth) for truth in truths]
        if style != "named_sums":
            self.add("int_lin_le", weights, terms, capacity)
            return None
        load = self.load(weights, number, capacity)
        self.add("int_lin_eq", [1, *(-weight for weight in weights)], [load, *terms], 0)
        return load

    def weighted_tests(self, weights, number):
        return self.sum(weights, [self.is_in(item, number) for item in self.items])

    def count(self, style, loads):
        """A variable that is at least the number of bins in use. `loads()` makes the loads."""
        zero, one, size = self.constant(0), self.constant(1), len(self.bins)
        if style in ("positive", "nonzero"):
            relation = "lt" if style == "positive" else "ne"
            used = [self.number(self.compare(relation, zero, load)) for load in loads()]
        elif style == "empty":
            empty = [self.number(self.compare("eq", load, zero)) for load in loads()]
            return self.sum([-1] * size, empty, size)
        elif style == "exists":
            used = [self.any([self.is_in(x, number) for x in self.items]) for number in self.bins]
        elif style == "open":
            pairs = [(load, self.model.add_variable(0, 1)) for load in loads()]
            for load, is_open in pairs:
                self.add("int_lin_le", [1, -self.model.upper[load]], [load, is_open], 0)
            used = [is_open for _, is_open in pairs]
        elif style == "open_element" and self.bins[0] == 1:
            used = [self.model.add_variable(0, 1) for _ in self.bins]
            for item in self.items:
                self.add("array_var_int_element", item, used, one)
        elif style == "zero_count":
            made = loads()
            empty = self.tally(made, 0)
            self.add("stow_count", made, zero, empty)
            return self.sum([-1], [empty], size)
        elif style in ("cardinality", "open_element"):
            tallies = [self.tally(self.items, number) for number in self.bins]
            self.add("stow_global_cardinality", self.items, self.bins, tallies)
            used = [self.compare("le", one, tally) for tally in tallies]
        else:
            return self._count_by_numbers(style, loads)
        return self.sum([1] * size, used[::-1])

    def _count_by_numbers(self, style, loads):
        offset, zero = 1 - self.bins[0], self.constant(0)
        if style == "distinct":
            items = self.items
            used = self.define(1, len(items), lambda values: len({values[x] for x in items}))
            self.add("stow_nvalue", used, items)
            return used
        if style == "maximum":
            top = self.maximum(self.items)
            return self.sum([1], [top], offset) if offset else top
        if style == "weighted_maximum":
            used = [self.compare("lt", zero, load) for load in loads()]
            return self.maximum(
                [self.sum([place], [is_used]) for place, is_used in enumerate(used, 1)]
            )
        used = self.model.add_variable(1, len(self.bins))
        if style == "limit":
            for item in self.items:
                self.add("int_lin_le", [1, -1], [item, used], -offset)
            return used
        for place, load in list(enumerate(loads(), 1))[1:]:
            is_within = self.compare("le", self.constant(place), used)
            is_empty = self.define(0, 1, lambda values, load=load: int(values[load] == 0))
            self.add("int_eq_imp", load, zero, is_empty)
            self.add("bool_clause", [is_empty, is_within], [])
        return used

    def solutions(self):
        """By brute force. A half-reified variable gets only the value that its definition gives."""
        model = self.model
        due = [[] for _ in model.lower]
        for constraint in model.constraints:
            free = [x for x in variables_of(constraint) if x not in model.constants.values()]
            due[max(free, default=0)].append(constraint)
        values, found = list(model.lower), []

        def extend(variable):
            if variable == len(values):
                found.append(tuple(values))
                return
            define = self.definitions.get(variable)
            everything = range(model.lower[variable], model.upper[variable] + 1)
            for value in [define(values)] if define else everything:
                values[variable] = value
                if contains(model, variable, value) and all(
                    holds(constraint, values) for constraint in due[variable]
                ):
                    extend(variable + 1)

        extend(0)
        return found
