import csv
import io
from xml.etree import ElementTree

import pytest
from matplotlib.image import imread
from rich.console import Console

from fzn_solver.items import picture
from fzn_solver.items.assignment import assignment_csv
from fzn_solver.items.cut_picture import cut_figure
from fzn_solver.items.reader import Titles
from fzn_solver.items.report import as_text, bin_by_bin, pattern_by_pattern
from tests.items.reading import cut_list

SVG_TEXT = "{http://www.w3.org/2000/svg}text"
PARTS = "name,length,qty,wood,worth\nA,40,3,oak,5\nB,50,2,oak,9\nA,40,3,oak,5\nC,95,1,ash,1\n"


def one_to_a_bin(names):
    text = io.StringIO()
    csv.writer(text).writerows([("name", "weight"), *((name, "9.50") for name in names)])
    return cut_list(text.getvalue(), capacities=["10"])


def lines(parts):
    text = as_text(Console(file=io.StringIO(), width=100), parts)
    return [" ".join(line.split()) for line in text.splitlines() if line.strip("─")]


def table_rows(cuts):
    return lines(bin_by_bin(cuts))[1:-1]


def csv_rows(cuts):
    return list(csv.reader(io.StringIO(assignment_csv(cuts).decode("utf-8-sig"))))


def draw(cuts, kind, note, figure=picture.bins_figure):
    return picture.draw(lambda: figure(cuts), kind, note)


def test_the_table_groups_like_items_and_like_bins():
    cuts = cut_list("name,weight\n" + "a,4.5\n" * 4 + ",3\n", seconds=0, capacities=["10"])
    assert lines(bin_by_bin(cuts))[1:] == [
        "1-2 9 1 2 x a (4.5)",
        "3 3 7 3",
        "5 items in 3 bins of 10: optimal",
    ]


def test_a_cut_list_has_each_pattern_once():
    text = "name,length\n" + "A,48\nA,48\nB,48\nB,48\n" * 2 + "C,99\n"
    assert lines(pattern_by_pattern(cut_list(text, capacities=["100"], kerf="1.5"))) == [
        "Count Load Offcut Items",
        "1 99 0 C (99)",
        "2 97.5 1 2 x A (48)",
        "2 97.5 1 2 x B (48)",
        "Total waste: 17 of 500 (3.4%), of which the saw takes 13",
        "9 items in 5 bins of 100: optimal",
    ]


def test_a_cut_list_of_groups_with_prices_and_values():
    bins = "name,length,cost,quantity,wood\nPlank,130,2.5,2,oak\nBoard,100,7,1,ash\n"
    cuts = cut_list(PARTS, bins, titles=Titles(group="wood", value="worth"))
    assert lines(pattern_by_pattern(cuts)) == [
        "oak",
        "Count Bin Load Offcut Cost Value Items",
        "2 Plank (130) 130 0 2.5 19 B (50), 2 x A (40)",
        "Bins: 2 x Plank (130)",
        "Total waste: 0 of 260 (0.0%)",
        "Left out: 2 x A (40)",
        "6 of 8 items in 2 bins, value 38, cost 5: optimal",
        "ash",
        "Count Bin Load Offcut Cost Value Items",
        "1 Board (100) 95 5 7 1 C (95)",
        "Bins: 1 x Board (100)",
        "Total waste: 5 of 100 (5.0%)",
        "1 item in 1 bin, value 1, cost 7: optimal",
        "All groups",
        "Bins: 2 x Plank (130), 1 x Board (100)",
        "Total waste: 5 of 360 (1.4%)",
        "2 groups, 7 of 9 items in 3 bins, value 39, cost 12: optimal",
    ]
    rows = csv_rows(cuts)
    assert rows[0] == ["name", "weight", "bin", "stock", "value", "group"]
    assert rows[7:] == [["C", "95", "3", "Board (100)", "1", "ash"]] + 2 * [
        ["A", "40", "", "", "5", "oak"]
    ]
    svg = ElementTree.fromstring(draw(cuts, "svg", pytest.fail, cut_figure))
    texts = [element.text for element in svg.iter(SVG_TEXT)]
    assert {"2 x Plank (130)", "Total waste: 5 of 360 (1.4%)", "Offcut"} <= set(texts)
    assert (texts.count("B"), texts.count("A")) == (1, 2)


def test_an_unproved_cut_list_gives_the_bound_of_its_goal():
    text = "weight\n5\n4\n3\n3\n3\n2\n"
    level = cut_list("weight\n3\n3\n2\n2\n2\n", seconds=0, into=2)
    assert level.verdict(level.parts).endswith("5 to 7: not proved optimal, lower bound 6")
    priced = cut_list(text, "size,cost\n10,1.5\n", seconds=0)
    assert priced.verdict(priced.parts).endswith("cost 4.5: not proved optimal, lower bound 3")
    taken = cut_list(text, seconds=0, capacities=["10"], titles=Titles(value="weight"))
    assert taken.verdict(taken.parts).endswith("value 9: not proved optimal, upper bound 10")


@pytest.mark.parametrize(
    "wishes",
    [{"into": 12}, {"capacities": ["1"], "titles": Titles(value="worth")}],
    ids=["empty bins", "nothing fits"],
)
def test_a_picture_with_little_to_draw(wishes):
    cuts = cut_list(PARTS, **wishes)
    assert cuts.verdict(cuts.parts).encode() in draw(cuts, "svg", pytest.fail, cut_figure)


def test_names_stay_text_on_the_terminal():
    rows = table_rows(one_to_a_bin(["[red]x[/blue] :smile:", "\x1b[2Jy"]))
    assert rows == ["1 9.5 0.5 [red]x[/blue] :smile: (9.5)", "2 9.5 0.5 \ufffd[2Jy (9.5)"]


@pytest.mark.parametrize(
    "name", ["=1+1", "+x", "-x", "@SUM(A1)", "007", "1E5", "1-2", "3/4", "March 1", "TRUE", "12:30"]
)
def test_names_that_a_spreadsheet_would_convert_are_marked_as_text(name):
    assert csv_rows(one_to_a_bin([name]))[1] == ["'" + name, "9.5", "1"]


def test_other_names_are_written_as_they_are():
    names = ['Café, "large"', "M8 bolt", "2x4", "May", "a;=1"]
    rows = csv_rows(one_to_a_bin([*names, ""]))
    assert [row[0] for row in rows] == ["name", *names, "item 5"]


@pytest.mark.parametrize("figure", [picture.bins_figure, cut_figure])
def test_names_stay_text_in_the_svg(figure):
    names = ["<script>alert(1)</script>", r"$\frac$ & co", "箱", "bell\x07"]
    notes = []
    svg = ElementTree.fromstring(draw(one_to_a_bin(names), "svg", notes.append, figure))
    texts = {element.text for element in svg.iter(SVG_TEXT)}
    assert {*names[:3], "bell\ufffd"} <= texts
    assert not notes


def test_a_png_says_when_its_font_lacks_a_letter():
    notes = []
    draw(one_to_a_bin(["箱"]), "png", notes.append)
    assert "SVG" in notes[0]


def test_many_bins_make_a_picture_of_sensible_shape():
    pixels = imread(io.BytesIO(draw(one_to_a_bin([""] * 700), "png", pytest.fail)))
    height, width, _ = pixels.shape
    assert max(height, width) < min(2 * height, 2 * width, 4000)
