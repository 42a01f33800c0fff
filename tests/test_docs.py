"""The examples in the README and the other pages do what those say."""

import doctest
import os
import re
import shlex
import shutil
import sys

import pytest

from fzn_solver.api.flags import EXTRA_FLAGS, STANDARD_FLAGS, choices, flag_name
from tests.running import ROOT, run

PAGES = ["README.md", "docs/usage.md", "docs/pack.md"]


def text(page):
    return (ROOT / page).read_text("utf-8")


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```$", text(page), re.MULTILINE | re.DOTALL)


def sessions():
    for page in PAGES:
        for block in blocks(page, "console"):
            for session in re.split(r"^\$ ", block, flags=re.MULTILINE)[1:]:
                command, _, output = session.partition("\n")
                yield pytest.param(command, output, id=command)


@pytest.mark.parametrize(("command", "output"), list(sessions()))
def test_command(command, output, minizinc_binary, solver_directory):
    programs = {
        "cat": ["cat"],
        "minizinc": [minizinc_binary],
        "stow": [sys.executable, "-m", "fzn_solver"],
    }
    program, *arguments = shlex.split(command)
    variables = {"MZN_SOLVER_PATH": solver_directory, "PYTHONUTF8": 1}
    outcome = run([*programs[program], *arguments], env=variables, cwd=ROOT, encoding="utf-8")
    # Sorted, because the solver may number the bins as it likes.
    assert sorted(outcome.stdout.splitlines()) == sorted(output.splitlines())


@pytest.mark.parametrize("page", PAGES)
def test_python_sessions(page, monkeypatch):
    monkeypatch.chdir(ROOT)
    examples = doctest.DocTestParser().get_doctest(
        "\n".join(blocks(page, "pycon")), {}, page, page, 0
    )
    failed, attempted = doctest.DocTestRunner().run(examples)
    assert attempted > 0
    assert failed == 0


def test_the_readme_shows_the_model_that_it_runs():
    assert blocks("README.md", "minizinc") == [text("models/packing.mzn")]


def test_every_flag_is_documented():
    usage = text("docs/usage.md")
    for row in STANDARD_FLAGS:
        assert f"| `{row.flag}" in usage
    for field in EXTRA_FLAGS:
        (line,) = re.findall(rf"^\| `{flag_name(field)}`.*", usage, re.MULTILINE)
        assert all(f"`{word}`" in line for word in choices(field))


def test_the_contributing_example_works(tmp_path):
    for folder in ("fzn_solver", "kernels", "mznlib", "tests"):
        shutil.copytree(
            ROOT / folder, tmp_path / folder, ignore=shutil.ignore_patterns("__pycache__")
        )
    page = text("CONTRIBUTING.md")
    files = re.findall(r"`([\w/.]+)`:\n\n```\w+\n(.*?)```", page, re.DOTALL)
    rows = re.findall(r"^\| `(.+)` \| `(\w+)` \| `(.+)` \|$", page, re.MULTILINE)
    assert (len(files), len(rows)) == (3, 3)
    for name, content in files:
        assert not os.path.exists(tmp_path / name)
        (tmp_path / name).write_text(content)
    for name, table, row in rows:
        source, count = re.subn(rf"(?m)^{table}\b.* = {{$", rf"\g<0>\n    {row}", text(name))
        assert count == 1
        (tmp_path / name).write_text(source, "utf-8")
    command = [sys.executable, "-m", "pytest", files[-1][0]]
    assert "2 passed" in run(command, env={"PYTHONPATH": tmp_path}, cwd=tmp_path).stdout
