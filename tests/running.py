"""Runs MiniZinc or `fzn-stow`, and reads what they print."""

import os
import re
import subprocess
import sys
from functools import cached_property
from pathlib import Path

ROOT = Path(__file__).parents[1]
SOLVER = [sys.executable, "-m", "fzn_solver.cli.solver"]
TIMEOUT = 600  # Long enough to compile the engine on a busy machine.


class Outcome:
    def __init__(self, returncode, stdout, stderr):
        self.returncode = returncode
        self.stdout = stdout
        self.stderr = stderr
        lines = [line for line in stdout.splitlines() if not line.startswith("%")]
        # The text of each solution.
        *self.solutions, rest = "".join(line + "\n" for line in lines).split("----------\n")
        # "COMPLETE", "UNSATISFIABLE", "UNKNOWN", "ERROR", or None if there is no marker.
        self.status = "COMPLETE" if rest == "==========\n" else rest.strip("=\n") or None
        self.statistics = dict(re.findall(r"^%%%mzn-stat: (\w+)=(.*)$", stdout, re.MULTILINE))

    def value(self, name):
        """The integer that the last solution gives a name."""
        return int(re.search(rf"^{name} = (-?\d+);", self.solutions[-1], re.MULTILINE)[1])

    def array(self, name):
        """The list of integers that the last solution gives a name."""
        text = re.search(rf"^{name} = .*\[(.*)\]\)?;", self.solutions[-1], re.MULTILINE)[1]
        return [int(element.split(":")[-1]) for element in text.split(",") if element.strip()]

    def __repr__(self):
        return f"exit code {self.returncode}\n{self.stdout[-2000:]}\n{self.stderr[-2000:]}"


def environment(**variables):
    return {**os.environ, "PYTHONPATH": str(ROOT), **{k: str(v) for k, v in variables.items()}}


def run(command, check=True, env=None, **keywords):
    done = subprocess.run(
        list(map(str, command)),
        capture_output=True,
        text=True,
        timeout=TIMEOUT,
        env=environment(**env or {}),
        **keywords,
    )
    outcome = Outcome(done.returncode, done.stdout, done.stderr)
    assert not check or done.returncode == 0, outcome
    return outcome


def run_solver(*arguments, **keywords):
    return run([*SOLVER, *arguments], **keywords)


class MiniZinc:
    def __init__(self, binary, solver_directory, scratch, variables=None):
        self.binary = binary
        self.solver_directory = solver_directory
        self.scratch = scratch
        self.variables = {**(variables or {}), "MZN_SOLVER_PATH": solver_directory}

    @cached_property
    def version(self):
        found = re.search(r"version (\d+)\.(\d+)", run([self.binary, "--version"]).stdout)
        return int(found[1]), int(found[2])

    def __call__(self, model, *flags, solver="stow", check=True):
        if isinstance(model, str):
            text, model = model, self.scratch / "model.mzn"
            model.write_text(text)
        command = [self.binary, "--solver", solver, *flags, model]
        return run(command, check, self.variables)
