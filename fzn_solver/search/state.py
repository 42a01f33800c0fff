"""The memory of a compiled search. Arrays said to be by variable are indexed by `x >> 2`."""

from fzn_solver.native.types import Bytes, Floats, Int32s, Ints, Struct

# Why a search returns.
SOLUTION, EXHAUSTED, PAUSED, OUT_OF_CONFLICTS, HALTED, OVERFLOWED = range(6)

# What a brancher did.
NOTHING, DECIDED, CHANGED, FAILED, INTERRUPTED = range(5)

# A phase covers `order[start:end]`.
PHASE_END, VARIABLE_CHOICE, VALUE_CHOICE, PHASE_WORDS = range(4)


class Search(Struct):
    decision: Ints  # The head and the value that a brancher chose.
    random_state: Ints

    cost: int  # The handle to minimise, which the search keeps within floor..ceiling.
    floor: int
    ceiling: int
    probe: int  # A daring ceiling, tried as the first decision.
    enumerates: bool
    shown: Ints  # When enumerating: the variables that tell solutions apart.
    is_shown: Bytes  # By variable.
    solutions: int
    is_at_solution: bool
    is_in_conflict: bool

    choose_address: int  # A brancher of the caller's, asked first; zero if there is none.
    refute_address: int
    brancher_data: int
    brancher_length: int

    phases: Ints
    order: Ints
    cursor: Ints  # Restored on backtracking: the first phase, and place in `order`, left open.
    weights: Ints  # By variable: its degree, plus the failures that it took part in.
    degrees: Ints
    counts_failures: bool
    tried: Ints  # By variable, three words: its last single value, how many failed, and when.

    activity: Floats  # By variable.
    increment: float
    decay: float
    integer_weight: float  # Of a bump, beside 1 for a Boolean.
    heap: Int32s
    heap_size: int
    has_popped: bool  # Until then, backtracking need not refill the heap.
    heap_place: Int32s  # By variable; -1 outside the heap.
    recent: Ints  # By variable, three words: its last fact in a conflict, and that conflict.
    saved: Ints  # By variable: the value that it had last.
    guide: Ints  # By variable: the values to prefer, in phases too.
    is_guided: bool

    model_words: int  # Of `clauses`: those that were not learned.
    next_deletion: int  # Comes at this conflict, or when `clauses` passes `most_words`.
    most_words: int
    deleted: int

    outbox: Ints  # Nogoods for other engines, each its length in words and then its facts.
    outbox_size: int
    outbox_count: int
    common_heads: int  # Heads below this mean the same in all engines; zero if none is to be given.
    given_part: float
    bar: float

    tried_facts: int  # Of the nogoods that were vivified.
    dropped_facts: int

    nodes: int
    failures: int
    backjumps: int
    learned: int
    glue_total: int  # Of the nogoods, and the depths at which they were learned.
    depth_total: int
    peak_depth: int
