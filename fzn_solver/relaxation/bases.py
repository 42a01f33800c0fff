"""Keeps the optimal basis of each level, to start from after a backjump.

While a column is fixed its reduced cost drifts to any sign, so the basis of a deep node is a poor
start once the column is free again. Any set of variables will do, as factorising repairs it.
"""

from fzn_solver.engine.state import Engine
from fzn_solver.engine.trail import store
from fzn_solver.linear.sparse.dual import refresh
from fzn_solver.linear.sparse.program import NONBASIC
from fzn_solver.native.functions import compiled
from fzn_solver.relaxation.pool import use_row
from fzn_solver.relaxation.state import Relaxation

# A record is this header, the basic columns, and the complements of the pool's tight rows.
_END, _LEVEL, _PIVOTS, _HEADER = range(4)
_FEWEST_PIVOTS = 12  # To undo fewer is not worth a factorisation.


@compiled
def keep_basis(engine: Engine, lp: Relaxation) -> None:
    program, words, start = lp.program, lp.bases, lp.last_basis[0]
    if words[start + _LEVEL] != engine.level:
        start = words[start + _END]
    if start + _HEADER + 2 * program.rows.count >= len(words):
        return
    at = start + _HEADER
    for position in range(program.rows.count):
        variable = program.basis[position]
        words[at], lp.basis_weights[at] = variable, program.weights[variable]
        at += variable < program.column_count
        words[at] = ~lp.labels[position]
        at += program.places[program.column_count + position] == NONBASIC
    words[start + _END], words[start + _LEVEL] = at, engine.level
    words[start + _PIVOTS] = lp.distance
    store(engine, lp.last_basis, 0, start)
    program.work += 4 * program.rows.count


@compiled
def restore_basis(lp: Relaxation) -> None:
    """Returns to the last basis kept on this branch, if the simplex has moved far from it."""
    program, words, start = lp.program, lp.bases, lp.last_basis[0]
    if words[start + _END] == 0 or lp.distance - words[start + _PIVOTS] < _FEWEST_PIVOTS:
        return
    words[start + _PIVOTS] = lp.distance
    for column in range(program.column_count):
        program.places[column] = NONBASIC
    for at in range(start + _HEADER, words[start + _END]):
        row = ~words[at]
        if row < 0:
            program.places[words[at]], program.weights[words[at]] = 0, lp.basis_weights[at]
        elif row < lp.row_count and (lp.row_units[row] != 0 or use_row(lp, row)):
            lp.idle_checks[row] = -1
    for position in range(program.rows.count):
        row = lp.labels[position]
        program.places[program.column_count + position] = NONBASIC if lp.idle_checks[row] < 0 else 0
        lp.idle_checks[row] = max(lp.idle_checks[row], 0)
    refresh(program)
