"""Stow as a solver for the `minizinc` package, with no registration."""

import json
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from fzn_solver.api.registration import write_configuration
from fzn_solver.errors import StowError
from fzn_solver.native.cache import cache_directory, digest
from fzn_solver.native.units import compile_units, missing_units
from fzn_solver.resources import IMPORT_ROOT

if TYPE_CHECKING:
    from minizinc import Solver


def minizinc_solver() -> "Solver":
    """A `minizinc.Solver` that runs this copy of Stow. MiniZinc's own settings are left alone.

    The first call after an install compiles the engine, so that no solve's time limit pays for it.
    """
    try:
        from minizinc import Solver
    except ImportError:
        raise StowError("minizinc_solver() needs minizinc-python: pip install minizinc") from None
    if units := missing_units():
        print("stow: compiling the engine, which happens only once", file=sys.stderr)
        compile_units(units)
    # Not a temporary folder: the solver may be pickled, and outlive this process.
    folder = Path(cache_directory(), "solvers", digest(sys.executable, IMPORT_ROOT))
    # Not `Solver.load`, which refuses a command with arguments, as Windows and `noexec` need.
    return Solver(**json.loads(Path(write_configuration(folder)).read_bytes()))
