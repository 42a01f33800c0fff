"""Keeps an enumeration from finding again a solution that prints like an earlier one.

Ruling out a solution's decisions is enough while they are all on printed variables. Otherwise a
clause over the printed values stays for good.
"""

from fzn_solver.engine.clauses import FACTS, PERMANENT, add_clause
from fzn_solver.engine.domains import lower
from fzn_solver.engine.state import DIFFERENT, GROW_NOGOOD, LEVEL, NOWHERE, Engine, grow
from fzn_solver.engine.trail import level_decision
from fzn_solver.native.functions import compiled, inline
from fzn_solver.search.state import Search


@inline
def _fixed_at(engine: Engine, x: int) -> int:
    return max(engine.last_entry[x], engine.last_entry[x ^ 1])


@compiled
def last_shown_level(engine: Engine, search: Search) -> int:
    """The level from which the solution prints as it does."""
    latest = NOWHERE
    for x in search.shown:
        latest = max(latest, _fixed_at(engine, x))
    return engine.base_level if latest == NOWHERE else engine.trail[latest + LEVEL]


@compiled
def may_recur(engine: Engine, search: Search) -> bool:
    for level in range(engine.base_level + 1, engine.level + 1):
        if search.is_shown[level_decision(engine, level)[0] >> 2] == 0:
            return True
    return False


@compiled
def block_solution(engine: Engine, search: Search) -> int:
    """Adds and returns the clause that some printed value differs. It watches the latest two."""
    if 2 * len(search.shown) + 2 > len(engine.nogood):
        grow(engine, GROW_NOGOOD, 2 * len(search.shown) + 2)
    facts = engine.nogood
    size = 0
    for x in search.shown:
        position = _fixed_at(engine, x)
        if position == NOWHERE:
            continue
        facts[size] = x + DIFFERENT
        for offset in range(0, min(size, 4), 2):
            if _fixed_at(engine, facts[size] - DIFFERENT) > _fixed_at(
                engine, facts[offset] - DIFFERENT
            ):
                facts[size], facts[offset] = facts[offset], facts[size]
        size += 2
    if size == 2:
        facts[2] = facts[0]  # A clause needs two facts to watch.
        size = 4
    for offset in range(0, size, 2):
        facts[offset + 1] = lower(engine, facts[offset] - DIFFERENT)
    search.model_words += FACTS + size
    return add_clause(engine, facts[:size], PERMANENT)
