"""Decides which nodes define variables, so that no definition depends on itself."""

import numpy as np

from fzn_solver.jump.nodes import Mask, Nodes, starts_of
from fzn_solver.jump.state import EQUALS_TRUTH, EQUALS_VALUE, FAR, LINEAR, NO_KEY
from fzn_solver.native.functions import compiled, entry
from fzn_solver.native.types import Ints, Struct, zeros


class Choice(Struct):
    first_term: Ints
    variables: Ints
    may_be_defined: Ints  # By term: its node is an equation that could give its value.
    offers: Ints  # By node: the target that it could define, or -1.
    first_use: Ints
    use_nodes: Ints
    unknown: Ints  # By node: how many of its terms have not been taken from the queue.
    levels: Ints
    defined: Ints  # By node: a variable, or -1.
    ranks: Ints  # By variable: its place in the queue, from 1.
    queue: Ints
    queued: int
    definers: Ints  # By variable: a node, or -1.


@compiled
def _enqueue(choice: Choice, variable: int) -> None:
    choice.queue[choice.queued] = variable
    choice.queued += 1
    choice.ranks[variable] = choice.queued


@compiled
def _try_node(choice: Choice, node: int) -> None:
    variable = choice.offers[node] if choice.unknown[node] == 0 else -1
    if choice.unknown[node] == 1:
        for place in range(choice.first_term[node], choice.first_term[node + 1]):
            if choice.may_be_defined[place] and choice.ranks[choice.variables[place]] == 0:
                variable = choice.variables[place]
    if variable >= 0 and choice.ranks[variable] == 0:
        choice.defined[node], choice.definers[variable] = variable, node
        _enqueue(choice, variable)


@entry
def choose_definitions(choice: Choice, order: Ints, free: int) -> None:
    """The first `free` variables of `order` are not defined, nor the next when a cycle blocks."""
    for variable in order[:free]:
        _enqueue(choice, variable)
    for node in range(len(choice.offers)):
        _try_node(choice, node)
    freed = free
    for taken in range(len(order)):
        while taken == choice.queued:
            if choice.ranks[order[freed]] == 0:
                _enqueue(choice, order[freed])
            freed += 1
        variable = choice.queue[taken]
        depth = choice.levels[choice.definers[variable]] if choice.definers[variable] >= 0 else 0
        for use in range(choice.first_use[variable], choice.first_use[variable + 1]):
            node = choice.use_nodes[use]
            if choice.defined[node] < 0:
                choice.unknown[node] -= 1
                choice.levels[node] = max(choice.levels[node], depth + 1)
                _try_node(choice, node)


def _equation_candidates(nodes: Nodes, is_taken: Mask, is_auxiliary: Mask) -> Mask:
    """By term. An equation may define any introduced integer, or else its widest variable."""
    owners, variables = nodes.owners, nodes.variables
    is_equation = (nodes.kinds == LINEAR) & (nodes.lows == nodes.highs) & nodes.is_asserted
    spans = (nodes.upper - nodes.lower)[variables]
    is_pair = np.diff(nodes.first_term) <= 2
    may = is_equation[owners] & (nodes.keys == NO_KEY) & (np.abs(nodes.coefficients) == 1)
    may &= ~is_taken[variables] & ((spans > 1) | is_pair[owners])
    places = np.flatnonzero(may)
    places = places[np.lexsort((variables[places], spans[places], owners[places]))]
    is_widest = np.zeros(len(may), bool)
    is_widest[places[np.diff(owners[places], append=-1) != 0]] = True
    return may & (is_auxiliary[variables] | is_widest)


def define_variables(nodes: Nodes, is_auxiliary: Mask, is_free: Mask) -> Choice:
    """`is_free` marks the variables that must not be defined."""
    count, targets = len(is_free), nodes.targets
    is_free = is_free | (nodes.lower == nodes.upper)
    is_function = np.isin(nodes.modes, (EQUALS_VALUE, EQUALS_TRUTH))
    is_taken = is_free.copy()
    is_taken[targets[is_function]] = True
    # MiniZinc half reifies only where truth helps, so that Boolean may as well be true if it can.
    is_sole = np.bincount(targets, minlength=count) == 1
    is_clause = nodes.is_asserted & (nodes.highs == FAR)
    is_sole[nodes.variables[is_clause[nodes.owners] & (nodes.coefficients < 0)]] = False
    may_define = is_function | (is_auxiliary & is_sole)[targets]
    may_be_defined = _equation_candidates(nodes, is_taken, is_auxiliary)
    has_offer = np.zeros(count, bool)
    has_offer[targets[may_define]] = has_offer[nodes.variables[may_be_defined]] = True
    is_free |= ~has_offer
    choice = Choice(
        first_term=nodes.first_term,
        variables=nodes.variables,
        may_be_defined=may_be_defined.astype(np.int64),
        offers=np.where(may_define, targets, -1),
        first_use=starts_of(nodes.variables, count),
        use_nodes=nodes.owners[np.argsort(nodes.variables, kind="stable")],
        unknown=np.diff(nodes.first_term),
        levels=zeros(len(targets)) + 1,
        defined=zeros(len(targets)) - 1,
        ranks=zeros(count),
        queue=zeros(count),
        definers=zeros(count) - 1,
    )
    choose_definitions(choice, np.lexsort((is_auxiliary, ~is_free)), int(is_free.sum()))
    return choice
