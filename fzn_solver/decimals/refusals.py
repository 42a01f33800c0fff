"""Says why a model's floats cannot be made integers, in the names that the modeller wrote."""

from collections.abc import Iterable, Mapping

from fzn_solver.decimals.functions import HIGHEST_POWER, MOST_DIVISORS
from fzn_solver.decimals.source import Function, Operand
from fzn_solver.errors import StowError

_TABULATE = (
    "Work out its values in an array of parameters and index that with an integer variable, "
    "or use a solver for nonlinear floats"
)


def _first_name(operands: Iterable[Operand], names: Mapping[int, str]) -> str | None:
    return next((names[x] for x in operands if isinstance(x, int) and x in names), None)


def inexact_function(function: Function, names: Mapping[int, str]) -> StowError:
    what = f"{function.name} of a float variable"
    if function.name == "/":
        what = f"float division by a variable with more than {MOST_DIVISORS} values"
    elif function.name == "pow":
        what = f"a float power whose exponent is not a whole constant of at most {HIGHEST_POWER}"
    name = _first_name([function.result, *reversed(function.operands)], names)
    place = f" (at {name})" if name else ""
    advice = "Multiply both sides by the divisor" if function.name == "/" else _TABULATE
    return StowError(f"the model uses {what}{place}, which Stow cannot compute exactly. {advice}")


def continuous_variable(variables: list[int], names: Mapping[int, str]) -> StowError:
    name = _first_name(variables, names) or "a float variable in a `let`, a function or a global"
    return StowError(
        f"{name} is continuous: the integer and Boolean variables do not determine this float, "
        "and no bound settles its best value. Count it in whole steps, as in `var 0..1000: cents; "
        "var float: price = cents / 100;`, or use a MIP solver such as HiGHS"
    )
