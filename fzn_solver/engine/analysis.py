"""Turns a conflict into a nogood at its first unique implication point, and minimises it.

Marques-Silva and Sakallah (1999) and Sorensson and Biere (2009), over facts in place of
literals. Each trail entry remembers how much of it is needed, so nogoods stay weak.
"""

from fzn_solver.engine.domains import lower, opposite_value
from fzn_solver.engine.explanation import explain_conflict, explain_entry
from fzn_solver.engine.history import because, bound_position, removal_position
from fzn_solver.engine.state import (
    ALL_DECISIONS,
    CAUSE,
    DECISION,
    DIFFERENT,
    ENTRY_WORDS,
    EQUAL,
    GIVEN,
    GROW_MARKED,
    GROW_MARKS,
    GROW_NOGOOD,
    HEAD,
    LEVEL,
    LEVEL_EARLIEST,
    LEVEL_STAMP,
    LEVEL_WORDS,
    NOWHERE,
    SCOPE_END,
    SCOPE_START,
    VALUE,
    Engine,
    grow,
)
from fzn_solver.native.functions import compiled, inline
from fzn_solver.native.types import Ints

# The mark of a trail entry, and the fact that is needed of it.
STATE, NEEDED_HEAD, NEEDED_VALUE, _VERDICT = range(4)
UNSEEN, IN_NOGOOD, RESOLVED, REDUNDANT, VISITED = range(5)
_UNTRIED, _IMPLIED, _NOT_IMPLIED = range(3)  # Of the whole entry, by the nogood's facts.
_DEEPEST = 24
_WIDEST_SCOPE = 48  # Wider propagators cost more to explain than minimisation gains.


@inline
def mark_of(engine: Engine, position: int) -> Ints:
    return engine.marks[position >> 1 :]


@compiled
def _locate(engine: Engine, index: int) -> int:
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
def _needed_of(entry_head: int, head: int, value: int) -> int:
    """The least value of an entry with this head that gives the fact."""
    if head == entry_head:
        return value
    return 1 - value if entry_head & 1 else value + 1


@inline
def _remember(engine: Engine, position: int, state: int) -> None:
    mark_of(engine, position)[STATE] = state
    engine.marked[engine.marked_size] = position
    engine.marked_size += 1


@compiled
def mark_reason(engine: Engine, level: int) -> int:
    """Marks the entries behind `reason`, and counts the new ones at this level."""
    count = 0
    index = 0
    while index < engine.reason_size:
        position = _locate(engine, index)
        head = engine.reason[index]
        value = engine.reason[index + 1]
        index += 2
        if position == NOWHERE:
            continue
        mark = mark_of(engine, position)
        if mark[STATE] == UNSEEN:
            _remember(engine, position, IN_NOGOOD)
            count += engine.trail[position + LEVEL] == level
        elif mark[NEEDED_HEAD] != head or mark[NEEDED_VALUE] != value:
            bound = engine.trail[position + HEAD]
            earlier = _needed_of(bound, mark[NEEDED_HEAD], mark[NEEDED_VALUE])
            head, value = bound, max(earlier, _needed_of(bound, head, value))
        mark[NEEDED_HEAD] = head
        mark[NEEDED_VALUE] = value
    engine.reason_size = 0
    return count


@inline
def needed_value(engine: Engine, position: int) -> int:
    mark = mark_of(engine, position)
    return _needed_of(engine.trail[position + HEAD], mark[NEEDED_HEAD], mark[NEEDED_VALUE])


@compiled
def _rewind(engine: Engine, position: int) -> int:
    """The latest entry of the nogood before this position.

    Looks into the past then skip the bounds that it passed, or creeping bounds would make the
    analysis quadratic. The backjump that follows repairs `last_entry`.
    """
    while True:
        position -= ENTRY_WORDS
        if engine.trail[position + HEAD] & 2 == 0:
            engine.last_entry[engine.trail[position + HEAD]] = position
        if mark_of(engine, position)[STATE] == IN_NOGOOD:
            return position


@compiled
def _resolve(engine: Engine) -> int:
    """Returns the position of the implication point, or NOWHERE if nothing is to blame."""
    explain_conflict(engine)
    mark_reason(engine, 0)
    if engine.marked_size == 0:
        return NOWHERE
    position = _rewind(engine, engine.trail_size)
    level = engine.trail[position + LEVEL]
    count = 0
    for marked in engine.marked[: engine.marked_size]:
        count += engine.trail[marked + LEVEL] == level
    while count > 1:
        mark_of(engine, position)[STATE] = RESOLVED
        explain_entry(engine, position, needed_value(engine, position))
        count += mark_reason(engine, level) - 1
        position = _rewind(engine, position)
    return position


@inline
def _is_covered(engine: Engine, position: int, head: int, value: int) -> bool:
    """Whether the fact that the nogood has, or had, of this entry gives the one named."""
    mark = mark_of(engine, position)
    if mark[STATE] != IN_NOGOOD and mark[STATE] != REDUNDANT:
        return False
    if mark[NEEDED_HEAD] & 2:
        return mark[NEEDED_HEAD] == head and mark[NEEDED_VALUE] == value
    return mark[NEEDED_VALUE] >= _needed_of(mark[NEEDED_HEAD], head, value)


@inline
def _earliest_of(engine: Engine, position: int) -> Ints:
    return engine.levels[engine.trail[position + LEVEL] * LEVEL_WORDS + LEVEL_EARLIEST :]


@inline
def _may_be_implied(engine: Engine, position: int) -> bool:
    """Without an earlier fact of its own level, an entry would have come at a lower one."""
    return 0 < _earliest_of(engine, position)[0] <= position


@compiled
def _is_implied(engine: Engine, position: int, value: int, depth: int) -> bool:
    """Whether the nogood's earlier facts imply an entry."""
    cause = engine.trail[position + CAUSE]
    if cause == DECISION or depth > _DEEPEST or cause == ALL_DECISIONS:
        return False
    if cause >= 0:
        record = engine.propagators[cause:]
        if record[SCOPE_END] - record[SCOPE_START] > _WIDEST_SCOPE:
            return False
    start = engine.reason_size
    explain_entry(engine, position, value)
    index = start
    is_implied = True
    while is_implied and index < engine.reason_size:
        earlier = _locate(engine, index)
        head = engine.reason[index]
        index += 2
        if earlier == NOWHERE or _is_covered(engine, earlier, head, engine.reason[index - 1]):
            continue
        mark = mark_of(engine, earlier)
        if mark[_VERDICT] == _UNTRIED and _may_be_implied(engine, earlier):
            if mark[STATE] == UNSEEN:
                _remember(engine, earlier, VISITED)
            found = _is_implied(engine, earlier, engine.trail[earlier + VALUE], depth + 1)
            mark[_VERDICT] = _IMPLIED if found else _NOT_IMPLIED
        is_implied = mark[_VERDICT] == _IMPLIED
    engine.reason_size = start
    return is_implied


@compiled
def _minimise(engine: Engine, point: int) -> None:
    blamed = engine.marked[: engine.marked_size]
    for position in blamed:
        if mark_of(engine, position)[STATE] == IN_NOGOOD:
            earliest = _earliest_of(engine, position)
            if not 0 < earliest[0] <= position:
                earliest[0] = position + 1
    for position in blamed:
        mark = mark_of(engine, position)
        if mark[STATE] != IN_NOGOOD or position == point or not _may_be_implied(engine, position):
            continue
        value = needed_value(engine, position)
        is_whole = value == engine.trail[position + VALUE]
        if is_whole and mark[_VERDICT] == _UNTRIED:
            mark[_VERDICT] = _IMPLIED if _is_implied(engine, position, value, 0) else _NOT_IMPLIED
        if mark[_VERDICT] == _IMPLIED or (not is_whole and _is_implied(engine, position, value, 0)):
            mark[STATE] = REDUNDANT
    for position in blamed:
        _earliest_of(engine, position)[0] = 0


@inline
def _is_beyond(engine: Engine, head: int, value: int) -> bool:
    """Whether the nogood's bound with this head is above the value."""
    position = engine.nogood_slot[head] - 1
    return position != NOWHERE and mark_of(engine, position)[NEEDED_VALUE] > value


@compiled
def _drop_subsumed(engine: Engine, point: int) -> None:
    """Drops the facts that a value or a bound of the same variable gives."""
    blamed = engine.marked[: engine.marked_size]
    for position in blamed:
        mark = mark_of(engine, position)
        if mark[STATE] == IN_NOGOOD and mark[NEEDED_HEAD] & 3 == EQUAL:
            engine.nogood_slot[mark[NEEDED_HEAD]] = 1
    for position in blamed:
        mark = mark_of(engine, position)
        x, value = mark[NEEDED_HEAD] - DIFFERENT, mark[NEEDED_VALUE]
        if mark[STATE] != IN_NOGOOD or x & 3 != 0 or position == point:
            continue
        if (
            engine.nogood_slot[x + EQUAL]
            or _is_beyond(engine, x, value)
            or _is_beyond(engine, x ^ 1, -value)
        ):
            mark[STATE] = REDUNDANT
    for position in blamed:
        engine.nogood_slot[(engine.trail[position + HEAD] & ~3) + EQUAL] = 0


@compiled
def _merge_bounds(engine: Engine, point: int) -> None:
    """Keeps one bound on each side of a variable, and makes a value of two that meet.

    The later entry stands for the merged fact, so that the fact keeps its level.
    """
    blamed = engine.marked[: engine.marked_size]
    for position in blamed:
        mark = mark_of(engine, position)
        if mark[STATE] == IN_NOGOOD and mark[NEEDED_HEAD] & 2 == 0:
            rival = engine.nogood_slot[mark[NEEDED_HEAD]] - 1
            engine.nogood_slot[mark[NEEDED_HEAD]] = max(position, rival) + 1
            if rival != NOWHERE:
                mark_of(engine, min(position, rival))[STATE] = REDUNDANT
    _drop_subsumed(engine, point)
    for position in blamed:
        mark = mark_of(engine, position)
        head = mark[NEEDED_HEAD]
        if mark[STATE] == IN_NOGOOD and head & 2 == 0:
            other = engine.nogood_slot[head ^ 1] - 1
            engine.nogood_slot[head] = engine.nogood_slot[head ^ 1] = 0
            if other != NOWHERE and mark_of(engine, other)[NEEDED_VALUE] == -mark[NEEDED_VALUE]:
                mark_of(engine, min(position, other))[STATE] = REDUNDANT
                later = mark_of(engine, max(position, other))
                later[NEEDED_HEAD] = (head & ~1) + EQUAL
                later[NEEDED_VALUE] = lower(engine, head & ~1)


@inline
def _write_opposite(engine: Engine, offset: int, position: int) -> None:
    mark = mark_of(engine, position)
    engine.nogood[offset] = mark[NEEDED_HEAD] ^ 1
    engine.nogood[offset + 1] = opposite_value(mark[NEEDED_HEAD], mark[NEEDED_VALUE])


@compiled
def _write_nogood(engine: Engine, point: int) -> tuple[int, int]:
    if 2 * engine.marked_size > len(engine.nogood):
        grow(engine, GROW_NOGOOD, 2 * engine.marked_size)
    _write_opposite(engine, 0, point)
    size = 2
    latest = NOWHERE
    glue = 1
    for position in engine.marked[: engine.marked_size]:
        if mark_of(engine, position)[STATE] == IN_NOGOOD and position != point:
            if latest != NOWHERE:
                _write_opposite(engine, size, min(position, latest))
            size += 2
            latest = max(position, latest)
            stamp = engine.trail[position + LEVEL] * LEVEL_WORDS + LEVEL_STAMP
            glue += engine.levels[stamp] != engine.conflicts
            engine.levels[stamp] = engine.conflicts
    engine.nogood_size = size
    if latest == NOWHERE:
        return engine.base_level, glue
    _write_opposite(engine, 2, latest)
    return engine.trail[latest + LEVEL], glue


@inline
def clear_marks(engine: Engine) -> None:
    for position in engine.marked[: engine.marked_size]:
        mark_of(engine, position)[STATE] = UNSEEN
        mark_of(engine, position)[_VERDICT] = _UNTRIED
    engine.marked_size = 0
    engine.reason_size = 0
    if engine.trail_size >> 1 > len(engine.marks):
        grow(engine, GROW_MARKS, engine.trail_size >> 1)
    if engine.trail_size // ENTRY_WORDS > len(engine.marked):
        grow(engine, GROW_MARKED, engine.trail_size // ENTRY_WORDS)


@compiled
def analyse_conflict(engine: Engine) -> tuple[int, int]:
    """Returns the level to jump back to, or -1 if the base level is refuted, and the glue.

    `nogood` then holds a clause whose first fact follows at that level and whose second was
    refuted last. `marked` lists the entries that took part, until the next analysis.
    """
    clear_marks(engine)
    engine.conflicts += 1
    point = _resolve(engine)
    if point == NOWHERE:
        return -1, 0
    _minimise(engine, point)
    _merge_bounds(engine, point)
    return _write_nogood(engine, point)
