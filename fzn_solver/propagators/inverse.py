"""forward[i] = j just when backward[j] = i. Each such equivalence is domain consistent."""

from fzn_solver.engine.builder import Builder, Propagator
from fzn_solver.engine.changes import assign, remove
from fzn_solver.engine.domains import contains, is_fixed, lower
from fzn_solver.engine.history import because
from fzn_solver.engine.state import Engine
from fzn_solver.engine.trail import change_at
from fzn_solver.native.functions import entry, inline
from fzn_solver.native.intrinsics import INFINITY
from fzn_solver.native.types import Ints, Struct, ints
from fzn_solver.propagators.facts import require_modest_indices
from fzn_solver.propagators.scratch import full_worklist, pop, push


class Channel(Struct):
    variables: Ints  # The forward ones, and then the backward ones.
    numbers: Ints  # By place: the value that stands for it in the other array.
    worklist: Ints
    # By place, for those in the worklist: the span that holds all of the newly lost values.
    first_lost: Ints
    last_lost: Ints


@entry
def notice_channel(engine: Engine, channel: Channel, tag: int, position: int) -> bool:
    head, value, previous = change_at(engine, position)
    first, last = (1 - value, -previous) if head & 1 else (previous, value - 1)
    if head & 2:
        first = last = value
    channel.first_lost[tag] = min(channel.first_lost[tag], first)
    channel.last_lost[tag] = max(channel.last_lost[tag], last)
    push(channel.worklist, tag)
    return True


@inline
def _partner(channel: Channel, place: int, value: int) -> int:
    """The place in the other array that a value stands for."""
    start = len(channel.variables) >> 1 if 2 * place < len(channel.variables) else 0
    return start + value - channel.numbers[start]


@entry
def filter_channel(engine: Engine, channel: Channel) -> bool:
    while channel.worklist[0] > 0:
        place = pop(channel.worklist)
        x, number = channel.variables[place], channel.numbers[place]
        first, last = channel.first_lost[place], channel.last_lost[place]
        channel.first_lost[place], channel.last_lost[place] = INFINITY, -INFINITY
        if is_fixed(engine, x):
            other = _partner(channel, place, lower(engine, x))
            if not assign(engine, channel.variables[other], number, other):
                return False
        for value in range(first, last + 1):
            other = _partner(channel, place, value)
            y = channel.variables[other]
            engine.work += 4
            if not contains(engine, x, value) and not remove(engine, y, number, other):
                return False
    return True


@entry
def explain_channel(engine: Engine, channel: Channel, head: int, value: int, detail: int) -> None:
    source = channel.variables[_partner(channel, detail, value)]
    because(engine, source + (head & 3), channel.numbers[detail])


CHANNEL = Propagator(filter_channel, explain_channel, notice_channel)


def post_inverse(
    builder: Builder,
    forward: list[int],
    backward: list[int],
    forward_first: int,
    backward_first: int,
) -> None:
    size = len(forward)
    if len(backward) != size:
        builder.add_clause()
        return
    require_modest_indices("inverse", forward_first, backward_first)
    for variables, first in (forward, backward_first), (backward, forward_first):
        for x in variables:
            builder.restrict(x, first, first + size - 1)
    first_values = ints([backward_first] * size + [forward_first] * size)
    channel = Channel(
        variables=ints(forward + backward),
        numbers=ints([first + n for first in (forward_first, backward_first) for n in range(size)]),
        worklist=full_worklist(2 * size),
        first_lost=first_values,
        last_lost=first_values + (size - 1),
    )
    builder.add(CHANNEL, channel, on_domain=forward + backward)
