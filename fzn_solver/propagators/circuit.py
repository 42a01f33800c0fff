"""The successors form one cycle; in a subcircuit, nodes outside it are their own successors.

Besides `all_different`: a path may not close while it leaves out a needed node, and every node
of the cycle must reach, and be reached from, a needed one (Francis and Stuckey 2014).
"""

from fzn_solver.engine.builder import Builder, Propagator
from fzn_solver.engine.changes import assign, remove
from fzn_solver.engine.domains import contains, is_fixed, lower
from fzn_solver.engine.history import because, past_contains, past_lower, past_upper
from fzn_solver.engine.state import DIFFERENT, MEDIUM, NOWHERE, Engine
from fzn_solver.native.functions import compiled, entry, inline
from fzn_solver.native.intrinsics import lowest_bit
from fzn_solver.native.types import Ints, Struct, ints, zeros
from fzn_solver.propagators.all_different import post_all_different
from fzn_solver.propagators.facts import different, require_modest_indices
from fzn_solver.propagators.views import because_fixed, clipped_bits

# A detail is one of these, plus four times a needed node, plus _NODES times the changed node.
_CLOSES_EARLY, _UNREACHED, _CANNOT_RETURN = range(3)
_NODES = 1 << 32
_ENTERED = -2


class Tour(Struct):
    successors: Ints
    first: int
    # The rest is scratch.
    paths: Ints  # By node: the first node of its path of fixed arcs.
    queue: Ints
    members: Ints  # A set of nodes, as bits.


@inline
def _is_needed(engine: Engine, tour: Tour, node: int) -> bool:
    return not contains(engine, tour.successors[node], tour.first + node)


@inline
def _is_member(tour: Tour, node: int) -> bool:
    return (tour.members[node >> 6] >> (node & 63)) & 1 != 0


@inline
def _add_member(tour: Tour, node: int) -> None:
    tour.members[node >> 6] |= 1 << (node & 63)


@compiled
def _start_from(tour: Tour, node: int) -> None:
    for word in range(len(tour.members)):
        tour.members[word] = 0
    _add_member(tour, node)


@inline
def _arcs(engine: Engine, tour: Tour, node: int, word: int) -> int:
    """One word of the set of a node's successors."""
    engine.work += 5
    return clipped_bits(engine, tour.successors[node], tour.first + 64 * word, 64)


@compiled
def _trace_paths(engine: Engine, tour: Tour) -> bool:
    """Fills `paths`, and `queue` with each path's last node. False if two paths merge."""
    successors, paths = tour.successors, tour.paths
    for node in range(len(paths)):
        paths[node] = node
    for x in successors:
        if is_fixed(engine, x):
            if paths[lower(engine, x) - tour.first] == _ENTERED:
                return False
            paths[lower(engine, x) - tour.first] = _ENTERED
    for start in range(len(paths)):
        if paths[start] == start:
            node = start
            while is_fixed(engine, successors[node]):
                node = lower(engine, successors[node]) - tour.first
                paths[node] = start
            tour.queue[start] = node
    return True


@compiled
def _keep_paths_open(engine: Engine, tour: Tour, root: int) -> bool:
    paths = tour.paths
    elsewhere = NOWHERE
    for node in range(len(paths)):
        if paths[node] != paths[root] and _is_needed(engine, tour, node):
            elsewhere = node
            break
    for start in range(len(paths)):
        needed = elsewhere if start == paths[root] else root
        if paths[start] == start and tour.queue[start] != start and needed != NOWHERE:
            end = tour.queue[start]
            detail = _CLOSES_EARLY + 4 * needed + _NODES * end
            if not remove(engine, tour.successors[end], tour.first + start, detail):
                return False
    return True


@compiled
def _reach_forwards(engine: Engine, tour: Tour, root: int) -> int:
    """Leaves the nodes that the root reaches in `members` and `queue`, and returns their number."""
    _start_from(tour, root)
    tour.queue[0] = root
    done, size = 0, 1
    while done < size < len(tour.queue):
        for word in range(len(tour.members)):
            new = _arcs(engine, tour, tour.queue[done], word) & ~tour.members[word]
            tour.members[word] |= new
            while new:
                tour.queue[size] = 64 * word + lowest_bit(new)
                new ^= 1 << lowest_bit(new)
                size += 1
        done += 1
    return size


@compiled
def _reach_backwards(engine: Engine, tour: Tour, root: int, size: int) -> None:
    """Leaves in `members` those of the queue that reach the root, sweeping from the furthest."""
    _start_from(tour, root)
    has_grown = True
    while has_grown:
        has_grown = False
        for place in range(size - 1, 0, -1):
            node = tour.queue[place]
            for word in range(len(tour.members)):
                if (
                    not _is_member(tour, node)
                    and _arcs(engine, tour, node, word) & tour.members[word]
                ):
                    _add_member(tour, node)
                    has_grown = True


@compiled
def _exclude_others(engine: Engine, tour: Tour, detail: int) -> bool:
    for node in range(len(tour.successors)):
        x = tour.successors[node]
        if not _is_member(tour, node) and not assign(
            engine, x, tour.first + node, detail + _NODES * node
        ):
            return False
    return True


@entry
def filter_tour(engine: Engine, tour: Tour) -> bool:
    root = 0
    while root < len(tour.successors) and not _is_needed(engine, tour, root):
        root += 1
    # Paths that merge are left for `all_different` to refuse.
    if root == len(tour.successors) or not _trace_paths(engine, tour):
        return True
    engine.work += 10 * len(tour.successors)
    trail_size = engine.trail_size
    if not _keep_paths_open(engine, tour, root):
        return False
    if engine.trail_size > trail_size:
        return True
    size = _reach_forwards(engine, tour, root)
    if not _exclude_others(engine, tour, _UNREACHED + 4 * root):
        return False
    _reach_backwards(engine, tour, root, size)
    return _exclude_others(engine, tour, _CANNOT_RETURN + 4 * root)


@compiled
def _because_closed(engine: Engine, tour: Tour, source: int) -> None:
    """Names why no arc left the set of nodes that a source could reach."""
    _start_from(tour, source)
    tour.queue[0] = source
    done, size = 0, 1
    while done < size:
        x = tour.successors[tour.queue[done]]
        for value in range(past_lower(engine, x), past_upper(engine, x) + 1):
            if not _is_member(tour, value - tour.first) and past_contains(engine, x, value):
                _add_member(tour, value - tour.first)
                tour.queue[size] = value - tour.first
                size += 1
        done += 1
    engine.work += 4 * size * len(tour.successors)
    for node in tour.queue[:size]:
        x = tour.successors[node]
        if past_lower(engine, x) == past_upper(engine, x):
            because_fixed(engine, x)
            continue
        for outside in range(len(tour.successors)):
            if not _is_member(tour, outside):
                because(engine, x + DIFFERENT, tour.first + outside)


@entry
def explain_tour(engine: Engine, tour: Tour, head: int, value: int, detail: int) -> None:
    rule, needed, changed = detail & 3, (detail % _NODES) >> 2, detail // _NODES
    because(engine, tour.successors[needed] + DIFFERENT, tour.first + needed)
    if rule != _CLOSES_EARLY:
        _because_closed(engine, tour, needed if rule == _UNREACHED else changed)
        return
    node = value - tour.first
    while node != changed:
        because_fixed(engine, tour.successors[node])
        node = lower(engine, tour.successors[node]) - tour.first


TOUR = Propagator(filter_tour, explain_tour, priority=MEDIUM)


def post_subcircuit(builder: Builder, successors: list[int], first: int) -> None:
    size = len(successors)
    require_modest_indices("a circuit", first)
    for x in successors:
        builder.restrict(x, first, first + size - 1)
    post_all_different(builder, successors)
    tour = Tour(
        successors=ints(successors),
        first=first,
        paths=zeros(size),
        queue=zeros(size),
        members=zeros((size + 63) // 64),
    )
    builder.add(TOUR, tour, on_domain=successors)


def post_circuit(builder: Builder, successors: list[int], first: int) -> None:
    post_subcircuit(builder, successors, first)
    for node, x in enumerate(successors, first):
        builder.add_clause(different(x, node))
