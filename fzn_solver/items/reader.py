"""Reads the items to pack from BPPLIB text or a CSV."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal

from fzn_solver.api.scaling import scale
from fzn_solver.errors import StowError
from fzn_solver.items.bpplib import is_bpplib, read_bpplib
from fzn_solver.items.columns import find_header, guess_layout, read_columns
from fzn_solver.items.decoding import decode
from fzn_solver.items.listing import Entry, Listing
from fzn_solver.items.numerals import Cell, read_number, readings, shown_mark

MOST_ITEMS = 1_000_000
_SEPARATOR_HINT = re.compile(r'\A"?sep=."?$', re.MULTILINE)  # A first line meant for Excel.
_TOTALS = {"total", "totals", "grand total", "subtotal", "sum", "summe", "gesamt"}


@dataclass(frozen=True)
class Items:
    """In the order of the file. A row with a quantity stands for that many items."""

    names: list[str]  # Empty strings where the file gives none.
    weights: list[Decimal]
    capacity: Decimal


def _listing(text: str, source: str, note: Callable[[str], None], has_capacity: bool) -> Listing:
    text = _SEPARATOR_HINT.sub("", text)
    if not text.strip():
        raise StowError(f"{source}: the file is empty")
    layout = find_header(text, source)
    # A lone "Weights" may be the title of BPPLIB text, which is all that works with no capacity.
    may_be_title = layout is None or (len(layout.header.cells) == 1 and not has_capacity)
    if may_be_title and is_bpplib(text, whole=layout is not None):
        return read_bpplib(text, source)
    return read_columns(text, layout or guess_layout(text, source), source, note)


def _cell(entry: Entry, field: str, source: str) -> Cell:
    owner = f" of {entry.name[:60]!r}" if entry.name else ""
    return Cell(getattr(entry, field), f"{source}:{entry.line}: the {field}{owner}")


def _quantity(cell: Cell, mark: str | None) -> int:
    value = read_number(cell, mark) if cell.text else Decimal(1)
    if value < 0 or value != value.to_integral_value():
        raise StowError(f"{cell.subject} is {cell.text}, but must be a whole number, 0 or more")
    return int(value)


def _given_capacity(text: str, mark: str | None) -> Decimal:
    """The command line may use either mark; the file's decides only where both would do."""
    values = readings(text.strip())
    if len(set(values.values())) > 1 and (mark or ".") not in text:
        raise StowError(f"--capacity {text} is ambiguous: write it with no thousands separator")
    return read_number(Cell(text.strip(), "--capacity"), None, mark or ".")


def _refuse_totals(entries: list[Entry], weights: list[Decimal], source: str) -> None:
    for entry, weight in zip(entries[1:], weights[1:], strict=True):
        if entry.name.casefold().rstrip(":") in _TOTALS and weight >= max(weights):
            raise StowError(
                f"{source}:{entry.line}: {entry.name!r} looks like a sum of the other rows: "
                "delete the row, or rename it if it is an item"
            )


def read_items(
    data: bytes,
    source: str,
    note: Callable[[str], None],
    capacity: str | None = None,
    encoding: str | None = None,
    mark: str | None = None,
) -> Items:
    """`source` names the file in messages; `mark` is its decimal mark, if the user gave that."""
    text = decode(data, encoding, source, note)
    entries, own_capacity, usual_mark = _listing(text, source, note, capacity is not None)
    weight_cells = [_cell(entry, "weight", source) for entry in entries]
    quantity_cells = [_cell(entry, "quantity", source) for entry in entries]
    mark = mark or shown_mark([*weight_cells, *filter(None, [own_capacity]), *quantity_cells])
    weights = [read_number(cell, mark, usual_mark) for cell in weight_cells]
    _refuse_totals(entries, weights, source)

    rows: list[int] = []
    for row, cell in enumerate(quantity_cells):
        quantity = _quantity(cell, mark)
        if len(rows) + quantity > MOST_ITEMS:
            raise StowError(f"{cell.subject} brings the items to more than {MOST_ITEMS:,}")
        rows += [row] * quantity
    if not rows:
        raise StowError(f"{source}: the file lists no items")

    if capacity is not None:
        room = _given_capacity(capacity, mark or usual_mark)
        if own_capacity is not None:
            note(f"{own_capacity.subject} of this BPPLIB text, {own_capacity.text}, is replaced")
    elif own_capacity is not None:
        room = read_number(own_capacity, mark, usual_mark)
    else:
        raise StowError(f"{source} does not say how much a bin holds: give --capacity")
    items = Items([entries[row].name for row in rows], [weights[row] for row in rows], room)
    # Only for its checks, which can name the line here.
    scale(items.weights, room, lambda item: weight_cells[rows[item]].subject)
    return items
