"""Marks the trail entries behind facts, each with how much of it is needed."""

from fzn_solver.engine.history import because, bound_position, removal_position
from fzn_solver.engine.state import (
    CAUSE,
    DIFFERENT,
    ENTRY_WORDS,
    EQUAL,
    GIVEN,
    GROW_MARKED,
    GROW_MARKS,
    HEAD,
    LEVEL,
    NOWHERE,
    Engine,
    grow,
)
from fzn_solver.native.functions import compiled, inline
from fzn_solver.native.types import Ints

# The mark of a trail entry, and the fact that is needed of it.
STATE, NEEDED_HEAD, NEEDED_VALUE, VERDICT = range(4)
UNSEEN, IN_NOGOOD, RESOLVED, REDUNDANT, VISITED = range(5)
UNTRIED, IMPLIED, NOT_IMPLIED = range(3)  # Of the whole entry, by the nogood's facts.


@inline
def mark_of(engine: Engine, position: int) -> Ints:
    return engine.marks[position >> 1 :]


@compiled
def locate(engine: Engine, index: int) -> int:
    """The entry behind the fact at `reason[index]`, or NOWHERE if it goes without saying.

    A value that was reached by bounds is replaced by them, the second at the end of `reason`.
    """
    head = engine.reason[index]
    value = engine.reason[index + 1]
    engine.work += 12
    if head & 3 == DIFFERENT:
        position = removal_position(engine, head - DIFFERENT, value)
    elif head & 3 == EQUAL and engine.last_entry[head] != NOWHERE:
        position = engine.last_entry[head]
    else:
        if head & 2:
            head -= EQUAL
            engine.reason[index] = head
            because(engine, head ^ 1, -value)
        position = bound_position(engine, head, value)
    if position == NOWHERE:
        return NOWHERE
    entry = engine.trail[position:]
    return NOWHERE if entry[LEVEL] <= engine.base_level or entry[CAUSE] == GIVEN else position


@inline
def needed_of(entry_head: int, head: int, value: int) -> int:
    """The least value of an entry with this head that gives the fact."""
    if head == entry_head:
        return value
    return 1 - value if entry_head & 1 else value + 1


@inline
def remember(engine: Engine, position: int, state: int) -> None:
    mark_of(engine, position)[STATE] = state
    engine.marked[engine.marked_size] = position
    engine.marked_size += 1


@compiled
def mark_reason(engine: Engine, level: int) -> int:
    """Marks the entries behind `reason`, and counts the new ones at this level."""
    count = 0
    index = 0
    while index < engine.reason_size:
        position = locate(engine, index)
        head = engine.reason[index]
        value = engine.reason[index + 1]
        index += 2
        if position == NOWHERE:
            continue
        mark = mark_of(engine, position)
        if mark[STATE] == UNSEEN:
            remember(engine, position, IN_NOGOOD)
            count += engine.trail[position + LEVEL] == level
        elif mark[NEEDED_HEAD] != head or mark[NEEDED_VALUE] != value:
            bound = engine.trail[position + HEAD]
            earlier = needed_of(bound, mark[NEEDED_HEAD], mark[NEEDED_VALUE])
            head, value = bound, max(earlier, needed_of(bound, head, value))
        mark[NEEDED_HEAD] = head
        mark[NEEDED_VALUE] = value
    engine.reason_size = 0
    return count


@inline
def needed_value(engine: Engine, position: int) -> int:
    mark = mark_of(engine, position)
    return needed_of(engine.trail[position + HEAD], mark[NEEDED_HEAD], mark[NEEDED_VALUE])


@inline
def clear_marks(engine: Engine) -> None:
    for position in engine.marked[: engine.marked_size]:
        mark_of(engine, position)[STATE] = UNSEEN
        mark_of(engine, position)[VERDICT] = UNTRIED
    engine.marked_size = 0
    engine.reason_size = 0
    if engine.trail_size >> 1 > len(engine.marks):
        grow(engine, GROW_MARKS, engine.trail_size >> 1)
    if engine.trail_size // ENTRY_WORDS > len(engine.marked):
        grow(engine, GROW_MARKED, engine.trail_size // ENTRY_WORDS)
