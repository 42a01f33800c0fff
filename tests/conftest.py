"""Fixtures that run Stow as its users do. `STOW_TEST_MINIZINC` picks another MiniZinc binary."""

import os
import shutil

import pytest

from fzn_solver.api.registration import write_configuration
from tests.running import MiniZinc, run_solver


@pytest.fixture(scope="session")
def solver_directory(tmp_path_factory):
    """A directory for MZN_SOLVER_PATH, in which the code under test is registered."""
    directory = tmp_path_factory.mktemp("solvers")
    write_configuration(directory)
    return directory


@pytest.fixture(scope="session")
def minizinc_binary():
    name = os.environ.get("STOW_TEST_MINIZINC", "minizinc")
    return shutil.which(name) or pytest.fail(f"{name} is not installed: `make test` sets it up")


@pytest.fixture
def minizinc(minizinc_binary, solver_directory, tmp_path):
    """`minizinc(model, *flags)` solves a model, given as text or as a path, with real MiniZinc."""
    return MiniZinc(minizinc_binary, solver_directory, tmp_path)


@pytest.fixture
def fzn_stow(tmp_path):
    """`fzn_stow(text, *flags)` solves FlatZinc with the solver's own command."""

    def run(text, *flags, **keywords):
        path = tmp_path / "model.fzn"
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return run_solver(*flags, path, **keywords)

    return run
