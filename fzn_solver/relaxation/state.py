"""The memory of a compiled relaxation: exact rows, and the floating program of those in use."""

from fzn_solver.linear.sparse.program import SparseProgram
from fzn_solver.native.functions import compiled, inline
from fzn_solver.native.types import Bytes, Floats, Int32s, Ints, Struct

# Row 0 says that the cost is at least the sum that the program minimises. It is never in use.
COST_ROW = 0
UNUSED = -1


class Relaxation(Struct):
    handles: Ints  # By column: the engine's variable.
    units: Floats  # By column: what 1 in the program stands for.
    reach: Floats  # By column: its greatest magnitude, and at least 1.
    cost: int  # The handle to minimise, which is `cost_unit * objective + cost_offset`.
    cost_unit: float
    cost_offset: float
    cost_column: int  # The program ignores this one's lower bound, which it helped to raise.

    # The pool of rows: the model's, and then cuts. Each sum is at most its bound.
    row_count: int
    model_rows: int
    starts: Ints
    columns: Int32s
    coefficients: Ints
    bounds: Ints
    is_equation: Bytes
    magnitudes: Floats  # No partial sum of the row and its bound is larger.
    norms: Floats
    row_units: Floats  # As `units`; zero while the row is not in the program.
    idle_checks: Ints
    violations: Floats

    program: SparseProgram
    labels: Ints  # By row of the program: its row in the pool.
    status: int  # Of the last solve.
    point: Floats  # By column: the last solution that was read.
    is_enabled: bool
    propagator: int
    node_work: int  # The most that one solve may take.
    next_check: int  # For violated rows, on the program's clock.

    # Successor variables: the number of cities, then (column, scale, offset) for each arc.
    circuits: Ints
    adjacency: Floats
    cities: Ints

    # An exact combination of rows, in the making.
    sums: Ints  # By column.
    is_summed: Bytes
    support: Ints
    support_size: int
    total: int

    proofs: Ints  # The inequalities that pruned on this branch; see `proofs`.
    proofs_size: Ints  # One word, restored on backtracking.
    buckets: Ints

    bases: Ints  # See `bases`.
    basis_weights: Floats
    last_basis: Ints  # One word, restored on backtracking.
    distance: int  # The pivots made at nodes, but for trials.

    solves: int
    failures: int
    prunings: int
    cuts: int


@compiled
def add_row_multiple(lp: Relaxation, row: int, factor: int) -> None:
    sums, is_summed, support, size = lp.sums, lp.is_summed, lp.support, lp.support_size
    columns, coefficients = lp.columns, lp.coefficients
    for at in range(lp.starts[row], lp.starts[row + 1]):
        column = columns[at]
        sums[column] += factor * coefficients[at]
        support[size] = column
        size += is_summed[column] == 0
        is_summed[column] = 1
    lp.support_size = size
    lp.total += factor * lp.bounds[row]
    lp.program.work += 10 + 2 * (lp.starts[row + 1] - lp.starts[row])


@inline
def add_term(lp: Relaxation, column: int, coefficient: int) -> None:
    lp.sums[column] += coefficient
    lp.support[lp.support_size] = column
    lp.support_size += lp.is_summed[column] == 0
    lp.is_summed[column] = 1


@compiled
def clear_sum(lp: Relaxation) -> None:
    for column in lp.support[: lp.support_size]:
        lp.sums[column] = lp.is_summed[column] = 0
    lp.support_size = lp.total = 0


@compiled
def read_point(lp: Relaxation) -> None:
    point, values, units = lp.point, lp.program.values, lp.units
    for column in range(len(point)):
        point[column] = values[column] * units[column]


@compiled
def slack_of(lp: Relaxation, row: int) -> float:
    """At `point`."""
    columns, coefficients, point = lp.columns, lp.coefficients, lp.point
    slack = float(lp.bounds[row])
    for at in range(lp.starts[row], lp.starts[row + 1]):
        slack -= coefficients[at] * point[columns[at]]
    return slack


@inline
def nearest(value: float) -> int:
    """For a value within 64 bits."""
    return int(value + 0.5) if value >= 0 else -int(0.5 - value)
