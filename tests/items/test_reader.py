import re
from decimal import Decimal

import pytest

from fzn_solver.errors import StowError
from fzn_solver.items.reader import Titles
from tests.items.reading import Items, read, request_of

CLEAN = "name,weight,quantity\nCafé,1250.5,2\nBox,0.125,1\nLamp,3,\n"
ITEMS = Items(
    ["Café", "Café", "Box", "Lamp"],
    [Decimal("1250.5"), Decimal("1250.5"), Decimal("0.125"), Decimal(3)],
    Decimal(2000),
)
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", "\r\r\n"])
def test_encodings_and_line_ends(encoding, line_end):
    assert read(CLEAN.replace("\n", line_end).encode(encoding)) == ITEMS


@pytest.mark.parametrize(
    "text",
    [
        SEMICOLONS,
        SEMICOLONS.replace("1250", "1.250"),
        SEMICOLONS.replace("1250", "1\u00a0250"),
        CLEAN.replace(",", ";"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", " , "),
        CLEAN.replace("\n", ",,\n"),
        CLEAN.replace("\n", "\n\n,,\n"),
        CLEAN.replace("1250.5", '"1,250.5"'),
        CLEAN.replace("1250.5", "1.2505E+03"),
        CLEAN.replace("0.125", "\uff10\uff0e\uff11\uff12\uff15"),
        CLEAN.replace("é", "e\u0301"),
        CLEAN.replace("name,weight,quantity", "NAME,Weight (kg),QTY"),
        CLEAN.replace("name,weight,quantity", "itemName,item_weight_kg,Quantities"),
        CLEAN.replace("name,weight,quantity", "Thing,Length in mm,Pieces"),
        CLEAN.replace("name,weight,quantity\n", ""),
        CLEAN.replace("name,weight,quantity", "sep=,"),
        CLEAN + "name,weight,quantity\nPiano,9000,0\n",
        'The "big move, weights in kg\n2026\n\n' + CLEAN,
        "Packing list, week 7;;\n;;\n" + SEMICOLONS,
        "quantity,size,weight,id,name\n2,XL,1250.5,7,Café\n1,S,0.125,8,Box\n1,M,3,9,Lamp",
    ],
)
def test_layouts_give_the_same_items(text):
    assert read(text) == ITEMS


def test_a_code_page_is_never_assumed_in_silence():
    data = "name,weight\nЯщик,3\n".encode("cp1251")
    notes = []
    assert read(data, notes=notes).weights == [3]
    assert "--encoding" in notes.pop()
    assert read(data, notes=notes, encoding="cp1251").names == ["Ящик"]
    assert not notes


def test_one_bad_byte_spoils_only_itself():
    notes = []
    items = read("name,weight\nGrößé,3\n".encode() + b"T\xfcr,4\n", notes=notes)
    assert items.names == ["Größé", "T\ufffdr"]
    assert notes[0].startswith("f:3:")


def test_what_is_left_out_is_mentioned():
    notes = []
    assert read("Anvil,5\nname,weight,how many\nRope,3,2\n", notes=notes).names == ["Rope"]
    assert notes == [
        "f:2: columns not used: 'how many'",
        "f:1: not packed, as it is above the header: 'Anvil'",
    ]


@pytest.mark.parametrize(
    "text",
    [
        "3\n10\n6\n4\n4\n",
        "\ufeff 3 \r\n10\r\n\r\n6\r\n4\r\n4",
        "My instance\n3\n10\n6\n4\n4\n",
        "Weights\n3\n10\n6\n4\n4\n",
        "3;\n10;\n6,0;\n4;\n4;\n",
        "2\n10\n6\t1\n4\t2\n",
    ],
)
def test_bpplib_text(text):
    assert read(text, None) == Items([""] * 3, [6, 4, 4], 10)


@pytest.mark.parametrize(
    ("text", "options", "weights", "capacity"),
    [
        ("1\n10\n6\n", {"capacity": "7,5"}, ["6"], "7.5"),
        ("weight\n1\n10\n6\n", {}, ["1", "10", "6"], "2000"),
        ("weight\n1,5\n1,250\n", {}, ["1.5", "1.25"], "2000"),
        ("name,weight\na,1.250\n", {"capacity": "2.500"}, ["1.25"], "2.5"),
        ("name;weight\na;1,250\n", {"capacity": "2,500"}, ["1.25"], "2.5"),
        ("name;weight\na;1.250\n", {"mark": ","}, ["1250"], "2000"),
        ("name;weight\na;1.250\n", {"mark": "."}, ["1.25"], "2000"),
        ("a &amp;,1250\nb,3\n", {}, ["1250", "3"], "2000"),
    ],
)
def test_numbers(text, options, weights, capacity):
    items = read(text, **options)
    assert (items.weights, items.capacity) == (list(map(Decimal, weights)), Decimal(capacity))


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (
            "Title\n\nname,weight\na,1\nb,-2\n",
            {},
            "f:5: the weight of 'b' is -2, which is negative",
        ),
        ('name,weight\n"a\nz",1\nb,\n', {}, "f:4: the weight of 'b' is missing"),
        ("name,weight\na,2001\n", {}, "f:2: the weight of 'a' is 2001, heavier than a bin"),
        ("2\n10\n4\n11\n", {"capacity": None}, "f:4: the weight is 11, heavier than a bin"),
        ("name,weight\na,NaN\n", {}, "f:2: the weight of 'a' is 'NaN', which is not a number"),
        ("name,weight\na,1e9999\n", {}, "not a number"),
        ("name,weight\na,1999\nb,0.30000000000000001\n", {}, "f:3: the weight of 'b' has too many"),
        ("name;weight\na;1.250\n", {}, "f:2: the weight of 'a' is 1.250, which is ambiguous"),
        ('name,weight\na,"1,250"\n', {}, "f:2: the weight of 'a' is 1,250, which is ambiguous"),
        ("name;weight\na;1,5\nb;2.5\n", {}, "f:3: the weight of 'b' is 2.5, but the file has a"),
        ("name,weight\na,1,5\n", {}, "f:2: 3 fields, but only 2 columns"),
        ("name,length,mass\na,1,2\n", {}, "f:1: the weight could be 'length' or 'mass'"),
        ("a,heavy\nb,2\n", {}, "f:1: cannot tell which column holds the weights"),
        ("name,weight,qty\na,1,1.5\n", {}, "f:2: the quantity of 'a' is 1.5, but must be a whole"),
        ("name,weight,qty\na,1,-1\n", {}, "f:2: the quantity of 'a' is -1, but must be a whole"),
        ("name,weight,qty\na,1,1e99\n", {}, "f:2: the quantity of 'a' brings the items to more"),
        ("name,weight\na,1\nb,2\nTotal,3\n", {}, "f:4: 'Total' looks like a sum"),
        ("3\n10\n4\n5\n", {}, "f:1: as BPPLIB text, this announces 3 weights, but 2 follow"),
        ("1\n10\n4 5 6\n", {}, "f:3: expected a weight, or a weight and a quantity"),
        ("name,weight\n", {}, "f: the file lists no items"),
        (" \n", {}, "f: the file is empty"),
        (b"PK\x03\x04", {}, "save the sheet as CSV"),
        (b"\x89PNG\0\0\0\0", {}, "not a text file"),
        (CLEAN, {"capacity": None}, "give --capacity"),
        (CLEAN, {"capacity": "0"}, "the capacity is 0, but must be positive"),
        (CLEAN, {"capacity": "big"}, "--capacity is 'big', which is not a number"),
        (CLEAN, {"capacity": "2,000"}, "--capacity 2,000 is ambiguous"),
        (SEMICOLONS, {"capacity": "2.000"}, "--capacity 2.000 is ambiguous"),
        (CLEAN, {"encoding": "ascii"}, "f:2: this is not ascii text"),
        (CLEAN, {"encoding": "morse"}, "no such text encoding"),
    ],
)
def test_refusals_name_the_line_and_the_cause(content, options, message):
    with pytest.raises(StowError, match=re.escape(message)):
        read(content, **options)


def test_columns_may_be_named():
    text = "Order 7\nTeil;Zuschnitt (mm);size;Stk\nCafé;1250,5;9;2\nBox;0,125;9;1\nLamp;3;9;\n"
    assert read(text, weights=["zuschnitt"], titles=Titles(quantity="STK")) == ITEMS


def test_a_named_column_is_not_guessed_to_be_another():
    text = "size,length,count\n2x4,30,5\n2x6,40,7\n"
    request, _ = request_of(text, capacities=["96"], titles=Titles(group="size", value="count"))
    assert request.weights["weight"].entries == [30, 40]
    assert (request.groups.entries, request.quantities.tolist()) == (["2x4", "2x6"], [1, 1])


def test_labels_that_look_alike_are_mentioned():
    notes = []
    text = "length,wood\n1,oak\n1,ash\n1,\n1,Oak\n"
    request_of(text, notes=notes, capacities=["9"], titles=Titles(apart="wood"))
    assert notes == ["f:5: 'Oak' and 'oak' count as different labels"]


def test_the_weight_may_be_the_value():
    request, _ = request_of(CLEAN, capacities=["9"], titles=Titles(value="weight"))
    assert request.values.entries == request.weights["weight"].entries


def test_fractions_of_an_inch():
    items = read("length\n23 1/2\n7-3/16\n3/4\n", "96")
    assert items.weights == [Decimal("23.5"), Decimal("7.1875"), Decimal("0.75")]


@pytest.mark.parametrize(
    ("wishes", "sizes"),
    [
        ({"capacities": ["cpu=4", "Memory=16"]}, {"CPU (cores)": 4, "memory": 16}),
        ({"capacities": ["9", "cpu=4"]}, {"weight": 9, "CPU (cores)": 4}),
        ({"capacities": ["5", "9"]}, {"weight": 9}),
        ({"capacities": ["9"], "weights": ["memory"]}, {"memory": 9}),
        ({"into": 2, "weights": ["memory"]}, {"memory": None}),
        ({"bins": "size\n9\n", "capacities": ["cpu=4"]}, {"weight": 9, "CPU (cores)": 4}),
        ({"bins": "cpu,memory,cost\n4,16,1\n", "weights": ["cpu"]}, {"cpu": 4}),
        ({"bins": "weight,cpu\n9,4\n"}, {"weight": 9, "CPU (cores)": 4}),
        ({"bins": "cpu,memory\n4,16\n"}, {"CPU (cores)": 4, "memory": 16}),
        (
            {"bins": "cpu,memory\n,16\n", "capacities": ["cpu=4", "memory=8"]},
            {"CPU (cores)": 4, "memory": 16},
        ),
    ],
)
def test_which_columns_are_resources(wishes, sizes):
    request, _ = request_of("name,weight,CPU (cores),memory\na,1,2,3\n", **wishes)
    assert dict(zip(request.weights, request.supplies[0].sizes, strict=True)) == sizes


@pytest.mark.parametrize(
    ("wishes", "message"),
    [
        ({"capacities": ["gpu=1"]}, "f:1: there is no column 'gpu', only 'name', 'cpu', 'ram'"),
        ({"capacities": ["=1"]}, "name a column before the ="),
        ({"capacities": ["cpu=1", "CPU=2"]}, "one column is given as two resources"),
        ({"capacities": ["5"]}, "give --weight COLUMN"),
        ({"capacities": ["5"], "weights": ["cpu", "ram"]}, "--capacity COLUMN=SIZE"),
        ({"capacities": ["cpu=5"], "weights": ["ram"]}, "give --capacity ram=SIZE"),
        ({"capacities": ["name=5"]}, "f:2: the name of 'a' is 'a', which is not a number"),
        ({"capacities": ["5"], "bins": "cpu\n5\n"}, "--bins gives the sizes"),
        ({"capacities": ["cpu=5"], "kerf": "thin"}, "--kerf is 'thin', which is not a number"),
        ({"capacities": ["cpu=5"], "into": 0}, "--into is 0, but must be a whole number, 1 or"),
        ({"capacities": ["cpu=5"], "max_items": 0}, "--max-items is 0"),
    ],
)
def test_options_that_do_not_suit_the_file(wishes, message):
    with pytest.raises(StowError, match=re.escape(message)):
        request_of("name,cpu,ram\na,1,2\n", **wishes)
