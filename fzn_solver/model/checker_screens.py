"""NumPy tests of a whole family of constraints at once, for the checker.

A screen takes all the values and returns a mask. True means that the constraint holds. False
means that it does not, or that 64 bits might not be enough to tell.
"""

import operator
from collections.abc import Callable, Sequence
from functools import partial
from itertools import chain
from typing import Any, TypeAlias

import numpy as np

from fzn_solver.native.types import Ints, ints, zeros

Mask: TypeAlias = np.ndarray[Any, np.dtype[np.bool_]]
Screen: TypeAlias = Callable[[Ints], Mask]
# Returns the truth of each condition, and where that truth is certain.
Condition: TypeAlias = Callable[[Ints], tuple[Mask, Mask | bool]]
Column: TypeAlias = Sequence[Any]

_SAFE_SUM = 2.0**62
_SAFE_FACTOR = 1 << 31


def prepare_screen(name: str, family: list[tuple[Any, ...]]) -> Screen | None:
    """The screen for constraints of one name, given their arguments; None if there is none."""
    stem = name.removesuffix("_reif").removesuffix("_imp")
    if stem not in _CONDITIONS:
        return None
    columns = [list(map(operator.itemgetter(place), family)) for place in range(len(family[0]))]
    try:
        if name == stem and stem not in _CONNECTIVES:
            condition = _CONDITIONS[stem](*columns)
            return lambda values: operator.and_(*condition(values))
        compare = operator.le if name.endswith("_imp") else operator.eq
        return _controlled(_CONDITIONS[stem](*columns[:-1]), compare, ints(columns[-1]))
    except OverflowError:  # A constant is beyond 64 bits.
        return None


def _controlled(condition: Condition, compare: Callable[..., Mask], controls: Ints) -> Screen:
    def screen(values: Ints) -> Mask:
        truth, certain = condition(values)
        return compare(values[controls] != 0, truth) & certain

    return screen


class _Lists:
    """Lists laid end to end."""

    def __init__(self, lists: Column) -> None:
        self.lengths = np.fromiter(map(len, lists), np.int64, len(lists))
        self.starts = np.cumsum(self.lengths) - self.lengths
        self.items = np.fromiter(chain.from_iterable(lists), np.int64, self.lengths.sum())
        self._filled = np.flatnonzero(self.lengths)
        self._filled_starts = self.starts[self._filled]

    def reduce(self, operation: np.ufunc, terms: np.ndarray) -> np.ndarray:
        """Folds the terms of each list; an empty list gives zero."""
        folded = operation.reduceat(terms, self._filled_starts)
        if len(folded) == len(self.lengths):
            return folded
        padded = np.zeros(len(self.lengths), terms.dtype)
        padded[self._filled] = folded
        return padded

    def totals(self, values: Ints) -> Ints:
        return self.reduce(np.add, values[self.items])


class _SharedLists(_Lists):
    """Like `_Lists`, but a list that several constraints share is stored once. No `reduce`."""

    def __init__(self, lists: Column) -> None:
        distinct = {id(shared): shared for shared in lists}
        super().__init__(list(distinct.values()))
        numbers = {key: number for number, key in enumerate(distinct)}
        chosen = ints([numbers[id(shared)] for shared in lists])
        self.lengths, self.starts = self.lengths[chosen], self.starts[chosen]


def _scalars(test: Callable[..., Mask], *columns: Column) -> Condition:
    variables = [ints(column) for column in columns]
    return lambda values: (test(*(values[column] for column in variables)), True)


def _arithmetic(operation: Callable[[Ints, Ints], Ints], *columns: Column) -> Condition:
    lefts, rights, results = map(ints, columns)

    def condition(values: Ints) -> tuple[Mask, Mask]:
        left, right = values[lefts], values[rights]
        certain = (np.abs(left) < _SAFE_FACTOR) & (np.abs(right) < _SAFE_FACTOR)
        if operation in (_quotient, np.fmod):
            certain &= right != 0
            right[right == 0] = 1
        return operation(left, right) == values[results], certain

    return condition


def _quotient(dividends: Ints, divisors: Ints) -> Ints:
    return (dividends - np.fmod(dividends, divisors)) // divisors


def _linear(
    compare: Callable[..., Mask],
    coefficients: Column,
    variables: Column,
    totals: Column,
    totals_vary: bool = False,
) -> Condition:
    factors, terms, limits = _Lists(coefficients).items, _Lists(variables), ints(totals)
    sizes = np.abs(factors.astype(float))
    widest = terms.reduce(np.add, sizes).max()

    def condition(values: Ints) -> tuple[Mask, Mask | bool]:
        chosen = values[terms.items]
        certain: Mask | bool = True
        if widest * max(values.max(initial=0), -values.min(initial=0)) >= _SAFE_SUM:
            certain = terms.reduce(np.add, sizes * np.abs(chosen)) < _SAFE_SUM
        chosen *= factors
        sums = terms.reduce(np.add, chosen)
        return compare(sums, values[limits] if totals_vary else limits), certain

    return condition


def _clause(positives: Column, negatives: Column) -> Condition:
    positive, negative = _Lists(positives), _Lists(negatives)
    return lambda values: (
        (positive.totals(values) > 0) | (negative.totals(values) < negative.lengths),
        True,
    )


def _true_count(test: Callable[[Ints, Ints], Mask], arrays: Column) -> Condition:
    lists = _Lists(arrays)
    return lambda values: (test(lists.totals(values), lists.lengths), True)


def _membership(variables: Column, sets: Column) -> Condition:
    firsts = _Lists([[first for first, _ in ranges] for ranges in sets])
    lasts = ints([last for ranges in sets for _, last in ranges])
    repeated = np.repeat(ints(variables), firsts.lengths)

    def condition(values: Ints) -> tuple[Mask, bool]:
        chosen = values[repeated]
        return firsts.reduce(np.logical_or, (firsts.items <= chosen) & (chosen <= lasts)), True

    return condition


def _element(array_varies: bool, indices: Column, arrays: Column, results: Column) -> Condition:
    index_variables, lists, result_variables = ints(indices), _SharedLists(arrays), ints(results)
    # One spare item stands in wherever the index is out of range.
    items = np.concatenate([zeros(1), lists.items])

    def condition(values: Ints) -> tuple[Mask, bool]:
        index = values[index_variables]
        inside = (index >= 1) & (index <= lists.lengths)
        chosen = items[np.where(inside, lists.starts + index, 0)]
        return inside & (
            (values[chosen] if array_varies else chosen) == values[result_variables]
        ), True

    return condition


def _extreme(operation: np.ufunc, results: Column, arrays: Column) -> Condition:
    variables, lists = ints(results), _Lists(arrays)
    return lambda values: (
        lists.reduce(operation, values[lists.items]) == values[variables],
        lists.lengths > 0,
    )


def _table(scopes: Column, tables: Column) -> Condition:
    rows_of: dict[tuple[int, int], set[tuple[int, ...]]] = {}
    keys = [(id(table), len(scope)) for scope, table in zip(scopes, tables, strict=True)]
    for key, table in zip(keys, tables, strict=True):
        if key not in rows_of:
            rows_of[key] = set(zip(*[iter(table)] * key[1], strict=True))
    lists = _Lists(scopes)
    spans = [
        (slice(start, start + key[1]), rows_of[key])
        for start, key in zip(lists.starts.tolist(), keys, strict=True)
    ]

    def condition(values: Ints) -> tuple[Mask, bool]:
        chosen = tuple(values[lists.items].tolist())
        return np.array([chosen[span] in rows for span, rows in spans]), True

    return condition


_CONNECTIVES: dict[str, Callable[..., Condition]] = {
    "bool_and": partial(_scalars, np.logical_and),
    "bool_or": partial(_scalars, np.logical_or),
    "bool_xor": partial(_scalars, operator.ne),
    "array_bool_and": partial(_true_count, operator.eq),
    "array_bool_or": partial(_true_count, lambda count, _: count > 0),
}

_CONDITIONS: dict[str, Callable[..., Condition]] = {
    **_CONNECTIVES,
    **{
        f"{kind}_{name}": partial(_scalars, getattr(operator, name))
        for kind in ("int", "bool")
        for name in ("eq", "ne", "le", "lt")
    },
    **{f"int_lin_{name}": partial(_linear, getattr(operator, name)) for name in ("eq", "ne", "le")},
    "bool_lin_eq": partial(_linear, operator.eq, totals_vary=True),
    "bool_lin_le": partial(_linear, operator.le),
    "bool_clause": _clause,
    "bool_not": partial(_scalars, operator.ne),
    "bool2int": partial(_scalars, operator.eq),
    "array_bool_xor": partial(_true_count, lambda count, _: count % 2 == 1),
    "set_in": _membership,
    "int_abs": partial(_scalars, lambda value, result: np.abs(value) == result),
    "int_min": partial(_scalars, lambda left, right, result: np.minimum(left, right) == result),
    "int_max": partial(_scalars, lambda left, right, result: np.maximum(left, right) == result),
    "int_plus": partial(_arithmetic, np.add),
    "int_times": partial(_arithmetic, np.multiply),
    "int_div": partial(_arithmetic, _quotient),
    "int_mod": partial(_arithmetic, np.fmod),
    "array_int_element": partial(_element, False),
    "array_bool_element": partial(_element, False),
    "array_var_int_element": partial(_element, True),
    "array_var_bool_element": partial(_element, True),
    "array_int_maximum": partial(_extreme, np.maximum),
    "array_int_minimum": partial(_extreme, np.minimum),
    "stow_table": _table,
}
