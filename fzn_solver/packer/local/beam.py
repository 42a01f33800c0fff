"""Fills one bin after another under precedences, from each of many partial packings.

Only bins that no further item fits are tried (Jackson 1956), as in the station-by-station search
of Morrison, Sewell and Jacobson (2014). Items are numbered here in an order that is topological.
"""

from fzn_solver.native.functions import compiled, entry, inline
from fzn_solver.native.types import Floats, Ints, Struct
from fzn_solver.packer.contents import Contents, may_fit, open_bin, pop, push, surcharge
from fzn_solver.packer.layout import FAR


class Beam(Struct):
    contents: Contents
    items: Ints  # By task.
    first_before: Ints  # By task, into `befores`: twice an earlier task, plus one for a gap.
    befores: Ints
    weights: Ints  # By task, of the main volume.
    capacity: int
    values: Ints  # By task.
    merits: Floats
    is_maximal: bool  # Whether bins with room for another item may be skipped.
    step_limit: int  # For each state,
    quota: int  # and how many children it may have.
    is_cut_short: bool

    words: int  # Of a state: a bit for each task that is placed.
    # Each child is its parent's number, its mode and its state.
    children: Ints
    child_merits: Floats
    child_count: int
    work: int

    # Scratch.
    candidates: Ints
    heads: Ints  # By task: the weight that must share its bin; FAR if it cannot be in this one.
    path: Ints
    state: Ints


@inline
def _is_placed(state: Ints, task: int) -> bool:
    return state[task >> 6] >> (task & 63) & 1 != 0


@compiled
def _list_candidates(beam: Beam) -> int:
    count = 0
    for task in range(len(beam.items)):
        if not _is_placed(beam.state, task):
            head = 0
            for link in beam.befores[beam.first_before[task] : beam.first_before[task + 1]]:
                if not _is_placed(beam.state, link >> 1):
                    head = max(head, FAR if link & 1 else beam.heads[link >> 1])
            head += beam.weights[task]
            beam.heads[task] = head if head <= beam.capacity else FAR
            beam.candidates[count] = task
            count += head <= beam.capacity
    beam.work += 4 * len(beam.items)
    return count


@inline
def _may_join(beam: Beam, task: int) -> bool:
    contents, item = beam.contents, beam.items[task]
    if not may_fit(contents, item) or contents.copies[contents.mode * len(beam.items) + item] == 0:
        return False
    for link in beam.befores[beam.first_before[task] : beam.first_before[task + 1]]:
        if not _is_placed(beam.state, link >> 1):
            return False
    return True


@compiled
def _has_room(beam: Beam, count: int) -> bool:
    beam.work += 4 * count
    for task in beam.candidates[:count]:
        if not _is_placed(beam.state, task) and _may_join(beam, task):
            fits = push(beam.contents, beam.items[task])
            pop(beam.contents)
            if fits:
                return True
    return False


@inline
def _may_close(beam: Beam, count: int) -> bool:
    return surcharge(beam.contents) != FAR and not (beam.is_maximal and _has_room(beam, count))


@compiled
def _keep(beam: Beam, parent: int, first: int, merit: float) -> None:
    """Adds the state as a child, in place of the parent's worst once it has its quota."""
    child = beam.child_count
    if child - first == beam.quota:
        beam.is_cut_short, child = True, first
        for other in range(first, beam.child_count):
            child = other if beam.child_merits[other] < beam.child_merits[child] else child
        beam.work += beam.quota
        if merit <= beam.child_merits[child]:
            return
    beam.child_count = max(beam.child_count, child + 1)
    record = beam.children[child * (beam.words + 2) :]
    record[0], record[1], beam.child_merits[child] = parent, beam.contents.mode, merit
    for word in range(beam.words):
        record[2 + word] = beam.state[word]


@compiled
def _fill(beam: Beam, parent: int, first: int, count: int, need: int, merit: float) -> None:
    contents, state = beam.contents, beam.state
    place = depth = value = 0
    steps = beam.step_limit
    if need <= 0 and _may_close(beam, count):
        _keep(beam, parent, first, merit)
    while depth > 0 or (place < count and steps > 0):
        if place == count or steps <= 0:
            depth -= 1
            place, task = beam.path[depth] + 1, beam.candidates[beam.path[depth]]
            pop(contents)
            state[task >> 6] ^= 1 << (task & 63)
            value, merit = value - beam.values[task], merit - beam.merits[task]
            continue
        task = beam.candidates[place]
        place, steps = place + 1, steps - 1
        if _may_join(beam, task):
            steps -= 8
            if not push(contents, beam.items[task]):
                pop(contents)
                continue
            beam.path[depth] = place - 1
            depth += 1
            state[task >> 6] ^= 1 << (task & 63)
            value, merit = value + beam.values[task], merit + beam.merits[task]
            if value >= need and _may_close(beam, count):
                _keep(beam, parent, first, merit)
    beam.is_cut_short |= steps <= 0
    beam.work += 5 * (beam.step_limit - steps)


@entry
def expand(beam: Beam, states: Ints, start: int, end: int, room: int) -> None:
    """Lists the children of these states that leave a value of at most `room` unplaced."""
    beam.child_count = 0
    for parent in range(start, end):
        for word in range(beam.words):
            beam.state[word] = states[parent * beam.words + word]
        left, merit = 0, 0.0
        for task in range(len(beam.items)):
            is_placed = _is_placed(beam.state, task)
            left += 0 if is_placed else beam.values[task]
            merit += beam.merits[task] if is_placed else 0.0
        count, first = _list_candidates(beam), beam.child_count
        for mode in range(len(beam.contents.layout.classes)):
            open_bin(beam.contents, mode)
            _fill(beam, parent, first, count, left - room, merit)
