"""Best-fit decreasing, with the symmetry and dominance rules of Shaw (2004) and Schaus (2009).

Plain best fit suits any model. The rules suit only a model that is one packing and nothing
else, searched without learning. Each of them keeps this true: if the items packed so far can
be completed, then they can be within the current domains. That is why the rules can be mixed.
Ordering equal items by bin number would break it, so they are ordered by when a bin is tried.
"""

from fzn_solver.engine.changes import assign, remove
from fzn_solver.engine.domains import contains, is_fixed, lower, next_value, upper
from fzn_solver.engine.state import EQUAL, Engine
from fzn_solver.native.functions import compiled, entry
from fzn_solver.native.intrinsics import INFINITY
from fzn_solver.native.types import Ints, Struct
from fzn_solver.propagators.bin_packing.state import (
    END_LIVE,
    FIRST_LIVE,
    FIRST_UNPACKED,
    UNPACKED,
    Packing,
    room,
)
from fzn_solver.search.state import CHANGED, DECIDED, NOTHING


class Rules(Struct):
    packing: Packing
    capacities: Ints  # By bin, as the model states them: swapping bins needs the true sizes.
    best_fit: bool  # Otherwise first fit.
    exact_fit: bool
    single_fit: bool
    backtrack_symmetry: bool
    item_order: bool


@compiled
def _candidate(engine: Engine, packing: Packing, j: int, start: int, end: int) -> int:
    """The first item from `start` towards `end` that may enter bin `j`; or `end`."""
    step = 1 if start <= end else -1
    item = start
    while item != end:
        x = packing.items[item]
        fits = packing.weights[item] <= room(engine, packing, j)
        if fits and not is_fixed(engine, x) and contains(engine, x, packing.first + j):
            break
        item += step
    engine.work += 4 + 3 * abs(item - start)
    return item


@compiled
def _dominant_item(engine: Engine, rules: Rules, j: int) -> int:
    """An item that can swap places with whatever else bin `j` might get; or UNPACKED."""
    packing = rules.packing
    end = len(packing.items)
    start = min(max(packing.heaviest[j], packing.totals[FIRST_UNPACKED]), end)
    heaviest = _candidate(engine, packing, j, start, end)
    if heaviest == end:
        return UNPACKED
    space = room(engine, packing, j)
    if rules.exact_fit and packing.weights[heaviest] == space:
        return heaviest
    if rules.single_fit:
        lightest = _candidate(engine, packing, j, end - 1, heaviest)
        if lightest == heaviest:
            return heaviest
        second = _candidate(engine, packing, j, lightest - 1, heaviest)
        if packing.weights[lightest] + packing.weights[second] > space:
            return heaviest
    return UNPACKED


@compiled
def _apply_dominance(engine: Engine, rules: Rules) -> bool:
    packing = rules.packing
    has_packed = False
    for j in range(packing.totals[FIRST_LIVE], packing.totals[END_LIVE]):
        item = _dominant_item(engine, rules, j) if room(engine, packing, j) > 0 else UNPACKED
        if item != UNPACKED:
            has_packed = assign(engine, packing.items[item], packing.first + j, 0)
    return has_packed


@compiled
def _best_bin(engine: Engine, rules: Rules, item: int) -> int:
    packing = rules.packing
    x = packing.items[item]
    best = lower(engine, x)
    least = INFINITY
    value = best
    while rules.best_fit and value <= upper(engine, x):
        j = value - packing.first
        space = rules.capacities[j] - packing.packed[j]
        if space < least and room(engine, packing, j) >= packing.weights[item]:
            best = value
            least = space
        engine.work += 4
        value = next_value(engine, x, value)
    return best


@entry
def choose_bin(engine: Engine, rules: Rules, decision: Ints) -> int:
    packing = rules.packing
    item = packing.totals[FIRST_UNPACKED]
    while item < len(packing.items) and is_fixed(engine, packing.items[item]):
        item += 1
    if item == len(packing.items):
        return NOTHING
    if (rules.exact_fit or rules.single_fit) and _apply_dominance(engine, rules):
        return CHANGED
    decision[0] = packing.items[item] + EQUAL
    decision[1] = _best_bin(engine, rules, item)
    return DECIDED


@entry
def refute_bin(engine: Engine, rules: Rules, head: int, value: int) -> bool:
    """An item has failed in a bin. So would equal items, and so would bins with equal space."""
    packing = rules.packing
    item = packing.totals[FIRST_UNPACKED]
    while item < len(packing.items) and packing.items[item] + EQUAL != head:
        item += 1
    if item == len(packing.items):
        return True
    end = item + 1
    while rules.item_order and end < len(packing.items):
        if packing.weights[end] != packing.weights[item]:
            break
        end += 1
    refused = value - packing.first
    space = rules.capacities[refused] - packing.packed[refused]
    engine.work += 2 * len(packing.loads)
    for j in range(len(packing.loads)):
        is_alike = rules.backtrack_symmetry and rules.capacities[j] - packing.packed[j] == space
        if is_alike or j == refused:
            for equal in range(item, end):
                is_unpacked = packing.bin_of[equal] == UNPACKED
                if is_unpacked and not remove(engine, packing.items[equal], packing.first + j, 0):
                    return False
    return True
