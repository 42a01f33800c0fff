"""Whole solves, in which the real host code drives the emulator or a real device."""

import itertools
import sys
import threading
from types import SimpleNamespace

import pytest

from fzn_solver.model.problem import Model, Phase
from fzn_solver.options import Options
from fzn_solver.propagators.bin_packing.feasibility import offload
from fzn_solver.search.progress import Progress, Status
from fzn_solver.solver.solve import solve
from tests.running import run

WEIGHTS = [23, 23, 23, 20, 20, 19, 19, 18, 17, 14, 13, 12, 6, 6, 4]
CAPACITIES = [48] * 5
FLATZINC = """var 1..2: a; var 1..2: b; var 1..2: c;
constraint stow_bin_packing(9, [a, b, c], [4, 5, 6]);
solve satisfy;
"""


def solved(device, **options):
    """The statistics of a solve, and what must not depend on the device."""
    model = Model()
    bins = [model.add_variable(1, len(CAPACITIES)) for _ in WEIGHTS]
    model.add_constraint("stow_bin_packing_capa", CAPACITIES, bins, WEIGHTS, 1)
    model.phases.append(Phase(bins))
    solutions = []
    progress = Progress(on_solution=lambda values: solutions.append(values.tolist()))
    # Exact subset sums would leave the bounds nothing to prune in so small a packing.
    options = {"bound": "dff", "heuristics": False, "knapsack": "approx", **options}
    options = Options(device=device, **options)
    status = solve(model, options, progress)
    figures = progress.statistics()
    names = ("nodes", "failures", "propagations", "boundChecks", "boundFailures")
    return figures, (status, solutions, [figures[name] for name in names])


@pytest.mark.parametrize("options", [{"learning": False}, {"learning": True, "bound": "auto"}])
def test_the_gpu_visits_the_nodes_that_the_cpu_visits(any_gpu, options):
    on_cpu, cpu_search = solved("cpu", **options)
    on_gpu, gpu_search = solved("gpu", **options)
    assert gpu_search == cpu_search
    assert cpu_search[0] is Status.STOPPED and on_cpu["boundFailures"] > 0
    assert (on_cpu["device"], on_cpu["gpuChecks"]) == ("cpu", 0)
    assert (on_gpu["device"], on_gpu["cpuChecks"]) == ("gpu", 0)
    assert on_gpu["gpuChecks"] == on_cpu["cpuChecks"] > 5


def test_the_search_prunes_with_what_the_gpu_says(emulated_gpu):
    emulated_gpu.after_launch = lambda words: words.fill(0)
    assert solved("gpu")[0]["boundFailures"] == 0 < solved("cpu")[0]["boundFailures"]


def crash(words):
    raise RuntimeError("cudaErrorLaunchFailure")


def false_witness(words):
    words[0] = (words[1] + 1) << 32 | 0xFFFFFFFF


def rubbish(words):
    words[0] = -12345


@pytest.mark.parametrize("fault", [crash, false_witness, rubbish])
def test_a_device_that_fails_in_mid_search_changes_nothing(emulated_gpu, fault, capsys):
    emulated_gpu.after_launch = lambda words: emulated_gpu.launches > 2 and fault(words)
    figures, search = solved("gpu")
    assert search == solved("cpu")[1]
    assert (figures["device"], figures["gpuChecks"]) == ("cpu", 2)
    (warning,) = capsys.readouterr().err.splitlines()
    assert figures["gpuFallback"] in warning


@pytest.fixture
def eager(monkeypatch):
    """Makes `auto` find every check large, and open the device before the search goes on."""
    monkeypatch.setattr(offload, "SMALLEST_GAINFUL", 0)
    monkeypatch.setattr(offload, "WORK_BEFORE_STARTING", 0)
    monkeypatch.setattr(offload, "TRIALS", 2)

    class Joined(threading.Thread):
        def start(self):
            super().start()
            self.join()

    monkeypatch.setattr(offload, "threading", SimpleNamespace(Thread=Joined))


@pytest.mark.parametrize(("gpu_seconds", "winner"), [(1, "gpu"), (3, "cpu")])
def test_auto_keeps_the_faster_device(emulated_gpu, eager, monkeypatch, gpu_seconds, winner):
    clock = itertools.accumulate(itertools.cycle([0, gpu_seconds, 2]))
    monkeypatch.setattr(offload, "time", SimpleNamespace(perf_counter=clock.__next__))
    figures, search = solved("auto")
    assert search == solved("cpu")[1]
    assert figures["device"] == winner
    assert figures["gpuChecks"] == 3 if winner == "cpu" else figures["gpuChecks"] > 3


def test_auto_without_cupy_stays_on_the_cpu_in_silence(eager, monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "cupy", None)
    figures, search = solved("auto")
    assert search == solved("cpu")[1]
    assert figures["device"] == "cpu" and figures["gpuFallback"].startswith("CuPy is missing")
    assert capsys.readouterr().err == ""


def test_auto_does_not_import_cupy_for_small_checks():
    script = "import sys; from tests.gpu.test_offload import solved; "
    script += "print(solved('auto')[0]['cpuChecks'] > 0, 'cupy' in sys.modules)"
    assert run([sys.executable, "-c", script]).stdout.split() == ["True", "False"]


@pytest.mark.parametrize("model", [FLATZINC, "solve satisfy;"])
def test_asking_for_a_missing_gpu_is_a_one_line_error(fzn_stow, model):
    outcome = fzn_stow(model, "--device", "gpu", check=False, env={"CUDA_VISIBLE_DEVICES": ""})
    (line,) = outcome.stderr.splitlines()
    assert outcome.returncode == 1 and not outcome.solutions
    assert line.startswith("stow: error: CuPy") and ("driver" in line or "pip install" in line)
