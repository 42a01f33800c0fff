"""Ways to write a packing that presolve knows, besides those of `models/formulations/`."""

import re

PLAIN = "array[1..n] of var 1..n: bin; constraint bin_packing(c, bin, w);"
LOADS = """array[1..n] of var 1..n: bin; array[1..n] of var 0..c: load;
    constraint bin_packing_load(load, bin, w);"""
SUMS = """array[1..n] of var 1..n: bin;
    constraint forall(b in 1..n)(c >= sum(i in 1..n where bin[i] = b)(w[i]));"""
MATRIX = """array[1..n, 1..n] of var bool: x; array[1..n] of var bool: y;
    constraint forall(i in 1..n)(sum(x[i, ..]) = 1);"""
FULL = "constraint forall(b in 1..n)(sum(i in 1..n)(x[i, b] * w[i]) - y[b] * c <= 0);"
FITS = "constraint forall(b in 1..n)(sum(i in 1..n)(x[i, b] * w[i]) <= c);"
OPEN = "array[1..n] of var 0..1: open; solve minimize sum(open);"
BY_LOADS = "solve minimize sum(b in 1..n)(load[b] > 0);"
BY_MAXIMUM = "solve minimize max(bin);"
EQUAL_IN_ORDER = "constraint forall(i, j in 1..n where i < j /\\ w[i] = w[j])(bin[i] <= bin[j]);"

VARIATIONS = {
    "nonzero, scaled": LOADS + "solve minimize 7 + 3 * sum(b in 1..n)(0 != load[b]);",
    "empty bins": LOADS + "solve maximize sum(b in 1..n)(load[b] = 0);",
    "count of zeros": LOADS + "solve minimize n - count(load, 0);",
    "conditional": LOADS + "solve minimize sum(b in 1..n)(if load[b] > 0 then 1 else 0 endif);",
    "capped loads": LOADS + "solve minimize sum(b in 1..n)(min(load[b], 1));",
    "last loaded": LOADS + "solve minimize max(b in 1..n)(b * (load[b] > 0));",
    "closed above": (
        LOADS + "var int: k; constraint forall(b in 1..n)(b > k -> load[b] = 0); solve minimize k;"
    ),
    "switched loads": LOADS + OPEN + "constraint forall(b in 1..n)(load[b] <= c * open[b]);",
    "implied open": LOADS + OPEN + "constraint forall(b in 1..n)(load[b] > 0 -> open[b] = 1);",
    "indexed open": PLAIN + OPEN + "constraint forall(i in 1..n)(open[bin[i]] = 1);",
    "exists": PLAIN + "solve minimize sum(b in 1..n)(exists(i in 1..n)(bin[i] = b));",
    "set of bins": PLAIN + "solve minimize card({bin[i] | i in 1..n});",
    "function form": (
        """array[1..n] of var 1..n: bin; array[1..n] of var int: load = bin_packing_load(bin, w);
        constraint forall(b in 1..n)(load[b] <= c);"""
        + BY_LOADS
    ),
    "negative numbers": PLAIN.replace("var 1..n", "var -4..n") + BY_MAXIMUM,
    "strict limit": (
        PLAIN + "var 0..99: k; constraint forall(i in 1..n)(k > bin[i]); solve minimize k;"
    ),
    "at least eight": PLAIN + "var 8..n: k = max(bin); solve minimize k;",
    "sums with where": SUMS + BY_MAXIMUM,
    "sums with a fixed item": SUMS + "constraint bin[1] = 1;" + BY_MAXIMUM,
    "sums of conditionals": (
        """array[1..n] of var 1..n: bin; constraint forall(b in 1..n)(
        sum(i in 1..n)(if bin[i] = b then w[i] else 0 endif) <= c);"""
        + BY_MAXIMUM
    ),
    "sums as loads": (
        """array[1..n] of var 1..n: bin;
        array[1..n] of var 0..c: load = [sum(i in 1..n)((b = bin[i]) * w[i]) | b in 1..n];"""
        + BY_LOADS
    ),
    "Boolean matrix": MATRIX + FULL + "solve minimize sum(y);",
    "linked matrix": (
        MATRIX + FITS + "constraint forall(i, b in 1..n)(x[i, b] -> y[b]); solve minimize sum(y);"
    ),
    "triangular matrix": (
        MATRIX
        + FULL
        + """constraint forall(i, b in 1..n where b > i)(not x[i, b]);
        constraint forall(b in 2..n)(y[b] -> y[b - 1]); solve minimize sum(y);"""
    ),
    "chain and equal items": (
        LOADS + "constraint seq_precede_chain(bin);" + EQUAL_IN_ORDER + BY_LOADS
    ),
    "reversed chain": (
        PLAIN + "constraint value_precede_chain([b | b in 1..n], reverse(bin));" + BY_MAXIMUM
    ),
    "falling loads": LOADS + "constraint decreasing(load);" + EQUAL_IN_ORDER + BY_LOADS,
    "rising loads": LOADS + "constraint increasing(load);" + BY_LOADS,
    "own number at most": PLAIN + "constraint forall(i in 1..n)(bin[i] <= i);" + BY_MAXIMUM,
    "fixed heavy items": (
        PLAIN + "constraint bin[9] = 1 /\\ bin[2] = 2 /\\ bin[7] = 5;" + BY_MAXIMUM
    ),
    "two dimensions": (
        PLAIN + "constraint bin_packing(10, bin, [1 + 5 * (v = 9) | v in w]);" + BY_MAXIMUM
    ),
    "a clique of conflicts": (
        PLAIN
        + """constraint all_different([bin[i] | i in {1, 3, 5, 6, 8, 10}]);
        constraint forall(i in {1, 3, 5, 6, 8, 10})(bin[i] != bin[2] /\\ bin[4] != bin[i]);"""
        + BY_MAXIMUM
    ),
    "bins of two sizes": (
        """array[1..n] of var 1..n: bin; array[1..n] of var 0..2 * c: load;
        constraint forall(b in 1..n - 1)(load[b] <= c);
        constraint bin_packing_load(load, bin, w);"""
        + BY_LOADS
    ),
    "balanced loads": (
        """array[1..n] of var 1..5: bin; array[1..5] of var 0..sum(w): load;
        constraint bin_packing_load(load, bin, w); solve minimize max(load);"""
    ),
}


def whole_model(text):
    """Adds the includes, and the parameters `n`, `c` and `w`."""
    names = re.findall(r"\b(bin_packing\w*|\w+_chain|count|\w+creasing|all_\w+)\(", text)
    includes = "".join(f'include "{name}.mzn";' for name in sorted(set(names)))
    return f"{includes} int: n; int: c; array[1..n] of int: w; {text}"
