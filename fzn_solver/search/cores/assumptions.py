"""A brancher that holds terms at their least values, and says which of them cannot all be."""

from fzn_solver.engine.blame import blame_decisions
from fzn_solver.engine.domains import lower, upper
from fzn_solver.engine.state import Engine
from fzn_solver.engine.trail import store
from fzn_solver.native.functions import entry
from fzn_solver.native.types import Ints, Struct
from fzn_solver.search.state import DECIDED, INTERRUPTED, NOTHING


class Assumptions(Struct):
    handles: Ints
    limits: Ints  # Each handle is assumed to be at most its limit.
    cursor: Ints  # One word, restored on backtracking: the assumptions before it hold.
    core: Ints  # The negated handles that were to blame.
    core_size: int


@entry
def choose_assumption(engine: Engine, assumptions: Assumptions, decision: Ints) -> int:
    handles, limits, at = assumptions.handles, assumptions.limits, assumptions.cursor[0]
    while at < len(handles) and upper(engine, handles[at]) <= limits[at]:
        at += 1
    if at > assumptions.cursor[0]:
        store(engine, assumptions.cursor, 0, at)
    if at == len(handles):
        return NOTHING
    x, limit = handles[at], limits[at]
    if lower(engine, x) > limit:
        assumptions.core[0] = x ^ 1
        assumptions.core_size = 1 + blame_decisions(engine, x, limit + 1, assumptions.core[1:])
        return INTERRUPTED
    decision[0], decision[1] = x ^ 1, -limit
    return DECIDED
