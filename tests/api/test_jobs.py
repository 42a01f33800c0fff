"""The shapes that the arguments of a job may take, and the reasons given for impossible ones."""

import pickle
import re
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

from fzn_solver import BinType, pack
from fzn_solver.errors import StowError

CPU, RAM = [3, 3, 1, 1], [1, 7, 7, 1]


@pytest.mark.parametrize(
    ("weights", "given"),
    [
        (list(zip(CPU, RAM, strict=True)), {"capacity": (4, 8)}),
        (np.array([CPU, RAM]).T, {"capacity": np.array([4, 8])}),
        (np.array([CPU, RAM], np.float32).T / 10, {"capacity": [0.4, 0.8]}),
        ({"ram": np.array(RAM), "cpu": CPU}, {"capacity": {"cpu": 4, "ram": 8}}),
        ({"cpu": CPU, "ram": RAM}, {"bins": [BinType({"cpu": 4, "ram": 8})]}),
        (np.array([CPU, RAM]).T, {"bins": np.array([[4, 8]])}),
    ],
)
def test_several_resources(weights, given):
    assert sorted(pack(weights, **given).bins) == [[0, 2], [1, 3]]


def test_arrays_of_quantities_labels_and_values():
    result = pack(
        np.array([4, 3, 3]),
        10,
        quantities=np.array([1.0, 3.0, 0.0]),
        apart=np.array([np.nan, 7, 7]),
        values=np.array([0.5, 0.25, 9]),
        group_by=np.array(["a", "a", "b"]),
        max_items=np.int64(3),
    )
    assert (result.bins, result.left_out, result.value) == ([[0, 1]], [1, 1], 0.75)
    assert list(result.groups) == ["a"]
    assert pickle.loads(pickle.dumps(result)) == result


@pytest.mark.parametrize("price", [0.1, Decimal("0.1"), Fraction(1, 10)])
def test_a_cost_is_exact_and_of_the_type_given(price):
    result = pack([5], quantities=[3], bins=[BinType(5, price)])
    assert (type(result.cost), Fraction(str(result.cost))) == (type(price), Fraction(3, 10))
    assert result.lower_bound == result.cost


@pytest.mark.parametrize("given", [{"kerf": 1}, {"values": []}, {"group_by": []}, {"max_items": 1}])
def test_no_items(given):
    result = pack([], 5, **given)
    assert (result.bins, result.lower_bound, result.optimal) == ([], 0, True)


def test_a_piece_as_long_as_its_stock_needs_no_cut():
    assert pack([1500, 748, 748], 1500, kerf=4).bins == [[0], [1, 2]]


def test_items_of_no_value_are_taken_if_there_is_room():
    assert pack([6, 5, 4], 10, values=[3, 1, 0]).left_out == [1]


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"capacity": None}, "give a capacity, bins or into"),
        ({"bins": [5]}, "give a capacity or bins, but not both"),
        ({"capacity": None, "bins": []}, "bins is empty"),
        ({"capacity": None, "bins": BinType(5)}, "bins must be a sequence"),
        ({"capacity": None, "bins": [BinType(0)]}, "the size of bin type 0 is 0"),
        ({"capacity": None, "bins": [9, BinType(9, "a")]}, "the cost of bin type 1 is 'a'"),
        ({"capacity": None, "bins": [BinType(9, 1, -1)]}, "the quantity of bin type 0 is -1"),
        ({"capacity": (5, 5)}, "the weight of item 0 is 1, but must be 2 numbers"),
        ({"capacity": {"cpu": 5}}, "a bin has a size for 'cpu', but the weights lack it"),
        ({"weights": {"a": [1], "b": [1]}, "capacity": {"a": 5}}, "the weights have 'b'"),
        ({"weights": [[1], 2]}, "the weight of item 0 is [1], which is not a number"),
        ({"quantities": [1, 0.5]}, "the quantity of item 1 is 0.5, but must be a whole number"),
        ({"quantities": [10**9, 1]}, "add up to more than 1,000,000,000"),
        ({"quantities": [1]}, "quantities has 1 entries, but there are 2 items"),
        ({"apart": "ab"}, "apart must be a sequence of labels, not a str"),
        ({"together": [[0, 1], []]}, "together takes one label for each item"),
        ({"values": [1, -1]}, "the value of item 1 is -1, which is negative"),
        ({"values": [1, 0.1 + 0.2]}, "the value of item 1 has too many digits"),
        ({"kerf": -1}, "the kerf is -1"),
        ({"into": 1.5}, "into is 1.5"),
        ({"max_items": 0}, "max_items is 0"),
        ({"executor": 4}, "must be a concurrent.futures.Executor"),
    ],
)
def test_bad_arguments(given, message):
    with pytest.raises(StowError, match=re.escape(message)):
        pack(**{"weights": [1, 2], "capacity": 5, **given})


@pytest.mark.parametrize(
    ("weights", "given", "reason"),
    [
        (
            [1, 9],
            {"bins": [6, BinType(12, quantity=0), 7.5]},
            "the weight of item 1 is 9, which fits no bin: the largest in stock holds 7.5",
        ),
        (
            {"cpu": [4], "ram": [4]},
            {"bins": [{"cpu": 8, "ram": 2}, {"cpu": 2, "ram": 8}]},
            "the cpu of item 0 is 4, and no bin has room for that with ram 4",
        ),
        ([1], {"bins": [BinType(5, quantity=0)]}, "there are no bins in stock"),
        (
            [9, 9, 9, 2],
            {"bins": [5, BinType(10, quantity=2, name="Long")]},
            "the stock runs out: the items that fit no other bin come to 27, "
            "but 2 x Long (10) can hold only 20",
        ),
        (
            [6, 6, 7],
            {"bins": [BinType(10, quantity=1), BinType(11, quantity=1)]},
            "the stock runs out: 3 of the items are 6 or more, "
            "but 1 x 10 and 1 x 11 can hold only 2 of those",
        ),
        (
            [5, 5],
            {"capacity": 10, "kerf": 0.5, "into": 1},
            "there are too few bins: the items come to 10.5 with the saw's cuts, "
            "but 1 bin can hold only 10",
        ),
        (
            [1, 1, 1],
            {"into": 1, "max_items": 2},
            "there are too few bins: the items come to 3 in number, but 1 bin can hold only 2",
        ),
        (
            [1, 1, 1],
            {"into": 2, "apart": ["db"] * 3, "group_by": ["eu"] * 3},
            "in group 'eu', there are too few bins: "
            "3 items labelled 'db' must be apart, but have only 2 bins",
        ),
        (
            [1],
            {"into": 3, "bins": [BinType(5, quantity=2)]},
            "the stock runs out: it has 2 of 3 bins",
        ),
        (
            [6, 6],
            {"capacity": 10, "together": ["kit", "kit"]},
            "the items labelled 'kit' must be together, but they come to 12, "
            "and no bin holds more than 10",
        ),
        (
            [1, 1],
            {"capacity": 10, "together": ["kit", "kit"], "apart": ["db", "db"]},
            "the items labelled 'kit' must be together, but 2 of them must be apart, as 'db'",
        ),
        (
            [7, 5, 4, 4],
            {"capacity": 10, "into": 2},
            "there are too few bins: no arrangement of the items fits 2 bins",
        ),
        (
            [5, 4, 3, 3, 3, 2],
            {"bins": [BinType(10, quantity=2)], "time_limit": 0},
            "the search ended before it found a packing or ruled one out: "
            "allow more time or more bins",
        ),
    ],
)
def test_an_impossible_job_says_why(weights, given, reason):
    with pytest.raises(StowError) as caught:
        pack(weights, **given)
    assert str(caught.value) == reason
