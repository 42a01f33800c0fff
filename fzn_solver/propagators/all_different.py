"""All the variables differ.

A fixed value leaves the other domains. Hall intervals make the bounds consistent (López-Ortiz,
Quimper, Tromp and van Beek 2003), explained as by Downing, Feydy and Stuckey (2012); that filter
rests while it finds nothing. With as many values as variables, each value must be taken.
"""

from collections.abc import Sequence

from fzn_solver.engine.builder import Builder, Propagator
from fzn_solver.engine.changes import fail, remove, set_lower
from fzn_solver.engine.domains import is_fixed, lower, upper
from fzn_solver.engine.history import because, past_lower, past_upper
from fzn_solver.engine.state import EQUAL, FAILURE, MEDIUM, Engine
from fzn_solver.native.functions import compiled, entry, inline
from fzn_solver.native.intrinsics import read_shared
from fzn_solver.native.types import Ints, Struct, ints, zeros
from fzn_solver.propagators.cardinality import add_tally
from fzn_solver.propagators.facts import is_modest
from fzn_solver.propagators.scratch import (
    full_worklist,
    is_resting,
    note_outcome,
    pop,
    push,
    sort_by,
)
from fzn_solver.propagators.views import because_fixed

_LONGEST_CLAUSE = 300


# The data are the variables and then their worklist.
@entry
def notice_fixed(engine: Engine, data: Ints, tag: int, position: int) -> bool:
    push(data[len(data) // 3 :], tag)
    return True


@entry
def filter_values(engine: Engine, data: Ints) -> bool:
    variables, worklist = data[: len(data) // 3], data[len(data) // 3 :]
    while worklist[0] > 0 and not read_shared(engine.stop, 0):
        x = variables[pop(worklist)]
        if is_fixed(engine, x):
            value = lower(engine, x)
            engine.work += len(data)
            for y in variables:
                if y != x and not remove(engine, y, value, x):
                    return False
    return True


@entry
def explain_values(engine: Engine, data: Ints, head: int, value: int, detail: int) -> None:
    because_fixed(engine, detail)


class Hall(Struct):
    """All but the variables is scratch. Variable i has the ends 2i and 2i + 1, the second open."""

    variables: Ints
    record: Ints
    keys: Ints  # By end.
    order: Ints  # Of the ends.
    ranks: Ints  # By end: its place in `points`.
    points: Ints  # The distinct ends, between two sentinels.
    links: Ints  # Towards the next gap between points that has room.
    rooms: Ints
    halls: Ints  # Towards the end of the Hall interval that holds a point.


@inline
def _path_end(links: Ints, start: int) -> int:
    while links[start] > start:
        start = links[start]
    return start


@inline
def _compress(links: Ints, start: int, end: int, target: int) -> None:
    while start != end:
        following = links[start]
        links[start] = target
        start = following


@compiled
def _rank_ends(engine: Engine, hall: Hall) -> int:
    """Returns the place of the last sentinel."""
    keys, points = hall.keys, hall.points
    for index in range(len(hall.variables)):
        keys[2 * index] = lower(engine, hall.variables[index])
        keys[2 * index + 1] = upper(engine, hall.variables[index]) + 1
    sort_by(hall.order, keys)
    last = 0
    points[0] = keys[hall.order[0]] - 2
    for end in hall.order:
        last += keys[end] != points[last]
        points[last] = keys[end]
        hall.ranks[end] = last
    points[last + 1] = points[last] + 2
    return last + 1


@compiled
def _mirror(hall: Hall, last: int) -> None:
    """Turns the ranking into that of the negated variables."""
    for place in range(last // 2 + 1):
        near, far = hall.points[place], hall.points[last - place]
        hall.points[place], hall.points[last - place] = 1 - far, 1 - near
    for end in range(len(hall.ranks)):
        hall.ranks[end] = last - hall.ranks[end]


@compiled
def _raise_lower_bounds(engine: Engine, hall: Hall, last: int, sign: int) -> bool:
    """A detail is the sign, plus twice the last value of the Hall interval."""
    points, links, rooms, halls = hall.points, hall.links, hall.rooms, hall.halls
    for place in range(1, last + 1):
        links[place] = halls[place] = place - 1
        rooms[place] = points[place] - points[place - 1]
    for step in range(len(hall.order)):
        end = hall.order[len(hall.order) - 1 - step if sign else step]
        if end & 1 == sign:
            continue
        low, high = hall.ranks[end ^ 1], hall.ranks[end]
        gap = _path_end(links, low + 1)
        before = links[gap]
        rooms[gap] -= 1
        if rooms[gap] == 0:
            links[gap] = gap + 1
            gap = _path_end(links, gap + 1)
            links[gap] = before
        _compress(links, low + 1, gap, gap)
        if rooms[gap] < points[gap] - points[high]:
            return fail(engine, 2 * (points[high] - 1) + sign)
        if halls[low] > low:
            beyond = _path_end(halls, halls[low])
            _compress(halls, low, beyond, beyond)
            x = hall.variables[end >> 1] ^ sign
            if not set_lower(engine, x, points[beyond], 2 * (points[beyond] - 1) + sign):
                return False
        if rooms[gap] == points[gap] - points[high]:
            _compress(halls, halls[high], before - 1, high)
            halls[high] = before - 1
    return True


@entry
def filter_hall(engine: Engine, hall: Hall) -> bool:
    if is_resting(engine, hall.record):
        return True
    engine.work += 50 * len(hall.variables)
    trail_size = engine.trail_size
    last = _rank_ends(engine, hall)
    is_consistent = _raise_lower_bounds(engine, hall, last, 0)
    _mirror(hall, last)
    is_consistent = is_consistent and _raise_lower_bounds(engine, hall, last, 1)
    note_outcome(hall.record, not is_consistent or engine.trail_size > trail_size)
    return is_consistent


@entry
def explain_hall(engine: Engine, hall: Hall, head: int, value: int, detail: int) -> None:
    """Names the narrowest interval, of those with the given end, that is full or overfull."""
    sign, high = detail & 1, detail >> 1
    size, by_width = len(hall.variables), hall.rooms
    engine.work += 15 * size
    for width in range(size + 1):
        by_width[width] = 0
    for x in hall.variables:
        if x ^ sign != head and past_upper(engine, x ^ sign) <= high:
            by_width[min(size, high - past_lower(engine, x ^ sign))] += 1
    excess = 1 if head == FAILURE else 0
    highest_start = high if head == FAILURE else past_lower(engine, head)
    low, inside = high, by_width[0]
    while low > highest_start or inside < high - low + 1 + excess:
        low -= 1
        inside += by_width[high - low]
    if head != FAILURE:
        because(engine, head, low)
    missing = high - low + 1 + excess
    for x in hall.variables:
        y = x ^ sign
        if missing and y != head and past_lower(engine, y) >= low and past_upper(engine, y) <= high:
            because(engine, y, low)
            because(engine, y ^ 1, -high)
            missing -= 1


VALUES = Propagator(filter_values, explain_values, notice_fixed)
HALL = Propagator(filter_hall, explain_hall, priority=MEDIUM)


def add_hall_intervals(builder: Builder, variables: Sequence[int]) -> None:
    """Takes distinct variables with modest bounds."""
    ends = 2 * len(variables)
    scratch = ("keys", "ranks"), ("points", "links", "rooms", "halls")
    hall = Hall(
        variables=ints(variables),
        record=zeros(2),
        order=ints(range(ends)),
        **{name: zeros(ends) for name in scratch[0]},
        **{name: zeros(ends + 2) for name in scratch[1]},
    )
    builder.add(HALL, hall, on_bounds=variables)


def _post_each_value_taken(builder: Builder, variables: Sequence[int], values: range) -> None:
    if len(values) > _LONGEST_CLAUSE:
        add_tally(builder, variables, values, [builder.true] * len(values), cap=1)
        return
    heads = [x + EQUAL for x in variables]
    for value in values:
        builder.add_clause(*[(head, value) for head in heads])


def post_all_different(builder: Builder, variables: Sequence[int]) -> None:
    if len(set(variables)) < len(variables):
        builder.add_clause()
    elif len(variables) > 1:
        data = [*variables, *full_worklist(len(variables)).tolist()]
        builder.add(VALUES, data, on_fixed=variables)
        modest = [x for x in variables if is_modest(builder, x)]
        if len(modest) > 2:
            add_hall_intervals(builder, modest)
        low, high = min(map(builder.lower, variables)), max(map(builder.upper, variables))
        if high - low + 1 == len(variables):
            _post_each_value_taken(builder, variables, range(low, high + 1))
