"""Changes values, brings up to date what depends on them, and keeps or undoes the change."""

from fzn_solver.jump.results import compute, term
from fzn_solver.jump.state import (
    CARRIES,
    DEFINES_TRUTH,
    DEFINES_VALUE,
    EQUALS_VALUE,
    IMPLIED,
    LIMIT,
    LINEAR,
    NO_KEY,
    Graph,
)
from fzn_solver.native.functions import compiled, inline
from fzn_solver.native.intrinsics import element_address, write_word
from fzn_solver.native.randomness import random_below
from fzn_solver.native.types import Ints

_USE_WORK, _NODE_WORK = 8, 25
_LAPS = 20


@compiled
def draw(graph: Graph, limit: int) -> int:
    graph.work += 4
    return random_below(graph.random_state, limit)


@inline
def store(graph: Graph, array: Ints, index: int, value: int) -> None:
    """Writes a word that `undo` restores."""
    size = graph.trail_size
    if size < len(graph.trail):
        graph.trail[size] = element_address(array, index)
        graph.trail[size + 1] = array[index]
        graph.trail_size = size + 2
    else:
        graph.is_trail_full = True
    array[index] = value


@compiled
def _wake(graph: Graph, node: int, change: int) -> None:
    if change != 0:
        store(graph, graph.results, node, graph.results[node] + change)
    if graph.next_waiting[node] == -2:
        level = graph.levels[node]
        graph.next_waiting[node] = graph.first_waiting[level]
        graph.first_waiting[level] = node
        if level > 0:
            graph.waiting += 1
            graph.lowest_level = min(graph.lowest_level, level)


@compiled
def _wake_keyed(graph: Graph, variable: int, key: int, sign: int) -> None:
    use, end = graph.first_keyed_use[variable], graph.first_use[variable + 1]
    high = end
    while use < high:
        middle = (use + high) >> 1
        if graph.use_keys[middle] < key:
            use = middle + 1
        else:
            high = middle
    while use < end and graph.use_keys[use] == key:
        _wake(graph, graph.use_nodes[use], sign * graph.use_coefficients[use])
        use += 1


@compiled
def set_value(graph: Graph, variable: int, value: int) -> None:
    """`update` must follow."""
    old = graph.values[variable]
    if value == old:
        return
    store(graph, graph.values, variable, value)
    first, keyed = graph.first_use[variable], graph.first_keyed_use[variable]
    for use in range(first, keyed):
        _wake(graph, graph.use_nodes[use], graph.use_coefficients[use] * (value - old))
    graph.work += _USE_WORK * (keyed - first + 3)
    if keyed < graph.first_use[variable + 1]:
        _wake_keyed(graph, variable, old, -1)
        _wake_keyed(graph, variable, value, 1)


@inline
def _penalty(graph: Graph, node: int, violation: int) -> float:
    return 1.0 + graph.scales[node] * violation if violation > 0 else 0.0


@compiled
def _evaluate(graph: Graph, node: int) -> int:
    """Sets the variable that the node defines, if any, and returns its violation."""
    if graph.kinds[node] != LINEAR:
        store(graph, graph.results, node, compute(graph, node))
    result, mode, target = graph.results[node], graph.modes[node], graph.targets[node]
    graph.work += _NODE_WORK
    if mode == CARRIES:
        target = graph.details[node] + term(graph, graph.first_term[node])
        store(graph, graph.definers, target, node)
        if graph.carries_left > 0:
            graph.carries_left -= 1
            set_value(graph, target, result)
        return int(result != graph.values[target])
    if mode == DEFINES_VALUE:
        set_value(graph, target, min(max(result, graph.lower[target]), graph.upper[target]))
    if mode == DEFINES_VALUE or mode == EQUALS_VALUE:
        return min(abs(result - graph.values[target]), LIMIT)
    outside = max(graph.lows[node] - result, result - graph.highs[node])
    truth = int(outside <= 0) ^ graph.is_negated[node]
    if mode == DEFINES_TRUTH:
        set_value(graph, target, truth)
    if truth == graph.values[target] or (mode == IMPLIED and truth == 1):
        return 0
    return min(outside if outside > 0 else 1 - outside, LIMIT)


@compiled
def update(graph: Graph) -> None:
    """Evaluates the waiting nodes level by level, and last those that define nothing."""
    while True:
        level = 0
        if graph.waiting > 0:
            level = graph.lowest_level
            while graph.first_waiting[level] < 0:
                level += 1
            graph.work += level - graph.lowest_level
            graph.lowest_level = level
            graph.waiting -= 1
        node = graph.first_waiting[level]
        if node < 0:
            graph.lowest_level = len(graph.first_waiting)
            return
        graph.first_waiting[level] = graph.next_waiting[node]
        graph.next_waiting[node] = -2
        old, new = graph.violations[node], _evaluate(graph, node)
        if new != old:
            store(graph, graph.violations, node, new)
            change = _penalty(graph, node, new) - _penalty(graph, node, old)
            graph.score += graph.weights[node] * change
            graph.broken += int(new > 0) - int(old > 0)
            if not graph.is_trail_full:
                graph.touched[graph.touched_count] = node
                graph.touched_count += 1


@compiled
def _settle(graph: Graph, node: int) -> None:
    violation = graph.settled[node] = graph.violations[node]
    place = graph.violated_places[node]
    if violation > 0 and place < 0:
        graph.violated[graph.violated_count] = node
        graph.violated_places[node] = graph.violated_count
        graph.violated_count += 1
    elif violation == 0 and place >= 0:
        graph.violated_count -= 1
        last = graph.violated[place] = graph.violated[graph.violated_count]
        graph.violated_places[last] = place
        graph.violated_places[node] = -1


@compiled
def _begin_move(graph: Graph) -> None:
    graph.move += 1
    graph.trail_size = graph.touched_count = graph.cursor = graph.broken = 0
    graph.score = 0.0
    graph.is_trail_full = False
    graph.vacated = NO_KEY
    graph.carries_left = _LAPS * len(graph.carriers)


@compiled
def recompute(graph: Graph) -> None:
    """Derives everything from the values of the variables that no node defines."""
    graph.carries_left = 0
    graph.is_trail_full = True  # Nothing of this needs a record.
    for node in graph.order:
        if graph.kinds[node] == LINEAR:
            total = graph.details[node]
            for place in range(graph.first_term[node], graph.first_term[node + 1]):
                value, key = term(graph, place), graph.keys[place]
                total += graph.coefficients[place] * (value if key == NO_KEY else int(value == key))
            graph.results[node] = total
        graph.violations[node] = _evaluate(graph, node)
        graph.next_waiting[node] = -2
    for level in range(len(graph.first_waiting)):
        graph.first_waiting[level] = -1
    graph.waiting = 0
    graph.work += 3 * len(graph.variables)
    graph.carries_left = len(graph.carriers) * (len(graph.carriers) + _LAPS)
    for node in graph.carriers:
        _wake(graph, node, 0)
    update(graph)
    for node in graph.order:
        _settle(graph, node)
    _begin_move(graph)


@compiled
def keep(graph: Graph) -> None:
    if graph.is_trail_full:
        recompute(graph)
    for node in graph.touched[: graph.touched_count]:
        _settle(graph, node)
    _begin_move(graph)


@compiled
def undo(graph: Graph) -> None:
    """A move that has outgrown the trail is kept instead."""
    if graph.is_trail_full:
        recompute(graph)
    size = graph.trail_size
    graph.work += size
    while size > 0:
        size -= 2
        write_word(graph.trail[size], graph.trail[size + 1])
    _begin_move(graph)


@compiled
def set_ceiling(graph: Graph, ceiling: int) -> None:
    """Makes any higher cost a violation."""
    for node in range(graph.first_goal, len(graph.kinds)):
        graph.highs[node] = ceiling
        _wake(graph, node, 0)
    update(graph)
    keep(graph)
