"""The scratch space of a packing's knapsack filter."""

from fzn_solver.native.types import Ints, Struct
from fzn_solver.propagators.bin_packing.state import Packing

# The rules, as in a change's detail.
RAISED, LOWERED, LEFT_OUT, PUT_IN = range(4)


class Knapsack(Struct):
    packing: Packing
    is_exact: bool  # Every bin gets exact sums.
    judges_exactly: bool  # Those do that have few candidates and a narrow range.
    table: Ints  # Bitsets. A bin that would need more is filtered by gaps.
    bins: Ints  # Those to look at in this run.
    candidates: Ints  # The items that may enter the bin at hand, with their weights and verdicts.
    weights: Ints
    verdicts: Ints
    span: Ints  # The least and the most weight that the bin must still take.
    # If set, an entry (engine, screen_data, size) that drops the `bins` where nothing follows.
    screen: int
    screen_data: int
