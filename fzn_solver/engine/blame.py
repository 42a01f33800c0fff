"""Traces true facts back to the decisions that they follow from."""

from fzn_solver.engine.explanation import explain_entry
from fzn_solver.engine.history import because
from fzn_solver.engine.marks import (
    IN_NOGOOD,
    STATE,
    clear_marks,
    mark_of,
    mark_reason,
    needed_value,
)
from fzn_solver.engine.state import CAUSE, DECISION, ENTRY_WORDS, HEAD, Engine
from fzn_solver.native.functions import compiled
from fzn_solver.native.types import Ints


@compiled
def blame_reason(engine: Engine) -> None:
    """After `clear_marks`, marks every entry that the facts in `reason` rest on."""
    mark_reason(engine, 0)
    for position in range(engine.trail_size - ENTRY_WORDS, -1, -ENTRY_WORDS):
        is_blamed = mark_of(engine, position)[STATE] == IN_NOGOOD
        if is_blamed and engine.trail[position + CAUSE] != DECISION:
            explain_entry(engine, position, needed_value(engine, position))
            mark_reason(engine, 0)


@compiled
def blame_decisions(engine: Engine, head: int, value: int, heads: Ints) -> int:
    """Lists the heads of the decisions that a true fact follows from, and returns their number."""
    clear_marks(engine)
    because(engine, head, value)
    blame_reason(engine)
    count = 0
    for position in range(engine.trail_size - ENTRY_WORDS, -1, -ENTRY_WORDS):
        is_blamed = mark_of(engine, position)[STATE] == IN_NOGOOD
        if is_blamed and engine.trail[position + CAUSE] == DECISION:
            heads[count] = engine.trail[position + HEAD]
            count += 1
    return count
