"""What presolve hands to the search."""

from dataclasses import dataclass, field

from fzn_solver.model.problem import Model
from fzn_solver.native.types import Ints


@dataclass
class FoundPacking:
    """Item `i` weighs `weights[i]` and goes in the bin whose number is variable `items[i]`."""

    items: list[int]
    weights: list[int]
    first: int  # The number of the first bin.
    loads: list[int]  # A variable for each bin.


@dataclass
class Presolved:
    model: Model
    source: Ints  # For each original variable, the variable of `model` that has its value.
    packings: list[FoundPacking] = field(default_factory=list)
