"""The cost is at least the optimum of the linear relaxation, within the present bounds.

Bounds only, and as strong as the rows in use (Perron et al. 2023). It runs last at a node.
"""

from fzn_solver.engine.builder import Propagator
from fzn_solver.engine.domains import lower, upper
from fzn_solver.engine.propagation import schedule
from fzn_solver.engine.state import LAST, Engine
from fzn_solver.linear.sparse.dual import CUT_OFF, INFEASIBLE, OPTIMAL, UNFINISHED, solve_dual
from fzn_solver.native.functions import compiled, entry, inline
from fzn_solver.relaxation.bases import keep_basis, restore_basis
from fzn_solver.relaxation.pool import drop_idle_rows, forget_cuts, use_violated_rows
from fzn_solver.relaxation.proofs import explain_proof, prune_by_duals
from fzn_solver.relaxation.state import Relaxation, read_point
from fzn_solver.relaxation.subtours import find_subtours

NO_CUTOFF = 1e300
_CHECK_SHARE = 3  # The simplex works this many times as long as the search for violated rows.
_MOST_ROUNDS = 4


@entry
def copy_bounds(engine: Engine, lp: Relaxation) -> bool:
    """Whether the program's bounds were out of date."""
    handles, units, lowers, uppers = lp.handles, lp.units, lp.program.lower, lp.program.upper
    has_changed = False
    for column in range(len(handles)):
        x = handles[column]
        low, high = lower(engine, x) / units[column], upper(engine, x) / units[column]
        if column == lp.cost_column:
            low, high = (low, uppers[column]) if lp.cost & 1 else (lowers[column], high)
        has_changed |= (low != lowers[column]) | (high != uppers[column])
        lowers[column], uppers[column] = low, high
    lp.program.work += 3 * len(handles)
    return has_changed


@inline
def cutoff_of(engine: Engine, lp: Relaxation) -> float:
    """The objective above which no cost is left."""
    return (upper(engine, lp.cost) + 0.01 - lp.cost_offset) / lp.cost_unit


@compiled
def _add_rows(lp: Relaxation) -> bool:
    program = lp.program
    start = program.work
    read_point(lp)
    drop_idle_rows(lp, False)
    added = use_violated_rows(lp)
    if added == 0 and len(lp.circuits) > 0:
        if 8 * lp.row_count > 7 * len(lp.bounds) or 8 * lp.starts[lp.row_count] > 7 * len(
            lp.columns
        ):
            forget_cuts(lp, False)
        added = use_violated_rows(lp) if find_subtours(lp) > 0 else 0
    lp.next_check = program.work + (0 if added > 0 else _CHECK_SHARE * (program.work - start))
    return added > 0 or program.is_stale


@compiled
def _solve(lp: Relaxation, cutoff: float) -> None:
    program = lp.program
    limit, pivots = program.work + lp.node_work, program.pivots
    lp.status = solve_dual(program, cutoff, lp.node_work)
    lp.solves += program.pivots > pivots
    for _ in range(_MOST_ROUNDS if program.pivots > pivots else 0):
        if lp.status != OPTIMAL or not lp.next_check <= program.work < limit or not _add_rows(lp):
            break
        lp.status = solve_dual(program, cutoff, limit - program.work)
    lp.distance += program.pivots - pivots


@entry
def solve_root(lp: Relaxation, work: int) -> int:
    """Works towards a solution that breaks no row of the pool. It prunes nothing."""
    program = lp.program
    limit = program.work + work
    restore_basis(lp)
    while program.work < limit:
        lp.status = solve_dual(program, NO_CUTOFF, limit - program.work)
        if lp.status != OPTIMAL or not _add_rows(lp):
            return lp.status
    lp.status = UNFINISHED
    return UNFINISHED


@compiled
def _may_fix(lp: Relaxation, gap: float) -> bool:
    reduced, lowers, uppers = lp.program.reduced, lp.program.lower, lp.program.upper
    count = 0
    for column in range(len(lp.handles)):
        width = uppers[column] - lowers[column]
        # Shaving a little off a wide domain is not worth a proof.
        count += abs(reduced[column]) * min(width, width / 2 + 2 / lp.units[column]) > gap
    return count > 0


@compiled
def _prune(engine: Engine, lp: Relaxation) -> bool:
    copy_bounds(engine, lp)
    restore_basis(lp)
    cutoff, distance = cutoff_of(engine, lp), lp.distance
    _solve(lp, cutoff)
    if lp.status == CUT_OFF:
        if not prune_by_duals(engine, lp, False):
            return False
        _solve(lp, NO_CUTOFF)
    if lp.status == INFEASIBLE:
        return prune_by_duals(engine, lp, True)
    if lp.distance > distance or engine.level == 0:
        keep_basis(engine, lp)
    gap = cutoff - lp.program.objective
    is_worthwhile = engine.level <= engine.base_level or gap < 0 or _may_fix(lp, gap)
    return not is_worthwhile or prune_by_duals(engine, lp, False)


@entry
def filter_relaxation(engine: Engine, lp: Relaxation) -> bool:
    lp.propagator = engine.cause
    if not lp.is_enabled:
        return True
    start = lp.program.work
    is_open = _prune(engine, lp)
    engine.work += lp.program.work - start
    return is_open


@entry
def wake(engine: Engine, lp: Relaxation) -> None:
    """Has the filter run again, which it must have done once."""
    schedule(engine, lp.propagator)


RELAXATION = Propagator(filter_relaxation, explain_proof, priority=LAST)
