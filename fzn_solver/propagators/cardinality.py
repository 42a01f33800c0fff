"""counts[k] = the number of variables that take values[k]: `global_cardinality` and `count`.

Each value is domain consistent by itself, and the counts are linked by their sum. For each, the
numbers of variables that have it and that may have it are kept up to date as domains change.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence

from fzn_solver.engine.builder import Builder, Propagator
from fzn_solver.engine.changes import assign, remove, set_lower, set_upper
from fzn_solver.engine.domains import contains, is_fixed, is_hole, lower, upper
from fzn_solver.engine.history import because, because_lower, past_contains, past_lower, past_upper
from fzn_solver.engine.state import DIFFERENT, EQUAL, FIXES, Engine
from fzn_solver.engine.trail import change_at, store
from fzn_solver.native.functions import compiled, entry, inline
from fzn_solver.native.intrinsics import INFINITY, read_shared
from fzn_solver.native.types import Ints, Struct, ints, zeros
from fzn_solver.propagators.comparisons import post_int_eq, post_sum_at_most, post_sum_equal
from fzn_solver.propagators.facts import is_constant, require_same_length
from fzn_solver.propagators.scratch import first_reaching, full_worklist, pop, push

# A detail is one of these, plus four times the index of the value.
_ENOUGH_TAKERS, _FEW_CANDIDATES, _FULL, _NEEDED = range(4)


class Tally(Struct):
    variables: Ints
    values: Ints  # Sorted and distinct.
    counts: Ints
    cap: int  # A count is the lesser of this and the number of occurrences.
    is_ready: bool
    takers: Ints  # Restored on backtracking, as are the candidates, which include them.
    candidates: Ints
    worklist: Ints


@inline
def _index_reaching(tally: Tally, value: int) -> int:
    values = tally.values
    if values[0] <= value <= values[len(values) - 1] == values[0] + len(values) - 1:
        return value - values[0]
    return first_reaching(values, value)


@inline
def _review(engine: Engine, tally: Tally, index: int) -> None:
    low, high = lower(engine, tally.counts[index]), upper(engine, tally.counts[index])
    takers, candidates = tally.takers[index], tally.candidates[index]
    if (
        min(takers, tally.cap) > low
        or candidates < high
        or (takers < candidates and (takers == high < tally.cap or candidates == low))
    ):
        push(tally.worklist, index)


@entry
def notice_tally(engine: Engine, tally: Tally, tag: int, position: int) -> bool:
    if not tally.is_ready:
        return True
    if tag < len(tally.counts):
        _review(engine, tally, tag)
        return tally.worklist[0] > 0
    head, value, previous = change_at(engine, position)
    x, values = head & ~3, tally.values
    first, last = (1 - value, -previous) if head & 1 else (previous, value - 1)
    if head & 2:
        first = last = value
    index = _index_reaching(tally, first)
    while index < len(values) and values[index] <= last:
        if head & 2 or not is_hole(engine, x, values[index]):
            store(engine, tally.candidates, index, tally.candidates[index] - 1)
            _review(engine, tally, index)
        engine.work += 4
        index += 1
    if engine.trail[position + FIXES]:
        index = _index_reaching(tally, lower(engine, x))
        if index < len(values) and values[index] == lower(engine, x):
            store(engine, tally.takers, index, tally.takers[index] + 1)
            _review(engine, tally, index)
    return tally.worklist[0] > 0


@compiled
def _count_from_scratch(engine: Engine, tally: Tally) -> None:
    tally.is_ready = True
    for x in tally.variables:
        if read_shared(engine.stop, 0):
            return
        index = _index_reaching(tally, lower(engine, x))
        while index < len(tally.values) and tally.values[index] <= upper(engine, x):
            tally.candidates[index] += not is_hole(engine, x, tally.values[index])
            tally.takers[index] += is_fixed(engine, x)
            index += 1


@compiled
def _filter_value(engine: Engine, tally: Tally, index: int) -> bool:
    count, value = tally.counts[index], tally.values[index]
    takers, candidates = tally.takers[index], tally.candidates[index]
    if not set_lower(engine, count, min(takers, tally.cap), 4 * index + _ENOUGH_TAKERS):
        return False
    if not set_upper(engine, count, candidates, 4 * index + _FEW_CANDIDATES):
        return False
    is_full = takers == upper(engine, count) < tally.cap
    if takers == candidates or not (is_full or candidates == lower(engine, count)):
        return True
    engine.work += 3 * len(tally.variables)
    for x in tally.variables:
        if is_fixed(engine, x) or not contains(engine, x, value):
            continue
        if is_full and not remove(engine, x, value, 4 * index + _FULL):
            return False
        if not is_full and not assign(engine, x, value, 4 * index + _NEEDED):
            return False
    return True


@entry
def filter_tally(engine: Engine, tally: Tally) -> bool:
    if not tally.is_ready:
        _count_from_scratch(engine, tally)
    while tally.worklist[0] > 0 and not read_shared(engine.stop, 0):
        if not _filter_value(engine, tally, pop(tally.worklist)):
            return False
    return True


@entry
def explain_tally(engine: Engine, tally: Tally, head: int, value: int, detail: int) -> None:
    rule, count, counted = detail & 3, tally.counts[detail >> 2], tally.values[detail >> 2]
    engine.work += 4 * len(tally.variables)
    if rule in (_FEW_CANDIDATES, _NEEDED):
        if rule == _NEEDED:
            because_lower(engine, count)
        for x in tally.variables:
            if not past_contains(engine, x, counted):
                because(engine, x + DIFFERENT, counted)
        return
    if rule == _FULL:
        because_lower(engine, count ^ 1)
        value = past_upper(engine, count)
    for x in tally.variables:
        if value > 0 and past_lower(engine, x) == counted == past_upper(engine, x):
            because(engine, x + EQUAL, counted)
            value -= 1


TALLY = Propagator(filter_tally, explain_tally, notice_tally)


def add_tally(
    builder: Builder,
    variables: Sequence[int],
    values: Sequence[int],
    counts: Sequence[int],
    cap: int = INFINITY,
) -> None:
    """Takes one or more sorted, distinct values. A count stands for occurrences up to `cap`."""
    tally = Tally(
        variables=ints(variables),
        values=ints(values),
        counts=ints(counts),
        cap=cap,
        takers=zeros(len(values)),
        candidates=zeros(len(values)),
        worklist=full_worklist(len(values)),
    )
    builder.add(TALLY, tally, on_bounds=counts, on_domain=variables)


def post_global_cardinality(
    builder: Builder, variables: list[int], values: list[int], counts: list[int]
) -> None:
    require_same_length("global_cardinality", values, counts)
    count_of: dict[int, int] = {}
    for value, count in zip(values, counts, strict=True):
        builder.restrict(count, 0, len(variables))
        if count_of.setdefault(value, count) != count:
            post_sum_equal(builder, (1, -1), (count, count_of[value]), 0)
    if not values:
        return
    values = sorted(count_of)
    counts = [count_of[value] for value in values]
    add_tally(builder, variables, values, counts)
    if len(values) > 1:
        covered = sum(_is_covered(builder, x, values) for x in variables)
        post_sum_at_most(builder, [1] * len(counts), counts, len(variables))
        if covered:
            post_sum_at_most(builder, [-1] * len(counts), counts, -covered)


def _is_covered(builder: Builder, x: int, values: list[int]) -> bool:
    low, high = builder.lower(x), builder.upper(x)
    return bisect_right(values, high) - bisect_left(values, low) > high - low


def post_count(builder: Builder, variables: list[int], value: int, count: int) -> None:
    if is_constant(builder, value):
        post_global_cardinality(builder, variables, [builder.lower(value)], [count])
        return
    matches = [builder.variable(0, 1) for _ in variables]
    for x, match in zip(variables, matches, strict=True):
        post_int_eq(builder, x, value, match, match ^ 1)
    post_sum_equal(builder, [-1] + [1] * len(matches), [count, *matches], 0)
