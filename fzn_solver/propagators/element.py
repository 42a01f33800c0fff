"""result = array[index] for an array of variables, counting from one.

The index is domain consistent. The result is bounds consistent until the index is fixed.
"""

from fzn_solver.engine.builder import Builder, Propagator
from fzn_solver.engine.changes import remove, set_lower, set_upper
from fzn_solver.engine.domains import contains, is_fixed, lower, next_value, upper
from fzn_solver.engine.history import (
    because,
    because_domain,
    follows,
    past_contains,
    past_lower,
    past_upper,
    root_lower,
)
from fzn_solver.engine.state import DIFFERENT, LEAST, MEDIUM, NO_RULE, Engine
from fzn_solver.engine.trail import store
from fzn_solver.native.functions import entry
from fzn_solver.native.intrinsics import INFINITY
from fzn_solver.native.types import Ints
from fzn_solver.propagators.comparisons import post_sum_equal
from fzn_solver.propagators.facts import is_constant
from fzn_solver.propagators.lookup import LONGEST_CHEAP_ARRAY, post_constant_element
from fzn_solver.propagators.views import (
    NO_VALUE,
    because_disjoint,
    because_fixed,
    because_matched,
    common_value,
    match_bounds,
    match_holes,
)

_INDEX_PRUNED, _RESULT_PRUNED, _MATCHED = range(3)
# An element over variables: the places that reach lowest and highest, and then its scope. That is
# the result, then the array from offset one, then the index.
_LOWEST, _HIGHEST, _SCOPE = range(3)
_RESULT = 0


@entry
def notice_element(engine: Engine, state: Ints, tag: int, position: int) -> bool:
    """Most changes to a long array concern neither the index nor the result."""
    data = state[_SCOPE:]
    index, result, x = data[len(data) - 1], data[_RESULT], data[tag]
    if tag == _RESULT:
        return True
    if is_fixed(engine, index):
        return tag == len(data) - 1 or tag == lower(engine, index)
    if tag == len(data) - 1:
        return not (contains(engine, x, state[_LOWEST]) and contains(engine, x, state[_HIGHEST]))
    return contains(engine, index, tag) and (
        (tag == state[_LOWEST] and lower(engine, x) > lower(engine, result))
        or (tag == state[_HIGHEST] and upper(engine, x) < upper(engine, result))
        or common_value(engine, result, x, 0) == NO_VALUE
    )


@entry
def filter_element(engine: Engine, state: Ints) -> bool:
    data = state[_SCOPE:]
    index, result = data[len(data) - 1], data[_RESULT]
    if is_fixed(engine, index):
        x = data[lower(engine, index)]
        return match_bounds(engine, result, x, 0, _MATCHED) and match_holes(
            engine, result, x, 0, _MATCHED
        )
    low, high = INFINITY, -INFINITY
    lowest = highest = place = lower(engine, index)
    while place <= upper(engine, index):
        x = data[place]
        if common_value(engine, result, x, 0) != NO_VALUE:
            # The last of equals lasts longest, as searches tend to start at the first.
            if lower(engine, x) <= low:
                lowest, low = place, lower(engine, x)
            if upper(engine, x) >= high:
                highest, high = place, upper(engine, x)
        elif not remove(engine, index, place, _INDEX_PRUNED):
            return False
        engine.work += 10
        place = next_value(engine, index, place)
    if lowest != state[_LOWEST]:
        store(engine, state, _LOWEST, lowest)
    if highest != state[_HIGHEST]:
        store(engine, state, _HIGHEST, highest)
    return set_lower(engine, result, low, _RESULT_PRUNED) and set_upper(
        engine, result, high, _RESULT_PRUNED
    )


@entry
def explain_element(engine: Engine, state: Ints, head: int, value: int, detail: int) -> None:
    data = state[_SCOPE:]
    index, result = data[len(data) - 1], data[_RESULT]
    if detail == _INDEX_PRUNED:
        because_disjoint(engine, result, data[value], 0)
    elif detail == _MATCHED:
        because_fixed(engine, index)
        because_matched(engine, result, data[lower(engine, index)], 0, head, value)
    else:
        low, high = past_lower(engine, index), past_upper(engine, index)
        because(engine, index, low)
        because(engine, index ^ 1, -high)
        for place in range(low, high + 1):
            x = data[place] ^ (head & 1)
            if root_lower(engine, x) >= value:
                continue
            if past_contains(engine, index, place):
                because(engine, x, value)
            else:
                because(engine, index + DIFFERENT, place)


@entry
def trace_element(engine: Engine, state: Ints, head: int, detail: int) -> int:
    data = state[_SCOPE:]
    index, result = data[len(data) - 1], data[_RESULT]
    if detail == _INDEX_PRUNED:
        return NO_RULE
    because_domain(engine, index)
    if detail == _MATCHED:
        follows(engine, head ^ result ^ data[lower(engine, index)], 1)
        return 1
    place = lower(engine, index)
    while place <= upper(engine, index):
        follows(engine, data[place] ^ (head & 1), 1)
        place = next_value(engine, index, place)
    return LEAST


ELEMENT = Propagator(filter_element, explain_element, notice_element, trace=trace_element)
LONG_ELEMENT = ELEMENT._replace(priority=MEDIUM)


def post_variable_element(builder: Builder, index: int, array: list[int], result: int) -> None:
    builder.restrict(index, 1, len(array))
    if is_constant(builder, index) and 1 <= builder.lower(index) <= len(array):
        post_sum_equal(builder, (1, -1), (result, array[builder.lower(index) - 1]), 0)
    elif all(is_constant(builder, x) for x in array):
        post_constant_element(builder, index, [builder.lower(x) for x in array], result)
    else:
        kind = ELEMENT if len(array) <= LONGEST_CHEAP_ARRAY else LONG_ELEMENT
        scope = (result, *array, index)
        builder.add(kind, (0, 0, *scope), on_domain=scope)
