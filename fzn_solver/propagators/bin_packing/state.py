"""The state of one bin packing constraint, shared by its propagators and by branchers.

Bins are indexed from 0, and bin `j` is the value `first + j` of an item's variable. The state
is up to date whenever a filter starts, once the load filter has run for the first time. That
filter is CHEAP, so every later priority also finds it at its fixpoint, where:

- `packed[j] <= lower(loads[j])`, and `upper(loads[j]) == packed[j]` if no item can enter `j`;
- if `makes_holes`, every unpacked item fits each bin in its domain.
"""

from fzn_solver.engine.builder import Builder
from fzn_solver.engine.domains import upper
from fzn_solver.engine.history import because, because_lower, past_lower, past_upper
from fzn_solver.engine.state import EQUAL, Engine
from fzn_solver.native.functions import compiled, inline
from fzn_solver.native.types import Ints, Struct

UNPACKED = -1
HEAVIEST_TOTAL = (1 << 60) - 1

# The words of `Packing.totals`. A bin is open when its load is surely positive. The bins
# outside FIRST_LIVE..END_LIVE - 1 have a fixed load and no candidate.
FIRST_UNPACKED, UNPACKED_COUNT, UNPACKED_WEIGHT, OPEN_COUNT = range(4)
LOWER_SUM, UPPER_SUM, OPEN_UPPER_SUM, FIRST_LIVE, END_LIVE, TOTAL_WORDS = range(4, 10)


class Packing(Struct):
    # Constant. Items are distinct variables of positive weight, heaviest first and otherwise in
    # the model's order: a repeated variable is one item, and weightless items are left out.
    items: Ints
    weights: Ints
    loads: Ints
    first: int
    count: int  # At most this variable's value of bins have a positive load.
    is_counted: bool  # If not, `count` is the constant number of bins.
    total_weight: int  # Below 2^60.
    capacity: int  # No load can exceed it. Only the root lowers it.
    makes_holes: bool  # A huge packing prunes only the bounds of its items.
    sums_fit: bool  # Whether the number of bins times the capacity is below 2^61.

    # Restored on backtracking.
    bin_of: Ints  # By item: its bin's index, or UNPACKED.
    packed: Ints  # By bin: the weight of the items fixed to it.
    totals: Ints
    possible_steps: Ints  # By bin: the weight that is or may be in it, less the previous bin's.
    heaviest: Ints  # By bin: no earlier item is a candidate for it.

    # Scratch.
    is_ready: bool
    possible: Ints  # By live bin: the sum of `possible_steps` up to it.
    first_changed: int  # The bins and the items that changed since the load filter ran.
    end_changed: int
    first_narrowed: int
    end_narrowed: int
    chosen: Ints  # Items, while explaining.
    unseen_steps: Ints  # Its sum up to a bin is positive if the knapsack filter must look again.


def posted_packings(builder: Builder) -> list[Packing]:
    """In the order of posting. A packing of nothing, or into far-apart bins, has no `Packing`."""
    return list({id(held): held for held in builder.held if isinstance(held, Packing)}.values())


@inline
def room(engine: Engine, packing: Packing, j: int) -> int:
    """The most weight that bin `j` can still take."""
    return upper(engine, packing.loads[j]) - packing.packed[j]


@compiled
def because_packing(engine: Engine, packing: Packing) -> None:
    """Names the packed items and the upper bounds of the loads and of the count.

    That is all that `bin_of`, `packed` and `room` depend on. It does not cover reasoning that
    reads the domains of unpacked items or the lower bounds of loads.
    """
    for x in packing.items:
        value = past_lower(engine, x)
        if value == past_upper(engine, x):
            because(engine, x + EQUAL, value)
    for load in packing.loads:
        because_lower(engine, load ^ 1)
    because_lower(engine, packing.count ^ 1)
