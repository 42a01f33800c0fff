"""Rules and objectives in MiniZinc: what `-v` says of each, and its optimum beside Gecode's."""

import pytest

from fzn_solver.search.progress import Status
from tests.decomposition.solving import decomposed, flattened

PACKING = """include "bin_packing.mzn"; include "bin_packing_load.mzn";
    set of int: I = 1..7; set of int: B = 1..5; array[I] of int: w = [9, 8, 7, 6, 5, 4, 3];
    array[I] of var B: bin; array[B] of var 0..15: load;
    constraint bin_packing_load(load, bin, w);"""
USED = "sum(b in B)(load[b] > 0)"
RULES = {
    "constraint bin_packing(9, bin, [3, 4, 5, 6, 5, 4, 3]);": "2 capacities",
    "constraint forall(b in B)(count(bin, b) <= 2);": "2 capacities",
    "constraint forall(i in 5..7)(bin[1] != bin[i]);": "1 capacity; 3 pairs of items kept apart",
    r"constraint forall(b in B)(load[b] = 0 \/ load[b] >= 14);": "1 capacity; a least load",
    "constraint forall(i in I)(load[bin[i]] <= 17 - i);": "which groups or extremes are present",
    """constraint forall(b in B)(
        sum(c in 0..2)(exists(i in I where i mod 3 = c)(bin[i] = b)) <= 1);""": "which groups",
    "constraint forall(i in 1..3)(bin[i] >= 4);": "items that it cannot take",
    "constraint forall(i in 1..3)(bin[i] < bin[i + 1]);": "in order, under 3 precedences",
    "constraint sum(b in B)(load[b] >= 13) <= 1;": "1 limit on all bins together",
    "constraint forall(b in B)(load[b] * count(bin, b) <= 24);": "will check each pattern",
}
OBJECTIVES = {
    "minimize sum(b in B)((load[b] > 0) * (9 - b))": "the bins in use",
    "minimize max(bin)": "the last bin in use",
    "minimize sum(i in I)(bin[i] != i mod 2 + 1)": "where items go",
    "maximize sum(i in I)([(i * b) mod 7 | b in B][bin[i]])": "where items go",
    "minimize sum(b in B)(load[b] * load[b])": "each bin's load",
    "minimize max(load)": "the largest or the least over the bins",
    "maximize min(load)": "the largest or the least over the bins",
    "minimize max(load) - min(load)": "the largest or the least over the bins",
}


def report_of_proof(minizinc, model):
    result = decomposed(flattened(minizinc, PACKING + model))
    flags = "-G", "std", "--output-objective", "--output-mode", "dzn"
    known = minizinc(PACKING + model, *flags, solver="gecode")
    assert known.status == "COMPLETE"
    assert (result.status, result.bound) == (Status.COMPLETE, known.value("_objective")), result
    return result.report


@pytest.mark.parametrize("rule", RULES, ids=RULES.values())
def test_a_rule_is_named_and_proved(minizinc, rule):
    report = report_of_proof(minizinc, f"{rule} solve minimize {USED};")
    assert any(RULES[rule] in line for line in report), report
    assert "the bound ignores no constraint" in report


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_an_objective_is_named_and_proved(minizinc, objective):
    report = report_of_proof(minizinc, f"solve {objective};")
    assert f"the objective depends on {OBJECTIVES[objective]}" in report


def test_constraints_that_link_bins_are_listed_as_ignored(minizinc):
    links = (
        "constraint load[1] * load[2] = 144; constraint forall(b in 3..4)(load[b] > load[b + 1]);"
    )
    result = decomposed(flattened(minizinc, f"{PACKING} {links} solve minimize {USED};"))
    listed = "a product (1), a sum or a comparison (2)"
    assert f"the bound ignores these, which link bins: {listed}" in result.report
    assert 3 <= result.bound <= 4  # The fourth bin must hold more than the fifth.


def test_a_model_with_no_packing_gets_no_report(minizinc):
    model = "var 1..9: x; var 1..9: y; constraint x * y > 20; solve minimize x + y;"
    assert decomposed(flattened(minizinc, model)).report == []


@pytest.mark.parametrize("flags", [["-v"], []])
def test_the_report_and_the_bound_reach_the_user(minizinc, flags):
    model = """array[1..31, 1..20] of var 0..1: x; array[1..20] of var 0..1: open;
        constraint forall(i in 1..31)(sum(x[i, ..]) >= 1);
        constraint forall(b in 1..20)(sum(i in 1..31)((333 + i) * x[i, b]) <= 1000 * open[b]);
        solve minimize sum(open);"""
    outcome = minizinc(model, "-s", *flags)
    assert (outcome.status, outcome.statistics["objectiveBound"]) == ("COMPLETE", "16")
    lines = [line.partition("packing: ")[2] for line in outcome.stderr.splitlines()]
    report = [
        "31 items and 20 bins in 1 class, from a 0/1 matrix or sets",
        "a bin has 1 capacity",
        "the objective depends on the bins in use",
        "the bound ignores no constraint",
    ]
    assert list(filter(None, lines)) == (report if flags else [])
