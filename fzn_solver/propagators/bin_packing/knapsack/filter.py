"""The weight that a bin must still take is the sum of a subset of its candidates.

Tightens loads, and eliminates and commits items, one bin at a time. By gaps it prunes partially
(Shaw 2004); by exact sums it leaves only bounds and items that the bin supports (Trick 2003).
"""

from fzn_solver.engine.builder import Builder, Propagator
from fzn_solver.engine.changes import assign, remove, set_lower, set_upper
from fzn_solver.engine.domains import lower, upper
from fzn_solver.engine.propagation import schedule
from fzn_solver.engine.state import MEDIUM, Engine
from fzn_solver.native.functions import compiled, entry, inline
from fzn_solver.native.intrinsics import call_address, read_shared
from fzn_solver.native.types import Ints, zeros
from fzn_solver.options import Options
from fzn_solver.propagators.bin_packing.knapsack.candidates import pose_bin
from fzn_solver.propagators.bin_packing.knapsack.gaps import EXCLUDED, REQUIRED, narrow_by_gaps
from fzn_solver.propagators.bin_packing.knapsack.reasons import because_gap
from fzn_solver.propagators.bin_packing.knapsack.state import (
    LEFT_OUT,
    LOWERED,
    PUT_IN,
    RAISED,
    Knapsack,
)
from fzn_solver.propagators.bin_packing.knapsack.sums import narrow_by_sums, table_size, words_for
from fzn_solver.propagators.bin_packing.reasons import detail_of
from fzn_solver.propagators.bin_packing.state import UNPACKED_COUNT, Packing

# By `--knapsack`. Explanations use the table too.
TABLE_WORDS = {"approx": 1 << 7, "auto": 1 << 12, "exact": 1 << 16}
# Among more unpacked items than this, bins with equal sums all but surely have equal candidates.
_FEW_ITEMS = 32
_JUDGING_STEPS, _FREE_STEPS = 8, 4096  # For each candidate, and for each bin.


@inline
def _most_that_fit(weights: Ints, room: int) -> int:
    count = 0
    while count < len(weights) and weights[len(weights) - 1 - count] <= room:
        room -= weights[len(weights) - 1 - count]
        count += 1
    return count


@compiled
def _narrow(engine: Engine, state: Knapsack, j: int) -> int:
    """Sets `span` and the verdicts. Returns how many verdicts, or -1 if nothing follows."""
    size, judges, is_exact = pose_bin(engine, state, j)
    weights = state.weights[:size]
    verdicts = state.verdicts[: size if judges else 0]
    if is_exact:
        engine.work += (size + len(verdicts)) * (12 + words_for(state.span[1]) // 2)
        found = narrow_by_sums(weights, state.span, verdicts, state.table)
    else:
        # Judging one weight takes a step for each that the bin can hold. The heaviest come
        # first and are the likeliest to be decided, so a roomy bin leaves out the lightest.
        steps = _most_that_fit(weights, state.span[1]) + 1
        verdicts = verdicts[: min(len(verdicts), (_JUDGING_STEPS * size + _FREE_STEPS) // steps)]
        engine.work += max(10, 3 * steps) * len(verdicts)
        found = narrow_by_gaps(weights, state.span, verdicts)
    return len(verdicts) if found else -1


@compiled
def _apply(engine: Engine, state: Knapsack, j: int, verdict_count: int) -> bool:
    packing = state.packing
    load = packing.loads[j]
    packed = packing.packed[j]
    if not (
        set_lower(engine, load, packed + state.span[0], detail_of(packing, RAISED, j, 0))
        and set_upper(engine, load, packed + state.span[1], detail_of(packing, LOWERED, j, 0))
    ):
        return False
    for index in range(verdict_count):
        item = state.candidates[index]
        x = packing.items[item]
        if state.verdicts[index] == EXCLUDED:
            if not remove(engine, x, packing.first + j, detail_of(packing, LEFT_OUT, j, item)):
                return False
        elif state.verdicts[index] == REQUIRED and not assign(
            engine, x, packing.first + j, detail_of(packing, PUT_IN, j, item)
        ):
            return False
    return True


@compiled
def _list_changed_bins(engine: Engine, state: Knapsack) -> int:
    """Lists those that have candidates, and brings `possible` up to date."""
    packing = state.packing
    size = possible = changes = 0
    for j in range(len(packing.loads)):
        possible += packing.possible_steps[j]
        packing.possible[j] = possible
        changes += packing.unseen_steps[j]
        packing.unseen_steps[j] = 0
        state.bins[size] = j
        size += changes > 0 and possible > packing.packed[j]
    engine.work += len(packing.loads)
    return size


@inline
def _are_alike(engine: Engine, packing: Packing, j: int, k: int) -> bool:
    return (
        packing.possible[j] == packing.possible[k]
        and packing.packed[j] == packing.packed[k]
        and lower(engine, packing.loads[j]) == lower(engine, packing.loads[k])
        and upper(engine, packing.loads[j]) == upper(engine, packing.loads[k])
    )


@entry
def filter_knapsack(engine: Engine, state: Knapsack) -> bool:
    packing = state.packing
    size = _list_changed_bins(engine, state)
    if state.screen != 0:
        size = call_address(state.screen, engine, state.screen_data, 0, size)
    may_skip = packing.totals[UNPACKED_COUNT] > _FEW_ITEMS
    quiet = -1  # The last bin that gave nothing.
    for j in state.bins[:size]:
        if may_skip and quiet >= 0 and _are_alike(engine, packing, j, quiet):
            continue
        if read_shared(engine.stop, 0):
            packing.unseen_steps[j] += 1
            schedule(engine, engine.cause)
            return True
        verdict_count = _narrow(engine, state, j)
        if verdict_count < 0:
            quiet = j
        elif not _apply(engine, state, j, verdict_count):
            return False
    return True


@entry
def explain_knapsack(engine: Engine, state: Knapsack, head: int, value: int, detail: int) -> None:
    because_gap(engine, state, value, detail)


@entry
def notice_knapsack(engine: Engine, state: Knapsack, tag: int, position: int) -> bool:
    """The load filter's notices keep the state; having one spares a run the scope's cost."""
    return True


KNAPSACK = Propagator(filter_knapsack, explain_knapsack, notice_knapsack, MEDIUM)


def add_knapsack(builder: Builder, packing: Packing, options: Options) -> None:
    item_count = len(packing.items)
    table_words = table_size(item_count, packing.capacity)
    state = Knapsack(
        packing=packing,
        is_exact=options.knapsack == "exact",
        judges_exactly=options.knapsack != "approx",
        table=zeros(min(table_words, TABLE_WORDS[options.knapsack])),
        bins=zeros(len(packing.loads)),
        candidates=zeros(item_count),
        weights=zeros(item_count),
        verdicts=zeros(item_count),
        span=zeros(2),
    )
    if state.is_exact and options.device == "gpu":
        from fzn_solver.propagators.bin_packing.knapsack.gpu import attach_screen

        attach_screen(builder, state)
    builder.add(KNAPSACK, state, on_bounds=packing.loads.tolist(), on_domain=packing.items.tolist())
