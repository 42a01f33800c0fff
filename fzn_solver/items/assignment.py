"""The bin of each item, as a CSV or as a workbook that also has the cut list."""

import io
import re
from collections.abc import Callable, Iterable, Iterator
from decimal import Decimal
from functools import lru_cache
from typing import Any, TypeAlias

import numpy as np

from fzn_solver.items.cut_list import CutList, figure, printable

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


def _rows(cuts: CutList) -> Iterator[list[_Value]]:
    """Bin by bin, and then the items that are left out, which have no bin."""
    request, result = cuts.request, cuts.result
    bins: list[tuple[int | None, str | None, list[int]]] = []
    stock = [cuts.stock(each) for each in range(len(request.supplies) * request.is_priced)]
    for number, (members, bin_type) in enumerate(zip(result.bins, result.bin_types, strict=True)):
        bins.append((number + 1, stock[bin_type] if stock else None, members))
    rows = np.repeat(np.arange(len(request.quantities)), request.quantities)

    def by_piece(column: Any, change: Callable[[Any], _Value]) -> list[_Value]:
        return np.array([*map(change, column.entries), None], object)[column.codes[rows]].tolist()

    def number_of(entry: Decimal) -> Decimal:
        return Decimal(figure(entry))

    names = by_piece(cuts.names, printable)
    before = [by_piece(column, number_of) for column in request.weights.values()]
    after = [by_piece(request.values, number_of)] if request.values else []
    after += (
        [by_piece(request.groups, lambda each: printable(each or ""))] if request.groups else []
    )
    for place, kind, members in [*bins, (None, None, result.left_out)]:
        middle = [place, kind] if stock else [place]
        for item in members:
            weights, others = [each[item] for each in before], [each[item] for each in after]
            yield [names[item] or f"item {item}", *weights, *middle, *others]


@lru_cache(maxsize=4096)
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
    text.writelines(",".join(map(_field, row)) + "\r\n" for row in _rows(cuts))
    return text.getvalue().encode("utf-8-sig")


def _add_sheet(
    book: Any, title: str, headings: list[str], rows: Iterable[list[_Value]], widths: list[int]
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
        _add_sheet(book, "Items", headings, _rows(cuts), widths)
    else:
        note("the items are too many for a sheet, so the workbook has only the cut list")
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()
