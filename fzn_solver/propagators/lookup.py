"""result = array[index] for a constant array, counting from one.

The index is domain consistent. So is the result, if the values are few or another constraint reads
its holes, unless they are both many and far apart. Otherwise it is bounds consistent.
"""

from itertools import pairwise
from typing import NamedTuple

from fzn_solver.engine.builder import Builder, Gaps, Propagator
from fzn_solver.engine.changes import remove, retire, set_lower, set_upper
from fzn_solver.engine.domains import contains, lower, upper
from fzn_solver.engine.history import (
    because,
    past_lower,
    past_upper,
    root_lower,
)
from fzn_solver.engine.state import CAUSE, DIFFERENT, HEAD, MEDIUM, Engine
from fzn_solver.engine.trail import store
from fzn_solver.native.functions import compiled, entry, inline
from fzn_solver.native.intrinsics import INFINITY, count_bits, lowest_bit, saturating_add
from fzn_solver.native.types import Ints, Struct, ints, zeros
from fzn_solver.propagators.views import (
    value_bits,
)

_INDEX_PRUNED, _RESULT_PRUNED = range(2)
_WIDEST_PRUNED_RESULT = 1 << 14
_FEW_VALUES = 8


class Lookup(Struct):
    index: int
    result: int
    cause: int  # The propagator itself, once it has run and unless index and result are one.
    is_pruned: int  # Whether to remove values within the result's bounds; -1 until the first run.
    has_news: bool  # Another cause may have made a hole in the result. Safe to leave set.
    lowest: int  # The places that last gave the result's bounds.
    highest: int
    values: Ints  # values[0] is not used.
    scattered: Ints  # The distinct values in order, if they are far apart and few enough to prune.
    ranks: Ints  # By place: where its value is in `scattered`.
    live: Ints  # A bit for each rank that has not lost its places. Restored on backtracking.
    supported: Ints  # Scratch: a bit for each value of the result, all clear between runs.


@inline
def _gives(engine: Engine, lookup: Lookup, place: int, value: int) -> bool:
    return lookup.values[place] == value and contains(engine, lookup.index, place)


@entry
def notice_lookup(engine: Engine, lookup: Lookup, tag: int, position: int) -> bool:
    """A run leaves nothing for another to do, so the filter's own changes need not wake it."""
    if engine.trail[position + CAUSE] == lookup.cause:
        return False
    if tag == 1 and engine.trail[position + HEAD] & 2:
        lookup.has_news = True
    return not (
        lookup.is_pruned == 0
        and tag == 0
        and _gives(engine, lookup, lookup.lowest, lower(engine, lookup.result))
        and _gives(engine, lookup, lookup.highest, upper(engine, lookup.result))
    )


@compiled
def _prune_result(engine: Engine, lookup: Lookup, low: int, high: int) -> bool:
    index, result, supported = lookup.index, lookup.result, lookup.supported
    for start in range(lower(engine, index), upper(engine, index) + 1, 64):
        places = value_bits(engine, index, start, upper(engine, index))
        while places:
            bit = lookup.values[start + lowest_bit(places)] - low
            supported[bit >> 6] |= 1 << (bit & 63)
            places ^= 1 << lowest_bit(places)
    is_consistent = True
    for word in range(((high - low) >> 6) + 1):
        first = low + 64 * word
        lost = value_bits(engine, result, first, high) & ~supported[word]
        supported[word] = 0
        while lost and is_consistent:
            is_consistent = remove(engine, result, first + lowest_bit(lost), _RESULT_PRUNED)
            lost ^= 1 << lowest_bit(lost)
    return is_consistent


@compiled
def _prune_scattered(engine: Engine, lookup: Lookup) -> bool:
    """As `_prune_result`, with a bit for each rank. The result has only values of the array."""
    index, result, supported = lookup.index, lookup.result, lookup.supported
    for start in range(lower(engine, index), upper(engine, index) + 1, 64):
        places = value_bits(engine, index, start, upper(engine, index))
        while places:
            rank = lookup.ranks[start + lowest_bit(places)]
            supported[rank >> 6] |= 1 << (rank & 63)
            places ^= 1 << lowest_bit(places)
    is_consistent = True
    for word in range(len(lookup.live)):
        lost = lookup.live[word] & ~supported[word]
        supported[word] = 0
        if lost:
            store(engine, lookup.live, word, lookup.live[word] ^ lost)
        while lost and is_consistent:
            value = lookup.scattered[64 * word + lowest_bit(lost)]
            is_consistent = remove(engine, result, value, _RESULT_PRUNED)
            lost ^= 1 << lowest_bit(lost)
            engine.work += 10
    return is_consistent


@inline
def _has_readers(engine: Engine, x: int) -> bool:
    """Whether a clause or a second propagator hears of the holes of x."""
    subscribers = engine.first_subscriber[x + DIFFERENT :]
    is_watched = engine.first_watch_list[x + DIFFERENT] != 0
    return is_watched or subscribers[1] - subscribers[0] > 1


@entry
def filter_lookup(engine: Engine, lookup: Lookup) -> bool:
    index, result = lookup.index, lookup.result
    if index != result:
        lookup.cause = engine.cause
    if lookup.is_pruned < 0:
        is_few = len(lookup.values) <= _FEW_VALUES
        lookup.is_pruned = is_few or index == result or _has_readers(engine, result)
    is_whole, lookup.has_news = not lookup.has_news, False
    low, high = INFINITY, -INFINITY
    least, most, last = lower(engine, result), upper(engine, result), upper(engine, index)
    for start in range(lower(engine, index), last + 1, 64):
        places = value_bits(engine, index, start, last)
        engine.work += 4 * count_bits(places) + 4
        while places:
            place = start + lowest_bit(places)
            places ^= 1 << lowest_bit(places)
            value = lookup.values[place]
            if least <= value <= most and (is_whole or contains(engine, result, value)):
                if value <= low:
                    low, lookup.lowest = value, place
                if value >= high:
                    high, lookup.highest = value, place
            elif not remove(engine, index, place, _INDEX_PRUNED):
                return False
    if not set_lower(engine, result, low, _RESULT_PRUNED):
        return False
    if not set_upper(engine, result, high, _RESULT_PRUNED):
        return False
    if low == high and index != result:
        return retire(engine)
    if not lookup.is_pruned:
        return True
    if saturating_add(high, -low) >= _WIDEST_PRUNED_RESULT:
        return len(lookup.scattered) == 0 or _prune_scattered(engine, lookup)
    return _prune_result(engine, lookup, low, high)


@inline
def _is_within(lookup: Lookup, place: int, first: int, last: int) -> bool:
    return first <= lookup.values[place] <= last


@compiled
def _because_places_lost(engine: Engine, lookup: Lookup, first: int, last: int) -> None:
    """Names why the index could not point at a value in first..last."""
    index = lookup.index
    low, high = past_lower(engine, index), past_upper(engine, index)
    engine.work += len(lookup.values)
    for place in range(low - 1, root_lower(engine, index) - 1, -1):
        if _is_within(lookup, place, first, last):
            because(engine, index, place + 1)
            break
    for place in range(high + 1, 1 - root_lower(engine, index ^ 1)):
        if _is_within(lookup, place, first, last):
            because(engine, index ^ 1, 1 - place)
            break
    for place in range(low, high + 1):
        if _is_within(lookup, place, first, last):
            because(engine, index + DIFFERENT, place)


@entry
def explain_lookup(engine: Engine, lookup: Lookup, head: int, value: int, detail: int) -> None:
    if detail == _INDEX_PRUNED:
        because(engine, lookup.result + DIFFERENT, lookup.values[value])
    elif head & 2:
        _because_places_lost(engine, lookup, value, value)
    elif head & 1:
        _because_places_lost(engine, lookup, 1 - value, INFINITY)
    else:
        _because_places_lost(engine, lookup, -INFINITY, value - 1)


LOOKUP = Propagator(filter_lookup, explain_lookup, notice_lookup)
LONG_LOOKUP = LOOKUP._replace(priority=MEDIUM)
LONGEST_CHEAP_ARRAY = 16
_FEW_MISSING = 256


class _Array(NamedTuple):
    values: Ints
    scattered: Ints
    ranks: Ints
    live: Ints
    gaps: Gaps  # Between sparse values. The filter would have to remove those one by one.
    source: list[int]  # Kept, so that no other list can take its identity.


def _prepare(values: list[int]) -> _Array:
    span = max(values, default=0) - min(values, default=0)
    is_wide = span >= _WIDEST_PRUNED_RESULT
    ordered = sorted(set(values)) if is_wide or span >= len(values) + _FEW_MISSING else []
    gaps = tuple((left + 1, right - 1) for left, right in pairwise(ordered) if left + 1 < right)
    scattered = ordered if is_wide and len(ordered) <= _WIDEST_PRUNED_RESULT else []
    by_place, live = ints([0, *values]), zeros((len(scattered) + 63) // 64) - 1
    if len(scattered) % 64:
        live[-1] = (1 << len(scattered) % 64) - 1
    ranks = ints(ints(scattered).searchsorted(by_place) if scattered else [])
    return _Array(by_place, ints(scattered), ranks, live, gaps, values)


def post_constant_element(builder: Builder, index: int, values: list[int], result: int) -> None:
    builder.restrict(index, 1, len(values))
    # Many lookups read one large array, which is converted once. All share their scratch.
    if (Lookup, id(values)) not in builder.shared:
        builder.shared[Lookup, id(values)] = _prepare(values)
    if Lookup not in builder.shared:
        builder.shared[Lookup] = zeros(_WIDEST_PRUNED_RESULT // 64)
    array = builder.shared[Lookup, id(values)]
    builder.exclude(result, array.gaps)
    lookup = Lookup(
        index=index,
        result=result,
        cause=INFINITY,
        is_pruned=-1,
        has_news=True,
        values=array.values,
        scattered=array.scattered,
        supported=builder.shared[Lookup],
    )
    if len(array.scattered):
        lookup.ranks, lookup.live = array.ranks, array.live.copy()
    kind = LOOKUP if len(values) <= LONGEST_CHEAP_ARRAY else LONG_LOOKUP
    builder.add(kind, lookup, on_domain=(index, result))
