"""Flattens expressions much as MiniZinc does, and now and then gets one slightly wrong.

Terms are lists of (coefficient, variable). A slip makes a *near miss*: a model that looks like a
packing of a known kind, and is not quite.
"""

import operator

from fzn_solver.model.relations import RELATIONS
from fzn_solver.model.signatures import SIGNATURES

_COMPARISONS = {"le": operator.le, "eq": operator.eq, "ne": operator.ne}
_BOOLEAN = ((0, 1),)


def _dot(coefficients, values):
    return sum(map(operator.mul, coefficients, values))


def _pick(index, array):
    return array[index - 1] if 1 <= index <= len(array) else None


def ones(variables, coefficient=1):
    return [(coefficient, variable) for variable in variables]


class Speller:
    def __init__(self, draft, most_slips):
        self.draft, self.rng, self.model = draft, draft.rng, draft.model
        self.slips = 0
        self._most_slips, self._slip_rate = most_slips, self.rng.choice([0.02, 0.05, 0.15])
        self._known = {}

    def slips_here(self):
        is_slip = self.slips < self._most_slips and self.draft.chance(self._slip_rate)
        self.slips += is_slip
        return is_slip

    def nearly(self, number):
        return number + self.rng.choice([-1, 1]) if self.slips_here() else number

    def _once(self, key, make):
        if key not in self._known:
            self._known[key] = make()
        return self._known[key]

    def constant(self, value, is_boolean=False):
        return self._once((value, is_boolean), lambda: self.draft.constant(value, is_boolean))

    def free(self, domain, is_boolean=False):
        """A decision. Where brute force has no room left, it has a single value."""
        domain = list(domain)
        if not self.draft.has_room(len(domain)):
            return self.constant(domain[-1], is_boolean)
        return self.draft.new_variable(domain, domain[0], is_boolean)

    def boolean(self):
        return self.free([0, 1], is_boolean=True)

    def ends(self, variable):
        return self.model.lower[variable], self.model.upper[variable]

    def post(self, name, *arguments):
        """Mostly it leaves out a constraint that no solution would survive."""
        verdicts = self.draft.solutions.evaluate(RELATIONS[name], SIGNATURES[name], arguments)
        if any(verdicts) or self.draft.chance(0.05):
            self.model.add_constraint(name, *arguments)
            self.draft.solutions.keep(verdicts)

    def define(self, function, shapes, arguments, ranges, is_boolean=False):
        """The caller adds the constraint."""
        variable = self.draft.define(function, shapes, arguments, ranges, is_boolean)
        self.model.auxiliary.add(variable)
        return variable

    def _call(self, name, function, arguments, ranges=_BOOLEAN):
        shapes = SIGNATURES[name]
        result = self.define(function, shapes[:-1], arguments, ranges, shapes[-1] == "b")
        self.model.add_constraint(name, *arguments, result)
        return result

    def integer(self, variable):
        if variable not in self.draft.booleans:
            return variable
        return self._once(("int", variable), lambda: self._call("bool2int", int, [variable]))

    def truth(self, variable):
        """Whether a count is positive."""
        if variable in self.draft.booleans:
            return variable
        return self._once(("truth", variable), lambda: self.holds([(-1, variable)], "le", -1))

    def _linear(self, terms, bound):
        coefficients = [coefficient for coefficient, _ in terms]
        variables = [self.integer(variable) for _, variable in terms]
        if terms and self.slips_here():
            place, slip = self.rng.randrange(len(terms)), self.rng.randrange(5)
            if slip == 0:
                bound += self.rng.choice([-1, 1])
            elif slip == 1:
                variables[place] = self.rng.choice(self.draft.pools[False])
            else:
                old = coefficients[place]
                coefficients[place] = self.rng.choice([old + 1, old - 1, -old, 0])
        return coefficients, variables, bound

    def activity(self, terms):
        ends = [sorted(factor * end for end in self.ends(x)) for factor, x in terms]
        return sum(end[0] for end in ends), sum(end[1] for end in ends)

    def require(self, terms, relation, bound):
        self.post(f"int_lin_{relation}", *self._linear(terms, bound))

    def total(self, terms, constant=0):
        coefficients, variables, constant = self._linear(terms, constant)
        least, most = self.activity(list(zip(coefficients, variables, strict=True)))
        result = self.define(
            lambda values: _dot(coefficients, values) + constant,
            "V",
            [variables],
            ((least + constant, most + constant),),
        )
        self.model.add_constraint(
            "int_lin_eq", [*coefficients, -1], [*variables, result], -constant
        )
        return result

    def holds(self, terms, relation, bound):
        def is_true(coefficients, values, bound):
            return int(_COMPARISONS[relation](_dot(coefficients, values), bound))

        return self._call(f"int_lin_{relation}_reif", is_true, self._linear(terms, bound))

    def compare(self, left, relation, right):
        if self.slips_here():
            relation = self.rng.choice(list(_COMPARISONS))
        is_true = _COMPARISONS[relation]
        return self._call(f"int_{relation}_reif", lambda *pair: int(is_true(*pair)), [left, right])

    def has_value(self, variable, value):
        return self._once(
            ("is", variable, value),
            lambda: self.compare(variable, "eq", self.constant(self.nearly(value))),
        )

    def negation(self, truth):
        return self._call("bool_not", lambda value: 1 - value, [truth])

    def all_of(self, truths):
        if self.slips_here():
            return self._call("array_bool_or", lambda values: int(any(values)), [truths])
        return self._call("array_bool_and", lambda values: int(all(values)), [truths])

    def any_of(self, truths):
        return self._call("array_bool_or", lambda values: int(any(values)), [truths])

    def clause(self, positive, negative):
        if negative and self.slips_here():
            positive, negative = [*positive, negative[0]], negative[1:]
        self.post("bool_clause", positive, negative)

    def implies(self, truth, terms, bound, style):
        """If the Boolean is true, the terms are at most the bound."""
        if style == "big M":
            room = max(self.activity(terms)[1] - bound, 0)
            self.require([*terms, (room, truth)], "le", bound + room)
        elif style == "half":
            self.post("int_lin_le_imp", *self._linear(terms, bound), truth)
        else:
            self.clause([self.holds(terms, "le", bound)], [truth])

    def if_then_else(self, truth, value, is_half):
        """The value or zero."""
        value = self.nearly(value)
        ranges = ((0, 0), (value, value)) if value > 1 else ((min(value, 0), max(value, 0)),)
        result = self.define(lambda is_true: value * is_true, "b", [truth], ranges)
        for condition, outcome in ((truth, value), (self.negation(truth), 0)):
            if is_half:
                self.post("int_eq_imp", result, self.constant(outcome), condition)
            else:
                # A slip here would give the result values that brute force does not list.
                pair = [result, self.constant(outcome)]
                is_outcome = self._call("int_eq_reif", lambda a, b: int(a == b), pair)
                self.post("bool_clause", [is_outcome], [condition])
        return result

    def table(self, index, values):
        values = list(map(self.nearly, values))
        return self._call(
            "array_int_element", _pick, [index, values], ((min(values), max(values)),)
        )

    def element(self, index, variables):
        variables = list(map(self.integer, variables))
        if self.slips_here():
            self.rng.shuffle(variables)
        ends = [end for variable in variables for end in self.ends(variable)]
        ranges = ((min(ends), max(ends)),)
        return self._call("array_var_int_element", _pick, [index, variables], ranges)

    def times(self, left, right):
        ends = [one * other for one in self.ends(left) for other in self.ends(right)]
        factors = [self.integer(left), self.integer(right)]
        return self._call("int_times", operator.mul, factors, ((min(ends), max(ends)),))

    def absolute(self, variable):
        return self._call("int_abs", abs, [variable], ((0, max(map(abs, self.ends(variable)))),))

    def divided(self, name, variable, divisor):
        """`int_div` or `int_mod`."""

        def divide(value, divisor):
            quotient = abs(value) // divisor * (1 if value > 0 else -1)
            return quotient if name == "int_div" else value - quotient * divisor

        least, most = self.ends(variable)
        ranges = ((min(least, 0), max(most, 0)),)
        return self._call(name, divide, [variable, self.constant(divisor)], ranges)

    def extreme(self, choose, variables):
        """`choose` is `max` or `min`."""
        variables = list(map(self.integer, variables))
        if len(variables) > 1 and self.slips_here():
            del variables[self.rng.randrange(len(variables))]
        ranges = (tuple(map(choose, zip(*map(self.ends, variables), strict=True))),)
        if len(variables) == 2:
            return self._call(f"int_{choose.__name__}", choose, variables, ranges)
        result = self.define(choose, "V", [variables], ranges)
        self.model.add_constraint(f"array_int_{choose.__name__}imum", result, variables)
        return result
