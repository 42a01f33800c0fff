"""Reads the items to pack from BPPLIB text, a CSV or a workbook."""

import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from fzn_solver.api.arguments import MOST_PIECES
from fzn_solver.api.request import Column
from fzn_solver.errors import StowError
from fzn_solver.items.bpplib import is_bpplib, read_bpplib
from fzn_solver.items.columns import ITEMS, Chooser, is_item, listed
from fzn_solver.items.delimited import Delimited
from fzn_solver.items.numerals import Cell
from fzn_solver.items.sources import Source, find_header
from fzn_solver.items.table import Content, Fields, Row, Table, mapped
from fzn_solver.native.types import Ints, ints

_TOTALS = {"total", "totals", "grand total", "subtotal", "sum", "summe", "gesamt"}
_CURRENCY = re.compile(r"^(?:[$€£¥₹]|EUR|USD|GBP|CHF) ?(?=.)|(?<=.) ?(?:[$€£¥₹]|EUR|USD|GBP|CHF)$")


@dataclass(frozen=True)
class Titles:
    """The columns that the user named."""

    resources: list[str | None] = field(default_factory=lambda: [None])  # None is to be guessed.
    quantity: str | None = None
    value: str | None = None
    apart: str | None = None
    together: str | None = None
    group: str | None = None

    def others(self) -> list[str]:
        titles = (self.quantity, self.value, self.apart, self.together, self.group)
        return [title for title in titles if title is not None]


class Items(NamedTuple):
    """By row of the file."""

    fields: Fields
    titles: list[str]  # Of the resources, as the file has them.
    weights: list[Column]
    quantities: Ints
    values: Column | None
    apart: Column | None
    together: Column | None
    groups: Column | None
    capacity: Cell | None  # BPPLIB text has its own.
    usual_mark: str | None


def without_currency(content: Content) -> Content:
    return _CURRENCY.sub("", content) if isinstance(content, str) else content


def _headless(source: Source, titles: list[str]) -> Table:
    """With no header, the first row must be an item: to skip it could lose one unnoticed."""
    reading = max(source.readings, key=lambda reading: sum(map(is_item, reading.rows)))
    if reading.rows and is_item(reading.rows[0]) and not titles:
        return source.table(reading.key, Row(0, list(ITEMS.roles)[: len(reading.rows[0].cells)]))
    firsts = [each.rows[0] for each in source.readings if each.rows] or [Row(1, [])]
    line, cells = max(firsts, key=lambda row: (-row.line, len(row.cells)))
    if titles:
        raise StowError(
            f"{source.source}:{line}: there is no column {titles[0]!r}, only {listed(cells)}"
        )
    raise StowError(
        f"{source.source}:{line}: cannot tell which column holds the weights: "
        'put a header such as "name,weight,quantity" above the items, or give --weight COLUMN'
    )


def _table(
    source: Source, titles: list[str], has_capacity: bool
) -> tuple[Table, Cell | None, list[Row]]:
    """The table, the capacity of BPPLIB text, and the rows above the header."""
    found = find_header(source, ITEMS, titles)
    # A lone "Weights" may be the title of BPPLIB text, which is all that works with no capacity.
    may_be_title = found is None or (len(found[1].cells) == 1 and not has_capacity)
    is_text = isinstance(source, Delimited) and may_be_title and not titles
    if is_text and isinstance(source, Delimited) and is_bpplib(source.text, found is not None):
        return *read_bpplib(source.text, source.source), []
    if found is None:
        return _headless(source, titles), None, []
    reading, header = found
    above = [row for row in reading.rows if row.line < header.line]
    return source.table(reading.key, header), None, above


def refuse_totals(table: Table, names: Column, weights: Column, noun: str) -> None:
    for code, name in enumerate(names.entries):
        if len(name) < 20 and name.casefold().rstrip(":") in _TOTALS:
            most = max(weights.entries)
            for row in np.flatnonzero(names.codes == code).tolist():
                if row and weights.at(row) >= most:
                    raise StowError(
                        f"{table.source}:{table.lines[row]}: {name!r} looks like a sum of the "
                        f"other rows: delete the row, or rename it if it is {noun}"
                    )


def _labels(table: Table, index: int, note: Callable[[str], None]) -> Column:
    """Labels are exact, so those that look like slips are mentioned."""
    column, firsts = table.labels(index), dict[str, str]()
    for code, label in enumerate(column.entries):
        bare = label and unicodedata.normalize("NFKC", label).casefold().replace(" ", "").rstrip(
            "."
        )
        if bare and (first := firsts.setdefault(bare, label)) != label:
            line = table.lines[np.argmax(column.codes == code)]
            note(f"{table.source}:{line}: {label!r} and {first!r} count as different labels")
            break
    return column


def _quantities(fields: Fields, column: Column, source: str) -> Ints:
    entries, codes = fields.quantities(column, blank=1)
    quantities = ints([min(entry, MOST_PIECES + 1) for entry in entries])[codes]
    if (total := quantities.sum()) > MOST_PIECES:
        subject = fields.subject(int(np.argmax(quantities.cumsum() > MOST_PIECES)), "quantity")
        raise StowError(f"{subject} brings the items to more than {MOST_PIECES:,}")
    if not total:
        raise StowError(f"{source}: the file lists no items")
    return quantities


def read_items(
    source: Source,
    titles: Titles,
    has_capacity: bool,
    mark: str | None,
    note: Callable[[str], None],
) -> Items:
    """`mark` is the file's decimal mark, if the user gave that."""
    named = [*filter(None, titles.resources), *titles.others()]
    table, capacity, above = _table(source, named, has_capacity)
    chooser = Chooser(table, ITEMS)
    places = {title: chooser.named(title) for title in named}
    advice = "give --weight COLUMN"
    resources = [places[title] if title else chooser.measure(advice) for title in titles.resources]
    if len(set(resources)) < len(resources):
        raise StowError(f"{table.source}: one column is given as two resources")
    quantity = places[titles.quantity] if titles.quantity else chooser.guessed("quantity")
    fields = Fields(table, table.texts(chooser.guessed("name", may_share=True)), mark)
    chooser.note_unused(note)
    for row in filter(is_item, above):
        note(f"{table.source}:{row.line}: not packed, as it is above the header: {row.cells[0]!r}")

    values = mapped(table.columns[places[titles.value]], without_currency) if titles.value else None
    for column in (table.columns[index] for index in resources):
        fields.find_mark(column.entries)
    fields.find_mark([capacity.text] if capacity else [])
    fields.find_mark(table.column(quantity).entries + (values.entries if values else []))
    weights = [
        fields.numbers(table.columns[index], title or "weight")
        for title, index in zip(titles.resources, resources, strict=True)
    ]
    refuse_totals(table, fields.names, weights[0], "an item")
    apart, together, groups = (
        _labels(table, places[title], note) if title else None
        for title in (titles.apart, titles.together, titles.group)
    )
    return Items(
        fields,
        [table.header.cells[index] for index in resources],
        weights,
        _quantities(fields, table.column(quantity), table.source),
        values and fields.numbers(values, "value"),
        apart,
        together,
        groups,
        capacity,
        table.usual_mark,
    )
