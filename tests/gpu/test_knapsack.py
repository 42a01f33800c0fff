import random
import re

import pytest

from fzn_solver.bounds.gpu.device import GpuError, Kernel, kernel_source
from fzn_solver.engine.state import EQUAL
from fzn_solver.native.types import ints, zeros
from fzn_solver.options import Options
from fzn_solver.propagators.bin_packing import posting
from fzn_solver.propagators.bin_packing.knapsack import gpu as gpu_knapsack
from fzn_solver.propagators.bin_packing.knapsack.gpu import (
    MOST_ROW_WORDS,
    PRUNES,
    TASK_WORDS,
    THREADS,
    Screen,
    add_task,
)
from fzn_solver.propagators.bin_packing.knapsack.sums import narrow_by_sums
from tests.harness import check
from tests.propagators.bin_packing.cases import Story, only_knapsack, random_case
from tests.propagators.bin_packing.knapsack.test_sums import subset_sums

ON_GPU = {"knapsack": "exact", "device": "gpu"}


@pytest.fixture(autouse=True)
def no_bound_checks(monkeypatch):
    monkeypatch.setattr(posting, "_add_stronger_filters", only_knapsack)


def compare(bins):
    """Runs (weights, low, high, judges) in one launch, and returns how many of them prune."""
    kernel = Kernel("knapsack", 1 << 19)
    words = kernel.words
    screen = Screen(words=words, weights_end=len(bins) * TASK_WORDS, tables_start=len(words))
    expected = []
    for weights, low, high, judges in bins:
        assert add_task(screen, ints(weights), ints([low, high]), judges)
        verdicts, table = zeros(len(weights) * judges), zeros((len(weights) + 2) * (high // 64 + 1))
        expected.append(narrow_by_sums(ints(weights), ints([low, high]), verdicts, table))
    kernel.run(len(bins), THREADS, screen.weights_end, len(bins) * TASK_WORDS)
    assert words[PRUNES : len(bins) * TASK_WORDS : TASK_WORDS].tolist() == expected
    return sum(expected)


def random_bins(seed, heaviest, count):
    """Most ranges end at true sums, so that the items decide."""
    rng = random.Random(seed)
    bins = []
    for _ in range(count):
        kinds = [rng.randint(1, heaviest) for _ in range(4)]
        weights = sorted(rng.choices(kinds, k=rng.randint(3, 7)), reverse=True)
        sums = sorted(subset_sums(weights))
        start = rng.randrange(len(sums))
        high = sums[min(start + rng.randint(0, 3), len(sums) - 1)] + (rng.random() < 0.1)
        bins.append((weights, sums[start], high, rng.random() < 0.9))
    return bins


@pytest.mark.parametrize("heaviest", [9, 200, 9000])
def test_the_kernel_equals_the_cpu(any_gpu, heaviest):
    assert 4 <= compare(random_bins(0, heaviest, 30)) <= 26


def test_edge_bins(any_gpu):
    widest = 64 * MOST_ROW_WORDS - 1
    quiet = [([], 0, 0, True), ([64, 64], 64, 64, True), ([63, 1], 0, 64, False)]
    quiet += [([widest, widest], widest, widest, True), ([2] * 90, 4, 4, True)]
    pruning = [([], 1, 1, False), ([10**12, 3], 0, 3, True), ([64, 1], 64, 65, True)]
    assert (compare(quiet), compare(pruning)) == (0, 3)


BARRIERS = [found.span() for found in re.finditer(r"__syncthreads\(\)", kernel_source("knapsack"))]


@pytest.mark.parametrize(("start", "end"), BARRIERS, ids=["first row", "next row", "range"])
def test_a_missing_barrier_is_caught(emulated_gpu, start, end):
    emulated_gpu.edit_source = lambda source: source[:start] + source[end:]
    with pytest.raises((AssertionError, GpuError)):
        for seed in range(20):
            compare(random_bins(seed, 3000, 20))


def test_a_changed_formula_is_caught(emulated_gpu):
    emulated_gpu.edit_source = lambda source: source.replace("<< shift | carry", "<< shift")
    with pytest.raises(AssertionError):
        compare(random_bins(0, 200, 30))


def dive(**options):
    """The domains at each step of putting items in their first bins, and the bins screened."""
    story = Story([23, 19, 17, 13, 11, 8, 7, 5, 2], [(34, 36)] * 3, **options)
    steps = [story.narrow() and story.domains()]
    for x in story.items:
        if steps[-1] and len(story.values(x)) > 1:
            steps.append(story.descend([(x + EQUAL, story.values(x)[0])]) and story.domains())
    return steps, sum(report()["gpuKnapsacks"] for report in story.builder.statistics)


def test_propagation_equals_the_cpu(any_gpu):
    steps, screened = dive(**ON_GPU)
    assert screened > 0 and len(steps) > 2
    assert steps == dive(knapsack="exact", device="cpu")[0]


def test_bins_that_the_device_has_no_room_for_stay_on_the_cpu(emulated_gpu, monkeypatch):
    monkeypatch.setattr(gpu_knapsack, "MOST_WORDS", 45)
    assert dive(**ON_GPU)[0] == dive(knapsack="exact", device="cpu")[0]


@pytest.mark.parametrize("options", [{"knapsack": "exact"}, {"device": "gpu"}])
def test_it_runs_only_when_asked_for(emulated_gpu, options):
    dive(**options)
    assert emulated_gpu.calls == []


def test_a_lying_device_cannot_change_the_solutions(emulated_gpu):
    rng = random.Random(0)

    def lie(words):
        for task in range(2):
            words[task * TASK_WORDS + PRUNES] = rng.choice((0, 1, -7))

    emulated_gpu.after_launch = lie
    case = random_case(random.Random(3))
    case.domains[:3] = [values[:1] for values in case.domains[:3]]
    assert check(case.domains, case.post, case.holds, Options(**ON_GPU), repeatable=False)
    assert emulated_gpu.launches > 0


def test_a_failing_device_is_given_up_with_one_warning(emulated_gpu, capsys):
    def fail(words):
        raise RuntimeError("cudaErrorLaunchFailure")

    emulated_gpu.after_launch = fail
    assert dive(**ON_GPU) == dive(knapsack="exact", device="cpu")
    assert capsys.readouterr().err.count("carrying on with the CPU") == 1
