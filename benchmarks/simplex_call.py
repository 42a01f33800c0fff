"""Times a node's solve through highspy and in the compiled simplex, on the same programs.

Each node fixes one more column of a random covering program, or frees them all. Both solvers
start from their last basis, and their optima must agree. Times are CPU times.
"""

import time

import highspy
import numpy as np

from fzn_solver.linear.sparse.dual import solve_dual
from fzn_solver.linear.sparse.program import SparseProgram, new_sparse_program

_NODES, _DEPTH = 1000, 8


def compiled_program(
    matrix: np.ndarray, costs: np.ndarray, lower: np.ndarray, upper: np.ndarray
) -> SparseProgram:
    """The bounds are those of the columns, and then of the rows."""
    rows, columns = matrix.shape
    program = new_sparse_program(columns, rows, matrix.size)
    owners, indices = matrix.nonzero()
    program.rows.count = rows
    program.rows.starts[: rows + 1] = np.searchsorted(owners, np.arange(rows + 1))
    program.rows.indices[: len(indices)] = indices
    program.rows.entries[: len(indices)] = matrix[owners, indices]
    program.costs[:columns], program.lower[:], program.upper[:] = costs, lower, upper
    program.weights[:] = 1
    return program


def highs_program(matrix: np.ndarray, program: SparseProgram) -> highspy.Highs:
    columns = matrix.shape[1]
    highs = highspy.Highs()
    for option, value in (("output_flag", False), ("threads", 1), ("presolve", "off")):
        highs.setOptionValue(option, value)
    highs.addVars(columns, program.lower[:columns], program.upper[:columns])
    highs.changeColsCost(columns, np.arange(columns, dtype=np.int32), program.costs[:columns])
    for slack, row in enumerate(matrix, columns):
        used = np.flatnonzero(row).astype(np.int32)
        highs.addRow(program.lower[slack], program.upper[slack], len(used), used, row[used])
    return highs


def measure(rows: int, columns: int) -> tuple[float, float]:
    random = np.random.default_rng(0)
    matrix = (random.random((rows, columns)) < 25 / columns).astype(float)
    lower = np.concatenate([np.zeros(columns), np.ones(rows)])
    upper = np.concatenate([np.ones(columns), np.full(rows, columns)])
    program = compiled_program(matrix, random.integers(1, 100, columns), lower, upper)
    highs, everything = highs_program(matrix, program), np.arange(columns, dtype=np.int32)
    theirs = ours = 0.0
    for node in range(-1, _NODES):
        if node % _DEPTH == 0:
            program.lower[:] = lower
        program.lower[random.integers(columns)] = 1
        start = time.process_time()
        highs.changeColsBounds(columns, everything, program.lower[:columns], upper[:columns])
        highs.run()
        solution = highs.getSolution()
        np.array(solution.col_value), np.array(solution.row_dual)
        middle = time.process_time()
        solve_dual(program, 1e300, 10**10)
        if node >= 0:
            theirs, ours = theirs + middle - start, ours + time.process_time() - middle
        if abs(program.objective - highs.getInfo().objective_function_value) > 1e-4:
            raise SystemExit(f"the optima differ at node {node}")
    return theirs / _NODES, ours / _NODES


def main() -> None:
    print("| Rows | Columns | highspy, µs | Compiled, µs | Ratio |\n|---|---|---|---|---|")
    for rows, columns in ((10, 100), (100, 1000), (300, 3000)):
        theirs, ours = measure(rows, columns)
        print(
            f"| {rows} | {columns} | {1e6 * theirs:.0f} | {1e6 * ours:.0f} | {theirs / ours:.1f} |"
        )


if __name__ == "__main__":
    main()
