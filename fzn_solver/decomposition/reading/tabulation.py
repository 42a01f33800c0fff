"""Tabulates the variables that follow from one placement variable alone."""

from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fzn_solver.decomposition.reading.placements import Placements, as_test
from fzn_solver.decomposition.reading.probing import Unreadable, new_engine, probe
from fzn_solver.engine.state import EQUAL
from fzn_solver.model.problem import Model
from fzn_solver.native.types import Ints, ints
from fzn_solver.presolve.reading import domain, is_fixed, variables_of
from fzn_solver.search.progress import Progress

LARGEST = 1 << 40  # Of the numbers that a description holds.
_MOST_NEW = 3  # The variables that one constraint may claim.
_MOST_LEVELS = 8
_CONTESTED = -1


class Cell(NamedTuple):
    """A variable that depends on one placement: its bounds without the item, and with one copy."""

    item: int
    bin: int
    low_without: int = 0
    high_without: int = 0
    low_with: int = 1
    high_with: int = 1

    @property
    def is_exact(self) -> bool:
        return self.low_without == self.high_without and self.low_with == self.high_with


class Table(NamedTuple):
    """A variable that goes with its item from bin to bin, and its bounds in each."""

    item: int
    lower: Ints
    upper: Ints

    def slope(self) -> int | None:
        """By how much its bounds grow from bin to bin; None if unevenly."""
        steps = np.diff([self.lower, self.upper]).ravel()
        return int(steps[0]) if (steps == steps[0]).all() else None


class Lookup(NamedTuple):
    """`result` equals a variable that the item's bin picks, as in `load[bin[i]]`."""

    item: int
    picked: tuple[int | None, ...]  # By bin.
    result: int


class Tabulation:
    """The cells, tables and lookups of a model, and the bins that items cannot enter."""

    def __init__(
        self,
        model: Model,
        occurrences: list[list[int]],
        placements: Placements,
        reserved: set[int],
        taken: set[int],
        progress: Progress,
    ) -> None:
        """`reserved` are variables that are known to belong to no single item, and `taken` are
        constraints that are dealt with already."""
        self._model, self._occurrences, self._placements = model, occurrences, placements
        self.cells: dict[int, Cell] = {}
        self.tables: dict[int, Table] = {}
        self.lookups: list[Lookup] = []
        self.absorbed: set[int] = set()  # The constraints that the tables stand for.
        self.tabulated: set[int] = set()  # And those of which they say as much as bounds can.
        self.barred: dict[int, set[int]] = defaultdict(set)  # By bin: items that cannot be in it.
        self._sources = dict.fromkeys(reserved, _CONTESTED)  # The placement variable of each.
        self._local: dict[int, list[int]] = defaultdict(list)  # By source: constraints.
        self._elements: dict[int, list[int]] = defaultdict(list)
        self._tests: dict[int, int] = {}  # By Boolean: the constraint that defines it.
        self._items = {variable: item for item, variable in enumerate(placements.variables)}
        self._seed()
        self._claim(taken)
        self._claim_shared_lookups()
        self._tabulate(progress)

    def is_item(self, variable: int) -> bool:
        return variable in self._items

    def _seed(self) -> None:
        model, numbers, sources = self._model, self._placements.numbers, self._sources
        for place, cells in enumerate(self._placements.cells):
            for item, cell in cells.items():
                self.cells[cell] = Cell(item, place)
                sources[cell] = cell if model.upper[cell] == 1 else _CONTESTED
        line = np.arange(numbers.start, numbers.stop)
        for variable, item in self._items.items():
            sources[variable], self.tables[variable] = variable, Table(item, line, line)
        for variable, item in self._items.items():
            for position in self._occurrences[variable]:
                constraint = model.constraints[position]
                if constraint.name.endswith("_reif") and (test := as_test(model, constraint)):
                    _, value, truth = test
                    is_new = truth not in sources and not is_fixed(model, truth)
                    if is_new and value in numbers:
                        ends = (0, 0, 1, 1) if constraint.name == "int_eq_reif" else (1, 1, 0, 0)
                        self.cells[truth] = Cell(item, value - numbers.start, *ends)
                        sources[truth], self._tests[truth] = variable, position
                        self.absorbed.add(position)

    def _claim(self, taken: set[int]) -> None:
        """Spreads outwards from all sources in step. What two reach at once belongs to neither."""
        model, sources = self._model, self._sources
        lower, upper = model.lower, model.upper
        frontier = [variable for variable, source in sources.items() if source != _CONTESTED]
        done = self.absorbed | self._placements.rows | taken
        for _ in range(_MOST_LEVELS):
            claims: dict[int, int] = {}
            candidates = []
            for position in sorted({at for x in frontier for at in self._occurrences[x]} - done):
                name, arguments = constraint = model.constraints[position]
                is_lookup = (
                    name.startswith("array_var_") and sources.get(arguments[0]) in self._items
                )
                variables = arguments[::2] if is_lookup else variables_of(constraint)
                variables = [x for x in variables if lower[x] != upper[x]]
                known = {sources[x] for x in variables if x in sources}
                fresh = [x for x in variables if x not in sources]
                if len(known) != 1 or _CONTESTED in known:
                    done.add(position)
                    is_total = len(fresh) == 1 and len(known - {_CONTESTED}) > 1
                    claims.update(dict.fromkeys(fresh if is_total else (), _CONTESTED))
                elif len(fresh) <= _MOST_NEW:
                    [source] = known
                    candidates.append((position, source, fresh, is_lookup))
                    for x in fresh:
                        claims[x] = source if claims.get(x, source) == source else _CONTESTED
            sources.update(claims)
            for position, source, fresh, is_lookup in candidates:
                done.add(position)
                if all(sources[x] == source for x in fresh):
                    (self._elements if is_lookup else self._local)[source].append(position)
            frontier = [x for x, source in claims.items() if source != _CONTESTED]

    def _claim_shared_lookups(self) -> None:
        """A lookup's result may be shared, as when it is compared with a constant of the bin."""
        model = self._model
        for variable in self._items:
            for position in self._occurrences[variable]:
                name, arguments = model.constraints[position]
                is_lookup = name.startswith("array_var_") and arguments[0] == variable
                if is_lookup and position not in self._elements[variable]:
                    self._elements[variable].append(position)

    def _tabulate(self, progress: Progress) -> None:
        model = self._model
        members: dict[int, list[int]] = defaultdict(list)
        for variable, source in self._sources.items():
            if source != _CONTESTED and variable not in self.cells and variable != source:
                members[source].append(variable)
        used = {at for positions in self._local.values() for at in positions}
        tests = {x for at in used for x in variables_of(model.constraints[at])} & self._tests.keys()
        used.update(self._tests[truth] for truth in tests)
        engine = None
        if used or members:
            part = replace(model, constraints=[model.constraints[at] for at in sorted(used)])
            if (engine := new_engine(part, progress)[1]) is None:
                raise Unreadable
        for source in sorted(members.keys() | self._local.keys()):
            assert engine is not None
            states = self._placements.numbers if source in self._items else range(2)
            cases = np.stack([np.full(len(states), 4 * source + EQUAL), ints(states)], axis=1)
            self._record(source, members[source], *probe(engine, cases, members[source]))
        for source, positions in self._elements.items():
            for position in positions:
                self._record_lookup(source, position)

    def _record(
        self, source: int, variables: list[int], is_possible: np.ndarray, lower: Ints, upper: Ints
    ) -> None:
        if not is_possible.any() or (source in self.cells and not is_possible[0]):
            return  # The engine finds out the same, and the constraints stay with the bins.
        states = np.flatnonzero(is_possible)
        lower, upper = lower[states], upper[states]
        if source in self.cells:
            item, place = self.cells[source][:2]
            self.barred[place].update([item] * (len(states) == 1))
            exceptions = np.full(len(variables), len(states) - 1)
        else:
            item = self._items[source]
            for place in np.flatnonzero(~is_possible).tolist():
                self.barred[place].add(item)
            exceptions = self._exceptions(source, variables, states, lower, upper)
        is_small = np.maximum(np.abs(lower), np.abs(upper)).max(axis=0) < LARGEST
        for column, (variable, at) in enumerate(zip(variables, exceptions.tolist(), strict=True)):
            low, high = lower[:, column], upper[:, column]
            if low.min() == high.max() and source in self._items:  # As a test of a barred bin is.
                self._model.lower[variable] = self._model.upper[variable] = int(low[0])
            elif at >= 0 and is_small[column]:
                other = int(at == 0 and len(states) > 1)
                own = place if source in self.cells else int(states[at])
                ends = (int(end[row]) for row in (other, at) for end in (low, high))
                cell = Cell(item, own, *ends)
                if cell.is_exact or not self._has_other_masters(variable, source):
                    self.cells[variable] = cell
            elif source in self._items:
                # Bins that it cannot enter get its neighbours' bounds, which mean nothing there.
                nearest = np.minimum(
                    np.searchsorted(states, range(len(is_possible))), len(states) - 1
                )
                self.tables[variable] = Table(item, low[nearest], high[nearest])
        self._absorb(source, dict(zip(variables, (lower == upper).all(axis=0), strict=True)))

    def _has_other_masters(self, variable: int, source: int) -> bool:
        """Whether it is tied to a variable that is not the source's, and to the source only by
        way of cells. Its bin can then read all its constraints."""
        scopes = [variables_of(self._model.constraints[at]) for at in self._occurrences[variable]]
        if source in self._items and any(source in scope for scope in scopes):
            return False
        partners = (x for scope in scopes if len(scope) == 2 for x in scope)
        return any(
            self._sources.get(x) != source and not is_fixed(self._model, x) for x in partners
        )

    def _absorb(self, source: int, is_exact: dict[int, bool]) -> None:
        for position in self._local[source]:
            own = variables_of(self._model.constraints[position])
            own = [x for x in own if x in is_exact and not is_fixed(self._model, x)]
            if all((is_exact[x] and x in self.tables) or x in self.cells for x in own):
                self.absorbed.add(position)
            self.tabulated.add(position)

    def _exceptions(
        self, source: int, variables: list[int], states: Ints, lower: Ints, upper: Ints
    ) -> Ints:
        """For each variable, the one state in which its bounds are unlike the others'; or -1."""
        if len(states) < 2:
            return np.full(len(variables), -1)
        if len(states) == 2:  # Either could be the exception, so go by the tests beside it.
            named = self._named_bins(source)
            rows = {place: row for row, place in enumerate(states.tolist())}
            return ints([rows.get(named.get(x, -1), -1) for x in variables])
        usual = np.where((lower[0] == lower[1]) & (upper[0] == upper[1]), 0, 2)
        columns = np.arange(len(variables))
        differs = (lower != lower[usual, columns]) | (upper != upper[usual, columns])
        return np.where(differs.sum(axis=0) == 1, differs.argmax(axis=0), -1)

    def _named_bins(self, source: int) -> dict[int, int]:
        """For the variables that lie next to a test of the source, the bin that it names."""
        named: dict[int, int] = {}
        for position in self._local[source] * 2:
            constraint = self._model.constraints[position]
            own, test = variables_of(constraint), as_test(self._model, constraint)
            places = [self.cells[x].bin for x in own if x in self._tests]
            places += [named[x] for x in own if x in named]
            if test and test[0] == source:
                places.append(test[1] - self._placements.numbers.start)
            named.update({x: places[0] for x in own if places and x not in named})
        return named

    def _record_lookup(self, source: int, position: int) -> None:
        index, array, result = self._model.constraints[position].arguments
        table = self.tables.get(index)
        if table is None or (table.lower != table.upper).any():
            return
        picked = tuple(
            array[at - 1] if 1 <= at <= len(array) else None for at in table.lower.tolist()
        )
        for place, variable in enumerate(picked):
            if variable is None:
                self.barred[place].add(table.item)
        # A block would take another bin's cell, or another item's variable, for its own.
        strays = (self.cells[x].bin != place for place, x in enumerate(picked) if x in self.cells)
        is_another_items = self.tables.get(result, table).item != table.item
        if result in self.cells or is_another_items or any(strays):
            return
        if self._is_read(result, array):
            self.lookups.append(Lookup(self._items[source], picked, result))
        self.absorbed.add(position)

    def _is_read(self, result: int, array: list[int]) -> bool:
        """Looking up a set gives a result for each member, and most are of no use."""
        model = self._model
        is_free = result not in model.ranges and all(
            model.lower[result] <= model.lower[x] and model.upper[x] <= model.upper[result]
            for x in array
        )
        return not is_free or len(self._occurrences[result]) > 1 or result == model.objective

    def copies(self) -> list[tuple[tuple[int, int], ...]]:
        """By bin, the most of each item. Equal bins share one tuple."""
        model, placements = self._model, self._placements
        if placements.cells:
            return [
                tuple(
                    (item, min(model.upper[cell], placements.most[item]))
                    for item, cell in sorted(cells.items())
                    if item not in self.barred[place] and placements.most[item]
                )
                for place, cells in enumerate(placements.cells)
            ]
        first, changes = placements.numbers.start, defaultdict(list)
        for item, variable in enumerate(placements.variables):
            for low, high in domain(model, variable):
                changes[low - first].append(item)
                changes[high + 1 - first].append(item)
        allowed: set[int] = set()
        copies: list[tuple[tuple[int, int], ...]] = []
        for place in range(len(placements.numbers)):
            allowed.symmetric_difference_update(changes.get(place, ()))
            if place in changes or not place or self.barred[place] != self.barred[place - 1]:
                copies.append(tuple((item, 1) for item in sorted(allowed - self.barred[place])))
            else:
                copies.append(copies[-1])
        return copies
