"""The functions of forms that have exact results: each returns the form of its result."""

import math
from fractions import Fraction

from fzn_solver.decimals.forms import (
    MINUS_ONE,
    ONE,
    bounds,
    common_unit,
    constant,
    difference,
    hull,
    integer_bounds,
    interval_product,
    reciprocal,
    weighted_sum,
)
from fzn_solver.decimals.integers import BASE, Integers, is_narrow
from fzn_solver.model.scaling import Form

MOST_DIVISORS = 100
HIGHEST_POWER = 64
_DEEPEST_CHOICE = 3


def _doubt(forms: list[Form]) -> float:
    return max(form.doubt for form in forms)


class Functions:
    def __init__(self, integers: Integers) -> None:
        self._integers = integers
        self._model = integers.model
        self._options: dict[tuple[int, ...], tuple[Form, list[Form]]] = {}  # By variables.

    def _all_fit(self, forms: list[Form], unit: Fraction) -> bool:
        return all(self._integers.fits(form, unit) for form in forms)

    def _select(self, truths: list[int], forms: list[Form]) -> Form:
        """The form whose Boolean is the true one. It needs no variable that holds them all."""
        pairs = zip(truths, forms, strict=True)
        parts = [(ONE, self.product(Form({truth: 1}), form)) for truth, form in pairs]
        total = weighted_sum(self._model, parts)
        return total._replace(doubt=_doubt(forms), limits=hull(self._model, forms))

    def extremum(self, name: str, forms: list[Form]) -> Form:
        integers, model, unit = self._integers, self._model, common_unit(forms)
        if len(forms) == 1:
            return forms[0]
        best = max if name == "max" else min
        low, high = map(best, zip(*(bounds(model, form) for form in forms), strict=True))
        if not self._all_fit(forms, unit):
            middle = len(forms) // 2
            halves = [self.extremum(name, forms[:middle]), self.extremum(name, forms[middle:])]
            truths = [integers.add_variable(0, 1) for _ in halves]
            model.add_constraint("bool_not", *truths)
            integers.post(difference(model, *halves), "le", "_reif", truths[name == "max"])
            return self._select(truths, halves)._replace(limits=(low, high))
        result = integers.add_multiple(unit, low, high, _doubt(forms))
        if result.terms:
            variables = [integers.variable(form, unit) for form in forms]
            if len(forms) == 2:
                model.add_constraint(f"int_{name}", *variables, *result.terms)
            else:
                model.add_constraint(f"array_int_{name}imum", *result.terms, variables)
        return result

    def absolute(self, form: Form) -> Form:
        model, unit = self._model, common_unit([form])
        low, high = bounds(model, form)
        negated = weighted_sum(model, [(MINUS_ONE, form)])
        if low >= 0 or high <= 0:
            return form if low >= 0 else negated
        if not self._integers.fits(form, unit):
            result = self.extremum("max", [form, negated])
            return result._replace(limits=(Fraction(), max(-low, high)))
        result = self._integers.add_multiple(unit, Fraction(), max(-low, high), form.doubt)
        model.add_constraint("int_abs", self._integers.variable(form, unit), *result.terms)
        return result

    def element(self, position: int, forms: list[Form]) -> Form:
        integers, model = self._integers, self._model
        integers.restrict(position, 1, len(forms))
        places = self._values(position, len(forms))
        if not places:
            return ONE  # The model has failed already.
        if len(places) == 1:
            return forms[places[0] - 1]
        # What the index cannot reach must not make the unit finer.
        reached = set(places)
        forms = [
            form if at in reached else forms[places[0] - 1] for at, form in enumerate(forms, 1)
        ]
        unit = common_unit(forms)
        is_table = not any(form.terms for form in forms)
        if is_table or self._all_fit(forms, unit):
            result = integers.add_multiple(unit, *hull(model, forms), _doubt(forms))
            if result.terms and is_table:
                self._look_up(position, [int(form.value() / unit) for form in forms], result)
            elif result.terms:
                variables = [integers.variable(form, unit) for form in forms]
                model.add_constraint("array_var_int_element", position, variables, *result.terms)
        else:
            truths = [integers.add_variable(0, 1) for _ in places]
            for place, truth in zip(places, truths, strict=True):
                model.add_constraint("int_eq_reif", position, model.constant(place), truth)
            result = self._select(truths, [forms[place - 1] for place in places])
        self.note_options(result, forms)
        return result

    def _look_up(self, position: int, numbers: list[int], result: Form) -> None:
        highest, *lower_digits = result.terms
        for digit in lower_digits:
            digits = [number % BASE for number in numbers]
            self._model.add_constraint("array_int_element", position, digits, digit)
            numbers = [number // BASE for number in numbers]
        self._model.add_constraint("array_int_element", position, numbers, highest)

    def _values(self, variable: int, last: int) -> list[int]:
        model = self._model
        ranges = model.ranges.get(variable) or ((model.lower[variable], model.upper[variable]),)
        return [x for low, high in ranges for x in range(max(low, 1), min(high, last) + 1)]

    def product(self, left: Form, right: Form) -> Form:
        model = self._model
        if not left.terms or not right.terms:
            return weighted_sum(model, [(right, left) if left.terms else (left, right)])
        low, high = interval_product(bounds(model, left), bounds(model, right))
        doubt = math.inf if left.doubt or right.doubt else 0.0
        left, right = self._as_factor(left), self._as_factor(right)
        parts = [
            (constant(Fraction(left.constant, left.denominator)), right),
            (constant(Fraction(right.constant, right.denominator)), Form(*left[:1], 0, left[2])),
        ]
        for first, first_factor in left.terms.items():
            for second, second_factor in right.terms.items():
                weight = Form(
                    {}, first_factor * second_factor, left.denominator * right.denominator
                )
                parts.append((weight, self._integer_product(first, second)))
        result = weighted_sum(model, parts)
        return result._replace(doubt=doubt, limits=(low, high) if len(result.terms) > 1 else None)

    def _as_factor(self, form: Form) -> Form:
        if len(form.terms) == 1 and not form.constant:
            return form
        return self._integers.single(form, common_unit([form]))

    def _integer_product(self, first: int, second: int) -> Form:
        integers, model = self._integers, self._model
        ranges = [integer_bounds(model, {variable: 1}) for variable in (first, second)]
        low, high = interval_product(*ranges)
        if is_narrow(low, high) or math.inf in (-low, high):
            result = integers.add_variable(max(low, 0) if first == second else low, high)
            model.add_constraint("int_times", first, second, result)
            return Form({result: 1})
        if max(map(abs, ranges[0])) < max(map(abs, ranges[1])):
            first, second = second, first
        upper = integers.add_variable(model.lower[first] // BASE, model.upper[first] // BASE)
        lower = integers.add_variable(0, BASE - 1)
        model.add_constraint("int_lin_eq", [BASE, 1, -1], [upper, lower, first], 0)
        parts = [self._integer_product(digit, second) for digit in (upper, lower)]
        return weighted_sum(model, zip([Form({}, BASE), ONE], parts, strict=True))

    def power(self, base: Form, exponent: Form) -> Form | None:
        """None unless the exponent is a small whole constant."""
        if exponent.terms or exponent.denominator > 1 or abs(exponent.constant) > HIGHEST_POWER:
            return None
        result = ONE
        for _ in range(abs(exponent.constant)):
            result = self.product(result, base)
        return result if exponent.constant >= 0 else self.quotient(ONE, result)

    def quotient(self, dividend: Form, divisor: Form) -> Form | None:
        """None unless the divisor has few values, so that their reciprocals can be listed."""
        integers, model = self._integers, self._model
        if not divisor.terms:
            integers.compare(divisor, "ne")
            return self.product(dividend, reciprocal(divisor) if divisor.constant else ONE)
        if (values := self._possible_values(divisor)) is None:
            return None
        integers.compare(divisor, "ne")
        listed = [constant(value, divisor.doubt) for value in sorted(values) if value] or [ONE]
        position = integers.add_variable(1, len(listed))
        integers.post(difference(model, divisor, self.element(position, listed)), "eq")
        return self.product(dividend, self.element(position, list(map(reciprocal, listed))))

    def note_options(self, result: Form, options: list[Form]) -> None:
        """Records that a new form always equals one of some others."""
        if result.terms:
            self._options[tuple(result.terms)] = result, options

    def _possible_values(self, form: Form, depth: int = 0) -> set[Fraction] | None:
        result, options = self._options.get(tuple(form.terms), (None, []))
        if result is not None and result[:3] == form[:3] and depth < _DEEPEST_CHOICE:
            values: set[Fraction] = set()
            for option in options:
                some = self._possible_values(option, depth + 1)
                if some is None or len(values := values | some) > MOST_DIVISORS:
                    break
            else:
                return values
        if not form.terms:
            return {form.value()}
        unit = common_unit([Form(form.terms, 0, form.denominator)])
        low, high = bounds(self._model, form._replace(limits=None))
        if (high - low) / unit >= MOST_DIVISORS:
            return None
        return {Fraction(low) + step * unit for step in range(int((high - low) / unit) + 1)}
