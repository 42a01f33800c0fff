import json
import sys

import pytest

from fzn_solver.api.registration import write_configuration
from fzn_solver.cli.main import main
from fzn_solver.native import units
from fzn_solver.native.cache import cache_directory
from fzn_solver.propagators.bin_packing import gpu_comparison as comparison
from tests.gpu.emulation import EmulatedGpu


@pytest.fixture
def doctor(monkeypatch, tmp_path, capsys):
    """Runs `stow doctor` with a home of its own, and returns its exit code and lines by topic."""
    monkeypatch.setenv("STOW_CACHE_DIR", cache_directory())
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("MZN_SOLVER_PATH", str(tmp_path))
    monkeypatch.setitem(sys.modules, "cupy", None)

    def run():
        code = main(["doctor"])
        lines = capsys.readouterr().out.splitlines()
        return code, {line[:15].strip(": "): line[15:] for line in lines}

    return run


@pytest.fixture
def gpu(doctor, monkeypatch):
    gpu = EmulatedGpu()
    monkeypatch.setitem(sys.modules, "cupy", gpu.module)
    monkeypatch.setattr(comparison, "BINS", 7)
    monkeypatch.setattr(comparison, "_TIMED_RUNS", 1)
    for kernel, (compare, _) in comparison.COMPARISONS.items():
        monkeypatch.setitem(comparison.COMPARISONS, kernel, (compare, [40]))
    return gpu


def test_a_good_setup(doctor, tmp_path, minizinc_binary, monkeypatch):
    monkeypatch.setattr(units, "missing_units", list)
    path = write_configuration(tmp_path)
    code, report = doctor()
    assert code == 0
    assert report["MiniZinc"].startswith("2.")
    assert report["Registration"] == path
    assert report["Compile cache"].startswith(f"all {len(units.all_units())} units are compiled")
    assert report["GPU"].startswith("none") and "cuda13" in report["GPU"]


def test_nothing_set_up(doctor, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setattr(units, "missing_units", units.all_units)
    _, report = doctor()
    assert report["MiniZinc"].startswith("PROBLEM: not on the PATH")
    assert report["Registration"] == "PROBLEM: MiniZinc does not know Stow: run `stow register`"
    assert report["Compile cache"].endswith("run `stow register`")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": "0.0.1"}, "is for Stow 0.0.1"),
        ({"mznlib": "gone"}, "library that is gone"),
        ({"executable": "gone"}, "gone does not run"),
        (None, "unreadable"),
    ],
)
def test_a_stale_registration(doctor, tmp_path, change, message):
    write_configuration(tmp_path)
    file = tmp_path / "stow.msc"
    file.write_text(json.dumps(json.loads(file.read_text()) | change) if change else "{")
    assert message in doctor()[1]["Registration"]


def test_a_gpu_is_compared_with_the_cpu(doctor, gpu):
    code, report = doctor()
    assert code == 0
    assert report["GPU"].startswith("Emulator (sm_86)")
    for kernel in ("DFF bounds", "knapsack"):
        capacity, cpu_time, gpu_time, verdict = report[kernel].split()
        assert (capacity, verdict) == ("40", "equal")
        assert float(cpu_time) > 0 and float(gpu_time) > 0


def test_a_wrong_gpu_fails_the_comparison(doctor, gpu):
    gpu.after_launch = lambda words: words.fill(0)
    code, report = doctor()
    assert code == 1
    assert report["DFF bounds"].endswith("DIFFERENT") and report["knapsack"].endswith("DIFFERENT")
