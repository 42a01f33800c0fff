"""The compiled simplex against HiGHS, from cold and after changes of bounds and columns."""

import highspy
import numpy as np
import pytest

from fzn_solver.linear.basis import UNBOUNDED, new_program, resize
from fzn_solver.linear.simplex import OPTIMAL, solve
from tests.harness import seeds


def add_column(program, cost, entries, most):
    column, rows = program.column_count, np.flatnonzero(entries)
    start, end = program.starts[column], program.starts[column] + len(rows)
    program.rows[start:end], program.entries[start:end] = rows, entries[rows]
    program.starts[column + 1], program.costs[column], program.upper[column] = end, cost, most
    program.column_count += 1


def optimum_by_highs(program, matrix):
    rows, columns = slice(program.row_count), slice(program.capacity, program.column_count)
    highs = highspy.Highs()
    highs.setOptionValue("threads", 1)  # HiGHS refuses a second number of threads in a process.
    highs.setOptionValue("output_flag", False)
    for cost, most in zip(program.costs[columns], program.upper[columns], strict=True):
        highs.addCol(cost, 0, most, 0, [], [])
    for least, most, row in zip(program.lower[rows], program.upper[rows], matrix.T, strict=True):
        highs.addRow(least, most, len(row), np.arange(len(row)), row.astype(float))
    highs.run()
    return highs.getObjectiveValue()


@pytest.mark.parametrize("seed", seeds(30))
def test_optimum_and_duals(seed):
    random = np.random.default_rng(seed)
    size = int(random.integers(1, 14))
    program = new_program(size + 2, 200, 4000)
    resize(program, size)
    matrix = np.eye(size, dtype=int)  # Dear columns, with which any demands can be met.
    for entries in matrix:
        add_column(program, 50, entries, UNBOUNDED)
    for _ in range(4):
        fresh = random.integers(-1, 3, (10, size)) * (random.random((10, size)) < 0.4)
        for entries in fresh:
            add_column(program, random.integers(-3, 9), entries, random.integers(1, 4))
        matrix = np.vstack([matrix, fresh])
        program.lower[:size] = random.integers(0, 4, size)
        program.upper[:size] = program.lower[:size] + random.choice([0, 2, UNBOUNDED], size)
        program.upper[program.column_count - 1 - random.integers(len(matrix) - size)] = 0
        assert solve(program, 1 << 50) == OPTIMAL
        columns = slice(program.capacity, program.column_count)
        values, costs = program.values[columns], program.costs[columns]
        assert costs @ values == pytest.approx(optimum_by_highs(program, matrix), abs=1e-3)
        reduced = costs - matrix @ program.duals[:size]
        assert (reduced[values < program.upper[columns] - 1e-4] > -1e-4).all()
        assert (reduced[values > 1e-4] < 1e-4).all()
