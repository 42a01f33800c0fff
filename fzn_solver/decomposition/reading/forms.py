"""Bounds sums of a block's variables by sums of *atoms*: its sums of items, peaks and limits."""

from collections import defaultdict
from collections.abc import Container, Iterator
from itertools import islice, product
from typing import NamedTuple

from fzn_solver.decomposition.reading.inequalities import Inequality
from fzn_solver.decomposition.reading.tabulation import LARGEST
from fzn_solver.model.problem import Model

_MOST_VISITS = 5000  # Paths multiply in a network of sums, so beyond this they stay short.
_DEEPEST = 4
_MOST_FORMS = 8


class Form(NamedTuple):
    """A weighted sum and a constant."""

    terms: dict[int, int]  # By atom.
    constant: int = 0

    def plus(self, other: "Form", factor: int = 1) -> "Form":
        terms = dict(self.terms)
        for atom, own in other.terms.items():
            terms[atom] = terms.get(atom, 0) + factor * own
        terms = {atom: own for atom, own in terms.items() if own}
        return Form(terms, self.constant + factor * other.constant)


def combined(parts: list[tuple[Form, int]], constant: int) -> Form:
    terms: dict[int, int] = defaultdict(int)
    for form, factor in parts:
        constant += factor * form.constant
        for atom, own in form.terms.items():
            terms[atom] += factor * own
    return Form({atom: factor for atom, factor in terms.items() if factor}, constant)


class Forms:
    """A light Fourier-Motzkin elimination. What it cannot eliminate, it bounds by a constant."""

    def __init__(self, model: Model, atoms: Container[int], inequalities: list[Inequality]) -> None:
        self._model, self._atoms, self._inequalities = model, atoms, inequalities
        self.visits = 0
        self.exact: dict[int, Form] = {}
        self.peaks: dict[tuple[int, int], Form] = {}  # Below a variable times a sign.
        self.peaked: set[int] = set()  # Their inequalities say no more than their peaks.
        self._uses: dict[tuple[int, int], list[int]] = defaultdict(list)
        for number, (terms, _) in enumerate(inequalities):
            for variable, factor in terms.items():
                if abs(factor) == 1 and variable not in atoms:
                    self._uses[variable, -factor].append(number)

    def known(self, variable: int) -> Form | None:
        if variable in self._atoms:
            return Form({variable: 1})
        if self._model.lower[variable] == self._model.upper[variable]:
            return Form({}, self._model.lower[variable])
        return self.exact.get(variable)

    def solve(self, equations: list[Inequality]) -> None:
        """Finds the variables that equal a sum of atoms."""
        for _ in range(_DEEPEST):
            for terms, bound in equations:
                unknown = [x for x in terms if self.known(x) is None]
                if len(unknown) == 1:
                    own = terms[unknown[0]]
                    parts = [
                        (known, -factor)
                        for x, factor in terms.items()
                        if (known := self.known(x)) is not None
                    ]
                    form = combined(parts, bound)
                    if not any(each % own for each in (form.constant, *form.terms.values())):
                        scaled = {atom: factor // own for atom, factor in form.terms.items()}
                        self.exact[unknown[0]] = Form(scaled, form.constant // own)

    def below_variable(self, variable: int, sign: int, path: frozenset[int]) -> Iterator[Form]:
        """Forms that are at most the variable times the sign, and avoid the path so far."""
        if (form := self.known(variable)) is not None:
            yield Form({}).plus(form, sign)
            return
        if (variable, sign) in self.peaks:
            yield self.peaks[variable, sign]
            return
        self.visits += len(path) > 0
        is_in_reach = len(path) < (_DEEPEST if self.visits < _MOST_VISITS else 1)
        if variable not in self.peaked and is_in_reach:
            for number in self._uses[variable, sign]:
                terms, bound = self._inequalities[number]
                if path.isdisjoint(terms):
                    rest = {x: factor for x, factor in terms.items() if x != variable}
                    yield from self.below(rest, -bound, path | {variable})
        least = self._model.lower[variable] if sign > 0 else -self._model.upper[variable]
        if abs(least) < LARGEST << 10:
            yield Form({}, least)

    def below(
        self, terms: dict[int, int], constant: int, path: frozenset[int] = frozenset()
    ) -> Iterator[Form]:
        choices = [
            list(islice(self.below_variable(x, 1 if factor > 0 else -1, path), _MOST_FORMS))
            for x, factor in terms.items()
        ]
        for forms in islice(product(*choices), _MOST_FORMS):
            yield combined(list(zip(forms, map(abs, terms.values()), strict=True)), constant)
