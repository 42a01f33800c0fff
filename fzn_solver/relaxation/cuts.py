"""Picks the sums of rows to round: rows of the tableau (Gomory 1960), and paths of tight rows."""

import numpy as np

from fzn_solver.engine.state import Engine
from fzn_solver.linear.sparse.dual import find_inverse_row
from fzn_solver.linear.sparse.program import NONBASIC
from fzn_solver.native.functions import compiled, entry, inline
from fzn_solver.native.randomness import random_below, random_state
from fzn_solver.native.types import zeros
from fzn_solver.relaxation.pool import drop_idle_rows, forget_cuts
from fzn_solver.relaxation.rounding import AT_BOUND, Cutter, root_span, round_sum
from fzn_solver.relaxation.state import (
    Relaxation,
    add_row_multiple,
    clear_sum,
    nearest,
    read_point,
    slack_of,
)

_ROOM = float(1 << 55)  # Of a sum's magnitude. Shifting and rounding it take a few more bits.
_LONGEST_PATH = 6
_MOST_CUTS = 60  # Of each kind, in a round.


def new_cutter(lp: Relaxation, seed: int) -> Cutter:
    count, rows = len(lp.handles), len(lp.bounds)
    end = lp.starts[lp.model_rows]
    owners = np.repeat(np.arange(lp.model_rows), np.diff(lp.starts[: lp.model_rows + 1]))
    units = np.flatnonzero((np.abs(lp.coefficients[:end]) == 1) & (owners > 0))
    units = units[np.argsort(lp.columns[units], kind="stable")]
    most_rows = len(lp.labels) + count + _LONGEST_PATH
    return Cutter(
        rows=zeros(most_rows),
        factors=zeros(most_rows),
        slacks=np.zeros(rows),
        longest=100 + count // 4,
        sources=zeros(count + most_rows),
        weights=zeros(count + most_rows),
        distances=np.zeros(count + most_rows),
        divisors=zeros(16),
        first_holder=np.bincount(lp.columns[units] + 1, minlength=count + 1).cumsum(dtype=np.int64),
        holders=owners[units].astype(np.int64),
        holder_signs=lp.coefficients[units],
        random_state=random_state(seed),
    )


@compiled
def _include(lp: Relaxation, cutter: Cutter, row: int, factor: int) -> bool:
    """Adds a row with its slack, so the factor may have either sign."""
    magnitude = cutter.magnitude + abs(float(factor)) * lp.magnitudes[row]
    if magnitude > _ROOM or cutter.row_count == len(cutter.rows):
        return False
    cutter.rows[cutter.row_count], cutter.factors[cutter.row_count] = row, factor
    cutter.row_count, cutter.magnitude = cutter.row_count + 1, magnitude
    add_row_multiple(lp, row, factor)
    return True


@compiled
def _tableau_cut(engine: Engine, lp: Relaxation, cutter: Cutter, column: int) -> bool:
    program = lp.program
    find_inverse_row(program, program.places[column], lp.units[column])
    magnitude = 1.0
    for position in range(program.rows.count):
        row = lp.labels[position]
        magnitude += abs(program.inverse_row[position]) / lp.row_units[row] * lp.magnitudes[row]
    if not magnitude < _ROOM / (1 << 16):
        return False
    scale = _ROOM / 2 / magnitude
    cutter.row_count, cutter.magnitude = 0, 0.0
    for position in range(program.rows.count):
        row = lp.labels[position]
        factor = scale * program.inverse_row[position] / lp.row_units[row]
        if abs(factor) >= 1 and abs(program.inverse_row[position]) > 1e-10:
            _include(lp, cutter, row, nearest(factor))
    program.work += 6 * program.rows.count
    return round_sum(engine, lp, cutter, 1e-4 * scale)


@inline
def _inside(engine: Engine, lp: Relaxation, column: int) -> float:
    """How far a column of more than two values is from its bounds."""
    low, high = root_span(engine, lp, column)
    return min(lp.point[column] - low, high - lp.point[column]) if high - low > 1 else 0.0


@compiled
def _tight_holder(lp: Relaxation, cutter: Cutter, column: int, is_pair: bool) -> int:
    """A random tight row outside the sum that can eliminate the column, in `holders`; or -1."""
    chosen, seen = -1, 0
    for at in range(cutter.first_holder[column], cutter.first_holder[column + 1]):
        row = cutter.holders[at]
        is_fit = (lp.starts[row + 1] - lp.starts[row] == 2) == is_pair
        is_fit = is_fit and cutter.slacks[row] < AT_BOUND
        for used in cutter.rows[: min(cutter.row_count, _LONGEST_PATH) if is_fit else 0]:
            is_fit = is_fit and used != row
        seen += is_fit
        if is_fit and random_below(cutter.random_state, seen) == 0:
            chosen = at
    lp.program.work += 10 + 3 * (cutter.first_holder[column + 1] - cutter.first_holder[column])
    return chosen


@inline
def _eliminate(lp: Relaxation, cutter: Cutter, column: int, holder: int) -> bool:
    factor = -lp.sums[column] * cutter.holder_signs[holder]
    return _include(lp, cutter, cutter.holders[holder], factor)


@compiled
def _substitute_bounds(engine: Engine, lp: Relaxation, cutter: Cutter, sign: int) -> None:
    """Writes a flow by the variable that bounds it, where that bound is tight."""
    for column in lp.support[: lp.support_size]:
        low, high = root_span(engine, lp, column)
        is_off_floor = lp.point[column] > low + AT_BOUND
        if high - low > 1 and lp.sums[column] != 0 and (is_off_floor or sign * lp.sums[column] > 0):
            holder = _tight_holder(lp, cutter, column, True)
            if holder >= 0:
                _eliminate(lp, cutter, column, holder)


@compiled
def _sum_path(lp: Relaxation, cutter: Cutter, length: int) -> None:
    cutter.row_count, cutter.magnitude = 0, 0.0
    for at in range(length):
        _include(lp, cutter, cutter.rows[at], cutter.factors[at])


@compiled
def _path_cut(engine: Engine, lp: Relaxation, cutter: Cutter, row: int) -> bool:
    """Starts from one row, and adds others to eliminate the columns furthest from a bound."""
    if lp.magnitudes[row] > _ROOM:
        return False
    cutter.rows[0], cutter.factors[0] = row, 1
    for length in range(1, _LONGEST_PATH + 1):
        for sign in range(-1, 2):
            _sum_path(lp, cutter, length)
            _substitute_bounds(engine, lp, cutter, sign)
            is_plain = cutter.row_count == length
            if is_plain and sign >= 0:
                clear_sum(lp)
            elif round_sum(engine, lp, cutter, 0.0):
                return True
        _sum_path(lp, cutter, length)
        best, chosen, furthest = -1, -1, AT_BOUND
        for column in lp.support[: lp.support_size]:
            distance = _inside(engine, lp, column) if lp.sums[column] != 0 else 0.0
            if distance > furthest and _tight_holder(lp, cutter, column, True) < 0:
                holder = _tight_holder(lp, cutter, column, False)
                if holder >= 0:
                    best, chosen, furthest = column, holder, distance
        is_longer = best >= 0 and _eliminate(lp, cutter, best, chosen)
        clear_sum(lp)
        if not is_longer:
            break
    return False


@entry
def add_cuts(engine: Engine, lp: Relaxation, cutter: Cutter, work: int) -> int:
    """After an optimal solve: puts cuts in the pool, and returns their number."""
    program = lp.program
    if 2 * lp.row_count > len(lp.bounds) + lp.model_rows or (
        2 * lp.starts[lp.row_count] > len(lp.columns) + lp.starts[lp.model_rows]
    ):
        forget_cuts(lp, False)
    read_point(lp)
    for row in range(lp.row_count):
        cutter.slacks[row] = slack_of(lp, row)
    program.work += lp.starts[lp.row_count]
    cutter.first_fresh = lp.row_count
    limit, found = program.work + work, 0
    start = random_below(cutter.random_state, lp.model_rows)
    for step in range(lp.model_rows):
        row = (start + step) % lp.model_rows
        is_long = lp.starts[row + 1] - lp.starts[row] > 2
        if row > 0 and is_long and cutter.slacks[row] < 0.1 * lp.norms[row]:
            found += _path_cut(engine, lp, cutter, row)
        if found >= _MOST_CUTS or 2 * (limit - program.work) < work:
            break
    start, found = random_below(cutter.random_state, len(lp.handles)), 0
    for step in range(len(lp.handles)):
        column = (start + step) % len(lp.handles)
        value = lp.point[column]
        is_basic = program.places[column] != NONBASIC
        if is_basic and abs(value) < 1e9 and abs(value - nearest(value)) > 0.03:
            found += _tableau_cut(engine, lp, cutter, column)
        if found >= _MOST_CUTS or program.work > limit:
            break
    drop_idle_rows(lp, True)
    return lp.row_count - cutter.first_fresh
