"""Mixed-integer rounding of a sum of rows, in exact integers (Marchand and Wolsey 2001).

Every column and every slack is an integer, so the sum is written over their distances from a
bound, and a superadditive function is applied to it. Floating point only picks the function.
"""

from fzn_solver.engine.history import root_lower
from fzn_solver.engine.state import Engine
from fzn_solver.native.functions import compiled, inline
from fzn_solver.native.intrinsics import remainder, square_root
from fzn_solver.native.types import Floats, Ints, Struct
from fzn_solver.relaxation.pool import keep_sum_as_cut
from fzn_solver.relaxation.state import Relaxation, add_row_multiple, add_term, clear_sum

AT_BOUND = 1e-6
_LEAST_EFFICACY = 1e-3
_MOST_DIVISORS = 6
_MOST_FLIPS = 6
_PRECISION = float(1 << 22)  # Of a cut's widest term.
_MOST_PARALLEL = 0.95


class Cutter(Struct):
    # The rows in the relaxation's `sums`, and their factors.
    rows: Ints
    factors: Ints
    row_count: int
    magnitude: float
    slacks: Floats  # By row of the pool, at the relaxation's `point`.
    first_fresh: int  # The first cut of this round, in the pool.
    longest: int

    # The sum again, over distances. A source is twice a column, plus one if it is measured from
    # its upper bound; or, for a slack, the complement of its row.
    sources: Ints
    weights: Ints
    distances: Floats
    count: int
    total: int
    divisors: Ints

    # By column, into `holders`: the model's rows in which its coefficient is 1 or -1.
    first_holder: Ints
    holders: Ints
    holder_signs: Ints
    random_state: Ints


@inline
def root_span(engine: Engine, lp: Relaxation, column: int) -> tuple[int, int]:
    x = lp.handles[column]
    return root_lower(engine, x), -root_lower(engine, x ^ 1)


@inline
def _push(cutter: Cutter, source: int, weight: int, distance: float) -> None:
    at = cutter.count
    cutter.sources[at], cutter.weights[at], cutter.distances[at] = source, weight, distance
    cutter.count = at + 1


@compiled
def _shift(engine: Engine, lp: Relaxation, cutter: Cutter, noise: float) -> None:
    """Measures from the nearer bounds. Terms that can change by no more than `noise` go."""
    cutter.count, cutter.total = 0, lp.total
    for column in lp.support[: lp.support_size]:
        low, high = root_span(engine, lp, column)
        weight, value = lp.sums[column], lp.point[column]
        if abs(weight) * float(high - low) <= noise:
            cutter.total -= weight * (low if weight > 0 else high)
        elif value - low <= high - value:
            cutter.total -= weight * low
            _push(cutter, 2 * column, weight, value - low)
        else:
            cutter.total -= weight * high
            _push(cutter, 2 * column + 1, -weight, high - value)
    for at in range(cutter.row_count):
        row = cutter.rows[at]
        if not lp.is_equation[row]:
            _push(cutter, ~row, cutter.factors[at], cutter.slacks[row])


@inline
def _rounded(weight: int, divisor: int, rest: int) -> int:
    """The function, where `rest` is the total modulo the divisor. It never exceeds |weight|."""
    whole = weight // divisor
    return whole * (divisor - rest) + max(weight - whole * divisor - rest, 0)


@compiled
def _efficacy(lp: Relaxation, cutter: Cutter, divisor: int) -> float:
    rest = cutter.total % divisor
    if not 0.02 * divisor < rest < 0.98 * divisor:
        return 0.0
    excess, norm = -float(_rounded(cutter.total, divisor, rest)), 1e-9
    for at in range(cutter.count):
        weight, source = float(_rounded(cutter.weights[at], divisor, rest)), cutter.sources[at]
        excess += weight * cutter.distances[at]
        weight *= lp.norms[~source] if source < 0 else lp.units[source >> 1]
        norm += weight * weight
    lp.program.work += 8 * cutter.count
    return excess / square_root(norm)


@compiled
def _flip(engine: Engine, lp: Relaxation, cutter: Cutter, at: int) -> None:
    low, high = root_span(engine, lp, cutter.sources[at] >> 1)
    cutter.total -= cutter.weights[at] * (high - low)
    cutter.sources[at] ^= 1
    cutter.weights[at], cutter.distances[at] = (
        -cutter.weights[at],
        high - low - cutter.distances[at],
    )


@compiled
def _best_divisor(engine: Engine, lp: Relaxation, cutter: Cutter) -> int:
    """Also picks the bounds to measure from. Zero if nothing is cut off."""
    best, efficacy, tried = 0, 0.0, 0
    for at in range(cutter.count):
        divisor = abs(cutter.weights[at])
        is_new = cutter.distances[at] > AT_BOUND and cutter.sources[at] >= 0 and divisor > 1
        for earlier in cutter.divisors[: tried if is_new else 0]:
            is_new = is_new and earlier != divisor
        if is_new and tried < _MOST_DIVISORS:
            cutter.divisors[tried] = divisor
            tried += 1
            found = _efficacy(lp, cutter, divisor)
            best, efficacy = (divisor, found) if found > efficacy else (best, efficacy)
    whole, flips = best, 0
    for shift in range(1, 4 if whole > 16 else 0):
        found = _efficacy(lp, cutter, whole >> shift)
        best, efficacy = (whole >> shift, found) if found > efficacy else (best, efficacy)
    for at in range(cutter.count if best > 0 else 0):
        if cutter.distances[at] > AT_BOUND and cutter.sources[at] >= 0 and flips < _MOST_FLIPS:
            flips += 1
            _flip(engine, lp, cutter, at)
            found = _efficacy(lp, cutter, best)
            if found <= efficacy:
                _flip(engine, lp, cutter, at)
            efficacy = max(efficacy, found)
    return best


@compiled
def _write_rounded(engine: Engine, lp: Relaxation, cutter: Cutter, divisor: int) -> None:
    rest = cutter.total % divisor
    lp.total = _rounded(cutter.total, divisor, rest)
    for at in range(cutter.count):
        weight, source = _rounded(cutter.weights[at], divisor, rest), cutter.sources[at]
        if weight != 0 and source < 0:
            add_row_multiple(lp, ~source, -weight)
        elif weight != 0:
            low, high = root_span(engine, lp, source >> 1)
            add_term(lp, source >> 1, -weight if source & 1 else weight)
            lp.total += -weight * high if source & 1 else weight * low


@compiled
def _shrink(engine: Engine, lp: Relaxation) -> None:
    """Drops the slight terms of `sums`, and divides the rest to keep later sums within 64 bits."""
    support, widest, common = lp.support[: lp.support_size], 0.0, 0
    for column in support:
        low, high = root_span(engine, lp, column)
        widest = max(widest, abs(lp.sums[column]) * min(float(high - low), lp.units[column]))
    for column in support:
        low, high = root_span(engine, lp, column)
        other = abs(lp.sums[column])
        if other * float(high - low) <= 1e-5 * widest:
            lp.total -= lp.sums[column] * (low if lp.sums[column] > 0 else high)
            lp.sums[column] = other = 0
        while other != 0 and common != 1:
            common, other = other, remainder(common, other)
    divisor = max(common, 1)
    if widest > _PRECISION * divisor:
        divisor = int(widest / _PRECISION) + 1
    moved = 0
    for column in support:
        low, high = root_span(engine, lp, column)
        weight = lp.sums[column]
        is_low = lp.point[column] - low <= high - lp.point[column]
        lp.sums[column] = weight // divisor if is_low else -(-weight // divisor)
        lp.total -= weight * (low if is_low else high)
        moved += lp.sums[column] * (low if is_low else high)
    lp.total = lp.total // divisor + moved
    lp.program.work += 30 * len(support)


@compiled
def _is_worth_keeping(lp: Relaxation, cutter: Cutter) -> bool:
    excess, norm, length = -float(lp.total), 1e-9, 0
    for column in lp.support[: lp.support_size]:
        weight = lp.sums[column] * lp.units[column]
        excess += lp.sums[column] * lp.point[column]
        norm += weight * weight
        length += weight != 0
    norm = square_root(norm)
    if length > cutter.longest or not excess > _LEAST_EFFICACY * norm:
        return False
    for row in range(cutter.first_fresh, lp.row_count):
        product = 0.0
        for at in range(lp.starts[row], lp.starts[row + 1]):
            unit = lp.units[lp.columns[at]]
            product += unit * unit * lp.coefficients[at] * lp.sums[lp.columns[at]]
        lp.program.work += 2 * (lp.starts[row + 1] - lp.starts[row])
        if product > _MOST_PARALLEL * norm * lp.norms[row]:
            return False
    return True


@compiled
def round_sum(engine: Engine, lp: Relaxation, cutter: Cutter, noise: float) -> bool:
    """Tries for a cut from the relaxation's `sums`, which it clears."""
    _shift(engine, lp, cutter, noise)
    lp.program.work += 100 + 10 * lp.support_size
    clear_sum(lp)
    divisor = _best_divisor(engine, lp, cutter)
    if divisor == 0:
        return False
    _write_rounded(engine, lp, cutter, divisor)
    _shrink(engine, lp)
    is_kept = _is_worth_keeping(lp, cutter) and keep_sum_as_cut(lp)
    clear_sum(lp)
    return is_kept
