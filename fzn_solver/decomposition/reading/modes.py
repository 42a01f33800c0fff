"""Describes a block as modes, by asking an engine of it what follows from what.

It splits on the bin's own choices, such as its kind. In each case it tries every item, which
shows peaks, conflicts and items that do not fit, and every value of a load, which shows curves.
What is linear then becomes rules. So it goes by what constraints mean, not by how they are put.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fzn_solver.decomposition.reading.blocks import Bill, Block
from fzn_solver.decomposition.reading.forms import Form, Forms, combined
from fzn_solver.decomposition.reading.inequalities import Inequality, as_clause, view
from fzn_solver.decomposition.reading.probing import (
    Facts,
    Unreadable,
    between,
    enter,
    new_engine,
    probe,
)
from fzn_solver.decomposition.reading.rules import Draft
from fzn_solver.decomposition.reading.tabulation import LARGEST
from fzn_solver.engine.propagation import backtrack
from fzn_solver.engine.state import Engine
from fzn_solver.native.types import Ints, ints
from fzn_solver.packer.problem import Curve, Measure, Mode, amounts
from fzn_solver.presolve.reading import is_fixed, variables_of
from fzn_solver.search.progress import Progress

_MOST_CASES = 128
_MOST_SPLIT_BOOLEANS = 12
_MOST_CURVES = 6
_MOST_POINTS = 1 << 16
_MOST_PROBED_CELLS = 1 << 24


class Case:
    """The block under the engine's current domains, with at least one item or with none."""

    def __init__(self, block: Block, engine: Engine, limits: dict[int, tuple[int, int]]) -> None:
        """`limits` has each limit's number and sign, by variable of the block."""
        self._block, self._engine, self._limits = block, engine, limits
        weights = block.vocabulary.weights
        self._sums = {variable: weights[number] for number, variable in block.sums.items()}
        self._singles = {x: own[0][0] for x, own in self._sums.items() if len(own) == 1}
        self._variables = range(len(block.model.lower))
        self.items: list[int] = []

    def facts_of_items(self) -> dict[int, Facts]:
        facts: dict[int, Facts] = {item: [] for item, _ in self._block.copies}
        for variable, weights in self._sums.items():
            if all(weight > 0 for _, weight in weights):
                for item, weight in weights:
                    if item in facts:
                        facts[item].append((4 * variable, weight))
        return facts

    def try_items(self, facts: dict[int, Facts]) -> Facts | None:
        """Returns what holds whichever item is in the bin; None if none can be."""
        if len(facts) * len(self._variables) > _MOST_PROBED_CELLS:
            raise Unreadable
        is_possible, lower, upper = probe(self._engine, list(facts.values()), self._variables)
        self.items = [item for item, fits in zip(facts, is_possible, strict=True) if fits]
        self._probed = {1: lower[is_possible], -1: -upper[is_possible]}
        if not self.items:
            return None
        now = self._engine.domains.reshape(-1, 4)[: len(self._variables), :2]
        hull = np.stack([self._probed[sign].min(axis=0) for sign in (1, -1)], axis=1)
        return [(4 * int(x) + int(side), int(hull[x, side])) for x, side in np.argwhere(hull > now)]

    def read(self) -> None:
        """Sorts the constraints into linear ones and others, and finds the forms of variables."""
        count, domains = len(self._variables), self._engine.domains
        lower, upper = domains[: 4 * count : 4].tolist(), (-domains[1 : 4 * count : 4]).tolist()
        self._bounds = replace(self._block.model, lower=list(lower), upper=list(upper))
        # Atoms stay in their inequalities, even where they are fixed.
        for x in self._limits:
            lower[x], upper[x] = min(self._block.model.lower[x], upper[x] - 1), upper[x]
        model = self._model = replace(self._block.model, lower=lower, upper=upper)
        self._inequalities: list[Inequality] = []
        self._tangled: set[int] = set()  # In a constraint that is not linear.
        self._pointed: set[int] = set()  # Or in an inequality with one item and nothing else.
        self._splits: list[tuple[int, list[tuple[int, int]]]] = []
        self._deciders: set[int] = set()
        equations, pairs = [], []
        for constraint in model.constraints:
            seen = view(model, constraint)
            self._inequalities += seen.inequalities
            equations += [seen.equation] if seen.equation else []
            if not seen.is_whole:
                self._tangled.update(x for x in variables_of(constraint) if not is_fixed(model, x))
                pairs += self._study(*constraint)
        for terms, _ in self._inequalities:
            if len(terms) == 2 and not self._singles.keys().isdisjoint(terms):
                self._pointed.update(terms)
        self._draft = Draft(self._block, self._sums, self._limits, self._bounds, self.items)
        self._forms = Forms(model, self._draft.atoms, self._inequalities)
        for first, second, both in pairs:
            either = self._draft.peak({self._singles[first]: 1, self._singles[second]: 1})
            self._forms.exact[both] = Form({first: 1, second: 1, either: -1})
        self._forms.solve(equations)
        self._unsettled = self._find_peaks() if self.items else self._open_booleans()

    def _study(self, name: str, arguments: tuple) -> list[tuple[int, int, int]]:  # type: ignore[type-arg]
        """Notes what would make a constraint linear. Returns it if it is the product of two items."""
        model = self._model
        _, members, control, sense = as_clause(name, arguments)
        if name == "int_times":
            members, control, sense = list(arguments[:2]), arguments[2], -2
            self._deciders.update(arguments[:2])
        elif name.endswith("_element"):
            self._deciders.add(arguments[0])
        elif name == "int_abs":
            self._splits.append((arguments[0], [(-LARGEST << 10, -1), (0, LARGEST << 10)]))
        elif name in ("int_max", "int_min"):
            for x, other in (arguments[:2], arguments[1::-1]):
                if is_fixed(model, other):
                    knee = model.lower[other]
                    self._splits.append((x, [(-LARGEST << 10, knee), (knee + 1, LARGEST << 10)]))
        is_pair = (
            len(set(members)) == len(members) == 2 and sense == -2 and control not in self._sums
        )
        if is_pair and all(x in self._singles and model.upper[x] == 1 for x in members):
            return [(members[0], members[1], control)]  # type: ignore[list-item]
        return []

    def _is_unknown(self, variable: int) -> bool:
        return self._forms.known(variable) is None

    def _open_booleans(self) -> list[int]:
        model = self._model
        return [
            x
            for x in self._block.own
            if self._is_unknown(x) and model.upper[x] == model.lower[x] + 1
        ]

    def _rise(self, variable: int, sign: int) -> tuple[int, dict[int, int]]:
        """The least of the variable times the sign, and by how much each item raises that."""
        least = self._bounds.lower[variable] if sign > 0 else -self._bounds.upper[variable]
        column = self._probed[sign][:, variable]
        if abs(least) > LARGEST:
            return least, {}
        places = np.flatnonzero((column > least) & (column < LARGEST)).tolist()
        return least, {self.items[at]: int(column[at]) - least for at in places}

    def _find_peaks(self) -> list[int]:
        """Returns the Booleans that their peaks do not explain."""
        model, unsettled = self._model, []
        booleans = set(self._open_booleans())
        for variable in self._variables:
            is_boolean = model.upper[variable] == model.lower[variable] + 1
            is_tied = variable in self._tangled or variable in self._pointed
            if self._is_unknown(variable) and (is_boolean or is_tied):
                rises = {sign: self._rise(variable, sign) for sign in (1, -1)}
                for sign, (least, heights) in rises.items():
                    if heights:
                        self._forms.peaks[variable, sign] = Form(
                            {self._draft.peak(heights): 1}, least
                        )
                        self._forms.peaked.add(variable)
                if variable in booleans:
                    self._forms.peaked.add(variable)
                    if not any(self._explains(variable, sign, *rises[sign]) for sign in rises):
                        unsettled.append(variable)
        return unsettled

    def _explains(self, variable: int, sign: int, least: int, heights: dict[int, int]) -> bool:
        """Whether keeping those items out is all that it takes to keep a Boolean at its least."""
        if not heights:
            return False
        sums, head = list(self._sums), 4 * variable + (sign > 0)
        inside = [x for x in sums if all(item in heights for item, _ in self._sums[x])]
        absent = [fact for x in inside for fact in between(x, 0, 0)]
        is_possible, lower, upper = probe(
            self._engine, [[*absent, (head, -least)], absent], [*sums, variable]
        )
        if not is_possible[0]:
            return False
        most = self._block.vocabulary.most
        for at in np.flatnonzero((lower[0] != lower[1]) | (upper[0] != upper[1]))[::-1].tolist():
            if at < len(sums):
                rest = sum(max(w, 0) * most[i] for i, w in self._sums[sums[at]] if i not in heights)
                if lower[0, at] != lower[1, at] or upper[0, at] < rest:
                    return False
        if lower[1, -1] == upper[1, -1]:  # It is just the presence of those items.
            self._forms.peaks[variable, -sign] = Form({}).plus(
                self._forms.peaks[variable, sign], -1
            )
        return True

    def split(self, most: int) -> tuple[int, list[tuple[int, int]]] | None:
        """A variable and at most so many ranges of it, in each of which the block is simpler."""
        model, auxiliary = self._model, self._block.model.auxiliary
        booleans = self._unsettled if len(self._unsettled) <= _MOST_SPLIT_BOOLEANS else []
        wider = [
            x
            for x in self._block.own
            if x in self._tangled and (x in self._deciders or x not in auxiliary)
            if self._is_unknown(x) and 2 <= model.upper[x] - model.lower[x] < most
            if x in self._deciders or x not in self._forms.peaked or len(self._unsettled) > 2
        ]
        for x in sorted([*wider, *booleans], key=lambda x: (x in auxiliary, x in booleans)):
            if x not in self._limits and most > 1:
                return x, [(value, value) for value in range(model.lower[x], model.upper[x] + 1)]
        for x, ranges in self._splits if most > 1 else ():
            if model.upper[x] - model.lower[x] > _MOST_POINTS and x not in self._limits:
                return x, ranges
        return None

    def _draw_probed_rules(self) -> None:
        """What an item does to the bounds of a sum or a limit, by way of constraints not linear."""
        for x in (self._sums.keys() | self._limits.keys()) & (self._tangled | self._pointed):
            for sign in (1, -1):
                least, heights = self._rise(x, sign)
                if x in self._sums and sign > 0:
                    own = dict(self._sums[x])
                    heights = {i: h for i, h in heights.items() if least + h > own.get(i, 0)}
                if x in self._singles and sign < 0 and least == -1:
                    other = self._singles[x]
                    self._draft.conflicts.update((i, other) for i in heights if i != other)
                elif heights and (x in self._tangled or x in self._limits):
                    self._draft.require(Form({self._draft.peak(heights): 1, x: -sign}, least))

    def _tabulate(
        self, variable: int, terms: list[tuple[int, int]]
    ) -> tuple[Ints, np.ndarray, Ints]:
        """The starts of steps, whether each is possible, and by step the least of each term."""
        low, high = self._bounds.lower[variable], self._bounds.upper[variable]
        points = max(
            min(_MOST_POINTS, _MOST_PROBED_CELLS // (len(terms) + len(self._variables))), 1
        )
        stride = (high - low) // points + 1
        starts = np.arange(low, high + 1, stride)
        heads = np.full_like(starts, 4 * variable)
        cases = np.stack([heads, starts, heads + 1, 1 - stride - starts], axis=1)
        is_possible, lower, upper = probe(self._engine, cases, [x for x, _ in terms])
        factors = ints([factor for _, factor in terms])
        values = np.where(factors > 0, lower, -upper)
        if (np.abs(values[is_possible]) > (LARGEST << 10) // np.abs(factors)).any():
            raise Unreadable
        return starts, is_possible, values * np.abs(factors)

    def _curves(self, terms: dict[int, int]) -> list[Curve]:
        """Takes from the terms those that follow best from a sum."""
        unknown = [(x, factor) for x, factor in terms.items() if self._is_unknown(x)]
        tangled = {atom for x in self._tangled if (f := self._forms.known(x)) for atom in f.terms}
        tangled |= self._block.model.ranges.keys()
        sums = [
            x for x in self._sums if not is_fixed(self._bounds, x) and (unknown or x in tangled)
        ]
        sums = [x for x in sums if x not in self._singles or self._bounds.upper[x] > 1]
        sums = sorted(sums, key=lambda x: -len(self._sums[x]))[:_MOST_CURVES]
        tables = [self._tabulate(x, unknown) for x in sums]
        costs = [np.zeros(len(table[0]), np.int64) for table in tables]
        for column, (variable, factor) in enumerate(unknown):
            spreads = [np.ptp(t[2][t[1], column]) if t[1].any() else 0 for t in tables]
            if spreads and max(spreads) > 0:
                best = int(np.argmax(spreads))
                starts, _, values = tables[best]
                least, heights = self._rise(variable, 1 if factor > 0 else -1)
                own = dict(self._sums[sums[best]])
                at = np.searchsorted(starts, [own.get(item, 0) for item in heights], "right") - 1
                alone = abs(factor) * (least + ints(list(heights.values())))
                is_peak = (variable, 1 if factor > 0 else -1) in self._forms.peaks
                is_explained = variable in self._forms.peaked and variable not in self._unsettled
                is_boolean = self._model.upper[variable] == self._model.lower[variable] + 1
                if not (is_peak and (alone > values[at.clip(0), column]).any()) and not (
                    is_boolean and is_explained and is_peak
                ):
                    costs[best] += values[:, column]
                    del terms[variable]
        curves = []
        for x, (starts, is_possible, _), own_costs in zip(sums, tables, costs, strict=True):
            own_costs[~is_possible] = LARGEST << 20
            steps = np.flatnonzero(np.diff(own_costs, prepend=own_costs[0] - 1))
            if len(steps) > 1 or own_costs[0]:
                listed = [
                    None if cost == LARGEST << 20 else cost for cost in own_costs[steps].tolist()
                ]
                curves.append(
                    Curve(Measure(self._sums[x]), tuple(starts[steps].tolist()), tuple(listed))
                )
        return curves

    def _unfolded(self, terms: dict[int, int]) -> tuple[dict[int, int], int]:
        """Puts the parts of a sum in place of its variable, so that each can get its own curve."""
        terms, constant, seen = defaultdict(int, terms), 0, set()
        pending = list(terms)
        while pending:
            variable = pending.pop()
            seen.add(variable)
            if terms[variable] and self._is_unknown(variable) and variable not in self._tangled:
                sign = 1 if terms[variable] > 0 else -1
                found = [
                    each for each in self._inequalities if each.terms.get(variable, 0) * sign < 0
                ]
                if len(found) == 1 and found[0].opposite() in self._inequalities:
                    parts, bound = found[0]
                    if abs(parts[variable]) == 1 and len(seen & parts.keys()) == 1:
                        scale = abs(terms[variable])
                        constant -= scale * bound
                        for part, factor in parts.items():
                            terms[part] += scale * factor
                        pending += [part for part in parts if part != variable]
        return {x: factor for x, factor in terms.items() if factor}, constant

    def _charge(self, bill: Bill, terms: dict[int, int], constant: int) -> Measure:
        parts = []
        for variable, factor in terms.items():
            form = next(
                self._forms.below_variable(variable, 1 if factor > 0 else -1, frozenset()), None
            )
            if form is None:
                raise Unreadable
            parts.append((form, abs(factor)))
        weights = defaultdict(int, bill.weights)
        rows = {item: row for row, item in enumerate(self.items)}
        for item, variable, factor in bill.carried:
            if item in rows:
                weights[item] += abs(factor) * int(
                    self._probed[1 if factor > 0 else -1][rows[item], variable]
                )
        for (first, second), factor in bill.pairs.items():
            if first in rows and second in rows:
                weights[first], weights[second] = weights[first] + factor, weights[second] + factor
                parts.append((Form({self._draft.peak({first: 1, second: 1}): -1}), factor))
        return self._draft.charge(combined(parts, bill.constant + constant), amounts(weights))

    def modes(self) -> Iterator[Mode]:
        for terms, bound in self._inequalities:
            for form in self._forms.below(terms, -bound):
                self._draft.require(form)
        for variable, form in self._forms.exact.items():
            self._draft.require(
                form._replace(constant=form.constant - self._bounds.upper[variable])
            )
            self._draft.require(Form({}, self._bounds.lower[variable]).plus(form, -1))
        unfolded = [self._unfolded(bill.terms) for bill in self._block.bills]
        curves = []
        if self.items:
            self._draw_probed_rules()
            curves = self._curves(unfolded[0][0])
        charges = [
            self._charge(bill, *own) for bill, own in zip(self._block.bills, unfolded, strict=True)
        ]
        yield from self._draft.modes(charges, curves)


def describe(
    block: Block, limits: dict[int, tuple[int, int]], progress: Progress
) -> tuple[list[Mode], list[Mode]]:
    """The modes with items, and those of the empty bin."""
    engine = new_engine(block.model, progress)[1]
    if engine is None:
        return [], []
    facts = Case(block, engine, limits).facts_of_items()

    def explore(given: Facts, items: dict[int, Facts] | None, most: int) -> Iterator[Mode]:
        assert engine is not None
        level, case = engine.level, Case(block, engine, limits)
        is_possible = enter(engine, given)
        while is_possible and items is not None and (hull := case.try_items(items)) != []:
            is_possible = hull is not None and enter(engine, hull)
        if is_possible:
            case.read()
            if split := case.split(most):
                variable, ranges = split
                for low, high in ranges:
                    yield from explore(between(variable, low, high), items, most // len(ranges))
            else:
                yield from case.modes()
        backtrack(engine, level)

    nothing = [fact for variable in block.sums.values() for fact in between(variable, 0, 0)]
    return list(explore([], facts, _MOST_CASES)), list(explore(nothing, None, _MOST_CASES))
