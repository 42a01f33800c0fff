"""An .xlsx workbook: the first rows of each sheet, and then all the rows of one."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Callable
from decimal import Decimal
from functools import cached_property
from typing import Any

from fzn_solver.errors import StowError
from fzn_solver.items.decoding import tidy
from fzn_solver.items.delimited import MOST_TITLE_ROWS, Reading
from fzn_solver.items.table import Content, Row, Table, table_of, transposed, trimmed

_MOST_UNPACKED_BYTES = 500_000_000
_MOST_CELLS = 50_000_000
_ADVICE = "save the sheet as CSV or .xlsx"
_ESCAPE = re.compile(r"_x(00[01][0-9A-Fa-f])_")  # How a workbook spells a control character.


def is_workbook(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def _content(cell: Any) -> Content:
    """What the spreadsheet shows, but for a number's rounding."""
    value = cell.value
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int) and re.fullmatch("00+", cell.number_format or ""):
        return str(value).zfill(len(cell.number_format))
    if isinstance(value, int | float):
        # A spreadsheet has 15 digits, so what a formula leaves beyond them is noise.
        return Decimal(value if isinstance(value, int) else f"{value:.15g}")
    if isinstance(value, datetime.datetime):
        return str(value).removesuffix(" 00:00:00")
    if value is None:
        return ""
    return tidy(_ESCAPE.sub(lambda match: chr(int(match[1], 16)), str(value)))


class Workbook:
    def __init__(
        self, data: bytes, source: str, sheet: str | None, note: Callable[[str], None]
    ) -> None:
        self._data, self.source, self._note = data, source, note
        self._book = self._load(data_only=False)
        sheets = {each.title: each for each in self._book.worksheets}
        self._sheets = [name for name, each in sheets.items() if each.sheet_state == "visible"]
        if sheet is not None:
            self._sheets = [name for name in sheets if name.casefold() == sheet.casefold()]
            if not self._sheets:
                names = ", ".join(map(repr, sheets))
                raise StowError(f"{source}: there is no sheet {sheet!r}, only {names}")

    def _load(self, data_only: bool) -> Any:
        import openpyxl

        if not self._data.startswith(b"PK"):
            raise StowError(
                f"{self.source}: this is an .xls workbook, or has a password: {_ADVICE}"
            )
        try:
            with zipfile.ZipFile(io.BytesIO(self._data)) as archive:
                size = sum(member.file_size for member in archive.infolist())
            if size <= _MOST_UNPACKED_BYTES:
                with warnings.catch_warnings(action="ignore"):  # They are about styles.
                    return openpyxl.load_workbook(
                        io.BytesIO(self._data), data_only=data_only, keep_links=False
                    )
        except MemoryError:
            raise
        except Exception:  # A damaged file can fail anywhere in the library.
            raise StowError(
                f"{self.source}: this is not an .xlsx workbook, or is damaged: {_ADVICE}"
            ) from None
        raise StowError(f"{self.source} unpacks to more than {_MOST_UNPACKED_BYTES // 10**6} MB")

    @cached_property
    def _results(self) -> Any:
        """The workbook again, with what its formulas came to when it was saved."""
        return self._load(data_only=True)

    def _cell(self, name: str, cell: Any) -> Content:
        if cell.data_type != "f":
            return _content(cell)
        result = self._results[name].cell(cell.row, cell.column)
        if result.value is None and result.data_type == "n":
            return f"{cell.value} (a formula that no spreadsheet has yet worked out)"
        return _content(result)

    @cached_property
    def _grids(self) -> dict[str, dict[int, list[Content]]]:
        """By sheet and row number. Empty columns at the left are dropped."""
        grids = {}
        for name in self._sheets:
            sheet, rows = self._book[name], dict[int, list[Content]]()
            # Only the stored cells: a stray one may lie a million rows and columns away.
            cells = {at: self._cell(name, cell) for at, cell in sheet._cells.items()}
            for merged in sheet.merged_cells.ranges:
                for line in range(merged.min_row + 1, merged.max_row + 1):
                    if merged.min_col == merged.max_col:
                        cells[line, merged.min_col] = cells[merged.min_row, merged.min_col]
            filled = sorted(at for at, content in cells.items() if content != "")
            left, size = min((column for _, column in filled), default=1), 0
            for line, column in filled:
                row = rows.setdefault(line, [])
                size += column - left + 1 - len(row)
                if size > _MOST_CELLS:
                    raise StowError(f"{self.source}: sheet {name!r} is too large")
                row += [*[""] * (column - left - len(row)), cells[line, column]]
            grids[name] = rows
        if not any(grids.values()):
            raise StowError(f"{self.source}: the file is empty")
        return grids

    @cached_property
    def readings(self) -> list[Reading]:
        readings = []
        for name, rows in self._grids.items():
            first = (Row(line, trimmed(rows[line])) for line in list(rows)[:MOST_TITLE_ROWS])
            readings.append(Reading(name, [row for row in first if row.cells]))
        return readings

    def rank(self, name: str, header: Row, merit: int) -> tuple[int, ...]:
        """Of the possible headers, the one of highest rank is taken."""
        return merit, -self._sheets.index(name), len(header.cells), -header.line

    def table(self, name: str, header: Row) -> Table:
        rows = {line: row for line, row in self._grids[name].items() if line > header.line}
        if others := [repr(each) for each, grid in self._grids.items() if grid and each != name]:
            self._note(
                f"{self.source}: read sheet {name!r}, not {', '.join(others)}; "
                f"to choose one, write {self.source}:SHEET"
            )
        dimensions = self._book[name].row_dimensions
        if hidden := [line for line in rows if line in dimensions and dimensions[line].hidden]:
            self._note(f"{self.source}:{hidden[0]}: hidden rows are read like the others")
        width = len(header.cells)
        if beyond := [line for line, row in rows.items() if trimmed(row[width:])]:
            self._note(f"{self.source}:{beyond[0]}: cells with no title above them are not used")
        cells = transposed(list(rows.values()), width)
        return table_of(self.source, header, cells, list(rows), None)
