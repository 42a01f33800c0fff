import re
from decimal import Decimal

import pytest

from fzn_solver.api.request import Supply
from fzn_solver.api.running import PackingRun
from fzn_solver.errors import StowError
from tests.items.reading import request_of

PARTS = "name,length\nRail,900\n"
CLEAN = "name,length,cost,quantity\nLong,6000.5,12.5,3\nRést,1200,0,\n"
SUPPLIES = [
    Supply((Decimal("6000.5"),), Decimal("12.5"), 3, "Long"),
    Supply((1200,), 0, None, "Rést"),
]


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.replace("\n", "\r\n").encode("utf-16"),
        CLEAN.encode("cp1252"),
        CLEAN.replace(",", ";").replace(".", ",").replace("6000", "6.000"),
        CLEAN.replace(",", "\t"),
        "Our stock\n\n" + CLEAN + ",,,\n",
        CLEAN.replace("12.5", "$12.50").replace(",0,", ",0 €,"),
        CLEAN.replace(",0,", ",0,Unlimited"),
        CLEAN.replace("name,length,cost,quantity", "Stock,Stock length (mm),Unit price,In stock"),
        CLEAN.replace("name,length,cost,quantity", "TYPE,Capacity,price_eur,Available"),
    ],
)
def test_forms_give_the_same_bins(content):
    assert request_of(PARTS, content)[0].supplies == SUPPLIES


def test_the_size_has_the_title_of_the_weights_if_it_can():
    request, _ = request_of(PARTS, "size,length\n2x4,2400\n")
    assert request.supplies == [Supply((2400,), name="2x4")]


def test_a_blank_among_prices_is_mentioned():
    notes = []
    request_of(PARTS, "length,cost\n1000,5\n2000,\n", notes)
    assert notes == ["b:3: the cost is blank, so it is taken to be the size"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("6000,12,3\n", "b:1: cannot tell which column holds the sizes"),
        ("length,cost\n", "b: the file lists no bins"),
        ("length,cost\n,3\n", "b:2: the size is missing"),
        ("name,length\nA,0\n", "b:2: the size of 'A' is 0, but must be positive"),
        ("length,cost\n1000,-1\n", "b:2: the cost is -1, which is negative"),
        ("length,cost\n1000,ask\n", "b:2: the cost is 'ask', which is not a number"),
        ("length,qty\n1000,1.5\n", "b:2: the quantity is 1.5, but must be a whole number"),
        ("length;cost\n6.000;3\n", "b:2: the size is 6.000, which is ambiguous"),
        ("length,Price per m\n1000,3\n", "b:1: 'Price per m' is a rate"),
        ("name,length\nA,1000\nTotal,1000\n", "b:3: 'Total' looks like a sum"),
        ("length\n800\n", "f:2: the weight of 'Rail' is 900, which fits no bin"),
    ],
)
def test_refusals_name_the_line_and_the_cause(content, message):
    with pytest.raises(StowError, match=re.escape(message)):
        PackingRun(request_of(PARTS, content)[0])
