"""The declared names, and the conversion of expressions to the shapes of `model.signatures`.

More shapes exist only here: `f` is a float, `r` a float or the number of a float variable, `F` and
`R` are lists of those, and `Z` is a list of sets.
"""

import math
from typing import Any

from fzn_solver.flatzinc.limits import LARGEST_INTEGER
from fzn_solver.flatzinc.syntax import (
    Element,
    Enumeration,
    Expression,
    ItemError,
    Span,
    describe,
)
from fzn_solver.model.problem import Model, Ranges

ELEMENT_SHAPES = {"V": "v", "B": "b", "I": "i", "T": "t", "F": "f", "R": "r", "Z": "S"}
ARRAY_SHAPES = {element: array for array, element in ELEMENT_SHAPES.items()}
_CONSTANT_SHAPES = {"v": "i", "b": "t", "V": "I", "B": "T"}
_LITERAL_SHAPES = {int: "i", bool: "t", float: "f"}
_SHAPE_NAMES = {
    "v": "an integer variable",
    "b": "a Boolean variable",
    "i": "an integer constant",
    "t": "a Boolean constant",
    "f": "a float constant",
    "r": "a float variable",
    "S": "a constant set of integers",
    "V": "an array of integer variables",
    "B": "an array of Boolean variables",
    "I": "an array of integer constants",
    "T": "an array of Boolean constants",
    "F": "an array of float constants",
    "R": "an array of float variables",
    "Z": "an array of constant sets",
}


class WrongTypeError(ItemError):
    """An expression is sound, but not what its place calls for."""


def checked_integer(value: int) -> int:
    if abs(value) > LARGEST_INTEGER:
        raise ItemError(f"{value} is outside the integer range -(2^63 - 2)..2^63 - 2", str(value))
    return value


def checked_float(value: float) -> float:
    if not math.isfinite(value):
        raise ItemError("a float is beyond 10^308")
    return float(value)


def is_integer_set(expression: Expression) -> bool:
    if not isinstance(expression, Span | Enumeration):
        return False
    numbers = expression if isinstance(expression, Span) else expression.members
    return all(type(number) is int for number in numbers)


def ranges_of(expression: Any) -> Ranges:
    """The integers of a set. An end of a span that is out of range stands for no bound."""
    if isinstance(expression, Span):
        first, last = int(expression.first), int(expression.last)
        if first > last:
            return ()
        first, last = max(first, -LARGEST_INTEGER - 1), min(last, LARGEST_INTEGER + 1)
        checked_integer(min(max(first, 0), last))
        return ((first, last),)
    ranges: list[tuple[int, int]] = []
    for member in sorted(expression.members):
        checked_integer(member)
        if ranges and member <= ranges[-1][1] + 1:
            ranges[-1] = (ranges[-1][0], member)
        else:
            ranges.append((member, member))
    return tuple(ranges)


class Scope:
    def __init__(self, model: Model) -> None:
        self.model = model
        self.shapes: dict[str, str] = {}
        # By shape, then by name. The fast path keeps the literals it has read here too.
        self.values: dict[str, dict[str, Any]] = {shape: {} for shape in _SHAPE_NAMES}

    def define(self, name: str, shape: str, value: Any) -> None:
        if name in self.shapes:
            raise ItemError(f"{describe(name)} is declared twice", name)
        self.shapes[name] = shape
        self.values[shape][name] = value

    def convert(self, shape: str, expression: Expression) -> Any:
        if type(expression) is list and shape in ELEMENT_SHAPES:
            return [self.convert(ELEMENT_SHAPES[shape], element) for element in expression]
        found, value = self._evaluate(expression)
        if shape in "fr" and found in ("f", "i"):
            return checked_float(value)
        if found == shape or (shape, found) == ("R", "F"):
            return value
        if found != _CONSTANT_SHAPES.get(shape):
            what = describe(expression)
            if isinstance(expression, str | Element):
                what += f", which is {_SHAPE_NAMES[found]}"
            culprit = expression if isinstance(expression, str) else ""
            raise WrongTypeError(f"expected {_SHAPE_NAMES[shape]} but found {what}", culprit)
        if shape in ELEMENT_SHAPES:
            converted = self.values[shape]
            if expression not in converted:
                converted[expression] = [self.model.constant(element) for element in value]
            return converted[expression]
        return self.model.constant(value)

    def convert_either(self, shapes: str, expression: Expression) -> Any:
        """Converts to the first of two shapes or, if the type is wrong for it, the second."""
        try:
            return self.convert(shapes[0], expression)
        except WrongTypeError as error:
            try:
                return self.convert(shapes[1], expression)
            except WrongTypeError:
                raise error from None

    def is_float(self, expression: Expression) -> bool:
        """Whether it is a float, or an array with one."""
        if type(expression) is list:
            return any(map(self.is_float, expression))
        return self._evaluate(expression)[0] in ("f", "r", "F", "R")

    def _evaluate(self, expression: Expression) -> tuple[str, Any]:
        """The shape and the value of anything but an array literal; no shape if it has none."""
        if isinstance(expression, str):
            if expression not in self.shapes:
                raise ItemError(f"{describe(expression)} is not declared", expression)
            shape = self.shapes[expression]
            return shape, self.values[shape][expression]
        if isinstance(expression, Element):
            shape, array = self._evaluate(expression.array)
            if shape not in ELEMENT_SHAPES or not 1 <= expression.position <= len(array):
                raise ItemError(f"there is no element {describe(expression)}", expression.array)
            return ELEMENT_SHAPES[shape], array[expression.position - 1]
        if is_integer_set(expression):
            return "S", ranges_of(expression)
        shape = _LITERAL_SHAPES.get(type(expression), "")
        return shape, checked_integer(int(expression)) if shape in ("i", "t") else expression
