"""Reads the command line of `fzn-stow`."""

import argparse
from typing import NamedTuple, NoReturn

from fzn_solver.api.flags import EXTRA_FLAGS, STANDARD_FLAGS, choices, default_word, flag_name
from fzn_solver.errors import StowError
from fzn_solver.options import Options

MOST_THREADS = 256


class Request(NamedTuple):
    """What the command line asks for."""

    path: str
    options: Options
    # Whether improving solutions are printed as they come.
    intermediate: bool = False
    solution_limit: int | None = None
    seconds: float | None = None
    statistics: bool = False
    verbose: bool = False


class ArgumentParser(argparse.ArgumentParser):
    """Reports a wrong command line in one line, like any other error."""

    def error(self, message: str) -> NoReturn:
        raise StowError(f"{message} (see {self.prog} --help)")


def _parser() -> ArgumentParser:
    parser = ArgumentParser(
        prog="fzn-stow",
        description="Solves a FlatZinc model. MiniZinc runs this for `minizinc --solver stow`.",
        allow_abbrev=False,
        # With a width given, argparse has no need to import shutil.
        formatter_class=lambda prog: argparse.HelpFormatter(prog, width=100),
    )
    parser.add_argument("path", metavar="MODEL.fzn")
    for flag, long_flag, description, value in STANDARD_FLAGS:
        if value:
            parser.add_argument(flag, long_flag, help=description, type=int, metavar=value)
        else:
            parser.add_argument(flag, long_flag, help=description, action="store_true")
    for field, description in EXTRA_FLAGS.items():
        parser.add_argument(
            flag_name(field),
            choices=list(choices(field)),
            default=default_word(field),
            help=f"{description} (default: %(default)s)",
        )
    return parser


def parse_request(arguments: list[str]) -> Request:
    parser = _parser()
    given = parser.parse_args(arguments)
    if given.num_solutions is not None and not 0 <= given.num_solutions < 1 << 64:
        parser.error(f"-n takes a number from 0 to 2^64 - 1, not {given.num_solutions}")
    if given.time_limit is not None and given.time_limit >= 1 << 64:
        parser.error(f"-t takes a number up to 2^64 - 1, not {given.time_limit}")
    if given.parallel is not None and not 0 <= given.parallel <= MOST_THREADS:
        parser.error(f"-p takes a number from 1 to {MOST_THREADS}, not {given.parallel}")
    wants_several = given.all_solutions or given.num_solutions is not None
    options = Options(
        all_solutions=wants_several and given.num_solutions != 1,
        free_search=given.free_search,
        seed=(given.random_seed or 0) % (1 << 63),
        threads=given.parallel or 1,
        **{field: choices(field)[getattr(given, field)] for field in EXTRA_FLAGS},
    )
    return Request(
        given.path,
        options,
        intermediate=wants_several or given.intermediate,
        solution_limit=given.num_solutions or None,
        # MiniZinc passes what flattening has left of the limit, which may be less than nothing.
        seconds=max(given.time_limit, 0) / 1000 if given.time_limit else None,
        statistics=given.statistics,
        verbose=given.verbose,
    )
