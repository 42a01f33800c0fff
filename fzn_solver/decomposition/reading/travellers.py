"""The constraints on a few items that name no bin. Each holds in whichever bin has them all.

A variable that travels with an item gets a copy in the block. If it grows evenly with the bin's
number, as a position on sheets laid side by side does, and a constraint reads only differences,
that constraint is the same in every bin.
"""

from collections import defaultdict
from collections.abc import Hashable

import numpy as np

from fzn_solver.decomposition.reading.blocks import Block, renamed
from fzn_solver.decomposition.reading.charges import Charge
from fzn_solver.decomposition.reading.inequalities import as_clause, view
from fzn_solver.decomposition.reading.ownership import Ownership
from fzn_solver.decomposition.reading.probing import Unreadable
from fzn_solver.decomposition.reading.tabulation import LARGEST, Tabulation
from fzn_solver.model.problem import Constraint, Model
from fzn_solver.native.types import Ints, ints
from fzn_solver.presolve.reading import Linear, as_linear, is_fixed, variables_of


class Travellers:
    def __init__(
        self,
        model: Model,
        ownership: Ownership,
        tabulation: Tabulation,
        charges: list[Charge],
        limits: dict[int, int],
    ) -> None:
        """`limits` has the sign of each variable that is a limit."""
        self._model, self._owners, self._tables = model, ownership.owners, tabulation.tables
        self._lookups = tabulation.lookups
        self._arrays = list(dict.fromkeys(lookup.picked for lookup in self._lookups))
        self._slopes: dict[int, int] = {}
        self.ignored: list[int] = []
        self.ranked: int | None = None  # The limit that the number of any bin in use raises,
        self.ranks: Ints = ints([])  # and how far.
        taken = set().union(*(charge.positions for charge in charges))
        waiting = {at: items for at, items in ownership.by_items.items() if at not in taken}
        self._take_ranks(waiting, tabulation, limits)
        self._in_bins = {
            x for own in ownership.by_bin for each in own for x in variables_of(each)
        } & self._tables.keys()
        self._constraints: list[tuple[Constraint, frozenset[int]]] = []
        self._plain: set[int] = set(self._in_bins)  # Some constraint reads their true values.
        self._shifted: set[int] = set()
        for position, items in waiting.items():
            self._take(position, items, position in tabulation.tabulated)
        self._plain.update(
            lookup.result for lookup in self._lookups if lookup.result in self._tables
        )
        self._lively = self._plain | self._shifted
        self._charges = charges
        self._plain.update(x for charge in charges for x in charge.carried if x in self._lively)
        self._columns = self._find_columns()
        self._visitors = {x for each, _ in self._constraints for x in variables_of(each)}
        self._visitors |= self._in_bins | {lookup.result for lookup in self._lookups}

    def _slope(self, variable: int) -> int | None:
        """By how much its bounds grow from bin to bin; None if unevenly."""
        if variable not in self._slopes:
            table = self._tables.get(variable)
            steps = (
                {0} if table is None else set(np.diff([table.lower, table.upper]).ravel().tolist())
            )
            self._slopes[variable] = steps.pop() if len(steps) == 1 else LARGEST
        return None if self._slopes[variable] == LARGEST else self._slopes[variable]

    def _take_ranks(
        self, waiting: dict[int, frozenset[int]], tabulation: Tabulation, limits: dict[int, int]
    ) -> None:
        """Finds a limit that is at least every item's bin, as `max(bin)` is."""
        model = self._model
        needs: dict[int, dict[int, tuple[int, Ints]]] = defaultdict(dict)
        for position, items in waiting.items():
            if len(items) == 1 and not limits.keys().isdisjoint(
                variables_of(model.constraints[position])
            ):
                seen = view(model, model.constraints[position])
                if seen.is_whole and len(seen.inequalities) == 1:
                    [(terms, bound)] = seen.inequalities
                    limit = next((x for x in terms if terms[x] == -limits.get(x, 0)), None)
                    others = [x for x in terms if x != limit]
                    if limit is not None and len(others) == 1 and tabulation.is_item(others[0]):
                        need = terms[others[0]] * self._tables[others[0]].lower - bound
                        needs[limit][others[0]] = position, need
        for limit, by_item in needs.items():
            ranks = np.min([need for _, need in by_item.values()], axis=0)
            least = model.lower[limit] if limits[limit] > 0 else -model.upper[limit]
            # MiniZinc drops a bound that the domains already imply.
            is_for_all = all(
                x in by_item
                or ranks[np.isin(table.lower, (model.lower[x], model.upper[x]))].max() <= least
                for x, table in self._tables.items()
                if tabulation.is_item(x)
            )
            if is_for_all:
                self.ranked, self.ranks = limit, ranks
                for position, need in by_item.values():
                    if (need == ranks).all():
                        del waiting[position]
                return

    def _take(self, position: int, items: frozenset[int], is_tabulated: bool) -> None:
        constraint = self._model.constraints[position]
        variables = [x for x in variables_of(constraint) if x in self._tables]
        linear = as_linear(self._model, constraint)
        slopes = [self._slope(x) for x in variables]
        is_even = not any(slope != 0 for slope in slopes)
        if linear and None not in slopes and not self._slope(linear.control or -1):
            is_even = not sum(factor * (self._slope(x) or 0) for x, factor in linear.terms.items())
        if is_even:
            self._shifted.update(variables)
        elif len(items) == 1 and not is_tabulated:
            self._plain.update(variables)
        elif not is_tabulated or any(self._slope(x) for x in variables):
            self.ignored += [] if is_tabulated else [position]
            return
        else:
            self._plain.update(variables)
        self._constraints.append((constraint, items))

    def _find_columns(self) -> Ints:
        """By bin, the numbers that the copies and the charges depend on."""
        rows = [end for x in sorted(self._plain) for end in self._tables[x][1:]]
        for charge in self._charges:
            for variable, factor in charge.carried.items():
                rows.append(self._tables[variable][1 if factor > 0 else 2])
        return ints(rows).T.copy()

    @property
    def is_blind(self) -> bool:
        """Whether one bin's tables may stand for another's, even for items that cannot enter it."""
        return not (self._plain or self._shifted or any(each.carried for each in self._charges))

    def mark(self, block: Block) -> None:
        """Adds to the block's signature all that `complete` will depend on."""
        picked = (array[block.place] for array in self._arrays)
        marks: list[Hashable] = [None if x is None else block.variable(x) for x in picked]
        marks += [(x, block.variables[x]) for x in block.variables if x in self._visitors]
        block.marks += [*marks, self._columns[block.place].tobytes() if len(self._columns) else b""]

    def complete(self, block: Block, most_items: int) -> None:
        """Adds the constraints on at most that many items, and what the items carry."""
        allowed, own_count = {item for item, _ in block.copies}, len(block.own)
        copier = _Copier(self._model, block, self)
        for variable in sorted(self._in_bins & block.variables.keys()):
            if self._tables[variable].item in allowed:
                copier.copy(variable)
        for item, picked, result in self._lookups:
            if item in allowed and (own := picked[block.place]) is not None:
                terms = {copier.copy(result): 1}
                terms[block.variable(own)] = terms.get(block.variable(own), 0) - 1
                block.post(Linear(terms, "eq", 0, "_imp", block.count_of(item)))
        for constraint, items in self._constraints:
            if len(items) <= most_items and items <= allowed:
                copier.add(constraint, items)
        for bill, charge in zip(block.bills, self._charges, strict=True):
            for variable, factor in charge.carried.items():
                item, lower, upper = self._tables[variable]
                least = int((lower if factor > 0 else upper)[block.place])
                if item in allowed and abs(least) > LARGEST:
                    raise Unreadable
                if (
                    item in allowed
                    and variable in self._lively
                    and lower[block.place] < upper[block.place]
                ):
                    bill.carried.append((item, copier.copy(variable), factor))
                elif item in allowed:
                    bill.weights[item] += factor * least
        del block.own[own_count:]


class _Copier:
    def __init__(self, model: Model, block: Block, travellers: Travellers) -> None:
        self._model, self._block, self._travellers = model, block, travellers
        self._copied: set[int] = set()
        self._guards: dict[frozenset[int], int] = {}

    def copy(self, original: int) -> int:
        """It keeps to its table if the item is in the bin."""
        block, table = self._block, self._travellers._tables.get(original)
        variable = block.variable(original)
        if table and original not in self._copied:
            self._copied.add(original)
            least, most = int(table.lower[block.place]), int(table.upper[block.place])
            if original not in self._travellers._in_bins and least <= most:
                if self._travellers._slope(original):  # Its holes would not move with it.
                    block.model.ranges.pop(variable, None)
                block.restrict(variable, least, most)
            else:
                guard = block.count_of(table.item)
                block.post(Linear({variable: 1}, "le", most, "_imp", guard))
                block.post(Linear({variable: -1}, "le", -least, "_imp", guard))
        return variable

    def _guard(self, items: frozenset[int]) -> int:
        model, counts = self._block.model, [self._block.count_of(item) for item in sorted(items)]
        if len(counts) > 1 and items not in self._guards:
            self._guards[items] = model.add_variable(0, 1)
            model.add_constraint("array_bool_and", counts, self._guards[items])
        return self._guards.get(items, counts[0])

    def add(self, original: Constraint, items: frozenset[int]) -> None:
        model, guard = self._block.model, self._guard(items)
        constraint = renamed(original, self.copy)
        positive, negative, control, sense = as_clause(*constraint)
        linear = as_linear(model, constraint)
        if linear and linear.control is None:
            self._block.post(linear._replace(form="_imp", control=guard))
        elif linear and linear.control is not None:
            control = model.add_variable(0, 1)
            self._block.post(linear._replace(control=control))
            model.add_constraint("bool_clause", [control], [guard, linear.control])
            if linear.form == "_reif":
                model.add_constraint("bool_clause", [linear.control], [guard, control])
        elif sense > 0 and (control is None or model.lower[control] == 1):
            model.add_constraint("bool_clause", positive, [*negative, guard])
        else:
            model.constraints.append(renamed(original, lambda x: self._twin(x, guard)))

    def _twin(self, original: int, guard: int) -> int:
        """It is free unless the items are here, so it can take its value in any solution."""
        if is_fixed(self._model, original):
            return self.copy(original)
        twin = self._block.model.add_variable(
            self._model.lower[original], self._model.upper[original]
        )
        self._block.model.add_constraint("int_eq_imp", twin, self.copy(original), guard)
        return twin
