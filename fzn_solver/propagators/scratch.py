"""Working structures of the global constraints. Backtracking need not restore any of them."""

from fzn_solver.engine.state import Engine
from fzn_solver.native.functions import compiled, inline
from fzn_solver.native.types import Ints, ints

# A worklist is its size, and then an (entry of the stack, whether this item is in it) pair
# for each item. An item left over from an abandoned branch is merely looked at again.


def full_worklist(count: int) -> Ints:
    worklist = ints([count] + [1] * (2 * count))
    worklist[1::2] = range(count)
    return worklist


@inline
def push(worklist: Ints, item: int) -> None:
    if not worklist[2 * item + 2]:
        worklist[2 * item + 2] = True
        worklist[2 * worklist[0] + 1] = item
        worklist[0] += 1


@inline
def pop(worklist: Ints) -> int:
    worklist[0] -= 1
    item = worklist[2 * worklist[0] + 1]
    worklist[2 * item + 2] = False
    return item


@compiled
def first_reaching(values: Ints, wanted: int) -> int:
    """The index of the first of the sorted values that is at least `wanted`, or their number."""
    low, high = 0, len(values)
    while low < high:
        middle = (low + high) >> 1
        if values[middle] < wanted:
            low = middle + 1
        else:
            high = middle
    return low


@inline
def _insertion_pass(order: Ints, keys: Ints, gap: int) -> int:
    """Sorts the items `gap` apart, and returns how many moves that took. It gives up on many."""
    moves = 0
    for end in range(gap, len(order)):
        item = order[end]
        place = end
        while place >= gap and keys[order[place - gap]] > keys[item]:
            order[place] = order[place - gap]
            place -= gap
            moves += 1
        order[place] = item
        if moves > 16 * len(order):
            break
    return moves


@compiled
def sort_by(order: Ints, keys: Ints) -> None:
    """Sorts indices by their keys: Shell's method, but only if they were far from sorted."""
    gap = 1
    while gap > 0:
        if _insertion_pass(order, keys, gap) > 16 * len(order):
            gap = 3 * gap + 1
        else:
            gap //= 3


# An optional filter that keeps finding nothing runs less and less often, down to once in
# _LONGEST_REST + 1 times. Its record is two words.
_IDLE_RUNS, _RESTS_LEFT = range(2)
_LONGEST_REST = 63


@inline
def is_resting(engine: Engine, record: Ints) -> bool:
    record[_RESTS_LEFT] -= 1
    return record[_RESTS_LEFT] >= 0 and engine.level > 0


@inline
def note_outcome(record: Ints, has_pruned: bool) -> None:
    idle = record[_IDLE_RUNS] >> 1 if has_pruned else record[_IDLE_RUNS] + 1
    record[_IDLE_RUNS] = min(idle, 8 * _LONGEST_REST)
    record[_RESTS_LEFT] = record[_IDLE_RUNS] >> 3


@inline
def rest_longer(record: Ints, runs: int) -> None:
    record[_RESTS_LEFT] += runs
