"""Rows for comparisons and connectives, plain, reified or half-reified.

Each takes the constraint's arguments and two literals: `if_true` implies the constraint, and
`if_false` its negation.
"""

from collections.abc import Callable, Sequence

from fzn_solver.model.problem import Ranges
from fzn_solver.relaxation.formulation import NEVER, Formulation, View, negated

_MOST_COMPARED_VALUES = 32


def _sum_at_most(
    form: Formulation,
    coefficients: Sequence[int],
    views: Sequence[View],
    bound: int,
    if_true: View,
    if_false: View,
) -> None:
    terms = list(zip(coefficients, views, strict=True))
    if if_true[1] or if_false[1]:
        combined, constant = form.combine(terms)
        if len(combined) == 1 and combined.keys() <= form.encoded:
            [(variable, scale)] = combined.items()
            view = variable, scale, constant
            _member(form, view, ((form.span(view)[0], bound),), if_true, if_false)
            return
    form.at_most(terms, bound, if_true)
    if if_false != NEVER:
        form.at_least(terms, bound + 1, if_false)


def _equivalent(form: Formulation, truth: list[View], if_true: View, if_false: View) -> None:
    """At most one of `truth` holds, and the constraint holds if one does."""
    terms = [(1, each) for each in truth]
    if if_true == negated(if_false):
        form.equal([*terms, (-1, if_true)], 0)
    else:
        form.at_least([*terms, (-1, if_true)], 0)
        form.at_most([*terms, (1, if_false)], 1)


def _equal_values(
    form: Formulation, left: View, right: View, if_true: View, if_false: View
) -> bool:
    """Compares two narrow variables value by value. False if they are too wide."""
    if any(
        x[0] not in form.encoded and form.width(x) > _MOST_COMPARED_VALUES for x in (left, right)
    ):
        return False
    first, second = (form.encoding(view, _MOST_COMPARED_VALUES) for view in (left, right))
    if first is None or second is None:
        return False
    for value in sorted(first.keys() | second.keys()):
        one, other = first.get(value, NEVER), second.get(value, NEVER)
        form.at_most([(1, one), (-1, other)], 0, if_true)
        form.at_most([(-1, one), (1, other)], 0, if_true)
        form.at_most([(1, one), (1, other)], 1, if_false)
    return True


def _sum_equal(
    form: Formulation,
    coefficients: Sequence[int],
    views: Sequence[View],
    total: int,
    if_true: View,
    if_false: View,
) -> None:
    terms = list(zip(coefficients, views, strict=True))
    if len(terms) <= 3 and (if_true[1] or if_false != NEVER):
        combined, constant = form.combine(terms)
        parts = [(variable, scale, 0) for variable, scale in combined.items()]
        if len(parts) == 1 and form.has_room(1):
            _equivalent(form, [form.equals(parts[0], total - constant)], if_true, if_false)
            return
        if len(parts) == 2:
            right = parts[1][0], -parts[1][1], total - constant
            if _equal_values(form, parts[0], right, if_true, if_false):
                return
    form.equal(terms, total, if_true)


def _member(form: Formulation, view: View, ranges: Ranges, if_true: View, if_false: View) -> None:
    if encoding := form.encoding(view, _MOST_COMPARED_VALUES):
        inside = [b for v, b in encoding.items() if any(low <= v <= high for low, high in ranges)]
        _equivalent(form, inside, if_true, if_false)
    elif ranges:
        form.at_least([(1, view)], ranges[0][0], if_true)
        form.at_most([(1, view)], ranges[-1][1], if_true)


def _any(form: Formulation, literals: list[View], if_true: View, if_false: View) -> None:
    form.at_least([(-1, if_true), *((1, each) for each in literals)], 0)
    for literal in literals if if_false != NEVER else ():
        form.at_most([(1, literal), (1, if_false)], 1)


def _all(form: Formulation, literals: list[View], if_true: View, if_false: View) -> None:
    _any(form, list(map(negated, literals)), if_false, if_true)


def _difference(
    relation: Callable[..., None], bound: int, is_negated: bool = False
) -> Callable[..., None]:
    def add(form: Formulation, left: View, right: View, *literals: View) -> None:
        relation(form, (1, -1), (left, right), bound, *literals[:: -1 if is_negated else 1])

    return add


CONDITIONS: dict[str, Callable[..., None]] = {
    "int_eq": _difference(_sum_equal, 0),
    "int_ne": _difference(_sum_equal, 0, is_negated=True),
    "int_le": _difference(_sum_at_most, 0),
    "int_lt": _difference(_sum_at_most, -1),
    "int_lin_eq": _sum_equal,
    "int_lin_ne": lambda form, *rest: _sum_equal(form, *rest[:3], *rest[:2:-1]),
    "int_lin_le": _sum_at_most,
    "bool_eq": _difference(_sum_equal, 0),
    "bool_le": lambda form, left, right, *rest: _any(form, [negated(left), right], *rest),
    "bool_lt": lambda form, left, right, *rest: _all(form, [negated(left), right], *rest),
    "bool_clause": lambda form, ayes, noes, *rest: _any(form, [*ayes, *map(negated, noes)], *rest),
    "bool_lin_le": _sum_at_most,
    "bool_not": _difference(_sum_equal, 0, is_negated=True),
    "bool2int": _difference(_sum_equal, 0),
    "set_in": _member,
}

# Without a suffix, these are reified by their last argument.
CONNECTIVES: dict[str, Callable[..., None]] = {
    "bool_and": lambda form, left, right, *rest: _all(form, [left, right], *rest),
    "bool_or": lambda form, left, right, *rest: _any(form, [left, right], *rest),
    "bool_xor": _difference(_sum_equal, 0, is_negated=True),
    "array_bool_and": _all,
    "array_bool_or": _any,
}
