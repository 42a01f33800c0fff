"""Finds a move that would help a violated node, by passing a wish down the definitions.

A wish is a variable and the range that it should be in. An empty range asks for any other value,
and a variable of -1 means that no way was found. At each node one term is picked at random, as in
propagation-based local search (Niemetz, Preiner and Biere 2016).
"""

from fzn_solver.jump.results import arithmetic, nearest_member, term
from fzn_solver.jump.state import (
    CARRIES,
    CARRY,
    CUMULATIVE,
    DEFINES_TRUTH,
    DEFINES_VALUE,
    ELEMENT,
    EQUALS_VALUE,
    EXTREME,
    FAR,
    LINEAR,
    LOOKUP,
    MEMBER,
    NO_KEY,
    OVERLAP,
    PRODUCT,
    TABLE,
    Graph,
)
from fzn_solver.jump.updates import draw
from fzn_solver.native.functions import compiled, inline
from fzn_solver.native.intrinsics import highest_bit, quotient

Wish = tuple[int, int, int]
_PROBES = 24  # Random picks, before a scan in order.


@compiled
def is_open(graph: Graph, variable: int) -> bool:
    return graph.locks[variable] < graph.move


@compiled
def other_value(graph: Graph, variable: int) -> int:
    """Anywhere in the bounds, or a step away whose length is of any order of magnitude."""
    low, high, value = graph.lower[variable], graph.upper[variable], graph.values[variable]
    if high - low > 4 and (high - low > 1 << 20 or draw(graph, 3) == 0):
        reach = 1 << draw(graph, highest_bit(min(high - low, 4 * abs(value) + 256)))
        low, high = max(low, value - reach), min(high, value + reach)
    other = low + draw(graph, high - low)
    return other + int(other >= value)


@inline
def _probe(graph: Graph, attempt: int, last: int, count: int) -> int:
    """Successive attempts pick at random below `count`, and then go round."""
    if attempt == 0 or (attempt < _PROBES and count > 3):
        return draw(graph, count)
    graph.work += 3
    return last + 1 if last + 1 < count else 0


@compiled
def _in_sum(graph: Graph, node: int, low: int, high: int) -> Wish:
    first, result = graph.first_term[node], graph.results[node]
    count = graph.first_term[node + 1] - first
    direction = 1 if result < low else -1
    least, most = (low - result, high - result) if result < low else (result - high, result - low)
    pick = 0
    for attempt in range(count + _PROBES if count > 3 else count):
        pick = _probe(graph, attempt, pick, count)
        variable, key = graph.variables[first + pick], graph.keys[first + pick]
        value, slope = graph.values[variable], direction * graph.coefficients[first + pick]
        if key != NO_KEY:
            if (low > high or (slope < 0) == (value == key)) and is_open(graph, variable):
                return (variable, 1, 0) if value == key else (variable, key, key)
        elif is_open(graph, variable):
            if low > high:
                return variable, 1, 0
            if value != (graph.upper[variable] if slope > 0 else graph.lower[variable]):
                near = quotient(least - 1, abs(slope)) + 1
                far = max(quotient(most, abs(slope)), near)
                if slope > 0:
                    return variable, value + near, value + far
                return variable, value - far, value - near
    return -1, 0, 0


@inline
def _miss(value: int, result: int, low: int, high: int) -> int:
    """How far a new result is from the wish."""
    return int(value == result) if low > high else max(max(low - value, value - high), 0)


@compiled
def _in_array(graph: Graph, node: int, low: int, high: int) -> Wish:
    first, detail, result = graph.first_term[node], graph.details[node], graph.results[node]
    index, is_lookup = graph.variables[first], graph.kinds[node] == LOOKUP
    if not is_lookup:
        member = graph.variables[first + detail + graph.values[index]]
        if is_open(graph, member) and (not is_open(graph, index) or draw(graph, 2) == 0):
            return member, low, high
    count = graph.upper[index] - graph.lower[index] + 1
    least, choice, pick = _miss(result, result, low, high), FAR, 0
    for attempt in range(min(count, 8 * _PROBES) + min(count, _PROBES)):
        pick = _probe(graph, attempt, pick, count)
        place = detail + graph.lower[index] + pick
        value = graph.pool[place] if is_lookup else term(graph, first + place)
        miss = _miss(value, result, low, high)
        if miss < least:
            least, choice = miss, graph.lower[index] + pick
            if miss == 0:
                break
    return (index, 1, 0) if choice == FAR else (index, choice, choice)


@compiled
def _in_extreme(graph: Graph, node: int, low: int, high: int) -> Wish:
    first, sign = graph.first_term[node], graph.details[node]
    count, largest = graph.first_term[node + 1] - first, sign * graph.results[node]
    if low > high:
        low, high = (largest + 1, FAR) if draw(graph, 2) == 0 else (-FAR, largest - 1)
    elif sign < 0:
        low, high = -high, -low
    pick = 0
    for attempt in range(count + _PROBES):
        pick = _probe(graph, attempt, pick, count)
        variable, coefficient = graph.variables[first + pick], graph.coefficients[first + pick]
        is_culprit = largest < low or coefficient * graph.values[variable] > high
        if is_culprit and is_open(graph, variable):
            return (variable, low, high) if coefficient > 0 else (variable, -high, -low)
    return -1, 0, 0


@compiled
def _in_arithmetic(graph: Graph, node: int, low: int, high: int) -> Wish:
    first, kind, result = graph.first_term[node], graph.kinds[node], graph.results[node]
    least, chosen, choice = FAR, -1, 0
    for attempt in range(8):
        side = draw(graph, 2)
        variable, other = graph.variables[first + side], term(graph, first + 1 - side)
        if is_open(graph, variable):
            value = other_value(graph, variable)
            if attempt < 2 and kind == PRODUCT and other != 0 and low <= high:
                value = quotient(low if result < low else high, other)
                value = min(max(value, graph.lower[variable]), graph.upper[variable])
            left, right = (other, value) if side else (value, other)
            miss = _miss(arithmetic(kind, left, right), result, low, high)
            if miss < least and value != graph.values[variable]:
                least, chosen, choice = miss, variable, value
    return chosen, choice, choice


@compiled
def _in_table(graph: Graph, node: int) -> Wish:
    """Goes towards one of the nearest rows that the variables still open can reach."""
    first, rows = graph.first_term[node], graph.details[node]
    width = graph.first_term[node + 1] - first
    count, shift = quotient(graph.pool[rows], width), draw(graph, width)
    if draw(graph, 8) == 0:  # The nearest rows may lie outside the domains.
        return graph.variables[first + shift], 1, 0
    least, chosen, choice, ties = width, -1, 0, 0
    for row in range(count):
        changes, variable, value = 0, -1, 0
        for column in range(width):
            wanted = graph.pool[rows + 1 + row * width + column]
            if wanted != term(graph, first + column):
                changes += 1 if is_open(graph, graph.variables[first + column]) else width + 1
                if variable < 0 or column <= shift:
                    variable, value = graph.variables[first + column], wanted
        if changes <= least:
            ties = ties + 1 if changes == least else 1
            if draw(graph, ties) == 0:
                least, chosen, choice = changes, variable, value
    graph.work += 2 * count * width
    return chosen, choice, choice


@compiled
def _clear_of(graph: Graph, own: int, other: int) -> Wish:
    """Puts one span just before or after another. Each is a start and then a size, by term."""
    start, way = graph.variables[own], draw(graph, 5)
    if way == 0 and is_open(graph, graph.variables[own + 1]):
        return graph.variables[own + 1], -FAR, term(graph, other) - term(graph, own)
    if way & 1:
        return start, -FAR, term(graph, other) - term(graph, own + 1)
    return start, term(graph, other) + term(graph, other + 1), FAR


@compiled
def _in_cumulative(graph: Graph, node: int) -> Wish:
    """Parts two of the tasks at an overloaded time, or changes a demand or the capacity."""
    first, last = graph.first_term[node], graph.first_term[node + 1] - 1
    count, pick = quotient(last - first, 3), 0
    for attempt in range(count + _PROBES):
        pick = _probe(graph, attempt, pick, count)
        time, load, met, own, other = term(graph, first + 3 * pick), 0, 0, first, first
        for task in range(count):
            place = first + 3 * task
            if 0 <= time - term(graph, place) < term(graph, place + 1) and term(graph, place + 2):
                load, met = load + term(graph, place + 2), met + 1
                rank = draw(graph, met)
                own, other = (place, own) if rank == 0 else (own, place if rank == 1 else other)
        graph.work += 4 * count
        if load > term(graph, last):
            way = draw(graph, 4)
            if way == 0 and is_open(graph, graph.variables[last]):
                return graph.variables[last], load, FAR
            if way == 1 and is_open(graph, graph.variables[own + 2]):
                return graph.variables[own + 2], -FAR, term(graph, own + 2) - 1
            return _clear_of(graph, own, other)
    return -1, 0, 0


@compiled
def _for_result(graph: Graph, node: int, low: int, high: int) -> Wish:
    kind, first = graph.kinds[node], graph.first_term[node]
    if kind == LINEAR:
        return _in_sum(graph, node, low, high)
    if kind == LOOKUP or kind == ELEMENT:
        return _in_array(graph, node, low, high)
    if kind == CARRY:
        if draw(graph, 3) == 0 or not is_open(graph, graph.variables[first + 1]):
            return graph.variables[first], 1, 0
        return graph.variables[first + 1], low, high
    if kind == EXTREME:
        return _in_extreme(graph, node, low, high)
    if kind == MEMBER:
        variable = graph.variables[first]
        if low > high or not is_open(graph, variable):
            return variable, 1, 0
        value = graph.values[variable] if draw(graph, 2) == 0 else other_value(graph, variable)
        value = nearest_member(graph, graph.details[node], value)
        return variable, value, value
    if kind == TABLE:
        return _in_table(graph, node)
    if kind == OVERLAP:
        own = 2 * draw(graph, (graph.first_term[node + 1] - first) >> 1)
        return _clear_of(graph, first + own, first + (own ^ 2))
    if kind == CUMULATIVE:
        return _in_cumulative(graph, node)
    return _in_arithmetic(graph, node, low, high)


@compiled
def _for_truth(graph: Graph, node: int, truth: int) -> Wish:
    low, high = graph.lows[node], graph.highs[node]
    if truth == graph.is_negated[node]:
        if low == high:
            low, high = 1, 0
        elif low == -FAR or (high != FAR and draw(graph, 2) == 0):
            low, high = high + 1, FAR
        else:
            low, high = -FAR, low - 1
    return _for_result(graph, node, low, high)


@compiled
def wish_of(graph: Graph, node: int) -> Wish:
    """The first wish of a violated node."""
    mode, target = graph.modes[node], graph.targets[node]
    value = graph.values[target]
    if mode == CARRIES:
        return graph.variables[graph.first_term[node]], 1, 0
    if mode == DEFINES_VALUE:
        return _for_result(graph, node, graph.lower[target], graph.upper[target])
    if is_open(graph, target) and draw(graph, 2) == 0:
        value = graph.results[node] if mode == EQUALS_VALUE else 1 - value
        return target, value, value
    if mode == EQUALS_VALUE:
        return _for_result(graph, node, value, value)
    return _for_truth(graph, node, value)


@compiled
def pass_down(graph: Graph, variable: int, low: int, high: int) -> Wish:
    """Turns a wish into one for a variable that may move, within its bounds."""
    while variable >= 0 and is_open(graph, variable):
        value, node = graph.values[variable], graph.definers[variable]
        graph.work += 20
        if low <= high:
            low = min(max(low, graph.lower[variable]), graph.upper[variable])
            high = min(max(high, graph.lower[variable]), graph.upper[variable])
            if low <= value <= high:
                break
        if node < 0:
            return variable, low, high
        if graph.modes[node] == DEFINES_TRUTH:
            variable, low, high = _for_truth(graph, node, 1 - value)
        else:
            variable, low, high = _for_result(graph, node, low, high)
    return -1, 0, 0
