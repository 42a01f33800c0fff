"""Shortens nogoods at the root (Piette, Hamadi and Sais 2008; Luo et al. 2017).

It refutes a nogood's facts one by one. Once that fails, or makes another of them true, the
decisions that were to blame make a nogood of their own.
"""

from fzn_solver.engine.blame import blame_reason
from fzn_solver.engine.clauses import END, FACTS, GLUE, LAST_USE, add_clause, condemn
from fzn_solver.engine.domains import holds, is_refuted, opposite_value
from fzn_solver.engine.explanation import explain_conflict
from fzn_solver.engine.history import because
from fzn_solver.engine.marks import IN_NOGOOD, STATE, clear_marks, mark_of
from fzn_solver.engine.propagation import CONFLICT, FIXPOINT, backtrack, decide, impose, propagate
from fzn_solver.engine.state import GROW_NOGOOD, Engine, grow
from fzn_solver.engine.trail import level_decision, level_start
from fzn_solver.native.functions import compiled, entry
from fzn_solver.search.offers import offer_nogood
from fzn_solver.search.state import Search

_RECENT = 1000  # In conflicts.
_MOST_GLUE = 16


@compiled
def _shorten(engine: Engine) -> None:
    """Leaves in `nogood` those of its facts that are enough. The caller backtracks."""
    facts = engine.nogood
    kept, outcome = 0, FIXPOINT
    for offset in range(0, engine.nogood_size, 2):
        head, value = facts[offset], facts[offset + 1]
        if holds(engine, head, value):
            facts[0], facts[1], kept = head, value, 2
            break
        if not is_refuted(engine, head, value):
            engine.work += 60
            is_open = decide(engine, head ^ 1, opposite_value(head, value))
            outcome = propagate(engine) if is_open else CONFLICT
            if outcome != FIXPOINT:
                break
    if kept == 0 and outcome != CONFLICT:
        return
    clear_marks(engine)
    if kept == 0:
        explain_conflict(engine)
    else:
        because(engine, facts[0], facts[1])
    blame_reason(engine)
    for level in range(1, engine.level + 1):
        start = level_start(engine, level)
        if start == engine.trail_size or mark_of(engine, start)[STATE] == IN_NOGOOD:
            head, value = level_decision(engine, level)
            facts[kept], facts[kept + 1] = head ^ 1, opposite_value(head, value)
            kept += 2
    engine.nogood_size = kept


@compiled
def _vivify_one(engine: Engine, search: Search, clause: int) -> int:
    """Returns what propagating the root again gives."""
    words = engine.clauses[clause:]
    size, glue = words[END] - FACTS, words[GLUE]
    words[GLUE] = -glue
    if size > len(engine.nogood):
        grow(engine, GROW_NOGOOD, size)
    for offset in range(size):
        engine.nogood[offset] = words[FACTS + offset]
    engine.nogood_size = size
    _shorten(engine)
    backtrack(engine, 0)
    kept = engine.nogood_size
    is_new = kept != 2 or not holds(engine, engine.nogood[0], engine.nogood[1])
    search.tried_facts += (size >> 1) * is_new
    if kept < size:
        condemn(engine, clause)
    if kept < size and is_new:
        search.dropped_facts += (size - kept) >> 1
        glue = min(glue, kept >> 1)
        if search.common_heads > 0:
            offer_nogood(engine, search, glue)
        if kept > 2:
            add_clause(engine, engine.nogood[:kept], -glue)
        elif kept == 0 or not impose(engine, engine.nogood[0], engine.nogood[1]):
            return CONFLICT
    return propagate(engine)


@entry
def vivify(engine: Engine, search: Search, work_limit: int) -> None:
    """At the root's fixpoint, tries the nogoods in recent use, those of least glue first."""
    most_glue = 2
    while most_glue <= _MOST_GLUE:
        clause = search.model_words
        while clause < engine.clauses_size and engine.work < work_limit:
            words = engine.clauses[clause:]
            length = words[END]
            engine.work += 4
            is_due = 0 < words[GLUE] <= most_glue and words[LAST_USE] + _RECENT >= engine.conflicts
            if is_due and length > FACTS + 4:
                outcome = _vivify_one(engine, search, clause)
                if outcome != FIXPOINT:
                    search.is_in_conflict = outcome == CONFLICT
                    return
            clause += length
        most_glue *= 2
