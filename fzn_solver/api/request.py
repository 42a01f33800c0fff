"""What a user asks of `pack` or `stow pack`, row by row and in the user's own numbers."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

from fzn_solver.native.types import Ints

Number: TypeAlias = int | float | Decimal | Fraction
# One number, or one for each resource: in their order, or by their names.
Size: TypeAlias = Number | Sequence[Number] | Mapping[str, Number]
# How an error names a field of a row: `the weight of item 3`.
Subject: TypeAlias = Callable[[int, str], str]


@dataclass(frozen=True)
class BinType:
    """A kind of bin that `pack` may use."""

    size: Size
    cost: Number | None = None  # By default the size, or that of the first resource.
    quantity: int | None = None  # By default there is no limit.
    name: str = ""
    group: Hashable = None  # If given, only this group of `group_by` may use it.


class Column(NamedTuple):
    """Row `i` has `entries[codes[i]]`, so that work on a column follows its distinct entries."""

    entries: list[Any]
    codes: Ints

    def at(self, row: int) -> Any:
        return self.entries[self.codes[row]]


class Supply(NamedTuple):
    """A `BinType` with a size for each resource. A size of None is no limit."""

    sizes: tuple[Number | None, ...]
    cost: Number | None = None
    quantity: int | None = None
    name: str = ""
    group: Hashable = None


@dataclass(frozen=True)
class Request:
    weights: dict[str, Column]  # By the name of the resource.
    quantities: Ints
    supplies: list[Supply]
    item_subject: Subject
    bin_subject: Subject
    is_priced: bool = False  # The supplies are a choice of bins, not just a capacity.
    kerf: Number = 0
    max_items: int | None = None
    into: int | None = None
    values: Column | None = None
    # A label of None is no label.
    apart: Column | None = None
    together: Column | None = None
    groups: Column | None = None
