"""What is linear in a case, which variables are peaks of its items, and what is left to split."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fzn_solver.decomposition.reading.cases import Case, Rise
from fzn_solver.decomposition.reading.forms import Form, Forms
from fzn_solver.decomposition.reading.inequalities import (
    Inequality,
    activity,
    as_clause,
    conditional_inequalities,
    view,
)
from fzn_solver.decomposition.reading.probing import between, probe
from fzn_solver.decomposition.reading.rules import Draft, Limits
from fzn_solver.decomposition.reading.tabulation import LARGEST
from fzn_solver.model.problem import Constraint
from fzn_solver.presolve.reading import is_fixed, variables_of

MOST_POINTS = 1 << 16  # Of a curve.
_MOST_SPLIT_BOOLEANS = 12
_MOST_WINNERS = 2
_MOST_ROUNDS = 3


class Split(NamedTuple):
    """A variable and ranges of it, in each of which the block is simpler."""

    variable: int
    ranges: list[tuple[int, int]]


class Analysis:
    """A case's constraints, sorted into inequalities and others, and the forms of its variables."""

    def __init__(self, case: Case, limits: Limits) -> None:
        self.case, self.limits = case, limits
        # Limits stay in their inequalities, even where the case fixes them. They keep within their
        # domains, since one may be a Boolean.
        lower, upper, declared = list(case.bounds.lower), list(case.bounds.upper), case.block.model
        for limit in limits:
            lower[limit] = declared.lower[limit]
            upper[limit] = min(max(upper[limit], lower[limit] + 1), declared.upper[limit])
        self._model = replace(case.bounds, lower=lower, upper=upper)
        self.inequalities: list[Inequality] = []
        self.tangled: set[int] = set()  # In a constraint that is not linear.
        self.pointed: set[int] = set()  # In an inequality with one item and nothing else.
        self._deciders: set[int] = set()  # Fixing one makes a constraint linear,
        self._factors: set[int] = set()
        self._knees: list[Split] = []  # as does keeping to one side of these.
        self.products: set[int] = set()  # Each says whether two items are both present.
        self._conditional: list[tuple[int, int, Inequality]] = []
        self.draft = Draft(case, limits)
        self.forms = self._read_constraints()
        # The Booleans that no peak explains.
        self.unsettled = self._find_peaks() if case.items else self._open_booleans()
        if self.unsettled:
            self.unsettled = sorted(self._contested().intersection(self.unsettled))

    def switched_on(self) -> Iterator[Inequality]:
        """The conditional inequalities that some items' presence switches on."""
        for control, sign, inequality in self._conditional:
            if (control, sign) in self.forms.peaks and self.is_unknown(control):
                yield inequality

    def is_unknown(self, variable: int) -> bool:
        return self.forms.known(variable) is None

    def has_two_values(self, variable: int) -> bool:
        return self._model.upper[variable] == self._model.lower[variable] + 1

    def _read_constraints(self) -> Forms:
        model, singles = self._model, self.case.singles
        equations, products = [], []
        for constraint in model.constraints:
            seen = view(model, constraint)
            self.inequalities += seen.inequalities
            equations += [seen.equation] if seen.equation else []
            if not seen.is_whole:
                self.tangled.update(x for x in variables_of(constraint) if not is_fixed(model, x))
                self._note_splits(constraint)
                self._conditional += conditional_inequalities(model, constraint)
                products += [product] if (product := self._as_product(constraint)) else []
        for terms, _ in self.inequalities:
            if len(terms) == 2 and not singles.keys().isdisjoint(terms):
                self.pointed.update(terms)
        forms = Forms(model, self.draft.atoms, self.inequalities)
        for first, second, both in products:
            either = self.draft.peak({singles[first]: 1, singles[second]: 1})
            forms.exact[both] = Form({first: 1, second: 1, either: -1})
            self.products.add(both)
        forms.solve(equations)
        return forms

    def _note_splits(self, constraint: Constraint) -> None:
        name, arguments = constraint
        if name == "int_times":
            self._deciders.update(arguments[:2])
            if not any(map(self.has_two_values, arguments[:2])):
                self._factors.update(arguments[:2])
        elif name.endswith("_element"):
            self._deciders.add(arguments[0])
        elif name == "int_abs":
            self._knees.append(_split_after(arguments[0], -1))
        elif name in ("int_max", "int_min"):
            for variable, other in (arguments[:2], arguments[1::-1]):
                if is_fixed(self._model, other):
                    self._knees.append(_split_after(variable, self._model.lower[other]))

    def _as_product(self, constraint: Constraint) -> tuple[int, int, int] | None:
        """The counts of two items, and a variable that says whether both are present."""
        name, arguments = constraint
        _, members, control, sense = as_clause(name, arguments)
        if name == "int_times":
            members, control, sense = list(arguments[:2]), arguments[2], -2
        if sense != -2 or control is None or control in self.case.sums:
            return None
        are_items = all(x in self.case.singles and self._model.upper[x] == 1 for x in members)
        is_pair = len(set(members)) == len(members) == 2
        return (members[0], members[1], control) if are_items and is_pair else None

    def _open_booleans(self) -> list[int]:
        return [x for x in self.case.block.own if self.is_unknown(x) and self.has_two_values(x)]

    def _find_peaks(self) -> list[int]:
        """Returns the Booleans that their peaks do not explain."""
        forms, booleans, unsettled = self.forms, set(self._open_booleans()), []
        for variable in range(len(self._model.lower)):
            is_tied = variable in self.tangled or variable in self.pointed
            if not self.is_unknown(variable) or not (is_tied or self.has_two_values(variable)):
                continue
            rises = {sign: self.case.rise(variable, sign) for sign in (1, -1)}
            for sign, (least, heights) in rises.items():
                if heights:
                    forms.peaks[variable, sign] = Form({self.draft.peak(heights): 1}, least)
                    forms.peaked.add(variable)
            if variable in booleans:
                forms.peaked.add(variable)
                if not any(self._explains(variable, sign, rises[sign]) for sign in rises):
                    unsettled.append(variable)
        return unsettled

    def _contested(self) -> set[int]:
        """The variables that are not simply best at one of their bounds."""
        model, binding = self._model, self.inequalities
        bills = [bill.terms for bill in self.case.block.bills]
        contested = set(range(len(model.lower)))
        for _ in range(_MOST_ROUNDS):  # One at its best may free another.
            binding = [
                Inequality(own, bound)
                for own, bound in binding
                if activity(model, {x: own[x] for x in own if x in contested})[1]
                + activity(model, {x: own[x] for x in own if x not in contested})[0]
                > bound
            ]
            terms = [*bills, *(own for own, _ in binding)]
            signs = {(x, factor > 0) for each in terms for x, factor in each.items()}
            both = {x for x, is_positive in signs if (x, not is_positive) in signs}
            contested = self.tangled | self.draft.atoms | both
        return contested

    def _explains(self, variable: int, sign: int, rise: Rise) -> bool:
        """Whether keeping those items out is all that it takes to keep a Boolean at its least."""
        if not rise.heights:
            return False
        sums, most = self.case.sums, self.case.block.vocabulary.most
        inside = [x for x in sums if all(item in rise.heights for item, _ in sums[x])]
        absent = [fact for x in inside for fact in between(x, 0, 0)]
        at_its_least = (4 * variable + (sign > 0), -rise.least)
        is_possible, lower, upper = probe(
            self.case.engine, [[*absent, at_its_least], absent], [*sums, variable]
        )
        if not is_possible[0]:
            return False
        weights = list(sums.values())
        for column in np.flatnonzero((lower[0] != lower[1]) | (upper[0] != upper[1]))[::-1]:
            if column < len(sums):
                others = (pair for pair in weights[column] if pair[0] not in rise.heights)
                rest = sum(max(weight, 0) * most[item] for item, weight in others)
                if lower[0, column] != lower[1, column] or upper[0, column] < rest:
                    return False
        if lower[1, -1] == upper[1, -1]:  # It is just the presence of those items.
            peaks = self.forms.peaks
            peaks[variable, -sign] = Form({}).plus(peaks[variable, sign], -1)
        return True

    def _is_choice(self, variable: int, most: int) -> bool:
        """Whether it is a choice among a few values, such as a kind of bin."""
        model = self._model
        if variable not in self.tangled or not self.is_unknown(variable):
            return False
        if not 2 <= model.upper[variable] - model.lower[variable] < most:
            return False
        is_explained = variable in self.forms.peaked and len(self.unsettled) <= 2
        return variable in self._deciders or not (variable in model.auxiliary or is_explained)

    def _ranges_by_height(self, variable: int, most: int) -> list[tuple[int, int]]:
        """A factor that items raise to a few heights is taken to be at one of those."""
        if variable not in self._factors or (variable, 1) not in self.forms.peaks:
            return []
        least, heights = self.case.rise(variable, 1)
        starts = sorted({least, *(least + height for height in heights.values())})
        ends = [*(start - 1 for start in starts[1:]), self._model.upper[variable]]
        is_few = len(starts) <= min(most, (ends[-1] - least) // 2)
        return list(zip(starts, ends, strict=True)) if is_few else []

    def split(self, most: int, done: frozenset[int]) -> Split | None:
        """It has at most so many ranges. `done` are the variables that were split before."""
        if most <= 1:
            return None
        model = self._model
        if len(winners := self.case.block.winners) <= _MOST_WINNERS and self.case.items:
            for x in filter(self.has_two_values, winners):
                return Split(x, [(0, 0), (1, 1)])
        booleans = self.unsettled if len(self.unsettled) <= _MOST_SPLIT_BOOLEANS else []
        own = [x for x in self.case.block.own if x not in done and x not in self.limits]
        for x in own:
            if ranges := self._ranges_by_height(x, most):
                return Split(x, ranges)
        choices = [x for x in own if self._is_choice(x, most)]
        for x in sorted([*choices, *booleans], key=lambda x: (x in model.auxiliary, x in booleans)):
            if x not in self.limits:
                values = range(model.lower[x], model.upper[x] + 1)
                return Split(x, [(value, value) for value in values])
        for x, ranges in self._knees:
            if model.upper[x] - model.lower[x] > MOST_POINTS and x not in self.limits:
                return Split(x, ranges)
        return None


def _split_after(variable: int, value: int) -> Split:
    return Split(variable, [(-LARGEST << 10, value), (value + 1, LARGEST << 10)])
