"""The chosen nodes can all be reached along chosen edges, from a root or from each other.

A node out of reach is dropped, and a node or an edge on every way to a chosen node is chosen.
The reason is a cut (de Uña, Gange, Schachte and Stuckey 2016). Dominators are found by refining
the breadth-first tree (Cooper, Harvey and Kennedy 2001). Partial.
"""

from fzn_solver.engine.builder import Builder, Propagator, literal_fact
from fzn_solver.engine.changes import make_true
from fzn_solver.engine.domains import contains, is_false, is_true
from fzn_solver.engine.history import because, because_true, past_lower
from fzn_solver.engine.state import DIFFERENT, MEDIUM, NOWHERE, Engine
from fzn_solver.errors import StowError
from fzn_solver.native.functions import compiled, entry, inline
from fzn_solver.native.types import Ints, Struct, ints, zeros
from fzn_solver.propagators.facts import (
    different,
    is_constant,
    require_modest_indices,
    require_same_length,
    unless,
)

# A detail is the node to be reached, plus _NODES times what it cannot do without: zero for
# nothing, one more than a node, or one more than the number of nodes and an arc.
_NODES = 1 << 31
_MOST_SWEEPS = 8
_ABOVE_ROOTS = 0  # The rank of an imagined node with an arc to each possible root.


class Graph(Struct):
    nodes: Ints
    root: int  # NOWHERE if any chosen node will do.
    first: int
    # Arcs are sorted by head, and `exits` lists them by tail.
    tails: Ints
    heads: Ints
    edges: Ints
    first_entry: Ints
    exits: Ints
    first_exit: Ints
    # The rest is scratch.
    queue: Ints  # By rank, which counts from one.
    ranks: Ints  # By node; zero if it was not reached.
    dominators: Ints  # By rank: the rank of the nearest.


@inline
def _forget_ranks(graph: Graph) -> None:
    for node in range(len(graph.nodes)):
        graph.ranks[node] = 0


@inline
def _visit(graph: Graph, node: int, end: int) -> int:
    graph.ranks[node] = end
    graph.queue[end] = node
    return end + 1


@compiled
def _reach(engine: Engine, graph: Graph) -> int:
    """Ranks the nodes that a root reaches, and returns the first rank left."""
    _forget_ranks(graph)
    end = 1
    for node in range(len(graph.nodes)):
        if graph.root == NOWHERE:
            is_root = end == 1 and is_true(engine, graph.nodes[node])
        else:
            is_root = contains(engine, graph.root, graph.first + node)
        if is_root:
            graph.dominators[end] = _ABOVE_ROOTS
            end = _visit(graph, node, end)
    rank = 1
    while rank < end:
        node = graph.queue[rank]
        for arc in graph.exits[graph.first_exit[node] : graph.first_exit[node + 1]]:
            if graph.ranks[graph.heads[arc]] == 0 and not is_false(engine, graph.edges[arc]):
                graph.dominators[end] = rank
                end = _visit(graph, graph.heads[arc], end)
        rank += 1
    engine.work += 3 * len(graph.edges)
    return end


@inline
def _rank_of_tail(engine: Engine, graph: Graph, arc: int) -> int:
    """Zero if the arc is of no use."""
    return 0 if is_false(engine, graph.edges[arc]) else graph.ranks[graph.tails[arc]]


@compiled
def _find_dominators(engine: Engine, graph: Graph, end: int) -> bool:
    """False if it gave up. Sweeps go both ways, so that a long ring takes few."""
    dominators = graph.dominators
    for sweep in range(_MOST_SWEEPS):
        is_settled = True
        for step in range(1, end):
            rank = end - step if sweep & 1 else step
            node, nearest = graph.queue[rank], dominators[rank]
            for arc in range(graph.first_entry[node], graph.first_entry[node + 1]):
                if nearest == _ABOVE_ROOTS or (nearest == 1 and dominators[2] == 1):
                    break  # It can go no higher: there is one root, if the second rank is not.
                other = _rank_of_tail(engine, graph, arc)
                while other != nearest and other > 0:
                    engine.work += 2
                    if other > nearest:
                        other = dominators[other]
                        nearest = nearest if other > 0 else _ABOVE_ROOTS
                    else:
                        nearest = dominators[nearest]
            is_settled = is_settled and nearest == dominators[rank]
            dominators[rank] = nearest
        engine.work += 4 * end
        if is_settled:
            return True
    return False


@compiled
def _only_entry(engine: Engine, graph: Graph, rank: int) -> int:
    """The one arc by which a node can first be reached, or NOWHERE."""
    node, only = graph.queue[rank], NOWHERE
    for arc in range(graph.first_entry[node], graph.first_entry[node + 1]):
        other = _rank_of_tail(engine, graph, arc)
        if other > 0:
            while other > rank:
                other = graph.dominators[other]
                engine.work += 2
            if other != rank:
                if only != NOWHERE:
                    return NOWHERE
                only = arc
    return only


@entry
def filter_reach(engine: Engine, graph: Graph) -> bool:
    nodes, end = graph.nodes, _reach(engine, graph)
    if end == 1:
        return True
    for node in range(len(nodes)):
        if graph.ranks[node] == 0 and not make_true(engine, nodes[node] ^ 1, node):
            return False
    if not _find_dominators(engine, graph, end):
        return True
    for rank in range(end - 1, 0, -1):
        node = graph.queue[rank]
        if graph.dominators[rank] == _ABOVE_ROOTS or not is_true(engine, nodes[node]):
            continue
        above = graph.queue[graph.dominators[rank]]
        if not make_true(engine, nodes[above], node + _NODES * (1 + above)):
            return False
        arc = _only_entry(engine, graph, rank)
        detail = node + _NODES * (1 + len(nodes) + arc)
        if arc != NOWHERE and not make_true(engine, graph.edges[arc], detail):
            return False
    return True


@inline
def _was_false(engine: Engine, literal: int) -> bool:
    return past_lower(engine, literal ^ 1) == 0


@entry
def explain_reach(engine: Engine, graph: Graph, head: int, value: int, detail: int) -> None:
    """Names what cut off the nodes that could reach the target, and that no root was one."""
    nodes, target = graph.nodes, detail % _NODES
    needed_node = detail // _NODES - 1
    needed_arc = needed_node - len(nodes)
    if needed_node != NOWHERE:
        because_true(engine, nodes[target])
    _forget_ranks(graph)
    rank, end = 1, _visit(graph, target, 1)
    while rank < end:
        node = graph.queue[rank]
        for arc in range(graph.first_entry[node], graph.first_entry[node + 1]):
            tail = graph.tails[arc]
            is_new = graph.ranks[tail] == 0 and tail != needed_node and arc != needed_arc
            if is_new and not _was_false(engine, graph.edges[arc]):
                end = _visit(graph, tail, end)
        rank += 1
    for node in graph.queue[1:end]:
        if graph.root != NOWHERE:
            because(engine, graph.root + DIFFERENT, graph.first + node)
        for arc in range(graph.first_entry[node], graph.first_entry[node + 1]):
            tail = graph.tails[arc]
            if graph.ranks[tail] == 0 and tail != needed_node and arc != needed_arc:
                closed = nodes[tail] if _was_false(engine, nodes[tail]) else graph.edges[arc]
                because_true(engine, closed ^ 1)
    engine.work += 30 * end + len(nodes)
    for node in range(len(nodes) if graph.root == NOWHERE else 0):
        if graph.ranks[node] == 0 and past_lower(engine, nodes[node]) == 1:
            because_true(engine, nodes[node])
            return


REACH = Propagator(filter_reach, explain_reach, priority=MEDIUM)


def _add_reach(
    builder: Builder, arcs: list[tuple[int, int, int]], nodes: list[int], root: int, first: int
) -> None:
    """An arc is a head, a tail and a literal."""
    heads, tails, edges = ints(sorted(arcs)).reshape(-1, 3).T.copy()
    exits = tails.argsort(kind="stable")
    numbers = ints(range(len(nodes) + 1))
    graph = Graph(
        nodes=ints(nodes),
        root=root,
        first=first,
        tails=tails,
        heads=heads,
        edges=edges,
        first_entry=heads.searchsorted(numbers),
        exits=exits,
        first_exit=tails[exits].searchsorted(numbers),
        queue=zeros(len(nodes) + 1),
        ranks=zeros(len(nodes)),
        dominators=zeros(len(nodes) + 2),
    )
    lost = dict.fromkeys(edge ^ 1 for _, _, edge in arcs)
    builder.add(REACH, graph, [*nodes, *lost], on_domain=[root] * (root != NOWHERE))


def _post_subgraph(
    builder: Builder,
    tails: list[int],
    heads: list[int],
    nodes: list[int],
    edges: list[int],
    first: int,
) -> list[tuple[int, int, int]]:
    """An edge needs both its ends. Returns the arcs, without loops."""
    require_same_length("a graph", tails, heads, edges)
    require_modest_indices("a graph", first)
    arcs = []
    for tail, head, edge in zip(tails, heads, edges, strict=True):
        for end in tail, head:
            if not 0 <= end - first < len(nodes):
                raise StowError(f"an edge ends at {end}, which is not a node of its graph")
            builder.add_clause(unless(edge), literal_fact(nodes[end - first]))
        if tail != head:
            arcs.append((head - first, tail - first, edge))
    return arcs


def _both_ways(arcs: list[tuple[int, int, int]]) -> list[tuple[int, int, int]]:
    return arcs + [(tail, head, edge) for head, tail, edge in arcs]


def post_connected(
    builder: Builder,
    tails: list[int],
    heads: list[int],
    nodes: list[int],
    edges: list[int],
    first: int,
) -> None:
    arcs = _post_subgraph(builder, tails, heads, nodes, edges, first)
    builder.add_clause(*map(literal_fact, nodes))
    _add_reach(builder, _both_ways(arcs), nodes, NOWHERE, first)


def post_reachable(
    builder: Builder,
    tails: list[int],
    heads: list[int],
    nodes: list[int],
    edges: list[int],
    first: int,
    root: int,
) -> None:
    arcs = _post_subgraph(builder, tails, heads, nodes, edges, first)
    builder.restrict(root, first, first + len(nodes) - 1)
    for number, node in enumerate(nodes, first):
        builder.add_clause(different(root, number), literal_fact(node))
    _add_reach(builder, arcs, nodes, root, first)
    if not is_constant(builder, root):  # Many possible roots reach nearly everything.
        _add_reach(builder, _both_ways(arcs), nodes, NOWHERE, first)
