"""Each load is the weight of the items in its bin, and at most `count` loads are positive.

Prunes only partially, by the basic rules of Shaw (2004) as Tardivo et al. (2024) list them:
load coherence, load tightening, item elimination and item commitment.
"""

from fzn_solver.engine.builder import Propagator
from fzn_solver.engine.changes import assign, remove, set_lower, set_upper
from fzn_solver.engine.domains import contains, is_fixed, lower, upper
from fzn_solver.engine.history import because, follows
from fzn_solver.engine.state import NO_RULE, Engine
from fzn_solver.engine.trail import store
from fzn_solver.native.functions import compiled, entry
from fzn_solver.native.intrinsics import INFINITY, quotient
from fzn_solver.propagators.bin_packing.reasons import (
    CLOSED,
    COHERENCE,
    COUNTED_COHERENCE,
    NEEDED,
    NO_ROOM,
    OPEN_BINS,
    PACKED,
    POSSIBLE,
    TRIMMED,
    VOLUME,
    because_rule,
    detail_of,
    split_detail,
)
from fzn_solver.propagators.bin_packing.state import (
    END_LIVE,
    FIRST_LIVE,
    FIRST_UNPACKED,
    LOWER_SUM,
    OPEN_COUNT,
    OPEN_UPPER_SUM,
    UNPACKED,
    UPPER_SUM,
    Packing,
    room,
)
from fzn_solver.propagators.bin_packing.tracking import set_up, track_item, track_load

# A shorter run of bins leaves a domain value by value, which gives learning finer facts.
_LONG_RUN = 8


@compiled
def _trim(engine: Engine, packing: Packing, item: int, shortest_run: int) -> bool:
    """Moves each bound of an item past a run of bins that have no room for it, in one step."""
    x = packing.items[item]
    for side in range(x, x + 2):
        start = lower(engine, side)
        value = start
        while value <= upper(engine, side):
            number = -value if side & 1 else value
            fits = room(engine, packing, number - packing.first) >= packing.weights[item]
            if fits and contains(engine, x, number):
                break
            value += 1
        engine.work += 2 * (value - start)
        detail = detail_of(packing, TRIMMED, 0, item)
        if value - start >= shortest_run and not set_lower(engine, side, value, detail):
            return False
    return True


@compiled
def _trim_narrowed(engine: Engine, packing: Packing) -> bool:
    """A huge packing cannot afford a fact for each item and full bin, so it trims on demand."""
    start = 0 if engine.level == 0 else packing.first_narrowed
    end = len(packing.items) if engine.level == 0 else packing.end_narrowed
    packing.first_narrowed = INFINITY
    packing.end_narrowed = 0
    for item in range(start, max(start, end)):
        if packing.bin_of[item] == UNPACKED and not _trim(engine, packing, item, 1):
            return False
    engine.work += 8 * max(0, end - start)
    return True


@compiled
def _filter_items(engine: Engine, packing: Packing, j: int) -> bool:
    """Eliminates the candidates that are too heavy for a bin, and commits those it needs."""
    load = packing.loads[j]
    most = room(engine, packing, j) if packing.makes_holes else INFINITY
    limit = min(most, packing.possible[j] - lower(engine, load))
    start = max(packing.heaviest[j], packing.totals[FIRST_UNPACKED])
    number = packing.first + j
    item = start
    while item < len(packing.items) and packing.weights[item] > limit:
        x = packing.items[item]
        if packing.bin_of[item] == UNPACKED and contains(engine, x, number):
            if packing.weights[item] <= most:
                holds = assign(engine, x, number, detail_of(packing, NEEDED, j, item))
            else:
                holds = upper(engine, load) > 0 or _trim(engine, packing, item, _LONG_RUN)
                holds = holds and remove(engine, x, number, detail_of(packing, NO_ROOM, j, item))
            if not holds:
                return False
        item += 1
    if item > start:
        engine.work += 3 * (item - start)
        store(engine, packing.heaviest, j, item)
    return True


@compiled
def _tighten_bins(engine: Engine, packing: Packing) -> bool:
    start = max(packing.first_changed, packing.totals[FIRST_LIVE])
    end = min(packing.end_changed, packing.totals[END_LIVE])
    packing.first_changed = len(packing.loads)
    packing.end_changed = 0
    possible = 0
    for step in packing.possible_steps[:start]:
        possible += step
    engine.work += (start >> 2) + 5 * max(0, end - start)
    for j in range(start, end):
        possible += packing.possible_steps[j]
        packing.possible[j] = possible
        load = packing.loads[j]
        if not (
            set_lower(engine, load, packing.packed[j], detail_of(packing, PACKED, j, 0))
            and set_upper(engine, load, possible, detail_of(packing, POSSIBLE, j, 0))
            and (possible == packing.packed[j] or _filter_items(engine, packing, j))
        ):
            return False
    # Only the bins just seen are known to have their possible weight up to date.
    first_live = packing.totals[FIRST_LIVE]
    end_live = packing.totals[END_LIVE]
    while start <= first_live < end and packing.possible[first_live] == packing.packed[first_live]:
        first_live += 1
    start = max(start, first_live)
    while (
        start < end_live <= end and packing.possible[end_live - 1] == packing.packed[end_live - 1]
    ):
        end_live -= 1
    if first_live != packing.totals[FIRST_LIVE]:
        store(engine, packing.totals, FIRST_LIVE, first_live)
    if end_live != packing.totals[END_LIVE]:
        store(engine, packing.totals, END_LIVE, end_live)
    return True


@compiled
def _keep_coherent(engine: Engine, packing: Packing) -> bool:
    """The loads add up to the total weight."""
    totals = packing.totals
    above = totals[UPPER_SUM] - packing.total_weight
    below = packing.total_weight - totals[LOWER_SUM]
    if min(above, below) >= packing.capacity:
        return True
    engine.work += 3 * (totals[END_LIVE] - totals[FIRST_LIVE])
    for j in range(totals[FIRST_LIVE], totals[END_LIVE]):
        load = packing.loads[j]
        low = lower(engine, load)
        high = upper(engine, load)
        detail = detail_of(packing, COHERENCE, j, 0)
        if not (
            set_lower(engine, load, high - above, detail)
            and set_upper(engine, load, low + below, detail)
        ):
            return False
    return True


@compiled
def _keep_count(engine: Engine, packing: Packing) -> bool:
    totals = packing.totals
    if not set_lower(engine, packing.count, totals[OPEN_COUNT], OPEN_BINS):
        return False
    count = min(upper(engine, packing.count), len(packing.loads))
    spare = packing.capacity
    if packing.sums_fit and packing.capacity > 0:
        volume = packing.total_weight + totals[OPEN_COUNT] * packing.capacity
        volume -= totals[OPEN_UPPER_SUM]
        if not set_lower(engine, packing.count, quotient(volume - 1, packing.capacity) + 1, VOLUME):
            return False
        spare = count * packing.capacity - volume
    is_full = count == totals[OPEN_COUNT]
    if count == len(packing.loads) or (spare >= packing.capacity and not is_full):
        return True
    engine.work += 3 * (totals[END_LIVE] - totals[FIRST_LIVE])
    for j in range(totals[FIRST_LIVE], totals[END_LIVE]):
        load = packing.loads[j]
        if is_fixed(engine, load):
            continue
        if lower(engine, load) > 0:
            detail = detail_of(packing, COUNTED_COHERENCE, j, 0)
            if not set_lower(engine, load, upper(engine, load) - spare, detail):
                return False
        elif is_full and not set_upper(engine, load, 0, detail_of(packing, CLOSED, j, 0)):
            return False
    return True


@entry
def filter_loads(engine: Engine, packing: Packing) -> bool:
    if not packing.is_ready:
        set_up(engine, packing)
    if engine.level == 0:
        packing.capacity = 0
        for load in packing.loads:
            packing.capacity = max(packing.capacity, upper(engine, load))
    size = engine.trail_size
    if not (packing.makes_holes or _trim_narrowed(engine, packing)):
        return False
    if not _tighten_bins(engine, packing):
        return False
    if engine.trail_size > size:
        return True  # The filter runs again, and the rules below then have exact sums.
    if packing.is_counted and not _keep_count(engine, packing):
        return False
    return not packing.sums_fit or _keep_coherent(engine, packing)


@entry
def explain_loads(engine: Engine, packing: Packing, head: int, value: int, detail: int) -> None:
    because_rule(engine, packing, head, value, detail)


@entry
def notice_loads(engine: Engine, packing: Packing, tag: int, position: int) -> bool:
    """The tags are the count's, then the loads', then the items'."""
    if packing.is_ready and tag > len(packing.loads):
        track_item(engine, packing, tag - 1 - len(packing.loads), position)
    elif packing.is_ready and tag > 0:
        track_load(engine, packing, tag - 1, position)
    return True


@entry
def trace_loads(engine: Engine, packing: Packing, head: int, detail: int) -> int:
    rule, j, _ = split_detail(packing, detail)
    if rule != COHERENCE and rule != COUNTED_COHERENCE:
        return NO_RULE
    if rule == COUNTED_COHERENCE:
        because(engine, packing.count ^ 1, lower(engine, packing.count ^ 1))
    for k in range(len(packing.loads)):
        load = packing.loads[k]
        if rule == COUNTED_COHERENCE:
            if lower(engine, load) <= 0:
                continue
            because(engine, load, 1)
        if k != j:
            follows(engine, load ^ (head & 1) ^ 1, 1)
    return 1


LOADS = Propagator(filter_loads, explain_loads, notice_loads, trace=trace_loads)
