"""How the floats of a model are read back from the integers that stand for them."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple, TypeAlias

from fzn_solver.errors import StowError
from fzn_solver.native.intrinsics import INFINITY

Bound: TypeAlias = Fraction | float  # A float only if it is infinite.


class Form(NamedTuple):
    """The exact number `(sum(factor * variable) + constant) / denominator`.

    `terms` maps each integer variable to its factor, and is never changed in place.
    """

    terms: dict[int, int]
    constant: int = 0
    denominator: int = 1
    # How far the modeller's number may be from this one, if MiniZinc has rounded its inputs.
    doubt: float = 0.0
    # The least and the greatest value, if the bounds of the variables would give a wider range.
    limits: tuple[Bound, Bound] | None = None

    def value(self, values: Sequence[int] = ()) -> Fraction:
        total = sum(factor * values[variable] for variable, factor in self.terms.items())
        return Fraction(total + self.constant, self.denominator)

    def nearest_float(self, values: Sequence[int]) -> float:
        return nearest_float(self.value(values))


def nearest_float(value: Fraction) -> float:
    try:
        return float(value)
    except OverflowError:
        raise StowError("a float in the solution is beyond 10^308: use a larger unit") from None


class Objective(NamedTuple):
    form: Form
    # No solution is better than `step * bound + offset`, for a bound on the integer objective.
    step: Fraction
    offset: Fraction


@dataclass
class Scaling:
    objective: Objective | None = None
    # Why a finished search proves nothing at all. Empty if it does.
    doubt: str = ""
    # Why it does not prove that the last solution is the best, or that there are no others.
    gap: str = ""

    def restate(self, statistics: dict[str, int | float | str], objective: float | None) -> None:
        """Puts the objective and its bound in the model's own terms."""
        if objective is not None:
            statistics["objective"] = objective
        bound = statistics.pop("objectiveBound", None)
        if bound is None or self.doubt:
            return
        if self.objective is None:
            statistics["objectiveBound"] = bound
        elif abs(int(bound)) < INFINITY:
            _, step, offset = self.objective
            statistics["objectiveBound"] = nearest_float(step * int(bound) + offset)
