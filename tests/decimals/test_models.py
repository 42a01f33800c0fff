"""What a modeller sees: answers, outputs, withheld proofs and refusals."""

import math
import sys
from collections import Counter
from itertools import permutations

import pytest

from fzn_solver.errors import StowError
from fzn_solver.flatzinc.reader import parse_model
from fzn_solver.model.problem import Phase
from tests.running import ROOT, run

LOADS = """array[1..5] of {0}: w = {1}; array[1..5] of var 1..3: bin;
array[1..3] of var {0}: load = [sum(i in 1..5)(w[i] * (bin[i] = b)) | b in 1..3];"""
DECIMAL, WHOLE = ("float", [0.25, 0.3, 1.1, 0.7, 0.65]), ("int", [5, 6, 22, 14, 13])


def flattened(minizinc, text):
    return parse_model(minizinc(text, "-c", "--output-fzn-to-stdout", "--no-output-ozn").stdout)


def outline(model):
    """The number of variables that are not fixed, and each constraint with its coefficients."""
    calls = Counter(
        (name, *sorted(map(abs, arguments[0]))) if "_lin_" in name else name
        for name, arguments in model.constraints
    )
    return sum(low < high for low, high in zip(model.lower, model.upper, strict=True)), calls


@pytest.mark.parametrize(
    "rest",
    [
        "solve minimize max(load);",
        "var {0}: end; constraint forall(b in 1..3)(load[b] <= end); solve minimize end;",
        "constraint forall(b in 1..3)(load[b] <= w[3]); solve minimize max(bin);",
    ],
)
def test_the_integer_model_is_the_one_that_whole_numbers_give(rest, minizinc):
    decimal, whole = (flattened(minizinc, (LOADS + rest).format(*x)) for x in (DECIMAL, WHOLE))
    assert outline(decimal) == outline(whole)


@pytest.mark.parametrize("term", ["w[i] * (bin[i] = b)", "if bin[i] = b then w[i] else 0.0 endif"])
def test_a_packing_in_decimals_is_recognised(term, minizinc):
    text = (ROOT / "benchmarks/models/decimals/decimal_weights.mzn").read_text()
    text = text.replace("w[i] * (bin[i] = b)", term)
    data = "n = 6; m = 4; c = 0.6; w = [0.1, 0.2, 0.3, 0.4, 0.2, 0.3];"
    outcome = minizinc(text, "-D", data, "--output-objective", "--verbose-solving")
    assert (outcome.value("_objective"), outcome.status) == (3, "COMPLETE")
    assert "weighted sums" in outcome.stderr


@pytest.mark.parametrize(
    ("constraint", "values"),
    [
        ("0.1 * x + 0.1 + 0.2 <= 0.3", [0]),
        ("1000000.1 + 0.1 * x >= 1000000.3", [2, 3]),
        ("x / 3 + 1 / 3 = 1.0", [2]),
        ("0.1 * x < 0.1 + 0.2", [0, 1, 2]),
        ("0.5 * x <= sqrt(2.0)", [0, 1, 2]),
        ("[0.0, 1.5, 27.082, 30.0][x + 1] != 27.082", [0, 1, 3]),
        ("[0.0, 1.5, 27.082, 30.0][x + 1] != 0.0", [1, 2, 3]),
        ("let { var {0.2, 0.6}: size } in size = 0.2 * x", [1, 3]),
        ("1.2 / [0.3, -0.4, 0.6, 2.0][x + 1] >= 2.0", [0, 2]),
        ("pow(0.1 * x, 2.0) = 0.09", [3]),
    ],
)
def test_ties_go_as_the_modeller_means(constraint, values, minizinc):
    outcome = minizinc(f"var 0..3: x; constraint {constraint};", "-a")
    assert sorted(outcome.solutions) == [f"x = {value};\n" for value in values]
    assert outcome.status == "COMPLETE"


def test_overtime_that_is_only_bounded(minizinc):
    rest = """array[1..3] of var 0.0..9.0: over; var 0.0..99.0: cost :: add_to_output;
    constraint forall(b in 1..3)(over[b] >= load[b] - 0.9) /\\ cost = 1.5 * sum(over) + max(over);
    solve minimize cost;"""
    outcome = minizinc(LOADS.format(*DECIMAL) + rest)
    assert (outcome.solutions, outcome.status) == (["cost = 0.65;\n"], "COMPLETE")


def test_a_printed_sum_comes_once_for_all_its_hidden_terms(minizinc):
    model = """array[1..40] of var 0..1: hidden; var 9.5..11.0: total :: add_to_output;
    constraint total = 0.5 * sum(hidden);"""
    outcome = minizinc(model, "-a", "--non-unique", "-t", "120000")
    assert sorted(outcome.solutions) == [f"total = {x};\n" for x in (10.0, 10.5, 11.0, 9.5)]
    assert outcome.status == "COMPLETE"


def test_outputs_and_statistics_are_floats(fzn_stow):
    outcome = fzn_stow(
        """var 1..3: x; var float: y; var float: z :: output_var;
        array [1..3] of var float: all :: output_array([0..2]) = [y, 2.5, z];
        constraint int2float(x, y); constraint float_lin_eq([-1e-07, -1.0], [y, z], -1e-06);
        solve minimize z;""",
        "-s",
    )
    assert outcome.solutions == ["z = 7e-07;\nall = array1d(0..2, [3.0, 2.5, 7e-07]);\n"]
    assert outcome.statistics["objective"] == outcome.statistics["objectiveBound"] == "7e-07"


def test_annotations_on_floats_become_annotations_on_integers():
    model = parse_model(
        """var 1..5: x; var float: y; var float: z;
        constraint int2float(x, y); constraint float_times(y, 0.5, z);
        solve :: warm_start([z], [1.5])
        :: float_search([z, 0.1], 0.01, smallest, indomain_reverse_split, complete) satisfy;"""
    )
    assert model.phases == [Phase([0], "smallest", "indomain_reverse_split")]
    assert model.warm_start == [(0, 3)]


@pytest.mark.parametrize(
    ("text", "status", "warning"),
    [
        ("constraint sqrt(2.0) * x + sqrt(2.0) * y = sqrt(32.0);", "UNKNOWN", "rounded number"),
        ("constraint sqrt(2.0) * x + y <= 4.0; solve maximize x;", None, "rounded number"),
        ("constraint [0.1, 8.8, 0.3][x] != 8.8; solve maximize x;", None, "misses 8.8 by"),
        ("var 0.0..1.0: f; constraint f >= 0.4 * x;", None, "'f' is continuous"),
    ],
)
def test_no_proof_that_could_be_false(text, status, warning, minizinc):
    outcome = minizinc("var 1..3: x; var 1..3: y;" + text, "-a", "-s")
    assert outcome.status == status and warning in outcome.stderr
    assert "objectiveBound" not in outcome.statistics


def test_an_objective_beyond_64_bits_gets_a_true_bound_and_no_proof(minizinc):
    outcome = minizinc(
        """include "alldifferent.mzn"; array[1..4] of var 1..4: x; constraint alldifferent(x);
        solve minimize sum(i in 1..4)([sqrt(2.0) * pow(30.0, j - i) | j in 1..4][x[i]]);""",
        "-s",
    )
    costs = [sum(30.0 ** (j - i) for i, j in enumerate(x)) for x in permutations(range(4))]
    best, bound = min(costs) * math.sqrt(2), float(outcome.statistics["objectiveBound"])
    assert outcome.array("x") == [1, 2, 3, 4] and outcome.status is None
    assert best - 1e-9 < bound <= float(outcome.statistics["objective"]) == pytest.approx(best)
    assert "optimal only to within" in outcome.stderr


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("var 1..9: x; solve maximize sqrt(x);", ["sqrt of a float", "model.mzn:1", "an array"]),
        (
            "array[1..2] of var 0.0..9.0: share; constraint sum(share) = 5.5;",
            ["an element of 'share' is continuous", "whole steps"],
        ),
        ("var 1..9: x; var float: f; constraint f > 0.5 * x; solve minimize f;", ["'f' is cont"]),
        ("var 1..999: x; solve minimize 1.5 / x;", ["division", "(at 'x')", "Multiply"]),
    ],
)
def test_refusals_are_in_the_modellers_terms(text, words, minizinc):
    outcome = minizinc(text, check=False)
    assert outcome.returncode and all(word in outcome.stderr for word in words), outcome
    assert not any(word in outcome.stderr for word in ("X_INTRODUCED", ".fzn", "Traceback"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("constraint float_sqrt(4.0, f);", r"sqrt of a float variable \(at 'f'\)"),
        ("constraint float_le(f, 1e999);", r"1:\d+: argument 2 of float_le: a float is beyond"),
        ("constraint float_lin_le([1.0], [f, f], 0.0);", "must have the same length"),
        ("constraint array_float_maximum(f, []);", "the array is empty"),
        ("constraint int_le(f, 1);", "'f', which is a float variable"),
        ("var 1..2: x; constraint float_le(x, f);", "expected a float variable but found 'x'"),
    ],
)
def test_bad_flatzinc(text, message):
    with pytest.raises(StowError, match=message):
        parse_model(f"var float: f; {text} solve satisfy;")


def test_an_integer_model_loads_nothing_for_floats():
    script = """import sys, fzn_solver.cli.solutions, fzn_solver.cli.run
from fzn_solver.flatzinc.reader import parse_model
parse_model("var 1..2: x; solve :: restart_geometric(1.5, 9) minimize x;")
print(*sys.modules)"""
    loaded = run([sys.executable, "-c", script]).stdout.split()
    assert "fzn_solver.flatzinc.reader" in loaded
    floats = ("fzn_solver.decimals", "fzn_solver.flatzinc.floats", "fzn_solver.model.scaling")
    assert not [name for name in loaded if name.startswith(floats)]
