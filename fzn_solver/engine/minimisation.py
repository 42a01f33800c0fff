"""Drops the facts of a nogood that its others imply (Sorensson and Biere 2009)."""

from fzn_solver.engine.domains import lower
from fzn_solver.engine.explanation import explain_entry
from fzn_solver.engine.marks import (
    IMPLIED,
    IN_NOGOOD,
    NEEDED_HEAD,
    NEEDED_VALUE,
    NOT_IMPLIED,
    REDUNDANT,
    STATE,
    UNSEEN,
    UNTRIED,
    VERDICT,
    VISITED,
    locate,
    mark_of,
    needed_of,
    needed_value,
    remember,
)
from fzn_solver.engine.state import (
    ALL_DECISIONS,
    CAUSE,
    DECISION,
    DIFFERENT,
    EQUAL,
    HEAD,
    LEVEL,
    LEVEL_EARLIEST,
    LEVEL_WORDS,
    NOWHERE,
    SCOPE_END,
    SCOPE_START,
    VALUE,
    Engine,
)
from fzn_solver.native.functions import compiled, inline
from fzn_solver.native.types import Ints

_DEEPEST = 24
_WIDEST_SCOPE = 48  # Wider propagators cost more to explain than minimisation gains.


@inline
def _is_covered(engine: Engine, position: int, head: int, value: int) -> bool:
    """Whether the fact that the nogood has, or had, of this entry gives the one named."""
    mark = mark_of(engine, position)
    if mark[STATE] != IN_NOGOOD and mark[STATE] != REDUNDANT:
        return False
    if mark[NEEDED_HEAD] & 2:
        return mark[NEEDED_HEAD] == head and mark[NEEDED_VALUE] == value
    return mark[NEEDED_VALUE] >= needed_of(mark[NEEDED_HEAD], head, value)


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
        earlier = locate(engine, index)
        head = engine.reason[index]
        index += 2
        if earlier == NOWHERE or _is_covered(engine, earlier, head, engine.reason[index - 1]):
            continue
        mark = mark_of(engine, earlier)
        if mark[VERDICT] == UNTRIED and _may_be_implied(engine, earlier):
            if mark[STATE] == UNSEEN:
                remember(engine, earlier, VISITED)
            found = _is_implied(engine, earlier, engine.trail[earlier + VALUE], depth + 1)
            mark[VERDICT] = IMPLIED if found else NOT_IMPLIED
        is_implied = mark[VERDICT] == IMPLIED
    engine.reason_size = start
    return is_implied


@compiled
def minimise(engine: Engine, point: int) -> None:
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
        if is_whole and mark[VERDICT] == UNTRIED:
            mark[VERDICT] = IMPLIED if _is_implied(engine, position, value, 0) else NOT_IMPLIED
        if mark[VERDICT] == IMPLIED or (not is_whole and _is_implied(engine, position, value, 0)):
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
def merge_bounds(engine: Engine, point: int) -> None:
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
