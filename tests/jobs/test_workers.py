"""Separate packings on executors, on local processes, and on a Dask cluster on loopback."""

import contextlib
import json
import os
import signal
import socket
import subprocess
import sys
import time
from concurrent.futures import BrokenExecutor, Executor, ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context
from random import Random

import psutil
import pytest

from fzn_solver import pack
from fzn_solver.cli.main import main
from tests.api.instances import HUGE_CAPACITY, assert_valid, cut_bins, hopeless
from tests.running import TIMEOUT, environment

needs_terminal = pytest.mark.skipif(not hasattr(os, "openpty"), reason="needs a pseudo-terminal")

# Three full bins each, which best fit mostly misses.
ORDERS = {f"o{seed}": cut_bins(3, 4, HUGE_CAPACITY, seed) for seed in range(24)}


def columns(orders):
    pairs = [(weight, label) for label, weights in orders.items() for weight in weights]
    Random(0).shuffle(pairs)
    return [weight for weight, _ in pairs], [label for _, label in pairs]


def arguments(tmp_path, orders):
    rows = (f"{weight},{label}\n" for weight, label in zip(*columns(orders), strict=True))
    (path := tmp_path / "orders.csv").write_text("weight,order\n" + "".join(rows))
    return ["pack", str(path), "--capacity", str(HUGE_CAPACITY), "--group-by", "order", "--json"]


def assert_nothing_is_lost(output, orders):
    result = json.loads(output)
    assert_valid(result["bins"], columns(orders)[0], HUGE_CAPACITY)
    assert {label for label, part in result["groups"].items() if part["optimal"]} == set(ORDERS)


class Broken(Executor):
    def submit(self, *_):
        raise BrokenExecutor


@pytest.mark.parametrize(
    "make",
    [lambda: ThreadPoolExecutor(3), lambda: ProcessPoolExecutor(2, get_context("spawn")), Broken],
    ids=["threads", "processes", "broken"],
)
def test_an_executor_gives_the_results_of_one_process(make):
    weights, labels = columns(ORDERS)
    alone = pack(weights, HUGE_CAPACITY, group_by=labels)
    assert len(pack(weights, HUGE_CAPACITY, 0, group_by=labels).bins) > len(alone.bins) == 72
    with make() as executor:
        assert pack(weights, HUGE_CAPACITY, group_by=labels, executor=executor) == alone


class Watched:
    """`stow pack` in a process group of its own, with its progress on a terminal."""

    def __init__(self, command_line):
        self._screen, terminal = os.openpty()
        self.process = subprocess.Popen(
            [sys.executable, "-m", "fzn_solver", *command_line, "--time-limit", str(TIMEOUT)],
            stdout=subprocess.PIPE,
            stderr=terminal,
            env=environment(TERM="xterm"),
            process_group=0,
        )
        os.close(terminal)
        self.shown = b""

    def wait_for(self, text):
        while text.encode() not in self.shown:
            self.shown += os.read(self._screen, 4096)

    def interrupt(self):
        os.killpg(self.process.pid, signal.SIGINT)
        with contextlib.suppress(OSError):
            while more := os.read(self._screen, 4096):
                self.shown += more
        output, _ = self.process.communicate(timeout=60)
        assert self.process.returncode == 0 and b"Traceback" not in self.shown, self.shown[-2000:]
        return output

    def close(self):
        self.process.kill()
        self.process.communicate()
        os.close(self._screen)


def test_processes_give_the_output_of_one(tmp_path, capfd):
    assert main(arguments(tmp_path, ORDERS)) == 0
    alone = capfd.readouterr()
    assert main([*arguments(tmp_path, ORDERS), "-p", "2"]) == 0
    assert capfd.readouterr() == alone


@needs_terminal
@pytest.mark.parametrize("count", ["1", "2"])
def test_a_hard_group_starves_no_other_and_ctrl_c_loses_none(tmp_path, count):
    orders = {"hard": hopeless(), **ORDERS}
    with contextlib.closing(Watched([*arguments(tmp_path, orders), "-p", count])) as watched:
        watched.wait_for("24 of 25 packings done")
        assert_nothing_is_lost(watched.interrupt(), orders)


@needs_terminal
def test_a_killed_process_loses_nothing(tmp_path):
    orders = {"hard": hopeless(), **ORDERS}
    with contextlib.closing(Watched([*arguments(tmp_path, orders), "-p", "2"])) as watched:
        command = psutil.Process(watched.process.pid)
        until(lambda: [each.kill() for each in command.children() if is_worker(each)])
        watched.wait_for("24 of 25 packings done")
        assert_nothing_is_lost(watched.interrupt(), orders)
        assert b"took over" in watched.shown


def is_worker(process):
    return "--multiprocessing-fork" in process.cmdline()


def until(condition):
    end = time.monotonic() + TIMEOUT
    while not (found := condition()):
        assert time.monotonic() < end
        time.sleep(0.02)
    return found


@pytest.fixture(scope="module")
def client():
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": 50}
    options["scheduler_kwargs"] = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        yield client


def test_a_cluster_gives_the_output_of_one_process(client, tmp_path, capfd):
    assert main(arguments(tmp_path, ORDERS)) == 0
    alone = capfd.readouterr()
    assert main([*arguments(tmp_path, ORDERS), "--cluster", client.scheduler.address]) == 0
    assert capfd.readouterr() == alone
    assert all(client.run(lambda dask_worker: dask_worker.state.executed_count).values())


@needs_terminal
def test_a_cluster_loses_nothing_to_a_killed_worker_or_to_ctrl_c(client, tmp_path):
    orders = {"hard": hopeless(), **ORDERS}
    command_line = [*arguments(tmp_path, orders), "--cluster", client.scheduler.address]
    processes = client.run(os.getpid)
    with contextlib.closing(Watched(command_line)) as watched:
        busy = until(lambda: [worker for worker, tasks in client.processing().items() if tasks])
        os.kill(processes[busy[0]], signal.SIGKILL)
        watched.wait_for("24 of 25 packings done")
        assert_nothing_is_lost(watched.interrupt(), orders)
        assert b"took over" not in watched.shown
    until(lambda: not any(client.processing().values()))


@pytest.mark.parametrize("is_listening", [False, True])
def test_a_cluster_that_is_not_there(tmp_path, capfd, monkeypatch, is_listening):
    pytest.importorskip("distributed")
    monkeypatch.setattr("fzn_solver.jobs.cluster._CONNECT_SECONDS", 0.2)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        if is_listening:
            ours.listen()
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        assert main([*arguments(tmp_path, ORDERS), "--cluster", address]) == 1
        assert "cannot reach a Dask scheduler" in capfd.readouterr().err
        monkeypatch.setitem(sys.modules, "distributed", None)
        assert main([*arguments(tmp_path, ORDERS), "--cluster", address]) == 1
        assert "`cluster` extra" in capfd.readouterr().err
