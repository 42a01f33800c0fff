"""The search loop: depth first, either chronological or with nogoods and backjumps."""

from fzn_solver.engine.analysis import analyse_conflict
from fzn_solver.engine.changes import enforce, fail
from fzn_solver.engine.clauses import (
    GRACE,
    PERMANENT,
    add_clause,
    delete_nogoods,
    drop_conditional_nogoods,
)
from fzn_solver.engine.domains import lower, opposite_value, upper
from fzn_solver.engine.propagation import CONFLICT, FIXPOINT, backtrack, decide, impose, propagate
from fzn_solver.engine.state import ALL_DECISIONS, CLAUSE, GIVEN, Engine
from fzn_solver.engine.trail import level_decision, open_level
from fzn_solver.native.functions import compiled, entry, inline
from fzn_solver.native.intrinsics import call_address
from fzn_solver.native.types import Ints
from fzn_solver.search.activity import bump_blamed, choose_by_activity, release_variables
from fzn_solver.search.enumeration import block_solution, last_shown_level, may_recur
from fzn_solver.search.offers import offer_nogood
from fzn_solver.search.phases import choose_in_phases, count_failure
from fzn_solver.search.state import (
    DECIDED,
    EXHAUSTED,
    FAILED,
    HALTED,
    INTERRUPTED,
    NOTHING,
    OUT_OF_CONFLICTS,
    PAUSED,
    SOLUTION,
    Search,
)

_DELETION_INTERVAL = 3000
_MOST_LEARNED_WORDS = 1 << 23


@compiled
def _retreat(engine: Engine, search: Search, level: int) -> None:
    if level < engine.level:
        if engine.learning or search.has_popped:
            release_variables(engine, search, level)
        backtrack(engine, level)


@compiled
def _delete_stale_nogoods(engine: Engine, search: Search) -> None:
    """Keeps those used within a window that widens slowly, and narrows if memory is short."""
    search.next_deletion = engine.conflicts + _DELETION_INTERVAL
    window = min(_DELETION_INTERVAL + engine.conflicts // 16, 8 * _DELETION_INTERVAL)
    if engine.clauses_size - search.model_words > _MOST_LEARNED_WORDS:
        window = -GRACE
    search.deleted += engine.nogood_count
    delete_nogoods(engine, engine.conflicts - window)
    search.deleted -= engine.nogood_count
    search.most_words = engine.clauses_size + _MOST_LEARNED_WORDS


@compiled
def _backjump(engine: Engine, search: Search) -> bool:
    """Learns from the conflict. False if it refutes the base level."""
    level, glue = analyse_conflict(engine)
    if level < 0:
        return False
    bump_blamed(engine, search)
    if search.common_heads > 0 and engine.base_level == 0:
        offer_nogood(engine, search, glue)
    search.backjumps += level < engine.level - 1
    search.learned += 1
    search.glue_total += glue
    search.depth_total += engine.level
    _retreat(engine, search, level)
    engine.cause = GIVEN
    clause = 0
    if engine.nogood_size > 2:
        glue = PERMANENT if search.is_at_solution and engine.conflict_cause != CLAUSE else glue
        clause = add_clause(engine, engine.nogood[: engine.nogood_size], glue)
        engine.cause = CLAUSE
    search.is_in_conflict = not enforce(engine, engine.nogood[0], engine.nogood[1], clause)
    is_due = engine.conflicts >= search.next_deletion or engine.clauses_size > search.most_words
    if is_due and not search.is_in_conflict:
        _delete_stale_nogoods(engine, search)
    return True


@compiled
def _flip_decision(engine: Engine, search: Search) -> None:
    head, value = level_decision(engine, engine.level)
    _retreat(engine, search, engine.level - 1)
    engine.cause = GIVEN
    search.nodes += 1
    is_open = (
        search.refute_address == 0
        or call_address(
            search.refute_address, engine, search.brancher_data, search.brancher_length, head, value
        )
        != 0
    )
    search.is_in_conflict = not (is_open and impose(engine, head ^ 1, opposite_value(head, value)))


@compiled
def _leave_solution(engine: Engine, search: Search) -> None:
    """Rules out the solution just shown, with all that differ from it only where none can see."""
    _retreat(engine, search, last_shown_level(engine, search))
    engine.cause = ALL_DECISIONS
    clause = 0
    if may_recur(engine, search):
        clause = block_solution(engine, search)
        engine.cause = CLAUSE
    search.is_in_conflict = not fail(engine, clause)


@inline
def _choose(engine: Engine, search: Search) -> int:
    if lower(engine, search.cost) <= search.probe < upper(engine, search.cost):
        search.decision[0] = search.cost ^ 1
        search.decision[1] = -search.probe
        return DECIDED
    if search.choose_address != 0:
        engine.cause = GIVEN
        action = call_address(
            search.choose_address,
            engine,
            search.brancher_data,
            search.brancher_length,
            search.decision,
        )
        if action != NOTHING:
            return action
    if choose_in_phases(engine, search):
        return DECIDED
    if engine.learning:
        search.has_popped = True
        return DECIDED if choose_by_activity(engine, search) else NOTHING
    return NOTHING


@inline
def _settle(engine: Engine, search: Search) -> int:
    """Propagates, under the current bounds on the cost."""
    if impose(engine, search.cost ^ 1, -search.ceiling) and impose(
        engine, search.cost, search.floor
    ):
        return propagate(engine)
    return CONFLICT


@entry
def explore(engine: Engine, search: Search, work_limit: int, failure_limit: int) -> int:
    """Goes on from where it last returned, until `work` or `failures` reaches its limit."""
    if search.is_at_solution and search.enumerates:
        _leave_solution(engine, search)
    else:
        search.is_at_solution = False
    while True:
        while search.is_in_conflict:
            search.failures += not search.is_at_solution
            if engine.level == engine.base_level:
                return EXHAUSTED
            if search.counts_failures:
                count_failure(engine, search)
            if not engine.learning:
                _flip_decision(engine, search)
            elif not _backjump(engine, search):
                _retreat(engine, search, engine.base_level)
                return EXHAUSTED
            search.is_at_solution = False
        if engine.work >= work_limit:
            return PAUSED
        outcome = _settle(engine, search)
        search.is_in_conflict = outcome == CONFLICT
        if search.is_in_conflict:
            continue
        if outcome != FIXPOINT:
            return HALTED
        if search.failures >= failure_limit:
            return OUT_OF_CONFLICTS
        action = _choose(engine, search)
        if action == NOTHING:
            search.is_at_solution = True
            search.solutions += 1
            return SOLUTION
        if action == INTERRUPTED:
            return PAUSED
        search.is_in_conflict = action == FAILED
        if action == DECIDED:
            search.nodes += 1
            engine.work += 60
            search.is_in_conflict = not decide(engine, search.decision[0], search.decision[1])
            search.peak_depth = max(search.peak_depth, engine.level - engine.base_level)


@entry
def restart(engine: Engine, search: Search) -> None:
    """Returns to the base level, keeping what was learned."""
    if engine.level > engine.base_level:
        _retreat(engine, search, engine.base_level)
        search.is_in_conflict = False
    search.is_at_solution = False


@entry
def return_to_root(engine: Engine, search: Search) -> int:
    """Leaves any tree, and propagates the root. CONFLICT means that nothing is left to find."""
    restart(engine, search)
    if engine.base_level > 0:
        _retreat(engine, search, 0)
        drop_conditional_nogoods(engine)
        engine.base_level = 0
        search.is_in_conflict = False
    outcome = CONFLICT if search.is_in_conflict else _settle(engine, search)
    search.is_in_conflict = outcome == CONFLICT
    return outcome


@entry
def assume(engine: Engine, search: Search, facts: Ints) -> None:
    """At the root's fixpoint, makes a base level of these (head, value) pairs."""
    open_level(engine, search.cost, lower(engine, search.cost))  # A decision that says nothing.
    engine.base_level = 1
    engine.conditional_start = engine.clauses_size
    engine.work += 10 * len(facts)
    for offset in range(0, len(facts), 2):
        if not impose(engine, facts[offset], facts[offset + 1]):
            search.is_in_conflict = True
            return
