"""The simplex method from a warm basis: dual after bounds change, primal after columns come.

The dual chooses by steepest edge (Forrest and Goldfarb 1992) and the primal by Devex, both with
the ratio test of Harris (1973). Each perturbs its start at random, against degeneracy.
"""

from fzn_solver.linear.basis import (
    NONBASIC,
    UNBOUNDED,
    Program,
    add_multiple,
    clear,
    column_product,
    exchange_column,
    find_direction,
    inverse_column,
    read_inverse_row,
    rebuild_inverse,
)
from fzn_solver.native.functions import compiled, entry, inline
from fzn_solver.native.randomness import random_below

OPTIMAL, PAUSED, FAILED, _STEPPED = range(4)
_SLACK = 1e-8  # How far the ratio test lets a value pass its bound.
_FEASIBLE = 1e-5
_LEAST_PIVOT = 1e-7
_NUDGE = 2e-7
_MOST_ATTEMPTS = 6


@inline
def _noise(program: Program) -> float:
    return 1.0 + random_below(program.stream, 1024) / 256


@compiled
def _find_values(program: Program) -> float:
    """Sets the basic values from the others, and returns the worst excess over a bound."""
    count, values = program.row_count, program.values
    sides, basic = program.inverse_row[:count], program.direction[:count]
    clear(sides)
    clear(basic)
    for column in range(program.column_count):
        if program.places[column] == NONBASIC:
            lower, upper = program.lower[column], program.upper[column]
            is_high = upper < UNBOUNDED and values[column] > (lower + upper) / 2
            value = values[column] = upper if is_high else lower if lower > -UNBOUNDED else 0.0
            if value != 0.0:
                for at in range(program.starts[column], program.starts[column + 1]):
                    sides[program.rows[at]] -= value * program.entries[at]
    for row in range(count):
        if sides[row] != 0.0:
            add_multiple(basic, sides[row], inverse_column(program, row))
    worst = 0.0
    for place in range(count):
        column, value = program.basis[place], basic[place]
        values[column] = value
        worst = max(worst, program.lower[column] - value, value - program.upper[column])
    program.work += (count * count >> 2) + 2 * program.column_count
    return worst


@compiled
def _find_duals(program: Program) -> None:
    count = program.row_count
    costs = program.direction[:count]
    for place in range(count):
        costs[place] = program.costs[program.basis[place]]
    for row in range(count):
        source = inverse_column(program, row)
        first = second = third = fourth = 0.0  # Four sums, so that no addition waits for the last.
        for at in range(0, count - 3, 4):
            first += costs[at] * source[at]
            second += costs[at + 1] * source[at + 1]
            third += costs[at + 2] * source[at + 2]
            fourth += costs[at + 3] * source[at + 3]
        for at in range(count & ~3, count):
            first += costs[at] * source[at]
        program.duals[row] = first + second + third + fourth
    for column in program.movable[: program.movable_count]:
        is_basic = program.places[column] != NONBASIC
        product = program.costs[column] - column_product(program, column, program.duals)
        program.reduced[column] = 0.0 if is_basic else product
    program.work += (count * count >> 1) + program.starts[program.column_count]


@compiled
def _find_pivot_row(program: Program, place: int) -> None:
    read_inverse_row(program, place)
    starts, rows, entries = program.starts, program.rows, program.entries
    by_row, target = program.inverse_row, program.pivot_row
    size = 0
    for column in program.movable[: program.movable_count]:
        total = 0.0
        for at in range(starts[column], starts[column + 1]):
            total += entries[at] * by_row[rows[at]]
        target[column] = total
        size += starts[column + 1] - starts[column]
    program.work += size + 10 * program.movable_count


@inline
def _is_high(program: Program, column: int) -> bool:
    return program.values[column] >= program.upper[column] - _FEASIBLE


@compiled
def _move(program: Program, column: int, step: float) -> None:
    values, basis, direction = program.values, program.basis, program.direction
    values[column] += step
    for place in range(program.row_count):
        values[basis[place]] -= step * direction[place]


@compiled
def _shift_reduced_costs(program: Program, column: int, place: int) -> None:
    reduced, pivot_row = program.reduced, program.pivot_row
    ratio = reduced[column] / program.direction[place]
    for other in program.movable[: program.movable_count]:
        reduced[other] -= ratio * pivot_row[other]
    reduced[program.basis[place]], reduced[column] = -ratio, 0.0


@inline
def _is_unsound(program: Program, column: int, place: int) -> bool:
    """The pivot is computed in two ways, which rounding error drives apart."""
    pivot = program.direction[place]
    return abs(pivot - program.pivot_row[column]) > 1e-5 * abs(pivot) + 1e-10 or pivot == 0.0


@compiled
def _entering_column(program: Program) -> int:
    reduced, references, tolerance = program.reduced, program.references, program.tolerance
    best, best_score = NONBASIC, 0.0
    for column in program.movable[: program.movable_count]:
        cost = reduced[column]
        if cost * cost > best_score * references[column] and abs(cost) > tolerance:
            is_open = (
                program.values[column] > program.lower[column] + _FEASIBLE
                if cost > 0
                else not _is_high(program, column)
            )
            if is_open and program.places[column] == NONBASIC:
                best, best_score = column, cost * cost / references[column]
    return best


@inline
def _room(program: Program, place: int, rate: float) -> float:
    """How far the basic value may go before its bound, when it falls at this rate."""
    column = program.basis[place]
    if rate > 0:
        return max(program.values[column] - program.lower[column], 0.0)
    return max(program.upper[column] - program.values[column], 0.0)


@compiled
def _primal_step(program: Program) -> int:
    column = _entering_column(program)
    if column == NONBASIC:
        return OPTIMAL
    find_direction(program, column)
    sign = 1.0 if program.reduced[column] < 0 else -1.0
    end = program.upper[column] if sign > 0 else program.lower[column]
    span = limit = abs(end - program.values[column])
    for place in range(program.row_count):
        rate = sign * program.direction[place]
        if abs(rate) > _LEAST_PIVOT:
            limit = min(limit, (_room(program, place, rate) + _SLACK) / abs(rate))
    if limit > UNBOUNDED / 1e10:
        return FAILED
    if limit == span:
        _move(program, column, sign * span)
        program.work += 10 * program.row_count + 2 * program.movable_count
        return _STEPPED
    leaving, size = 0, 0.0
    for place in range(program.row_count):
        rate = sign * program.direction[place]
        if abs(rate) > max(size, _LEAST_PIVOT) and _room(program, place, rate) <= limit * abs(rate):
            leaving, size = place, abs(rate)
    _find_pivot_row(program, leaving)
    if _is_unsound(program, column, leaving):
        return FAILED
    rate, old = sign * program.direction[leaving], program.basis[leaving]
    _move(program, column, sign * _room(program, leaving, rate) / size)
    program.values[old] = program.lower[old] if rate > 0 else program.upper[old]
    _shift_reduced_costs(program, column, leaving)
    references, pivot_row = program.references, program.pivot_row
    weight = min(references[column] / (size * size), 1e8)
    for other in program.movable[: program.movable_count]:
        references[other] = max(references[other], pivot_row[other] * pivot_row[other] * weight)
    references[old] = max(weight, 1.0)
    exchange_column(program, column, leaving, False)
    return _STEPPED


@compiled
def _start_primal(program: Program) -> None:
    for column in program.movable[: program.movable_count]:
        program.references[column] = 1.0
    for column in program.basis[: program.row_count]:
        lower, upper = program.lower[column], program.upper[column]
        margin = _NUDGE * _noise(program) if lower < upper else 0.0
        program.values[column] = min(max(program.values[column], lower + margin), upper - margin)


@inline
def _dual_rate(program: Program, column: int, sign: float) -> float:
    """How fast the column's reduced cost nears the wrong sign; not positive if it never does."""
    if program.places[column] != NONBASIC:
        return 0.0
    rate = sign * program.pivot_row[column]
    return -rate if _is_high(program, column) else rate


@compiled
def _dual_entering_column(program: Program, sign: float) -> int:
    movable, pivot_row = program.movable[: program.movable_count], program.pivot_row
    limit = UNBOUNDED
    for column in movable:
        cost = abs(program.reduced[column]) + program.tolerance / 8
        if cost < limit * abs(pivot_row[column]):
            rate = _dual_rate(program, column, sign)
            if rate > _LEAST_PIVOT:
                limit = cost / rate
    best, size = NONBASIC, _LEAST_PIVOT
    for column in movable:
        if abs(program.reduced[column]) <= limit * abs(pivot_row[column]):
            rate = _dual_rate(program, column, sign)
            if rate > size:
                best, size = column, rate
    return best


@compiled
def _dual_step(program: Program) -> int:
    norms, values = program.norms, program.values
    leaving, best_score, excess = NONBASIC, 0.0, 0.0
    for place in range(program.row_count):
        old = program.basis[place]
        beyond = values[old] - min(max(values[old], program.lower[old]), program.upper[old])
        if abs(beyond) > _NUDGE and beyond * beyond > best_score * norms[place]:
            leaving, best_score, excess = place, beyond * beyond / norms[place], beyond
    if leaving == NONBASIC:
        return OPTIMAL
    _find_pivot_row(program, leaving)
    column = _dual_entering_column(program, 1.0 if excess > 0 else -1.0)
    if column == NONBASIC:
        return FAILED
    find_direction(program, column)
    if _is_unsound(program, column, leaving):
        return FAILED
    pivot = program.direction[leaving]
    if (program.reduced[column] > 0) == _is_high(program, column):
        program.reduced[column] = 0.0
    _move(program, column, excess / pivot)
    _shift_reduced_costs(program, column, leaving)
    exchange_column(program, column, leaving, True)
    norm = program.cross[leaving]
    for place in range(program.row_count):
        ratio = program.direction[place] / pivot
        norms[place] = max(norms[place] + ratio * (ratio * norm - 2 * program.cross[place]), 1e-4)
    norms[leaving] = max(norm / (pivot * pivot), 1e-4)
    return _STEPPED


@compiled
def _start_dual(program: Program) -> None:
    """Pretends that costs are such as to make the basis optimal. The primal then mends that."""
    for column in program.movable[: program.movable_count]:
        if program.places[column] == NONBASIC:
            margin, cost = 4 * program.tolerance * _noise(program), program.reduced[column]
            is_high = _is_high(program, column)
            program.reduced[column] = min(cost, -margin) if is_high else max(cost, margin)
    norms = program.norms[: program.row_count]
    clear(norms)
    for row in range(program.row_count):
        source = inverse_column(program, row)
        for place in range(len(source)):
            norms[place] += source[place] * source[place]
    program.work += program.row_count * program.row_count >> 2


@compiled
def _iterate(program: Program, is_dual: bool, work_limit: int) -> int:
    outcome = _STEPPED
    while outcome == _STEPPED:
        outcome = _dual_step(program) if is_dual else _primal_step(program)
        if outcome == _STEPPED and program.work > work_limit:
            return PAUSED
    return outcome


@entry
def solve(program: Program, work_limit: int) -> int:
    """Minimises until `work` passes the limit. The program must be feasible and bounded."""
    program.movable_count = 0
    for column in range(program.column_count):
        if program.lower[column] < program.upper[column]:
            program.movable[program.movable_count] = column
            program.movable_count += 1
    outcome = OPTIMAL
    for _ in range(_MOST_ATTEMPTS):
        if outcome == FAILED or program.pivots > 500 + 20 * program.row_count:
            rebuild_inverse(program)
        outcome = OPTIMAL
        is_infeasible = _find_values(program) > _FEASIBLE
        _find_duals(program)
        if is_infeasible:
            _start_dual(program)
            outcome = _iterate(program, True, work_limit)
            _find_duals(program)
        if outcome == OPTIMAL:
            _start_primal(program)
            outcome = _iterate(program, False, work_limit)
        if outcome == PAUSED:
            return PAUSED
        if outcome == OPTIMAL and _find_values(program) <= 10 * _FEASIBLE:
            _find_duals(program)
            program.objective = 0.0
            for column in program.basis[: program.row_count]:
                program.objective += program.costs[column] * program.values[column]
            return OPTIMAL
    return FAILED
