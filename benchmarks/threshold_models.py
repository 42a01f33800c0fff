"""For each size at which the engine or a propagator may change its method, a model that feels it.

Each model takes `k`, and is run with the last size before the change and the first after it.
"""

from typing import NamedTuple


class Threshold(NamedTuple):
    size: int
    model: str


def _distinct(variable_choice: str, value_choice: str, count: int) -> str:
    return f"""array[1..{count}] of var 1..k: x; constraint all_different(x);
        solve :: int_search(x, {variable_choice}, {value_choice}) satisfy;"""


def _machine(call: str, horizon: str) -> str:
    return f"""array[1..n] of int: d = [1 + i * i mod 9 | i in 1..n];
        array[1..n] of var 0..{horizon}: s; constraint {call};
        constraint forall(i in 1..n)(s[i] >= i * 7 mod n);"""


_EARLIEST = "solve :: int_search(s, smallest, indomain_min) satisfy;"
_WEIGHTS = "array[1..n] of int: w = [20 + (7*i*i + 3*i) mod 41 | i in 1..n];"

THRESHOLDS = {
    "Domain width, lowest value": Threshold(65_536, _distinct("input_order", "indomain_min", 1000)),
    "Domain width, median": Threshold(65_536, _distinct("first_fail", "indomain_median", 700)),
    "Domain width, random value": Threshold(
        65_536, _distinct("first_fail", "indomain_random", 500)
    ),
    "Domain width, equalities": Threshold(
        65_536,
        """array[1..300] of var 1..k: x; array[1..300] of var 2..k + 1: y;
        constraint all_different(x) /\\ forall(i in 1..300)(y[i] - x[i] = 1);
        solve :: int_search(y, input_order, indomain_middle) satisfy;""",
    ),
    "Domain width, matrix index": Threshold(
        256,
        """array[1..k, 1..k] of int: a = array2d(1..k, 1..k,
          [(i * i * 7 + j * j * j + i * j) mod 101 | i, j in 1..k]);
        array[1..20] of var 1..k: x; constraint all_different(x);
        constraint forall(i in 1..19)(a[x[i], x[i + 1]] < 14);
        solve :: int_search(x, first_fail, indomain_min) satisfy;""",
    ),
    "Wide domains with a bitset": Threshold(
        2048,
        """array[1..k] of var 1..65536: x; constraint all_different(x);
        solve :: int_search(reverse(x), input_order, indomain_min) satisfy;""",
    ),
    "Values missing from a domain": Threshold(
        16_384,
        """array[1..500] of var 1..300 union k + 301..k + 600: x; constraint all_different(x);
        solve :: int_search(x, first_fail, indomain_median) satisfy;""",
    ),
    "Gap in a reified set": Threshold(
        16,
        """array[1..300] of var 1..k + 400: x; constraint all_different(x);
        constraint sum(v in x)(v in 1..200 union k + 201..k + 400) >= 295;
        solve :: int_search(x, input_order, indomain_median) satisfy;""",
    ),
    "Span of an element's result": Threshold(
        16_384,
        """int: n = 200; array[1..n] of int: a = [1 + (i - 1) * (k - 1) div (n - 1) | i in 1..n];
        array[1..n] of var 1..n: p; array[1..n] of var int: v = [a[i] | i in p];
        constraint all_different(p);
        solve :: int_search(v, first_fail, indomain_median) satisfy;""",
    ),
    "Length of an element's array": Threshold(
        16,
        """array[1..k] of int: a = [i * i * 7 mod 23 | i in 1..k]; array[1..20000] of var 1..k: p;
        constraint forall(i in 1..19999)(a[p[i]] + a[p[i + 1]] in 15..25);
        solve :: int_search(p, input_order, indomain_median) satisfy;""",
    ),
    "Columns of an indexed matrix": Threshold(
        64,
        """array[1..k, 1..k] of int: a = array2d(1..k, 1..k,
          [(i * i * 7 + j * j * j + i * j) mod 101 | i, j in 1..k]);
        array[1..60] of var 1..k: x; constraint all_different(x);
        constraint forall(i in 1..59)(a[x[i], x[i + 1]] < 14);
        solve :: int_search(x, first_fail, indomain_min) satisfy;""",
    ),
    "Terms of a sum": Threshold(
        12,
        """array[1..k] of var 0..3: x;
        constraint forall(r in 1..2)(
          sum(i in 1..k)((if i > 12 then 1 else 1000 + i * i * i * r * 37 mod 997 endif) * x[i])
          = 26001);
        solve :: int_search(x, input_order, indomain_min) satisfy;""",
    ),
    "Terms of a sum that explains": Threshold(
        47,
        """array[1..k] of var 0..1: x; constraint forall(r in 1..12)(
          sum(i in 1..k)((1 + (i * i * r + r * r * i) mod 19) * x[i]) <= 60);
        constraint sum(x) >= 10; solve :: int_search(x, input_order, indomain_max) satisfy;""",
    ),
    "Bits of a sum": Threshold(
        49,
        """array[1..1500] of var 0..pow(2, k): x; constraint sum(x) <= pow(2, k);
        constraint all_different(x); solve :: int_search(x, input_order, indomain_min) satisfy;""",
    ),
    "Length of a permutation": Threshold(
        300,
        """array[1..k] of var 1..k: x; constraint all_different(x);
        constraint all_different(i in 1..k)(x[i] + i);
        solve :: int_search(x, first_fail, indomain_median) satisfy;""",
    ),
    "Values under nvalue": Threshold(
        1000,
        """array[1..200] of var 1..k: x; constraint nvalue(x) <= 3 /\\ x[1] = 1 /\\ x[2] = 500;
        constraint x[3] = 990 /\\ forall(i in 4..200)(x[i] > i);
        solve :: int_search(x, input_order, indomain_min) satisfy;""",
    ),
    "Values under nvalue, from below": Threshold(
        1000,
        """array[1..200] of var 1..k: x; constraint nvalue(x) >= 198;
        solve :: int_search(x, input_order, indomain_min) satisfy;""",
    ),
    "Pairs under nvalue": Threshold(
        2048,
        """array[1..2048] of var 1..k: x; constraint nvalue(x) <= 60;
        constraint forall(i in 2..2048)(x[i] > i mod 50 /\\ x[i] != x[i - 1]);
        solve :: int_search(x, input_order, indomain_min) satisfy;""",
    ),
    "Tasks with an order for each pair": Threshold(
        100, "int: n = k;" + _machine("disjunctive(s, d)", "6 * n") + _EARLIEST
    ),
    "Tasks with an order, optimised": Threshold(
        100,
        "int: n = k;"
        + _machine("disjunctive(s, d)", "6 * n")
        + "solve minimize max(i in 1..n)(s[i] + d[i]);",
    ),
    "Tasks with edge finding": Threshold(
        1000, "int: n = k;" + _machine("disjunctive(s, d)", "6 * n") + _EARLIEST
    ),
    "Horizon of cumulative": Threshold(
        2**40 - 1,
        "int: n = 150;"
        + _machine("cumulative(s, d, [1 + i mod 3 | i in 1..n], 5)", "k")
        + _EARLIEST,
    ),
    "Durations of cumulative": Threshold(
        2**40 - 1,
        """int: n = 150; array[1..n] of var 0..n * k: s;
        constraint cumulative(s, [k - i * i mod 9 | i in 1..n], [1 + i mod 3 | i in 1..n], 5);"""
        + _EARLIEST,
    ),
    "Bin numbers of bin_packing": Threshold(
        1024,
        f"""int: n = 400; {_WEIGHTS} array[1..n] of var 1..k: bin;
        constraint bin_packing(100, bin, w); solve minimize max(bin);""",
    ),
    "Pairs of an item and a bin": Threshold(
        2048,
        f"""int: n = 4096; {_WEIGHTS} array[1..n] of var 1..k: bin;
        constraint bin_packing(100, bin, w);
        solve :: int_search(bin, input_order, indomain_min) satisfy;""",
    ),
}
