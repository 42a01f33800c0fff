"""count = the number of distinct values that the variables take.

The count is at least the size of a largest set of disjoint intervals (Beldiceanu 2001), and at
most the number of variables less the repeats. Where the values are not too many, a Boolean for
each says whether it is used, and their sum prunes the variables as well.
"""

from fzn_solver.engine.builder import Builder, Propagator
from fzn_solver.engine.changes import set_lower, set_upper
from fzn_solver.engine.domains import lower, upper
from fzn_solver.engine.history import because, past_lower, past_upper
from fzn_solver.engine.state import MEDIUM, Engine
from fzn_solver.native.functions import entry
from fzn_solver.native.types import Ints, Struct, ints, zeros
from fzn_solver.propagators.all_different import post_all_different
from fzn_solver.propagators.cardinality import add_tally
from fzn_solver.propagators.comparisons import post_sum_equal
from fzn_solver.propagators.scratch import sort_by
from fzn_solver.propagators.views import NO_VALUE, because_fixed

_FEW_VALUES = 1000
_MOST_PAIRS = 1 << 22  # The tally may remove each value from each variable, a trail entry each.
_DISJOINT, _REPEATED = range(2)


class Distinct(Struct):
    count: int
    variables: Ints
    order: Ints  # Scratch: by upper bound, which is the key.
    keys: Ints


@entry
def filter_distinct(engine: Engine, distinct: Distinct) -> bool:
    variables, keys = distinct.variables, distinct.keys
    engine.work += 6 * len(variables)
    for index in range(len(variables)):
        keys[index] = upper(engine, variables[index])
    sort_by(distinct.order, keys)
    least, most = 0, len(variables)
    reached = last_fixed = NO_VALUE
    for index in distinct.order:
        low = lower(engine, variables[index])
        if low > reached:
            least += 1
            reached = keys[index]
        if low == keys[index]:
            most -= low == last_fixed
            last_fixed = low
    return set_lower(engine, distinct.count, least, _DISJOINT) and set_upper(
        engine, distinct.count, most, _REPEATED
    )


@entry
def explain_distinct(
    engine: Engine, distinct: Distinct, head: int, value: int, detail: int
) -> None:
    variables, keys = distinct.variables, distinct.keys
    engine.work += 20 * len(variables)
    for index in range(len(variables)):
        keys[index] = past_upper(engine, variables[index])
    sort_by(distinct.order, keys)
    missing = value if detail == _DISJOINT else len(variables) + value
    last, last_value = 0, NO_VALUE
    for index in distinct.order:
        x = variables[index]
        low = past_lower(engine, x)
        if missing <= 0:
            return
        if detail == _DISJOINT and low > last_value:
            if last_value != NO_VALUE:
                because(engine, last ^ 1, -last_value)
                because(engine, x, last_value + 1)
            last, last_value = x, keys[index]
            missing -= 1
        elif detail == _REPEATED and low == keys[index]:
            if low == last_value:
                because_fixed(engine, last)
                because_fixed(engine, x)
                missing -= 1
            last, last_value = x, low


DISTINCT = Propagator(filter_distinct, explain_distinct, priority=MEDIUM)


def post_nvalue(builder: Builder, count: int, variables: list[int]) -> None:
    variables = list(dict.fromkeys(variables))
    size = len(variables)
    builder.restrict(count, min(1, size), size)
    if builder.lower(count) == size:
        post_all_different(builder, variables)
        return
    distinct = Distinct(
        count=count, variables=ints(variables), order=ints(range(size)), keys=zeros(size)
    )
    builder.add(DISTINCT, distinct, on_bounds=variables, also_reads=(count,))
    low = min(map(builder.lower, variables), default=0)
    high = max(map(builder.upper, variables), default=0)
    if high - low < max(_FEW_VALUES, 4 * size) and (high - low) * size < _MOST_PAIRS:
        used = [builder.variable(0, 1) for _ in range(low, high + 1)]
        add_tally(builder, variables, range(low, high + 1), used, cap=1)
        post_sum_equal(builder, [-1] + [1] * len(used), [count, *used], 0)
