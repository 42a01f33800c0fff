"""The packing tasks alone, with no general search, solve each way of writing a packing."""

import re

import pytest

from fzn_solver.decomposition.tasks import add_packing_tasks
from fzn_solver.flatzinc.reader import read_model
from fzn_solver.model.checker import Checker
from fzn_solver.options import Options
from fzn_solver.presolve.pipeline import presolve
from fzn_solver.search.progress import Progress, Status
from fzn_solver.search.team import Team
from tests.running import ROOT

# The volume fits five bins, the optimum is six.
DATA = "n = 11; c = 20; w = [6, 12, 9, 12, 3, 9, 12, 9, 13, 6, 9];"
OPTIMUM = 6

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

# By name: the model, and its optimum unless that is the number of bins.
VARIATIONS = {
    "nonzero, scaled": (LOADS + "solve minimize 7 + 3 * sum(b in 1..n)(0 != load[b]);", 25),
    "empty bins": (LOADS + "solve maximize sum(b in 1..n)(load[b] = 0);", 5),
    "count of zeros": (LOADS + "solve minimize n - count(load, 0);", None),
    "conditional": (
        LOADS + "solve minimize sum(b in 1..n)(if load[b] > 0 then 1 else 0 endif);",
        None,
    ),
    "capped loads": (LOADS + "solve minimize sum(b in 1..n)(min(load[b], 1));", None),
    "last loaded": (LOADS + "solve minimize max(b in 1..n)(b * (load[b] > 0));", None),
    "closed above": (
        LOADS + "var int: k; constraint forall(b in 1..n)(b > k -> load[b] = 0); solve minimize k;",
        None,
    ),
    "switched loads": (
        LOADS + OPEN + "constraint forall(b in 1..n)(load[b] <= c * open[b]);",
        None,
    ),
    "implied open": (
        LOADS + OPEN + "constraint forall(b in 1..n)(load[b] > 0 -> open[b] = 1);",
        None,
    ),
    "indexed open": (PLAIN + OPEN + "constraint forall(i in 1..n)(open[bin[i]] = 1);", None),
    "exists": (PLAIN + "solve minimize sum(b in 1..n)(exists(i in 1..n)(bin[i] = b));", None),
    "set of bins": (PLAIN + "solve minimize card({bin[i] | i in 1..n});", None),
    "function form": (
        """array[1..n] of var 1..n: bin; array[1..n] of var int: load = bin_packing_load(bin, w);
        constraint forall(b in 1..n)(load[b] <= c);"""
        + BY_LOADS,
        None,
    ),
    "negative numbers": (PLAIN.replace("var 1..n", "var -4..n") + BY_MAXIMUM, 1),
    "strict limit": (
        PLAIN + "var 0..99: k; constraint forall(i in 1..n)(k > bin[i]); solve minimize k;",
        7,
    ),
    "at least eight": (PLAIN + "var 8..n: k = max(bin); solve minimize k;", 8),
    "sums with where": (SUMS + BY_MAXIMUM, None),
    "sums with a fixed item": (SUMS + "constraint bin[1] = 1;" + BY_MAXIMUM, None),
    "sums of conditionals": (
        """array[1..n] of var 1..n: bin; constraint forall(b in 1..n)(
        sum(i in 1..n)(if bin[i] = b then w[i] else 0 endif) <= c);"""
        + BY_MAXIMUM,
        None,
    ),
    "sums as loads": (
        """array[1..n] of var 1..n: bin;
        array[1..n] of var 0..c: load = [sum(i in 1..n)((b = bin[i]) * w[i]) | b in 1..n];"""
        + BY_LOADS,
        None,
    ),
    "Boolean matrix": (MATRIX + FULL + "solve minimize sum(y);", None),
    "linked matrix": (
        MATRIX + FITS + "constraint forall(i, b in 1..n)(x[i, b] -> y[b]); solve minimize sum(y);",
        None,
    ),
    "triangular matrix": (
        MATRIX
        + FULL
        + """constraint forall(i, b in 1..n where b > i)(not x[i, b]);
        constraint forall(b in 2..n)(y[b] -> y[b - 1]); solve minimize sum(y);""",
        None,
    ),
    "chain and equal items": (
        LOADS + "constraint seq_precede_chain(bin);" + EQUAL_IN_ORDER + BY_LOADS,
        None,
    ),
    "reversed chain": (
        PLAIN + "constraint value_precede_chain([b | b in 1..n], reverse(bin));" + BY_MAXIMUM,
        None,
    ),
    "falling loads": (LOADS + "constraint decreasing(load);" + EQUAL_IN_ORDER + BY_LOADS, None),
    "rising loads": (LOADS + "constraint increasing(load);" + BY_LOADS, None),
    "own number at most": (PLAIN + "constraint forall(i in 1..n)(bin[i] <= i);" + BY_MAXIMUM, None),
    "fixed heavy items": (
        PLAIN + "constraint bin[9] = 1 /\\ bin[2] = 2 /\\ bin[7] = 5;" + BY_MAXIMUM,
        None,
    ),
    # No two of the 9s, 12s and 13 can share a bin, though each dimension alone needs fewer.
    "two dimensions": (
        PLAIN + "constraint bin_packing(10, bin, [1, 1, 6, 1, 1, 6, 1, 6, 1, 1, 6]);" + BY_MAXIMUM,
        8,
    ),
    "a clique of conflicts": (
        PLAIN
        + """constraint all_different([bin[i] | i in {1, 3, 5, 6, 8, 10}]);
        constraint forall(i in {1, 3, 5, 6, 8, 10})(bin[i] != bin[2] /\\ bin[4] != bin[i]);"""
        + BY_MAXIMUM,
        8,
    ),
    "bins of two sizes": (
        """array[1..n] of var 1..n: bin; array[1..n] of var 0..2 * c: load;
        constraint forall(b in 1..n - 1)(load[b] <= c);
        constraint bin_packing_load(load, bin, w);"""
        + BY_LOADS,
        5,
    ),
    "balanced loads": (
        """array[1..n] of var 1..5: bin; array[1..5] of var 0..sum(w): load;
        constraint bin_packing_load(load, bin, w); solve minimize max(load);""",
        21,
    ),
}


@pytest.fixture
def flatten(minizinc, tmp_path):
    def read(model):
        if isinstance(model, str):
            names = re.findall(r"\b(bin_packing\w*|\w+_chain|count|\w+creasing|all_\w+)\(", model)
            includes = "".join(f'include "{name}.mzn";' for name in set(names))
            model = f"{includes} int: n; int: c; array[1..n] of int: w; {model}"
        minizinc(model, "-D", DATA, "-c", "--no-output-ozn", "--fzn", tmp_path / "flat.fzn")
        return read_model(tmp_path / "flat.fzn")

    return read


def run_packing_tasks(model, **options):
    found, said = [], []
    progress, options = Progress(on_solution=found.append), Options(**options)
    presolved = presolve(model, options, said.append)
    for group in presolved.groups:
        group.bin_classes = group.item_classes = []  # Those would start a general search.
    team = Team(presolved.model, presolved.source, options, progress)
    add_packing_tasks(team, presolved)
    status = team.run()
    assert all(Checker(model).violation(solution) is None for solution in found)
    return status, found, progress, "\n".join(said)


@pytest.mark.parametrize(
    "path", sorted(ROOT.glob("models/formulations/*.mzn")), ids=lambda p: p.stem
)
def test_the_seven_formulations(flatten, path):
    model = flatten(path)
    for heuristics in (True, False):
        status, _, progress, said = run_packing_tasks(
            model, heuristics=heuristics, free_search=True
        )
        assert (status, progress.objective) == (Status.COMPLETE, OPTIMUM)
    assert "a packing of 11 items into 11 bins" in said
    assert "the objective depends on it" in said
    is_symmetric = path.stem != "expert"
    assert ("11 bins are interchangeable, in one class" in said) == is_symmetric
    assert ("9 items are interchangeable, in 3 classes" in said) == is_symmetric


@pytest.mark.parametrize("name", VARIATIONS)
def test_variations(flatten, name):
    text, optimum = VARIATIONS[name]
    status, _, progress, _ = run_packing_tasks(flatten(text))
    assert (status, progress.objective) == (Status.COMPLETE, optimum or OPTIMUM)


def fixed_bins(count, annotation=""):
    return PLAIN.replace("var 1..n", f"var 1..{count}") + f"solve {annotation} satisfy;"


def test_a_fixed_number_of_bins_is_filled_or_refuted(flatten):
    assert len(run_packing_tasks(flatten(fixed_bins(OPTIMUM)))[1]) == 1
    assert run_packing_tasks(flatten(fixed_bins(OPTIMUM - 1)))[0] is Status.UNSATISFIABLE


def test_an_annotated_satisfaction_problem_gets_proposals_only_in_free_search(flatten):
    model = flatten(fixed_bins(OPTIMUM, ":: int_search(bin, input_order, indomain_max)"))
    assert run_packing_tasks(model)[1] == []
    assert len(run_packing_tasks(model, free_search=True)[1]) == 1


def test_the_bound_reaches_the_objective_though_every_packing_is_refused(flatten):
    far_apart = "constraint bin[1] - bin[10] = n - 2;"
    status, found, progress, _ = run_packing_tasks(flatten(LOADS + far_apart + BY_LOADS))
    assert (status, found, progress.bound) == (Status.STOPPED, [], OPTIMUM)


def test_bins_of_two_sizes_form_two_classes(flatten):
    text = """array[1..n] of var 1..8: bin;
        constraint bin_packing_capa([20, 15, 20, 15, 20, 15, 20, 9], bin, w);"""
    (group,) = presolve(flatten(text + BY_MAXIMUM), Options(), lambda _: None).groups
    assert group.bin_classes == [[1, 3, 5, 7], [2, 4, 6]]


def test_no_symmetry_is_claimed_when_every_solution_is_wanted(flatten):
    options = Options(all_solutions=True)
    (group,) = presolve(flatten(fixed_bins(OPTIMUM)), options, lambda _: None).groups
    assert group.bin_classes == group.item_classes == []
