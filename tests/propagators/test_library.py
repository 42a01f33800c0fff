"""Each global reaches its propagator through real MiniZinc, with index sets that start anywhere."""

import pytest

from fzn_solver.engine.propagation import backtrack
from fzn_solver.flatzinc.reader import parse_model
from tests.harness import model_probe

# x has four variables over 2..5, and its indices are 2..5 too. y has two over 0..1.
DECLARATIONS = """
array[2..5] of var 2..5: x;
array[0..1] of var 0..1: y;
array[1..2] of var bool: p = [y[0] = 1, y[1] = 1];
"""
# The file to include, the call, the constraint that it must become and its number of solutions.
CALLS = [
    ("all_different", "all_different(x)", "all_different", 24 * 4),
    ("global_cardinality", "global_cardinality(x, [5, 3], array1d(y))", "global_cardinality", 128),
    ("global_cardinality", "global_cardinality(x, [5], [3], [9])", "global_cardinality", 13 * 4),
    (
        "global_cardinality_closed",
        "global_cardinality_closed(x, [5, 2], [y[0], y[1] + 3])",
        "global_cardinality",
        1 + 4,
    ),
    (
        "global_cardinality_closed",
        "global_cardinality_closed(x, [2, 4], [1, 0], [2, 4])",
        "global_cardinality",
        (4 + 6) * 4,
    ),
    ("count", "count(x, 3, y[0])", "count", (81 + 108) * 2),
    ("count", "count(x, y[0] + 2) = 4", "count", 2 * 2),
    ("count", "count_geq(x, 3, 1)", "count", (81 + 108) * 4),
    ("count", "count_gt(x, 3, 1)", "count", 81 * 4),
    ("count", "count_leq(x, 3, 3)", "count", 13 * 4),
    ("count", "count_lt(x, 3, 3)", "count", 1 * 4),
    ("count", "count_neq(x, 3, 0)", "count", (256 - 81) * 4),
    ("nvalue", "nvalue(2, x)", "nvalue", 6 * 14 * 4),
    ("table", "table([x[2], x[3]], [| 2, 3 | 5, 5 | 9, 2 |])", "table", 2 * 16 * 4),
    ("table", "table(p, [| true, false | true, true |])", "table", 2 * 256),
    ("regular", "regular(x, 2, 5, [| 0, 2, 1, 0, 0 | 0, 1, 2, 0, 0 |], 1, {2})", "table", 8 * 4),
    ("value_precede", "value_precede(4, 2, x)", "value_precede_chain", (256 + 16) // 2 * 4),
    ("value_precede_chain", "value_precede_chain([5, 2, 4, 3], x)", "value_precede_chain", 15 * 4),
    ("seq_precede_chain", "seq_precede_chain([v - 1 | v in x])", "seq_precede_chain", 15 * 4),
    ("lex_less", "lex_less([x[2], x[3]], [x[4], x[5]])", "lex_less", 120 * 4),
    ("lex_lesseq", "lex_lesseq([x[2], x[3]], [x[4], x[5]])", "lex_lesseq", 136 * 4),
    ("lex_less", "lex_less(p, reverse(p))", "lex_less", 256),
    ("lex_lesseq", "lex_lesseq(p, reverse(p))", "lex_lesseq", 3 * 256),
    ("increasing", "increasing(x)", "increasing", 35 * 4),
    ("inverse", "inverse(array1d(0..1, [x[3], x[4]]), array1d(4..5, y))", "inverse", 2 * 16),
    ("circuit", "circuit(x)", "circuit", 6 * 4),
    ("subcircuit", "subcircuit(x)", "subcircuit", (1 + 6 + 8 + 6) * 4),
    (
        "cumulative",
        "cumulative(array1d(x), [1, 1, 1, 1], [1, 1, 1, 1], 2)",
        "cumulative",
        (256 - 52) * 4,
    ),
    ("disjunctive", "disjunctive([x[2], x[3]], [2, y[0]])", "disjunctive", (16 + 9) * 16 * 2),
    (
        "disjunctive_strict",
        "disjunctive_strict([x[2], x[3]], [2, y[0]])",
        "disjunctive_strict",
        (13 + 9) * 16 * 2,
    ),
]


def count_solutions(probe):
    for number, (low, high) in enumerate(probe.bounds()[: probe.count]):
        if low < high:
            total, level = 0, probe.engine.level
            for fact in (4 * number + 1, -low), (4 * number, low + 1):
                total += probe.descend([fact]) and count_solutions(probe)
                backtrack(probe.engine, level)
            return total
    return 1


@pytest.mark.parametrize(("library", "call", "name", "solutions"), CALLS)
def test_a_global_arrives_whole(minizinc, library, call, name, solutions):
    text = f'include "{library}.mzn"; {DECLARATIONS} constraint {call}; solve satisfy;'
    model = parse_model(minizinc(text, "--compile", "--output-fzn-to-stdout", "-O-").stdout)
    assert "stow_" + name in {constraint.name for constraint in model.constraints}
    probe = model_probe(model)
    assert probe.narrow() and count_solutions(probe) == solutions
