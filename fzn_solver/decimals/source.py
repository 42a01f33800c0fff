"""The floats of a model as FlatZinc states them, and their constraints in two normal forms."""

import math
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias

from fzn_solver.decimals.forms import MINUS_ONE, ONE, weighted_sum
from fzn_solver.decimals.numbers import as_printed, read_number
from fzn_solver.model.problem import Model
from fzn_solver.model.scaling import Form

# An int is the number of a float variable, and a float is a constant.
Operand: TypeAlias = int | float

_LEAST = math.ulp(0.0)
_OPPOSITES = {"eq": "ne", "ne": "eq", "le": "lt", "lt": "le"}


class Row(NamedTuple):
    """`sum(weight * variable) + constant` is "le", "lt", "eq" or "ne" to zero."""

    weights: dict[int, Form]  # By float variable.
    constant: Form
    relation: str
    suffix: str = ""  # "_reif" if `control` is the truth of it, "_imp" if `control` implies it.
    control: int = -1


class Function(NamedTuple):
    name: str  # As MiniZinc spells it: "max", "abs", "sqrt"; or "*", "/" or "element".
    operands: list[Operand]
    result: Operand
    position: int = -1  # The integer variable that indexes an element.


@dataclass
class Floats:
    model: Model
    lower: list[float] = field(default_factory=list)
    upper: list[float] = field(default_factory=list)
    auxiliary: set[int] = field(default_factory=set)
    integers: list[tuple[int, Operand]] = field(default_factory=list)  # Each `int2float`.
    rows: list[Row] = field(default_factory=list)
    functions: list[Function] = field(default_factory=list)
    outputs: dict[int, list[Operand]] = field(default_factory=dict)  # By place in `model.outputs`.
    objective: Operand | None = None
    rounded: float | None = None  # The first number that has a doubt.

    def add_variable(self, domain: Any, auxiliary: bool) -> int:
        """The domain is a pair of bounds, or a list of values."""
        variable = len(self.lower)
        self.lower.append(-math.inf)
        self.upper.append(math.inf)
        if auxiliary:
            self.auxiliary.add(variable)
        self.restrict(variable, domain)
        return variable

    def restrict(self, operand: Operand, domain: Any) -> None:
        if isinstance(domain, list):
            position = self.model.add_variable(1, len(domain))
            self.model.auxiliary.add(position)
            self.functions.append(Function("element", domain, operand, position))
        elif isinstance(operand, int):
            if domain[0] == _LEAST or domain[1] == -_LEAST:  # How MiniZinc states `x != 0`.
                self.add_row([1.0], [operand], 0.0, "ne")
            if domain[0] > self.lower[operand]:
                self.lower[operand] = domain[0]
            if domain[1] < self.upper[operand]:
                self.upper[operand] = domain[1]
        else:
            for sign, bound in zip((-1.0, 1.0), domain, strict=True):
                if math.isfinite(bound):
                    self.add_row([sign], [operand], sign * bound, "le")

    def number(self, literal: float) -> Form:
        number = read_number(literal)
        if number.doubt and self.rounded is None:
            self.rounded = abs(literal)
        return number

    def cut_ends(self) -> list[tuple[int, float]]:
        """Each looked-up value that a bound misses by one bit, with the variable that it is for.

        MiniZinc turns `x != c` into such a bound if c is the least or the greatest value of x. But
        `x <= 0.1 + 0.7` misses 0.8 by one bit too, and means the opposite.
        """
        found = []
        for name, operands, result, _ in self.functions:
            if (
                name == "element"
                and isinstance(result, int)
                and set(map(type, operands)) == {float}
            ):
                ends = (min(operands), self.lower[result]), (max(operands), self.upper[result])
                for (end, bound), inward in zip(ends, (math.inf, -math.inf), strict=True):
                    meant = float(read_number(end).value())
                    if end and end != bound == as_printed(math.nextafter(meant, inward)):
                        found.append((result, meant))
        return found

    def add_constraint(self, name: str, arguments: tuple[Any, ...]) -> None:
        words = name.split("_")
        suffix = "_" + words.pop() if words[-1] in ("reif", "imp") else ""
        control = arguments[-1] if suffix else -1
        match words:
            case ["int2float"]:
                self.integers.append(arguments)
            case ["float", "lin", relation]:
                self.add_row(arguments[0], arguments[1], arguments[2], relation, suffix, control)
            case ["float", "eq" | "ne" | "le" | "lt" as relation]:
                self.add_row([1.0, -1.0], list(arguments[:2]), 0.0, relation, suffix, control)
            case ["float", "plus"]:
                self.add_row([1.0, 1.0, -1.0], list(arguments), 0.0, "eq")
            case ["float", "in"]:
                self._add_membership(arguments[0], arguments[1], arguments[2], control)
            case ["array", *_, "element"]:
                self.functions.append(Function("element", arguments[1], arguments[2], arguments[0]))
            case ["array", "float", kind]:
                self.functions.append(Function(kind[:3], arguments[1], arguments[0]))
            case _:
                kind = {"times": "*", "div": "/"}.get(words[1], words[1])
                self.functions.append(Function(kind, list(arguments[:-1]), arguments[-1]))

    def _add_membership(self, operand: Operand, low: float, high: float, control: int) -> None:
        if control < 0:
            self.restrict(operand, (low, high))
            return
        sides = [self.model.add_variable(0, 1) for _ in range(2)]
        self.model.auxiliary.update(sides)
        self.add_row([-1.0], [operand], -low, "le", "_reif", sides[0])
        self.add_row([1.0], [operand], high, "le", "_reif", sides[1])
        self.model.add_constraint("array_bool_and", sides, control)

    def add_row(
        self,
        literals: list[float],
        operands: list[Operand],
        total: float,
        relation: str,
        suffix: str = "",
        control: int = -1,
    ) -> None:
        model = self.model
        if suffix and model.lower[control] == model.upper[control]:
            if not model.lower[control]:
                if suffix == "_imp":
                    return
                relation, literals, total = _OPPOSITES[relation], [-x for x in literals], -total
            suffix, control = "", -1
        weights: dict[int, Form] = {}
        fixed = [(MINUS_ONE, self.number(total))]
        for weight, operand in zip(map(self.number, literals), operands, strict=True):
            if not isinstance(operand, int):
                fixed.append((weight, self.number(operand)))
            elif operand in weights:
                weights[operand] = weighted_sum(model, [(ONE, weight), (ONE, weights[operand])])
            else:
                weights[operand] = weight
        weights = {variable: weight for variable, weight in weights.items() if weight.constant}
        self.rows.append(Row(weights, weighted_sum(model, fixed), relation, suffix, control))
