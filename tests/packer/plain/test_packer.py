import subprocess
import sys
from random import Random

import pytest

from fzn_solver.bounds import api
from fzn_solver.native.types import zeros
from fzn_solver.options import Options
from fzn_solver.packer.plain.packer import Packer
from tests.packer.optimum import bins_used, fewest_bins, perfect_instance, random_instance


def finished(weights, capacity, enough=0, **options):
    packer = Packer(weights, capacity, Options(**options), zeros(1), enough)
    for _ in packer.steps():
        assert bins_used(weights, capacity, packer.assignment) == packer.bin_count
    return packer


def test_proves_the_optimum_of_small_instances():
    random = Random(1)
    for _ in range(150):
        weights, capacity = random_instance(random)
        weights += [0] * random.randrange(2)
        random.shuffle(weights)
        packer = finished(weights, capacity)
        assert packer.lower_bound == packer.bin_count == fewest_bins(weights, capacity)


@pytest.mark.parametrize(
    ("weights", "capacity", "optimum"),
    [
        ([], 5, 0),
        ([0, 0], 0, 0),
        ([0, 5, 5], 5, 2),
        ([1, 1], 10**30, 1),
        ([4, 4, 4, 4, 4], 11, 3),
        ([2**62 + 1, 2**62, 2**62 - 1], 2**63 - 1, 2),
    ],
)
def test_edge_cases(weights, capacity, optimum):
    packer = finished(weights, capacity)
    assert packer.lower_bound == packer.bin_count == optimum


def test_a_survey_that_claims_too_much_is_not_believed(monkeypatch):
    random, survey_truly = Random(2), api.best_bound

    def boast(survey, *arguments):
        survey_truly(survey, *arguments)
        survey.scan.bound += 3
        survey.scan.parameter = random.choice([survey.scan.parameter, random.randint(-2, 60)])
        return survey.scan.bound

    monkeypatch.setattr(api, "best_bound", boast)
    for _ in range(60):
        weights, capacity = random_instance(random)
        packer = finished(weights, capacity, heuristics=False, bound="dff")
        assert -(-sum(weights) // capacity) <= packer.lower_bound <= fewest_bins(weights, capacity)


@pytest.mark.parametrize("weights", [[-1, 2], [11]])
def test_refuses_a_weight_that_no_bin_takes(weights):
    with pytest.raises(ValueError, match="between zero and the capacity"):
        Packer(weights, 10, Options(), zeros(1))


@pytest.mark.parametrize("capacity", [1000, 10**12])
def test_finds_a_perfect_packing(capacity):
    assert finished(perfect_instance(Random(2), 15, capacity), capacity).bin_count == 15


def test_the_same_seed_repeats_every_step():
    weights = perfect_instance(Random(3), 20, 10**6)
    runs = [Packer(weights, 10**6, Options(seed=7), zeros(1)) for _ in range(2)]
    first, second = ((list(run.steps()), run.assignment.tolist()) for run in runs)
    assert first == second


def test_ends_at_enough_bins():
    packer = finished(perfect_instance(Random(4), 30, 1000), 1000, enough=40)
    assert 30 < packer.bin_count <= 40


def test_ends_when_told_to_stop():
    stop = zeros(1)
    steps = Packer(perfect_instance(Random(4), 30, 1000), 1000, Options(), stop).steps()
    next(steps)
    stop[0] = 1
    assert list(steps) == []


@pytest.mark.parametrize(
    ("weights", "capacity", "bounds"),
    [
        ([16, 15, 14, 11, 10, 10, 10, 9, 6, 5, 4], 28, [4, 5, 5]),
        ([13, 13, 12, 11, 9, 7, 6, 4], 25, [3, 3, 4]),
    ],
)
def test_without_heuristics_the_bound_follows_the_option(weights, capacity, bounds):
    for bound, expected in zip(("l2", "dff", "arcflow"), bounds, strict=True):
        packer = finished(weights, capacity, heuristics=False, bound=bound)
        assert (packer.lower_bound, packer.bin_count) == (expected, len(weights))


def test_proves_an_optimum_above_the_lp_bound():
    weights, capacity = [62, 40, 37, 32, 29, 16, 9, 6, 6, 4], 81
    assert finished(weights, capacity, heuristics=False).lower_bound == 3
    assert finished(weights, capacity).lower_bound == fewest_bins(weights, capacity) == 4


def printed_by(script):
    return subprocess.check_output([sys.executable, "-c", script], text=True).split()


def test_an_easy_instance_never_imports_highs():
    script = """
import sys
from fzn_solver.packer.plain.packer import Options, Packer, zeros
packer = Packer([5, 5, 4, 4, 3, 3, 3, 3], 10, Options(), zeros(1))
list(packer.steps())
print(packer.bin_count, "highspy" in sys.modules)
"""
    assert printed_by(script) == ["3", "False"]


def test_the_lp_works_in_a_program_that_has_used_highs_with_several_threads():
    script = """
import highspy
from fzn_solver.packer.plain.packer import Options, Packer, zeros
highs = highspy.Highs()
highs.silent()
highs.setOptionValue("threads", 3)
highs.addVariable()
highs.run()
packer = Packer([13, 13, 12, 11, 9, 7, 6, 4], 25, Options(heuristics=False), zeros(1))
list(packer.steps())
print(packer.lower_bound)
"""
    assert printed_by(script) == ["4"]
