"""Narrows domains. Each function returns False on a conflict, and a filter must then return False.

`detail` is any number that the running propagator wants back when it explains the change.
"""

from fzn_solver.engine.domains import (
    contains,
    is_fixed,
    literal_value,
    lower,
    skip_holes,
    upper,
)
from fzn_solver.engine.state import (
    ALL_DECISIONS,
    ASSIGNMENT,
    BIT_BASE,
    DIFFERENT,
    EQUAL,
    FAILURE,
    HOLES,
    NEWEST_PAGE,
    NO_BITS,
    NOWHERE,
    PAST_HOLES,
    RETIRED,
    STATUS,
    Engine,
)
from fzn_solver.engine.trail import record, record_bound, record_hole, store
from fzn_solver.native.functions import compiled, inline
from fzn_solver.native.intrinsics import INFINITY


@compiled
def conflict(engine: Engine, head: int, value: int, detail: int) -> bool:
    """Notes that the running cause implies a fact that is refuted."""
    engine.conflict_head = head
    engine.conflict_value = value
    engine.conflict_cause = engine.cause
    engine.conflict_detail = detail
    return False


@inline
def fail(engine: Engine, detail: int) -> bool:
    return conflict(engine, FAILURE, 0, detail)


@compiled
def overflow(engine: Engine) -> bool:
    """Gives up a branch whose solutions, if it has any, lie beyond 64 bits."""
    engine.overflowed = True
    fail(engine, 0)
    engine.conflict_cause = ALL_DECISIONS
    return False


@compiled
def _raise_bound(engine: Engine, x: int, value: int, cause: int, detail: int) -> bool:
    high = upper(engine, x)
    if value > high:
        return conflict(engine, x, high + 1, detail)
    reached = value
    plain = x & ~1
    if value < high and (
        engine.domains[plain + BIT_BASE] != NO_BITS
        or engine.domains[plain + NEWEST_PAGE] != NOWHERE
    ):
        reached = skip_holes(engine, x, value)
    if reached == INFINITY:
        return overflow(engine)
    if reached != value and engine.learning:
        if value > lower(engine, x):
            record_bound(engine, x, value, cause, detail)
        cause = HOLES
    elif reached != value:
        detail = PAST_HOLES
    record_bound(engine, x, reached, cause, detail)
    return True


@inline
def set_lower(engine: Engine, x: int, value: int, detail: int) -> bool:
    return value <= engine.domains[x] or _raise_bound(engine, x, value, engine.cause, detail)


@inline
def set_upper(engine: Engine, x: int, value: int, detail: int) -> bool:
    return set_lower(engine, x ^ 1, -value, detail)


@inline
def make_true(engine: Engine, literal: int, detail: int) -> bool:
    return set_lower(engine, literal, literal_value(literal), detail)


@compiled
def _remove_present(engine: Engine, x: int, value: int, detail: int) -> bool:
    if is_fixed(engine, x):
        return conflict(engine, x + DIFFERENT, value, detail)
    if value != lower(engine, x) and value != upper(engine, x):
        record_hole(engine, x, value, engine.cause, detail)
        return True
    side = x if value == lower(engine, x) else x ^ 1
    if not engine.learning:
        return _raise_bound(engine, side, lower(engine, side) + 1, engine.cause, PAST_HOLES)
    record_hole(engine, x, value, engine.cause, detail)
    return _raise_bound(engine, side, lower(engine, side), HOLES, 0)


@inline
def remove(engine: Engine, x: int, value: int, detail: int) -> bool:
    """Removes a finite value."""
    return not contains(engine, x, value) or _remove_present(engine, x, value, detail)


@compiled
def assign(engine: Engine, x: int, value: int, detail: int) -> bool:
    if not contains(engine, x, value):
        return conflict(engine, x + EQUAL, value, detail)
    if abs(value) == INFINITY:
        return overflow(engine)
    if engine.learning and not is_fixed(engine, x):
        record(engine, x + EQUAL, value, 0, engine.cause, detail)
    if value > lower(engine, x):
        record_bound(engine, x, value, ASSIGNMENT, value)
    if value < upper(engine, x):
        record_bound(engine, x ^ 1, -value, ASSIGNMENT, value)
    return True


@compiled
def enforce(engine: Engine, head: int, value: int, detail: int) -> bool:
    """Makes any fact true."""
    if head & 2 == 0:
        return set_lower(engine, head, value, detail)
    if head & 3 == EQUAL:
        return assign(engine, head - EQUAL, value, detail)
    return remove(engine, head - DIFFERENT, value, detail)


@inline
def retire(engine: Engine) -> bool:
    """Lets the running propagator sleep until backtracking, as its constraint now surely holds."""
    store(engine, engine.propagators, engine.cause + STATUS, RETIRED)
    return True
