"""Checks the arguments of `pack`, which come in many shapes, and puts them in one."""

from collections.abc import Iterable, Mapping, Set
from typing import Any

import numpy as np

from fzn_solver.api.request import BinType, Column, Request, Supply
from fzn_solver.api.scaling import exact
from fzn_solver.errors import StowError
from fzn_solver.native.types import Ints, ints

MOST_PIECES = 10**9
_MOST_FIXED_BINS = 10**6


def _of_item(row: int, field: str) -> str:
    return f"the {field} of item {row}"


def _of_bin_type(row: int, field: str) -> str:
    return f"the {field} of bin type {row}"


def _is_sequence(value: object) -> bool:
    is_scalar = isinstance(value, Mapping | Set | str | bytes) or getattr(value, "ndim", 1) == 0
    return isinstance(value, Iterable) and not is_scalar


def _listed(values: Any, name: str, content: str = "numbers") -> Any:
    if not _is_sequence(values):
        raise StowError(f"{name} must be a sequence of {content}, not a {type(values).__name__}")
    return values if type(values) in (list, np.ndarray) else list(values)


def column_of(keys: list[Any]) -> Column:
    codes = {key: code for code, key in enumerate(dict.fromkeys(keys))}
    return Column(list(codes), np.fromiter(map(codes.__getitem__, keys), np.int64, len(keys)))


def _numbers(values: Any, name: str, field: str) -> Column:
    values = _listed(values, name)
    if isinstance(values, np.ndarray) and values.ndim == 1 and values.dtype.kind in "iuf":
        entries, codes = np.unique(values, return_inverse=True)
        return Column(list(entries) if values.dtype.kind == "f" else entries.tolist(), codes)
    values = list(values)
    types = set(map(type, values))
    try:
        if len(types) == 1:
            return column_of(values)
        # A float is read as it prints, so it may differ from a number that it equals.
        typed = column_of([(type(value), value) for value in values])
        return typed._replace(entries=[value for _, value in typed.entries])
    except TypeError:
        for row, value in enumerate(values):
            exact(value, lambda: _of_item(row, field))  # noqa: B023
        raise


def _label(label: Any) -> Any:
    label = label.item() if isinstance(label, np.generic) else label
    try:
        return None if label == "" or label != label else label
    except TypeError:  # The missing value of pandas refuses to be compared.
        return None


def _labels(labels: Any, name: str) -> Column | None:
    if labels is None:
        return None
    labels = _listed(labels, name, "labels")
    try:
        found = column_of(labels.tolist() if isinstance(labels, np.ndarray) else labels)
    except TypeError:
        raise StowError(f"{name} takes one label for each item, such as a string") from None
    merged = column_of([_label(label) for label in found.entries])
    return Column(merged.entries, merged.codes[found.codes])


def whole_number(value: Any, name: str, least: int, most: int | None = None) -> int:
    number = exact(value, lambda: name)
    if number.denominator != 1 or number < least:
        raise StowError(f"{name} is {value}, but must be a whole number, {least} or more")
    if most is not None and number > most:
        raise StowError(f"{name} is {value}, but must be at most {most:,}")
    return int(number)


def fixed_bins(value: Any, name: str) -> int | None:
    return None if value is None else whole_number(value, name, 1, _MOST_FIXED_BINS)


def _quantities(quantities: Any, count: int) -> Ints:
    if quantities is None:
        return np.ones(count, np.int64)
    entries, codes = _numbers(quantities, "quantities", "quantity")
    first_rows = np.unique(codes, return_index=True)[1].tolist()
    whole = [
        whole_number(entry, _of_item(row, "quantity"), 0, MOST_PIECES)
        for entry, row in zip(entries, first_rows, strict=True)
    ]
    if (found := ints(whole)[codes]).sum() > MOST_PIECES:
        raise StowError(f"the quantities add up to more than {MOST_PIECES:,}")
    return found


def _weights(weights: Any, size: Any) -> dict[str, Column]:
    """The size of a bin tells how many resources there are, and whether they have names."""
    if isinstance(size, Mapping):
        if not size:
            raise StowError("the size of a bin names no resource")
        columns = {}
        for name in size:
            try:
                column = weights[name]
            except (KeyError, IndexError, TypeError, ValueError):
                raise StowError(f"a bin has a size for {name!r}, but the weights lack it") from None
            columns[str(name)] = _numbers(column, f"the weights of {name!r}", str(name))
        if isinstance(weights, Mapping) and (extra := [key for key in weights if key not in size]):
            raise StowError(f"the weights have {extra[0]!r}, but a bin has no size for it")
        return columns
    if size is None and isinstance(weights, Mapping):
        return _weights(weights, weights)
    rows = _listed(
        np.asarray(weights) if getattr(weights, "ndim", 1) == 2 else weights, "the weights"
    )
    if size is None and len(rows) and _is_sequence(rows[0]):
        size = rows[0]
    if not _is_sequence(size):
        return {"weight": _numbers(rows, "the weights", "weight")}
    if not (width := len(size)):
        raise StowError("the size of a bin names no resource")
    is_matrix = isinstance(rows, np.ndarray) and rows.shape[1:] == (width,)
    for row, each in enumerate(() if is_matrix else rows):
        if not _is_sequence(each) or len(each) != width:
            raise StowError(f"{_of_item(row, 'weight')} is {each}, but must be {width} numbers")
    fields = [f"weight in resource {resource}" for resource in range(width)]
    return {
        field: _numbers(rows[:, at] if is_matrix else [each[at] for each in rows], "weights", field)
        for at, field in enumerate(fields)
    }


def _sizes(size: Any, first: Any, name: str) -> tuple[Any, ...]:
    if isinstance(first, Mapping):
        if isinstance(size, Mapping) and size.keys() == first.keys():
            return tuple(size[key] for key in first)
    elif not _is_sequence(first):
        return (size,)
    elif _is_sequence(size) and len(size) == len(first):
        return tuple(size)
    raise StowError(f"{name} is {size}, but must have the resources of {first}")


def _supplies(types: list[BinType]) -> list[Supply]:
    supplies = []
    for row, each in enumerate(types):
        sizes = _sizes(each.size, types[0].size, _of_bin_type(row, "size"))
        if any(size is None for size in sizes):
            raise StowError(f"{_of_bin_type(row, 'size')} is None, which is not a number")
        quantity = each.quantity
        if quantity is not None:
            quantity = whole_number(quantity, _of_bin_type(row, "quantity"), 0)
        supplies.append(Supply(sizes, each.cost, quantity, each.name, _label(each.group)))
    return supplies


def read_arguments(weights: Any, capacity: Any, **given: Any) -> Request:
    """`given` has the keyword arguments of `pack` that describe the job."""
    if given["bins"] is not None:
        if capacity is not None:
            raise StowError("give a capacity or bins, but not both")
        listed = _listed(given["bins"], "bins", "BinType objects or sizes")
        types = [each if isinstance(each, BinType) else BinType(each) for each in listed]
        if not types:
            raise StowError("bins is empty")
        columns, supplies = _weights(weights, types[0].size), _supplies(types)
    elif capacity is not None:
        capacity = list(capacity) if _is_sequence(capacity) else capacity
        columns, supplies = _weights(weights, capacity), _supplies([BinType(capacity)])
    elif given["into"] is not None:
        columns = _weights(weights, None)
        supplies = [Supply((None,) * len(columns))]
    else:
        raise StowError("the capacity is None: give a capacity, bins or into")
    count = len(next(iter(columns.values())).codes)
    values, most = given["values"], given["max_items"]
    request = Request(
        weights=columns,
        quantities=_quantities(given["quantities"], count),
        supplies=supplies,
        item_subject=_of_item,
        bin_subject=_of_bin_type,
        is_priced=given["bins"] is not None,
        kerf=given["kerf"] or 0,
        max_items=None if most is None else whole_number(most, "max_items", 1),
        into=fixed_bins(given["into"], "into"),
        values=None if values is None else _numbers(values, "values", "value"),
        apart=_labels(given["apart"], "apart"),
        together=_labels(given["together"], "together"),
        groups=_labels(given["group_by"], "group_by"),
    )
    others = {"values": request.values, "apart": request.apart, "together": request.together}
    others |= {"group_by": request.groups, "quantities": Column([], request.quantities)}
    for name, column in (*columns.items(), *others.items()):
        if column is not None and len(column.codes) != count:
            raise StowError(f"{name} has {len(column.codes)} entries, but there are {count} items")
    return request
