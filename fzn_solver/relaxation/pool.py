"""Moves rows between the pool and the program: in when they are violated, out when idle."""

from fzn_solver.linear.sparse.program import NONBASIC, append, has_room, keep_rows, open_row
from fzn_solver.native.functions import compiled, entry
from fzn_solver.native.intrinsics import square_root
from fzn_solver.relaxation.state import UNUSED, Relaxation, slack_of

_LEAST_VIOLATION = 1e-6
_MOST_IDLE_CHECKS = 6
_FEWEST_ADDED = 150


@compiled
def measure_row(lp: Relaxation, row: int) -> None:
    magnitude, norm = abs(float(lp.bounds[row])), 0.0
    for at in range(lp.starts[row], lp.starts[row + 1]):
        size, column = abs(float(lp.coefficients[at])), lp.columns[at]
        magnitude += size * lp.reach[column]
        norm += size * size * lp.units[column] * lp.units[column]
    lp.magnitudes[row], lp.norms[row], lp.row_units[row] = magnitude, square_root(norm), 0.0


@compiled
def use_row(lp: Relaxation, row: int) -> bool:
    program, start, end = lp.program, lp.starts[row], lp.starts[row + 1]
    if not has_room(program, end - start):
        return False
    unit = 0.0
    for at in range(start, end):
        unit = max(unit, abs(lp.coefficients[at] * lp.units[lp.columns[at]]))
    bound = lp.bounds[row] / unit
    lp.labels[program.rows.count], lp.row_units[row], lp.idle_checks[row] = row, unit, 0
    open_row(program, bound if lp.is_equation[row] else -lp.magnitudes[row] / unit - 1, bound)
    for at in range(start, end):
        column = lp.columns[at]
        append(program.rows, column, lp.coefficients[at] * lp.units[column] / unit)
    return True


@entry
def load_rows(lp: Relaxation) -> None:
    """The program starts with the equations."""
    for row in range(lp.row_count):
        measure_row(lp, row)
        if lp.is_equation[row]:
            use_row(lp, row)


@compiled
def use_violated_rows(lp: Relaxation) -> int:
    """Adds the rows that `point` breaks most, and returns their number."""
    worst = 0.0
    for row in range(1, lp.row_count):
        is_used = lp.row_units[row] != 0
        lp.violations[row] = 0.0 if is_used else -slack_of(lp, row) / lp.norms[row]
        worst = max(worst, lp.violations[row])
    lp.program.work += lp.starts[lp.row_count] + 6 * lp.row_count
    added, most = 0, _FEWEST_ADDED + (lp.program.rows.count >> 1)
    while worst > _LEAST_VIOLATION and added < most:
        worst = max(worst / 2 if worst > 0.01 else 0.0, _LEAST_VIOLATION)
        for row in range(1, lp.row_count):
            if lp.violations[row] > worst and lp.row_units[row] == 0 and added < most:
                added += use_row(lp, row)
    return added


@compiled
def drop_idle_rows(lp: Relaxation, is_urgent: bool) -> None:
    """Dropping costs a factorisation, so it waits until there are several."""
    program, idle = lp.program, 0
    for position in range(program.rows.count):
        row, slack = lp.labels[position], program.column_count + position
        is_idle = program.places[slack] != NONBASIC and not lp.is_equation[row]
        lp.idle_checks[row] = lp.idle_checks[row] + 1 if is_idle else 0
        idle += lp.idle_checks[row] > _MOST_IDLE_CHECKS
    if is_urgent or 10 * idle > program.rows.count:
        for position in range(program.rows.count):
            row = lp.labels[position]
            if lp.idle_checks[row] > (0 if is_urgent else _MOST_IDLE_CHECKS):
                lp.labels[position], lp.row_units[row] = UNUSED, 0.0
        keep_rows(program, lp.labels)


@entry
def forget_cuts(lp: Relaxation, even_used: bool) -> None:
    """Frees the room of the cuts that are not in the program, or of all."""
    program = lp.program
    for position in range(program.rows.count if even_used else 0):
        if lp.labels[position] >= lp.model_rows:
            lp.row_units[lp.labels[position]], lp.labels[position] = 0.0, UNUSED
    keep_rows(program, lp.labels)
    for position in range(program.rows.count):
        lp.violations[lp.labels[position]] = position
    count, start = lp.model_rows, lp.starts[lp.model_rows]
    for row in range(lp.model_rows, lp.row_count):
        end, unit = lp.starts[row + 1], lp.row_units[row]
        if unit != 0:
            shift = start - lp.starts[count]
            for at in range(start, end):
                lp.columns[at - shift] = lp.columns[at]
                lp.coefficients[at - shift] = lp.coefficients[at]
            lp.starts[count + 1], lp.bounds[count] = end - shift, lp.bounds[row]
            measure_row(lp, count)
            lp.row_units[count], lp.idle_checks[count] = unit, lp.idle_checks[row]
            lp.labels[int(lp.violations[row])] = count
            count += 1
        start = end
    lp.row_count = count


@compiled
def keep_sum_as_cut(lp: Relaxation) -> bool:
    """Puts `sums <= total` in the pool, if there is room."""
    row = lp.row_count
    start = at = lp.starts[row]
    if row == len(lp.bounds) or at + lp.support_size > len(lp.columns):
        return False
    for column in lp.support[: lp.support_size]:
        lp.columns[at], lp.coefficients[at] = column, lp.sums[column]
        at += lp.sums[column] != 0
    if at == start:
        return False
    lp.starts[row + 1], lp.bounds[row] = at, lp.total
    measure_row(lp, row)
    lp.row_count += 1
    lp.cuts += 1
    return True
