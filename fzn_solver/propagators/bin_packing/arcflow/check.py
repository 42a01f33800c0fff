"""The feasibility check by the Arc-Flow bound (Cambazard and O'Sullivan 2010), at search nodes.

The LP is solved in Python. The item values that refuted one node are tried on later ones first,
without leaving compiled code: the unpacked items cannot be worth more than the best knapsacks
of the bins' rooms.
"""

import ctypes
from collections.abc import Callable
from functools import cache
from typing import Any

from fzn_solver.engine.builder import Builder, Propagator
from fzn_solver.engine.changes import fail, set_lower
from fzn_solver.engine.domains import lower, upper
from fzn_solver.engine.growth import host_callback
from fzn_solver.engine.history import because, past_lower
from fzn_solver.engine.state import LAST, Engine
from fzn_solver.native.functions import compiled, entry
from fzn_solver.native.intrinsics import call_address, element_address, quotient
from fzn_solver.native.types import Struct
from fzn_solver.options import Options
from fzn_solver.packer.plain.arcflow.pricing import Pricing, estimate, fill_table, suits_lp
from fzn_solver.propagators.bin_packing.budget import Budget, charge, make_budget, may_run
from fzn_solver.propagators.bin_packing.feasibility.reductions import (
    Reducer,
    make_reducer,
    reduce_packing,
)
from fzn_solver.propagators.bin_packing.state import UNPACKED_COUNT, Packing, because_packing

# These apply to `--bound auto`. The LP waits until the search has cost ten imports of HiGHS,
# and pays extra for each run, since one costs as much as a thousand nodes.
_FEWEST_ITEMS = 12
_WORK_BEFORE_LP = 300_000_000
_LONGEST_LP = 300_000_000
_LP_SURCHARGE = 3
_LP_REWARD = 3
_REUSE_REWARD = 16


class ArcflowCheck(Struct):
    packing: Packing
    reducer: Reducer
    callback: int  # Takes the address of the stop flag, and returns a bound for the residue.
    callback_work: int
    budget: Budget
    has_values: bool
    values: Pricing  # With a kind for each weight of the packing.
    reuse_budget: Budget
    runs: int
    failures: int
    reuses: int  # The failures that needed no LP.


@compiled
def _old_values_refute(check: ArcflowCheck) -> bool:
    pricing, residue = check.values, check.reducer.residue
    demand = group = 0
    for kind in range(len(pricing.weights)):
        weight = pricing.weights[kind]
        copies = 0
        if group < residue.weight_count and residue.weights[group] == weight:
            copies = residue.copies[group]
            group += 1
        demand += copies * pricing.values[kind]
        pricing.limits[kind] = min(copies, quotient(pricing.capacity, weight))
    pricing.work = 0
    fill_table(pricing)
    for room in residue.rooms[: residue.room_count]:
        demand = max(0, demand - estimate(pricing, 0, room))
    return demand > 0


@compiled
def _bins_missing(engine: Engine, check: ArcflowCheck, bin_count: int) -> int:
    """How many more bins than `bin_count` the unpacked items are proved to need."""
    may_reuse = check.has_values and may_run(engine, check.reuse_budget)
    may_solve = may_run(engine, check.budget)
    if not (may_reuse or may_solve):
        return 0
    work = reduce_packing(engine, check.packing, check.reducer, bin_count)
    if may_reuse:
        is_refuted = _old_values_refute(check)
        charge(engine, check.reuse_budget, work + check.values.work, _REUSE_REWARD * is_refuted)
        if is_refuted:
            check.reuses += 1
            return 1
    if not may_solve:
        return 0
    check.runs += 1
    bound = call_address(check.callback, element_address(engine.stop, 0), 0)
    missing = max(0, bound - check.reducer.residue.room_count)
    charge(engine, check.budget, work + check.callback_work, _LP_REWARD * min(missing, 1))
    check.budget.credit -= _LP_SURCHARGE * check.callback_work
    return missing


@entry
def filter_arcflow(engine: Engine, check: ArcflowCheck) -> bool:
    packing, reducer = check.packing, check.reducer
    if packing.totals[UNPACKED_COUNT] == 0:
        return True
    # Below the root, a better bound on the count that fails nothing is not worth an LP.
    most = upper(engine, packing.count)
    bin_count = most if engine.level else lower(engine, packing.count)
    missing = _bins_missing(engine, check, bin_count)
    if missing == 0:
        return True
    check.failures += 1
    if missing > min(most - bin_count, reducer.spare_count - reducer.spares_taken):
        return fail(engine, 0)
    return set_lower(engine, packing.count, bin_count + missing, 0)


@entry
def explain_arcflow(
    engine: Engine, check: ArcflowCheck, head: int, value: int, detail: int
) -> None:
    because_packing(engine, check.packing)
    for load in check.packing.loads:
        if check.packing.is_counted and past_lower(engine, load) > 0:
            because(engine, load, 1)


ARCFLOW_CHECK = Propagator(filter_arcflow, explain_arcflow, priority=LAST)


def _bound_by_lp(check: ArcflowCheck, statistics: dict[str, int]) -> Callable[[int, int], int]:
    """The callback. It imports the LP at its first call, which most solves never make."""
    capacity_at_root = check.packing.capacity

    @cache
    def node_bounder() -> Any:
        from fzn_solver.propagators.bin_packing.arcflow.nodes import NodeBounder

        weights = check.packing.weights >> check.reducer.shift
        return NodeBounder(weights[weights > 0], capacity_at_root >> check.reducer.shift)

    def bound(stop_address: int, _: int) -> int:
        stop = ctypes.c_int64.from_address(stop_address)
        check.callback_work = 1
        try:
            bounder = node_bounder()
            for work in bounder.solve(check.reducer.residue):
                check.callback_work += work
                is_overdue = check.callback_work > _LONGEST_LP and not check.budget.is_unlimited
                if stop.value or is_overdue:
                    break
            if bounder.values is not None:
                check.values, check.has_values = bounder.values, True
            return int(bounder.bound)
        except Exception:  # Nothing can pass through compiled code, and no bound is always safe.
            statistics["arcflowErrors"] = statistics.get("arcflowErrors", 0) + 1
            check.callback_work += _LONGEST_LP
            return 0

    return bound


def add_arcflow_check(builder: Builder, packing: Packing) -> None:
    options = builder.options or Options()
    is_forced = options.bound == "arcflow"
    is_wanted = is_forced or (options.bound == "auto" and len(packing.items) >= _FEWEST_ITEMS)
    if not (is_wanted and suits_lp(packing.weights)):
        return
    check = ArcflowCheck(
        packing=packing,
        reducer=make_reducer(packing),
        budget=make_budget(is_forced),
        reuse_budget=make_budget(is_forced),
    )
    check.budget.credit, check.budget.clock = 0, _WORK_BEFORE_LP
    errors: dict[str, int] = {}
    callback, check.callback = host_callback(_bound_by_lp(check, errors))
    builder.held.append(callback)
    on_lower = [packing.count, packing.count ^ 1]
    if is_forced:
        on_lower += (packing.loads ^ 1).tolist()
    builder.add(ARCFLOW_CHECK, check, on_lower, on_fixed=packing.items.tolist())
    builder.statistics.append(
        lambda: {
            "arcflowChecks": check.runs,
            "arcflowFailures": check.failures,
            "arcflowReuses": check.reuses,
            **errors,
        }
    )
