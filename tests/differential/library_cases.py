"""Calls of MiniZinc's globals, over small domains that reach outside each one's usual range.

A call may use the variables of `DECLARATIONS`. It must have a solution, and so must its negation.
"""

# Each call is tried with both. The second has index sets that start elsewhere, and holes.
DECLARATIONS = [
    {
        "x": "array[1..3] of var 0..3",
        "y": "array[1..2] of var -1..2",
        "n": "var -1..3",
        "p": "array[1..2] of var bool",
        "q": "array[1..3] of var bool",
        "s": "array[1..3] of var set of 1..2",
    },
    {
        "x": "array[0..2] of var {-1, 0, 1, 2, 40}",
        "y": "array[2..3] of var {0, 1, 3}",
        "n": "var {-2, 0, 1, 2, 4}",
        "p": "array[0..1] of var bool",
        "q": "array[-1..1] of var bool",
        "s": "array[0..1] of var set of {-1, 1, 2}",
    },
]
PRELUDE = """
include "globals.mzn";
include "nosets.mzn";
function array[int] of int: like(array[int] of var int: shape, array[int] of int: values) =
  array1d(index_set(shape), values);
"""
_AUTOMATON = "2, 2, [| 1, 2 | 0, 1 |], 1"
# A triangle with a loop, whose nodes are q. Some edges follow from their ends.
_ENDS = "[min(index_set(q)) + k | k in [0, 1, 2, 1]], [min(index_set(q)) + k | k in [1, 2, 0, 1]]"
_CHOSEN = "q, array1d(p) ++ [forall(q), false]"
_NUMBERED = "3, 3, [1, 2, 1], [2, 3, 3], n, array1d(q), array1d(p) ++ [sum(q) = 2]"
_OPTIONAL = "[if v = 1 then <> else v endif | v in x]"
_BOXES = "[| n, 0, 1 | 1, 1, 0 |], array2d(1..2, 1..3, [1] ++ array1d(y) ++ [2, 2, 2])"

# By the file of mznlib/ that they reach, less its prefix.
OVERRIDDEN = {
    "all_different_int": ["all_different(x)", "all_different([n, 1] ++ y)"],
    "all_disjoint": ["all_disjoint(s)", "all_disjoint([{2, 7}] ++ array1d(s))"],
    "alldifferent_except": [
        "alldifferent_except(x, {0, 2})",
        "alldifferent_except([n, n, 1], 2..3)",
    ],
    "bin_packing": ["bin_packing(4, x, like(x, [3, 2, 0]))"],
    "bin_packing_capa": ["bin_packing_capa(array1d(0..1, [2, 4]), x, like(x, [3, 2, 0]))"],
    "bin_packing_load": [
        "bin_packing_load(array1d(1..2, y), x, like(x, [1, 1, 0]))",
        "bin_packing_load(array1d(0..1, [n, 1]), x, like(x, [1, 2, 0]))",
    ],
    "circuit": ["circuit(x)"],
    "connected": [f"connected({_ENDS}, {_CHOSEN})"],
    "count_eq": ["count_eq(x, 1, n)", "count_eq(y, n, 1)", "count(y, n) = n"],
    "count_geq": ["count_geq(x, 1, n)", "count_geq(y, n, 1)"],
    "count_gt": ["count_gt(x, 1, n)", "count_gt(y, n, 1)"],
    "count_leq": ["count_leq(x, 1, n)", "count_leq(y, n, 1)"],
    "count_lt": ["count_lt(x, 1, n)", "count_lt(y, n, 1)"],
    "count_neq": ["count_neq(x, 1, n)", "count_neq(y, n, 1)"],
    "cumulative": [
        "cumulative(array1d(x), [2, 1, 0], [1, 2, 3], n)",
        "cumulative([0, 1, n], [2, 2, 1], [abs(v) | v in y] ++ [1], 3)",
        "cumulative([0, 1, n], [abs(v) | v in y] ++ [1], [1, 1, 1], 2)",
    ],
    "cumulative_opt": [
        f"cumulative({_OPTIONAL}, [2, 3, 0], [1, 2, 3], n)",
        f"cumulative({_OPTIONAL}, [2, 1, 2], [abs(v) | v in y] ++ [1], 2)",
        "cumulative([<>, 1, n], [2, 2, 2], [1, 1, 1], 1)",
        "cumulative([<>, if y[1] > 0 then 1 else <> endif, 2], [2, 2, 3], [1, 2, 1], n)",
        "cumulative([if y[1] > 0 then 0 else <> endif, 2, 1], [2, 2, 0], [2, 1, 3], n)",
        f"cumulative({_OPTIONAL}, [1, 1, 1], [1, 2, 2], n)",
    ],
    "diffn": [
        "diffn([0, n], [1, 0], array1d(y), [1, 2])",
        "diffn(x, x, x, like(x, [1, 0, 2]))",
        "diffn([0, 1] ++ [min(max(v, 0), 1) | v in y], [0, 0, 1, min(max(n, 0), 1)],"
        " [1, 1, 1, 1], [1, 1, 1, 1])",
    ],
    "diffn_k": [f"diffn_k({_BOXES})"],
    "diffn_nonstrict": ["diffn_nonstrict([0, n], [1, 0], array1d(y), [1, 2])"],
    "diffn_nonstrict_k": [f"diffn_nonstrict_k({_BOXES})"],
    "disjunctive_opt": [f"disjunctive({_OPTIONAL}, [2, 0, abs(n)])"],
    "disjunctive_strict_opt": [
        f"disjunctive_strict({_OPTIONAL}, [2, 1, 3])",
        f"disjunctive_strict({_OPTIONAL}, [3, 0, n])",
    ],
    "disjunctive": ["disjunctive([0, n], array1d(y))", "disjunctive(x, like(x, [2, 0, 1]))"],
    "disjunctive_strict": [
        "disjunctive_strict([0, n], array1d(y))",
        "disjunctive_strict(x, like(x, [2, 0, 1]))",
    ],
    "dreachable_enum": [f"dreachable({_ENDS}, n, {_CHOSEN})"],
    "dreachable_int": [f"dreachable({_NUMBERED})"],
    "dtree_enum": [f"dtree({_ENDS}, n, {_CHOSEN})"],
    "dtree_int": [f"dtree({_NUMBERED})"],
    "global_cardinality": ["global_cardinality(x, like(y, [2, 0]), y)"],
    "global_cardinality_closed": ["global_cardinality_closed(x, [2, 0], [n, 1])"],
    "global_cardinality_low_up": ["global_cardinality(x, [2, 0, 7], [1, -1, 0], [9, 1, 0])"],
    "global_cardinality_low_up_closed": ["global_cardinality_closed(x, [2, 0], [1, -1], [9, 1])"],
    "increasing_int": ["increasing(x)", "decreasing([n] ++ y)"],
    "inverse": ["inverse(array1d(0..1, y), array1d(0..1, [n, 1 - n]))", "inverse(x, x)"],
    "lex_less_bool": ["lex_less(p, q)", "lex_less(q, p)"],
    "lex_less_int": ["lex_less(y, [n])", "lex_less([n], y)", "lex_greater(x, [1, 2, 1])"],
    "lex_lesseq_bool": ["lex_lesseq(p, q)", "lex_lesseq(q, p)"],
    "lex_lesseq_int": ["lex_lesseq(y, [n])", "lex_lesseq([n], y)", "lex_greatereq(x, [1, 2, 1])"],
    "nvalue": ["nvalue(n, x)", "nvalue(1, y)"],
    "partition_set": [
        "partition_set(s, 1..2)",
        "partition_set(s, {2})",
        "partition_set([{7}] ++ array1d(s), {1, 7})",
    ],
    "reachable_enum": [f"reachable({_ENDS}, n, {_CHOSEN})"],
    "reachable_int": [f"reachable({_NUMBERED})"],
    "regular": [f"regular(x, {_AUTOMATON}, {{1}})", f"regular([n] ++ y, {_AUTOMATON}, 1..2)"],
    "seq_precede_chain_int": ["seq_precede_chain(x)"],
    "subcircuit": ["subcircuit(x)"],
    "table_bool": ["table(array1d(p), [| true, false | false, false |])"],
    "table_int": [
        "table(array1d(x), [| 0, 1, 2 | 2, 2, 2 | 9, 1, 1 |])",
        "table([n], [| 1 | 9 |])",
    ],
    "value_precede_chain_int": ["value_precede_chain([2, 0, 1], x)"],
    "value_precede_int": ["value_precede(2, 0, x)", "value_precede(9, 1, x)"],
}
# These are decomposed, at least at this size, and reach no constraint of Stow's own.
DECOMPOSED = {"all_disjoint", "partition_set", "disjunctive_opt", "disjunctive_strict_opt"}
DECOMPOSED |= {"diffn", "diffn_k", "diffn_nonstrict", "diffn_nonstrict_k"}

# By the global of the standard library that they stand for: these reach ours through it.
DERIVED = {
    "alldifferent_except_0": ["alldifferent_except_0(x)"],
    "among": ["among(n, x, {0, 2})"],
    "at_most_int": ["at_most(1, x, 2)"],
    "cost_regular": [f"cost_regular(array1d(x), {_AUTOMATON}, 1..2, [| 0, 1 | 0, 1 |], n)"],
    "dconnected": [f"dconnected({_ENDS}, {_CHOSEN})"],
    "path_int": ["path(3, 2, [1, 2], [2, 3], n, 2, array1d(q), array1d(p))"],
    "tree_enum": [f"tree({_ENDS}, n, {_CHOSEN})"],
    "tree_int": [f"tree({_NUMBERED})"],
    "regular_nfa": ["regular_nfa(array1d(x), 2, 2, [| {1}, 1..2 | {}, {1} |], 1, {2})"],
    "regular_set": ["regular(x, 2, 0..1, array2d(1..2, 0..1, [1, 2, 0, 1]), 1, {1})"],
    "sort": ["sort(array1d(y), [0, n])"],
    "strictly_increasing_int": ["strictly_increasing(x)"],
    "symmetric_all_different": ["symmetric_all_different(x)"],
}

# By the file of mznlib/ that declares or redefines the builtins that they use.
REDEFINED = {
    "redefinitions": [
        "sum(y) = n \\/ min(y) < n",
        "sum(y) != n /\\ n in {0, 2}",
        "(exists(p) xor forall(q)) \\/ sum(p) > sum(q)",
    ],
    "redefinitions-2.0": [
        "max(x) = n",
        "min(x) > n",
        "clause(p, q)",
        "max([0.5 * v | v in x]) < 0.75 * n",
        "min([0.5 * v | v in x]) >= 0.25 * n",
    ],
    "redefinitions-2.1": ["0.5 * n in 0.0..0.75", "0.5 * n in 0.0..0.25 union 1.0..1.75"],
    "redefinitions-2.2.1": ["pow(n, 2) > sum(y)", "pow(n, 3) = sum(y)"],
    "redefinitions-floats": [
        "0.5 * sum(y) = 0.25 * n \\/ 0.5 * sum(y) < n - 1.5",
        "0.5 * sum(y) != 0.25 * n /\\ 0.5 * sum(y) <= n",
    ],
}
