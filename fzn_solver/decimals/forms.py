"""Exact arithmetic on linear forms."""

import math
from collections.abc import Iterable, Mapping
from fractions import Fraction

from fzn_solver.model.problem import Model
from fzn_solver.model.scaling import Bound, Form
from fzn_solver.native.intrinsics import INFINITY

ONE = Form({}, 1)
MINUS_ONE = Form({}, -1)


def constant(value: Fraction, doubt: float = 0.0) -> Form:
    return Form({}, value.numerator, value.denominator, doubt)


def multiple(unit: Fraction, variable: int, doubt: float = 0.0) -> Form:
    return Form({variable: unit.numerator}, 0, unit.denominator, doubt)


def reciprocal(number: Form) -> Form:
    return constant(1 / number.value(), math.inf if number.doubt else 0.0)


def weighted_sum(model: Model, parts: Iterable[tuple[Form, Form]]) -> Form:
    """Each part is a constant and the form that it multiplies."""
    parts = [part for part in parts if part[0].constant]
    denominator = math.lcm(*{weight.denominator * form.denominator for weight, form in parts})
    terms: dict[int, int] = {}
    total, doubt, has_limits = 0, 0.0, False
    for weight, form in parts:
        scale = weight.constant * (denominator // (weight.denominator * form.denominator))
        total += scale * form.constant
        for variable, factor in form.terms.items():
            terms[variable] = terms.get(variable, 0) + scale * factor
        if weight.doubt or form.doubt:
            doubt += _product_doubt(weight, form)
        has_limits = has_limits or form.limits is not None
    divisor = math.gcd(denominator, total, *terms.values())
    terms = {variable: factor // divisor for variable, factor in terms.items() if factor}
    limits = None
    if has_limits:
        limits = interval_sum((weight.value(), bounds(model, form)) for weight, form in parts)
    return Form(terms, total // divisor, denominator // divisor, doubt, limits)


def _product_doubt(weight: Form, form: Form) -> float:
    if weight.doubt and (form.terms or form.doubt):
        return math.inf
    if weight.doubt:
        return weight.doubt * abs(form.value()) if form.constant else 0.0
    return math.inf if form.doubt == math.inf else form.doubt * abs(weight.value())


def difference(model: Model, left: Form, right: Form) -> Form:
    return weighted_sum(model, [(ONE, left), (MINUS_ONE, right)])


def common_unit(forms: Iterable[Form]) -> Fraction:
    """The largest number of which every value of every form is evidently a multiple."""
    units = {Fraction(math.gcd(f.constant, *f.terms.values()), f.denominator) for f in forms}
    numerator = math.gcd(*(unit.numerator for unit in units))
    return Fraction(numerator or 1, math.lcm(*(unit.denominator for unit in units)))


def integer_bounds(model: Model, terms: Mapping[int, int], total: int = 0) -> tuple[float, float]:
    """The range of a sum. Each end is an integer, or infinite."""
    low = high = total
    has_low = has_high = True
    for variable, factor in terms.items():
        least, most = model.lower[variable], model.upper[variable]
        if factor < 0:
            least, most = most, least
        low += factor * least
        high += factor * most
        has_low = has_low and abs(least) != INFINITY
        has_high = has_high and abs(most) != INFINITY
    return low if has_low else -math.inf, high if has_high else math.inf


def bounds(model: Model, form: Form) -> tuple[Bound, Bound]:
    low, high = (
        Fraction(end, form.denominator) if isinstance(end, int) else end
        for end in integer_bounds(model, form.terms, form.constant)
    )
    if form.limits is None:
        return low, high
    return max(low, form.limits[0]), min(high, form.limits[1])


def hull(model: Model, forms: Iterable[Form]) -> tuple[Bound, Bound]:
    lows, highs = zip(*(bounds(model, form) for form in forms), strict=True)
    return min(lows), max(highs)


def interval_sum(parts: Iterable[tuple[Fraction, tuple[Bound, Bound]]]) -> tuple[Bound, Bound]:
    """The range of a sum of ranges, each with a weight that is not zero."""
    ends = [sorted((weight * low, weight * high)) for weight, (low, high) in parts]
    return sum((end[0] for end in ends), Fraction()), sum((end[1] for end in ends), Fraction())


def interval_product(left: tuple[Bound, Bound], right: tuple[Bound, Bound]) -> tuple[Bound, Bound]:
    corners = [first * second if first and second else 0 for first in left for second in right]
    return min(corners), max(corners)
