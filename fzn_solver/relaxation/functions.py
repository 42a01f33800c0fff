"""Rows for arithmetic and for element. Products get the envelope of McCormick (1976)."""

from collections.abc import Callable, Sequence

from fzn_solver.relaxation.formulation import Formulation, View, negated

_MOST_CHORDS = 64
_LONGEST_ARRAY = 2000


def _minus(view: View) -> View:
    return view[0], -view[1], -view[2]


def _maximum(form: Formulation, result: View, views: Sequence[View]) -> None:
    least = max((form.span(view)[0] for view in views), default=0)
    rivals = [view for view in views if form.span(view)[1] > least]
    for view in rivals:
        form.at_most([(1, view), (-1, result)], 0)
    floors = sum(form.span(view)[0] for view in rivals)
    form.at_most([(1, result), *((-1, view) for view in rivals)], least - floors)


def _minimum(form: Formulation, result: View, views: Sequence[View]) -> None:
    _maximum(form, _minus(result), list(map(_minus, views)))


def _absolute(form: Formulation, view: View, result: View) -> None:
    low, high = form.span(view)
    for sign in (1, -1):
        form.at_most([(sign, view), (-1, result)], 0)
    rise = abs(high) - abs(low)
    form.at_most([(high - low, result), (-rise, view)], (high - low) * abs(low) - rise * low)


def _square(form: Formulation, view: View, result: View) -> None:
    """A square lies above the line through any two neighbouring integers' squares."""
    low, high = form.span(view)
    centre = min(max(low, 0), high)
    near = range(max(low, centre - _MOST_CHORDS // 2), min(high, centre + _MOST_CHORDS // 2))
    for point in sorted({*near, *range(low, high, 1 + 2 * (high - low) // _MOST_CHORDS)}):
        form.at_most([(2 * point + 1, view), (-1, result)], point * (point + 1))
    form.at_most([(1, result), (-low - high, view)], -low * high)


def _product(form: Formulation, left: View, right: View, result: View) -> None:
    if not left[1] or not right[1]:
        term = (right[2], left) if left[1] else (left[2], right)
        form.equal([term, (-1, result)], 0)
        return
    if left == right:
        _square(form, left, result)
        return
    for sign, one in zip((1, -1), form.span(left), strict=True):
        for side, other in zip((sign, -sign), form.span(right), strict=True):
            terms = [(side * other, left), (side * one, right), (-side, result)]
            form.at_most(terms, side * one * other)
    for literal, factor in ((left, right), (right, left)):
        if form.span(literal) == (0, 1) != form.span(factor):
            form.products.setdefault(factor, {})[literal] = result
            # The result's own bounds are often far tighter than the factor's.
            form.equal([(1, result)], 0, negated(literal))


def _quotient(form: Formulation, dividend: View, divisor: View, result: View) -> None:
    if not divisor[1] and divisor[2]:
        low, high = form.span(dividend)
        remainder, most = [(1, dividend), (-divisor[2], result)], abs(divisor[2]) - 1
        form.at_most(remainder, most * (high > 0))
        form.at_least(remainder, -most * (low < 0))


def _constant_element(form: Formulation, index: View, array: Sequence[int], result: View) -> None:
    if encoding := form.encoding(index, _LONGEST_ARRAY):
        terms = [(array[v - 1], b) for v, b in encoding.items() if 1 <= v <= len(array)]
        least = min((value for value, _ in terms), default=0)
        form.equal([(1, result), *((least - value, b) for value, b in terms)], least)


def _variable_element(form: Formulation, index: View, array: Sequence[View], result: View) -> None:
    encoding = form.encoding(index, _LONGEST_ARRAY) or {}
    choices = [(array[v - 1], b) for v, b in encoding.items() if 1 <= v <= len(array)]
    for view, is_chosen in choices:
        form.equal([(1, view), (-1, result)], 0, is_chosen)
    for side, add in enumerate((form.at_least, form.at_most)) if choices else ():
        ends = [(form.span(view)[side], is_chosen) for view, is_chosen in choices]
        base = ends[0][0]
        add([(1, result), *((base - end, is_chosen) for end, is_chosen in ends)], base)


FUNCTIONS: dict[str, Callable[..., None]] = {
    "int_abs": _absolute,
    "int_plus": lambda form, x, y, total: form.equal([(1, x), (1, y), (-1, total)], 0),
    "int_times": _product,
    "int_div": _quotient,
    "int_min": lambda form, x, y, result: _minimum(form, result, (x, y)),
    "int_max": lambda form, x, y, result: _maximum(form, result, (x, y)),
    "bool_lin_eq": lambda form, factors, views, total: form.equal(
        [*zip(factors, views, strict=True), (-1, total)], 0
    ),
    "array_int_element": _constant_element,
    "array_bool_element": _constant_element,
    "array_var_int_element": _variable_element,
    "array_var_bool_element": _variable_element,
    "array_int_maximum": _maximum,
    "array_int_minimum": _minimum,
}
