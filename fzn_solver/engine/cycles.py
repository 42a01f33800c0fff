"""Refutes a cycle of bounds that push each other, in time that does not depend on their width.

Take the last few laps on the trail, and give each bound a *stride*: no more than it gained in
them, and no more than each of its causes would add if every bound that the cause read were a
stride higher. The same laps then raise every bound by another stride, and so on without end.
So the conditions of those causes cannot all hold, and they alone make the nogood.

A minimum may also read a distant bound that stands still. The laps then end there, and the
bounds leap to that end.
"""

from fzn_solver.engine.changes import fail, set_lower
from fzn_solver.engine.domains import lower
from fzn_solver.engine.state import (
    ALL_DECISIONS,
    CAUSE,
    CYCLE,
    DATA,
    DATA_LENGTH,
    DETAIL,
    ENTRY_WORDS,
    GROW_CYCLE,
    GROW_STRIDES,
    HEAD,
    LEAST,
    LINK,
    NO_RULE,
    NOWHERE,
    PAST_HOLES,
    PREVIOUS,
    TRACE,
    VALUE,
    Engine,
    grow,
)
from fzn_solver.native.functions import compiled, entry, inline
from fzn_solver.native.intrinsics import (
    INFINITY,
    call_address,
    quotient,
    saturating_add,
    saturating_multiply,
)
from fzn_solver.native.types import Ints

# What `strides` holds of each bound. The bounds of the cycle form a list that ends in NOWHERE.
_STRIDE, _IS_LISTED, _NEXT, _WORDS = range(4)
_MOST_PASSES = 12
_SHORTEST_LEAP = 256  # In strides. A leap blames all decisions, so a short way is better walked.
_PATIENCE = 32  # A search that finds nothing waits this many times as long as it took.


@inline
def _of(engine: Engine, x: int) -> Ints:
    return engine.strides[_WORDS * ((x >> 2) * 2 + (x & 1)) :]


@compiled
def _trace(engine: Engine, position: int) -> int:
    """Leaves the rule behind a bound in `reason`, and returns what its propagator does."""
    change = engine.trail[position:]
    engine.reason_size = 0
    record = engine.propagators[max(change[CAUSE], 0) :]
    if change[CAUSE] < 0 or change[DETAIL] == PAST_HOLES or record[TRACE] == 0:
        return NO_RULE
    rule = call_address(
        record[TRACE], engine, record[DATA], record[DATA_LENGTH], change[HEAD], change[DETAIL]
    )
    engine.work += 20 + 2 * engine.reason_size
    return rule


@inline
def _laps_until(engine: Engine, position: int, x: int) -> int:
    """How many strides an entry can take before it passes the lower bound of x."""
    room = saturating_add(lower(engine, x), -engine.trail[position + VALUE])
    return quotient(max(room, 0), _of(engine, engine.trail[position + HEAD])[_STRIDE])


@compiled
def _passed_on(engine: Engine, position: int) -> int:
    """How much higher an entry would be, were each bound that it follows from a stride higher."""
    rule = _trace(engine, position)
    total = 0
    for index in range(0, engine.reason_size, 2):
        x = ~engine.reason[index]
        if x < 0:
            continue
        stride = _of(engine, x)[_STRIDE]
        if rule != LEAST:
            total = saturating_add(total, saturating_multiply(engine.reason[index + 1], stride))
        elif stride > 0:
            total = stride if total == 0 else min(total, stride)
        elif _laps_until(engine, position, x) < _SHORTEST_LEAP:
            return 0
    return quotient(total, rule) if rule > 0 else total


@compiled
def _find_strides(engine: Engine, start: int) -> int:
    """Returns a bound with a positive stride, or NOWHERE."""
    for position in range(start, engine.trail_size, ENTRY_WORDS):
        x, previous = engine.trail[position + HEAD], engine.trail[position + PREVIOUS]
        if x & 2 == 0 and engine.trail[position + LINK] < start and previous != -INFINITY:
            _of(engine, x)[_STRIDE] = saturating_add(lower(engine, x), -previous)
    for _ in range(_MOST_PASSES):
        moving, is_settled = NOWHERE, True
        for position in range(start, engine.trail_size, ENTRY_WORDS):
            x = engine.trail[position + HEAD]
            engine.work += 4
            if x & 2 == 0 and _of(engine, x)[_STRIDE] > 0:
                stride = _passed_on(engine, position)
                if stride < _of(engine, x)[_STRIDE]:
                    _of(engine, x)[_STRIDE] = stride
                    is_settled = False
                moving = x
        if is_settled:
            return moving
    return NOWHERE


@compiled
def _blame(engine: Engine, head: int, value: int) -> None:
    size = engine.cycle_size
    if size == len(engine.cycle):
        grow(engine, GROW_CYCLE, size + 2)
    engine.cycle[size] = head
    engine.cycle[size + 1] = value
    engine.cycle_size = size + 2


@inline
def _enlist(engine: Engine, x: int, last: int) -> int:
    """Puts x after the last bound of the list unless it is listed, and returns the new last."""
    if _of(engine, x)[_IS_LISTED]:
        return last
    _of(engine, last)[_NEXT] = x
    _of(engine, x)[_IS_LISTED] = True
    _of(engine, x)[_NEXT] = NOWHERE
    return x


@compiled
def _gather(engine: Engine, start: int, first: int) -> tuple[int, int, bool]:
    """Lists the moving bounds that `first` follows from, and blames their causes' conditions.

    Returns the last listed, the number of strides that can be taken, and whether each cause
    passes on exactly one stride. If so the laps also run from any lower start.
    """
    engine.cycle_size = 0
    x = last = _enlist(engine, first, first)
    laps, is_exact = INFINITY, True
    while x != NOWHERE:
        stride = _of(engine, x)[_STRIDE]
        position, cause, detail = engine.last_entry[x], NOWHERE, 0
        while position >= start:
            change = engine.trail[position:]
            if change[CAUSE] != cause or change[DETAIL] != detail:
                cause, detail = change[CAUSE], change[DETAIL]
                rule, total = _trace(engine, position), 0
                for index in range(0, engine.reason_size, 2):
                    y, weight = ~engine.reason[index], engine.reason[index + 1]
                    if y < 0:
                        _blame(engine, ~y, weight)
                    elif _of(engine, y)[_STRIDE] > 0:
                        last = _enlist(engine, y, last)
                        passed = saturating_multiply(weight, _of(engine, y)[_STRIDE])
                        total = max(total, passed) if rule < 0 else saturating_add(total, passed)
                    elif rule == LEAST:
                        laps = min(laps, _laps_until(engine, position, y), INFINITY - 1)
                    else:
                        _blame(engine, y, lower(engine, y))
                if total == INFINITY or total != saturating_multiply(max(rule, 1), stride):
                    is_exact = False
            position = change[LINK]
        x = _of(engine, x)[_NEXT]
    return last, laps, is_exact


@compiled
def _unlist(engine: Engine, x: int) -> None:
    while x != NOWHERE:
        _of(engine, x)[_IS_LISTED] = False
        x = _of(engine, x)[_NEXT]


@compiled
def _end_laps(engine: Engine, start: int, moving: int) -> bool:
    # A bound may only be dragged along. The furthest that it follows from has fewer to blame.
    x, _, _ = _gather(engine, start, moving)
    _unlist(engine, moving)
    _, laps, is_exact = _gather(engine, start, x)
    _unlist(engine, x)
    engine.cause = CYCLE if laps == INFINITY else ALL_DECISIONS
    while x != NOWHERE:
        if laps != INFINITY:
            leap = saturating_multiply(laps, _of(engine, x)[_STRIDE])
            if not set_lower(engine, x, saturating_add(lower(engine, x), leap), 0):
                return False
        elif not is_exact:
            position = engine.last_entry[x]
            while engine.trail[position + LINK] >= start:
                position = engine.trail[position + LINK]
            _blame(engine, x, engine.trail[position + PREVIOUS])
        x = _of(engine, x)[_NEXT]
    return laps != INFINITY or fail(engine, 0)


@entry
def cut_cycle(engine: Engine, start: int) -> bool:
    """Looks for a cycle in the trail from `start` on. False on a conflict."""
    if _WORDS * len(engine.domains) // 2 > len(engine.strides):
        grow(engine, GROW_STRIDES, _WORDS * len(engine.domains) // 2)
    work, end = engine.work, engine.trail_size
    engine.moment = end
    moving = _find_strides(engine, start)
    is_consistent = moving == NOWHERE or _end_laps(engine, start, moving)
    if moving == NOWHERE:
        engine.next_cycle_search = engine.work + _PATIENCE * (engine.work - work)
    for position in range(start, end, ENTRY_WORDS):
        _of(engine, engine.trail[position + HEAD])[_STRIDE] = 0
    engine.reason_size = 0
    return is_consistent
