"""Finds the floats that the model only bounds, but that can be pushed against a bound at no loss.

If lowering a variable harms neither the objective nor a constraint, other than those that bound
it from below, then any solution stays one, and as good, when the variable drops to the greatest of
those bounds. So the variable needs only the values that these bounds can take.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import NamedTuple

from fzn_solver.decimals.forms import bounds, interval_sum
from fzn_solver.decimals.numbers import only_rounds, read_number
from fzn_solver.decimals.source import Floats, Function, Operand, Row
from fzn_solver.model.scaling import Bound, Form

DOWN, UP = -1, 1


class Push(NamedTuple):
    variable: int
    direction: int
    stops: list[Row]  # With the variable's own bound, all that can stop it.


def _sign(weight: Form) -> int:
    return UP if weight.constant > 0 else DOWN


def _harmed_by(row: Row, variable: int) -> set[int]:
    if row.relation in ("le", "lt") and row.suffix != "_reif":
        return {_sign(row.weights[variable])}
    return {DOWN, UP}


def _variables(item: Row | Function) -> set[int]:
    if isinstance(item, Row):
        return set(item.weights)
    return {operand for operand in (*item.operands, item.result) if isinstance(operand, int)}


class Slack:
    def __init__(
        self, floats: Floats, items: list[Row | Function], form_of: Callable[[int], Form | None]
    ) -> None:
        """`items` are the constraints still to be posted, and `form_of` the floats known so far."""
        self._floats = floats
        self._form_of = form_of
        self._rows: dict[int, list[Row]] = defaultdict(list)
        self._harmful: dict[int, set[int]] = defaultdict(set)  # Directions, rows aside.
        self._ranges: dict[int, tuple[Bound, Bound]] = {}
        definitions = []
        for item in items:
            if isinstance(item, Function) or (item.relation == "eq" and not item.suffix):
                definitions.append(item)
            else:
                for variable in self._unknown(item):
                    self._rows[variable].append(item)
        if isinstance(floats.objective, int):
            self._harmful[floats.objective].add(UP if floats.model.goal == "minimize" else DOWN)
        self._followers = self._orient(definitions)
        for follower, definition in reversed(self._followers.items()):
            self._check_domain(follower, definition)
        for follower, definition in self._followers.items():
            self._pass_back(follower, definition)

    def _unknown(self, item: Row | Function) -> list[int]:
        return sorted(variable for variable in _variables(item) if self._form_of(variable) is None)

    def _orient(self, definitions: list[Row | Function]) -> dict[int, Row | Function]:
        """Gives definitions a variable that follows the others. Each precedes those it follows."""
        floats = self._floats
        places: dict[int, set[int]] = defaultdict(set)
        for place, definition in enumerate(definitions):
            for variable in self._unknown(definition):
                places[variable].add(place)
        followers = {}
        stack = sorted(places, key=lambda variable: variable == floats.objective)
        while stack:
            variable = stack.pop()
            if len(places[variable]) != 1:
                continue
            (place,) = places[variable]
            definition = definitions[place]
            if isinstance(definition, Row):
                can_follow = variable in floats.auxiliary or variable == floats.objective
            else:
                can_follow = definition.name in ("max", "min") and _is_result(definition, variable)
            if can_follow:
                followers[variable] = definition
                for other in self._unknown(definition):
                    places[other].remove(place)
                    stack.append(other)
        for variable, left in places.items():
            if left:
                self._harmful[variable] |= {DOWN, UP}
        return followers

    def _solved_range(self, row: Row, variable: int) -> tuple[Bound, Bound]:
        """The range of the value of the variable that makes the row zero."""
        scale, total = -1 / row.weights[variable].value(), row.constant.value()
        others = [
            (w.value() * scale, self._range(x)) for x, w in row.weights.items() if x != variable
        ]
        return interval_sum([(scale, (total, total)), *others])

    def _declared(self, variable: int) -> tuple[Bound, Bound]:
        low, high = (
            read_number(end).value() if math.isfinite(end) else end
            for end in (self._floats.lower[variable], self._floats.upper[variable])
        )
        return low, high

    def _range(self, operand: Operand) -> tuple[Bound, Bound]:
        """Bounds that hold in every solution, and that no push crosses."""
        if not isinstance(operand, int):
            return (read_number(operand).value(),) * 2
        if operand not in self._ranges:
            low, high = self._declared(operand)
            if (form := self._form_of(operand)) is not None:
                least, most = bounds(self._floats.model, form)
                low, high = max(low, least), min(high, most)
            for row in self._rows.get(operand, ()):
                if row.relation == "le" and not row.suffix and self._unknown(row) == [operand]:
                    least, most = self._solved_range(row, operand)
                    is_upper = _sign(row.weights[operand]) == UP
                    low, high = (low, min(high, most)) if is_upper else (max(low, least), high)
            self._ranges[operand] = low, high
        return self._ranges[operand]

    def _check_domain(self, follower: int, definition: Row | Function) -> None:
        """A follower's own bounds stand in the way, unless its definition implies them."""
        if isinstance(definition, Row):
            low, high = self._solved_range(definition, follower)
        else:
            best = max if definition.name == "max" else min
            low, high = map(best, zip(*map(self._range, definition.operands), strict=True))
        least, most = self._declared(follower)
        floats, size = self._floats, max(-low, high)
        for direction, extreme, bound, literal in (
            (DOWN, low, least, floats.lower[follower]),
            (UP, high, most, floats.upper[follower]),
        ):
            if direction * extreme > direction * bound and not (
                isinstance(extreme, Fraction) and only_rounds(extreme, literal, size, True)
            ):
                self._harmful[follower].add(direction)
        self._ranges[follower] = max(low, least), min(high, most)

    def _pass_back(self, follower: int, definition: Row | Function) -> None:
        harmful = self._harmful[follower]
        harmful = harmful.union(*(_harmed_by(row, follower) for row in self._rows[follower]))
        for variable in self._unknown(definition):
            sign = 1
            if isinstance(definition, Row):
                sign = -_sign(definition.weights[variable]) * _sign(definition.weights[follower])
            if variable != follower:
                self._harmful[variable] |= {sign * direction for direction in harmful}

    def free_variables(self) -> list[int]:
        count = len(self._floats.lower)
        return [x for x in range(count) if self._form_of(x) is None and x not in self._followers]

    def pushes(self) -> Iterator[Push]:
        """The caller gives each variable its form before it takes the next."""
        for variable in self.free_variables():
            for direction in (DOWN, UP):
                if push := self._push(variable, direction):
                    yield push
                    break

    def _push(self, variable: int, direction: int) -> Push | None:
        if direction in self._harmful[variable]:
            return None
        stops = [row for row in self._rows[variable] if direction in _harmed_by(row, variable)]
        for row in stops:
            # A strict bound, which is also what a false comparison leaves, is never reached.
            is_closed = row.relation in ("le", "eq") and row.suffix != "_reif"
            if not is_closed or self._unknown(row) != [variable]:
                return None
        own = (self._floats.lower if direction == DOWN else self._floats.upper)[variable]
        if math.isfinite(own) or any(not row.suffix for row in stops):
            return Push(variable, direction, stops)
        return None


def _is_result(function: Function, variable: int) -> bool:
    places = [x for x in (*function.operands, function.result) if isinstance(x, int)]
    return isinstance(function.result, int) and function.result == variable not in places[:-1]
