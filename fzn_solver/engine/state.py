"""The engine's memory, and how variables and facts are numbered.

Variable number `n` has the handle `x = 4 * n`, and `x ^ 1` is the handle of `-x`. Bounds work
on either; holes and values need the plain one. A fact is a head and a value:

    (x, v)  x >= v      (x ^ 1, v)  -x >= v      (x + EQUAL, v)      (x + DIFFERENT, v)

`head ^ 1` is the head of the opposite fact. A Boolean literal is a handle too: `b` when the
variable is true and `b ^ 1` when it is false.
"""

from fzn_solver.native.functions import inline
from fzn_solver.native.intrinsics import INFINITY, call_address
from fzn_solver.native.types import Int32s, Ints, Struct

EQUAL = 2
DIFFERENT = 3
FAILURE = -1  # The head that an explanation is asked for after `fail`.
NOWHERE = -1  # The trail position of a fact that holds at the root.

# `domains[x]` is the lower bound of x and `domains[x + 1]` that of -x. Then come:
BIT_BASE = 2  # Added to a value, the index of its bit in `hole_bits`; or NO_BITS.
NEWEST_PAGE = 3  # Without bits: a page; zero if there are only gaps; NOWHERE if neither.
USED_CHUNKS = 3  # With bits: bit k is set once a word 16k to 16k + 15, modulo 1024, had a hole.
NO_BITS = INFINITY

# A trail entry. LINK is the previous entry with the same head.
HEAD, VALUE, PREVIOUS, CAUSE, DETAIL, LINK, LEVEL, FIXES, ENTRY_WORDS = range(9)

# A cause is the offset of a propagator's record, or one of these.
DECISION = -1
CLAUSE = -2  # The detail is the clause.
HOLES = -3  # A bound went on past holes.
ASSIGNMENT = -4  # A bound follows from x = v; the detail is v.
GIVEN = -5  # Holds at every level, as the objective's bound does.
ALL_DECISIONS = -6
CYCLE = -7  # Only of a conflict, whose facts are in `cycle`.
PAST_HOLES = -INFINITY  # Without learning, the detail that stands in for the cause HOLES.

# What a propagator's `trace` returns in place of a weight.
NO_RULE = 0
LEAST = -1

# A level. STAMP is the last conflict that counted it towards a nogood's glue. While a nogood is
# minimised, EARLIEST is one more than the position of its first entry there; otherwise zero.
LEVEL_TRAIL, LEVEL_CELLS, LEVEL_HEAD, LEVEL_VALUE, LEVEL_STAMP, LEVEL_EARLIEST = range(6)
LEVEL_WORDS = 6

# A propagator's record. COST counts towards `work` at each run.
FILTER, DATA, DATA_LENGTH, STATUS, NEXT, PRIORITY, COST, EXPLAIN, NOTICE = range(9)
SCOPE_START, SCOPE_END, FAILURES, TRACE, PROPAGATOR_WORDS = range(9, 14)
IDLE, QUEUED, RETIRED = range(3)
CHEAP, MEDIUM, DEAR, LAST, PRIORITIES = range(5)

# The arrays that grow on demand, in the order of `growth.GROWABLE`.
GROW_TRAIL, GROW_CELLS, GROW_LEVELS, GROW_PAGES, GROW_REASON = range(5)
GROW_CLAUSES, GROW_WATCHERS, GROW_WATCH_LISTS, GROW_MARKS, GROW_MARKED, GROW_NOGOOD = range(5, 11)
GROW_PAGE_BUCKETS, GROW_PAGE_POSITIONS, GROW_STRIDES, GROW_CYCLE = range(11, 15)


class Engine(Struct):
    domains: Ints
    hole_bits: Ints  # A set bit is a hole, so untouched pages cost nothing.
    hole_positions: Int32s  # By bit: one more than the trail position of the removal.
    pages: Ints
    pages_size: int
    page_buckets: Int32s  # Its length is a power of two.
    page_positions: Int32s  # As `hole_positions`.
    gaps: Ints
    gap_spans: Int32s  # By variable: where its gaps start and end; zeros if it has none.
    initial: Ints  # By head: the lower bound that the variable was made with.
    root: Ints  # By head: the lower bound at the root.

    trail: Ints
    trail_size: int  # In words, as are all positions.
    processed: int  # The entries before this have woken their clauses and propagators.
    last_entry: Int32s  # By head.
    cells: Ints  # (address, old value) pairs that backtracking writes back.
    cells_size: int
    levels: Ints
    level: int
    longest_level: int  # In words, after compaction.

    propagators: Ints
    scopes: Int32s
    first_subscriber: Int32s  # By head, into `subscribers`.
    subscribers: Int32s  # (propagator, tag) pairs; the tag is negative without a notice.
    queue: Ints  # The first and the last propagator of each priority.
    cause: int  # Of the changes being made now.

    clauses: Ints
    clauses_size: int
    conditional_start: int  # With a base level: the first clause learned under it.
    nogood_count: int
    watchers: Ints
    watchers_size: int
    watch_lists: Int32s
    watch_lists_size: int
    first_watch_list: Int32s  # By head; zero until something watches it, negative if Boolean.

    learning: bool  # May change only at the root.
    base_level: int  # Nogoods take the facts up to this level for granted.
    conflict_head: int
    conflict_value: int
    conflict_cause: int
    conflict_detail: int
    moment: int  # The trail position being explained.
    reason: Ints  # The (head, value) pairs of explanations.
    reason_size: int
    marks: Ints
    marked: Ints
    marked_size: int
    nogood: Ints
    nogood_size: int
    nogood_slot: Int32s  # By head; scratch.
    conflicts: int

    cycle_cutter: int  # The address of `cycles.cut_cycle`, which few runs reach.
    next_cycle_search: int  # By `work`.
    strides: Ints  # By bound; scratch.
    cycle: Ints  # (head, value) pairs.
    cycle_size: int

    overflowed: bool  # Some branch needed a value beyond 64 bits, so no search is complete.
    propagations: int
    work: int  # A clock that repeats exactly, in units of very roughly a nanosecond.
    stop: Ints  # Another thread sets stop[0] to halt the engine.
    grow_callback: int


@inline
def grow(engine: Engine, array: int, length: int) -> None:
    """Has the host enlarge an array. Views taken of that array before are then stale."""
    call_address(engine.grow_callback, array, length)
