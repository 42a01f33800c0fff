"""A CSV of names, weights and quantities: finds its separator, its header and its rows."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from itertools import islice
from typing import NamedTuple

from fzn_solver.errors import StowError
from fzn_solver.items.listing import Entry, Listing
from fzn_solver.items.numerals import readings

# The first word of each kind wins over the others, so a "size" may stand beside a "weight".
_TITLES = {
    "name": "name item label description product part article artikel nom nombre nome sku id",
    "weight": "weight size length mass volume width gewicht poids peso",
    "quantity": "quantity qty count demand copies pieces pcs anzahl menge quantité cantidad",
}
_KIND = {word: kind for kind, words in _TITLES.items() for word in words.split()}
_UNITS = "in mg g kg t lb lbs oz mm cm m ft ml l kb mb gb tb"
_FILLERS = {"item", "unit", "each", "per", "of", *_UNITS.split()}
_SEPARATORS = ";\t|,"
_NO_SEPARATOR = "\0"
_USUAL_MARKS = {",": ".", ";": ",", _NO_SEPARATOR: "."}
_MOST_TITLE_ROWS = 50


class _Row(NamedTuple):
    line: int
    cells: list[str]  # Trimmed, and without the empty ones at the end.


class Layout(NamedTuple):
    separator: str
    header: _Row  # At line 0 if the file has none.


def _rows(text: str, separator: str, source: str, after_line: int = 0) -> Iterator[_Row]:
    lines = islice(io.StringIO(text), after_line, None)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    line = after_line + 1
    try:
        for fields in reader:
            cells = [" ".join(field.split()) for field in fields]
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                yield _Row(line, cells)
            line = after_line + reader.line_num + 1
    except csv.Error as error:
        raise StowError(f"{source}:{line}: {error}: is a quotation mark unclosed?") from None


def _first_rows(text: str, separator: str, source: str) -> Iterator[_Row]:
    """Each line is read by itself, as a title need not be well-formed CSV."""
    lines = ((number, line) for number, line in enumerate(io.StringIO(text), 1) if line.strip())
    for number, line in islice(lines, _MOST_TITLE_ROWS):
        for row in _rows(line[:10_000], separator, source):
            yield _Row(number, row.cells)


def _word(title: str) -> str:
    """The known word in "Weight (kg)", "item_weight" or "Names"; otherwise nothing."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])|\(.*\)|\[.*\]", " ", title)
    words = re.findall(r"[^\W_]+", spaced.casefold())
    words = [word for word in words if word not in _FILLERS] or words
    if len(words) == 2 and words[1] == "name":
        return "name"
    word = " ".join(words).replace("quantities", "quantity")
    return next((form for form in (word, word.removesuffix("s")) if form in _KIND), "")


def _is_header(row: _Row) -> bool:
    kinds = [_KIND.get(_word(cell)) for cell in row.cells]
    return "weight" in kinds and not any(readings(cell) for cell in row.cells)


def find_header(text: str, source: str) -> Layout | None:
    """The row that names a weight column, and most others, under whichever separator."""
    found = [
        Layout(separator, row)
        for separator in (_NO_SEPARATOR, *_SEPARATORS)
        for row in _first_rows(text, separator, source)
        if _is_header(row)
    ]

    def merit(layout: Layout) -> tuple[int, int, int]:
        cells = layout.header.cells
        kinds = {_KIND[word] for word in map(_word, cells) if word}
        padded = layout.separator in text.split("\n", layout.header.line)[layout.header.line - 1]
        return len(kinds), len(cells) + padded, -layout.header.line

    return max(found, key=merit, default=None)


def _is_item(row: _Row) -> bool:
    name, *numbers = row.cells
    return len(numbers) in (1, 2) and not readings(name) and all(map(readings, numbers))


def guess_layout(text: str, source: str) -> Layout:
    """With no header, the first row must be an item: to skip it could lose one unnoticed."""
    splits = {separator: list(_first_rows(text, separator, source)) for separator in _SEPARATORS}
    separator = max(splits, key=lambda separator: sum(map(_is_item, splits[separator])))
    rows = splits[separator]
    if rows and _is_item(rows[0]):
        return Layout(separator, _Row(0, list(_TITLES)[: len(rows[0].cells)]))
    line = text[: len(text) - len(text.lstrip())].count("\n") + 1
    raise StowError(
        f"{source}:{line}: cannot tell which column holds the weights: "
        'put a header such as "name,weight,quantity" above the items'
    )


def _column(header: _Row, kind: str, source: str) -> int | None:
    words = [_word(cell) for cell in header.cells]
    columns = [index for index, word in enumerate(words) if word == kind]
    columns = columns or [index for index, word in enumerate(words) if _KIND.get(word) == kind]
    if kind == "name":
        columns.sort(key=lambda index: _TITLES[kind].split().index(words[index]))
    elif len(columns) > 1:
        titles = " or ".join(repr(header.cells[index]) for index in columns)
        raise StowError(
            f"{source}:{header.line}: the {kind} could be {titles}: "
            f'call only one of these columns "{kind}"'
        )
    return columns[0] if columns else None


def read_columns(text: str, layout: Layout, source: str, note: Callable[[str], None]) -> Listing:
    separator, header = layout
    columns = [_column(header, kind, source) for kind in _TITLES]
    others = [index for index in range(len(header.cells)) if index not in columns]
    if columns[0] is None and others and others[0] == 0:
        columns[0] = others.pop(0)
    if unused := [repr(header.cells[index]) for index in others if header.cells[index]]:
        note(f"{source}:{header.line}: columns not used: {', '.join(unused)}")
    for row in _first_rows(text, separator, source):
        if row.line < header.line and _is_item(row):
            note(f"{source}:{row.line}: not packed, as it is above the header: {row.cells[0]!r}")
    entries = []
    for line, cells in _rows(text, separator, source, header.line):
        if cells == header.cells:
            continue
        if len(cells) > len(header.cells):
            raise StowError(
                f"{source}:{line}: {len(cells)} fields, but only {len(header.cells)} columns: "
                f"put quotation marks around a name or a number that holds {separator!r}"
            )
        cells += [""] * (len(header.cells) - len(cells))
        entries.append(Entry(line, *("" if index is None else cells[index] for index in columns)))
    return Listing(entries, None, _USUAL_MARKS.get(separator))
