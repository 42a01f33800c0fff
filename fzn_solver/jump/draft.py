"""The nodes of a graph while they are being written down."""

import operator
from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

from fzn_solver.jump.state import (
    EQUALS_TRUTH,
    EQUALS_VALUE,
    FAR,
    IMPLIED,
    LIMIT,
    LINEAR,
    MEMBER,
    NO_KEY,
)
from fzn_solver.model.problem import Model, Ranges

MOST_TERMS = 3_000_000
NODE_TERMS = 8  # What a node takes to build, in terms.

Families = dict[str, list[tuple]]  # The arguments of a model's constraints, by name.


class Unsuited(Exception):
    """The numbers are too large for local search, or there are too many."""


class Test(NamedTuple):
    """How a node's result is used: a mode, and the variable that it refers to."""

    mode: int
    target: int
    is_negated: bool = False

    def negated(self) -> "Test":
        return Test(self.mode, self.target, not self.is_negated)


class Circuit(NamedTuple):
    variables: list[int]
    originals: list[int]  # The model's variables, of which those may be copies.
    inverses: list[int]  # The predecessors, if anything needs them.
    given_inverses: list[int]
    is_pinned: list[bool]  # The place has a fixed successor.
    first: int
    may_skip: bool

    def is_reversed(self, successors: list[int], first: int) -> bool:
        return successors == self.given_inverses and first == self.first


def value_of(variable: int) -> Test:
    return Test(EQUALS_VALUE, variable)


def truth_of(variable: int) -> Test:
    return Test(EQUALS_TRUTH, variable)


class Draft:
    """The model's variables keep their numbers. Which nodes define theirs is decided later."""

    def __init__(self, model: Model) -> None:
        self.lower = [max(low, -LIMIT) for low in model.lower]
        self.upper = [min(high, LIMIT) for high in model.upper]
        is_large = NODE_TERMS * len(model.constraints) > MOST_TERMS
        if is_large or any(map(operator.gt, self.lower, self.upper)):
            raise Unsuited
        self.ranges = dict(model.ranges)
        # Kind, mode, target, negation, low, high, detail, and the end of its terms.
        self.nodes: list[tuple[int, ...]] = []
        self.variables: list[int] = []
        self.coefficients: list[int] = []
        self.keys: list[int] = []
        self.pool: list[int] = []
        self.circuits: list[Circuit] = []
        self.routed: set[int] = set()  # The variables that the circuits' moves set.
        self.carried: list[int] = []  # Those that CARRY nodes set.
        self.unread: set[int] = set()  # The variables of the constraints left to the engine.
        self._pooled: dict[int, tuple[int, Sequence[int]]] = {}
        self._constants: dict[int, int] = {}
        self.holds = Test(IMPLIED, self.constant(1))

    def add_variable(self, low: int, high: int) -> int:
        self.lower.append(min(max(low, -LIMIT), LIMIT))
        self.upper.append(min(max(high, -LIMIT), LIMIT))
        return len(self.lower) - 1

    def constant(self, value: int) -> int:
        if value not in self._constants:
            self._constants[value] = self.add_variable(value, value)
        return self._constants[value]

    def is_fixed(self, variable: int) -> bool:
        return self.lower[variable] == self.upper[variable]

    def reserve(self, terms: int) -> None:
        if len(self.variables) + NODE_TERMS * len(self.nodes) + terms > MOST_TERMS:
            raise Unsuited

    def pooled(self, numbers: Sequence[int]) -> int:
        """The place in the pool of a list's length, which its numbers follow."""
        if id(numbers) not in self._pooled:
            if max(map(abs, numbers), default=0) > FAR // 4:
                raise Unsuited
            self._pooled[id(numbers)] = len(self.pool), numbers
            self.pool += [len(numbers), *numbers]
        return self._pooled[id(numbers)][0]

    def pooled_ranges(self, ranges: Ranges) -> int:
        return self.pooled([min(max(end, -2 * LIMIT), 2 * LIMIT) for end in chain(*ranges)])

    def add(
        self,
        kind: int,
        test: Test,
        variables: Sequence[int],
        detail: int = 0,
        coefficients: Sequence[int] | None = None,
        within: tuple[int, int] = (0, 0),
        keys: Sequence[int] | None = None,
    ) -> None:
        self.variables += variables
        self.coefficients += [1] * len(variables) if coefficients is None else coefficients
        self.keys += [NO_KEY] * len(variables) if keys is None else keys
        self.nodes.append((kind, *test, *within, detail, len(self.variables)))

    def add_sum(
        self, test: Test, coefficients: Sequence[int], variables: Sequence[int], low: int, high: int
    ) -> None:
        self.add(LINEAR, test, variables, 0, coefficients, (low, high))

    def add_tally(
        self,
        test: Test,
        variables: Sequence[int],
        value: int,
        weights: Sequence[int] | None = None,
        within: tuple[int, int] = (0, 0),
    ) -> None:
        """The total weight of the variables that have this value."""
        keys = [min(max(value, -2 * LIMIT), 2 * LIMIT)] * len(variables)
        self.add(LINEAR, test, variables, 0, weights, within, keys)

    def add_membership(self, test: Test, variable: int, ranges: Ranges) -> None:
        if len(ranges) > 1:
            self.add(MEMBER, test, [variable], self.pooled_ranges(ranges))
        elif ranges:
            low, high = (min(max(end, -2 * LIMIT), 2 * LIMIT) for end in ranges[0])
            self.add_sum(test, [1], [variable], low, high)
        else:
            self.add_sum(test, [], [], 1, 1)

    def confine(self, variable: int, low: int, high: int) -> None:
        if self.lower[variable] < low or self.upper[variable] > high:
            self.add_membership(self.holds, variable, ((low, high),) if low <= high else ())
