import csv
import json
import os
import signal
import subprocess
import sys

import pytest

from fzn_solver.cli.main import main
from fzn_solver.errors import StowError
from tests.api.instances import HUGE_CAPACITY, TRICKY, assert_valid, hopeless
from tests.running import ROOT, TIMEOUT, environment, run

STOW_PACK = [sys.executable, "-m", "fzn_solver", "pack"]
PARCELS = [str(ROOT / "models/parcels.csv"), "--capacity", "25"]


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def bpplib(weights, capacity):
    with open("items.txt", "w") as file:
        print(len(weights), capacity, *weights, sep="\n", file=file)
    return "items.txt"


def test_json_has_the_three_fields(capfd):
    assert main(["pack", bpplib(TRICKY, 10), "--json"]) == 0
    output, errors = capfd.readouterr()
    assert json.loads(output) == {"bins": [[0, 2, 5], [1, 3, 4]], "lower_bound": 2, "optimal": True}
    assert errors == ""


def test_table_csv_and_plot(capfd, tmp_path):
    assert main(["pack", *PARCELS, "--csv", "bins.csv", "--plot", "bins.PNG"]) == 0
    assert capfd.readouterr().out.endswith("15 items in 5 bins of 25: optimal\n")
    rows = list(csv.DictReader((tmp_path / "bins.csv").read_text("utf-8-sig").splitlines()))
    assert (len(rows), rows[0]) == (15, {"name": "Anvil", "weight": "18.5", "bin": "1"})
    assert (tmp_path / "bins.PNG").read_bytes().startswith(b"\x89PNG")


def test_json_of_bins_has_their_cost_and_their_rows(capfd, tmp_path):
    (tmp_path / "parts.csv").write_text("length,quantity\n49,2\n30,1\n")
    (tmp_path / "stock.csv").write_text("length,cost,quantity\n500,1,0\n30,1.25,\n100,2.5,1\n")
    assert main(["pack", "parts.csv", "--bins", "stock.csv", "--kerf", "2", "--json"]) == 0
    assert json.loads(capfd.readouterr().out) == {
        "bins": [[2], [0, 1]],
        "lower_bound": 3.75,
        "optimal": True,
        "cost": 3.75,
        "bin_types": [1, 2],
    }


def test_json_of_all_the_other_jobs_at_once(capfd, tmp_path):
    (tmp_path / "vms.csv").write_text(
        "cpu,ram,n,app,pod,gain,site\n"
        "2,1,3,web,,5,x\n1,6,1,,p,2,x\n1,1,1,,p,2,x\n1,3,2,,,1,x\n9,9,1,,,50,\n"
    )
    flags = "--capacity cpu=4 --capacity ram=8 --quantity n --apart app --together pod --into 2"
    flags += " --value gain --group-by site --max-items 3 --json"
    assert main(["pack", "vms.csv", *flags.split()]) == 0
    whole = json.loads(capfd.readouterr().out)
    assert (whole["value"], whole["upper_bound"], whole["left_out"]) == (16, 16, [2, 7])
    assert sorted(map(sorted, whole["groups"]["x"]["bins"])) == [[0, 3, 4], [1, 5, 6]]
    assert (whole["groups"][""]["bins"], whole["largest_load"]) == ([[], []], 4)


def test_a_table_of_a_billion_pieces(capfd, tmp_path):
    (tmp_path / "parts.csv").write_text("length,quantity\n60,500000000\n39,500000000\n")
    assert main(["pack", "parts.csv", "--capacity", "100", "--kerf", "1"]) == 0
    assert "500000000    100        0   60, 39\n" in capfd.readouterr().out


def test_abbreviations_that_new_options_would_have_made_ambiguous(tmp_path):
    assert main(["pack", bpplib(TRICKY, 10), "--t", "60", "--p", "bins.svg"]) == 0
    assert (tmp_path / "bins.svg").exists()


def test_standard_input_and_a_terminal_without_unicode():
    outcome = run(
        [*STOW_PACK, "-", "--capacity", "5"],
        input="name,weight\nCafé,3\n",
        encoding="utf-8",
        env={"PYTHONIOENCODING": "ascii"},
    )
    assert "Caf? (3)" in outcome.stdout


def test_time_limit(capfd):
    assert main(["pack", bpplib(hopeless(), HUGE_CAPACITY), "--time-limit", "0.2"]) == 0
    assert capfd.readouterr().out.endswith("not proved optimal, lower bound 40\n")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["absent.csv"], "cannot read absent.csv: No such file"),
        (["items.txt", "--plot", "bins.gif"], "must end in .svg or .png"),
        (["items.txt", "--csv", "nowhere/bins.csv"], "there is no folder nowhere"),
        (["items.txt", "--csv", "."], "it is a folder"),
        (["items.txt", "--csv", "./items.txt"], "will not write over items.txt"),
        (["items.txt", "--csv", "a.svg", "--plot", "a.svg"], "both name a.svg"),
        (["items.txt", "--csv", "a", "--xlsx", "./a"], "--csv and --xlsx both name a"),
        (["-", "--bins", "items.txt", "--csv", "items.txt"], "which is the list of bins"),
        (["-", "--bins", "-"], "cannot both come from standard input"),
        (["items.txt", "--bins", "absent.xlsx:Stock"], "cannot read absent.xlsx: No such file"),
        (["items.txt", "--apart", " "], "the title of a column cannot be blank"),
        (["items.txt", "--into", "1"], "the items come to 20, but 1 bin can hold only 10"),
        (["items.txt", "--kerf", "-1"], "the kerf is -1, which is negative"),
        (["items.txt", "--cluster", ""], "must be an address such as"),
        (["items.txt", "-p", "0"], "-p is 0"),
        (["items.txt", "-p", "2", "--cluster", "a"], "give -p or --cluster, but not both"),
        (["items.txt", "--time-limit", "-1"], "must be 0 or more seconds"),
        (["items.txt", "--time-limit", "soon"], "--time-limit"),
    ],
)
def test_errors_take_one_line(arguments, message, capfd):
    bpplib(TRICKY, 10)
    assert main(["pack", *arguments]) == 1
    output, errors = capfd.readouterr()
    assert (output, errors.count("\n")) == ("", 1)
    assert message in errors


def test_a_failed_search_still_reports_its_packing(capfd, monkeypatch):
    def fail(*_):
        raise StowError("could not compile the engine")

    monkeypatch.setattr("fzn_solver.jobs.plain.fewest_bins", fail)
    assert main(["pack", bpplib(TRICKY, 10), "--json"]) == 1
    output, errors = capfd.readouterr()
    assert_valid(json.loads(output)["bins"], TRICKY, 10)
    assert "could not compile" in errors


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_a_full_disk_under_the_table_loses_no_other_output(tmp_path):
    with open("/dev/full", "w") as full:
        command = [*STOW_PACK, *PARCELS, "--csv", "bins.csv"]
        done = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, env=environment())
    assert (done.returncode, done.stderr.count(b"\n")) == (1, 1)
    assert b"No space left" in done.stderr
    assert (tmp_path / "bins.csv").read_bytes().count(b"\n") == 16


@pytest.mark.skipif(not hasattr(os, "openpty"), reason="needs a pseudo-terminal")
def test_a_terminal_shows_progress_and_ctrl_c_keeps_the_best_packing():
    weights = hopeless()
    screen, terminal = os.openpty()
    command = [*STOW_PACK, bpplib(weights, HUGE_CAPACITY), "--json", "--time-limit", str(TIMEOUT)]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=terminal, env=environment(TERM="xterm")
    ) as process:
        os.close(terminal)
        shown = b""
        while b"41 bins, lower bound 40" not in shown:
            shown += os.read(screen, 4096)
        process.send_signal(signal.SIGINT)
        output, _ = process.communicate(timeout=60)
    os.close(screen)
    assert process.returncode == 0
    assert_valid(json.loads(output)["bins"], weights, HUGE_CAPACITY)
