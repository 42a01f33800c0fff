"""Runs clauses and propagators to their fixpoint, cheapest first, and backtracks."""

from fzn_solver.engine.changes import enforce
from fzn_solver.engine.clauses import PERMANENT, add_clause, wake_clauses
from fzn_solver.engine.domains import chunk_bit, has_bits, holds, is_refuted, lower, upper
from fzn_solver.engine.gaps import (
    GAP_FIRST,
    GAP_LAST,
    GAP_WORDS,
    NO_GAP,
    gap_at,
    gaps_end,
    gaps_start,
)
from fzn_solver.engine.state import (
    BIT_BASE,
    COST,
    DATA,
    DATA_LENGTH,
    DECISION,
    DIFFERENT,
    ENTRY_WORDS,
    EQUAL,
    FAILURES,
    FILTER,
    FIXES,
    GIVEN,
    HEAD,
    IDLE,
    LINK,
    NEXT,
    NOTICE,
    NOWHERE,
    PREVIOUS,
    PRIORITIES,
    PRIORITY,
    PROPAGATOR_WORDS,
    QUEUED,
    RETIRED,
    STATUS,
    USED_CHUNKS,
    VALUE,
    Engine,
)
from fzn_solver.engine.trail import (
    compact_level,
    forget_root_entries,
    level_start,
    open_level,
    undo_levels,
)
from fzn_solver.native.functions import compiled, entry, inline
from fzn_solver.native.intrinsics import call_address, read_shared, shift_right
from fzn_solver.native.types import Ints

CONFLICT, FIXPOINT, HALTED = range(3)
_CREEP_LIMIT = ENTRY_WORDS << 18
_RUNS_BETWEEN_LOOKS = 64  # For a bound that keeps rising.
_FEWEST_LAPS = 4
_MOST_LAPS = 256


@inline
def schedule(engine: Engine, propagator: int) -> None:
    record = engine.propagators[propagator:]
    if record[STATUS] == IDLE:
        record[STATUS] = QUEUED
        record[NEXT] = NOWHERE
        ends = engine.queue[2 * record[PRIORITY] :]
        if ends[0] == NOWHERE:
            ends[0] = propagator
        else:
            engine.propagators[ends[1] + NEXT] = propagator
        ends[1] = propagator


@inline
def _dequeue(engine: Engine) -> int:
    for priority in range(PRIORITIES):
        propagator = engine.queue[2 * priority]
        if propagator != NOWHERE:
            engine.queue[2 * priority] = engine.propagators[propagator + NEXT]
            engine.propagators[propagator + STATUS] = IDLE
            return propagator
    return NOWHERE


@inline
def _wake_propagators(engine: Engine, head: int, position: int) -> None:
    for index in range(engine.first_subscriber[head], engine.first_subscriber[head + 1]):
        propagator = engine.subscribers[2 * index]
        tag = engine.subscribers[2 * index + 1]
        if tag >= 0:
            record = engine.propagators[propagator:]
            engine.work += 8
            if record[STATUS] == RETIRED or not call_address(
                record[NOTICE], engine, record[DATA], record[DATA_LENGTH], tag, position
            ):
                continue
        schedule(engine, propagator)


@inline
def _wake_watchers(engine: Engine, head: int, first: int, last: int) -> bool:
    return engine.first_watch_list[head] == 0 or wake_clauses(engine, head, first, last)


@inline
def _process_entry(engine: Engine, position: int) -> bool:
    head = engine.trail[position + HEAD]
    value = engine.trail[position + VALUE]
    if head & 3 == EQUAL:
        return True  # The bounds that follow it do the waking.
    _wake_propagators(engine, head, position)
    if head & 2:
        return _wake_watchers(engine, head, value, value)
    x = head & ~1
    previous = engine.trail[position + PREVIOUS]
    if engine.trail[position + FIXES]:
        _wake_propagators(engine, x + EQUAL, position)
        fixed = -value if head & 1 else value
        if not _wake_watchers(engine, x + EQUAL, fixed, fixed):
            return False
    first, last = (1 - value, -previous) if head & 1 else (previous, value - 1)
    return _wake_watchers(engine, head, previous + 1, value) and _wake_watchers(
        engine, x + DIFFERENT, first, last
    )


@compiled
def _start_of_laps(engine: Engine, since: int, laps: int) -> int:
    """Where the last changes of the newest bound begin, or NOWHERE if it has had few."""
    position = engine.trail_size - ENTRY_WORDS
    if position < since or engine.trail[position + HEAD] & 2:
        return NOWHERE
    count = 0
    while count < laps and engine.trail[position + LINK] >= since:
        position = engine.trail[position + LINK]
        count += 1
    return position + ENTRY_WORDS if count >= _FEWEST_LAPS else NOWHERE


@entry
def propagate(engine: Engine) -> int:
    start = level_start(engine, engine.level)
    allowance = _CREEP_LIMIT + ENTRY_WORDS * len(engine.domains)
    since, laps = engine.trail_size, _FEWEST_LAPS
    # The root keeps its trail only once it has run for so long that a cycle is likely.
    first_look = engine.propagations + _RUNS_BETWEEN_LOOKS
    if engine.level == 0:
        first_look += 2 * len(engine.propagators) // PROPAGATOR_WORDS
    next_look = first_look
    while True:
        while engine.processed < engine.trail_size:
            position = engine.processed
            engine.processed += ENTRY_WORDS
            engine.work += 20
            if not _process_entry(engine, position):
                return CONFLICT
        if engine.level == 0:
            if engine.propagations < first_look or engine.trail_size > allowance:
                forget_root_entries(engine)
                since = 0
        elif engine.trail_size > start + allowance + 2 * engine.longest_level:
            compact_level(engine)
            engine.longest_level = max(engine.longest_level, engine.trail_size - start)
            since = engine.trail_size
        if engine.propagations >= next_look:
            next_look = engine.propagations + _RUNS_BETWEEN_LOOKS
            is_due = engine.work >= engine.next_cycle_search
            position = _start_of_laps(engine, since, laps) if is_due else NOWHERE
            if position != NOWHERE:
                if not call_address(engine.cycle_cutter, engine, position):
                    return CONFLICT
                # Rounding can make a period of many laps, and a leap spoils those before it.
                laps = 2 * laps if laps < _MOST_LAPS else _FEWEST_LAPS
                continue
        is_halted = read_shared(engine.stop, 0) != 0
        propagator = NOWHERE if is_halted else _dequeue(engine)
        if propagator == NOWHERE:
            if engine.level == 0:
                forget_root_entries(engine)
            return HALTED if is_halted else FIXPOINT
        record = engine.propagators[propagator:]
        engine.cause = propagator
        engine.propagations += 1
        engine.work += record[COST]
        if not call_address(record[FILTER], engine, record[DATA], record[DATA_LENGTH]):
            record[FAILURES] += 1
            return CONFLICT


@entry
def decide(engine: Engine, head: int, value: int) -> bool:
    """Opens a level with a fact that is neither true nor refuted."""
    open_level(engine, head, value)
    engine.cause = DECISION
    return enforce(engine, head, value, 0)


@entry
def impose(engine: Engine, head: int, value: int) -> bool:
    """Adds a fact that needs no reason. Above the root, backtracking drops it."""
    engine.cause = GIVEN
    return enforce(engine, head, value, 0)


@entry
def backtrack(engine: Engine, level: int) -> None:
    if level < engine.level:
        while _dequeue(engine) != NOWHERE:
            pass
        undo_levels(engine, level)


@compiled
def _add_root_clause(engine: Engine, facts: Ints, is_permanent: bool) -> bool:
    size = 0
    for offset in range(0, len(facts), 2):
        if holds(engine, facts[offset], facts[offset + 1]):
            return True
        if not is_refuted(engine, facts[offset], facts[offset + 1]):
            facts[size] = facts[offset]
            facts[size + 1] = facts[offset + 1]
            size += 2
    if size > 2:
        add_clause(engine, facts[:size], PERMANENT if is_permanent else size >> 1)
        return True
    return size == 2 and impose(engine, facts[0], facts[1])


@entry
def load_clauses(engine: Engine, words: Ints, is_permanent: bool) -> bool:
    """Adds clauses at the root, each its length in words and then its facts. Spoils `words`."""
    start = 0
    while start < len(words):
        end = start + 1 + words[start]
        if not _add_root_clause(engine, words[start + 1 : end], is_permanent):
            return False
        start = end
    return True


@compiled
def _copy_gaps_to_bits(engine: Engine, x: int) -> None:
    base = engine.domains[x + BIT_BASE]
    for gap in range(gaps_start(engine, x), gaps_end(engine, x), GAP_WORDS):
        first = max(engine.gaps[gap + GAP_FIRST], lower(engine, x))
        last = min(engine.gaps[gap + GAP_LAST], upper(engine, x))
        while first <= last:
            bit = base + first
            count = min(last - first + 1, 64 - (bit & 63))
            engine.hole_bits[bit >> 6] |= shift_right(-1, 64 - count) << (bit & 63)
            engine.domains[x + USED_CHUNKS] |= chunk_bit(bit >> 6)
            first += count


@entry
def load_gaps(engine: Engine, variables: Ints) -> bool:
    """Before anything else changes these variables: makes holes of their gaps."""
    for x in variables:
        if has_bits(engine, x):
            _copy_gaps_to_bits(engine, x)
        gap = gap_at(engine, x, lower(engine, x))
        if gap != NO_GAP and not impose(engine, x, engine.gaps[gap + GAP_LAST] + 1):
            return False
        gap = gap_at(engine, x, upper(engine, x))
        if gap != NO_GAP and not impose(engine, x ^ 1, 1 - engine.gaps[gap + GAP_FIRST]):
            return False
    return True


@entry
def schedule_all(engine: Engine) -> None:
    for propagator in range(0, len(engine.propagators), PROPAGATOR_WORDS):
        schedule(engine, propagator)
