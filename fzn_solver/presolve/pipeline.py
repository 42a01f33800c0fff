"""Turns a model into an equivalent one that is easier to solve, and says what it holds."""

from collections.abc import Callable

from fzn_solver.model.problem import Model
from fzn_solver.native.types import ints
from fzn_solver.options import Options
from fzn_solver.presolve.aliases import merge_aliases
from fzn_solver.presolve.findings import Presolved


def presolve(model: Model, options: Options, say: Callable[[str], None]) -> Presolved:
    """Leaves `model` as it is. Its variables keep their numbers, and new ones follow them."""
    merged, source = merge_aliases(model)
    if dropped := len(model.constraints) - len(merged.constraints):
        say(f"presolve: merged the variables of {dropped} equalities")
    return Presolved(merged, ints(source))
