"""A sparse LU factorisation of the basis, with updates in product form (Suhl and Suhl 1990).

Singleton columns and rows go first. The rest is eliminated a column at a time, shortest first.
Each basic variable takes the place of the row that it pivots on, so no solve needs a permutation.
"""

from fzn_solver.linear.basis import clear
from fzn_solver.linear.sparse.program import (
    NONBASIC,
    SparseProgram,
    add_line,
    append,
    entry_count,
    line_product,
    open_line,
    transpose,
)
from fzn_solver.native.functions import compiled, inline
from fzn_solver.native.types import Floats

NEGLIGIBLE = 1e-12
_LEAST_PIVOT = 1e-9
_THRESHOLD = 0.1  # Of a pivot, beside the largest entry that could be one.
_WAITING = -2  # The place of a basic variable that has no pivot yet.


@inline
def _open_pivot(program: SparseProgram, variable: int, row: int, pivot: float) -> None:
    program.basis[row], program.places[variable] = variable, row
    program.pivot_rows[program.triangle.count], program.reciprocals[row] = row, 1 / pivot
    open_line(program.triangle)


@inline
def _place_entry(program: SparseProgram, own: int, row: int, value: float) -> None:
    """Files an entry of the column that pivots on `own`, above the diagonal or below."""
    if program.basis[row] == NONBASIC:
        lines = program.eliminations
        if lines.count == 0 or program.elimination_rows[lines.count - 1] != own:
            program.elimination_rows[lines.count] = own
            open_line(lines)
        append(lines, row, value * program.reciprocals[own])
    elif row != own:
        append(program.triangle, row, value)


@compiled
def _pivot_unchanged(program: SparseProgram, variable: int, row: int, pivot: float) -> None:
    """For a column that no elimination so far touches."""
    columns = program.columns
    _open_pivot(program, variable, row, pivot)
    for at in range(columns.starts[variable], columns.starts[variable + 1]):
        _place_entry(program, row, columns.indices[at], columns.entries[at])


@compiled
def _take_column_singletons(program: SparseProgram) -> None:
    columns, rows, sizes, stack = program.columns, program.rows, program.sizes, program.candidates
    height = 0
    for variable in range(program.column_count):
        if program.places[variable] == _WAITING:
            size = 0
            for row in columns.indices[columns.starts[variable] : columns.starts[variable + 1]]:
                size += program.basis[row] == NONBASIC
            sizes[variable], stack[height] = size, variable
            height += size == 1
    while height > 0:
        height -= 1
        variable = stack[height]
        for at in range(columns.starts[variable], columns.starts[variable + 1]):
            row = columns.indices[at]
            if program.basis[row] == NONBASIC and abs(columns.entries[at]) > _LEAST_PIVOT:
                _pivot_unchanged(program, variable, row, columns.entries[at])
                for other in rows.indices[rows.starts[row] : rows.starts[row + 1]]:
                    if program.places[other] == _WAITING:
                        sizes[other] -= 1
                        stack[height] = other
                        height += sizes[other] == 1
                break


@compiled
def _take_row_singletons(program: SparseProgram) -> None:
    columns, rows, sizes, stack = program.columns, program.rows, program.row_sizes, program.touched
    height = 0
    for row in range(rows.count):
        if program.basis[row] == NONBASIC:
            size = 0
            for variable in rows.indices[rows.starts[row] : rows.starts[row + 1]]:
                size += program.places[variable] == _WAITING
            sizes[row], stack[height] = size, row
            height += size == 1
    while height > 0:
        height -= 1
        row = stack[height]
        for at in range(rows.starts[row], rows.starts[row + 1]):
            variable = rows.indices[at]
            if program.places[variable] == _WAITING and abs(rows.entries[at]) > 1e-4:
                _pivot_unchanged(program, variable, row, rows.entries[at])
                start, end = columns.starts[variable], columns.starts[variable + 1]
                for other in columns.indices[start:end]:
                    if program.basis[other] == NONBASIC:
                        sizes[other] -= 1
                        stack[height] = other
                        height += sizes[other] == 1
                break


@compiled
def _eliminate(program: SparseProgram, variable: int, first: int, open_count: int) -> int:
    """Pivots on one of the rows listed in `touched`, and returns its position there, or -1."""
    columns, lines, vector = program.columns, program.eliminations, program.direction
    open_rows, sizes = program.touched[:open_count], program.row_sizes
    add_line(vector, 1.0, columns, variable)
    work = 0
    for line in range(first, lines.count):
        value = vector[program.elimination_rows[line]]
        if abs(value) > NEGLIGIBLE:
            work += add_line(vector, -value, lines, line)
    largest, best, shortest = 0.0, -1, len(program.places)
    for row in open_rows:
        largest = max(largest, abs(vector[row]))
    least = max(_THRESHOLD * largest, _LEAST_PIVOT)
    for position in range(open_count):
        row = open_rows[position]
        if abs(vector[row]) >= least and sizes[row] < shortest:
            best, shortest = position, sizes[row]
    used = max(entry_count(lines), entry_count(program.triangle))
    if used + program.rows.count > len(lines.entries):
        best = -1
    own = open_rows[best] if best >= 0 else NONBASIC
    if best >= 0:
        _open_pivot(program, variable, own, vector[own])
    program.work += work + 3 * open_count + 2 * (lines.count - first)
    for row in columns.indices[columns.starts[variable] : columns.starts[variable + 1]]:
        sizes[row] -= 1
        if best >= 0 and abs(vector[row]) > NEGLIGIBLE:
            _place_entry(program, own, row, vector[row])
        vector[row] = 0.0
    return best


@compiled
def _take_kernel(program: SparseProgram) -> None:
    rows, waiting, open_rows = program.rows, program.candidates, program.touched
    vector, sizes = program.direction, program.sizes
    count = open_count = 0
    for variable in range(program.column_count):
        waiting[count] = variable
        count += program.places[variable] == _WAITING
    for row in range(rows.count):
        open_rows[open_count] = row
        open_count += program.basis[row] == NONBASIC
    clear(vector[: rows.count])
    first, kernel_rows = program.eliminations.count, open_rows[:open_count]
    while count > 0:
        shortest, size = 0, sizes[waiting[0]]
        for position in range(1, count):
            if sizes[waiting[position]] < size:
                shortest, size = position, sizes[waiting[position]]
        variable = waiting[shortest]
        count -= 1
        waiting[shortest], program.places[variable] = waiting[count], NONBASIC
        position = _eliminate(program, variable, first, open_count)
        own = program.places[variable]
        for row in kernel_rows:
            if vector[row] != 0.0:
                if position >= 0 and abs(vector[row]) > NEGLIGIBLE:
                    _place_entry(program, own, row, vector[row])
                vector[row] = 0.0
        if position >= 0:
            open_count -= 1
            open_rows[position], open_rows[open_count] = open_rows[open_count], own
            for other in rows.indices[rows.starts[own] : rows.starts[own + 1]]:
                sizes[other] -= 1
        program.work += count + len(kernel_rows)


@compiled
def factorise(program: SparseProgram) -> None:
    """Slacks take the place of any columns that depend on the others."""
    count, first = program.rows.count, program.column_count
    if program.is_stale:
        transpose(program.rows, program.columns, first)
        for row in range(count):
            open_line(program.columns)
            append(program.columns, row, -1.0)
        program.is_stale = False
        program.work += 4 * entry_count(program.rows)
    program.eliminations.count = program.triangle.count = program.updates.count = 0
    for variable in range(first):
        if program.places[variable] != NONBASIC:
            program.places[variable] = _WAITING
    for row in range(count):
        program.basis[row] = NONBASIC
        if program.places[first + row] != NONBASIC:
            _open_pivot(program, first + row, row, -1.0)
    _take_column_singletons(program)
    _take_row_singletons(program)
    _take_kernel(program)
    for row in range(count):
        if program.basis[row] == NONBASIC:
            _open_pivot(program, first + row, row, -1.0)
            program.weights[first + row] = 1.0
    transposed = program.transposed
    transpose(program.triangle, transposed, count)
    for at in range(entry_count(transposed)):
        transposed.indices[at] = program.pivot_rows[transposed.indices[at]]
    program.work += 2 * entry_count(program.rows) + 12 * entry_count(transposed)
    program.work += 30 * count + 3 * first


@compiled
def solve_forward(program: SparseProgram, vector: Floats) -> None:
    """Multiplies a column by the inverse of the basis."""
    eliminations, triangle, updates = program.eliminations, program.triangle, program.updates
    elimination_rows, pivot_rows = program.elimination_rows, program.pivot_rows
    reciprocals = program.reciprocals
    work = eliminations.count + triangle.count
    for line in range(eliminations.count):
        value = vector[elimination_rows[line]]
        if abs(value) > NEGLIGIBLE:
            work += 8 + add_line(vector, -value, eliminations, line)
    for line in range(triangle.count - 1, -1, -1):
        row = pivot_rows[line]
        if abs(vector[row]) > NEGLIGIBLE:
            value = vector[row] = vector[row] * reciprocals[row]
            work += 8 + add_line(vector, -value, triangle, line)
    for line in range(updates.count):
        row = program.update_rows[line]
        if abs(vector[row]) > NEGLIGIBLE:
            value = vector[row] = vector[row] / program.update_pivots[line]
            work += 8 + add_line(vector, -value, updates, line)
    program.work += work


@compiled
def solve_backward(program: SparseProgram, vector: Floats) -> None:
    """Multiplies a row by the inverse of the basis."""
    eliminations, transposed, updates = program.eliminations, program.transposed, program.updates
    reciprocals = program.reciprocals
    work = transposed.count + entry_count(updates) + entry_count(eliminations)
    for line in range(updates.count - 1, -1, -1):
        row = program.update_rows[line]
        value = vector[row] - line_product(updates, line, vector)
        vector[row] = value / program.update_pivots[line]
    for row in program.pivot_rows[: transposed.count]:
        if abs(vector[row]) > NEGLIGIBLE:
            value = vector[row] = vector[row] * reciprocals[row]
            work += 8 + add_line(vector, -value, transposed, row)
    for line in range(eliminations.count - 1, -1, -1):
        vector[program.elimination_rows[line]] -= line_product(eliminations, line, vector)
    program.work += work + 4 * eliminations.count
