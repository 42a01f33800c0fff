"""Asks a change's cause for the facts that implied it."""

from fzn_solver.engine.clauses import END, FACTS, LAST_USE
from fzn_solver.engine.domains import opposite_value
from fzn_solver.engine.history import because, because_holes, because_scope
from fzn_solver.engine.state import (
    ALL_DECISIONS,
    ASSIGNMENT,
    CAUSE,
    CLAUSE,
    CYCLE,
    DATA,
    DATA_LENGTH,
    DETAIL,
    EQUAL,
    EXPLAIN,
    FAILURE,
    HEAD,
    HOLES,
    LEVEL,
    PREVIOUS,
    VALUE,
    Engine,
)
from fzn_solver.engine.trail import level_decision
from fzn_solver.native.functions import compiled, entry
from fzn_solver.native.intrinsics import call_address


@compiled
def _because_clause(engine: Engine, clause: int, head: int, value: int) -> None:
    """Names the opposites of all facts of the clause but the one that it made true."""
    words = engine.clauses[clause:]
    words[LAST_USE] = engine.conflicts
    for offset in range(FACTS, words[END], 2):
        if words[offset] != head or words[offset + 1] < value:
            because(engine, words[offset] ^ 1, opposite_value(words[offset], words[offset + 1]))
        elif head & 2 and words[offset + 1] != value:
            because(engine, head ^ 1, words[offset + 1])


@compiled
def _because_cause(engine: Engine, cause: int, detail: int, head: int, value: int) -> None:
    record = engine.propagators[cause:]
    engine.cause = cause
    engine.work += 2 * record[DATA_LENGTH] + 20
    if record[EXPLAIN] == 0:
        because_scope(engine)
    else:
        call_address(
            record[EXPLAIN], engine, record[DATA], record[DATA_LENGTH], head, value, detail
        )


@compiled
def because_decisions(engine: Engine, last_level: int) -> None:
    for level in range(1, last_level + 1):
        head, value = level_decision(engine, level)
        because(engine, head, value)


@entry
def explain_entry(engine: Engine, position: int, value: int) -> None:
    """Adds to `reason` why an entry holds. For a bound, `value` is as much of it as is needed."""
    change = engine.trail[position:]
    head = change[HEAD]
    cause = change[CAUSE]
    engine.moment = position
    if cause >= 0:
        _because_cause(engine, cause, change[DETAIL], head, value)
    elif cause == CLAUSE:
        _because_clause(engine, change[DETAIL], head, change[VALUE])
    elif cause == ASSIGNMENT:
        because(engine, (head & ~1) + EQUAL, change[DETAIL])
    elif cause == HOLES:
        previous = change[PREVIOUS]
        because(engine, head, previous)
        first, last = (1 - value, -previous) if head & 1 else (previous, value - 1)
        because_holes(engine, head & ~1, first, last)
    elif cause == ALL_DECISIONS:
        because_decisions(engine, change[LEVEL])


@entry
def explain_conflict(engine: Engine) -> None:
    """Adds to `reason` true facts that cannot all hold."""
    head = engine.conflict_head
    value = engine.conflict_value
    cause = engine.conflict_cause
    engine.moment = engine.trail_size
    if cause == CLAUSE:
        _because_clause(engine, engine.conflict_detail, FAILURE, 0)
        return
    if cause >= 0:
        _because_cause(engine, cause, engine.conflict_detail, head, value)
    elif cause == ALL_DECISIONS:
        because_decisions(engine, engine.level)
    elif cause == CYCLE:
        for index in range(0, engine.cycle_size, 2):
            because(engine, engine.cycle[index], engine.cycle[index + 1])
    if head != FAILURE:
        because(engine, head ^ 1, opposite_value(head, value))
