"""A model as a graph of nodes over a full assignment.

A node computes a result from its terms. By its mode, the result defines a variable or is checked,
and what is amiss is its violation. The variables that no node defines are the ones that move.
"""

from fzn_solver.native.types import Floats, Ints, Struct

LIMIT = 1 << 40  # No value or violation is larger.
FAR = 1 << 61  # Beyond every result.
NO_KEY = FAR

# Kinds of node, and their results.
LINEAR = 0  # The sum of the terms, plus `details`. A term with a key counts [variable = key].
LOOKUP = 1  # The number of the pool at `details` plus the only term.
ELEMENT = 2  # The term that the first one selects, when `details` is added to it.
EXTREME = 3  # The largest term, times `details`.
MEMBER = 4  # The term's distance from the ranges at `details`.
TABLE = 5  # The fewest changes that give one of the rows at `details`.
OVERLAP = 6  # How far two boxes are from being apart. Each dimension has four terms.
CUMULATIVE = 7  # The area above the capacity, which is the last term. Each task has three.
PRODUCT, QUOTIENT, REMAINDER, POWER = 8, 9, 10, 11
CARRY = 12  # The second term. The first is a variable of a circuit.

# Modes. The condition is that the result is within `lows` and `highs`, unless `is_negated`.
DEFINES_VALUE = 0  # The target is the result, as far as its bounds allow.
DEFINES_TRUTH = 1
EQUALS_VALUE = 2
EQUALS_TRUTH = 3
IMPLIED = 4  # If the target is true, the condition must hold.
CARRIES = 5  # The result goes to the variable whose number is the first term plus `details`.

NEIGHBOURS = 12  # How many of its cheapest successors a place of a circuit knows.


class Circuits(Struct):
    """The circuits, which every move keeps whole. A slot is one place of one circuit."""

    slots: Ints  # By variable; -1 for none, and counted again from the end for a predecessor.
    starts: Ints  # By circuit, its first slot.
    may_skip: Ints
    anchors: Ints  # By circuit: the slot from which it grows when it is empty.
    owners: Ints  # By slot, its circuit.
    variables: Ints
    originals: Ints  # The model's variable, of which that may be a copy.
    inverses: Ints  # The variable for its predecessor, or -1.
    is_pinned: Ints  # The model fixes its successor.
    shifts: Ints  # What turns a successor's slot into the variable's value.
    before: Ints
    rows: Ints  # Into `arcs`, where each place's cost is followed by the nearest places.
    arcs: Ints
    lifted: Ints


class Graph(Struct):
    # By variable.
    values: Ints
    lower: Ints
    upper: Ints
    holes: Ints  # Its ranges in the pool, or -1.
    definers: Ints  # A node, or -1.
    locks: Ints  # It may not move while `move` is at most this.
    first_use: Ints
    first_keyed_use: Ints  # The uses with keys come last, in the order of their keys.
    use_nodes: Ints
    use_coefficients: Ints
    use_keys: Ints
    # By node.
    kinds: Ints
    modes: Ints
    targets: Ints
    lows: Ints
    highs: Ints
    is_negated: Ints
    details: Ints
    levels: Ints  # Above those of the nodes that define its terms; 0 if it defines nothing.
    first_term: Ints
    results: Ints
    violations: Ints
    settled: Ints  # Its violation before the move under way.
    scales: Floats  # What a unit of violation counts for.
    weights: Floats
    next_waiting: Ints  # -1 at the end of a list, and -2 if it is not waiting.
    violated_places: Ints
    # By term.
    variables: Ints
    coefficients: Ints
    keys: Ints

    pool: Ints  # A list of ranges or rows starts with its number of words.
    circuits: Circuits
    movable: Ints  # The open variables that are neither defined nor in a circuit.
    order: Ints  # The nodes, each after those that it depends on.
    first_waiting: Ints  # By level.
    waiting: int  # How many nodes wait above level 0,
    lowest_level: int  # and where they start.
    carriers: Ints
    carries_left: int  # Values that go round a circuit might never settle.
    violated: Ints
    violated_count: int
    events: Ints
    random_state: Ints
    work: int

    # The move under way.
    move: int
    trail: Ints  # Addresses and old values.
    trail_size: int
    is_trail_full: bool
    touched: Ints  # The nodes whose violations changed.
    touched_count: int
    cursor: int  # Into `touched`: those before it need no mending.
    score: float  # The change in weighted violation.
    broken: int  # The change in the number of violated nodes.
    vacated: int  # The value that the last variable to move had.

    # The cost is the largest result of the nodes from `first_goal` on.
    first_goal: int
    best: Ints
    best_cost: int
    has_news: bool
    temperature: float
    exponentials: Floats  # Quantiles of the exponential distribution.
