"""Clauses over facts, the model's and the learned alike, with two watched facts each.

A clause is watched by the opposites of its first two facts. The watchers of one head are
bucketed by value, so a change visits few that it does not concern, whatever the domain's width.
"""

from fzn_solver.engine.changes import conflict, enforce
from fzn_solver.engine.domains import holds, is_refuted, opposite_value
from fzn_solver.engine.state import (
    CAUSE,
    CLAUSE,
    DETAIL,
    ENTRY_WORDS,
    FAILURE,
    GROW_CLAUSES,
    GROW_WATCH_LISTS,
    GROW_WATCHERS,
    Engine,
    grow,
)
from fzn_solver.native.functions import compiled, inline
from fzn_solver.native.intrinsics import highest_bit, shift_right, wrapping_add
from fzn_solver.native.types import Ints

# A clause. END is its length in words, and the search for a new watch resumes at CURSOR.
# GLUE is negated once the nogood has been vivified.
END, GLUE, LAST_USE, CURSOR, FACTS = range(5)
PERMANENT = 0  # The glue of a clause that is never deleted.
_LOCKED = 1 << 62

# A watcher. The clause is stored as its complement if it has only two facts.
_TRIGGER, _BLOCKER_HEAD, _BLOCKER_VALUE, _CLAUSE, _WATCHER_WORDS = range(5)
_START, _SIZE, _CAPACITY, _LIST_WORDS = range(4)
_BUCKET_BITS = 7
_KEPT_GLUE = 3
GRACE = 30_000  # In conflicts.


@inline
def _bucket(engine: Engine, head: int, value: int) -> int:
    """The offset of a value's list from the first list of its head."""
    x = head & ~3 if head & 2 else head
    width = wrapping_add(-engine.initial[x ^ 1], -engine.initial[x])
    shift = max(0, highest_bit(width) + 1 - _BUCKET_BITS)
    return _LIST_WORDS * shift_right(wrapping_add(value, -engine.initial[x]), shift)


@inline
def _list_of(engine: Engine, head: int, value: int) -> int:
    first = engine.first_watch_list[head]
    return -first if first < 0 else first + _bucket(engine, head, value)


@compiled
def _open_lists(engine: Engine, head: int) -> None:
    """A Boolean has one value to watch, so a negated offset spares it the buckets."""
    x = head & ~3 if head & 2 else head
    highest = -engine.initial[x ^ 1]
    is_boolean = head & 2 == 0 and highest - 1 == engine.initial[x]
    size = engine.watch_lists_size
    engine.first_watch_list[head] = -size if is_boolean else size
    engine.watch_lists_size = _list_of(engine, head, highest) + _LIST_WORDS
    if engine.watch_lists_size > len(engine.watch_lists):
        grow(engine, GROW_WATCH_LISTS, engine.watch_lists_size)


@compiled
def _watch(engine: Engine, clause: int, fact: int, blocker: int) -> None:
    """Watches the fact at offset `fact` of the clause."""
    words = engine.clauses[clause:]
    head = words[fact] ^ 1
    value = opposite_value(head, words[fact + 1])
    if engine.first_watch_list[head] == 0:
        _open_lists(engine, head)
    watch_list = engine.watch_lists[_list_of(engine, head, value) :]
    size = watch_list[_SIZE]
    if size == watch_list[_CAPACITY]:
        start = engine.watchers_size
        watch_list[_CAPACITY] = max(2 * size, _WATCHER_WORDS)
        engine.watchers_size += watch_list[_CAPACITY]
        if engine.watchers_size > len(engine.watchers):
            grow(engine, GROW_WATCHERS, engine.watchers_size)
        for offset in range(size):
            engine.watchers[start + offset] = engine.watchers[watch_list[_START] + offset]
        watch_list[_START] = start
    watcher = engine.watchers[watch_list[_START] + size :]
    watcher[_TRIGGER] = value
    watcher[_BLOCKER_HEAD] = words[blocker]
    watcher[_BLOCKER_VALUE] = words[blocker + 1]
    watcher[_CLAUSE] = ~clause if words[END] == FACTS + 4 else clause
    watch_list[_SIZE] = size + _WATCHER_WORDS


@inline
def _watch_first_two(engine: Engine, clause: int) -> None:
    _watch(engine, clause, FACTS, FACTS + 2)
    _watch(engine, clause, FACTS + 2, FACTS)


@compiled
def add_clause(engine: Engine, facts: Ints, glue: int) -> int:
    """Stores two or more facts, none of them decided at the root, and watches the first two."""
    clause = engine.clauses_size
    engine.clauses_size += FACTS + len(facts)
    if engine.clauses_size > len(engine.clauses):
        grow(engine, GROW_CLAUSES, engine.clauses_size)
    words = engine.clauses[clause:]
    words[END] = FACTS + len(facts)
    words[GLUE] = glue
    words[LAST_USE] = engine.conflicts
    words[CURSOR] = FACTS + 4
    for offset in range(len(facts)):
        words[FACTS + offset] = facts[offset]
    engine.nogood_count += glue != PERMANENT
    _watch_first_two(engine, clause)
    return clause


@inline
def _swap_facts(words: Ints, first: int, second: int) -> None:
    words[first], words[second] = words[second], words[first]
    words[first + 1], words[second + 1] = words[second + 1], words[first + 1]


@inline
def _find_watch(engine: Engine, words: Ints) -> int:
    """The offset of an unwatched fact that is not refuted, or zero."""
    offset = words[CURSOR]
    for tried in range((words[END] - FACTS - 4) >> 1):
        if not is_refuted(engine, words[offset], words[offset + 1]):
            words[CURSOR] = offset
            engine.work += 3 * tried
            return offset
        offset = offset + 2 if offset + 2 < words[END] else FACTS + 4
    engine.work += words[END]
    return 0


@compiled
def wake_clauses(engine: Engine, head: int, first: int, last: int) -> bool:
    """Visits the clauses that watch `head` with a value in first..last, all of which now hold."""
    engine.cause = CLAUSE
    watch_list, last_list = _list_of(engine, head, first), _list_of(engine, head, last)
    while watch_list <= last_list:
        offset = 0
        engine.work += 2 + 2 * engine.watch_lists[watch_list + _SIZE]
        while offset < engine.watch_lists[watch_list + _SIZE]:
            watcher = engine.watchers[engine.watch_lists[watch_list + _START] + offset :]
            offset += _WATCHER_WORDS
            trigger = watcher[_TRIGGER]
            if trigger < first or trigger > last:
                continue
            if holds(engine, watcher[_BLOCKER_HEAD], watcher[_BLOCKER_VALUE]):
                continue
            clause = watcher[_CLAUSE]
            if clause < 0:
                if not enforce(engine, watcher[_BLOCKER_HEAD], watcher[_BLOCKER_VALUE], ~clause):
                    return False
                continue
            engine.work += 30
            words = engine.clauses[clause:]
            if words[FACTS] == head ^ 1 and words[FACTS + 1] == opposite_value(head, trigger):
                _swap_facts(words, FACTS, FACTS + 2)
            watcher[_BLOCKER_HEAD] = words[FACTS]
            watcher[_BLOCKER_VALUE] = words[FACTS + 1]
            if holds(engine, words[FACTS], words[FACTS + 1]):
                continue
            replacement = _find_watch(engine, words)
            if replacement != 0:
                _swap_facts(words, FACTS + 2, replacement)
                offset -= _WATCHER_WORDS
                engine.watch_lists[watch_list + _SIZE] -= _WATCHER_WORDS
                end = engine.watch_lists[watch_list + _SIZE] - offset
                for word in range(_WATCHER_WORDS):
                    watcher[word] = watcher[end + word]
                _watch(engine, clause, FACTS + 2, FACTS)
            elif is_refuted(engine, words[FACTS], words[FACTS + 1]):
                return conflict(engine, FAILURE, 0, clause)
            elif not enforce(engine, words[FACTS], words[FACTS + 1], clause):
                return False
        watch_list += _LIST_WORDS
    return True


@compiled
def _lock_causes(engine: Engine) -> None:
    for position in range(0, engine.trail_size, ENTRY_WORDS):
        if engine.trail[position + CAUSE] == CLAUSE:
            engine.clauses[engine.trail[position + DETAIL] + LAST_USE] |= _LOCKED


@inline
def _is_kept(words: Ints, used_since: int) -> bool:
    """Nogoods of low glue are the likeliest to serve again, so they get longer to do so."""
    if words[GLUE] == PERMANENT:
        return True
    grace = GRACE if abs(words[GLUE]) <= _KEPT_GLUE else 0
    return words[LAST_USE] + grace >= used_since


@inline
def condemn(engine: Engine, clause: int) -> None:
    """Has the next deletion take a nogood, unless a conflict uses it before."""
    engine.clauses[clause + GLUE] = -_KEPT_GLUE - 1
    engine.clauses[clause + LAST_USE] = 0


@compiled
def delete_nogoods(engine: Engine, used_since: int) -> None:
    """Deletes the nogoods that no conflict has used lately, unless they caused a current fact."""
    _lock_causes(engine)
    size = 0
    clause = 0
    unconditional = engine.conditional_start
    while clause < engine.clauses_size:
        words = engine.clauses[clause:]
        words[CURSOR] = size  # For now, the clause's next address.
        if _is_kept(words, used_since):
            size += words[END]
        elif clause < unconditional:
            engine.conditional_start -= words[END]
        clause += words[END]
    for position in range(0, engine.trail_size, ENTRY_WORDS):
        entry = engine.trail[position:]
        if entry[CAUSE] == CLAUSE:
            entry[DETAIL] = engine.clauses[entry[DETAIL] + CURSOR]
    for index in range(engine.watch_lists_size):
        engine.watch_lists[index] = 0
    engine.watchers_size = 0
    clause = 0
    while clause < engine.clauses_size:
        words = engine.clauses[clause:]
        clause += words[END]
        if _is_kept(words, used_since):
            target = words[CURSOR]
            words[CURSOR] = FACTS + 4
            words[LAST_USE] &= ~_LOCKED
            for offset in range(words[END]):
                engine.clauses[target + offset] = words[offset]
            _watch_first_two(engine, target)
        else:
            engine.nogood_count -= 1
    engine.work += 2 * engine.clauses_size
    engine.clauses_size = size


@compiled
def _unwatch(engine: Engine, clause: int, fact: int) -> None:
    head = engine.clauses[clause + fact] ^ 1
    value = opposite_value(head, engine.clauses[clause + fact + 1])
    watch_list = engine.watch_lists[_list_of(engine, head, value) :]
    watchers = engine.watchers[watch_list[_START] :]
    watch_list[_SIZE] -= _WATCHER_WORDS
    last = watch_list[_SIZE]
    offset = last
    while watchers[offset + _CLAUSE] != clause and watchers[offset + _CLAUSE] != ~clause:
        offset -= _WATCHER_WORDS
    for word in range(_WATCHER_WORDS):
        watchers[offset + word] = watchers[last + word]


@compiled
def drop_conditional_nogoods(engine: Engine) -> None:
    """At the root again, removes the nogoods that took the base level's facts for granted."""
    clause = engine.conditional_start
    while clause < engine.clauses_size:
        _unwatch(engine, clause, FACTS)
        _unwatch(engine, clause, FACTS + 2)
        engine.nogood_count -= engine.clauses[clause + GLUE] != PERMANENT
        clause += engine.clauses[clause + END]
    engine.clauses_size = engine.conditional_start
