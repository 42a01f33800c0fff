"""A linear program `A x = 0` within bounds on `x`, and the dense inverse of its basis.

A choice of patterns has few rows and a basis that fills in, so a dense inverse pivots as fast as
a sparse factorisation, and a solve can be called from compiled code with no set-up.
The first `capacity` columns are the rows' slacks, `-e_row`, whose bounds are those of the rows.
"""

import numpy as np

from fzn_solver.native.functions import compiled, entry, inline
from fzn_solver.native.randomness import random_state
from fzn_solver.native.types import Floats, Int32s, Ints, Struct, zeros

UNBOUNDED = 1e30
NONBASIC = -1
_NEGLIGIBLE = 1e-11
_LEAST_PIVOT = 1e-6


class Program(Struct):
    capacity: int  # Of rows.
    row_count: int
    column_count: int
    starts: Ints  # By column, into `rows` and `entries`.
    rows: Int32s
    entries: Floats
    costs: Floats
    lower: Floats
    upper: Floats
    values: Floats
    reduced: Floats
    places: Ints  # By column: its place in the basis, or NONBASIC.
    basis: Ints
    inverse: Floats  # By row and then by place, `capacity` apart.
    duals: Floats
    tolerance: float  # On reduced costs.
    objective: float
    pivots: int  # Since the inverse was built afresh.
    work: int
    stream: Ints

    # Scratch. The first three are by place, the fourth by row, and the rest by column.
    direction: Floats
    norms: Floats
    cross: Floats
    inverse_row: Floats
    pivot_row: Floats
    references: Floats
    movable: Ints  # The columns whose bounds differ.
    movable_count: int


def new_program(capacity: int, most_columns: int, most_entries: int) -> Program:
    """A program with no rows, and no columns but the slacks."""
    program = Program(
        capacity=capacity,
        column_count=capacity,
        starts=zeros(most_columns + 1),
        rows=np.zeros(most_entries, np.int32),
        entries=np.zeros(most_entries),
        places=np.full(most_columns, NONBASIC, np.int64),
        basis=zeros(capacity),
        inverse=np.zeros(capacity * capacity),
        movable=zeros(most_columns),
        tolerance=1e-7,
        stream=random_state(0),
    )
    for name in ("costs", "lower", "upper", "values", "reduced", "pivot_row", "references"):
        setattr(program, name, np.zeros(most_columns))
    for name in ("duals", "direction", "norms", "cross", "inverse_row"):
        setattr(program, name, np.zeros(capacity))
    program.starts[: capacity + 1] = np.arange(capacity + 1)
    program.rows[:capacity], program.entries[:capacity] = np.arange(capacity), -1
    return program


@inline
def inverse_column(program: Program, row: int) -> Floats:
    start = row * program.capacity
    return program.inverse[start : start + program.row_count]


@inline
def add_multiple(target: Floats, factor: float, source: Floats) -> None:
    for place in range(len(source)):
        target[place] += factor * source[place]


@inline
def clear(vector: Floats) -> None:
    for place in range(len(vector)):
        vector[place] = 0.0


@inline
def column_product(program: Program, column: int, by_row: Floats) -> float:
    rows, entries = program.rows, program.entries
    total = 0.0
    for at in range(program.starts[column], program.starts[column + 1]):
        total += entries[at] * by_row[rows[at]]
    return total


@compiled
def find_direction(program: Program, column: int) -> None:
    """The column in terms of the basis."""
    direction = program.direction[: program.row_count]
    clear(direction)
    for at in range(program.starts[column], program.starts[column + 1]):
        add_multiple(direction, program.entries[at], inverse_column(program, program.rows[at]))


@compiled
def read_inverse_row(program: Program, place: int) -> None:
    inverse, target, capacity = program.inverse, program.inverse_row, program.capacity
    for row in range(program.row_count):
        value = inverse[row * capacity + place]
        target[row] = value if abs(value) > _NEGLIGIBLE else 0.0


@compiled
def exchange_column(program: Program, column: int, place: int, wants_cross: bool) -> None:
    """Pivots, given `direction` and `inverse_row`. `cross` is the old inverse times that row."""
    count = program.row_count
    direction, cross = program.direction[:count], program.cross[:count]
    pivot = direction[place]
    if wants_cross:
        clear(cross)
    touched = 0
    for row in range(count):
        value = program.inverse_row[row]
        if value != 0.0:
            target = inverse_column(program, row)
            if wants_cross:
                add_multiple(cross, value, target)
            add_multiple(target, -value / pivot, direction)
            target[place] = value / pivot
            touched += 1
    program.places[program.basis[place]] = NONBASIC
    program.basis[place], program.places[column] = column, place
    program.pivots += 1
    program.work += (touched * (count + 30) * (3 if wants_cross else 2) >> 3) + 8 * count


@compiled
def _bring_in(program: Program, column: int, may_leave: Floats) -> None:
    """Makes the column basic in the best place that is marked, if there is a sound one."""
    find_direction(program, column)
    best, size = NONBASIC, _LEAST_PIVOT
    for place in range(program.row_count):
        if may_leave[place] > 0 and abs(program.direction[place]) > size:
            best, size = place, abs(program.direction[place])
    if best != NONBASIC:
        read_inverse_row(program, best)
        exchange_column(program, column, best, False)
        may_leave[best] = 0.0


@compiled
def rebuild_inverse(program: Program) -> None:
    """Starts from the slacks, which stay in place of any dependent columns."""
    count = program.row_count
    wanted, may_leave = program.cross, program.norms
    for row in range(count):
        may_leave[row] = program.places[row] == NONBASIC
        wanted[row] = program.basis[row]
    for row in range(count):
        program.places[program.basis[row]] = NONBASIC
    for row in range(count):
        clear(inverse_column(program, row))
        inverse_column(program, row)[row] = -1.0
        program.basis[row] = program.places[row] = row
    for place in range(count):
        if wanted[place] >= program.capacity:
            _bring_in(program, int(wanted[place]), may_leave)
    program.pivots = 0


@entry
def release_row(program: Program, row: int) -> None:
    """Makes the row's slack basic, after which the row's entries may change."""
    if row < program.row_count and program.places[row] == NONBASIC:
        for place in range(program.row_count):
            program.norms[place] = program.basis[place] >= program.capacity
        _bring_in(program, row, program.norms)
        if program.places[row] == NONBASIC:
            for place in range(program.row_count):
                program.places[program.basis[place]] = NONBASIC
                program.basis[place] = place
            rebuild_inverse(program)


@entry
def resize(program: Program, count: int) -> None:
    """Adds rows with basic slacks, or drops the last rows, which must have been released."""
    inverse, capacity = program.inverse, program.capacity
    while program.row_count > count:
        last = program.row_count = program.row_count - 1
        place = program.places[last]
        for row in range(last):
            inverse[row * capacity + place] = inverse[row * capacity + last]
        program.basis[place] = program.basis[last]
        program.places[program.basis[place]] = place
        program.places[last] = NONBASIC
        program.lower[last] = program.upper[last] = program.values[last] = 0.0
    while program.row_count < count:
        new = program.row_count
        program.row_count += 1
        for row in range(new):
            inverse[row * capacity + new] = inverse[new * capacity + row] = 0.0
        inverse[new * capacity + new] = -1.0
        program.basis[new] = program.places[new] = new


@entry
def adopt_row(program: Program, row: int) -> None:
    """Brings the inverse up to date with new entries in a released row."""
    count, inverse, capacity = program.row_count, program.inverse, program.capacity
    own = program.places[row]
    for other in range(count):
        inverse[other * capacity + own] = 0.0
    for place in range(count):
        column = program.basis[place]
        for at in range(program.starts[column], program.starts[column + 1]):
            if program.rows[at] == row and place != own:
                value = program.entries[at]
                for other in range(count):
                    inverse[other * capacity + own] += value * inverse[other * capacity + place]
                program.work += count
    inverse[row * capacity + own] = -1.0
