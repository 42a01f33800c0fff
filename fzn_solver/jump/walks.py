"""The two walks. Both use compound moves: one change, then more to mend what it broke.

`reduce_violations` weighs violations as feasibility jump does (Luteberget and Sartor 2023), with
the compound moves of ViolationLS (Davies, Didier and Perron 2024). `anneal` goes from solution to
solution (Kirkpatrick, Gelatt and Vecchi 1983).
"""

from fzn_solver.jump.circuits import set_successor, shake_circuit
from fzn_solver.jump.results import nearest_member
from fzn_solver.jump.state import FAR, Graph
from fzn_solver.jump.updates import draw, keep, recompute, set_ceiling, set_value, undo, update
from fzn_solver.jump.wishes import other_value, pass_down, wish_of
from fzn_solver.native.functions import compiled, entry

_TRIES = 6  # To find a variable that may move for a node.
_SAMPLES = 4  # Moves compared for one violated node.
_TINY = 1e-9
_MENDS, _ROUTE_MENDS = 8, 2
_SLACK_WORTH = 0.2  # Under a maximum, what a unit counts for below the best cost; above, one more.
_COOLING = 0.02


@compiled
def _grant(graph: Graph, variable: int, low: int, high: int) -> bool:
    """Passes a wish down, and moves the variable that it reaches."""
    variable, low, high = pass_down(graph, variable, low, high)
    if variable < 0:
        return False
    old = graph.values[variable]
    if graph.circuits.slots[variable] >= 0:
        set_successor(graph, graph.circuits.slots[variable], low, high)
    else:
        value = low if old < low else high
        if low > high:
            # Taking the value that the last variable left makes a swap.
            value = graph.vacated
            is_possible = graph.lower[variable] <= value <= graph.upper[variable]
            if value == old or not is_possible or draw(graph, 4) == 0:
                value = other_value(graph, variable)
        elif low < high and draw(graph, 4) == 0:
            value = min(max(other_value(graph, variable), low), high)
        if graph.holes[variable] >= 0:
            value = nearest_member(graph, graph.holes[variable], value)
            if value == old:
                value = nearest_member(graph, graph.holes[variable], other_value(graph, variable))
        if value == old or not graph.lower[variable] <= value <= graph.upper[variable]:
            return False
        set_value(graph, variable, value)
        if graph.upper[variable] - graph.lower[variable] > 1:
            graph.vacated = old
    graph.locks[variable] = graph.move
    update(graph)
    return True


@compiled
def _help(graph: Graph, node: int) -> bool:
    for _ in range(_TRIES):
        variable, low, high = wish_of(graph, node)
        if _grant(graph, variable, low, high):
            return True
    return False


@compiled
def _mend(graph: Graph, may_pass_over: bool) -> bool:
    """One more change, for the first node that this move has made worse."""
    while graph.cursor < graph.touched_count:
        node = graph.touched[graph.cursor]
        if graph.violations[node] > graph.settled[node]:
            if _help(graph, node):
                return True
            if not may_pass_over:
                return False
        graph.cursor += 1
    return False


@compiled
def _follow_route(graph: Graph) -> bool:
    """Mends a node that says what value a variable outside the circuits needs, if there is one.

    An item that has left a route only wants another bin. The route that it joined knows which.
    """
    for node in graph.touched[graph.cursor : graph.touched_count]:
        is_channel = graph.first_term[node + 1] - graph.first_term[node] <= 3
        for _ in range(
            _TRIES if is_channel and graph.violations[node] > graph.settled[node] else 0
        ):
            variable, low, high = wish_of(graph, node)
            variable, low, high = pass_down(graph, variable, low, high)
            is_plain = variable >= 0 and graph.circuits.slots[variable] < 0
            if is_plain and low <= high and _grant(graph, variable, low, high):
                return True
    graph.work += graph.touched_count - graph.cursor
    return False


@compiled
def _cost(graph: Graph) -> int:
    cost = -FAR
    for result in graph.results[graph.first_goal :]:
        cost = max(cost, result)
    return cost


@compiled
def _record(graph: Graph) -> None:
    graph.best_cost, graph.has_news = _cost(graph), True
    for variable in range(len(graph.best)):
        graph.best[variable] = graph.values[variable]
    graph.work += len(graph.best)


@entry
def restart(graph: Graph, ceiling: int) -> None:
    """Call it after changing values from outside. A cost above the ceiling is a violation."""
    recompute(graph)
    set_ceiling(graph, ceiling)


@compiled
def _step(graph: Graph, node: int, depth: int) -> bool:
    """Makes the best of a few moves for a violated node, unless it is worse. True if it gains."""
    least, best_seed, best_length = _TINY, 0, 0
    for _ in range(_SAMPLES):
        seed, length = graph.random_state[0], 0
        has_moved = _help(graph, node)
        while has_moved:
            length += 1
            if graph.score < least - (_TINY if best_length else 0.0):
                least, best_seed, best_length = graph.score, seed, length
            has_moved = length < depth and _mend(graph, True)
        undo(graph)
        if graph.violations[node] == 0:  # The move was too long to undo.
            return True
    if best_length > 0:
        # The same random numbers give the same move again.
        seed, graph.random_state[0] = graph.random_state[0], best_seed
        _help(graph, node)
        for _ in range(best_length - 1):
            _mend(graph, True)
        keep(graph)
        graph.random_state[0] = seed
    return least < -_TINY


@entry
def reduce_violations(graph: Graph, work: int, depth: int) -> None:
    """Each solution lowers the ceiling. It stops early at one if the model has no cost."""
    limit = graph.work + work
    while graph.work < limit:
        graph.work += 50
        if graph.violated_count == 0:
            _record(graph)
            if graph.first_goal == len(graph.kinds):
                return
            set_ceiling(graph, graph.best_cost - 1)
        else:
            node = graph.violated[draw(graph, graph.violated_count)]
            if not _step(graph, node, 1 + draw(graph, depth)):
                graph.weights[node] += 1.0


@compiled
def _energy(graph: Graph) -> float:
    """The cost, but a maximum is one wide plateau, so each of its terms counts."""
    energy = 0.0
    for result in graph.results[graph.first_goal :]:
        energy += result
    if len(graph.kinds) - graph.first_goal > 1:
        energy *= _SLACK_WORTH
        for result in graph.results[graph.first_goal :]:
            energy += max(result - graph.best_cost + 1, 0)
    graph.work += 2 * (len(graph.kinds) - graph.first_goal)
    return energy


@compiled
def _shake(graph: Graph) -> bool:
    """Changes a variable, swaps two, or changes one that would lower the cost."""
    way, count = draw(graph, 4), len(graph.movable)
    if way == 0 or count == 0:
        goal = graph.first_goal + draw(graph, len(graph.kinds) - graph.first_goal)
        if graph.first_term[goal] == graph.first_term[goal + 1]:
            return False
        variable = graph.variables[graph.first_term[goal]]
        value = graph.values[variable]
        if graph.coefficients[graph.first_term[goal]] > 0:
            return _grant(graph, variable, -FAR, value - 1)
        return _grant(graph, variable, value + 1, FAR)
    place = draw(graph, count)
    variable = graph.movable[place]
    if way == 1:
        other = graph.movable[min(place + 1 + draw(graph, 1 << draw(graph, 10)), count - 1)]
        old, value = graph.values[variable], graph.values[other]
        return _grant(graph, variable, value, value) and _grant(graph, other, old, old)
    return _grant(graph, variable, 1, 0)


@entry
def anneal(graph: Graph, work: int, acceptance: float) -> None:
    """Starts from a solution, with no ceiling.

    The temperature is steered so that this share of the moves that cost more is accepted.
    """
    limit, energy = graph.work + work, _energy(graph)
    places = len(graph.circuits.owners)
    while graph.work < limit and graph.violated_count == 0:
        graph.work += 50
        allowed = energy + graph.temperature * graph.exponentials[draw(graph, 1024)]
        is_routing = draw(graph, 4 * places + len(graph.movable)) < 4 * places
        if is_routing:
            shake_circuit(graph)
            update(graph)
        else:
            _shake(graph)
        reached = _energy(graph)
        guesses = _ROUTE_MENDS if is_routing else _MENDS
        # Mending seldom makes a route cheaper.
        while graph.broken != 0 and not (is_routing and reached > allowed):
            if not (is_routing and _follow_route(graph)):
                if guesses == 0 or not _mend(graph, False):
                    break
                guesses -= 1
            reached = _energy(graph)
        is_accepted = graph.broken == 0 and reached <= allowed
        if reached > energy + _TINY and (graph.broken == 0 or (is_routing and reached > allowed)):
            graph.temperature *= 1.0 + _COOLING * (acceptance - int(is_accepted))
        if is_accepted:
            keep(graph)
            if _cost(graph) < graph.best_cost and graph.violated_count == 0:
                _record(graph)
            energy = _energy(graph)
        else:
            undo(graph)
