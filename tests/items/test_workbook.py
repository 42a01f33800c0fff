import datetime
import io
import re
import zipfile
from decimal import Decimal

import openpyxl
import pytest

from fzn_solver.cli.main import main
from fzn_solver.errors import StowError
from fzn_solver.items.assignment import workbook
from fzn_solver.items.reader import Titles
from tests.items.reading import Items, cut_list, read, request_of

HEADER = ["name", "weight", "quantity"]
ROWS = [["Café", 1.125, 2], ["Box", 0.1 + 0.2, None]]
ITEMS = Items(["Café", "Café", "Box"], [Decimal("1.125")] * 2 + [Decimal("0.3")], 2000)


def saved(change=lambda book: None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    change(book)
    book.save(file := io.BytesIO())
    return file.getvalue()


def with_result(data, result):
    """As a spreadsheet would save the one formula."""
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(file, "w") as new:
        for name in old.namelist():
            new.writestr(
                name, re.sub(rb"</f><v ?(/>|></v>)", b"</f><v>%d</v>" % result, old.read(name))
            )
    return file.getvalue()


@pytest.mark.parametrize(
    "sheets",
    [
        {"A": [HEADER, *ROWS]},
        {"A": ROWS},
        {"A": [["Order 7"], [], *([None, None, *row] for row in [HEADER, ROWS[0], [], ROWS[1]])]},
        {"Notes": [["Ask Ann"]], "Empty": [], "A": [HEADER, *ROWS]},
        {"A": [HEADER, [" Cafe\u0301 ", "1,125", "2"], ["Box", "0,3"]]},
    ],
)
def test_layouts_give_the_same_items(sheets):
    assert read(saved(**sheets)) == ITEMS


def test_a_sheet_may_be_named_and_the_others_are_mentioned():
    data, notes = saved(Old=[HEADER, ["Anvil", 5]], New=[HEADER, *ROWS]), []
    assert read(data, sheet="new", notes=notes) == ITEMS and not notes
    assert read(data, notes=notes).names == ["Anvil"]
    assert notes == ["f: read sheet 'Old', not 'New'; to choose one, write f:SHEET"]


def test_one_workbook_may_hold_the_items_and_the_bins(tmp_path, capfd):
    path = tmp_path / "job.xlsx"
    path.write_bytes(saved(Stock=[["size", "price"], [6, 2.5]], Parts=[HEADER, *ROWS]))
    assert main(["pack", f"{path}:Parts", "--bins", f"{path}:Stock"]) == 0
    assert capfd.readouterr().out.endswith("3 items in 1 bin, cost 2.5: optimal\n")
    assert main(["pack", str(path), "--bins", str(path)]) == 1
    assert "name a sheet for each" in capfd.readouterr().err


def test_names_are_read_as_they_are_shown():
    def pad(book):
        book["A"]["A2"].number_format = "000"

    names = [7, 12.5, datetime.datetime(2026, 3, 1), True, "007"]
    data = saved(pad, A=[HEADER, *([name, 1] for name in names)])
    assert read(data).names == ["007", "12.5", "2026-03-01", "TRUE", "007"]


def test_a_merged_label_covers_its_rows():
    rows = [["wood", "length"], ["oak", 1], [None, 2], ["ash", 3]]
    data = saved(lambda book: book["A"].merge_cells("A2:A3"), A=rows)
    request, _ = request_of(data, capacities=["9"], titles=Titles(group="wood"))
    assert [request.groups.at(row) for row in range(3)] == ["oak", "oak", "ash"]


def test_a_formula_counts_as_its_result_and_never_as_blank():
    data = saved(A=[HEADER, ["a", 1, "=1+2"]])
    assert read(with_result(data, 3)).names == ["a"] * 3
    with pytest.raises(StowError, match=re.escape("f:2: the quantity of 'a' is '=1+2 (a formula")):
        read(data)


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (saved(A=[]), {}, "f: the file is empty"),
        (saved(A=[HEADER, *ROWS])[:900], {}, "f: this is not an .xlsx workbook, or is damaged"),
        (b"\xd0\xcf\x11\xe0", {}, "f: this is an .xls workbook, or has a password"),
        (saved(A=[HEADER, *ROWS]), {"sheet": "B"}, "there is no sheet 'B', only 'A'"),
        (saved(A=[HEADER, ["a", "#N/A"]]), {}, "f:2: the weight of 'a' is '#N/A', which is not"),
        (saved(A=[HEADER, ["a", datetime.date(2026, 5, 1)]]), {}, "'2026-05-01', which is not"),
    ],
    ids=range(6),
)
def test_refusals(data, options, message):
    with pytest.raises(StowError, match=re.escape(message)):
        read(data, **options)


def test_names_stay_text_in_a_written_workbook():
    names = ["=1+1", "007", "#N/A", "1-2", "TRUE", "Leg"]
    text = "name,length,wood\n" + "".join(f"{name},9.5,=B\n" for name in names)
    cuts = cut_list(text, "name,length\n=A,10\n", titles=Titles(group="wood"))
    data = workbook(cuts, pytest.fail)
    patterns, items = (list(sheet.rows) for sheet in openpyxl.load_workbook(io.BytesIO(data)))
    assert {cell.data_type for row in patterns + items for cell in row} == {"s", "n"}
    assert [cell.value for cell in patterns[1]] == ["=B", 1, "=A (10)", 9.5, 0.5, 10, "=1+1 (9.5)"]
    assert patterns[-2][0].value == "Total waste: 3 of 60 (5.0%)"
    assert [cell.value for cell in items[2]] == ["007", 9.5, 2, "=A (10)", "=B"]
    assert read(data, "10") == Items(names, [Decimal("9.5")] * 6, 10)
