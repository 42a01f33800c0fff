"""The solver's flags: one table, for both the command line and MiniZinc's configuration."""

from typing import Any, NamedTuple, get_args

from fzn_solver.options import Options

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
