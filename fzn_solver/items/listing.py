"""A list of items as its file spells it, before any number is interpreted."""

from typing import NamedTuple

from fzn_solver.items.numerals import Cell


class Entry(NamedTuple):
    line: int
    name: str  # Empty where the file gives none; so is the quantity.
    weight: str
    quantity: str


class Listing(NamedTuple):
    entries: list[Entry]
    capacity: Cell | None
    usual_mark: str | None  # The decimal mark that goes with this kind of file.
