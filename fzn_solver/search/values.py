"""The value choices of MiniZinc's search annotations, each as a fact to decide."""

from fzn_solver.engine.domains import (
    contains,
    domain_size,
    has_bits,
    lower,
    next_value,
    skip_holes,
    upper,
)
from fzn_solver.engine.propagation import FIXPOINT, backtrack, decide, propagate
from fzn_solver.engine.state import DIFFERENT, EQUAL, HOLE_NEXT, LAST_HOLE, NOWHERE, Engine
from fzn_solver.model.problem import VALUE_CHOICES
from fzn_solver.native.functions import compiled, inline
from fzn_solver.native.intrinsics import INFINITY, saturating_add, saturating_multiply
from fzn_solver.native.randomness import random_below
from fzn_solver.search.state import Search

_MIN = VALUE_CHOICES.index("indomain_min")
_MAX = VALUE_CHOICES.index("indomain_max")
_MIDDLE = VALUE_CHOICES.index("indomain_middle")
_MEDIAN = VALUE_CHOICES.index("indomain_median")
_ASCENDING = VALUE_CHOICES.index("indomain")
_RANDOM = VALUE_CHOICES.index("indomain_random")
_SPLIT_RANDOM = VALUE_CHOICES.index("indomain_split_random")
_REVERSE_SPLIT = VALUE_CHOICES.index("indomain_reverse_split")
_INTERVAL = VALUE_CHOICES.index("indomain_interval")
_OUT_MIN = VALUE_CHOICES.index("outdomain_min")
_OUT_MAX = VALUE_CHOICES.index("outdomain_max")
_OUT_MEDIAN = VALUE_CHOICES.index("outdomain_median")
_OUT_RANDOM = VALUE_CHOICES.index("outdomain_random")
LEAST_COST = "least_cost"  # Our own choice, which no annotation names.
CHOICES = (*VALUE_CHOICES, LEAST_COST)
_LEAST_COST = CHOICES.index(LEAST_COST)
_MOST_TRIALS = 24
_LONGEST_WALK = 256  # Without a bitset, where each step reads every hole.
_MOST_CHAINED_HOLES = 64


@inline
def midpoint(engine: Engine, x: int) -> int:
    """Rounded down, so both halves have values. It cannot overflow."""
    low = lower(engine, x)
    high = upper(engine, x)
    return (low >> 1) + (high >> 1) + (low & high & 1)


@inline
def is_unbounded(engine: Engine, x: int) -> bool:
    return lower(engine, x) == -INFINITY or upper(engine, x) == INFINITY


@compiled
def bound_window(engine: Engine, x: int) -> tuple[int, int]:
    """Gives x a missing bound, near zero first and further out each time that fails."""
    if upper(engine, x) != INFINITY:
        x ^= 1
    if lower(engine, x) == -INFINITY:
        return x, -100
    reach = saturating_add(saturating_multiply(max(lower(engine, x), 0), 4), 100)
    return x ^ 1, -min(reach, INFINITY - 1)


@compiled
def _value_at(engine: Engine, x: int, rank: int) -> int:
    value = lower(engine, x)
    is_interval = domain_size(engine, x) - 1 == saturating_add(upper(engine, x), -value)
    if is_interval or (rank > _LONGEST_WALK and not has_bits(engine, x)):
        return next_value(engine, x, value + rank - 1)
    for _ in range(rank):
        value = skip_holes(engine, x, value + 1)
    return value


@compiled
def _nearest_middle(engine: Engine, x: int) -> int:
    middle = midpoint(engine, x)
    below = -skip_holes(engine, x ^ 1, -middle)
    above = skip_holes(engine, x, middle + 1)
    return below if below - lower(engine, x) >= upper(engine, x) - above else above


@compiled
def _first_interval_end(engine: Engine, x: int) -> int:
    """Where the first run of values ends, or the midpoint if there is only one run."""
    if has_bits(engine, x):
        for value in range(lower(engine, x) + 1, upper(engine, x)):
            if not contains(engine, x, value):
                return value - 1
    return midpoint(engine, x)


@compiled
def _is_riddled(engine: Engine, x: int) -> bool:
    """Whether a domain too wide for a bitset has lost many single values."""
    hole = engine.domains[x + LAST_HOLE]
    count = 0
    while hole != NOWHERE and count < _MOST_CHAINED_HOLES:
        hole = engine.hole_chain[hole + HOLE_NEXT]
        count += 1
    return hole != NOWHERE


@compiled
def _least_costly(engine: Engine, search: Search, x: int) -> int:
    """Tries values for the one that raises the cost's bound least (Fages and Prud'homme 2017)."""
    size = domain_size(engine, x)
    value = best = _value_at(engine, x, random_below(search.random_state, size))
    level = engine.level
    least = INFINITY
    for _ in range(min(size, _MOST_TRIALS)):
        is_open = decide(engine, x + EQUAL, value) and propagate(engine) == FIXPOINT
        if is_open and lower(engine, search.cost) < least:
            best, least = value, lower(engine, search.cost)
        backtrack(engine, level)
        if least == lower(engine, search.cost):
            break
        value = lower(engine, x) if value == upper(engine, x) else next_value(engine, x, value)
    return best


@compiled
def choose_value(engine: Engine, search: Search, x: int, choice: int) -> tuple[int, int]:
    if (choice == _MIN or choice == _ASCENDING) and lower(engine, x) != -INFINITY:
        return x ^ 1, -lower(engine, x)
    if choice == _MAX and upper(engine, x) != INFINITY:
        return x, upper(engine, x)
    if is_unbounded(engine, x):
        return bound_window(engine, x)
    if choice == _LEAST_COST:
        return x + EQUAL, _least_costly(engine, search, x)
    if choice == _OUT_MIN:
        return x, lower(engine, x) + 1
    if choice == _OUT_MAX:
        return x ^ 1, 1 - upper(engine, x)
    if choice != _REVERSE_SPLIT and _is_riddled(engine, x):
        # Its wide gaps show only to its bounds, so single values could go on failing for ever.
        return x ^ 1, -midpoint(engine, x)
    if choice == _MIDDLE:
        return x + EQUAL, _nearest_middle(engine, x)
    if choice == _MEDIAN or choice == _OUT_MEDIAN:
        value = _value_at(engine, x, (domain_size(engine, x) - 1) >> 1)
        return x + (EQUAL if choice == _MEDIAN else DIFFERENT), value
    if choice == _RANDOM or choice == _OUT_RANDOM:
        value = _value_at(engine, x, random_below(search.random_state, domain_size(engine, x)))
        return x + (EQUAL if choice == _RANDOM else DIFFERENT), value
    if choice == _INTERVAL:
        return x ^ 1, -_first_interval_end(engine, x)
    if choice == _REVERSE_SPLIT or (
        choice == _SPLIT_RANDOM and random_below(search.random_state, 2) == 1
    ):
        return x, midpoint(engine, x) + 1
    return x ^ 1, -midpoint(engine, x)
