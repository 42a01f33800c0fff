"""The feasibility check: a lower bound on the reduced instances must not exceed the bin count.

It raises the lower bound of a packing's `count`, or fails. The bound is L2 (Martello and Toth
1990) or the best of six DFFs (Tardivo et al. 2024), on the reductions of Dupuis et al. (2010).
"""

from fzn_solver.bounds.feasibility import Feasibility, make_feasibility, refute
from fzn_solver.bounds.functions import ALL_DFFS, L2
from fzn_solver.bounds.instances import REDUCTIONS, reduced_capacity
from fzn_solver.bounds.witnesses import room_image, witness_parts
from fzn_solver.engine.builder import Builder, Propagator
from fzn_solver.engine.changes import fail, set_lower
from fzn_solver.engine.domains import lower, upper
from fzn_solver.engine.state import FAILURE, LAST, Engine
from fzn_solver.native.functions import compiled, entry
from fzn_solver.native.intrinsics import INFINITY
from fzn_solver.native.types import Struct
from fzn_solver.options import Options
from fzn_solver.propagators.bin_packing.budget import Budget, charge, make_budget, may_run
from fzn_solver.propagators.bin_packing.feasibility.explanations import (
    Explainer,
    because_witness,
    make_explainer,
)
from fzn_solver.propagators.bin_packing.feasibility.offload import attach_offload
from fzn_solver.propagators.bin_packing.feasibility.reductions import (
    Reducer,
    make_reducer,
    reduce_packing,
)
from fzn_solver.propagators.bin_packing.state import UNPACKED_COUNT, Packing

# In runs of the check. A better bound on the count that fails nothing is seldom of use.
_FAILURE_REWARD = 16
_RAISE_REWARD = 2


class BoundCheck(Struct):
    packing: Packing
    reducer: Reducer
    feasibility: Feasibility
    explainer: Explainer
    budget: Budget
    runs: int
    failures: int


@compiled
def _bins_missing(reducer: Reducer, feasibility: Feasibility) -> int:
    """How many more bins it takes to satisfy the witness, or INFINITY if all are too few."""
    capacity = reduced_capacity(reducer.residue, witness_parts(feasibility.witness)[2])
    shortfall = feasibility.shortfall
    for spare in range(reducer.spares_taken, reducer.spare_count):
        shortfall -= room_image(feasibility.witness, capacity, reducer.spare_rooms[spare])
        if shortfall <= 0:
            return spare + 1 - reducer.spares_taken
    return INFINITY


@entry
def filter_bound(engine: Engine, check: BoundCheck) -> bool:
    packing = check.packing
    feasibility = check.feasibility
    if packing.totals[UNPACKED_COUNT] == 0 or not may_run(engine, check.budget):
        return True
    check.runs += 1
    bin_count = lower(engine, packing.count)
    work = reduce_packing(engine, packing, check.reducer, bin_count)
    if not refute(feasibility, check.reducer.residue, engine.stop):
        charge(engine, check.budget, work + feasibility.work, 0)
        return True
    missing = _bins_missing(check.reducer, feasibility)
    is_failure = missing == INFINITY or missing > upper(engine, packing.count) - bin_count
    check.failures += is_failure
    reward = _FAILURE_REWARD if is_failure else _RAISE_REWARD
    charge(engine, check.budget, work + feasibility.work, reward)
    if missing == INFINITY:
        return fail(engine, feasibility.witness)
    return set_lower(engine, packing.count, bin_count + missing, feasibility.witness)


@entry
def explain_bound(engine: Engine, check: BoundCheck, head: int, value: int, witness: int) -> None:
    bin_count = len(check.packing.loads) if head == FAILURE else value - 1
    check.explainer.witness = witness
    because_witness(engine, check.packing, check.reducer, check.explainer, bin_count)


BOUND_CHECK = Propagator(filter_bound, explain_bound, priority=LAST)


def add_bound_check(builder: Builder, packing: Packing) -> None:
    options = builder.options or Options()
    reducer = make_reducer(packing)
    functions = 1 << L2 if options.bound == "l2" else ALL_DFFS
    reductions = REDUCTIONS if options.all_reductions else 1
    capacity = packing.capacity >> reducer.shift
    feasibility = make_feasibility(reducer.residue, capacity, functions, reductions)
    check = BoundCheck(
        packing=packing,
        reducer=reducer,
        feasibility=feasibility,
        explainer=make_explainer(packing, reducer),
        budget=make_budget(options.bound in ("l2", "dff")),
    )
    # A bin that opens matters only when bins are counted.
    loads = packing.loads.tolist()
    on_lower = [*(load ^ 1 for load in loads), *(loads if packing.is_counted else ())]
    builder.add(BOUND_CHECK, check, [packing.count, *on_lower], on_fixed=packing.items.tolist())
    builder.statistics.append(lambda: {"boundChecks": check.runs, "boundFailures": check.failures})
    if options.bound != "l2":
        attach_offload(builder, feasibility, reducer.residue, options.device)
