"""count = the number of distinct values that the variables take.

The count is at least the size of a largest set of disjoint intervals (Beldiceanu 2001), and at
most the number of variables less the repeats. Once it can be no more than the first, all bounds
lie in those intervals; once it can be no less than the second, no bound is a value in use. Where
the values are not too many, a Boolean for each says whether it is used, which also makes holes.
"""

from fzn_solver.engine.builder import Builder, Propagator
from fzn_solver.engine.changes import remove, set_lower, set_upper
from fzn_solver.engine.domains import is_fixed, lower, upper
from fzn_solver.engine.history import because, because_lower, past_lower, past_upper
from fzn_solver.engine.state import FAILURE, MEDIUM, Engine
from fzn_solver.native.functions import compiled, entry
from fzn_solver.native.types import Ints, Struct, ints, zeros
from fzn_solver.propagators.all_different import post_all_different
from fzn_solver.propagators.cardinality import add_tally
from fzn_solver.propagators.comparisons import post_sum_equal
from fzn_solver.propagators.scratch import first_reaching, sort_by
from fzn_solver.propagators.views import NO_VALUE, because_fixed

_FEW_VALUES = 1000
_MOST_PAIRS = 1 << 22  # The tally may remove each value from each variable, a trail entry each.
_DISJOINT, _REPEATED, _CONFINED, _FRESH = range(4)


class Distinct(Struct):
    count: int
    variables: Ints
    order: Ints  # Scratch: by upper bound, which is the key.
    keys: Ints
    firsts: Ints  # Scratch, ascending: the disjoint intervals, and the values in use.
    lasts: Ints
    used: Ints


@compiled
def _confine(engine: Engine, distinct: Distinct, size: int) -> bool:
    """Each of the disjoint intervals holds one value in use, and there are no others."""
    firsts, lasts = distinct.firsts[:size], distinct.lasts[:size]
    engine.work += 20 * len(distinct.variables)
    for x in distinct.variables:
        above = first_reaching(lasts, lower(engine, x))
        if above < size and not set_lower(engine, x, firsts[above], _CONFINED):
            return False
        below = first_reaching(lasts, upper(engine, x))
        is_between = below > 0 and (below == size or firsts[below] > upper(engine, x))
        if is_between and not set_upper(engine, x, lasts[below - 1], _CONFINED):
            return False
    return True


@compiled
def _avoid_repeats(engine: Engine, distinct: Distinct, used: Ints) -> bool:
    engine.work += 20 * len(distinct.variables)
    for x in distinct.variables:
        for side in range(x, x + 2):
            while not is_fixed(engine, x):
                value = upper(engine, x) if side & 1 else lower(engine, x)
                place = first_reaching(used, value)
                if place == len(used) or used[place] != value:
                    break
                if not remove(engine, x, value, _FRESH):
                    return False
    return True


@entry
def filter_distinct(engine: Engine, distinct: Distinct) -> bool:
    variables, keys, count = distinct.variables, distinct.keys, distinct.count
    engine.work += 6 * len(variables)
    for index in range(len(variables)):
        keys[index] = upper(engine, variables[index])
    sort_by(distinct.order, keys)
    least, most, used = 0, len(variables), 0
    for index in distinct.order:
        low = lower(engine, variables[index])
        if least == 0 or low > distinct.lasts[least - 1]:
            distinct.firsts[least], distinct.lasts[least] = low, keys[index]
            least += 1
        if low == keys[index] and used > 0 and low == distinct.used[used - 1]:
            most -= 1
        elif low == keys[index]:
            distinct.used[used] = low
            used += 1
    if not set_lower(engine, count, least, _DISJOINT):
        return False
    if not set_upper(engine, count, most, _REPEATED):
        return False
    if least == upper(engine, count) and not _confine(engine, distinct, least):
        return False
    return most > lower(engine, count) or _avoid_repeats(engine, distinct, distinct.used[:used])


@compiled
def _because_disjoint(
    engine: Engine, distinct: Distinct, missing: int, head: int, value: int
) -> None:
    """Names that many disjoint intervals, given that the bound `head` stays below `value`."""
    variables, keys = distinct.variables, distinct.keys
    sign = 0 if head == FAILURE else head & 1
    for index in range(len(variables)):
        x = variables[index] ^ sign
        keys[index] = value - 1 if x == head else past_upper(engine, x)
    sort_by(distinct.order, keys)
    last, last_value = head, NO_VALUE
    for index in distinct.order:
        x = variables[index] ^ sign
        if missing > 0 and past_lower(engine, x) > last_value:
            if last != head:
                because(engine, last ^ 1, -last_value)
            if last_value != NO_VALUE:
                because(engine, x, last_value + 1)
            last, last_value = x, keys[index]
            missing -= 1


@compiled
def _because_repeats(engine: Engine, distinct: Distinct, missing: int, taken: int) -> None:
    """Names that many repeats, and a variable with the value `taken` if there is one."""
    variables, keys = distinct.variables, distinct.keys
    for index in range(len(variables)):
        keys[index] = past_upper(engine, variables[index])
    sort_by(distinct.order, keys)
    last, last_value = 0, NO_VALUE
    for index in distinct.order:
        x = variables[index]
        if past_lower(engine, x) == keys[index]:
            if keys[index] == last_value and missing > 0:
                because_fixed(engine, last)
                because_fixed(engine, x)
                missing -= 1
            elif keys[index] == taken != last_value:
                because_fixed(engine, x)
            last, last_value = x, keys[index]


@entry
def explain_distinct(
    engine: Engine, distinct: Distinct, head: int, value: int, detail: int
) -> None:
    size, count = len(distinct.variables), distinct.count
    engine.work += 20 * size
    if detail == _DISJOINT:
        _because_disjoint(engine, distinct, value, FAILURE, 0)
    elif detail == _REPEATED:
        _because_repeats(engine, distinct, size + value, NO_VALUE)
    elif detail == _CONFINED:
        because_lower(engine, count ^ 1)
        _because_disjoint(engine, distinct, past_upper(engine, count) + 1, head, value)
    else:
        because_lower(engine, count)
        _because_repeats(engine, distinct, size - past_lower(engine, count), value)


DISTINCT = Propagator(filter_distinct, explain_distinct, priority=MEDIUM)


def post_nvalue(builder: Builder, count: int, variables: list[int]) -> None:
    variables = list(dict.fromkeys(variables))
    size = len(variables)
    builder.restrict(count, min(1, size), size)
    if builder.lower(count) == size:
        post_all_different(builder, variables)
        return
    scratch = {name: zeros(size) for name in ("keys", "firsts", "lasts", "used")}
    distinct = Distinct(count=count, variables=ints(variables), order=ints(range(size)), **scratch)
    builder.add(DISTINCT, distinct, on_bounds=[count, *variables])
    low = min(map(builder.lower, variables), default=0)
    high = max(map(builder.upper, variables), default=0)
    if high - low < max(_FEW_VALUES, 4 * size) and (high - low) * size < _MOST_PAIRS:
        used = [builder.variable(0, 1) for _ in range(low, high + 1)]
        add_tally(builder, variables, range(low, high + 1), used, cap=1)
        post_sum_equal(builder, [-1] + [1] * len(used), [count, *used], 0)
