"""Moves that keep every circuit whole: insertion, removal, 2-opt, Or-opt and exchanges."""

from fzn_solver.jump.state import FAR, NEIGHBOURS, Graph
from fzn_solver.jump.updates import draw, set_value, store
from fzn_solver.native.functions import compiled, inline

LONGEST_STRING = 30


@inline
def _after(graph: Graph, slot: int) -> int:
    return graph.values[graph.circuits.variables[slot]] - graph.circuits.shifts[slot]


@inline
def _is_visited(graph: Graph, slot: int) -> bool:
    return graph.circuits.before[slot] != slot


@compiled
def _link(graph: Graph, slot: int, successor: int) -> None:
    circuits = graph.circuits
    set_value(graph, circuits.variables[slot], successor + circuits.shifts[slot])
    store(graph, circuits.before, successor, slot)
    if circuits.inverses[successor] >= 0:
        set_value(graph, circuits.inverses[successor], slot + circuits.shifts[slot])


@compiled
def _remove(graph: Graph, slot: int) -> None:
    circuits = graph.circuits
    previous, following = circuits.before[slot], _after(graph, slot)
    _link(graph, previous, following)
    _link(graph, slot, slot)
    if previous == following or circuits.anchors[circuits.owners[slot]] == slot:
        store(graph, circuits.anchors, circuits.owners[slot], previous)


@compiled
def _insert_after(graph: Graph, previous: int, slot: int) -> None:
    _link(graph, slot, _after(graph, previous))
    _link(graph, previous, slot)


@compiled
def _insert(graph: Graph, slot: int) -> None:
    """Visits a skipped place where its arcs cost least. Ties fall at random."""
    circuits = graph.circuits
    circuit = circuits.owners[slot]
    start, anchor = circuits.starts[circuit], circuits.anchors[circuit]
    if anchor == slot:
        anchor = start + draw(graph, circuits.starts[circuit + 1] - start)
        store(graph, circuits.anchors, circuit, anchor)
    least, chosen, ties, previous = FAR, anchor, 0, anchor
    while True:
        following, row = _after(graph, previous), circuits.rows[previous] - start
        detour = circuits.arcs[row + slot] - circuits.arcs[row + following]
        detour += circuits.arcs[circuits.rows[slot] - start + following]
        if detour <= least:
            ties = ties + 1 if detour == least else 1
            if ties == 1 or draw(graph, ties) == 0:
                least, chosen = detour, previous
        graph.work += 8
        previous = following
        if previous == anchor:
            break
    _insert_after(graph, chosen, slot)


@compiled
def _reverse(graph: Graph, slot: int, successor: int) -> None:
    following = current = _after(graph, slot)
    while current != successor:
        if graph.circuits.is_pinned[current]:
            return
        current = _after(graph, current)
    previous, current = _after(graph, successor), following
    while previous != successor:
        upcoming = _after(graph, current)
        _link(graph, current, previous)
        previous, current = current, upcoming
    _link(graph, slot, successor)


@compiled
def _shift(graph: Graph, first: int, last: int, previous: int) -> None:
    """Moves a string of places to follow another place, unless that cuts a fixed arc."""
    before, is_pinned = graph.circuits.before, graph.circuits.is_pinned
    if not (is_pinned[before[first]] or is_pinned[last] or is_pinned[previous]):
        _link(graph, before[first], _after(graph, last))
        _link(graph, last, _after(graph, previous))
        _link(graph, previous, first)


@compiled
def _join(graph: Graph, slot: int, successor: int) -> None:
    """Makes one visited place follow another, by a reversal, a shift of a string, or a swap."""
    before, is_pinned = graph.circuits.before, graph.circuits.is_pinned
    following, left, way = _after(graph, slot), before[successor], draw(graph, 4)
    if following == successor or is_pinned[slot]:
        return
    if way == 0 and not is_pinned[successor]:
        _reverse(graph, slot, successor)
        return
    first = last = slot if way == 1 else successor
    for _ in range(draw(graph, 3) if draw(graph, 4) else draw(graph, LONGEST_STRING)):
        if way == 1:
            if before[first] != successor and not is_pinned[before[before[first]]]:
                first = before[first]
        elif _after(graph, last) != slot and not is_pinned[_after(graph, last)]:
            last = _after(graph, last)
    _shift(graph, first, last, left if way == 1 else slot)
    if way == 3 and before[successor] == slot and following != left:
        last = following
        for _ in range(draw(graph, 3) if draw(graph, 4) else LONGEST_STRING):
            upcoming = _after(graph, last)
            last = last if upcoming == left or is_pinned[upcoming] else upcoming
        _shift(graph, following, last, left)


@compiled
def _near(graph: Graph, slot: int) -> int:
    """Another place of the same circuit, most often one of the cheapest successors."""
    circuits = graph.circuits
    start = circuits.starts[circuits.owners[slot]]
    size = circuits.starts[circuits.owners[slot] + 1] - start
    if circuits.rows[slot] > 0 and draw(graph, 8):
        return start + circuits.arcs[circuits.rows[slot] + size + draw(graph, NEIGHBOURS)]
    other = start + draw(graph, size - 1)
    return other + int(other >= slot)


@compiled
def set_successor(graph: Graph, slot: int, low: int, high: int) -> None:
    """Grants a wish for a variable of a circuit."""
    circuits = graph.circuits
    if slot >= len(circuits.owners):
        slot -= len(circuits.owners)
        previous = low + draw(graph, high - low + 1) - circuits.shifts[slot]
        if low > high or previous != slot:
            _join(graph, _near(graph, slot) if low > high else previous, slot)
        return
    may_skip = circuits.may_skip[circuits.owners[slot]] != 0
    if low <= high:
        successor = low + draw(graph, high - low + 1) - circuits.shifts[slot]
    elif not _is_visited(graph, slot):
        _insert(graph, slot)
        return
    else:
        successor = slot if may_skip and draw(graph, 3) == 0 else _near(graph, slot)
    if successor == slot:
        if may_skip:
            _remove(graph, slot)
        return
    if not _is_visited(graph, slot):
        if _is_visited(graph, successor):
            _insert_after(graph, circuits.before[successor], slot)
        elif _is_visited(graph, circuits.anchors[circuits.owners[slot]]):
            _insert(graph, slot)
        else:
            store(graph, circuits.anchors, circuits.owners[slot], successor)
            _insert_after(graph, successor, slot)
    if _is_visited(graph, successor):
        _join(graph, slot, successor)
    else:
        _insert_after(graph, slot, successor)


@compiled
def _visitor(graph: Graph, slot: int) -> int:
    """The same place in a subcircuit of the same size that visits it, or -1."""
    circuits = graph.circuits
    starts, own, count = circuits.starts, circuits.owners[slot], len(circuits.may_skip)
    circuit = draw(graph, count)
    graph.work += 2 * count
    for _ in range(count):
        circuit = circuit + 1 if circuit + 1 < count else 0
        is_alike = starts[circuit + 1] - starts[circuit] == starts[own + 1] - starts[own]
        twin = slot - starts[own] + starts[circuit]
        if is_alike and circuits.may_skip[circuit] and _is_visited(graph, twin):
            return twin
    return -1


@compiled
def _lift(graph: Graph, slot: int, offset: int, count: int, length: int) -> int:
    """Removes a string of places that the circuit `offset` slots away skips, to carry them there.

    Returns how many are now lifted.
    """
    circuits, is_forward = graph.circuits, draw(graph, 2) == 0
    for _ in range(length):
        twin = slot + offset
        is_anchor = circuits.anchors[circuits.owners[twin]] == twin
        if is_anchor or _is_visited(graph, twin) or not _is_visited(graph, slot):
            break
        upcoming = _after(graph, slot) if is_forward else circuits.before[slot]
        _remove(graph, slot)
        graph.locks[circuits.variables[slot]] = graph.move
        circuits.lifted[count] = twin
        count, slot = count + 1, upcoming
    return count


@compiled
def _exchange(graph: Graph, slot: int, wanted: int, twin: int) -> None:
    """The circuit of `slot` takes `wanted` from that of `twin`, and may give places in return."""
    circuits = graph.circuits
    length = 1 if draw(graph, 2) else 2 + draw(graph, 3) if draw(graph, 4) else LONGEST_STRING
    count = _lift(graph, twin, wanted - twin, 0, length)
    if draw(graph, 3):
        for _ in range(draw(graph, 4)):
            slot = _after(graph, slot) if length & 1 else circuits.before[slot]
        length = min(max(length + draw(graph, 4) // 3 - draw(graph, 4) // 3, 1), LONGEST_STRING)
        count = _lift(graph, slot, twin - wanted, count, length)
    for lifted in circuits.lifted[:count]:
        _insert(graph, lifted)
        graph.locks[circuits.variables[lifted]] = graph.move


@compiled
def shake_circuit(graph: Graph) -> None:
    """A random move that brings two near places together."""
    circuits = graph.circuits
    slot = draw(graph, len(circuits.owners))
    if not _is_visited(graph, slot) and draw(graph, 20):
        slot = _visitor(graph, slot) if len(circuits.may_skip) > 1 else slot
        if slot < 0:
            return
    wanted = _near(graph, slot) if _is_visited(graph, slot) else slot
    if not _is_visited(graph, wanted):
        twin = _visitor(graph, wanted)
        if twin >= 0:
            _exchange(graph, slot, wanted, twin)
        else:
            _insert(graph, wanted)
    elif circuits.may_skip[circuits.owners[slot]] and draw(graph, 20) == 0:
        _remove(graph, slot)
        graph.locks[circuits.variables[slot]] = graph.move
    elif draw(graph, 2):
        _join(graph, slot, wanted)
    else:
        _join(graph, wanted, slot)
