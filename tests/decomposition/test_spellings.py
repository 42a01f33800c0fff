"""Each way to say in MiniZinc where items go is read, and the decomposition alone proves it.

Any two items fit a bin and no three do. So the optima are plain to see, and volume does not show
them.
"""

import pytest

from fzn_solver.search.progress import Status
from tests.decomposition.solving import decomposed, flattened

DATA = """include "globals.mzn"; set of int: I = 1..15; set of int: B = 1..{};
    array[I] of int: w = [33 + i | i in I]; array[I] of int: profit = [20 + 7*i mod 16 | i in I];"""
BIN = "array[I] of var B: bin;"
SETS = """array[B] of var set of I: held;
    constraint forall(b in B)(sum(i in held[b])(w[i]) <= 100);"""


def matrix(cell, row):
    return f"""array[I, B] of var {cell}: x; array[B] of var 0..1: open;
        constraint forall(i in I)({row});
        constraint forall(b in B)(sum(i in I)(w[i] * x[i, b]) <= 100 * open[b]);
        solve minimize sum(open);"""


FEWEST_BINS = {
    "a global": f"""{BIN} array[B] of var 0..100: load; constraint bin_packing_load(load, bin, w);
        solve minimize sum(b in B)(load[b] > 0);""",
    "sums of tests": f"""{BIN} constraint forall(b in B)(sum(i in I)(w[i] * (bin[i] = b)) <= 100);
        solve minimize max(bin);""",
    "sums with a condition": f"""{BIN}
        constraint forall(b in B)(sum(i in I where bin[i] = b)(w[i]) <= 100);
        solve minimize nvalue(bin);""",
    "if-then-else": f"""{BIN}
        constraint forall(b in B)(sum(i in I)(if bin[i] = b then w[i] else 0 endif) <= 100);
        solve minimize sum(b in B)(exists(i in I)(bin[i] = b));""",
    "unit tasks": f"""{BIN} constraint cumulative(bin, [1 | i in I], w, 100);
        solve minimize max(bin);""",
    "each item and its companions": rf"""{BIN}
        constraint forall(i in I)(w[i] + sum(j in I where j != i)(w[j] * (bin[j] = bin[i])) <= 100);
        solve minimize nvalue(bin);""",
    "big-M rows": """array[I, B] of var 0..1: x; array[B] of var 0..1: open;
        array[B] of var 0..1000: load = [sum(i in I)(w[i] * x[i, b]) | b in B];
        constraint forall(i in I)(sum(x[i, ..]) = 1);
        constraint forall(i in I, b in B)(load[b] <= 96 + i mod 5 + 1000 * (1 - x[i, b]));
        constraint forall(i in I, b in B)(x[i, b] <= open[b]); solve minimize sum(open);""",
    "distinct values in a bin": f"""{BIN} constraint bin_packing(200, bin, w);
        constraint forall(b in B)(nvalue([0] ++ [i * (bin[i] = b) | i in I]) <= 3);
        solve minimize max(bin);""",
    "optional tasks at known times": f"""{BIN} constraint forall(b in B)(
            cumulative([if bin[i] = b then i mod 2 else <> endif | i in I], [2 | i in I], w, 100));
        solve minimize max(bin);""",
    "0/1 rows = 1": matrix("0..1", "sum(x[i, ..]) = 1"),
    "0/1 rows >= 1": matrix("0..1", "sum(x[i, ..]) >= 1"),
    "Boolean rows = 1": matrix("bool", "sum(x[i, ..]) = 1"),
    "Boolean rows >= 1": matrix("bool", "exists(x[i, ..])"),
    "partition_set": SETS
    + "constraint partition_set(held, I); solve minimize sum(b in B)(card(held[b]) > 0);",
}
ROWS_AT_MOST_ONE = """constraint forall(i in I)(sum(x[i, ..]) <= 1);
    constraint forall(b in B)(sum(i in I)(w[i] * x[i, b]) <= 100);
    solve maximize sum(i in I, b in B)(profit[i] * x[i, b]);"""
MOST_PROFIT = {
    "an optional bin": """array[I] of var opt B: bin;
        constraint forall(b in B)(sum(i in I)(w[i] * (bin[i] = b)) <= 100);
        solve maximize sum(i in I)(profit[i] * occurs(bin[i]));""",
    "bin zero": """array[I] of var 0..max(B): bin;
        constraint forall(b in B)(sum(i in I)(w[i] * (bin[i] = b)) <= 100);
        solve maximize sum(i in I)(profit[i] * (bin[i] > 0));""",
    "a bin and a flag": rf"""{BIN} array[I] of var bool: taken;
        constraint forall(b in B)(sum(i in I)(w[i] * (taken[i] /\ bin[i] = b)) <= 100);
        solve maximize sum(i in I)(profit[i] * taken[i]);""",
    "0/1 rows <= 1": "array[I, B] of var 0..1: x;" + ROWS_AT_MOST_ONE,
    "Boolean rows <= 1": "array[I, B] of var bool: x;" + ROWS_AT_MOST_ONE,
    "all_disjoint": SETS
    + "constraint all_disjoint(held); solve maximize sum(b in B, i in held[b])(profit[i]);",
}


def proved(minizinc, bin_count, model):
    """The optimum, and the first line of the report."""
    result = decomposed(flattened(minizinc, DATA.format(bin_count) + model))
    assert result.status is Status.COMPLETE, result
    return result.objective, result.report[0]


@pytest.mark.parametrize("spelling", FEWEST_BINS)
def test_fewest_bins(minizinc, spelling):
    optimum, summary = proved(minizinc, 10, FEWEST_BINS[spelling])
    assert optimum == 8 and summary.startswith("15 items and 10 bins in 1 class")


@pytest.mark.parametrize("spelling", MOST_PROFIT)
def test_most_profit(minizinc, spelling):
    optimum, summary = proved(minizinc, 4, MOST_PROFIT[spelling])
    assert optimum == sum(range(28, 36)) and summary.startswith("15 items")


LOADS = "array[B] of var int: load = [sum(i in I)(w[i] * (bin[i] = b)) | b in B];"
# Of seven bins, the one with three items has at least 34 + 35 + 36, and the others then 85 each.
OTHER_COSTS = {
    "the ends of sorted loads": (
        f"{LOADS} constraint increasing(load); solve minimize load[7] - load[1];",
        20,
    ),
    "the first of falling loads": (
        f"{LOADS} constraint forall(b in 2..7)(load[b - 1] >= load[b]); solve minimize load[1];",
        105,
    ),
    "every difference": (
        f"{LOADS} solve minimize max(a, b in B where a < b)(abs(load[a] - load[b]));",
        20,
    ),
    "the first bins that are full": (
        f"""{LOADS} var 0..7: full; constraint forall(b in B)(b <= full -> load[b] >= 97);
        solve maximize full;""",
        5,
    ),
    "the longest wait": (
        """constraint bin_packing(130, bin, w); constraint forall(i in I)(bin[i] >= 1 + i mod 2);
        solve minimize max(i in I)(bin[i] - 1 - i mod 2);""",
        3,
    ),
}


@pytest.mark.parametrize("name", OTHER_COSTS)
def test_costs_that_name_no_one_bin(minizinc, name):
    model, optimum = OTHER_COSTS[name]
    assert proved(minizinc, 7, BIN + model)[0] == optimum


def test_bins_named_after_an_item_in_them(minizinc):
    model = f"""{BIN} constraint bin_packing(100, bin, w) /\\ forall(i in I)(bin[bin[i]] = bin[i]);
        solve minimize sum(i in I)(bin[i] = i);"""
    assert proved(minizinc, 15, model)[0] == 8


def test_an_item_that_weighs_nothing_is_still_an_item(minizinc):
    model = f"""{BIN} constraint forall(b in B)(sum(i in 2..15)(w[i] * (bin[i] = b)) <= 100);
        solve minimize sum(b in B)(exists(i in I)(bin[i] = b));"""
    optimum, summary = proved(minizinc, 10, model)
    assert optimum == 7 and summary.startswith("15 items")


@pytest.mark.parametrize("relation", ["=", ">="])
def test_a_matrix_of_counts(minizinc, relation):
    optimum, summary = proved(minizinc, 25, matrix("0..3", f"sum(x[i, ..]) {relation} 3"))
    assert (optimum, summary) == (23, "15 items and 25 bins in 1 class, from a matrix of counts")


@pytest.mark.parametrize("constraint", ["partition_set(held, I)", "all_disjoint(held)"])
def test_constraints_on_sets_grow_linearly(minizinc, constraint):
    model = f"array[B] of var set of I: held; constraint {constraint};"
    few, many = (flattened(minizinc, DATA.format(count) + model) for count in (5, 20))
    assert len(many.constraints) <= 4 * len(few.constraints)
