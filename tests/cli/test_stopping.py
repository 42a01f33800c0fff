"""Every way of stopping ends with the best solution and no proof. A benchmark times them."""

import itertools
import os
import signal
import subprocess
import sys

import pytest

from tests.running import SOLVER, TIMEOUT, Outcome, environment, run_solver

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and pipes")
linux_only = pytest.mark.skipif(sys.platform != "linux", reason="needs a limit on address space")

SLOW_PROPAGATION = """var 0..4000000000000000000: x; var 0..4000000000000000000: y;
constraint int_lt(x,y); constraint int_lt(y,x); solve satisfy;"""
MANY_SOLUTIONS = "array [1..60] of var bool: x :: output_array([1..60]); solve satisfy;"


def golomb_ruler(marks=16):
    """A solution is found at once, and the proof would take days."""
    lines = [f"var 0..400: m{mark} :: output_var;" for mark in range(marks)]
    pairs = list(itertools.combinations(range(marks), 2))
    for low, high in pairs:
        lines.append(f"var 1..400: d{low}_{high};")
        lines.append(f"constraint int_plus(m{low},d{low}_{high},m{high});")
    for first, second in itertools.combinations(pairs, 2):
        lines.append("constraint int_ne(d{}_{},d{}_{});".format(*first, *second))
    search = f"int_search([{','.join(f'm{m}' for m in range(marks))}],input_order,indomain_min,_)"
    return "\n".join([*lines, f"solve :: {search} minimize m{marks - 1};"])


def heed_hangups():
    """Under nohup, which the tests may inherit, a solver rightly outlives its parent."""
    signal.signal(signal.SIGHUP, signal.SIG_DFL)


@pytest.fixture
def start(tmp_path):
    processes = []

    def start_solver(text, *flags, wrapper=()):
        path = tmp_path / "model.fzn"
        if text is None:
            os.mkfifo(path)
        else:
            path.write_text(text)
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "bufsize": 0}
        command = [*wrapper, *SOLVER, *flags, path]
        processes.append(
            subprocess.Popen(command, env=environment(), preexec_fn=heed_hangups, **pipes)
        )
        return processes[-1]

    yield start_solver
    for process in processes:
        process.kill()
        process.wait()


def read_until(stream, text):
    read = b""
    while text.encode() not in read:
        line = stream.readline()
        assert line, read
        read += line
    return read


def finish(process, before=b""):
    stdout, stderr = process.communicate(timeout=TIMEOUT)
    return Outcome(process.returncode, (before + stdout).decode(), stderr.decode())


@posix_only
@pytest.mark.parametrize(
    ("name", "flags"), [("SIGINT", []), ("SIGTERM", ["-f", "-p", "2"]), ("SIGHUP", [])]
)
def test_a_signal_prints_the_best_solution(start, name, flags):
    process = start(golomb_ruler(), "-v", "-s", *flags)
    read_until(process.stderr, "found a solution")
    process.send_signal(getattr(signal, name))
    outcome = finish(process)
    assert (len(outcome.solutions), outcome.status, outcome.returncode) == (1, None, 0)
    assert int(outcome.statistics["objective"]) == outcome.value("m15")


@posix_only
def test_a_signal_while_parsing(start, tmp_path):
    process = start(None)
    with open(tmp_path / "model.fzn", "w") as model:
        print("var 1..3: x;", file=model, flush=True)
        process.terminate()
        outcome = finish(process)
    assert (outcome.status, outcome.returncode, outcome.stderr) == ("UNKNOWN", 0, "")


@pytest.mark.parametrize("milliseconds", [1, 600])
def test_the_time_limit_ends_slow_propagation(fzn_stow, milliseconds):
    outcome = fzn_stow(SLOW_PROPAGATION, "-t", milliseconds, "-s")
    assert outcome.status in ("UNKNOWN", "UNSATISFIABLE") and "solveTime" in outcome.statistics


def test_minizinc_gets_the_best_solution_at_its_time_limit(minizinc):
    model = """include "alldifferent.mzn"; array[1..16] of var 0..400: m; var int: length = m[16];
        constraint forall(i in 1..15)(m[i] < m[i + 1]);
        constraint alldifferent(i, j in 1..16 where i < j)(m[j] - m[i]);
        solve :: int_search(m, input_order, indomain_min) minimize length;"""
    # A busy machine may need longer to reach the first solution.
    outcomes = (minizinc(model, "-s", "--time-limit", 1500 << doubling) for doubling in range(6))
    outcome = next(outcome for outcome in outcomes if outcome.solutions)
    assert (len(outcome.solutions), outcome.status) == (1, None)
    assert outcome.array("m")[-1] == int(outcome.statistics["objective"])


@posix_only
def test_a_stopped_enumeration_ends_with_a_whole_solution(start):
    process = start(MANY_SOLUTIONS, "-a")
    first = read_until(process.stdout, "-----")
    process.terminate()
    outcome = finish(process, first)
    assert outcome.stdout.endswith("]);\n----------\n") and outcome.returncode == 0


@posix_only
@pytest.mark.parametrize(
    ("text", "flag"), [(MANY_SOLUTIONS, "-a"), (golomb_ruler(), "-s")], ids="as"
)
def test_a_closed_pipe_ends_the_solve_quietly(start, text, flag):
    process = start(text, flag, "-v")
    read_until(process.stderr, "read ")
    process.stdout.close()
    assert process.wait(TIMEOUT) == 0
    assert b"error" not in process.stderr.read()


@posix_only
def test_a_killed_parent_ends_the_solve(start):
    parent = start(golomb_ruler(), "-v", wrapper=["sh", "-c", '"$@"; exit', "sh"])
    read_until(parent.stderr, "found a solution")
    parent.kill()
    outcome = finish(parent)  # The pipes close only when the solver has gone too.
    assert (len(outcome.solutions), outcome.status) == (1, None)


@linux_only
def test_running_out_of_memory_gives_one_line(tmp_path):
    import resource

    (tmp_path / "model.fzn").write_text("array [1..19000000] of var 0..9: x; solve satisfy;")
    outcome = run_solver(
        tmp_path / "model.fzn",
        check=False,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (300 << 20, 300 << 20)),
    )
    assert (outcome.returncode, outcome.stderr) == (1, "stow: error: out of memory\n")
