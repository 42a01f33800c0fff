"""Confirms a full assignment against a model. It shares no code with the propagators.

The verdict on a constraint comes from its definition in `relations`. A large family of one kind
is first screened with NumPy, and only those that the screen cannot confirm are tried one by one.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from fzn_solver.model.problem import Constraint, Model
from fzn_solver.model.relations import argument_values, holds, is_member
from fzn_solver.native.intrinsics import INFINITY
from fzn_solver.native.types import Ints, ints

# A smaller family costs more to prepare than to try one by one.
SMALLEST_SCREENED_FAMILY = 40
_LONGEST_QUOTATION = 200


class Checker:
    """Prepared once for a model, which must not change afterwards."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self._lower = np.maximum(ints(model.lower), 1 - INFINITY)
        self._upper = np.minimum(ints(model.upper), INFINITY - 1)
        self._holed = list(model.ranges)
        self._holes_screen = _screen("set_in", list(model.ranges.items()))
        places = defaultdict(list)
        for place, constraint in enumerate(model.constraints):
            places[constraint.name].append(place)
        self._families = [
            (members, _screen(name, [model.constraints[place].arguments for place in members]))
            for name, members in places.items()
        ]

    def violation(self, values: Ints | Sequence[int]) -> str | None:
        """Says what is wrong with these values, one for each variable, or returns None."""
        array = np.asarray(values, dtype=np.int64)
        if len(array) != len(self._lower):
            return f"there are {len(array)} values for {len(self._lower)} variables"
        outside = np.flatnonzero((array < self._lower) | (array > self._upper))
        if len(outside):
            return self._describe_variable(int(outside[0]), array)
        # Indexing a view gives Python integers, without converting those that nobody reads.
        exact = np.ascontiguousarray(array).data
        for variable in _unconfirmed(self._holed, self._holes_screen, array):
            if not is_member(exact[variable], self._model.ranges[variable]):
                return self._describe_variable(variable, array)
        constraints = self._model.constraints
        for members, screen in self._families:
            for place in _unconfirmed(members, screen, array):
                if not holds(constraints[place], exact):
                    return _describe_constraint(place, constraints[place], exact)
        return None

    def _describe_variable(self, variable: int, values: Ints) -> str:
        name = f"variable {variable + 1}"
        for output in self._model.outputs:
            if variable in output.variables and output.floats is None:
                place = output.variables.index(variable) + 1
                name = output.name if output.index_sets is None else f"{output.name}[{place}]"
                break
        return f"{name} = {values[variable]} is outside its domain"


_Screen = Callable[[Ints], np.ndarray] | None


def _screen(name: str, family: list[tuple]) -> _Screen:
    if len(family) < SMALLEST_SCREENED_FAMILY:
        return None
    from fzn_solver.model.checker_screens import prepare_screen

    return prepare_screen(name, family)


def _unconfirmed(members: list[int], screen: _Screen, values: Ints) -> Iterator[int]:
    if screen is None:
        return iter(members)
    return (members[index] for index in np.flatnonzero(~screen(values)))


def _describe_constraint(place: int, constraint: Constraint, values: Sequence[int]) -> str:
    arguments = ", ".join(map(str, argument_values(constraint, values)))
    if len(arguments) > _LONGEST_QUOTATION:
        arguments = arguments[:_LONGEST_QUOTATION] + "..."
    return f"constraint {place + 1} does not hold: {constraint.name}({arguments})"
