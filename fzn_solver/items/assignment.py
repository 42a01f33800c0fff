"""The bin of each item, as a CSV or as a workbook that also has the cut list."""

import io
import re
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from itertools import chain
from typing import Any, TypeAlias

import numpy as np

from fzn_solver.api.request import Column
from fzn_solver.items.cut_list import CutList, figure, printable
from fzn_solver.native.types import ints

_Value: TypeAlias = str | int | Decimal | None

_MONTH = "(jan|feb|mar|apr|may|jun|jul|aug|sept?|oct|nov|dec)(uary|ruary|ch|il|e|y|ust|[oe]m?ber)?"
_DIGITS = r"[\d\s.,:/%$€£()-]*"
# What a spreadsheet would take for a formula, a truth value, a number, a date or a time.
_NOT_TEXT = re.compile(
    rf"[=+\-@#'].*|true|false|(?=.*\d){_DIGITS}(({_MONTH}|[ap]m|e\+?(?=\d)){_DIGITS})?",
    re.IGNORECASE,
)
_MOST_SHEET_ROWS = 1_048_576
_LONGEST_CELL = 32_767
_WIDEST_COLUMN = 90


def _headings(cuts: CutList) -> list[str]:
    request = cuts.request
    weights = cuts.resources if len(cuts.resources) > 1 else ["weight"]
    others = ["stock"] * request.is_priced + ["value"] * bool(request.values)
    return ["name", *weights, "bin", *others, *["group"] * bool(request.groups)]


def _columns(cuts: CutList, spell: Callable[[_Value], Any]) -> list[list[Any]]:
    """Bin by bin, and then the items that are left out, which have no bin."""
    request, result = cuts.request, cuts.result
    items = ints(list(chain(*result.bins, result.left_out)))
    rows = np.repeat(np.arange(len(request.quantities)), request.quantities)[items]
    sizes = [*map(len, result.bins), len(result.left_out)]

    def by_item(column: Column, change: Callable[[Any], _Value]) -> list[Any]:
        entries = np.array([spell(change(entry)) for entry in column.entries], object)
        return entries[column.codes[rows]].tolist()

    def by_bin(entries: list[Any]) -> list[Any]:
        return np.repeat(np.array([*entries, spell(None)], object), sizes).tolist()

    def number_of(entry: Decimal) -> Decimal:
        return Decimal(figure(entry))

    blank, (before, _, after) = spell(""), spell("item #").partition("#")
    names = zip(by_item(cuts.names, printable), items.tolist(), strict=True)
    columns = [[f"{before}{item}{after}" if name == blank else name for name, item in names]]
    columns += [by_item(column, number_of) for column in request.weights.values()]
    columns.append(by_bin([spell(number + 1) for number in range(len(result.bins))]))
    if request.is_priced:
        stock = [spell(cuts.stock(each)) for each in range(len(request.supplies))]
        columns.append(by_bin([stock[each] for each in result.bin_types]))
    if request.values:
        columns.append(by_item(request.values, number_of))
    if request.groups:
        columns.append(by_item(request.groups, lambda label: printable(label or "")))
    return columns


def _quoted(text: str) -> str:
    """Quoted and first, a name stays whole in a spreadsheet that splits at semicolons."""
    return '"' + "'" * bool(_NOT_TEXT.fullmatch(text)) + text.replace('"', '""') + '"'


def _field(value: _Value) -> str:
    return _quoted(value) if isinstance(value, str) else "" if value is None else str(value)


def assignment_csv(cuts: CutList) -> bytes:
    """The byte-order mark tells Excel that this is UTF-8."""
    text = io.StringIO()
    titles = (
        each if re.fullmatch(r"[^\W\d]+", each) else _quoted(each) for each in _headings(cuts)
    )
    text.write(",".join(titles) + "\r\n")
    text.write("\r\n".join(map(",".join, zip(*_columns(cuts, _field), strict=True))) + "\r\n")
    return text.getvalue().encode("utf-8-sig")


def _add_sheet(
    book: Any, title: str, headings: list[str], rows: Iterable[Sequence[_Value]], widths: list[int]
) -> None:
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    sheet = book.create_sheet(title)
    sheet.freeze_panes = "A2"
    for index, (heading, width) in enumerate(zip(headings, widths, strict=True), 1):
        width = min(max(width, len(heading), 8) + 2, _WIDEST_COLUMN)
        sheet.column_dimensions[get_column_letter(index)].width = width

    def cell_of(value: _Value, is_bold: bool = False) -> Any:
        if not isinstance(value, str) or not (is_bold or _NOT_TEXT.fullmatch(value)):
            return value[:_LONGEST_CELL] if isinstance(value, str) else value
        cell = WriteOnlyCell(sheet, value)
        # The prefix keeps it text even after someone edits the cell.
        cell.data_type, cell.quotePrefix = "s", not is_bold
        if is_bold:
            cell.font = Font(bold=True)
        return cell

    sheet.append([cell_of(heading, is_bold=True) for heading in headings])
    for row in rows:
        sheet.append(list(map(cell_of, row)))


def workbook(cuts: CutList, note: Callable[[str], None]) -> bytes:
    from openpyxl import Workbook

    book, is_grouped = Workbook(write_only=True), bool(cuts.request.groups)
    headings = ["Group"] * is_grouped + cuts.headings()
    rows: list[list[_Value]] = [
        [*[part.title] * is_grouped, *cuts.cells(cut)] for part in cuts.parts for cut in part.cuts
    ]
    widths = [max((len(str(row[at])) for row in rows), default=0) for at in range(len(headings))]
    lines = (None, *cuts.remarks(cuts.parts), cuts.verdict(cuts.parts))
    totals: list[list[_Value]] = [[line] for line in lines]
    if len(rows) + len(totals) >= _MOST_SHEET_ROWS:
        rows = rows[: _MOST_SHEET_ROWS - len(totals) - 1]
        note("the workbook has only the patterns that fit a sheet: --csv FILE lists every item")
    _add_sheet(book, "Cut list", headings, [*rows, *totals], widths)
    if cuts.request.quantities.sum() < _MOST_SHEET_ROWS:
        headings = _headings(cuts)
        widths = [
            max(map(len, cuts.names.entries)),
            *(20 * (each in ("stock", "group")) for each in headings[1:]),
        ]
        _add_sheet(
            book, "Items", headings, zip(*_columns(cuts, lambda each: each), strict=True), widths
        )
    else:
        note("the items are too many for a sheet, so the workbook has only the cut list")
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()
