"""What release 0.1.0 promised. Add to this file, but never change or remove a promise.

It names no module but the public ones, so it also passes in a checkout of that release. The files
beside it were written for the release, and must not be made again.
"""

import inspect
import itertools
import json
import os
import re
import shlex
import sys
import tomllib
from fractions import Fraction
from pathlib import Path

import pytest
from filelock import FileLock

import fzn_solver
from fzn_solver.errors import StowError
from tests.running import ROOT, run

HERE = Path(__file__).parent
SOLVER_ID = "org.stow.stow"
WEIGHTS = [5, 4, 3, 3, 3, 2]  # They fill two bins of 10, in just one way.
PACKED = {"bins": [[0, 2, 5], [1, 3, 4]], "lower_bound": 2, "optimal": True}
OPTIMISATION = HERE / "flatzinc/optimisation_2_6.fzn"

SIGNATURES = {
    "pack": {"weights": ..., "capacity": ..., "time_limit": None},
    "lower_bounds": {"weights": ..., "capacity": ...},
    "minizinc_solver": {},
}
STANDARD_FLAGS = {
    "-a": "--all-solutions",
    "-i": "--intermediate",
    "-n 9": "--num-solutions 9",
    "-f": "--free-search",
    "-p 2": "--parallel 2",
    "-r 7": "--random-seed 7",
    "-s": "--statistics",
    "-t 500000": "--time-limit 500000",
    "-v": "--verbose",
}
# The first word is the default.
OWN_FLAGS = {
    "--learning": ["auto", "on", "off"],
    "--bound": ["auto", "l2", "dff", "arcflow"],
    "--knapsack": ["auto", "approx", "exact"],
    "--device": ["auto", "cpu", "gpu"],
    "--heuristics": ["on", "off"],
    "--upward-search": ["on", "off"],
    "--best-fit": ["on", "off"],
    "--backtrack-symmetry": ["on", "off"],
    "--exact-fit": ["on", "off"],
    "--single-fit": ["on", "off"],
    "--item-order": ["on", "off"],
    "--all-reductions": ["on", "off"],
}
# Those that only a GPU or a failure brings out are in tests/gpu and tests/propagators.
COUNTING_STATISTICS = """variables propagators propagations nodes failures restarts nogoods
    backjumps peakDepth nSolutions boundChecks boundFailures cpuChecks gpuChecks arcflowChecks
    arcflowFailures arcflowReuses"""
LAUNCHER = """\
#!/bin/sh
python={python}
if [ ! -x "$python" ] || [ ! -f {root}/fzn_solver/cli/registration.py ]; then
    echo 'stow: error: Stow has been moved or removed: run `stow register` again' \\
        '(in a moved environment, `python -m fzn_solver register`)' >&2
    exit 1
fi
export PYTHONPATH={root}
exec "$python" -P -m fzn_solver.cli.solver "$@"
"""


def loads(x, weights=(4, 3, 2, 1)):
    return [sum(w for w, at in zip(weights, x, strict=True) if at == bin) for bin in range(4)]


def tour(x, start):
    visited = [start]
    while x[visited[-1]] not in visited:
        visited.append(x[visited[-1]])
    return visited


def is_subcircuit(x):
    moved = [node for node in range(4) if x[node] != node]
    return len(set(x)) == 4 and (not moved or sorted(tour(x, moved[0])) == moved)


def precedes(chain, x):
    return all(b not in x or a in x[: x.index(b)] for a, b in itertools.pairwise(chain))


def are_apart(starts, durations):
    pairs = itertools.combinations(zip(starts, durations, strict=True), 2)
    return all(s + d <= t or t + e <= s for (s, d), (t, e) in pairs)


def peak(starts, durations, demands):
    tasks = list(zip(starts, durations, demands, strict=True))
    return max(sum(use for s, d, use in tasks if s <= time < s + d) for time in starts)


# What each stored file says of x, which is four numbers from 0 to 3.
MEANINGS = {
    "stow_all_different": lambda x: len(set(x)) == 4,
    "stow_bin_packing": lambda x: max(loads(x)) <= 5,
    "stow_bin_packing_capa": lambda x: all(map(int.__le__, loads(x), (3, 4, 6, 0))),
    "stow_bin_packing_load": lambda x: 3 not in x and all(2 <= s <= 5 for s in loads(x)[:3]),
    "stow_circuit": lambda x: len(set(x)) == len(tour(x, 0)) == 4,
    "stow_count": lambda x: x[:3].count(1) == x[3],
    "stow_cumulative": lambda x: peak(x[:3], (2, 1, 2), (1, 2, 1)) <= x[3],
    "stow_disjunctive": lambda x: (
        are_apart(x[:3], (2, 1, x[3])) if x[3] else are_apart(x[:2], (2, 1))
    ),
    "stow_disjunctive_strict": lambda x: are_apart(x[:3], (2, 1, x[3])),
    "stow_global_cardinality": lambda x: (x[:3].count(0), x[:3].count(2)) == (1, x[3]),
    "stow_increasing": lambda x: list(x) == sorted(x),
    "stow_inverse": lambda x: x in ((2, 3, 0, 1), (3, 2, 1, 0)),
    "stow_lex_less": lambda x: x[:2] < x[2:],
    "stow_lex_lesseq": lambda x: x[:2] <= x[2:],
    "stow_nvalue": lambda x: len(set(x[:3])) == x[3],
    "stow_seq_precede_chain": lambda x: precedes((1, 2, 3), x),
    "stow_subcircuit": is_subcircuit,
    "stow_table": lambda x: x[:3] in ((0, 1, 2), (3, 1, 0), (2, 2, 1)),
    "stow_value_precede_chain": lambda x: precedes((2, 0, 3), x),
}


def command(name, *arguments, **keywords):
    """Runs a command as the script that pip writes for it would."""
    scripts = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["scripts"]
    module, function = scripts[name].split(":")
    script = f"import sys; from {module} import {function}; sys.exit({function}())"
    keywords["env"] = {"PYTHONUTF8": 1, **keywords.get("env", {})}
    return run([sys.executable, "-P", "-c", script, *arguments], encoding="utf-8", **keywords)


def assert_is_optimal(outcome):
    bins = outcome.array("bin")
    assert sorted(loads([bin - 1 for bin in bins], (5, 4, 3, 4, 2, 3, 3, 6))) == [0, 10, 10, 10]
    assert outcome.status == "COMPLETE"


@pytest.mark.parametrize("name", SIGNATURES)
def test_an_export_keeps_its_parameters_and_new_ones_are_optional(name):
    assert name in fzn_solver.__all__
    signature = inspect.signature(getattr(fzn_solver, name))
    promised = SIGNATURES[name]
    assert list(signature.bind(*promised).arguments) == list(promised)
    signature.bind(**promised)
    for parameter, default in promised.items():
        assert default is ... or signature.parameters[parameter].default == default


def test_what_pack_and_lower_bounds_return():
    for scale in (1, Fraction(1, 3), 0.25):
        result = fzn_solver.pack([weight * scale for weight in WEIGHTS], 10 * scale)
        assert {field: getattr(result, field) for field in PACKED} == PACKED
    hurried = fzn_solver.pack(WEIGHTS, 10, time_limit=0)
    assert sorted(itertools.chain(*hurried.bins)) == list(range(6))
    assert hurried.optimal == (hurried.lower_bound == len(hurried.bins))
    bounds = {"MT": 2, "RAD2": 2, "FS1": 3, "CCM1": 3, "VB2": 3, "BJ1": 3}
    assert fzn_solver.lower_bounds([4] * 5, 10).items() >= bounds.items()


@pytest.mark.parametrize("name", ["pack", "lower_bounds"])
@pytest.mark.parametrize("arguments", [([11], 10), ([-1], 10), (["a"], 10), ([1], 0)])
def test_bad_input_raises_stow_error(name, arguments):
    assert issubclass(StowError, Exception)
    with pytest.raises(StowError):
        getattr(fzn_solver, name)(*arguments)


def test_minizinc_solver(minizinc_binary):
    from minizinc import Driver, Instance, Model, Solver

    solver, model = fzn_solver.minizinc_solver(), Model()
    assert isinstance(solver, Solver) and solver.id == SOLVER_ID
    model.add_string("var 1..5: x; constraint x * x < 20; solve maximize x;")
    result = Instance(solver, model, Driver(Path(minizinc_binary))).solve(bound="dff")
    assert (result.objective, result.statistics["objectiveBound"]) == (4, 4)


@pytest.mark.parametrize("predicate", MEANINGS)
def test_stored_flatzinc_keeps_its_solutions(predicate):
    path = HERE / f"flatzinc/{predicate}.fzn"
    assert f"constraint {predicate}(" in path.read_text()
    expected = filter(MEANINGS[predicate], itertools.product(range(4), repeat=4))
    outcome = command("fzn-stow", "-a", path)
    assert sorted(outcome.solutions) == [f"x = array1d(0..3, {list(x)});\n" for x in expected]
    assert (outcome.status, outcome.stderr.count("warning")) == ("COMPLETE", 0)


@pytest.mark.parametrize("version", ["2_6", "2_10"])
def test_stored_flatzinc_keeps_its_optimum(version):
    outcome = command("fzn-stow", HERE / f"flatzinc/optimisation_{version}.fzn")
    assert_is_optimal(outcome)
    assert len(outcome.solutions) == 1 and "warning" not in outcome.stderr


@pytest.mark.parametrize("flags", [STANDARD_FLAGS, STANDARD_FLAGS.values()], ids=["short", "long"])
def test_the_standard_flags(flags):
    outcome = command("fzn-stow", *" ".join(flags).split(), OPTIMISATION)
    assert_is_optimal(outcome)
    assert outcome.statistics and outcome.stderr.startswith("stow: ")


@pytest.mark.parametrize("place", range(4))
def test_every_word_of_our_own_flags(place):
    chosen = {flag: words[place % len(words)] for flag, words in OWN_FLAGS.items()}
    outcome = command("fzn-stow", *itertools.chain(*chosen.items()), OPTIMISATION, check=False)
    if chosen["--device"] == "gpu" and outcome.returncode:
        assert "CuPy" in outcome.stderr
        chosen["--device"] = "cpu"
        outcome = command("fzn-stow", *itertools.chain(*chosen.items()), OPTIMISATION)
    assert_is_optimal(outcome)


def test_the_statistics():
    flags = ["-s", "--bound", "arcflow", "--heuristics", "off", "--device", "cpu"]
    outcome = command("fzn-stow", *flags, OPTIMISATION)
    figures = {name: json.loads(value) for name, value in outcome.statistics.items()}
    assert outcome.stdout.endswith("%%%mzn-stat-end\n")
    assert (figures["objective"], figures["objectiveBound"], figures["device"]) == (3, 3, "cpu")
    assert {type(figures[name]) for name in COUNTING_STATISTICS.split()} == {int}
    assert figures["initTime"] >= 0 and figures["solveTime"] >= 0
    assert sys.platform == "win32" or figures["peakMem"] > 0


def test_verdicts_and_exit_codes(tmp_path):
    path = tmp_path / "model.fzn"
    path.write_text("var 1..2: x; constraint int_lt(x,x); solve satisfy;")
    assert command("fzn-stow", path).stdout == "=====UNSATISFIABLE=====\n"
    limited = command("fzn-stow", "-n", 2, HERE / "flatzinc/stow_count.fzn")
    assert (len(limited.solutions), limited.status) == (2, None)
    path.write_text("var 1..2 x;")
    for code, arguments in (
        (1, ["fzn-stow", path]),
        (2, ["fzn-stow", "--odd", path]),
        (1, ["stow", "odd"]),
        (1, ["stow", "pack", path]),
    ):
        outcome = command(*arguments, check=False)
        assert (outcome.returncode, outcome.stdout) == (code, "")
        assert re.fullmatch("stow: error: .*\n", outcome.stderr)


def test_register_doctor_and_unregister(tmp_path, minizinc_binary):
    variables = {"MZN_SOLVER_PATH": tmp_path, "HOME": tmp_path, "STOW_CACHE_DIR": tmp_path / "kept"}
    command("stow", "register", "--no-compile", "--dir", tmp_path)
    solvers = json.loads(run([minizinc_binary, "--solvers-json"], env=variables).stdout)
    (solver,) = [each for each in solvers if each["id"] == SOLVER_ID and each["name"] == "Stow"]
    assert {flag.split()[0] for flag in STANDARD_FLAGS} <= set(solver["stdFlags"])
    offered = {flag: (kind.split(":"), default) for flag, _, kind, default in solver["extraFlags"]}
    for flag, words in OWN_FLAGS.items():
        assert set(words) <= set(offered[flag][0]) and words[0] == offered[flag][1]
    version = run([sys.executable, "-P", "-m", "fzn_solver", "--version"]).stdout
    assert version == command("stow", "--version").stdout == f"Stow {solver['version']}\n"

    report = dict(
        re.findall(r"(?m)^(\w.*?): +(.*)", command("stow", "doctor", env=variables).stdout)
    )
    assert {"MiniZinc", "Registration", "GPU"} <= set(report)
    assert str(tmp_path / "kept") in report["Compile cache"]
    command("stow", "unregister", "--dir", tmp_path)
    assert not (tmp_path / "stow.msc").exists()


def test_the_variable_that_shows_a_traceback(tmp_path):
    (tmp_path / "numpy.py").write_text("raise RuntimeError('planted')")
    for value in ("", "1"):
        variables = {"PYTHONPATH": f"{tmp_path}{os.pathsep}{ROOT}", "STOW_TRACEBACK": value}
        outcome = command("fzn-stow", OPTIMISATION, env=variables, check=False)
        assert "planted" in outcome.stderr and ("Traceback" in outcome.stderr) == bool(value)


@pytest.fixture(scope="session")
def unfilled_cache(tmp_path_factory):
    """While its lock is held, no background process compiles the units that are not needed."""
    directory = tmp_path_factory.mktemp("cache")
    with FileLock(directory / "filling.lock"):
        yield directory


def test_the_variable_that_checks_bounds_puts_other_code_in_the_cache(unfilled_cache):
    script = "import fzn_solver; print(fzn_solver.lower_bounds([6, 6], 10)['MT'])"
    file_counts = []
    for value in ("", "1"):
        variables = {"STOW_CACHE_DIR": unfilled_cache, "STOW_CHECK_BOUNDS": value}
        assert run([sys.executable, "-P", "-c", script], env=variables).stdout == "2\n"
        file_counts.append(len(list(unfilled_cache.glob("*.unit"))))
    assert 0 < file_counts[0] < file_counts[1]


@pytest.mark.skipif(sys.platform == "win32", reason="the release wrote no launcher on Windows")
def test_the_launcher_of_the_release_solves_or_says_to_register_again(tmp_path):
    launcher = tmp_path / "fzn-stow"
    quoted = {"python": shlex.quote(sys.executable), "root": shlex.quote(str(ROOT))}
    launcher.write_text(LAUNCHER.format(**quoted))
    outcome = run(["sh", launcher, OPTIMISATION], check=False)
    assert outcome.status == "COMPLETE" or "run `stow register` again" in outcome.stderr


def test_the_module_that_the_release_registered_on_windows():
    assert_is_optimal(run([sys.executable, "-P", "-m", "fzn_solver.cli.solver", OPTIMISATION]))


@pytest.mark.parametrize(
    "arguments",
    [
        "weights.txt",
        "cutting_stock.txt --time-limit 500",
        "named.csv --capacity 10",
        "no_header.csv --capacity 10",
        "spreadsheet.csv --capacity 1",
        "code_page.csv --capacity 10 --encoding cp1251 --decimal comma",
    ],
)
def test_the_files_that_pack_reads(arguments):
    outcome = command("stow", "pack", *arguments.split(), "--json", cwd=HERE / "items")
    assert json.loads(outcome.stdout).items() >= PACKED.items()


@pytest.mark.parametrize(("picture", "start"), [("bins.png", b"\x89PNG"), ("bins.svg", b"<?xml")])
def test_what_pack_writes(tmp_path, picture, start):
    flags = ["--capacity", 10, "--csv", "bins.csv", "--plot", picture]
    items = (HERE / "items/named.csv").read_text()
    lines = command("stow", "pack", "-", *flags, input=items, cwd=tmp_path).stdout.splitlines()
    assert lines[0].split() == ["Bin", "Load", "Free", "Items"]
    assert [line.split(None, 3) for line in lines[2:4]] == [
        ["1", "10", "0", "Anvil (5), Lamp (3), =A1 (2)"],
        ["2", "10", "0", "Books (4), 2 x Lamp (3)"],
    ]
    assert "6 items in 2 bins of 10: optimal" in lines
    assert (tmp_path / picture).read_bytes().startswith(start)
    assert (tmp_path / "bins.csv").read_bytes() == (HERE / "items/written.csv").read_bytes()
