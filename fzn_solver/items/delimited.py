"""A CSV: its first rows under each possible separator, and then all its rows under one."""

import csv
import io
import re
from collections.abc import Iterator
from functools import cached_property
from itertools import islice, repeat
from typing import NamedTuple

import numpy as np

from fzn_solver.errors import StowError
from fzn_solver.items.table import Row, Table, table_of, transposed, trimmed

MOST_TITLE_ROWS = 50
_SEPARATOR_HINT = re.compile(r'\A"?sep=."?$', re.MULTILINE)  # A first line meant for Excel.
_NO_SEPARATOR = "\0"
_SEPARATORS = _NO_SEPARATOR + ";\t|,"
_USUAL_MARKS = {",": ".", ";": ",", _NO_SEPARATOR: "."}


class Reading(NamedTuple):
    """One way to see a file as rows: by a separator, or by a sheet."""

    key: str
    rows: list[Row]  # The first few.


class Delimited:
    def __init__(self, text: str, source: str) -> None:
        self.text, self.source = _SEPARATOR_HINT.sub("", text), source
        if not self.text.strip():
            raise StowError(f"{source}: the file is empty")

    def _rows(self, text: str, separator: str, after: int = 0) -> Iterator[tuple[int, list[str]]]:
        lines = islice(io.StringIO(text), after, None)
        reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
        line = after + 1
        try:
            for fields in reader:
                yield line, fields
                line = after + reader.line_num + 1
        except csv.Error as error:
            raise StowError(
                f"{self.source}:{line}: {error}: is a quotation mark unclosed?"
            ) from None

    @cached_property
    def _first_lines(self) -> dict[int, str]:
        lines = enumerate(io.StringIO(self.text), 1)
        return dict(islice((pair for pair in lines if pair[1].strip()), MOST_TITLE_ROWS))

    @cached_property
    def readings(self) -> list[Reading]:
        """Each line is read by itself, as a title need not be well-formed CSV."""
        return [
            Reading(
                separator,
                [
                    Row(number, cells)
                    for number, line in self._first_lines.items()
                    for _, fields in self._rows(line[:10_000], separator)
                    if (cells := trimmed(fields))
                ],
            )
            for separator in _SEPARATORS
        ]

    def rank(self, separator: str, header: Row, merit: int) -> tuple[int, ...]:
        """Of the possible headers, the one of highest rank is taken."""
        is_padded = separator in self._first_lines[header.line]
        return merit, len(header.cells) + is_padded, -header.line

    def _split(self, separator: str, header: Row) -> list[list[str]] | None:
        """The columns, in a fraction of the reader's time, if all lines are plain and full."""
        body = "".join(self.text.rstrip("\n").split("\n", header.line)[header.line :])
        if '"' in body:
            return None
        lines, width = body.split("\n"), len(header.cells)
        if width == 1:
            return None if separator in body else [lines]
        if set(map(str.count, lines, repeat(separator))) != {width - 1}:
            return None
        cells = body.replace("\n", separator).split(separator)
        return [cells[index::width] for index in range(width)]

    def table(self, separator: str, header: Row) -> Table:
        width, mark = len(header.cells), _USUAL_MARKS.get(separator)
        if cells := self._split(separator, header):
            numbers = np.arange(len(cells[0])) + header.line + 1
            return table_of(self.source, header, cells, numbers, mark)
        lines, rows = [], []
        for line, fields in self._rows(self.text, separator, header.line):
            if len(fields) > width and "".join(fields[width:]).strip():
                raise StowError(
                    f"{self.source}:{line}: {len(trimmed(fields))} fields, but only {width} "
                    "columns: put quotation marks around a name or a number that holds "
                    f"{separator!r}"
                )
            lines.append(line)
            rows.append(fields)
        return table_of(self.source, header, transposed(rows, width), lines, mark)
