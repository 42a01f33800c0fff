"""What `fzn-stow` prints when the search errs, fails or runs into the end of the integers."""

import sys

import pytest

from tests.running import run

MODEL = """var 1..9: x :: output_var; var 1..9: y; constraint int_lt(y,x); solve minimize x;"""
# Runs the real command around a search that does as the test says.
SCRIPT = """
import sys, time, types
from fzn_solver.cli.solver import main
from fzn_solver.native.types import ints
from fzn_solver.search.progress import Status

def solve(model, options, progress):
    def offer(*values):
        progress.on_solution(ints(values))
    {body}

sys.modules["fzn_solver.solver.solve"] = types.SimpleNamespace(solve=solve)
main()
"""


@pytest.fixture
def with_search(tmp_path):
    def solve(body, *flags):
        (tmp_path / "model.fzn").write_text(MODEL)
        command = [sys.executable, "-c", SCRIPT.format(body=body), *flags, tmp_path / "model.fzn"]
        return run(command, check=False)

    return solve


@pytest.mark.parametrize(
    ("second", "flags", "cause"),
    [("3, 3", ["-i"], "int_lt(3, 3)"), ("3, 3", [], "int_lt(3, 3)"), ("6, 1", ["-i"], "no better")],
)
def test_a_wrong_solution_is_never_printed(with_search, second, flags, cause):
    body = f"offer(5, 1); time.sleep(0.2); offer({second}); return Status.COMPLETE"
    outcome = with_search(body, *flags)
    # Without -i, the first solution may be overtaken before its turn to be checked.
    assert outcome.solutions == ["x = 5;\n"] or not (flags or outcome.solutions)
    assert (outcome.status, outcome.returncode) == (None, 1)
    assert cause in outcome.stderr


@pytest.mark.parametrize(
    ("failure", "code", "message"),
    [
        ("1 / 0", 1, "internal error: ZeroDivisionError"),
        ("raise MemoryError", 0, "out of memory"),
        ("raise ImportError('a.so: failed to map segment')", 0, "out of memory"),
        ("progress.on_exhausted(); time.sleep(999)", 0, "out of memory"),
        ("return Status.OVERFLOW", 0, "beyond 64 bits"),
    ],
)
def test_a_failing_search_keeps_its_best_solution(with_search, failure, code, message):
    outcome = with_search(f"offer(5, 1); offer(4, 1); {failure}")
    assert (outcome.solutions, outcome.status, outcome.returncode) == (["x = 4;\n"], None, code)
    assert outcome.stderr.count("\n") == 1 and message in outcome.stderr


def test_a_proof_that_follows_a_stop_is_not_printed(with_search):
    body = "\n    while not progress.stop[0]: pass\n    return Status.UNSATISFIABLE"
    assert with_search(body, "-t", "400").status == "UNKNOWN"


def test_an_unbounded_objective_gets_no_proof(fzn_stow):
    search = "int_search([x],input_order,indomain_max,complete)"
    outcome = fzn_stow(f"var int: x :: output_var; solve :: {search} maximize x;", "-t", "1500")
    assert outcome.status in (None, "UNKNOWN")


def test_overflow_is_not_taken_for_unsatisfiability(fzn_stow):
    text = f"var {2**62}..{2**62 + 1}: x; var int: y; constraint int_times(x,x,y); solve satisfy;"
    outcome = fzn_stow(text)
    assert outcome.status == "UNKNOWN" and "beyond 64 bits" in outcome.stderr
