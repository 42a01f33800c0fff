"""Strong branching: a few pivots under a changed bound, after which the solution is put back."""

import numpy as np

from fzn_solver.linear.sparse.dual import INFEASIBLE, try_pivots
from fzn_solver.linear.sparse.program import SparseProgram
from fzn_solver.native.functions import compiled, inline
from fzn_solver.native.types import Floats, Ints, Struct, zeros


class Snapshot(Struct):
    values: Floats
    reduced: Floats
    weights: Floats
    places: Ints
    is_high: Ints
    basis: Ints
    objective: float
    update_count: int


def new_snapshot(program: SparseProgram) -> Snapshot:
    size = len(program.values)
    floats = {name: np.zeros(size) for name in ("values", "reduced", "weights")}
    return Snapshot(**floats, **{name: zeros(size) for name in ("places", "is_high", "basis")})


@compiled
def _copy_floats(target: Floats, source: Floats, count: int) -> None:
    for index in range(count):
        target[index] = source[index]


@compiled
def _copy_ints(target: Ints, source: Ints, count: int) -> None:
    for index in range(count):
        target[index] = source[index]


@inline
def save(program: SparseProgram, snapshot: Snapshot) -> None:
    count = program.column_count + program.rows.count
    _copy_floats(snapshot.values, program.values, count)
    _copy_floats(snapshot.reduced, program.reduced, count)
    _copy_floats(snapshot.weights, program.weights, count)
    _copy_ints(snapshot.places, program.places, count)
    _copy_ints(snapshot.is_high, program.is_high, count)
    _copy_ints(snapshot.basis, program.basis, program.rows.count)
    snapshot.objective, snapshot.update_count = program.objective, program.updates.count


@compiled
def _restore(program: SparseProgram, snapshot: Snapshot) -> None:
    count = program.column_count + program.rows.count
    _copy_floats(program.values, snapshot.values, count)
    _copy_floats(program.reduced, snapshot.reduced, count)
    _copy_floats(program.weights, snapshot.weights, count)
    _copy_ints(program.places, snapshot.places, count)
    _copy_ints(program.is_high, snapshot.is_high, count)
    _copy_ints(program.basis, snapshot.basis, program.rows.count)
    program.objective, program.updates.count = snapshot.objective, snapshot.update_count
    program.work += 2 * count


@compiled
def objective_within(
    program: SparseProgram,
    snapshot: Snapshot,
    column: int,
    bounds: tuple[float, float],
    cutoff: float,
    pivots: int,
) -> float:
    """An estimate from below, if a basic column of the saved solution had these bounds."""
    old = program.lower[column], program.upper[column]
    program.lower[column], program.upper[column] = bounds
    is_infeasible = try_pivots(program, cutoff, pivots) == INFEASIBLE
    reached = cutoff if is_infeasible else min(program.objective, cutoff)
    program.lower[column], program.upper[column] = old
    _restore(program, snapshot)
    return reached
