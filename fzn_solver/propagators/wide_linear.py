"""condition -> sum(coefficient * x) <= bound, for any 64-bit numbers and unbounded variables.

Bounds consistent. Sums are exact in three words, until the bounds are small enough for `linear`.
"""

from fzn_solver.engine.builder import Builder, Propagator
from fzn_solver.engine.changes import make_true, retire, set_upper
from fzn_solver.engine.domains import is_false, is_true, lower
from fzn_solver.engine.history import because_lower, because_true
from fzn_solver.engine.state import Engine
from fzn_solver.native.functions import compiled, entry
from fzn_solver.native.intrinsics import (
    INFINITY,
    multiply_high,
    saturating_add,
    saturating_multiply,
    unsigned_less,
    wrapping_add,
    wrapping_multiply,
)
from fzn_solver.native.types import Ints
from fzn_solver.propagators.facts import MODEST
from fzn_solver.propagators.linear import (
    BOUND,
    CONDITION,
    TERMS,
    explain_at_most,
    filter_at_most,
    trace_at_most,
)

# The exact bound, most significant word first, and then the layout of `linear`.
_ROW = 3
Wide = tuple[int, int, int]


@compiled
def _add_product(total: Wide, left: int, right: int) -> Wide:
    top, middle, low = total
    high = multiply_high(left, right)
    new_low = wrapping_add(low, wrapping_multiply(left, right))
    high += unsigned_less(new_low, low)
    new_middle = wrapping_add(middle, high)
    return top + (high >> 63) + unsigned_less(new_middle, middle), new_middle, new_low


@compiled
def _floor_divide(total: Wide, divisor: int) -> int:
    """Divides by a positive number, and holds the result within -INFINITY..INFINITY."""
    top, middle, low = total
    if top == middle == low >> 63:
        return max(-INFINITY, low // divisor)
    result = -INFINITY if top < 0 else 0
    for bit in range(62, -1, -1):
        if _add_product(total, -divisor, result + (1 << bit))[0] >= 0:
            result += 1 << bit
    return result


@compiled
def _is_small(row: Ints, bounds: Ints) -> bool:
    size = abs(row[BOUND])
    for term in range(TERMS, len(row), 2):
        x = row[term + 1]
        extent = max(abs(bounds[x]), abs(bounds[x ^ 1]))
        size = saturating_add(size, saturating_multiply(row[term], extent))
    return size < MODEST


@entry
def filter_wide_sum(engine: Engine, data: Ints) -> bool:
    row = data[_ROW:]
    if _is_small(row, engine.domains):
        return filter_at_most(engine, row)
    if is_false(engine, row[CONDITION]):
        return retire(engine)
    slack = data[0], data[1], data[2]
    unbounded = 0
    for term in range(TERMS, len(row), 2):
        if lower(engine, row[term + 1]) != -INFINITY:
            slack = _add_product(slack, -row[term], lower(engine, row[term + 1]))
        elif unbounded:
            return True
        else:
            unbounded = term
    if not unbounded and slack[0] < 0:
        return make_true(engine, row[CONDITION] ^ 1, CONDITION)
    if not is_true(engine, row[CONDITION]):
        return True
    if unbounded:
        limit = _floor_divide(slack, row[unbounded])
        return set_upper(engine, row[unbounded + 1], limit, unbounded)
    engine.work += 10 * len(row)
    for term in range(TERMS, len(row), 2):
        x = row[term + 1]
        room = _add_product(slack, row[term], lower(engine, x))
        if not set_upper(engine, x, _floor_divide(room, row[term]), term):
            return False
    return True


@entry
def explain_wide_sum(engine: Engine, data: Ints, head: int, value: int, detail: int) -> None:
    row = data[_ROW:]
    if _is_small(row, engine.root):
        explain_at_most(engine, row, head, value, detail)
        return
    if detail != CONDITION:
        because_true(engine, row[CONDITION])
    for term in range(TERMS, len(row), 2):
        if term != detail:
            because_lower(engine, row[term + 1])


@entry
def trace_wide_sum(engine: Engine, data: Ints, head: int, detail: int) -> int:
    return trace_at_most(engine, data[_ROW:], head, detail)


WIDE_SUM = Propagator(filter_wide_sum, explain_wide_sum, trace=trace_wide_sum)


def add_wide_at_most(builder: Builder, terms: list[int], bound: int, condition: int) -> None:
    """Takes positive coefficients of distinct variables."""
    row = [condition, max(-INFINITY, min(INFINITY, bound))]
    for coefficient, x in zip(terms[::2], terms[1::2], strict=True):
        # Only a repeated variable can have a coefficient that needs more than one term.
        whole, rest = divmod(coefficient, INFINITY)
        row += [INFINITY, x] * whole + [rest, x] * (rest > 0)
    words = [wrapping_add(bound >> shift, 0) for shift in (128, 64, 0)]
    builder.add(WIDE_SUM, words + row, [condition, *terms[1::2]])
