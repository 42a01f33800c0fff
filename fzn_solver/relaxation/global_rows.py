"""Rows for the global constraints, over the indicators of their variables' values."""

from collections.abc import Callable, Sequence
from itertools import pairwise

from fzn_solver.relaxation.formulation import NEVER, Formulation, View

_MOST_VALUES = 400
_MOST_TUPLES = 1000
_MOST_CITIES = 300


def _holders(form: Formulation, views: Sequence[View]) -> dict[int, list[tuple[int, View]]] | None:
    """For each value, the places of the views that may take it and whether they do."""
    widths = [form.width(view) for view in views if view[0] not in form.encoded]
    if max(widths, default=0) > _MOST_VALUES or not form.has_room(sum(widths)):
        return None
    holders: dict[int, list[tuple[int, View]]] = {}
    for place, view in enumerate(views):
        if (encoding := form.encoding(view, _MOST_VALUES)) is None:
            return None
        for value, indicator in encoding.items():
            holders.setdefault(value, []).append((place, indicator))
    return holders


def _all_different(form: Formulation, views: Sequence[View]) -> None:
    holders = _holders(form, views)
    if holders is None:
        lows, highs = zip(*map(form.span, views), strict=True)
        spread, terms = len(views) * (len(views) - 1) // 2, [(1, view) for view in views]
        form.at_least(terms, len(views) * min(lows) + spread)
        form.at_most(terms, len(views) * max(highs) - spread)
        return
    add = form.equal if len(holders) == len(views) else form.at_most
    for takers in holders.values():
        add([(1, indicator) for _, indicator in takers], 1)


def _count(form: Formulation, views: Sequence[View], value: View, count: View) -> None:
    if not value[1] and form.has_room(len(views)):
        form.equal([(-1, count), *((1, form.equals(view, value[2])) for view in views)], 0)


def _cardinality(
    form: Formulation, views: Sequence[View], values: Sequence[int], counts: Sequence[View]
) -> None:
    for value, count in zip(values, counts, strict=True):
        _count(form, views, (0, 0, value), count)


def _loads(
    form: Formulation,
    loads: Sequence[View],
    bins: Sequence[View],
    weights: Sequence[int],
    first: int,
) -> None:
    holders = _holders(form, bins)
    for number, load in enumerate(loads, first) if holders is not None else ():
        assert holders is not None
        form.equal([(-1, load), *((weights[item], b) for item, b in holders.get(number, ()))], 0)
    form.equal([(1, load) for load in loads], sum(weights))


def _capacities(
    form: Formulation,
    limits: Sequence[int],
    bins: Sequence[View],
    weights: Sequence[int],
    first: int,
) -> None:
    for number, items in (_holders(form, bins) or {}).items():
        if 0 <= number - first < len(limits):
            form.at_most([(weights[item], b) for item, b in items], limits[number - first])


def _capacity(form: Formulation, limit: int, bins: Sequence[View], weights: Sequence[int]) -> None:
    for items in (_holders(form, bins) or {}).values():
        form.at_most([(weights[item], b) for item, b in items], max(limit, 0))


def _table(form: Formulation, views: Sequence[View], cells: Sequence[int]) -> None:
    """A new variable numbers the tuple that is taken."""
    width = len(views)
    if not width or len(cells) > _MOST_TUPLES * width:
        return
    encodings = [form.encoding(view, _MOST_VALUES) or {} for view in views]
    tuples = [
        row
        for row in dict.fromkeys(
            tuple(cells[at : at + width]) for at in range(0, len(cells), width)
        )
        if all(value in encoding for value, encoding in zip(row, encodings, strict=True))
    ]
    if len(tuples) < 2 or not form.has_room(len(tuples) + 1):
        return
    index = form.new_variable(1, len(tuples))
    chosen = [form.equals((index, 1, 0), number) for number in range(1, len(tuples) + 1)]
    columns = zip(*tuples, strict=True)
    for (variable, scale, offset), encoding, column in zip(views, encodings, columns, strict=True):
        if scale:
            values = [(value - offset) // scale for value in column]
            form.extension.add_constraint("array_int_element", index, values, variable)
        supports = {value: [(-1, indicator)] for value, indicator in encoding.items()}
        for value, is_chosen in zip(column, chosen, strict=True):
            supports[value].append((1, is_chosen))
        for terms in supports.values():
            form.equal(terms, 0)


def _inverse(
    form: Formulation, forward: Sequence[View], backward: Sequence[View], start: int, other: int
) -> None:
    holders = _holders(form, forward)
    if holders is not None and _holders(form, backward) is not None:
        for value, takers in holders.items():
            for place, indicator in takers if 0 <= value - other < len(backward) else ():
                mirror = form.equals(backward[value - other], start + place)
                form.equal([(1, indicator), (-1, mirror)], 0)
        _all_different(form, forward)


def _circuit(form: Formulation, successors: Sequence[View], first: int) -> None:
    _all_different(form, successors)
    count = len(successors)
    if 3 < count <= _MOST_CITIES and (holders := _holders(form, successors)):
        arcs = [[NEVER] * count for _ in successors]
        for value, takers in holders.items():
            for place, indicator in takers if 0 <= value - first < count else ():
                arcs[place][value - first] = indicator
        for city in range(count):
            form.at_most([(1, arcs[city][city]), *((1, each) for each in arcs[city])], 1)
        form.circuits.append(arcs)


def _increasing(form: Formulation, views: Sequence[View]) -> None:
    for earlier, later in pairwise(views):
        form.at_most([(1, earlier), (-1, later)], 0)


GLOBALS: dict[str, Callable[..., None]] = {
    "stow_all_different": _all_different,
    "stow_count": _count,
    "stow_global_cardinality": _cardinality,
    "stow_bin_packing": _capacity,
    "stow_bin_packing_capa": _capacities,
    "stow_bin_packing_load": _loads,
    "stow_counted_packing": lambda form, *arguments: _loads(form, *arguments[:4]),
    "stow_table": _table,
    "stow_inverse": _inverse,
    "stow_circuit": _circuit,
    "stow_subcircuit": lambda form, successors, _: _all_different(form, successors),
    "stow_increasing": _increasing,
}
