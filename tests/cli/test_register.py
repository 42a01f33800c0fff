import json
import re
import shutil
import sys

import pytest

from fzn_solver.api.flags import EXTRA_FLAGS
from fzn_solver.cli.main import main
from tests.running import ROOT, MiniZinc, run

MODEL = "var 1..3: x; constraint x > 2;"


def test_register_and_unregister(tmp_path, monkeypatch, minizinc_binary, capsys):
    for variable in "HOME", "APPDATA":
        monkeypatch.setenv(variable, str(tmp_path / "home of a user"))
    monkeypatch.delenv("MZN_SOLVER_PATH", raising=False)

    def registered():
        solvers = json.loads(run([minizinc_binary, "--solvers-json"]).stdout)
        return [solver for solver in solvers if solver["id"] == "org.stow.stow"]

    assert main(["register", "--no-compile"]) == 0
    (solver,) = registered()
    assert solver["name"] == "Stow" and len(solver["extraFlags"]) == len(EXTRA_FLAGS)
    assert main(["unregister"]) == main(["unregister"]) == 0
    assert "is not registered" in capsys.readouterr().out
    assert not registered() and not [path for path in tmp_path.rglob("*") if path.is_file()]


def test_errors_are_one_line(tmp_path, capfd):
    (tmp_path / "file").touch()
    assert main(["register", "--dir", str(tmp_path / "file")]) == main(["odd"]) == 1
    first, second = capfd.readouterr().err.splitlines()
    assert "cannot write to" in first and "'odd'" in second


@pytest.mark.skipif(sys.platform == "win32", reason="there is no launcher on Windows")
def test_an_upgraded_or_moved_install_says_to_register_again(tmp_path, minizinc_binary):
    site = tmp_path / "site packages"
    shutil.copytree(ROOT / "fzn_solver", site / "fzn_solver")
    shutil.copytree(ROOT / "mznlib", site / "fzn_solver/mznlib")
    variables = {"PYTHONPATH": site}
    register = ["-P", "-m", "fzn_solver.cli.main", "register", "--no-compile", "--dir", tmp_path]
    run([sys.executable, *register], env=variables)
    minizinc = MiniZinc(minizinc_binary, tmp_path, tmp_path, variables)
    assert minizinc(MODEL).value("x") == 3

    (site / "fzn_solver/mznlib/fzn_new_global.mzn").touch()
    assert "changed since it was registered" in minizinc(MODEL, check=False).stderr
    site.rename(tmp_path / "elsewhere")
    assert "moved or removed: run `stow register` again" in minizinc(MODEL, check=False).stderr


def test_a_registration_outlives_a_move_of_modules(tmp_path, minizinc_binary):
    for folder in ("fzn_solver", "mznlib"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    variables = {"PYTHONPATH": tmp_path}
    register = ["-P", "-m", "fzn_solver", "register", "--no-compile", "--dir", tmp_path]
    run([sys.executable, *register], env=variables)
    for name in ("api", "cli"):
        (tmp_path / "fzn_solver" / name).rename(tmp_path / f"fzn_solver/new_{name}")
    for path in tmp_path.rglob("*.py"):
        path.write_bytes(
            re.sub(rb"fzn_solver\.(api|cli)", rb"fzn_solver.new_\1", path.read_bytes())
        )
    assert MiniZinc(minizinc_binary, tmp_path, tmp_path, variables)(MODEL).value("x") == 3
