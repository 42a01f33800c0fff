"""What presolve hands to the search."""

from dataclasses import dataclass, field

from fzn_solver.model.problem import Model
from fzn_solver.native.types import Ints

MATRIX_ORIGIN = "a 0/1 matrix"


@dataclass
class FoundPacking:
    """Item `i` weighs `weights[i]` and goes in the bin whose number is variable `items[i]`."""

    items: list[int]
    weights: list[int]
    first: int  # The number of the first bin.
    loads: list[int]  # A variable for each bin.
    origin: str = "a global constraint"


@dataclass
class PackingGroup:
    """Packings that share items and bins, as CPU and memory do. Most groups hold just one."""

    packings: list[FoundPacking]
    items: list[int]  # Each variable that has some weight, once, in the model's order.
    weights: list[list[int]]  # For each packing, the weight of each of `items`.
    bins: list[int]  # The numbers of the bins that may hold one of `items`.
    # In every solution, `items` take at most as many bins as this variable says.
    count: int | None = None
    count_is_cost: bool = False  # The objective seems to depend on `count`. Only a hint.
    conflicts: list[list[int]] = field(default_factory=list)  # Indices of items that all differ.
    # Renumbering the bins of a class in order of first use, or permuting the variables of a
    # class, turns any solution into one that is as good.
    bin_classes: list[list[int]] = field(default_factory=list)
    item_classes: list[list[int]] = field(default_factory=list)

    @property
    def first(self) -> int:
        return self.packings[0].first

    @property
    def is_plain(self) -> bool:
        return len(self.packings) == 1 and not self.conflicts


@dataclass
class Presolved:
    """`model` has exactly the solutions of the original: new variables follow from old ones."""

    model: Model
    source: Ints  # For each original variable, the variable of `model` that has its value.
    packings: list[FoundPacking] = field(default_factory=list)
    groups: list[PackingGroup] = field(default_factory=list)
