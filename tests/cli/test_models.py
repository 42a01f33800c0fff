"""Whole models through real MiniZinc."""

import re
from collections import Counter

import pytest

from tests.running import ROOT

CASES = sorted((ROOT / "tests/cases").glob("*.mzn"))
FORMULATIONS = sorted((ROOT / "models/formulations").glob("*.mzn"))
# The same calls as FlatZinc, for the cases that MiniZinc 2.6 cannot compile.
FLAT_CASES = {
    "no_bins": "var 1..2: b; constraint stow_bin_packing_capa([],[b],[0],1);",
    "no_items": "var 0..5: p :: output_var; var 0..5: q :: output_var;"
    "constraint stow_bin_packing_load([p,q],[],[],1);",
}


def test_the_models_are_all_here():
    assert len(CASES) >= 18 and len(FORMULATIONS) == 7


@pytest.mark.parametrize("path", CASES, ids=lambda path: path.stem)
def test_case_gives_its_stated_result(path, minizinc, fzn_stow):
    kind, stated = re.fullmatch(r"% (\w+): ([\d.]+)", path.read_text().splitlines()[1]).groups()
    if kind == "optimum":
        outcome = minizinc(path, "--output-objective", "--output-mode", "dzn")
        assert f"_objective = {stated};" in outcome.solutions[-1].splitlines()
        assert outcome.status == "COMPLETE"
        return
    if path.stem in FLAT_CASES and minizinc.version < (2, 7):
        outcome = fzn_stow(FLAT_CASES[path.stem] + "solve satisfy;", "-a")
    else:
        outcome = minizinc(path, "-a", "--non-unique")
    assert len(outcome.solutions) == len(set(outcome.solutions)) == int(stated)
    assert outcome.status == ("COMPLETE" if int(stated) else "UNSATISFIABLE")


@pytest.mark.parametrize("path", FORMULATIONS, ids=lambda path: path.stem)
def test_formulation_finds_the_optimum(path, minizinc):
    weights = [5, 4, 3, 4, 2, 3, 3, 6]  # First-fit decreasing takes four bins; three suffice.
    outcome = minizinc(path, "-D", f"n=8; c=10; w={weights};")
    assert (outcome.value("used"), outcome.status) == (3, "COMPLETE")
    loads = Counter()
    for bin_number, weight in zip(outcome.array("bin"), weights, strict=True):
        loads[bin_number] += weight
    assert list(loads.values()) == [10, 10, 10]


def test_every_kind_of_output_reaches_minizinc(minizinc):
    outcome = minizinc(
        """array[0..1, 2..3] of var bool: grid; array[1..0] of var 1..2: none;
        var set of 1..4: chosen; enum Colour = {Red, Blue}; var Colour: colour;
        constraint forall(i in 0..1, j in 2..3)(grid[i, j] <-> i + j = 3);
        constraint card(chosen) = 2 /\\ min(chosen) = 3 /\\ colour != Red;
        output [show([grid[i, j] | i in 0..1, j in 2..3]), " \\(none) \\(chosen) \\(colour)"];""",
        "-a",
    )
    assert outcome.solutions == ["[false, true, true, false] [] 3..4 Blue\n"]


def test_ranges_with_an_open_end(minizinc):
    model = "var int: x; constraint x in -infinity..-3 \\/ x in 2..infinity;"
    outcome = minizinc(model + "constraint x * x < 10;", "-a")
    assert sorted(outcome.solutions) == ["x = -3;\n", "x = 2;\n", "x = 3;\n"]


@pytest.mark.parametrize("start", ["", ", [1, 2, 3]"])
def test_relax_and_reconstruct_needs_no_gecode_library(minizinc, start):
    (declaration,) = re.findall(
        "(?m)^annotation relax.*", (ROOT / "docs/usage.md").read_text("utf-8")
    )
    model = f"""{declaration if start else ""} array[1..3] of var 1..4: x;
        constraint x[1] < x[2]; solve :: relax_and_reconstruct(x, 60{start}) maximize sum(x);"""
    outcome = minizinc(model)
    assert outcome.array("x") == [3, 4, 4] and "ignoring" not in outcome.stderr
