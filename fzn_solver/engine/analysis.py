"""Turns a conflict into a nogood at its first unique implication point, and minimises it.

Marques-Silva and Sakallah (1999), over facts in place of literals.
Each trail entry remembers how much of it is needed, so nogoods stay weak.
"""

from fzn_solver.engine.domains import opposite_value
from fzn_solver.engine.explanation import explain_conflict, explain_entry
from fzn_solver.engine.marks import (
    IN_NOGOOD,
    NEEDED_HEAD,
    NEEDED_VALUE,
    RESOLVED,
    STATE,
    clear_marks,
    mark_of,
    mark_reason,
    needed_value,
)
from fzn_solver.engine.minimisation import merge_bounds, minimise
from fzn_solver.engine.state import (
    ENTRY_WORDS,
    GROW_NOGOOD,
    HEAD,
    LEVEL,
    LEVEL_STAMP,
    LEVEL_WORDS,
    NOWHERE,
    Engine,
    grow,
)
from fzn_solver.native.functions import compiled, inline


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
    minimise(engine, point)
    merge_bounds(engine, point)
    return _write_nogood(engine, point)
