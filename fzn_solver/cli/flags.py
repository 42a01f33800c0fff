"""The solver's flags: one table, for both the command line and MiniZinc's configuration."""

import argparse
from typing import Any, NamedTuple, NoReturn, get_args

from fzn_solver.errors import StowError
from fzn_solver.options import Options

MOST_THREADS = 256
_SWITCH = {"on": True, "off": False}


class StandardFlag(NamedTuple):
    flag: str
    long_flag: str
    description: str
    # What the value is called, if the flag takes one.
    value: str | None = None


STANDARD_FLAGS = (
    StandardFlag("-a", "--all-solutions", "print every solution, or every improving one"),
    StandardFlag("-i", "--intermediate", "print every improving solution"),
    StandardFlag("-n", "--num-solutions", "stop after N solutions; 0 means all", "N"),
    StandardFlag("-f", "--free-search", "let the solver depart from the search annotation"),
    StandardFlag("-p", "--parallel", "search on N threads", "N"),
    StandardFlag("-r", "--random-seed", "seed the random choices", "SEED"),
    StandardFlag("-s", "--statistics", "print statistics"),
    StandardFlag("-t", "--time-limit", "stop after this many milliseconds; 0 means never", "MS"),
    StandardFlag("-v", "--verbose", "say on standard error what the solver finds and does"),
)

# Each is a field of `Options`, whose type gives the choices. The IDE shows these as labels, and
# a long one pushes the values out of view.
EXTRA_FLAGS = {
    "learning": "Learn from conflicts",
    "bound": "Lower bound on the number of bins",
    "knapsack": "Knapsack reasoning on bin loads",
    "device": "Device for the DFF bounds",
    "heuristics": "Propose packings from heuristics",
    "upward_search": "Try bin counts from the bound up",
    "best_fit": "Branch by best-fit decreasing",
    "backtrack_symmetry": "Skip bins with equal space",
    "exact_fit": "Commit an item that fills a bin",
    "single_fit": "Fill a bin with room for one item",
    "item_order": "Keep equal items in order",
    "all_reductions": "Bound all three reductions",
}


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


def flag_name(field: str) -> str:
    return "--" + field.replace("_", "-")


def choices(field: str) -> dict[str, Any]:
    """The words that a flag takes, each with the value it gives to the field."""
    annotation = Options.__annotations__[field]
    if annotation is bool:
        return _SWITCH
    if annotation == bool | None:
        return {"auto": None, **_SWITCH}
    return {word: word for word in get_args(annotation)}


def default_word(field: str) -> str:
    return next(word for word, value in choices(field).items() if value == getattr(Options, field))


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
    for flag, value in ("-n", given.num_solutions), ("-t", given.time_limit):
        if value is not None and not 0 <= value < 1 << 64:
            parser.error(f"{flag} takes a number from 0 to 2^64 - 1, not {value}")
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
        seconds=given.time_limit / 1000 if given.time_limit else None,
        statistics=given.statistics,
        verbose=given.verbose,
    )
