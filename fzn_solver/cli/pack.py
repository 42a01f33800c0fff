"""stow pack: packs the items of a file, and shows the bins."""

import argparse
import contextlib
import signal
import sys
import threading
import time
from collections.abc import Iterator
from pathlib import Path

from rich.console import Console
from rich.live import Live
from rich.spinner import Spinner

from fzn_solver.api.packing import Clock
from fzn_solver.api.plan import without_collector
from fzn_solver.api.request import Column
from fzn_solver.api.running import PackingRun
from fzn_solver.api.scaling import shown
from fzn_solver.cli.pack_options import has_job, parse, wishes_of
from fzn_solver.cli.stopping import complain
from fzn_solver.errors import StowError
from fzn_solver.items.assignment import assignment_csv, workbook
from fzn_solver.items.cut_list import CutList, printable
from fzn_solver.items.job import read_request
from fzn_solver.items.report import as_json, as_text, bin_by_bin, pattern_by_pattern
from fzn_solver.items.sources import open_source
from fzn_solver.jobs.job import FAR, Goal
from fzn_solver.jobs.rounds import Workers

_MOST_DRAWN_PIECES = 1_000_000  # One by one. More are drawn as a cut list.


def _note(message: str) -> None:
    complain(f"note: {printable(message)}")


@contextlib.contextmanager
def _interruption() -> Iterator[threading.Event]:
    """Turns Ctrl-C and a request to terminate into an event."""
    asked = threading.Event()
    numbers = (signal.SIGINT, signal.SIGTERM)
    before = [signal.signal(number, lambda *_: asked.set()) for number in numbers]
    try:
        yield asked
    finally:
        for number, handler in zip(numbers, before, strict=True):
            signal.signal(number, handler)


def _workers(
    arguments: argparse.Namespace, run: PackingRun
) -> contextlib.AbstractContextManager[Workers | None]:
    if arguments.cluster is not None:
        from fzn_solver.jobs.cluster import cluster_workers

        return cluster_workers(arguments.cluster, _note)
    if arguments.parallel > 1 and arguments.group_by is None:
        _note("-p shares out the groups of --group-by, so one packing uses one core")
    if (count := min(arguments.parallel, len(run.order.groups) - run.rounds.finished)) > 1:
        from fzn_solver.jobs.processes import local_workers

        return local_workers(count)
    return contextlib.nullcontext()


def _standing(run: PackingRun) -> str:
    if run.rounds.only is None:
        return f"{run.rounds.finished:,} of {len(run.order.groups):,} packings done"
    job, scores = run.order.groups[0].job, run.rounds.only.standing()
    if scores[0] >= FAR:
        return "no packing yet"
    if job.goal is Goal.COST and not job.is_priced:
        return f"{scores[0]:,} bins, lower bound {scores[1]:,}"
    best, bound = (shown(run.amount(job.goal, score)) for score in scores)
    if job.goal is Goal.VALUE:
        return f"value {best}, upper bound {bound}"
    return f"{'cost' if job.is_priced else 'largest load'} {best}, lower bound {bound}"


def _note_compiling() -> None:
    from fzn_solver.native.units import missing_units

    if missing_units():
        _note("parts of the engine are compiled on first use; `stow register` compiles them all")


def _search(
    run: PackingRun, deadline: float, interrupted: threading.Event, workers: Workers | None
) -> None:
    started, is_watched = time.monotonic(), sys.stderr.isatty()
    spinner = Spinner("dots")
    if is_watched and not all(each.is_final for each in run.rounds.outcomes()):
        _note_compiling()

    def keep_going() -> bool:
        if is_watched:
            seconds = time.monotonic() - started
            spinner.update(
                text=f"{_standing(run)}, {seconds:.1f} s  [dim]Ctrl-C keeps the best so far"
            )
        return not interrupted.is_set()

    live = Live(spinner, console=Console(stderr=True), transient=True, refresh_per_second=10)
    with live if is_watched else contextlib.nullcontext():
        run.improve(deadline, keep_going, workers)
    if run.rounds.has_lost_workers:
        _note("the workers were lost, so this process took over their groups")


def _show(cuts: CutList, is_plain: bool) -> None:
    console = Console(highlight=False, width=None if sys.stdout.isatty() else 100)
    text = as_text(console, bin_by_bin(cuts) if is_plain else pattern_by_pattern(cuts))
    print(text.encode(console.encoding, "replace").decode(console.encoding))


def _write(path: Path, content: bytes) -> None:
    try:
        path.write_bytes(content)
    except OSError as error:
        raise StowError(f"cannot write {path}: {error.strerror}") from None


def _write_plot(path: Path, cuts: CutList, is_plain: bool) -> None:
    from fzn_solver.items.cut_picture import cut_figure
    from fzn_solver.items.picture import bins_figure, draw

    is_drawn_whole = is_plain and cuts.request.quantities.sum() <= _MOST_DRAWN_PIECES
    figure = bins_figure if is_drawn_whole else cut_figure
    _write(path, draw(lambda: figure(cuts), path.suffix.lower()[1:], _note))


def _report(run: PackingRun, names: Column, arguments: argparse.Namespace) -> None:
    """Tries every output, so that a full disk or a closed pipe does not lose the others."""
    request = run.order.request
    cuts = CutList(request, names, *run.result(counts_pieces=True))
    is_plain = len(request.weights) == 1 and not has_job(arguments)
    with without_collector(), contextlib.ExitStack() as outputs:
        if arguments.plot:
            outputs.callback(_write_plot, arguments.plot, cuts, is_plain)
        if arguments.xlsx:
            outputs.callback(lambda: _write(arguments.xlsx, workbook(cuts, _note)))
        if arguments.csv:
            outputs.callback(lambda: _write(arguments.csv, assignment_csv(cuts)))
        if arguments.json:
            print(as_json(request, cuts.result))
        else:
            _show(cuts, is_plain)
        sys.stdout.flush()


def pack(command_line: list[str]) -> int:
    arguments = parse(command_line)
    clock = Clock(arguments.time_limit)
    with without_collector():
        items = open_source(arguments.file, _note, arguments.encoding)
        bins = (
            None
            if arguments.bins is None
            else open_source(arguments.bins, _note, arguments.encoding)
        )
        request, names = read_request(items, bins, wishes_of(arguments), _note)
    with contextlib.ExitStack() as afterwards, _interruption() as interrupted:
        run = PackingRun(request)
        deadline = clock.deadline()
        with _workers(arguments, run) as workers:
            # Even a search that fails leaves a valid packing.
            afterwards.callback(_report, run, names, arguments)
            _search(run, deadline, interrupted, workers)
    return 0
