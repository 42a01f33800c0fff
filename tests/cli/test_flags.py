import dataclasses
import json

import pytest

from fzn_solver.api.flags import EXTRA_FLAGS, choices, flag_name
from fzn_solver.cli.flags import parse_request
from fzn_solver.errors import StowError
from fzn_solver.options import Options

FIVE = "var 1..5: x :: output_var; solve :: int_search([x],input_order,indomain_min,complete) "


def test_every_option_has_a_flag():
    standard = {"all_solutions", "free_search", "seed", "threads"}
    assert {field.name for field in dataclasses.fields(Options)} == standard | set(EXTRA_FLAGS)
    assert parse_request(["m.fzn"]).options == Options()


@pytest.mark.parametrize(
    ("arguments", "options"),
    [
        ("-f -p 3 -r 7", Options(free_search=True, threads=3, seed=7)),
        (f"-r {2**64 - 1}", Options(seed=2**63 - 1)),
        ("-n 1", Options()),
        ("-n 0", Options(all_solutions=True)),
        ("--learning off --bound l2", Options(learning=False, bound="l2")),
        ("--heuristics off --exact-fit off", Options(heuristics=False, exact_fit=False)),
    ],
)
def test_flags_set_options(arguments, options):
    assert parse_request([*arguments.split(), "m.fzn"]).options == options


@pytest.mark.parametrize("arguments", ["--bound l3", "-n -1", "-t x", "-p 999", "--odd", "--bo l2"])
def test_a_wrong_flag_is_named(arguments):
    with pytest.raises(StowError, match=arguments.split()[0]):
        parse_request(["m.fzn", *arguments.split()])


def test_a_wrong_command_line_or_file_gives_one_line(fzn_stow):
    for text, flag, cause in ("", "--odd", "--odd"), ("var 1..2 x;", "-s", "model.fzn:1:10: "):
        outcome = fzn_stow(text, flag, check=False)
        assert outcome.returncode and not outcome.stdout
        assert outcome.stderr.count("\n") == 1 and cause in outcome.stderr


@pytest.mark.parametrize(
    ("goal", "flags", "values", "status"),
    [
        ("satisfy", "", [1], None),
        ("satisfy", "-n 3", [1, 2, 3], None),
        ("satisfy", "-n 9", [1, 2, 3, 4, 5], "COMPLETE"),
        ("maximize x", "", [5], "COMPLETE"),
        ("maximize x", "-i", [1, 2, 3, 4, 5], "COMPLETE"),
        ("maximize x", "-n 2", [1, 2], None),
    ],
)
def test_which_solutions_are_printed(fzn_stow, goal, flags, values, status):
    outcome = fzn_stow(f"{FIVE} {goal};", *flags.split())
    assert outcome.solutions == [f"x = {value};\n" for value in values]
    assert outcome.status == status


def test_solutions_that_print_alike_count_once(fzn_stow):
    search = "int_search([x,hidden],input_order,indomain_min,complete)"
    text = f"var 1..5: x :: output_var; var 1..3: hidden; solve :: {search} satisfy;"
    assert fzn_stow(text, "-n", "2").solutions == ["x = 1;\n", "x = 2;\n"]


def test_minizinc_passes_every_flag_and_reads_the_statistics(minizinc):
    extra = [word for field in EXTRA_FLAGS for word in (flag_name(field), min(choices(field)))]
    standard = ["-a", "-f", "-p", "2", "-r", "5", "-s", "--verbose-solving", "-t", "500000"]
    model = "annotation odd; var 1..5: x; var 1..5: y; constraint x * y < 17;"
    outcome = minizinc(model + "solve :: odd maximize x + y;", "--json-stream", *standard, *extra)
    messages = list(map(json.loads, outcome.stdout.splitlines()))
    statistics = {key: value for m in messages for key, value in m.get("statistics", {}).items()}
    assert (statistics["objective"], statistics["objectiveBound"]) == (8, 8)
    assert {"nodes", "failures", "propagations", "initTime", "solveTime"} <= set(statistics)
    assert "OPTIMAL_SOLUTION" in [message.get("status") for message in messages]
    assert outcome.stderr.count("ignoring the annotation 'odd'") == 1
    assert " s] read " in outcome.stderr


@pytest.mark.parametrize("milliseconds", [-1, -250, -(10**400)], ids=["1", "250", "huge"])
def test_a_negative_time_limit_has_expired(fzn_stow, milliseconds):
    assert parse_request(["-t", str(milliseconds), "m.fzn"]).seconds == 0
    endless = "var 0..4000000000000000000: x; var int: y; constraint int_times(x,x,y);"
    outcome = fzn_stow(endless + "solve satisfy;", "-a", "-t", milliseconds)
    assert (outcome.returncode, outcome.stderr) == (0, "")
    assert outcome.status == (None if outcome.solutions else "UNKNOWN")
