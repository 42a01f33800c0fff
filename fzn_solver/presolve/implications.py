"""Follows what one bound implies through single constraints, taking the others at their domains.

A fact is (head, value): head `2 * n` says that variable n is at least the value, and head
`2 * n + 1` says so of its negation. Every implication is sound, and many are missed.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import TypeAlias

from fzn_solver.model.problem import Constraint, Model
from fzn_solver.presolve.reading import Linear, as_linear, is_boolean, occurrences
from fzn_solver.presolve.work import Work

Fact: TypeAlias = tuple[int, int]
Facts: TypeAlias = dict[int, int]  # By head, the nearest consequences first.

ELEMENTS = frozenset({"array_var_int_element", "array_var_bool_element"})

_MOST_FACTS = 24
_HUB = 32  # Going on from a variable in more constraints than this would cost too much.
_ORDERS = frozenset({"int_le", "int_lt", "int_lin_le", "int_lin_eq"})
# What one study may spend: enough for any small model, and then in step with the model's size.
_FREE_WORK = 300_000
_WORK_PER_OCCURRENCE = 8


def _opposite(fact: Fact) -> Fact:
    return fact[0] ^ 1, 1 - fact[1]


class _Unread:
    """Hands out each constraint once, when one of its variables is first asked about."""

    def __init__(self, model: Model, occurrences: list[list[int]]) -> None:
        self._constraints = model.constraints
        self._occurrences = occurrences
        self._was_asked = [False] * len(model.lower)
        self._was_given = [False] * len(model.constraints)

    def take(self, variable: int) -> list[Constraint]:
        taken = []
        if not self._was_asked[variable]:
            self._was_asked[variable] = True
            for position in self._occurrences[variable]:
                if not self._was_given[position]:
                    self._was_given[position] = True
                    taken.append(self._constraints[position])
        return taken


class Implications:
    def __init__(self, model: Model) -> None:
        self.model = model
        # Elements often share one long array, and say nothing of its variables' bounds.
        self.occurrences = occurrences(model, without_lists_of=ELEMENTS)
        self._allowance = _FREE_WORK + _WORK_PER_OCCURRENCE * sum(map(len, self.occurrences))
        self.work = Work(self._allowance)
        self._edges: dict[int, list[tuple[int, int, int]]] = defaultdict(list)
        self._gaps: dict[int, list[Fact]] = defaultdict(list)
        self._unread_edges = _Unread(model, self.occurrences)
        self._unread_gaps = _Unread(model, self.occurrences)

    def renew_work(self) -> None:
        self.work = Work(self._allowance)

    def constraints_on(self, variable: int) -> list[int]:
        """Their positions, for a caller that pays to go through them."""
        self.work.spend(1 + len(self.occurrences[variable]))
        return self.occurrences[variable]

    def bound(self, head: int) -> int:
        return -self.model.upper[head >> 1] if head & 1 else self.model.lower[head >> 1]

    def consequences(self, seeds: list[Fact]) -> Facts:
        facts = dict(seeds)
        queue = list(facts)
        for step, head in enumerate(queue):
            if step >= len(seeds) and len(self.occurrences[head >> 1]) > _HUB:
                continue
            value = facts[head]
            for other, implied in self._implied_by(head, value):
                if implied > facts.get(other, self.bound(other)):
                    if other not in facts:
                        queue.append(other)
                    facts[other] = implied
            if len(facts) >= _MOST_FACTS + len(seeds):
                break
        return facts

    def gaps(self, head: int) -> list[Fact]:
        """Each (other, gap) where one constraint says that other >= head + gap."""
        for constraint in self._unread_gaps.take(head >> 1):
            self._read_gaps(constraint)
        gaps = self._gaps.get(head, [])
        self.work.spend(1 + len(gaps))
        return gaps

    def _implied_by(self, head: int, value: int) -> Iterator[Fact]:
        for constraint in self._unread_edges.take(head >> 1):
            self._read(constraint)
        edges = self._edges.get(head, ())
        self.work.spend(1 + len(edges))
        for threshold, other, implied in edges:
            if value >= threshold:
                yield other, implied
        for other, gap in self.gaps(head):
            yield other, value + gap

    def _read_gaps(self, constraint: Constraint) -> None:
        name, arguments = constraint
        if name in ("array_int_maximum", "int_max"):
            top, *below = arguments[::-1] if name == "int_max" else (arguments[0], *arguments[1])
            for variable in below:
                self._gaps[2 * variable].append((2 * top, 0))
        elif name in _ORDERS and (linear := as_linear(self.model, constraint)):
            scales = set(map(abs, linear.terms.values()))
            if len(linear.terms) == 2 and len(scales) == 1:
                scale = scales.pop()
                left, right = (2 * term + (factor < 0) for term, factor in linear.terms.items())
                for flip in range(2 if linear.relation == "eq" else 1):
                    gap = -((-linear.bound if flip else linear.bound) // scale)
                    self._gaps[left ^ flip].append((right ^ flip ^ 1, gap))
                    self._gaps[right ^ flip].append((left ^ flip ^ 1, gap))

    def _read(self, constraint: Constraint) -> None:
        model = self.model
        if constraint.name == "int_min":
            *operands, least = constraint.arguments
            for variable, other in (operands, operands[::-1]):
                cap = model.lower[other]
                self._edges[2 * variable].append((cap, 2 * least, cap))
            return
        linear = as_linear(model, _in_linear_form(constraint))
        if linear is None:
            return
        if linear.control is None:
            self._read_relation(linear, True, None)
            return
        if model.upper[linear.control] == 1:
            is_sure = model.lower[linear.control] == 1
            self._read_relation(linear, True, None if is_sure else (2 * linear.control, 1))
        if linear.form == "_reif" and model.lower[linear.control] == 0:
            is_sure = model.upper[linear.control] == 0
            self._read_relation(linear, False, None if is_sure else (2 * linear.control + 1, 0))

    def _read_relation(self, linear: Linear, holds: bool, condition: Fact | None) -> None:
        terms = [(abs(factor), 2 * term + (factor < 0)) for term, factor in linear.terms.items()]
        negated = [(factor, head ^ 1) for factor, head in terms]
        if linear.relation == "le":
            if holds:
                self._read_at_most(terms, linear.bound, condition)
            else:
                self._read_at_most(negated, -linear.bound - 1, condition)
        elif holds == (linear.relation == "eq"):
            self._read_at_most(terms, linear.bound, condition)
            self._read_at_most(negated, -linear.bound, condition)
        elif self._least(terms) == linear.bound:
            self._read_at_most(negated, -linear.bound - 1, condition)
        elif self._least(negated) == -linear.bound:
            self._read_at_most(terms, linear.bound - 1, condition)

    def _least(self, terms: list[tuple[int, int]]) -> int:
        return sum(factor * self.bound(head) for factor, head in terms)

    def _read_at_most(
        self, terms: list[tuple[int, int]], bound: int, condition: Fact | None
    ) -> None:
        """Reads condition -> sum(factor * head) <= bound, where the factors are positive."""
        if condition is None:
            switch = self._switch(terms)
            if switch is None:
                return
            condition = (switch[1], self.bound(switch[1]) + 1)
            terms = [term for term in terms if term != switch]
            bound -= switch[0] * condition[1]
        slack = bound - self._least(terms)
        for factor, head in terms:
            too_high = (head, self.bound(head) + slack // factor + 1)
            if too_high[1] <= -self.bound(head ^ 1):
                self._edges[head].append((too_high[1], *_opposite(condition)))
                self._edges[condition[0]].append((condition[1], *_opposite(too_high)))

    def _switch(self, terms: list[tuple[int, int]]) -> tuple[int, int] | None:
        """The 0/1 term that turns a sum on and off, as `open` does in `load <= c * open`."""
        for sign in (0, 1):
            alike = [term for term in terms if term[1] & 1 == sign]
            for term in alike if len(alike) == 1 or len(terms) == 2 else ():
                if is_boolean(self.model, term[1] >> 1):
                    return term
        return None


def _in_linear_form(constraint: Constraint) -> Constraint:
    """Writes a Boolean connective as a linear constraint, and leaves others as they are."""
    name, arguments = constraint
    form = "_imp" if name.endswith("_imp") else "_reif"
    base = name.removesuffix(form)
    if base == "bool_not":
        return Constraint("int_lin_eq", ([1, 1], list(arguments), 1))
    if base == "bool_clause":
        positive, negative, *control = arguments
        sums = ([-1] * len(positive) + [1] * len(negative), positive + negative, len(negative) - 1)
        return Constraint("int_lin_le" + (form if control else ""), (*sums, *control))
    if base in ("array_bool_or", "array_bool_and", "bool_or", "bool_and"):
        operands = arguments[0] if base.startswith("array") else list(arguments[:2])
        needed = 1 if base.endswith("or") else len(operands)
        sums = ([-1] * len(operands), operands, -needed)
        return Constraint("int_lin_le" + form, (*sums, arguments[-1]))
    return constraint
