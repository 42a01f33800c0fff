"""Builds the graph of a model, and loads assignments into it."""

from collections.abc import Generator

import numpy as np

from fzn_solver.jump.definitions import define_variables
from fzn_solver.jump.drafting import families_of, write_nodes
from fzn_solver.jump.nodes import Nodes, starts_of
from fzn_solver.jump.routes import close_circuits, lay_out_circuits
from fzn_solver.jump.state import (
    CARRIES,
    DEFINES_TRUTH,
    DEFINES_VALUE,
    EQUALS_VALUE,
    FAR,
    LINEAR,
    NO_KEY,
    TABLE,
    Graph,
)
from fzn_solver.jump.walks import restart
from fzn_solver.model.problem import Model
from fzn_solver.native.randomness import random_state
from fzn_solver.native.types import Floats, Ints, ints, zeros

_NODE_WORK, _TERM_WORK = 800, 150
_TRAIL = 1 << 18


def _apply_definitions(nodes: Nodes, defined: Ints) -> None:
    """An equation that defines a variable becomes the sum that equals it."""
    is_defining = defined >= 0
    is_solved = is_defining & (defined != nodes.targets)
    is_own = is_solved[nodes.owners] & (nodes.variables == defined[nodes.owners])
    signs = zeros(len(defined)) + 1
    signs[nodes.owners[is_own]] = -nodes.coefficients[is_own]
    nodes.coefficients *= signs[nodes.owners]
    nodes.details = signs * (nodes.details - is_solved * nodes.lows)
    nodes.keep_terms(~is_own)
    is_value = is_solved | (nodes.modes == EQUALS_VALUE)
    nodes.modes[is_defining] = np.where(is_value, DEFINES_VALUE, DEFINES_TRUTH)[is_defining]
    nodes.targets[is_defining] = defined[is_defining]


def _scales(nodes: Nodes) -> Floats:
    """A violation is measured by what a typical change of one term does."""
    steps = np.sqrt(np.clip(nodes.upper - nodes.lower, 1, 1 << 20))
    terms = np.abs(nodes.coefficients) * np.where(nodes.keys == NO_KEY, steps[nodes.variables], 1)
    counts = np.maximum(np.diff(nodes.first_term), 1)
    units = np.bincount(nodes.owners, terms, len(counts)) / counts
    is_function = (nodes.kinds != LINEAR) & np.isin(nodes.modes, (DEFINES_VALUE, EQUALS_VALUE))
    units = np.where(is_function, np.maximum(steps[nodes.targets], units), units)
    return 1 / np.where(nodes.kinds == TABLE, 1, np.maximum(units, 1))


def _index_uses(graph: Graph, nodes: Nodes) -> None:
    """A node that checks its target uses that too. Only sums have coefficients here."""
    checks = np.flatnonzero(graph.levels == 0)
    variables = np.concatenate([nodes.variables, nodes.targets[checks]])
    owners = np.concatenate([nodes.owners, checks])
    coefficients = nodes.coefficients * (nodes.kinds == LINEAR)[nodes.owners]
    keys = np.concatenate([nodes.keys, zeros(len(checks)) + NO_KEY])
    is_plain = keys == NO_KEY
    order = np.lexsort((np.where(is_plain, -FAR, keys), variables))
    graph.first_use = starts_of(variables, len(graph.values))
    plain_counts = np.bincount(variables[is_plain], minlength=len(graph.values))
    graph.first_keyed_use = graph.first_use[:-1] + plain_counts
    graph.use_nodes, graph.use_keys = owners[order], keys[order]
    graph.use_coefficients = np.concatenate([coefficients, zeros(len(checks))])[order]


def build_graph(model: Model, seed: int) -> Generator[int, None, tuple[Graph, Ints]]:
    """Yields its work, and may raise `Unsuited`.

    Returns the graph, and the variables of the constraints that it leaves out.
    """
    families = families_of(model)
    draft, goals = yield from write_nodes(model, families)
    work = _NODE_WORK * len(draft.nodes) + _TERM_WORK * len(draft.variables)
    count, size = len(draft.lower), len(draft.nodes)
    holes = zeros(count) - 1
    for variable, ranges in draft.ranges.items():
        holes[variable] = draft.pooled_ranges(ranges)
    nodes, pool = Nodes(draft), ints(draft.pool)
    yield work
    circuits = lay_out_circuits(draft, families, pool)
    is_auxiliary = np.arange(count) >= len(model.lower)
    is_auxiliary[ints(list(model.auxiliary))] = True
    is_steered = circuits.slots >= 0
    is_steered[ints(draft.carried)] = True
    choice = define_variables(nodes, is_auxiliary, is_steered)
    _apply_definitions(nodes, choice.defined)
    yield work
    levels = choice.levels * (choice.defined >= 0)
    carriers = np.flatnonzero(nodes.modes == CARRIES)
    levels[carriers] = choice.levels[carriers]
    is_open = nodes.lower < nodes.upper
    graph = Graph(
        values=np.clip(0, nodes.lower, nodes.upper),
        holes=holes,
        definers=choice.definers,
        locks=np.where(is_open, -1, FAR),
        levels=levels,
        results=zeros(size),
        violations=zeros(size),
        settled=zeros(size),
        scales=_scales(nodes),
        weights=np.ones(size),
        next_waiting=zeros(size) - 2,
        violated_places=zeros(size) - 1,
        pool=pool,
        circuits=circuits,
        movable=np.flatnonzero(is_open & (choice.definers < 0) & ~is_steered),
        order=np.argsort(np.where(levels, levels, FAR), kind="stable"),
        first_waiting=zeros(levels.max(initial=0) + 1) - 1,
        carriers=carriers,
        violated=zeros(size),
        events=zeros(np.diff(nodes.first_term).max(initial=0)),
        random_state=random_state(seed),
        trail=zeros(2 * _TRAIL),
        touched=zeros(_TRAIL),
        first_goal=size - goals,
        best=zeros(len(model.lower)),
        best_cost=FAR,
        temperature=1.0,
        exponentials=-np.log((np.arange(1024) + 0.5) / 1024),
    )
    for name in _SHARED:
        setattr(graph, name, getattr(nodes, name))
    _index_uses(graph, nodes)
    yield work
    return graph, ints(sorted(draft.unread))


_SHARED = (
    *("lower", "upper", "kinds", "modes", "targets", "lows", "highs", "is_negated", "details"),
    *("first_term", "variables", "coefficients", "keys"),
)


def load(graph: Graph, variables: Ints, values: Ints, ceiling: int = FAR) -> None:
    """Gives variables these values, as far as their bounds, definitions and circuits allow."""
    graph.values[variables] = np.clip(values, graph.lower[variables], graph.upper[variables])
    close_circuits(graph)
    restart(graph, min(max(ceiling, -FAR), FAR))
