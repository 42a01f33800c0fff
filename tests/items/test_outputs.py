import csv
import io
from decimal import Decimal
from xml.etree import ElementTree

import pytest
from matplotlib.image import imread
from rich.console import Console

from fzn_solver.api.result import PackResult
from fzn_solver.items.picture import draw
from fzn_solver.items.reader import Items
from fzn_solver.items.report import assignment_csv, summary, table


def one_to_a_bin(names):
    items = Items(names, [Decimal("9.50")] * len(names), Decimal(10))
    return items, PackResult([[item] for item in range(len(names))], len(names), True)


def table_rows(items, result):
    console = Console(file=io.StringIO(), width=100)
    console.print(table(items, result))
    return [" ".join(line.split()) for line in console.file.getvalue().splitlines()[2:]]


def csv_rows(items, result):
    return list(csv.reader(io.StringIO(assignment_csv(items, result).decode("utf-8-sig"))))


def test_the_table_groups_like_items_and_like_bins():
    items = Items(["a"] * 4 + [""], [Decimal("4.5")] * 4 + [Decimal(3)], Decimal(10))
    result = PackResult([[0, 1], [2, 3], [4]], 2, False)
    assert table_rows(items, result) == ["1-2 9 1 2 x a (4.5)", "3 3 7 3"]
    assert summary(items, result) == ("5 items in 3 bins of 10: not proved optimal, lower bound 2")


def test_names_stay_text_on_the_terminal():
    rows = table_rows(*one_to_a_bin(["[red]x[/blue] :smile:", "\x1b[2Jy"]))
    assert rows == ["1 9.5 0.5 [red]x[/blue] :smile: (9.5)", "2 9.5 0.5 \ufffd[2Jy (9.5)"]


@pytest.mark.parametrize(
    "name", ["=1+1", "+x", "-x", "@SUM(A1)", "007", "1E5", "1-2", "3/4", "March 1", "TRUE", "12:30"]
)
def test_names_that_a_spreadsheet_would_convert_are_marked_as_text(name):
    assert csv_rows(*one_to_a_bin([name]))[1] == ["'" + name, "9.5", "1"]


def test_other_names_are_written_as_they_are():
    names = ['Café, "large"', "M8 bolt", "2x4", "May", "a;=1"]
    rows = csv_rows(*one_to_a_bin([*names, ""]))
    assert [row[0] for row in rows] == ["name", *names, "item 5"]


def test_names_stay_text_in_the_svg():
    names = ["<script>alert(1)</script>", r"$\frac$ & co", "箱", "bell\x07"]
    notes = []
    picture = ElementTree.fromstring(draw(*one_to_a_bin(names), "svg", notes.append))
    texts = {element.text for element in picture.iter("{http://www.w3.org/2000/svg}text")}
    assert {*names[:3], "bell\ufffd"} <= texts
    assert not notes


def test_a_png_says_when_its_font_lacks_a_letter():
    notes = []
    draw(*one_to_a_bin(["箱"]), "png", notes.append)
    assert "SVG" in notes[0]


def test_many_bins_make_a_picture_of_sensible_shape():
    pixels = imread(io.BytesIO(draw(*one_to_a_bin([""] * 700), "png", pytest.fail)))
    height, width, _ = pixels.shape
    assert max(height, width) < min(2 * height, 2 * width, 4000)
