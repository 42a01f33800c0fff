"""Rations an optional propagator by what it prunes, on the engine's repeatable clock.

It earns a share of the work that everything else does, and a reward whenever it prunes. The
share shrinks while it prunes nothing.
"""

from fzn_solver.engine.state import Engine
from fzn_solver.native.functions import compiled, inline
from fzn_solver.native.intrinsics import highest_bit, quotient
from fzn_solver.native.types import Struct

_LARGEST_SHARE, _SMALLEST_SHARE = 3, 8  # As shifts: from 1/8 down to 1/256.
_FIRST_CREDIT = 1 << 18
_SAVED_RUNS = 256  # Credit is held to this many runs, so that old success does not last.


class Budget(Struct):
    is_unlimited: bool
    credit: int  # As of `clock`.
    clock: int
    share: int
    run_cost: int  # A moving average.
    fruitless: int  # The work spent since it last pruned.


def make_budget(is_unlimited: bool) -> Budget:
    return Budget(is_unlimited=is_unlimited, credit=_FIRST_CREDIT, share=_LARGEST_SHARE)


@inline
def may_run(engine: Engine, budget: Budget) -> bool:
    return budget.is_unlimited or budget.credit + ((engine.work - budget.clock) >> budget.share) > 0


@compiled
def charge(engine: Engine, budget: Budget, cost: int, reward: int) -> None:
    """Adds a run's cost to `engine.work`. `reward` is how many runs its pruning has earned."""
    budget.run_cost += (cost - budget.run_cost) >> 3 if budget.run_cost else cost
    budget.credit += ((engine.work - budget.clock) >> budget.share) + reward * budget.run_cost
    budget.credit = min(budget.credit, _FIRST_CREDIT + _SAVED_RUNS * budget.run_cost) - cost
    budget.fruitless = 0 if reward else budget.fruitless + cost
    doublings = highest_bit(1 + quotient(budget.fruitless, _FIRST_CREDIT + 8 * budget.run_cost))
    budget.share = min(_LARGEST_SHARE + doublings, _SMALLEST_SHARE)
    engine.work += cost
    budget.clock = engine.work
