"""Finds placements that are the cells of a matrix: 0/1 variables, members of sets, or counts.

An item is a sum of cells with a demand. A bin is the cells that other constraints join, with no
two of one item.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from fzn_solver.decomposition.reading.inequalities import Inequality, view
from fzn_solver.decomposition.reading.placements import SUMS, Placements, Sets
from fzn_solver.model.problem import Model
from fzn_solver.presolve.reading import is_fixed, variables_of

_MOST_COPIES = 1 << 24


class _Row(NamedTuple):
    """Bounds on a sum of cells, and the constraints that set them."""

    least: int
    most: int
    positions: list[int]


def _as_row(model: Model, inequality: Inequality) -> tuple[tuple[int, ...], int, int] | None:
    """Cells, and bounds on their sum. One other variable may stand for the sum or a part of it."""
    for sign in (1, -1):
        cells = [
            x for x, factor in inequality.terms.items() if factor == sign and model.lower[x] == 0
        ]
        if len(cells) >= max(len(inequality.terms) - 1, 2):
            bound, total = inequality.bound, sum(model.upper[x] for x in cells)
            for x in inequality.terms.keys() - cells:
                factor = inequality.terms[x]
                bound -= factor * (model.lower[x] if factor > 0 else model.upper[x])
            ends = (0, min(bound, total)) if sign > 0 else (max(-bound, 0), total)
            return tuple(sorted(cells)), *ends
    return None


def _rows(model: Model) -> dict[tuple[int, ...], _Row]:
    rows: dict[tuple[int, ...], _Row] = {}
    for position, constraint in enumerate(model.constraints):
        name, arguments = constraint
        if name in SUMS:
            if sum(abs(factor) != 1 for factor in arguments[0]) > 1:
                continue
        elif name not in ("bool_clause", "array_bool_or") or len(arguments[0]) < 2:
            continue
        for inequality in view(model, constraint).inequalities:
            if model.objective not in inequality.terms and (row := _as_row(model, inequality)):
                least, most, positions = rows.get(row[0], _Row(row[1], row[2], []))
                rows[row[0]] = _Row(max(least, row[1]), min(most, row[2]), [*positions, position])
    return rows


def _disjoint_rows(model: Model, weighted: set[int]) -> dict[tuple[int, ...], _Row]:
    """Limits on a bin's number of items look the same, so the likeliest demands go first."""
    loads: dict[int, set[int]] = defaultdict(set)  # By variable: the weighted sums that hold it.
    for number, variables in enumerate(_weighted_sums(model)):
        for variable in variables if model.objective not in variables else ():
            loads[variable].add(number)

    def unlikelihood(cells: tuple[int, ...]) -> tuple[bool, bool, int, int]:
        least, most, _ = rows[cells]
        is_in_one_load = bool(set.intersection(*(loads[x] for x in cells)))
        signs = [least == 1, most == 1 and len(cells) > 2, least > 0, True]
        return (least, most) != (1, 1), is_in_one_load, signs.index(True), -len(cells)

    rows = {
        cells: row
        for cells, row in _rows(model).items()
        if 2 * len(weighted.intersection(cells)) > len(cells)
        and (row.least or row.most < sum(model.upper[x] for x in cells) or len(row.positions) > 1)
    }
    # Clauses beside the matrix look like short rows, but no load holds their variables.
    loaded = [cells for cells in rows if 2 * sum(bool(loads[x]) for x in cells) > len(cells)]
    if len(loaded) > 2:
        lengths = set(map(len, loaded))
        rows = {cells: row for cells, row in rows.items() if len(cells) in lengths}
    taken: set[int] = set()
    chosen = {}
    for cells in sorted(rows, key=unlikelihood):
        if taken.isdisjoint(cells):
            taken.update(cells)
            chosen[cells] = rows[cells]
    return dict(sorted(chosen.items()))


def _weighted_sums(model: Model) -> Iterator[list[int]]:
    for name, arguments in model.constraints:
        if name in SUMS and sum(abs(factor) > 1 for factor in arguments[0]) > 1:
            yield arguments[1]


def _near_weights(model: Model, occurrences: list[list[int]]) -> set[int]:
    """The variables that are weighed in a sum, directly or through a short constraint."""
    weighted = {x for variables in _weighted_sums(model) for x in variables}
    for name, arguments in model.constraints:
        if name in SUMS and len(arguments[1]) > 2:
            weighted.update(x for x in arguments[1] if model.upper[x] > 1 and x in model.auxiliary)
    for position in {position for x in weighted for position in occurrences[x]}:
        if len(variables := variables_of(model.constraints[position])) <= 3:
            weighted.update(variables)
    return weighted


def _columns(model: Model, item_of: dict[int, int], rows: set[int]) -> list[list[int]]:
    """Joins the variables of each constraint in turn, unless two cells of an item would meet."""
    sets = Sets()
    items = {cell: {item} for cell, item in item_of.items()}  # By set.
    others = (each for at, each in enumerate(model.constraints) if at not in rows)
    direct = sorted(([x for x in each if x in item_of] for each in _weighted_sums(model)), key=len)

    def join(variables: list[int]) -> None:
        roots = {sets.find(x) for x in variables if not is_fixed(model, x)}
        parts = sorted((items[root] for root in roots if root in items), key=len)
        if len(roots) > 1:
            rest = [item for part in parts[:-1] for item in part]
            if not parts or (len(set(rest)) == len(rest) and parts[-1].isdisjoint(rest)):
                root = sets.unite(roots)
                for old in roots:
                    items.pop(old, None)
                if parts:
                    parts[-1].update(rest)
                    items[root] = parts[-1]

    for variables in direct:
        join(variables)
    if 2 * len(items) > len(item_of) or any(len(part) == 1 for part in items.values()):
        for variables in sorted(map(variables_of, others), key=len):
            join(variables)
    columns = defaultdict(list)
    for cell in sorted(item_of):
        columns[sets.find(cell)].append(cell)
    return list(columns.values())


def matrix_placements(model: Model, occurrences: list[list[int]]) -> Placements | None:
    rows = _disjoint_rows(model, _near_weights(model, occurrences))
    item_of = {cell: item for item, cells in enumerate(rows) for cell in cells}
    if len(rows) < 2 or any(model.upper[cell] > _MOST_COPIES for cell in item_of):
        return None
    positions = {position for row in rows.values() for position in row.positions}
    columns = _columns(model, item_of, positions)
    # A cell that meets no other, such as "rejected", is in a bin of all that is left out.
    cells = [{item_of[x]: x for x in column} for column in columns if len(column) > 1]
    heap: dict[int, int] = {}
    for [cell] in (column for column in columns if len(column) == 1):
        if heap.setdefault(item_of[cell], cell) != cell:
            cells.append({item_of[cell]: cell})
    if not 2 <= len(cells) <= 2 * max(map(len, rows)):
        return None
    cells += [heap] if heap else []
    is_binary = all(model.upper[cell] == 1 for cell in item_of)
    return Placements(
        "a 0/1 matrix or sets" if is_binary else "a matrix of counts",
        range(1, len(cells) + 1),
        [row.least for row in rows.values()],
        [row.most for row in rows.values()],
        cells=cells,
        rows=positions,
    )
