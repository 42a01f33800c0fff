"""What each kind of node computes."""

from fzn_solver.jump.state import (
    CARRY,
    CUMULATIVE,
    ELEMENT,
    EXTREME,
    FAR,
    LIMIT,
    LOOKUP,
    MEMBER,
    OVERLAP,
    PRODUCT,
    QUOTIENT,
    REMAINDER,
    TABLE,
    Graph,
)
from fzn_solver.native.functions import compiled, inline
from fzn_solver.native.intrinsics import quotient, remainder, saturating_multiply
from fzn_solver.native.sorting import sort_descending

TASK_BITS = 20  # An event is a time, then a task, then whether that task starts.


@inline
def term(graph: Graph, place: int) -> int:
    return graph.values[graph.variables[place]]


@compiled
def nearest_member(graph: Graph, ranges: int, value: int) -> int:
    """The value of the ranges at this place of the pool that is nearest. There must be one."""
    pool = graph.pool
    low, high = 0, (pool[ranges] >> 1) - 1
    while low < high:
        middle = (low + high) >> 1
        if 2 * value > pool[ranges + 2 * middle + 2] + pool[ranges + 2 * middle + 3]:
            low = middle + 1
        else:
            high = middle
    return min(max(value, pool[ranges + 2 * low + 1]), pool[ranges + 2 * low + 2])


@compiled
def arithmetic(kind: int, left: int, right: int) -> int:
    """FAR stands for a result that is undefined."""
    if kind == PRODUCT:
        return max(min(saturating_multiply(left, right), FAR), -FAR)
    if kind == QUOTIENT:
        return quotient(left, right) if right != 0 else FAR
    if kind == REMAINDER:
        return remainder(left, right) if right != 0 else FAR
    if left == 1 or left == -1:
        return left if right & 1 else 1
    if right < 0:
        return 0 if left != 0 else FAR
    power = 1
    for _ in range(min(right, 64)):
        power = saturating_multiply(power, left)
    return max(min(power, FAR), -FAR)


@compiled
def _table_distance(graph: Graph, node: int) -> int:
    first, rows = graph.first_term[node], graph.details[node]
    width = graph.first_term[node + 1] - first
    least = width
    row, end = rows + 1, rows + 1 + graph.pool[rows]
    while row < end and least > 0:
        changes = 0
        for column in range(width):
            changes += graph.pool[row + column] != term(graph, first + column)
        least = min(least, changes)
        row += width
    graph.work += row - rows
    return least


@compiled
def _overlap(graph: Graph, node: int) -> int:
    least, place = FAR, graph.first_term[node]
    while place < graph.first_term[node + 1]:
        size, other_size = term(graph, place + 1), term(graph, place + 3)
        if graph.details[node] and (size == 0 or other_size == 0):
            return 0
        gap = term(graph, place + 2) - term(graph, place)
        least = min(least, min(size - gap, other_size + gap))
        place += 4
    return max(least, 0)


@compiled
def _overload(graph: Graph, node: int) -> int:
    first, last = graph.first_term[node], graph.first_term[node + 1] - 1
    count = 0
    for task in range(quotient(last - first, 3)):
        start, duration = term(graph, first + 3 * task), term(graph, first + 3 * task + 1)
        if duration > 0 and term(graph, first + 3 * task + 2) > 0:
            graph.events[count] = (start << TASK_BITS) + 2 * task + 1
            graph.events[count + 1] = ((start + duration) << TASK_BITS) + 2 * task
            count += 2
    sort_descending(graph.events[:count])
    graph.work += 30 * count
    area, excess, later = 0, -max(term(graph, last), 0), 0
    for event in graph.events[:count]:
        time = event >> TASK_BITS
        if excess > 0:
            area += min(saturating_multiply(excess, later - time), LIMIT)
        demand = term(graph, first + 3 * ((event - (time << TASK_BITS)) >> 1) + 2)
        excess += -demand if event & 1 else demand
        later = time
    return area


@compiled
def compute(graph: Graph, node: int) -> int:
    """For every kind but LINEAR, whose sums are kept up to date term by term."""
    kind, detail = graph.kinds[node], graph.details[node]
    first, end = graph.first_term[node], graph.first_term[node + 1]
    if kind == LOOKUP:
        return graph.pool[detail + term(graph, first)]
    if kind == ELEMENT:
        return term(graph, first + detail + term(graph, first))
    if kind == CARRY:
        return term(graph, first + 1)
    if kind == EXTREME:
        largest = -FAR
        for place in range(first, end):
            largest = max(largest, graph.coefficients[place] * term(graph, place))
        graph.work += end - first
        return detail * largest
    if kind == MEMBER:
        return abs(nearest_member(graph, detail, term(graph, first)) - term(graph, first))
    if kind == TABLE:
        return _table_distance(graph, node)
    if kind == OVERLAP:
        return _overlap(graph, node)
    if kind == CUMULATIVE:
        return _overload(graph, node)
    return arithmetic(kind, term(graph, first), term(graph, first + 1))
