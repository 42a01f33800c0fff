"""Each value of a chain first occurs after the one before it does.

A forward pass finds how far along the chain each prefix can get, and a backward pass how far it
must (Gange and Stuckey 2018). Domain consistent for `seq_precede_chain`. For other chains a
value is known to be needed only once a variable is fixed to it.
"""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from fzn_solver.engine.builder import Builder, Propagator
from fzn_solver.engine.changes import assign, remove, set_upper
from fzn_solver.engine.domains import contains, lower, upper
from fzn_solver.engine.history import because, past_contains, past_lower, past_upper
from fzn_solver.engine.state import DIFFERENT, MEDIUM, Engine
from fzn_solver.engine.trail import store
from fzn_solver.native.functions import compiled, entry, inline
from fzn_solver.native.types import Ints, Struct, ints, zeros
from fzn_solver.propagators.facts import different
from fzn_solver.propagators.scratch import first_reaching
from fzn_solver.propagators.views import because_fixed

# A detail is the place of the variable, plus this times the rank concerned.
_PLACES = 1 << 31


class Chain(Struct):
    variables: Ints
    values: Ints  # By rank, from one.
    # Whether the values are consecutive, and no variable can exceed the last of them.
    is_sequence: bool
    sorted_values: Ints
    sorted_ranks: Ints
    allowed: Ints  # By place: no higher rank is left in the domain. Restored on backtracking.
    reached: Ints  # Scratch, by place: the highest rank that can occur before it.


@inline
def _least_rank(chain: Chain, low: int, high: int) -> int:
    if chain.is_sequence:
        return low - chain.values[1] + 1 if low >= chain.values[1] else 0
    if low < high:
        return 0
    index = first_reaching(chain.sorted_values, low)
    is_member = index < len(chain.sorted_values) and chain.sorted_values[index] == low
    return chain.sorted_ranks[index] if is_member else 0


@compiled
def _forbid_above(engine: Engine, chain: Chain, place: int, rank: int) -> bool:
    x = chain.variables[place]
    if chain.is_sequence:
        return set_upper(engine, x, chain.values[rank], place)
    for higher in range(rank + 1, chain.allowed[place] + 1):
        if not remove(engine, x, chain.values[higher], place + _PLACES * higher):
            return False
    if rank < chain.allowed[place]:
        store(engine, chain.allowed, place, rank)
    return True


@entry
def filter_chain(engine: Engine, chain: Chain) -> bool:
    variables, values = chain.variables, chain.values
    rank = end = 0
    while end < len(variables) and rank + 1 < len(values):
        chain.reached[end] = rank
        if not _forbid_above(engine, chain, end, rank + 1):
            return False
        rank += contains(engine, variables[end], values[rank + 1])
        end += 1
    needed = 0
    for place in range(len(variables) - 1, -1, -1):
        x = variables[place]
        needed = max(needed, _least_rank(chain, lower(engine, x), upper(engine, x)))
        if needed == 0:
            continue
        is_last_chance = place < end and chain.reached[place] < needed
        if is_last_chance and not assign(engine, x, values[needed], place + _PLACES * needed):
            return False
        needed -= contains(engine, x, values[needed])
    engine.work += 4 * len(variables)
    return True


@compiled
def _because_unreached(engine: Engine, chain: Chain, place: int, rank: int) -> None:
    """Names why a rank cannot occur before a place."""
    while rank <= place:
        place -= 1
        if past_contains(engine, chain.variables[place], chain.values[rank]):
            rank -= 1
        else:
            because(engine, chain.variables[place] + DIFFERENT, chain.values[rank])


@compiled
def _because_needed(engine: Engine, chain: Chain, place: int, rank: int) -> None:
    """Names why a rank must occur at a place or before it."""
    x = chain.variables[place]
    while _least_rank(chain, past_lower(engine, x), past_upper(engine, x)) < rank:
        place += 1
        x = chain.variables[place]
        if _least_rank(chain, past_lower(engine, x), past_upper(engine, x)) > rank or past_contains(
            engine, x, chain.values[rank]
        ):
            rank += 1
        else:
            because(engine, x + DIFFERENT, chain.values[rank])
    if chain.is_sequence:
        because(engine, x, chain.values[rank])
    else:
        because_fixed(engine, x)


@entry
def explain_chain(engine: Engine, chain: Chain, head: int, value: int, detail: int) -> None:
    place, rank = detail % _PLACES, detail // _PLACES
    engine.work += 6 * len(chain.variables)
    if head & 2 == 0:
        rank = 1 - value - chain.values[1]
    elif head & 3 == DIFFERENT:
        rank -= 1
    else:
        _because_needed(engine, chain, place, rank)
    _because_unreached(engine, chain, place, rank)


CHAIN = Propagator(filter_chain, explain_chain, priority=MEDIUM)


def _add_chain(builder: Builder, values: Sequence[int], variables: list[int]) -> None:
    by_rank = ints([0, *values])
    order = np.argsort(by_rank[1:])
    is_consecutive = list(values) == list(range(values[0], values[0] + len(values)))
    chain = Chain(
        variables=ints(variables),
        values=by_rank,
        is_sequence=is_consecutive and max(map(builder.upper, variables)) <= values[-1],
        sorted_values=by_rank[1:][order],
        sorted_ranks=ints(order + 1),
        allowed=ints([len(values)] * len(variables)),
        reached=zeros(len(variables)),
    )
    builder.add(CHAIN, chain, on_domain=variables)


def post_value_precede_chain(builder: Builder, values: list[int], variables: list[int]) -> None:
    # A value that comes twice would precede itself, so neither it nor any later one can occur.
    occurrences = Counter(values)
    end = next((rank for rank, value in enumerate(values) if occurrences[value] > 1), len(values))
    for value in values[end:]:
        for x in variables:
            builder.add_clause(different(x, value))
    if end > 1 and variables:
        _add_chain(builder, values[:end], variables)


def post_seq_precede_chain(builder: Builder, variables: list[int]) -> None:
    for place, x in enumerate(variables, 1):
        builder.restrict(x, builder.lower(x), place)
    highest = min(len(variables), max(map(builder.upper, variables), default=0))
    if highest > 1:
        _add_chain(builder, range(1, highest + 1), variables)
