"""Branches on the variables of recent conflicts (Moskewicz et al. 2001).

The decision is the variable's last fact in a conflict, on the side of its preferred value: the
one in the best solution (Demirovic et al. 2018), or the one that it had last.
"""

from fzn_solver.engine.domains import contains, holds, is_fixed, is_refuted, lower, upper
from fzn_solver.engine.marks import NEEDED_HEAD, NEEDED_VALUE, STATE, VISITED, mark_of
from fzn_solver.engine.state import ENTRY_WORDS, EQUAL, FIXES, HEAD, Engine
from fzn_solver.engine.trail import level_start
from fzn_solver.native.functions import compiled, inline
from fzn_solver.native.intrinsics import INFINITY
from fzn_solver.search.state import Search
from fzn_solver.search.values import bound_window, is_unbounded, midpoint

_RESCALE = 1e100
_NARROW = 64


@compiled
def _sift_up(search: Search, variable: int, place: int) -> None:
    while place > 0:
        parent = search.heap[(place - 1) >> 1]
        if search.activity[parent] >= search.activity[variable]:
            break
        search.heap[place] = parent
        search.heap_place[parent] = place
        place = (place - 1) >> 1
    search.heap[place] = variable
    search.heap_place[variable] = place


@compiled
def _pop(search: Search) -> None:
    search.heap_place[search.heap[0]] = -1
    search.heap_size -= 1
    if search.heap_size == 0:
        return
    place = 0
    while 2 * place + 1 < search.heap_size:
        child = 2 * place + 1
        child += child + 1 < search.heap_size and (
            search.activity[search.heap[child + 1]] > search.activity[search.heap[child]]
        )
        search.heap[place] = search.heap[child]
        search.heap_place[search.heap[child]] = place
        place = child
    _sift_up(search, search.heap[search.heap_size], place)


@compiled
def bump_blamed(engine: Engine, search: Search) -> None:
    """Raises the variables of the conflict just analysed, each of them once.

    An integer gathers the activity of all its facts, which would crowd out the Booleans.
    """
    for position in engine.marked[: engine.marked_size]:
        mark = mark_of(engine, position)
        variable = mark[NEEDED_HEAD] >> 2
        if mark[STATE] == VISITED or search.recent[3 * variable + 2] == engine.conflicts:
            continue
        search.recent[3 * variable] = mark[NEEDED_HEAD]
        search.recent[3 * variable + 1] = mark[NEEDED_VALUE]
        search.recent[3 * variable + 2] = engine.conflicts
        is_boolean = engine.initial[4 * variable] == -1 - engine.initial[4 * variable + 1]
        search.activity[variable] += search.increment * (
            1.0 if is_boolean else search.integer_weight
        )
        if search.heap_place[variable] >= 0:
            _sift_up(search, variable, search.heap_place[variable])
    search.increment /= search.decay
    if search.increment > _RESCALE:
        search.increment /= _RESCALE
        for variable in range(len(search.activity)):
            search.activity[variable] /= _RESCALE


@compiled
def release_variables(engine: Engine, search: Search, level: int) -> None:
    """Before backtracking to a level: saves the values about to be lost, and refills the heap."""
    for position in range(level_start(engine, level + 1), engine.trail_size, ENTRY_WORDS):
        if engine.trail[position + FIXES]:
            variable = engine.trail[position + HEAD] >> 2
            search.saved[variable] = lower(engine, 4 * variable)
            if search.heap_place[variable] < 0:
                search.heap_size += 1
                _sift_up(search, variable, search.heap_size - 1)


@inline
def _towards(engine: Engine, x: int, target: int) -> tuple[int, int]:
    """For a target at or below the lower bound. Halving keeps a wide domain from creeping."""
    is_near = target == lower(engine, x) or lower(engine, x) >= upper(engine, x) - _NARROW
    return x ^ 1, -lower(engine, x) if is_near else -midpoint(engine, x)


@compiled
def _choose_fact(engine: Engine, search: Search, x: int) -> tuple[int, int]:
    target = search.guide[x >> 2] if search.is_guided else search.saved[x >> 2]
    head = search.recent[3 * (x >> 2)]
    value = search.recent[3 * (x >> 2) + 1]
    is_open = head & ~3 == x and not holds(engine, head, value)
    is_open = is_open and not is_refuted(engine, head, value)
    if is_open and head & 2 == 0:
        is_on_side = (-target if head & 1 else target) >= value
        return (head, value) if is_on_side else (head ^ 1, 1 - value)
    if abs(target) != INFINITY and contains(engine, x, target):
        if head & 2 or lower(engine, x) < target < upper(engine, x):
            return x + EQUAL, target
    elif is_open:
        return x + EQUAL, value
    elif is_unbounded(engine, x):
        return bound_window(engine, x)
    if target >= upper(engine, x):
        return _towards(engine, x ^ 1, -target)
    return _towards(engine, x, target)


@compiled
def choose_by_activity(engine: Engine, search: Search) -> bool:
    """Fills in the decision, unless all variables are fixed."""
    while search.heap_size > 0 and is_fixed(engine, 4 * search.heap[0]):
        _pop(search)
        engine.work += 40
    if search.heap_size == 0:
        return False
    search.decision[0], search.decision[1] = _choose_fact(engine, search, 4 * search.heap[0])
    return True
