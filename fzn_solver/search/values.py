"""The value choices of MiniZinc's search annotations, each as a fact to decide."""

from fzn_solver.engine.domains import (
    contains,
    count_values,
    domain_size,
    has_bits,
    lower,
    next_value,
    skip_holes,
    upper,
)
from fzn_solver.engine.propagation import FIXPOINT, backtrack, decide, propagate
from fzn_solver.engine.state import DIFFERENT, EQUAL, Engine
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
_LONGEST_STREAK = 1000
_VALUE, _STREAK, _SOLUTIONS = range(3)


@inline
def _halfway(low: int, high: int) -> int:
    """Rounded down, so both halves have values. It cannot overflow."""
    return (low >> 1) + (high >> 1) + (low & high & 1)


@inline
def midpoint(engine: Engine, x: int) -> int:
    return _halfway(lower(engine, x), upper(engine, x))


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
    low, high = lower(engine, x), upper(engine, x)
    while low < high:
        middle = _halfway(low, high)
        count = count_values(engine, x, low, middle)
        if count <= rank:
            low, rank = middle + 1, rank - count
        elif count > middle - low:
            return low + rank  # This half has no hole.
        else:
            high = middle
    return low


@compiled
def _nearest_middle(engine: Engine, x: int) -> int:
    middle = midpoint(engine, x)
    below = -skip_holes(engine, x ^ 1, -middle)
    above = skip_holes(engine, x, middle + 1)
    return below if below - lower(engine, x) >= upper(engine, x) - above else above


@compiled
def _first_interval_end(engine: Engine, x: int) -> int:
    """Where the first run of values ends, or the midpoint if there is only one run."""
    low, high = lower(engine, x), upper(engine, x)
    while low < high:
        middle = _halfway(low, high)
        if count_values(engine, x, low, middle) > middle - low:
            low = middle + 1
        else:
            high = middle
    return midpoint(engine, x) if contains(engine, x, low) else low - 1


@inline
def _is_hopeless(engine: Engine, search: Search, x: int) -> bool:
    """Whether the single values chosen of a wide domain have all been ruled out, at length.

    Constraints that see only its bounds could go on refusing them for ever.
    """
    tried = search.tried[3 * (x >> 2) :]
    is_unbroken = tried[_SOLUTIONS] == search.solutions and not contains(engine, x, tried[_VALUE])
    tried[_STREAK] = tried[_STREAK] + 1 if is_unbroken else 0
    tried[_SOLUTIONS] = search.solutions
    return tried[_STREAK] > _LONGEST_STREAK


@compiled
def _choose_single_value(engine: Engine, search: Search, x: int, choice: int) -> tuple[int, int]:
    is_wide = not has_bits(engine, x)
    if is_wide and _is_hopeless(engine, search, x):
        return x ^ 1, -midpoint(engine, x)
    if choice == _MIDDLE:
        value = _nearest_middle(engine, x)
    elif choice == _MEDIAN or choice == _OUT_MEDIAN:
        value = _value_at(engine, x, (domain_size(engine, x) - 1) >> 1)
    else:
        value = _value_at(engine, x, random_below(search.random_state, domain_size(engine, x)))
    if is_wide:
        search.tried[3 * (x >> 2) + _VALUE] = value
    return x + (DIFFERENT if choice in (_OUT_MEDIAN, _OUT_RANDOM) else EQUAL), value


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
    if choice in (_MIDDLE, _MEDIAN, _OUT_MEDIAN, _RANDOM, _OUT_RANDOM):
        return _choose_single_value(engine, search, x, choice)
    if choice == _INTERVAL:
        return x ^ 1, -_first_interval_end(engine, x)
    if choice == _REVERSE_SPLIT or (
        choice == _SPLIT_RANDOM and random_below(search.random_state, 2) == 1
    ):
        return x, midpoint(engine, x) + 1
    return x ^ 1, -midpoint(engine, x)
