"""Stow through the real `minizinc` package."""

import asyncio
import itertools
import os
import pickle
import subprocess
import sys
import time
from datetime import timedelta
from pathlib import Path
from types import SimpleNamespace

import pytest
from minizinc import Driver, Instance, MiniZincError, Model, Solver, Status

from fzn_solver import minizinc_solver
from fzn_solver.api import minizinc_python, registration
from fzn_solver.errors import StowError
from tests.running import ROOT

PERMUTATIONS = """
include "all_different.mzn";
array[1..%d] of var 1..%d: x;
constraint all_different(x);
"""
# Solutions come at once, and a proof would take days.
GOLOMB = """
include "all_different.mzn";
array[1..18] of var 0..600: x;
constraint forall(i in 2..18)(x[i - 1] < x[i]);
constraint all_different([x[j] - x[i] | i, j in 1..18 where i < j]);
solve :: int_search(x, input_order, indomain_min) minimize x[18];
"""
CLIMB = """
array[1..3] of var 0..5: x;
constraint x[1] != x[2] /\\ x[2] != x[3];
solve :: int_search(x, input_order, indomain_min) maximize sum(x);
"""


@pytest.fixture(scope="module")
def driver(minizinc_binary):
    return Driver(Path(minizinc_binary))


@pytest.fixture(scope="module")
def instance(driver):
    """Makes an instance of a model's text, for a Stow that is registered nowhere."""
    solver = minizinc_solver()

    def make(text):
        model = Model()
        model.add_string(text)
        return Instance(solver, model, driver)

    return make


@pytest.fixture
def packing(instance):
    return instance(
        (ROOT / "models/packing.mzn").read_text() + (ROOT / "models/packing.dzn").read_text()
    )


def test_lookup_finds_a_registered_stow(driver, solver_directory, monkeypatch):
    monkeypatch.setenv("MZN_SOLVER_PATH", str(solver_directory))
    solver = Solver.lookup("stow", driver, refresh=True)
    model = Model([ROOT / "models/packing.mzn", ROOT / "models/packing.dzn"])
    result = Instance(solver, model, driver).solve()
    assert (solver.id, result.status, result.objective) == (
        "org.stow.stow",
        Status.OPTIMAL_SOLUTION,
        4,
    )


@pytest.mark.parametrize("system", ["Windows", "noexec"])
def test_where_no_launcher_can_be_run(driver, monkeypatch, tmp_path, system):
    def refuse(*_):
        raise PermissionError(13, "Access is denied")

    monkeypatch.setattr(minizinc_python, "cache_directory", lambda: tmp_path)
    if system == "Windows":
        python = Path(sys.executable)
        if python.is_symlink():  # It is none on Windows. MiniZinc would follow it out of the venv.
            python = tmp_path / "python"
            python.write_text(f'#!/bin/sh\nexec "{sys.executable}" "$@"')
            python.chmod(0o755)
        windows = SimpleNamespace(platform="win32", executable=str(python))
        monkeypatch.setattr(registration, "sys", windows)
        monkeypatch.setenv("PYTHONPATH", str(ROOT))
        minizinc_solver()
        monkeypatch.setattr(os, "replace", refuse)  # Another program has those files open.
    else:
        monkeypatch.setattr(os, "chmod", lambda *_: None)
    model = Model()
    model.add_string(CLIMB)
    solver = pickle.loads(pickle.dumps(minizinc_solver()))
    assert Instance(solver, model, driver).solve(bound="dff").objective == 14


def test_a_missing_package_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "minizinc", None)
    with pytest.raises(StowError, match="pip install minizinc"):
        minizinc_solver()


def test_time_limit(instance):
    result = instance(GOLOMB).solve(time_limit=timedelta(seconds=3))
    assert result.status == Status.SATISFIED
    assert result.objective == result["x"][-1] == result.statistics["objective"]


def test_all_solutions(instance):
    result = instance(PERMUTATIONS % (4, 4)).solve(all_solutions=True)
    assert result.status == Status.ALL_SOLUTIONS
    assert sorted(tuple(each.x) for each in result.solution) == list(
        itertools.permutations(range(1, 5))
    )


def test_a_number_of_solutions(instance):
    result = instance(PERMUTATIONS % (4, 4)).solve(nr_solutions=5)
    assert result.status == Status.SATISFIED
    assert len({tuple(each.x) for each in result.solution}) == len(result) == 5


def test_unsatisfiable(instance):
    assert instance(PERMUTATIONS % (4, 3)).solve().status == Status.UNSATISFIABLE


def test_intermediate_solutions(instance):
    result = instance(CLIMB).solve(intermediate_solutions=True)
    objectives = [each.objective for each in result.solution]
    assert result.status == Status.OPTIMAL_SOLUTION
    assert objectives == sorted(set(objectives))
    assert (objectives[0], objectives[-1]) == (1, 14)


def test_async_iteration(instance):
    async def collect():
        return [each async for each in instance(CLIMB).solutions(intermediate_solutions=True)]

    results = asyncio.run(collect())
    assert [each.objective for each in results if each.solution][-1] == 14
    assert (results[0].status, results[-1].status) == (Status.SATISFIED, Status.OPTIMAL_SOLUTION)


@pytest.mark.skipif(sys.platform == "win32", reason="lists processes with ps")
def test_cancelling_ends_the_solver(instance):
    seed = str(time.time_ns() % 10**9)  # Tells this solve's processes from any others.

    def processes():
        listing = subprocess.check_output(["ps", "-Aww", "-o", "args"], text=True)
        return [line for line in listing.splitlines() if f" {seed} " in line]

    async def cancel_after_a_solution():
        found = asyncio.Event()

        async def consume():
            async for _ in instance(GOLOMB).solutions(
                intermediate_solutions=True, random_seed=seed
            ):
                found.set()

        task = asyncio.create_task(consume())
        await asyncio.wait_for(found.wait(), 300)
        assert any("-m fzn_solver " in line for line in processes())
        task.cancel()
        with pytest.raises(asyncio.CancelledError):
            await task

    asyncio.run(cancel_after_a_solution())
    deadline = time.monotonic() + 30
    while processes() and time.monotonic() < deadline:
        time.sleep(0.05)
    assert processes() == []


def test_processes(packing):
    result = packing.solve(processes=2, free_search=True)
    assert (result.status, result.objective) == (Status.OPTIMAL_SOLUTION, 4)


def test_seed(instance):
    search = "solve :: int_search(x, input_order, indomain_random) satisfy;"
    shuffles = instance(PERMUTATIONS % (12, 12) + search)
    first, again, other = (shuffles.solve(random_seed=seed)["x"] for seed in (1, 1, 2))
    assert first == again != other


def test_our_own_flags(packing):
    flags = {"bound": "l2", "knapsack": "exact", "heuristics": "off", "best-fit": "off"}
    assert packing.solve(learning="off", device="cpu", **flags).objective == 4
    with pytest.raises(MiniZincError, match="--bound"):
        packing.solve(bound="l3")


def test_statistics(packing):
    statistics = packing.solve().statistics
    assert statistics["objective"] == statistics["objectiveBound"] == 4
    assert isinstance(statistics["solveTime"], timedelta)
    assert isinstance(statistics["nodes"], int)
