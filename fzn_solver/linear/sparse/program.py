"""Minimise `costs * x` where `A x - s = 0` and every `x` and `s` lies between two finite bounds.

With finite bounds any basis is dual feasible, so the dual simplex needs no first phase.
Variable `column_count + row` is that row's slack. Rows may come and go between solves.
"""

import numpy as np

from fzn_solver.native.functions import compiled, inline
from fzn_solver.native.types import Floats, Int32s, Ints, Struct, zeros

NONBASIC = -1
MOST_UPDATES = 160


class Lines(Struct):
    """Sparse vectors laid end to end."""

    count: int
    starts: Ints
    indices: Int32s
    entries: Floats


class SparseProgram(Struct):
    column_count: int
    rows: Lines
    columns: Lines  # The same matrix, with a column for each slack too.
    is_stale: bool  # Rows have changed, so `columns` and the factors are out of date.

    # By variable.
    costs: Floats
    lower: Floats
    upper: Floats
    values: Floats
    reduced: Floats  # Of a slack, this is its row's dual.
    weights: Floats  # Of a basic variable: the squared norm of its row of the inverse.
    places: Ints  # The row that it is basic in, or NONBASIC.
    is_high: Ints  # Whether a nonbasic variable rests at its upper bound.
    basis: Ints  # By row.
    objective: float

    # The basis is a product of eliminations, a triangle and updates; see `factors`.
    eliminations: Lines
    elimination_rows: Ints
    triangle: Lines
    transposed: Lines
    pivot_rows: Ints
    reciprocals: Floats
    updates: Lines
    update_rows: Ints
    update_pivots: Floats

    inverse_row: Floats  # By row. After INFEASIBLE, multipliers of the rows that show it.
    pivots: int
    work: int

    # Scratch, by row and then by variable.
    direction: Floats
    cross: Floats
    shift: Floats
    row_sizes: Ints
    pivot_row: Floats
    touched: Ints
    touched_count: int
    candidates: Ints
    sizes: Ints


def _lines(most_lines: int, most_entries: int) -> Lines:
    return Lines(
        starts=zeros(most_lines + 2),
        indices=np.zeros(most_entries, np.int32),
        entries=np.zeros(most_entries),
    )


def new_sparse_program(column_count: int, most_rows: int, most_entries: int) -> SparseProgram:
    """A program with no rows. The caller fills in the costs and the bounds."""
    size = column_count + most_rows
    room = min(most_rows * most_rows, 8 * most_entries) + 4 * most_rows
    program = SparseProgram(
        column_count=column_count,
        is_stale=True,
        rows=_lines(most_rows, most_entries),
        columns=_lines(size, most_entries + most_rows),
        eliminations=_lines(most_rows, room),
        triangle=_lines(most_rows, room),
        transposed=_lines(most_rows, room),
        updates=_lines(MOST_UPDATES, MOST_UPDATES * most_rows),
        update_rows=zeros(MOST_UPDATES),
        update_pivots=np.zeros(MOST_UPDATES),
        places=np.full(size, NONBASIC, np.int64),
    )
    for name in ("costs", "lower", "upper", "values", "reduced", "weights", "pivot_row"):
        setattr(program, name, np.zeros(size))
    for name in ("is_high", "touched", "candidates", "sizes"):
        setattr(program, name, zeros(size))
    for name in ("reciprocals", "inverse_row", "direction", "cross", "shift"):
        setattr(program, name, np.zeros(most_rows))
    for name in ("basis", "elimination_rows", "pivot_rows", "row_sizes"):
        setattr(program, name, zeros(most_rows))
    return program


@inline
def open_line(lines: Lines) -> None:
    """Starts a line, which `append` fills."""
    lines.count += 1
    lines.starts[lines.count] = lines.starts[lines.count - 1]


@inline
def append(lines: Lines, index: int, value: float) -> None:
    at = lines.starts[lines.count]
    lines.indices[at], lines.entries[at] = index, value
    lines.starts[lines.count] = at + 1


@inline
def entry_count(lines: Lines) -> int:
    return lines.starts[lines.count]


@inline
def add_line(target: Floats, factor: float, lines: Lines, line: int) -> int:
    """Returns the line's length."""
    indices, entries = lines.indices, lines.entries
    start, end = lines.starts[line], lines.starts[line + 1]
    for at in range(start, end):
        target[indices[at]] += factor * entries[at]
    return end - start


@inline
def line_product(lines: Lines, line: int, vector: Floats) -> float:
    indices, entries = lines.indices, lines.entries
    total = 0.0
    for at in range(lines.starts[line], lines.starts[line + 1]):
        total += entries[at] * vector[indices[at]]
    return total


@compiled
def transpose(source: Lines, target: Lines, count: int) -> None:
    """`count` is the number of lines that the target gets."""
    starts = target.starts
    for line in range(count + 2):
        starts[line] = 0
    for index in source.indices[: entry_count(source)]:
        starts[index + 2] += 1
    for line in range(count):
        starts[line + 2] += starts[line + 1]
    for line in range(source.count):
        for at in range(source.starts[line], source.starts[line + 1]):
            place = starts[source.indices[at] + 1]
            target.indices[place], target.entries[place] = line, source.entries[at]
            starts[source.indices[at] + 1] = place + 1
    target.count = count


@inline
def has_room(program: SparseProgram, length: int) -> bool:
    rows = program.rows
    return rows.count < len(program.basis) and entry_count(rows) + length <= len(rows.entries)


@compiled
def open_row(program: SparseProgram, lower: float, upper: float) -> None:
    """Adds a row with a basic slack. The caller appends its entries to `rows`."""
    slack = program.column_count + program.rows.count
    program.lower[slack], program.upper[slack] = lower, upper
    program.places[slack], program.weights[slack] = program.rows.count, 1.0
    program.reduced[slack], program.is_high[slack] = 0.0, True
    program.is_stale = True
    open_line(program.rows)


@compiled
def keep_rows(program: SparseProgram, labels: Ints) -> None:
    """Drops the rows whose label is negative, and moves the labels along with the others."""
    rows, first = program.rows, program.column_count
    count, start = rows.count, 0
    rows.count = 0
    for row in range(count):
        end = rows.starts[row + 1]
        if labels[row] >= 0:
            old, new = first + row, first + rows.count
            labels[rows.count] = labels[row]
            program.lower[new], program.upper[new] = program.lower[old], program.upper[old]
            program.places[new], program.weights[new] = program.places[old], program.weights[old]
            program.is_high[new], program.values[new] = program.is_high[old], program.values[old]
            open_line(rows)
            for at in range(start, end):
                append(rows, rows.indices[at], rows.entries[at])
        start = end
    program.is_stale = program.is_stale or rows.count < count
    program.work += 2 * start + 10 * count
