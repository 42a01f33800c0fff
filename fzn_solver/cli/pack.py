"""stow pack: packs the items of a file, and shows the bins."""

import argparse
import contextlib
import json
import os
import signal
import sys
import threading
import time
from collections.abc import Iterator
from pathlib import Path

from rich.console import Console
from rich.live import Live
from rich.spinner import Spinner

from fzn_solver.api.packing import PackingRun, deadline_after
from fzn_solver.api.result import PackResult
from fzn_solver.cli.flags import ArgumentParser
from fzn_solver.cli.stopping import complain
from fzn_solver.errors import StowError
from fzn_solver.items.numerals import MARK_NAMES
from fzn_solver.items.reader import Items, read_items
from fzn_solver.items.report import assignment_csv, printable, summary, table
from fzn_solver.native.units import missing_units

_MARKS = {name: mark for mark, name in MARK_NAMES.items()}
_MOST_BYTES = 100_000_000


def _parser() -> ArgumentParser:
    parser = ArgumentParser(
        prog="stow pack", description="Packs items into as few bins as possible."
    )
    add = parser.add_argument
    add(
        "file",
        metavar="FILE",
        help="BPPLIB text, or a CSV of names, weights and optional quantities; - is standard input",
    )
    add("--capacity", metavar="C", help="what a bin holds; BPPLIB text has its own")
    add(
        "--time-limit",
        metavar="SECONDS",
        type=float,
        help="stop then with the best packing (default: run to a proof, or to Ctrl-C)",
    )
    add("--json", action="store_true", help="print bins, lower_bound and optimal, not a table")
    add("--csv", metavar="FILE", type=Path, help="write the bin of each item")
    add("--plot", metavar="FILE", type=Path, help="draw the bins to an .svg or .png file")
    add("--encoding", metavar="NAME", help="the code page, such as cp1250, if FILE is not Unicode")
    add("--decimal", choices=_MARKS, help="the decimal mark, if FILE leaves it in doubt")
    return parser


def _note(message: str) -> None:
    complain(f"note: {printable(message)}")


def _read(arguments: argparse.Namespace) -> Items:
    piped = arguments.file == "-"
    source = "standard input" if piped else arguments.file
    try:
        with open(0 if piped else source, "rb", closefd=not piped) as file:
            data = file.read(_MOST_BYTES + 1)
    except OSError as error:
        raise StowError(f"cannot read {source}: {error.strerror}") from None
    if len(data) > _MOST_BYTES:
        raise StowError(f"{source} is larger than {_MOST_BYTES // 10**6} MB")
    mark = _MARKS.get(arguments.decimal)
    return read_items(data, source, _note, arguments.capacity, arguments.encoding, mark)


def _check_outputs(arguments: argparse.Namespace) -> None:
    """Before the search, so that a slip in a file name does not waste it."""
    if arguments.plot and arguments.plot.suffix.lower() not in (".svg", ".png"):
        raise StowError(f"--plot {arguments.plot}: the name must end in .svg or .png")
    if arguments.plot and arguments.plot == arguments.csv:
        raise StowError(f"--csv and --plot both name {arguments.plot}")
    for path in filter(None, (arguments.csv, arguments.plot)):
        if os.path.isdir(path):
            raise StowError(f"cannot write {path}: it is a folder")
        if not os.path.isdir(path.parent):
            raise StowError(f"cannot write {path}: there is no folder {path.parent}")
        with contextlib.suppress(OSError):
            if path.samefile(arguments.file):
                raise StowError(f"will not write over {path}, which is the list of items")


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


def _search(run: PackingRun, deadline: float, interrupted: threading.Event) -> None:
    started = time.monotonic()
    spinner = Spinner("dots")
    if sys.stderr.isatty() and run.lower_bound < run.bin_count and missing_units():
        _note("parts of the engine are compiled on first use; `stow register` compiles them all")

    def keep_going() -> bool:
        spinner.update(
            text=f"{run.bin_count:,} bins, lower bound {run.lower_bound:,}, "
            f"{time.monotonic() - started:.1f} s  [dim]Ctrl-C keeps the best so far"
        )
        return not interrupted.is_set()

    live = Live(spinner, console=Console(stderr=True), transient=True, refresh_per_second=10)
    with live if sys.stderr.isatty() else contextlib.nullcontext():
        run.improve(deadline, keep_going)


def _show(items: Items, result: PackResult, as_json: bool) -> None:
    if as_json:
        print(json.dumps(vars(result)))
        return
    console = Console(highlight=False, width=None if sys.stdout.isatty() else 100)
    with console.capture() as capture:
        console.print(table(items, result))
        console.print(f"\n{summary(items, result)}", style="bold")
    text = "\n".join(line.rstrip() for line in capture.get().splitlines())
    print(text.encode(console.encoding, "replace").decode(console.encoding))


def _write(path: Path, content: bytes) -> None:
    try:
        path.write_bytes(content)
    except OSError as error:
        raise StowError(f"cannot write {path}: {error.strerror}") from None


def _write_plot(path: Path, items: Items, result: PackResult) -> None:
    from fzn_solver.items.picture import draw

    _write(path, draw(items, result, path.suffix.lower()[1:], _note))


def _report(items: Items, result: PackResult, arguments: argparse.Namespace) -> None:
    """Tries every output, so that a full disk or a closed pipe does not lose the others."""
    with contextlib.ExitStack() as outputs:
        if arguments.plot:
            outputs.callback(_write_plot, arguments.plot, items, result)
        if arguments.csv:
            outputs.callback(_write, arguments.csv, assignment_csv(items, result))
        _show(items, result, arguments.json)
        sys.stdout.flush()


def pack(command_line: list[str]) -> int:
    arguments = _parser().parse_args(command_line)
    deadline = deadline_after(arguments.time_limit)
    _check_outputs(arguments)
    items = _read(arguments)
    with contextlib.ExitStack() as afterwards, _interruption() as interrupted:
        packing = PackingRun(items.weights, items.capacity)
        # Even a search that fails leaves a valid packing.
        afterwards.callback(lambda: _report(items, packing.result(), arguments))
        _search(packing, deadline, interrupted)
    return 0
