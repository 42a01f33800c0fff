"""The packing tasks alone, with no general search, solve each way of writing a packing."""

import pytest

from benchmarks.formulations import BY_LOADS, BY_MAXIMUM, LOADS, PLAIN, VARIATIONS, whole_model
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
# The variations whose optimum is not that number of bins.
OTHER_OPTIMA = {
    "nonzero, scaled": 25,
    "empty bins": 5,
    "negative numbers": 1,
    "strict limit": 7,
    "at least eight": 8,
    # No two of the 9s, 12s and 13 can share a bin, though each dimension alone needs fewer.
    "two dimensions": 8,
    "a clique of conflicts": 8,
    "bins of two sizes": 5,
    "balanced loads": 21,
}


@pytest.fixture
def flatten(minizinc, tmp_path):
    def read(model):
        if isinstance(model, str):
            model = whole_model(model)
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
    status, _, progress, _ = run_packing_tasks(flatten(VARIATIONS[name]))
    assert (status, progress.objective) == (Status.COMPLETE, OTHER_OPTIMA.get(name, OPTIMUM))


def fixed_bins(count, annotation=""):
    return PLAIN.replace("var 1..n", f"var 1..{count}") + f"solve {annotation} satisfy;"


def test_a_fixed_number_of_bins_is_filled_or_refuted(flatten):
    assert len(run_packing_tasks(flatten(fixed_bins(OPTIMUM)))[1]) == 1
    assert run_packing_tasks(flatten(fixed_bins(OPTIMUM - 1)))[0] is Status.UNSATISFIABLE


def test_an_annotated_satisfaction_problem_gets_proposals_only_in_free_search(flatten):
    model = flatten(fixed_bins(OPTIMUM, ":: int_search(bin, input_order, indomain_max)"))
    assert run_packing_tasks(model)[1] == []
    assert len(run_packing_tasks(model, free_search=True)[1]) == 1


def test_the_bound_reaches_the_objective_though_no_packing_is_proposed(flatten):
    unread = "constraint bin[1] * bin[10] = 77;"
    _, _, progress, _ = run_packing_tasks(flatten(LOADS + unread + BY_LOADS), heuristics=False)
    assert (progress.objective, progress.bound) == (None, OPTIMUM)


def test_the_bound_reaches_the_objective_though_every_packing_is_refused(flatten):
    pigeons = """array[1..16] of var 1..15: hole;
        constraint forall(a, b in 1..16 where a < b)(hole[a] != hole[b]);"""
    status, found, progress, _ = run_packing_tasks(flatten(LOADS + pigeons + BY_LOADS))
    assert (status, found, progress.bound) == (Status.STOPPED, [], OPTIMUM)


@pytest.mark.parametrize("gap", [1, 2, 9])
def test_a_precedence_may_have_any_gap(flatten, gap):
    far_apart = f"constraint bin[1] - bin[10] >= {gap};"
    status, _, progress, _ = run_packing_tasks(flatten(LOADS + far_apart + BY_LOADS))
    assert (status, progress.objective) == (Status.COMPLETE, OPTIMUM)


def test_bins_of_two_sizes_form_two_classes(flatten):
    text = """array[1..n] of var 1..8: bin;
        constraint bin_packing_capa([20, 15, 20, 15, 20, 15, 20, 9], bin, w);"""
    (group,) = presolve(flatten(text + BY_MAXIMUM), Options(), lambda _: None).groups
    assert group.bin_classes == [[1, 3, 5, 7], [2, 4, 6]]


def test_no_symmetry_is_claimed_when_every_solution_is_wanted(flatten):
    options = Options(all_solutions=True)
    (group,) = presolve(flatten(fixed_bins(OPTIMUM)), options, lambda _: None).groups
    assert group.bin_classes == group.item_classes == []
