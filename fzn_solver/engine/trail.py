"""Records changes as facts with their causes, and takes them back."""

from fzn_solver.engine.domains import chunk_bit
from fzn_solver.engine.pages import add_hole, drop_hole, position_index
from fzn_solver.engine.state import (
    ALL_DECISIONS,
    BIT_BASE,
    CAUSE,
    DECISION,
    DETAIL,
    DIFFERENT,
    ENTRY_WORDS,
    FIXES,
    GROW_CELLS,
    GROW_LEVELS,
    GROW_TRAIL,
    HEAD,
    LEVEL,
    LEVEL_CELLS,
    LEVEL_HEAD,
    LEVEL_TRAIL,
    LEVEL_VALUE,
    LEVEL_WORDS,
    LINK,
    NO_BITS,
    NOWHERE,
    PREVIOUS,
    USED_CHUNKS,
    VALUE,
    Engine,
    grow,
)
from fzn_solver.native.functions import compiled, inline
from fzn_solver.native.intrinsics import element_address, write_word
from fzn_solver.native.types import Ints


@inline
def record(engine: Engine, head: int, value: int, previous: int, cause: int, detail: int) -> int:
    position = engine.trail_size
    if position == len(engine.trail):
        grow(engine, GROW_TRAIL, position + ENTRY_WORDS)
    engine.trail_size = position + ENTRY_WORDS
    entry = engine.trail[position:]
    entry[HEAD] = head
    entry[VALUE] = value
    entry[PREVIOUS] = previous
    entry[CAUSE] = cause
    entry[DETAIL] = detail
    entry[LINK] = engine.last_entry[head]
    entry[LEVEL] = engine.level
    entry[FIXES] = False
    engine.last_entry[head] = position
    return position


@inline
def record_bound(engine: Engine, x: int, value: int, cause: int, detail: int) -> None:
    position = record(engine, x, value, engine.domains[x], cause, detail)
    engine.domains[x] = value
    engine.trail[position + FIXES] = value == -engine.domains[x ^ 1]


@compiled
def record_hole(engine: Engine, x: int, value: int, cause: int, detail: int) -> None:
    """Without a bitset, the entry's PREVIOUS is the hole's page."""
    base = engine.domains[x + BIT_BASE]
    position = record(engine, x + DIFFERENT, value, 0, cause, detail)
    if base != NO_BITS:
        bit = base + value
        engine.hole_bits[bit >> 6] |= 1 << (bit & 63)
        engine.domains[x + USED_CHUNKS] |= chunk_bit(bit >> 6)
        if engine.learning:
            engine.hole_positions[bit] = position + 1
        return
    page = add_hole(engine, x, value)
    engine.trail[position + PREVIOUS] = page
    engine.page_positions[position_index(page, value)] = position + 1


@inline
def store(engine: Engine, array: Ints, index: int, value: int) -> None:
    """Sets an element of a propagator's state, which backtracking will restore."""
    if engine.level > 0:
        size = engine.cells_size
        if size == len(engine.cells):
            grow(engine, GROW_CELLS, size + 2)
        engine.cells[size] = element_address(array, index)
        engine.cells[size + 1] = array[index]
        engine.cells_size = size + 2
    array[index] = value


@compiled
def open_level(engine: Engine, head: int, value: int) -> None:
    """Starts a level for a decision, which the caller then makes. Needs a fixpoint."""
    engine.level += 1
    start = engine.level * LEVEL_WORDS
    if start + LEVEL_WORDS > len(engine.levels):
        grow(engine, GROW_LEVELS, start + LEVEL_WORDS)
    engine.levels[start + LEVEL_TRAIL] = engine.trail_size
    engine.levels[start + LEVEL_CELLS] = engine.cells_size
    engine.levels[start + LEVEL_HEAD] = head
    engine.levels[start + LEVEL_VALUE] = value


@inline
def level_start(engine: Engine, level: int) -> int:
    return engine.levels[level * LEVEL_WORDS + LEVEL_TRAIL]


@inline
def level_decision(engine: Engine, level: int) -> tuple[int, int]:
    start = level * LEVEL_WORDS
    return engine.levels[start + LEVEL_HEAD], engine.levels[start + LEVEL_VALUE]


@compiled
def undo_entries(engine: Engine, size: int) -> None:
    position = engine.trail_size
    while position > size:
        position -= ENTRY_WORDS
        entry = engine.trail[position:]
        head = entry[HEAD]
        engine.last_entry[head] = entry[LINK]
        if head & 2 == 0:
            engine.domains[head] = entry[PREVIOUS]
        elif head & 3 == DIFFERENT:
            x = head - DIFFERENT
            if engine.domains[x + BIT_BASE] == NO_BITS:
                drop_hole(engine, x, entry[PREVIOUS], entry[VALUE])
            else:
                bit = engine.domains[x + BIT_BASE] + entry[VALUE]
                engine.hole_bits[bit >> 6] &= ~(1 << (bit & 63))
    engine.trail_size = size
    engine.processed = size


@compiled
def undo_levels(engine: Engine, level: int) -> None:
    undo_entries(engine, level_start(engine, level + 1))
    size = engine.levels[(level + 1) * LEVEL_WORDS + LEVEL_CELLS]
    for index in range(engine.cells_size - 2, size - 2, -2):
        write_word(engine.cells[index], engine.cells[index + 1])
    engine.cells_size = size
    engine.level = level


@compiled
def forget_root_entries(engine: Engine) -> None:
    """Empties the trail at the root, where nothing is undone or explained."""
    for position in range(0, engine.trail_size, ENTRY_WORDS):
        entry = engine.trail[position:]
        head = entry[HEAD]
        engine.last_entry[head] = NOWHERE
        if head & 2 == 0:
            engine.root[head] = entry[VALUE]
        elif head & 3 == DIFFERENT:
            base = engine.domains[head - DIFFERENT + BIT_BASE]
            if base == NO_BITS:
                engine.page_positions[position_index(entry[PREVIOUS], entry[VALUE])] = 0
            elif engine.hole_positions[base + entry[VALUE]] != 0:
                engine.hole_positions[base + entry[VALUE]] = 0
    engine.trail_size = 0
    engine.processed = 0


@compiled
def compact_level(engine: Engine) -> None:
    """Keeps only the last step of each bound, so that creeping bounds take no more memory."""
    start = level_start(engine, engine.level)
    end = engine.trail_size
    for position in range(start, end, ENTRY_WORDS):
        entry = engine.trail[position:]
        if entry[CAUSE] != DECISION:
            entry[CAUSE] = ALL_DECISIONS
            entry[DETAIL] = entry[HEAD] & 2 == 0 and engine.last_entry[entry[HEAD]] != position
    undo_entries(engine, start)
    for position in range(start, end, ENTRY_WORDS):
        entry = engine.trail[position:]
        head = entry[HEAD]
        if head & 3 == DIFFERENT:
            record_hole(engine, head - DIFFERENT, entry[VALUE], entry[CAUSE], 0)
        elif head & 2:
            record(engine, head, entry[VALUE], 0, entry[CAUSE], 0)
        elif entry[CAUSE] == DECISION or not entry[DETAIL]:
            record_bound(engine, head, entry[VALUE], entry[CAUSE], 0)
    engine.processed = engine.trail_size


@inline
def change_at(engine: Engine, position: int) -> tuple[int, int, int]:
    """For a notice: the head, the value and, of a bound, the previous value.

    The values that a bound passes may include holes that were noticed before.
    """
    entry = engine.trail[position:]
    return entry[HEAD], entry[VALUE], entry[PREVIOUS]
