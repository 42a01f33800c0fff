"""The nodes of FlatZinc's own constraints. Each function takes the draft and the arguments."""

from collections.abc import Callable, Sequence
from functools import partial

from fzn_solver.jump.draft import Draft, Test, truth_of, value_of
from fzn_solver.jump.state import (
    ELEMENT,
    EXTREME,
    FAR,
    IMPLIED,
    LINEAR,
    LOOKUP,
    POWER,
    PRODUCT,
    QUOTIENT,
    REMAINDER,
)

Writer = Callable[..., None]
Numbers = Sequence[int]


def _equal(draft: Draft, test: Test, left: int, right: int) -> None:
    if draft.is_fixed(left):
        left, right = right, left
    if draft.is_fixed(right):
        # With a key, the node wakes only for its own value.
        draft.add_tally(test, [left], draft.lower[right], within=(1, FAR))
    else:
        draft.add_sum(test, (1, -1), (left, right), 0, 0)


def _differ(draft: Draft, test: Test, left: int, right: int) -> None:
    _equal(draft, test.negated(), left, right)


def _at_most(draft: Draft, test: Test, left: int, right: int, gap: int = 0) -> None:
    draft.add_sum(test, (1, -1), (left, right), -FAR, -gap)


def _clause(draft: Draft, test: Test, positive: Numbers, negative: Numbers = ()) -> None:
    signs = [1] * len(positive) + [-1] * len(negative)
    draft.add_sum(test, signs, [*positive, *negative], 1 - len(negative), FAR)


def _all(draft: Draft, test: Test, variables: Numbers) -> None:
    _clause(draft, test.negated(), (), variables)


_CONDITIONS: dict[str, Writer] = {
    "int_eq": _equal,
    "int_ne": _differ,
    "int_le": _at_most,
    "int_lt": partial(_at_most, gap=1),
    "int_lin_eq": lambda draft, test, a, x, total: draft.add_sum(test, a, x, total, total),
    "int_lin_ne": lambda draft, test, a, x, total: draft.add_sum(
        test.negated(), a, x, total, total
    ),
    "int_lin_le": lambda draft, test, a, x, total: draft.add_sum(test, a, x, -FAR, total),
    "bool_eq": _equal,
    "bool_le": _at_most,
    "bool_lt": partial(_at_most, gap=1),
    "bool_clause": _clause,
    "set_in": Draft.add_membership,
}

_CONNECTIVES: dict[str, Writer] = {
    "bool_and": lambda draft, test, *both: _all(draft, test, both),
    "bool_or": lambda draft, test, *both: _clause(draft, test, both),
    "bool_xor": _differ,
    "array_bool_and": _all,
    "array_bool_or": _clause,
}


def _asserted(write: Writer) -> Writer:
    return lambda draft, *given: write(draft, draft.holds, *given)


def _reified(write: Writer) -> Writer:
    return lambda draft, *given: write(draft, truth_of(given[-1]), *given[:-1])


def _implied(write: Writer) -> Writer:
    return lambda draft, *given: write(draft, Test(IMPLIED, given[-1]), *given[:-1])


def _index_within(draft: Draft, index: int, first: int, count: int) -> int:
    """The index, or a copy that cannot leave the array."""
    last = first + count - 1
    if first <= draft.lower[index] and draft.upper[index] <= last:
        return index
    copy = draft.add_variable(first, last)
    draft.add(LINEAR, value_of(copy), [index])
    return copy


def _lookup(draft: Draft, index: int, table: Numbers, result: int) -> None:
    if not table:
        return draft.add_sum(draft.holds, (), (), 1, 1)
    place = draft.pooled(table)
    return draft.add(LOOKUP, value_of(result), [_index_within(draft, index, 1, len(table))], place)


def add_element(draft: Draft, index: int, array: Numbers, result: int, first: int = 1) -> None:
    if not array:
        return draft.add_sum(draft.holds, (), (), 1, 1)
    draft.reserve(len(array))
    index = _index_within(draft, index, first, len(array))
    return draft.add(ELEMENT, value_of(result), [index, *array], 1 - first)


def add_extreme(draft: Draft, result: int, variables: Numbers, sign: int = 1) -> None:
    if not variables:
        return draft.add_sum(draft.holds, (), (), 1, 1)
    return draft.add(EXTREME, value_of(result), variables, sign, [sign] * len(variables))


def _arithmetic(kind: int) -> Writer:
    return lambda draft, left, right, result: draft.add(kind, value_of(result), (left, right))


def _parity(draft: Draft, variables: Numbers) -> None:
    total = draft.add_variable(0, len(variables))
    draft.add(LINEAR, value_of(total), variables)
    draft.add(REMAINDER, value_of(draft.constant(1)), (total, draft.constant(2)))


BUILTINS: dict[str, Writer] = {
    **{name: _asserted(write) for name, write in _CONDITIONS.items()},
    **{name + "_reif": _reified(write) for name, write in _CONDITIONS.items()},
    **{name: _reified(write) for name, write in _CONNECTIVES.items()},
    **{name + "_imp": _implied(write) for name, write in (_CONDITIONS | _CONNECTIVES).items()},
    "int_abs": lambda draft, x, result: draft.add(EXTREME, value_of(result), (x, x), 1, (1, -1)),
    "int_plus": lambda draft, *three: draft.add_sum(draft.holds, (1, 1, -1), three, 0, 0),
    "int_times": _arithmetic(PRODUCT),
    "int_div": _arithmetic(QUOTIENT),
    "int_mod": _arithmetic(REMAINDER),
    "int_pow": _arithmetic(POWER),
    "int_min": lambda draft, left, right, result: add_extreme(draft, result, (left, right), -1),
    "int_max": lambda draft, left, right, result: add_extreme(draft, result, (left, right)),
    "bool_not": lambda draft, left, right: draft.add_sum(draft.holds, (1, 1), (left, right), 1, 1),
    "bool2int": _asserted(_equal),
    "bool_lin_eq": lambda draft, a, x, total: draft.add(LINEAR, value_of(total), x, 0, a),
    "bool_lin_le": _asserted(_CONDITIONS["int_lin_le"]),
    "array_bool_xor": _parity,
    "array_int_element": _lookup,
    "array_bool_element": _lookup,
    "array_var_int_element": add_element,
    "array_var_bool_element": add_element,
    "array_int_maximum": add_extreme,
    "array_int_minimum": partial(add_extreme, sign=-1),
}
