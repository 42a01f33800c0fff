"""The dual simplex method from a warm basis (Koberstein 2005).

It prices by steepest edge, and its ratio test flips bounds and has the tolerance of Harris (1973).
Nothing here is trusted: whoever prunes by a result confirms it in integers.
"""

from fzn_solver.linear.basis import clear
from fzn_solver.linear.sparse.factors import NEGLIGIBLE, factorise, solve_backward, solve_forward
from fzn_solver.linear.sparse.program import (
    MOST_UPDATES,
    NONBASIC,
    SparseProgram,
    add_line,
    append,
    entry_count,
    line_product,
    open_line,
)
from fzn_solver.native.functions import compiled, entry, inline

OPTIMAL, INFEASIBLE, CUT_OFF, UNFINISHED, _STEPPED, _UNSTABLE = range(6)
TRIAL_PIVOTS = 40  # A solve leaves room for this many more updates.
_FEASIBLE = 1e-7
_DUAL_SLACK = 1e-9
_LEAST_PIVOT = 1e-7


@compiled
def _rest_on_bounds(program: SparseProgram, count: int) -> None:
    """Moves the first variables, if nonbasic, to the bounds that their reduced costs ask for."""
    shift = program.shift[: program.rows.count]
    places, reduced, values = program.places, program.reduced, program.values
    lower, upper, is_high = program.lower, program.upper, program.is_high
    moved = 0
    for variable in range(count):
        if places[variable] == NONBASIC:
            if abs(reduced[variable]) > 10 * _DUAL_SLACK:
                is_high[variable] = reduced[variable] < 0
            value = upper[variable] if is_high[variable] else lower[variable]
            if value != values[variable]:
                step, values[variable] = value - values[variable], value
                program.objective += step * reduced[variable]
                moved += 1 + add_line(shift, step, program.columns, variable)
    program.work += 2 * count + moved
    if moved > 0:
        _apply_shift(program)


@compiled
def _apply_shift(program: SparseProgram) -> None:
    """Makes the basic variables take up what `shift` adds to the rows, and clears it."""
    shift, values, basis = program.shift[: program.rows.count], program.values, program.basis
    solve_forward(program, shift)
    for row in range(len(shift)):
        values[basis[row]] -= shift[row]
        shift[row] = 0.0
    program.work += len(shift)


@compiled
def refresh(program: SparseProgram) -> None:
    """Factorises, and computes the duals and the values afresh."""
    factorise(program)
    count = program.column_count + program.rows.count
    duals = program.cross[: program.rows.count]
    for row in range(len(duals)):
        duals[row] = program.costs[program.basis[row]]
    solve_backward(program, duals)
    for variable in range(count):
        price = program.costs[variable] - line_product(program.columns, variable, duals)
        program.reduced[variable] = price if program.places[variable] == NONBASIC else 0.0
        program.values[variable] = 0.0
    program.objective = 0.0
    _rest_on_bounds(program, count)
    program.work += entry_count(program.columns) + 5 * count


@compiled
def _leaving_row(program: SparseProgram) -> int:
    values, lower, upper, basis = program.values, program.lower, program.upper, program.basis
    best, merit = NONBASIC, 0.0
    for row in range(program.rows.count):
        variable = basis[row]
        excess = max(lower[variable] - values[variable], values[variable] - upper[variable])
        if excess > _FEASIBLE and excess * excess > merit * program.weights[variable]:
            best, merit = row, excess * excess / program.weights[variable]
    program.work += 2 * program.rows.count
    return best


@compiled
def find_inverse_row(program: SparseProgram, row: int, sign: float) -> None:
    vector = program.inverse_row[: program.rows.count]
    clear(vector)
    vector[row] = sign
    solve_backward(program, vector)


@compiled
def _find_pivot_row(program: SparseProgram) -> float:
    """Fills `pivot_row` for the variables in `touched`. Returns the inverse row's squared norm."""
    rows, first, vector = program.rows, program.column_count, program.inverse_row
    target, touched, places = program.pivot_row, program.touched, program.places
    count = work = 0
    norm = 0.0
    for row in range(rows.count):
        if abs(vector[row]) > NEGLIGIBLE:
            norm += vector[row] * vector[row]
            work += 8 + add_line(target, vector[row], rows, row)
            if places[first + row] == NONBASIC:
                target[first + row], touched[count] = -vector[row], first + row
                count += 1
    for variable in range(first):
        is_kept = (abs(target[variable]) > NEGLIGIBLE) & (places[variable] == NONBASIC)
        touched[count] = variable
        count += is_kept
        target[variable] = target[variable] if is_kept else 0.0
    program.touched_count = count
    program.work += work + first + rows.count + 8 * count
    return norm


@inline
def _slope(program: SparseProgram, variable: int) -> float:
    """How fast a step uses up the variable's reduced cost."""
    value = program.pivot_row[variable]
    return value if program.is_high[variable] else -value


@inline
def _margin(program: SparseProgram, variable: int) -> float:
    return -program.reduced[variable] if program.is_high[variable] else program.reduced[variable]


@compiled
def _entering(program: SparseProgram, excess: float) -> tuple[int, int]:
    """The entering variable, or NONBASIC; and how many of the first `candidates` flip."""
    candidates, count, flips = program.candidates, 0, 0
    for variable in program.touched[: program.touched_count]:
        candidates[count] = variable
        is_movable = program.lower[variable] < program.upper[variable]
        count += is_movable & (_slope(program, variable) > _LEAST_PIVOT)
    while flips < count:
        reach = 1e300
        for variable in candidates[flips:count]:
            margin = max(_margin(program, variable), 0.0) + _DUAL_SLACK
            reach = min(reach, margin / _slope(program, variable))
        passed, best, steepest = flips, NONBASIC, 0.0
        for position in range(flips, count):
            variable = candidates[position]
            slope = _slope(program, variable)
            if _margin(program, variable) <= reach * slope:
                candidates[position], candidates[passed] = candidates[passed], variable
                passed += 1
                excess -= slope * (program.upper[variable] - program.lower[variable])
                if slope > steepest:
                    best, steepest = variable, slope
        program.work += 4 * (count - flips)
        if not excess > _FEASIBLE or passed == flips:
            return best, flips
        flips = passed
    return NONBASIC, 0


@compiled
def _flip(program: SparseProgram, count: int) -> None:
    for variable in program.candidates[:count]:
        is_high = program.is_high[variable] = 1 - program.is_high[variable]
        value = program.upper[variable] if is_high else program.lower[variable]
        step, program.values[variable] = value - program.values[variable], value
        program.objective += step * program.reduced[variable]
        add_line(program.shift, step, program.columns, variable)
    _apply_shift(program)


@compiled
def _exchange(program: SparseProgram, row: int, entering: int, sign: float, norm: float) -> None:
    """Pivots, given `direction`. The sign is positive if the leaving variable is too low."""
    count, leaving = program.rows.count, program.basis[row]
    direction, cross, values = program.direction, program.cross[:count], program.values
    pivot, weights, updates = direction[row], program.weights, program.updates
    for other in range(count):
        cross[other] = sign * program.inverse_row[other]
    solve_forward(program, cross)
    target = program.lower[leaving] if sign > 0 else program.upper[leaving]
    step = (values[leaving] - target) / pivot
    program.update_rows[updates.count], program.update_pivots[updates.count] = row, pivot
    open_line(updates)
    for other in range(count):
        if abs(direction[other]) > NEGLIGIBLE and other != row:
            variable, ratio = program.basis[other], direction[other] / pivot
            values[variable] -= step * direction[other]
            weight = weights[variable] + ratio * (ratio * norm - 2 * cross[other])
            weights[variable] = weight if weight > 1e-4 else 1e-4
            append(updates, other, direction[other])
    program.objective += step * program.reduced[entering]
    rate = max(_margin(program, entering), 0.0) / _slope(program, entering)
    for variable in program.touched[: program.touched_count]:
        program.reduced[variable] += rate * program.pivot_row[variable]
    program.reduced[entering], program.reduced[leaving] = 0.0, sign * rate
    values[entering] += step
    values[leaving], program.is_high[leaving] = target, sign < 0
    weights[entering] = max(norm / (pivot * pivot), 1e-4)
    program.basis[row], program.places[entering], program.places[leaving] = entering, row, NONBASIC
    program.pivots += 1
    program.work += 2 * count + 6 * (entry_count(updates) - updates.starts[updates.count - 1])


@compiled
def _step(program: SparseProgram) -> int:
    row = _leaving_row(program)
    if row == NONBASIC:
        return OPTIMAL
    leaving = program.basis[row]
    value = program.values[leaving]
    sign = 1.0 if value < program.lower[leaving] else -1.0
    find_inverse_row(program, row, sign)
    norm = _find_pivot_row(program)
    excess = max(program.lower[leaving] - value, value - program.upper[leaving])
    entering, flips = _entering(program, excess)
    outcome = INFEASIBLE
    if entering != NONBASIC:
        direction = program.direction[: program.rows.count]
        clear(direction)
        add_line(direction, 1.0, program.columns, entering)
        solve_forward(program, direction)
        pivot = sign * program.pivot_row[entering]
        outcome = _STEPPED if abs(direction[row] - pivot) < 1e-5 * abs(pivot) else _UNSTABLE
    if outcome == _STEPPED:
        if flips > 0:
            _flip(program, flips)
        _exchange(program, row, entering, sign, norm)
    for variable in program.touched[: program.touched_count]:
        program.pivot_row[variable] = 0.0
    program.work += 200
    return outcome


@inline
def _is_worn(program: SparseProgram) -> bool:
    """Whether the updates now cost more than a new factorisation would."""
    size = entry_count(program.triangle) + entry_count(program.eliminations) + program.rows.count
    updates = program.updates
    return updates.count >= MOST_UPDATES - TRIAL_PIVOTS or (
        updates.count * entry_count(updates) > 60 * size + 4 * entry_count(program.columns)
    )


@entry
def solve_dual(program: SparseProgram, cutoff: float, work: int) -> int:
    """Goes on from the last basis, under the columns' present bounds."""
    limit = program.work + work
    if program.is_stale:
        refresh(program)
    else:
        _rest_on_bounds(program, program.column_count)
    while program.work < limit:
        if _is_worn(program):
            refresh(program)
        if program.objective > cutoff:
            return CUT_OFF
        outcome = _step(program)
        if outcome == _UNSTABLE:
            if program.updates.count == 0:
                for variable in range(program.column_count):
                    program.places[variable] = NONBASIC
            refresh(program)
        elif outcome != _STEPPED:
            return outcome
    return UNFINISHED


@compiled
def try_pivots(program: SparseProgram, cutoff: float, most: int) -> int:
    """Like `solve_dual` after one, for up to TRIAL_PIVOTS pivots and with the factors kept."""
    for _ in range(most):
        outcome = _step(program)
        if outcome != _STEPPED:
            return min(outcome, UNFINISHED)
        if program.objective > cutoff:
            return CUT_OFF
    return UNFINISHED
