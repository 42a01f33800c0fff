"""FlatZinc expressions and types as plain data, which both parsers produce."""

from typing import Any, NamedTuple, TypeAlias

from fzn_solver.errors import StowError
from fzn_solver.flatzinc.limits import LONGEST_NUMBER
from fzn_solver.native.intrinsics import INFINITY

# An int, a bool, a float, a name (str), an array (list), or one of the classes below.
Expression: TypeAlias = Any


class ItemError(StowError):
    """A fault in one item. The reader adds the place: the culprit's, or an offset in the item."""

    def __init__(self, cause: str, culprit: str = "", offset: int = 0) -> None:
        super().__init__(cause)
        self.culprit = culprit
        self.offset = offset


class Text(NamedTuple):
    """A string literal as it was written, with its quotes."""

    source: str


class Span(NamedTuple):
    first: int | float
    last: int | float


class Enumeration(NamedTuple):
    members: list[Any]


class Element(NamedTuple):
    array: str
    position: int


class Call(NamedTuple):
    name: str
    arguments: list[Expression]


class Type(NamedTuple):
    # "int", "bool", "float", a Span or an Enumeration.
    base: Any
    is_variable: bool = False
    is_set: bool = False
    # For an array, a Span or "int" for each dimension.
    index_sets: list[Any] | None = None


def integer_value(literal: str) -> int:
    if len(literal) > LONGEST_NUMBER:
        raise ItemError(f"a number has more than {LONGEST_NUMBER} digits", literal)
    if literal.endswith("infinity"):
        return -INFINITY if literal[0] == "-" else INFINITY
    return int(literal, 0 if "x" in literal or "o" in literal else 10)


def shortened(text: str) -> str:
    return text if len(text) <= 60 else text[:57] + "..."


def describe(expression: Expression) -> str:
    """Names an expression in an error message."""
    match expression:
        case bool():
            return str(expression).lower()
        case int() | float():
            return str(expression)
        case str():
            return f"'{shortened(expression)}'"
        case list():
            return "an array"
        case Text():
            return "a string"
        case Call(name, _):
            return f"a call of '{shortened(name)}'"
        case Element(array, position):
            return f"'{shortened(array)}[{position}]'"
    return "a set"
