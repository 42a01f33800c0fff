"""A quick slice of what `tests/differential/campaign.py` runs at length."""

import os
import random
from collections import Counter
from dataclasses import replace

import pytest

from fzn_solver.engine import builder
from fzn_solver.model.problem import Phase
from fzn_solver.options import Options
from fzn_solver.search.progress import Status
from tests.differential.draft import Draft
from tests.differential.generator import small_draft
from tests.differential.judging import Answer, brute_force_answer, fault
from tests.differential.mixing import NAMES
from tests.differential.trials import bound_trial, large_trial, shared_trial, small_trial
from tests.harness import seeds


def total_counts(trials):
    counts = Counter()
    for trial in trials:
        assert not trial.faults, trial.text
        counts.update(trial.counts)
    return counts


def test_small_models_agree_with_brute_force():
    counts = total_counts(map(small_trial, seeds(1200)))
    assert counts["complete"] > 5 * counts["overflow"] + counts["unsatisfiable"] > 100


def test_small_models_agree_when_no_domain_has_a_bitset(monkeypatch):
    monkeypatch.setattr(builder, "WIDEST_BITSET", 0)
    assert total_counts(map(small_trial, seeds(200)))["complete"] > 50


def test_the_relaxation_and_the_cores_give_no_wrong_answer():
    counts = total_counts(map(bound_trial, seeds(150)))
    used = ("lpFailures", "lpPrunings", "lpCuts", "lpNeighbourhoods", "cores")
    assert min(counts[name] for name in used) > 0


def test_what_engines_share_cuts_no_better_solution():
    counts = total_counts(map(shared_trial, seeds(40)))
    assert min(counts["sharedNogoods"], counts["sharedBounds"]) > 50


def test_large_models_agree_under_all_flags():
    counts = total_counts(large_trial(seed, seconds=0.15) for seed in seeds(12))
    assert min(counts["nogoods"], counts["restarts"], counts["neighbourhoods"]) > 0


def test_large_models_agree_with_gecode(minizinc_binary, solver_directory):
    environment = dict(os.environ, MZN_SOLVER_PATH=str(solver_directory))
    trials = (large_trial(seed, minizinc_binary, 0.3, environment) for seed in seeds(3))
    assert total_counts(trials)["gecode failed"] == 0


def test_the_generator_uses_every_constraint():
    models = (small_draft(seed).model for seed in range(700))
    assert {name for model in models for name, _ in model.constraints} == set(NAMES)


ALL, ONE = Options(all_solutions=True), Options()
DONE = Answer(is_complete=True, status=Status.COMPLETE)


@pytest.mark.parametrize(
    ("goal", "options", "answer", "expected"),
    [
        ("satisfy", ALL, replace(DONE, rows=[(2,), (1,)]), None),
        ("satisfy", ALL, replace(DONE, rows=[(1,)]), "lost 1 of 2"),
        ("satisfy", ALL, replace(DONE, rows=[(1,), (2,), (3,)]), "false solution"),
        ("satisfy", ALL, replace(DONE, rows=[(1,), (2,), (2,)]), "repeated solution"),
        ("satisfy", ONE, replace(DONE, status=Status.UNSATISFIABLE), "false UNSATISFIABLE"),
        ("satisfy", ONE, Answer([(2,)]), "first solution"),
        ("minimize", ONE, replace(DONE, rows=[(2,)], costs=[2]), "false optimum"),
        ("minimize", ONE, Answer([(2,)], [2], bound=2), "false bound"),
    ],
)
def test_each_kind_of_wrong_answer_is_named(goal, options, answer, expected):
    draft = Draft(random.Random(0), most_rows=10)
    x = draft.new_variable([1, 2], planted=1)
    draft.model.phases = [Phase([x])]
    draft.model.goal, draft.model.objective = goal, None if goal == "satisfy" else x
    found = fault(draft, options, answer, brute_force_answer(draft))
    assert found is None if expected is None else found.startswith(expected)


def test_a_solution_may_not_repeat_for_a_hidden_variable():
    known = Answer([(1,), (1,), (2,)], is_complete=True, is_exact=True)
    found = fault(Draft(random.Random(0), most_rows=10), ALL, replace(DONE, rows=known.rows), known)
    assert found.startswith("repeated solution")
