"""The command line of `stow pack`."""

import argparse
import contextlib
import os
from itertools import combinations
from pathlib import Path
from typing import Any

from fzn_solver.cli.flags import MOST_THREADS, ArgumentParser
from fzn_solver.errors import StowError
from fzn_solver.items.job import Wishes
from fzn_solver.items.numerals import MARK_NAMES
from fzn_solver.items.reader import Titles
from fzn_solver.items.sources import split_sheet

_MARKS = {name: mark for mark, name in MARK_NAMES.items()}
_JOBS = ("bins", "kerf", "max_items", "apart", "together", "into", "value", "group_by")


def _column(title: str) -> str:
    if not title.strip():
        raise argparse.ArgumentTypeError("the title of a column cannot be blank")
    return title


def _parser() -> ArgumentParser:
    parser = ArgumentParser(
        prog="stow pack",
        usage="stow pack FILE [OPTIONS]",
        description="Packs items into as few bins as possible. The options for the job combine.",
    )
    parser.add_argument(
        "file",
        metavar="FILE",
        help="BPPLIB text, or a CSV or .xlsx of names, weights and optional quantities; "
        "BOOK.xlsx:SHEET names a sheet, and - is standard input",
    )
    column: dict[str, Any] = {"metavar": "COLUMN", "type": _column}
    add = parser.add_argument_group("the job").add_argument
    add(
        "--capacity",
        metavar="C",
        action="append",
        default=[],
        help="what a bin holds; BPPLIB text has its own. For several resources, COLUMN=C for each",
    )
    add("--bins", metavar="FILE", help="choose at least cost from a table of size, cost, quantity")
    add("--kerf", metavar="K", help="the saw's width between neighbouring pieces")
    add("--max-items", metavar="N", type=int, help="the most items in a bin")
    add("--apart", **column, help="items with the same label go to different bins")
    add("--together", **column, help="items with the same label go to the same bin")
    add("--into", metavar="N", type=int, help="use just N bins, as level as possible")
    add("--value", **column, help="take the most value that fits, and list what is left")
    add("--group-by", **column, help="pack the items of each label separately")

    add = parser.add_argument_group("reading").add_argument
    add("--weight", **column, action="append", default=[], help="the column of weights")
    add("--quantity", **column, help="the column of quantities")
    add("--encoding", metavar="NAME", help="the code page, such as cp1250, if FILE is not Unicode")
    add("--decimal", choices=_MARKS, help="the decimal mark, if FILE leaves it in doubt")

    add = parser.add_argument_group("searching").add_argument
    add(
        "--time-limit",
        metavar="SECONDS",
        type=float,
        help="stop then with the best packing (default: run to a proof, or to Ctrl-C)",
    )
    add("-p", "--parallel", metavar="N", type=int, default=1, help="pack groups on N cores")
    add("--cluster", metavar="ADDRESS", help="pack groups on the workers of a Dask scheduler")

    add = parser.add_argument_group("writing").add_argument
    add("--json", action="store_true", help="print bins, lower_bound and optimal, not a table")
    add("--csv", metavar="FILE", type=Path, help="write the bin of each item")
    add("--xlsx", metavar="FILE", type=Path, help="write the cut list and the bin of each item")
    add("--plot", metavar="FILE", type=Path, help="draw the bins to an .svg or .png file")
    # Abbreviations that were unambiguous before there were more options.
    add("--t", dest="time_limit", type=float, help=argparse.SUPPRESS)
    add("--p", dest="plot", type=Path, help=argparse.SUPPRESS)
    return parser


def _check_outputs(arguments: argparse.Namespace) -> None:
    """Before the search, so that a slip in a file name does not waste it."""
    if arguments.plot and arguments.plot.suffix.lower() not in (".svg", ".png"):
        raise StowError(f"--plot {arguments.plot}: the name must end in .svg or .png")
    outputs = {flag: path for flag in ("csv", "xlsx", "plot") if (path := getattr(arguments, flag))}
    for first, second in combinations(outputs, 2):
        if os.path.realpath(outputs[first]) == os.path.realpath(outputs[second]):
            raise StowError(f"--{first} and --{second} both name {outputs[second]}")
    inputs = {"items": arguments.file, "bins": arguments.bins}
    for path in outputs.values():
        if os.path.isdir(path):
            raise StowError(f"cannot write {path}: it is a folder")
        if not os.path.isdir(path.parent):
            raise StowError(f"cannot write {path}: there is no folder {path.parent}")
        for content, name in inputs.items():
            with contextlib.suppress(OSError):
                if name and path.samefile(split_sheet(name)[0]):
                    raise StowError(f"will not write over {path}, which is the list of {content}")


def parse(command_line: list[str]) -> argparse.Namespace:
    arguments = _parser().parse_args(command_line)
    if not 1 <= arguments.parallel <= MOST_THREADS:
        raise StowError(f"-p is {arguments.parallel}, but must be from 1 to {MOST_THREADS}")
    if arguments.cluster is not None and arguments.parallel > 1:
        raise StowError("give -p or --cluster, but not both")
    if arguments.file == arguments.bins == "-":
        raise StowError("the items and the bins cannot both come from standard input")
    if arguments.bins is not None:
        (path, sheet), (other, theirs) = map(split_sheet, (arguments.file, arguments.bins))
        if os.path.realpath(path) == os.path.realpath(other) and not (sheet and theirs):
            raise StowError(
                f"the items and the bins are both in {path}: name a sheet for each, "
                "as in BOOK.xlsx:Parts --bins BOOK.xlsx:Stock"
            )
    _check_outputs(arguments)
    return arguments


def has_job(arguments: argparse.Namespace) -> bool:
    """Whether it asks for more than the fewest bins of one capacity."""
    return any(getattr(arguments, name) is not None for name in _JOBS)


def wishes_of(arguments: argparse.Namespace) -> Wishes:
    titles = Titles(
        quantity=arguments.quantity,
        value=arguments.value,
        apart=arguments.apart,
        together=arguments.together,
        group=arguments.group_by,
    )
    return Wishes(
        arguments.capacity,
        arguments.weight,
        titles,
        arguments.kerf,
        arguments.max_items,
        arguments.into,
        _MARKS.get(arguments.decimal),
    )
