"""Hands the floats of a file to `decimals`. Only a file that has some loads this module."""

from fzn_solver.decimals.source import Floats
from fzn_solver.decimals.translation import Translation
from fzn_solver.errors import StowError
from fzn_solver.flatzinc.arguments import FLOAT_SIGNATURES
from fzn_solver.flatzinc.scope import Scope
from fzn_solver.flatzinc.syntax import describe


def translate(floats: Floats, scope: Scope) -> Translation:
    """Replaces the model's float constraints with integer ones."""
    model = floats.model
    stated, model.constraints = model.constraints, []
    try:
        for constraint in stated:
            if constraint.name in FLOAT_SIGNATURES:
                floats.add_constraint(*constraint)
            else:
                model.constraints.append(constraint)
        translation = Translation(floats, lambda: _names(floats, scope))
        translation.run()
    except OverflowError:
        cause = "the model's floats span more than 300 orders of magnitude"
        raise StowError(f"{cause}: bound its variables, or use other units") from None
    return translation


def _names(floats: Floats, scope: Scope) -> dict[int, str]:
    """What the modeller calls each float variable, or the integer that it stands for."""
    integers = _declared_names(scope, "vV")
    converted = {
        operand: integers[integer]
        for integer, operand in floats.integers
        if isinstance(operand, int) and integer in integers
    }
    return converted | _declared_names(scope, "rR")


def _declared_names(scope: Scope, shapes: str) -> dict[int, str]:
    """MiniZinc renumbers arrays, so an element is named without its index."""
    names: dict[int, str] = {}
    for name, shape in scope.shapes.items():
        if shape in shapes and not name.startswith(("X_INTRODUCED_", "_")):
            value = scope.values[shape][name]
            text = f"an element of {describe(name)}" if shape.isupper() else describe(name)
            for operand in value if shape.isupper() else [value]:
                if isinstance(operand, int):
                    names.setdefault(operand, text)
    return names
