"""The cells of a file, column by column, before any is interpreted."""

from collections.abc import Callable, Sequence
from decimal import Decimal
from operator import itemgetter
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from fzn_solver.api.arguments import column_of
from fzn_solver.api.request import Column
from fzn_solver.errors import StowError
from fzn_solver.items.numerals import Cell, read_number, show_number, shown_mark
from fzn_solver.native.types import Ints, ints, zeros

# Text, or a number that a workbook stores as one.
Content: TypeAlias = str | Decimal


class Row(NamedTuple):
    line: int
    cells: list[str]  # Trimmed, and without the empty ones at the end.


def text_of(content: Content) -> str:
    return content if isinstance(content, str) else show_number(content)


def trimmed(contents: Sequence[Content]) -> list[str]:
    cells = [" ".join(text_of(content).split()) for content in contents]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def mapped(column: Column, change: Callable[[Any], Any]) -> Column:
    """Entries that become equal are merged."""
    changed = list(map(change, column.entries))
    if changed == column.entries:
        return Column(changed, column.codes)
    merged = column_of(changed)
    return Column(merged.entries, merged.codes[column.codes])


class Table(NamedTuple):
    source: str
    header: Row  # At line 0 if the file has none.
    columns: list[Column]
    lines: Ints  # By row.
    usual_mark: str | None  # The decimal mark that goes with this kind of file.

    def column(self, index: int | None) -> Column:
        """One that the file lacks is blank."""
        return Column([""], zeros(len(self.lines))) if index is None else self.columns[index]

    def texts(self, index: int | None) -> Column:
        return mapped(self.column(index), text_of)

    def labels(self, index: int) -> Column:
        return mapped(self.columns[index], lambda content: text_of(content) or None)


def transposed(rows: list[list[Any]], width: int) -> list[list[Any]]:
    """That many columns. Short rows are padded, and long ones cut."""
    if min(map(len, rows), default=width) < width:
        rows = [row if len(row) >= width else row + [""] * (width - len(row)) for row in rows]
    return [list(map(itemgetter(index), rows)) for index in range(width)]


def _without_spare_spaces(content: Content) -> Content:
    return " ".join(content.split()) if isinstance(content, str) else content


def table_of(
    source: str,
    header: Row,
    cells: list[list[Any]],
    lines: Sequence[int] | Ints,
    usual_mark: str | None,
) -> Table:
    """From the cells by column, without blank rows and repeats of the header."""
    width = len(header.cells)
    columns = [mapped(column_of(each), _without_spare_spaces) for each in cells]
    is_kept = np.ones(len(lines), bool)
    for unwanted in ([""] * width, header.cells):
        matches = [
            column.codes == (column.entries.index(cell) if cell in column.entries else -1)
            for column, cell in zip(columns, unwanted, strict=True)
        ]
        is_kept &= ~np.logical_and.reduce(matches)
    for index, (entries, codes) in enumerate(() if is_kept.all() else columns):
        is_used = np.bincount(codes[is_kept], minlength=len(entries)) > 0
        used = [entries[code] for code in np.flatnonzero(is_used).tolist()]
        columns[index] = Column(used, (is_used.cumsum() - 1)[codes[is_kept]])
    return Table(source, header, columns, ints(lines)[is_kept], usual_mark)


class Fields:
    """Reads the numbers of a table, and names the place of each in errors."""

    def __init__(self, table: Table, names: Column, mark: str | None) -> None:
        self._table, self.names, self.mark = table, names, mark

    def subject(self, row: int, field: str) -> str:
        owner = f" of {name[:60]!r}" if (name := self.names.at(row)) else ""
        return f"{self._table.source}:{self._table.lines[row]}: the {field}{owner}"

    def find_mark(self, contents: Sequence[Content]) -> None:
        self.mark = self.mark or shown_mark(each for each in contents if isinstance(each, str))

    def _read(self, column: Column, field: str, read: Callable[[Content, str], Any]) -> Column:
        values: list[Any] = []
        try:
            values.extend(read(content, "") for content in column.entries)
        except StowError:  # Only now is it worth finding the row.
            row = int(np.argmax(column.codes == len(values)))
            read(column.at(row), self.subject(row, field))
            raise
        return Column(values, column.codes)

    def numbers(self, column: Column, field: str, may_be_blank: bool = False) -> Column:
        def read(content: Content, subject: str) -> Decimal | None:
            if isinstance(content, Decimal):
                return content
            if may_be_blank and not content:
                return None
            return read_number(Cell(content, subject), self.mark, self._table.usual_mark)

        return self._read(column, field, read)

    def quantities(self, column: Column, blank: int | None) -> Column:
        def read(content: Content, subject: str) -> int | None:
            if content == "":
                return blank
            is_text = isinstance(content, str)
            value = (
                read_number(Cell(str(content), subject), self.mark) if is_text else Decimal(content)
            )
            if value < 0 or value != value.to_integral_value():
                raise StowError(f"{subject} is {content}, but must be a whole number, 0 or more")
            return int(value)

        return self._read(column, "quantity", read)
