"""The way that Windows needs of noticing a dead parent works on any system."""

import subprocess
import sys

import pytest

from tests.running import TIMEOUT, environment

pytest.importorskip("psutil", reason="comes with the extra dev")

# With a letter for each process: p is the parent, l a launcher that passes its arguments on.
SCRIPT = """
import os, subprocess, sys, time
from fzn_solver.cli.parent import watch_ancestors

if roles := os.environ["ROLES"]:
    arguments = ["model.fzn"] if roles[0] == "p" else sys.argv[1:]
    subprocess.run([sys.executable, __file__, *arguments], env={**os.environ, "ROLES": roles[1:]})
else:
    is_gone = watch_ancestors()
    print(is_gone(), flush=True)
    for _ in range(6000):
        if is_gone():
            break
        time.sleep(0.01)
    print(is_gone())
"""


@pytest.mark.parametrize("roles", ["p", "pl", "pll"])
def test_a_dead_parent_is_seen_through_launchers(tmp_path, roles):
    (tmp_path / "script.py").write_text(SCRIPT)
    command = [sys.executable, tmp_path / "script.py"]
    variables = environment(ROLES=roles)
    with subprocess.Popen(command, env=variables, stdout=subprocess.PIPE, text=True) as parent:
        assert parent.stdout.readline() == "False\n"
        parent.kill()
        parent.wait(TIMEOUT)
        assert parent.stdout.read() == "True\n"
