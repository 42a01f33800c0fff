"""Writes forms and their comparisons as integer variables and constraints.

Nothing is rounded. A number that 64 bits cannot hold is written in several digits of base 2^30.
"""

import math
from fractions import Fraction

from fzn_solver.decimals.forms import bounds, constant, integer_bounds, multiple
from fzn_solver.model.problem import Model
from fzn_solver.model.ranges import intersection
from fzn_solver.model.scaling import Bound, Form
from fzn_solver.native.intrinsics import INFINITY

WIDE = 1 << 60
BASE = 1 << 30


def is_narrow(*numbers: Bound) -> bool:
    """Whether integers can have these bounds. The engine looks after those that have none."""
    return all(-WIDE < number < WIDE or number in (-math.inf, math.inf) for number in numbers)


def _split(number: int) -> tuple[int, int]:
    """The quotient and the remainder by the base, both with the sign of the number."""
    high, low = divmod(abs(number), BASE)
    return (high, low) if number >= 0 else (-high, -low)


class Integers:
    def __init__(self, model: Model) -> None:
        self.model = model
        self.is_in_doubt = False  # Whether a rounded number could decide a comparison.
        self._variables: dict[tuple[object, ...], int] = {}

    def add_variable(self, low: Bound, high: Bound) -> int:
        if high - low < 1 and math.ceil(low) > high:  # Only in a model with no solution.
            self.model.add_constraint("bool_clause", [], [])
            low = high = 0
        variable = self.model.add_variable(
            -INFINITY if low <= -4 * WIDE else math.ceil(min(low, 4 * WIDE)),
            INFINITY if high >= 4 * WIDE else math.floor(max(high, -4 * WIDE)),
        )
        self.model.auxiliary.add(variable)
        return variable

    def add_multiple(self, unit: Fraction, low: Bound, high: Bound, doubt: float) -> Form:
        """A new form that can be any multiple of the unit in a range, each in one way.

        If it takes several digits, the caller's constraints must keep it in that range.
        """
        if low == high and isinstance(low, Fraction):
            return constant(low, doubt)
        least, most = low / unit, high / unit
        terms = {}
        scale = 1
        while not is_narrow(least, most):
            terms[self.add_variable(0, BASE - 1)] = scale * unit.numerator
            scale *= BASE
            least, most = (end if abs(end) == math.inf else end // BASE for end in (least, most))
        terms = {self.add_variable(least, most): scale * unit.numerator, **terms}
        return Form(terms, 0, unit.denominator, doubt, (low, high) if scale > 1 else None)

    def fits(self, form: Form, unit: Fraction) -> bool:
        """Whether one variable can count the units in a form."""
        largest = max(map(abs, (form.constant, *form.terms.values())))
        low, high = bounds(self.model, form)
        return is_narrow(Fraction(largest, form.denominator) / unit, low / unit, high / unit)

    def variable(self, form: Form, unit: Fraction) -> int:
        """The variable that counts the units in a form, which must fit."""
        size = unit * form.denominator
        terms = {x: f * size.denominator // size.numerator for x, f in form.terms.items()}
        total = form.constant * size.denominator // size.numerator
        if not terms:
            return self.model.constant(total)
        if not total and list(terms.values()) == [1]:
            return next(iter(terms))
        key = (total, *terms.items())
        if key not in self._variables:
            low, high = bounds(self.model, form)
            self._variables[key] = result = self.add_variable(low / unit, high / unit)
            self.model.add_constraint("int_lin_eq", [*terms.values(), -1], [*terms, result], -total)
        return self._variables[key]

    def single(self, form: Form, unit: Fraction) -> Form:
        """The same number as a multiple of one variable, if that fits."""
        if not form.terms or not self.fits(form, unit):
            return form
        return multiple(unit, self.variable(form, unit), form.doubt)

    def restrict(self, variable: int, low: int, high: int) -> None:
        model = self.model
        old = model.ranges.get(variable) or ((model.lower[variable], model.upper[variable]),)
        if low > high or not (new := intersection(old, ((low, high),))):
            model.add_constraint("bool_clause", [], [])
            return
        model.lower[variable], model.upper[variable] = new[0][0], new[-1][1]
        model.ranges.pop(variable, None)
        if len(new) > 1:
            model.ranges[variable] = new

    def compare(self, form: Form, relation: str, suffix: str = "", control: int = -1) -> None:
        """Posts a comparison of the model's with zero, as a `Row` describes it."""
        if form.doubt:
            step = math.gcd(*form.terms.values())
            gap = min(form.constant % step, -form.constant % step) if step else abs(form.constant)
            self.is_in_doubt |= Fraction(gap, form.denominator) <= form.doubt
        self.post(form, relation, suffix, control)

    def post(self, form: Form, relation: str, suffix: str = "", control: int = -1) -> None:
        """Like `compare`, for a definition, whose truth no rounding can change."""
        total = -form.constant
        if relation == "lt":
            relation, total = "le", total - 1
        step = math.gcd(*form.terms.values())
        if not step:
            truth = {"le": total >= 0, "eq": total == 0, "ne": total != 0}[relation]
            self._decide(truth, suffix, control)
        elif relation != "le" and total % step:
            self._decide(relation == "ne", suffix, control)
        else:
            terms = {variable: factor // step for variable, factor in form.terms.items()}
            total //= step
            if abs(total) < WIDE and max(map(abs, terms.values())) < WIDE:
                self._post_narrow(terms, total, relation, suffix, control)
            else:
                self._post_wide(terms, total, relation, suffix, control)

    def _decide(self, truth: bool, suffix: str, control: int) -> None:
        if not suffix and not truth:
            self.model.add_constraint("bool_clause", [], [])
        elif suffix == "_reif" or not truth:
            self.restrict(control, int(truth), int(truth))

    def _post_narrow(
        self, terms: dict[int, int], total: int, relation: str, suffix: str, control: int
    ) -> None:
        model, last = self.model, (control,) if suffix else ()
        factors = list(terms.values())
        if factors in ([1], [-1]):
            variable, value = next(iter(terms)), total * factors[0]
            if suffix or relation == "ne":
                sides = [variable, model.constant(value)]
                sides = sides[:: factors[0]] if relation == "le" else sides
                model.add_constraint(f"int_{relation}{suffix}", *sides, *last)
            else:
                low = -INFINITY if relation == "le" and factors == [1] else value
                high = INFINITY if relation == "le" and factors == [-1] else value
                self.restrict(variable, low, high)
        elif relation != "le" and not total and factors in ([1, -1], [-1, 1]):
            model.add_constraint(f"int_{relation}{suffix}", *terms, *last)
        else:
            model.add_constraint(f"int_lin_{relation}{suffix}", factors, list(terms), total, *last)

    def _post_wide(
        self, terms: dict[int, int], total: int, relation: str, suffix: str, control: int
    ) -> None:
        low, high = integer_bounds(self.model, terms)
        if total < low or total > high or (relation == "le" and total == high):
            self._decide(total >= high if relation == "le" else relation == "ne", suffix, control)
            return
        remainders = []
        while abs(total) >= WIDE or max(map(abs, terms.values())) >= WIDE:
            terms, total, remainder = self.carry(terms, total)
            remainders.append(remainder)
        if relation == "le":
            self._post_narrow(terms, total, "le", suffix, control)
            return
        parts = [self.add_variable(0, 1) for _ in range(2)]
        self._post_narrow(terms, total, "eq", "_reif", parts[0])
        self._post_narrow(dict.fromkeys(remainders, 1), 0, "le", "_reif", parts[1])
        # The sides are equal if both parts hold.
        sign = 1 if relation == "ne" else -1
        self._post_narrow(dict.fromkeys(parts, sign), 1 if sign > 0 else -2, "le", suffix, control)

    def carry(self, terms: dict[int, int], total: int) -> tuple[dict[int, int], int, int]:
        """Divides `sum - total` by the base, rounding up. The last result is what that added."""
        digits = {variable: _split(factor) for variable, factor in terms.items()}
        highs = {variable: high for variable, (high, _) in digits.items() if high}
        lows = {variable: low for variable, (_, low) in digits.items() if low}
        high_total, low_total = _split(total)
        least, most = (
            -(-end // BASE) if isinstance(end, int) else end
            for end in integer_bounds(self.model, lows, -low_total)
        )
        carry, remainder = self.add_variable(least, most), self.add_variable(0, BASE - 1)
        self._post_narrow({**lows, carry: -BASE, remainder: 1}, low_total, "eq", "", -1)
        return {**highs, carry: 1}, high_total, remainder
