"""Opens a file of items or of bins, in whichever form, and finds its table."""

import os
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import TypeAlias

from fzn_solver.errors import StowError
from fzn_solver.items.columns import Vocabulary
from fzn_solver.items.decoding import decode
from fzn_solver.items.delimited import Delimited, Reading
from fzn_solver.items.numerals import readings
from fzn_solver.items.table import Row
from fzn_solver.items.workbook import Workbook, is_workbook

Source: TypeAlias = Delimited | Workbook

_MOST_BYTES = 100_000_000


def split_sheet(name: str) -> tuple[str, str | None]:
    """`book.xlsx:Stock` names a sheet, unless a file has that very name."""
    path, _, sheet = name.rpartition(":")
    is_sheet = path.lower().endswith((".xlsx", ".xlsm")) and not os.path.exists(name)
    return (path, sheet) if is_sheet else (name, None)


def source_of(
    data: bytes,
    name: str,
    note: Callable[[str], None],
    encoding: str | None = None,
    sheet: str | None = None,
) -> Source:
    if is_workbook(data):
        return Workbook(data, name, sheet, note)
    if sheet is not None:
        raise StowError(f"{name}: this is not a workbook, so it has no sheet {sheet!r}")
    return Delimited(decode(data, encoding, name, note), name)


def open_source(name: str, note: Callable[[str], None], encoding: str | None) -> Source:
    """The name `-` is standard input."""
    (path, sheet), piped = split_sheet(name), name == "-"
    shown = "standard input" if piped else path
    try:
        with open(0 if piped else path, "rb", closefd=not piped) as file:
            data = file.read(_MOST_BYTES + 1)
    except OSError as error:
        raise StowError(f"cannot read {shown}: {error.strerror}") from None
    if len(data) > _MOST_BYTES:
        raise StowError(f"{shown} is larger than {_MOST_BYTES // 10**6} MB")
    return source_of(data, shown, note, encoding, sheet)


def find_header(
    source: Source, vocabulary: Vocabulary, titles: Sequence[str]
) -> tuple[Reading, Row] | None:
    """The row with the most titles that are named or known, under whichever reading."""
    found = [
        (source.rank(reading.key, row, merit), (reading, row))
        for reading in source.readings
        for row in reading.rows
        if (merit := vocabulary.merit(row.cells, titles))
    ]
    return max(found, key=lambda pair: pair[0])[1] if found else None


def titles_of_numbers(source: Source) -> list[str]:
    """In the likeliest header, whatever its words, the titles that have a number below them."""
    found = [
        [title for title, cell in zip(row.cells, below.cells, strict=False) if readings(cell)]
        for reading in source.readings
        for row, below in pairwise(reading.rows)
        if not any(map(readings, row.cells))
    ]
    return max(found, key=len, default=[])
