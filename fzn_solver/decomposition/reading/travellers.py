"""The constraints on a few items that name no bin. Each holds in whichever bin has them all.

A variable that travels with an item gets a copy in the block. If it grows evenly with the bin's
number, as a position on sheets laid side by side does, and a constraint reads only differences,
that constraint is the same in every bin.
"""

from collections import defaultdict
from collections.abc import Hashable

import numpy as np

from fzn_solver.decomposition.reading.blocks import Bill, Block
from fzn_solver.decomposition.reading.charges import Charge
from fzn_solver.decomposition.reading.copier import Copier
from fzn_solver.decomposition.reading.inequalities import view
from fzn_solver.decomposition.reading.ownership import Ownership
from fzn_solver.decomposition.reading.probing import Unreadable
from fzn_solver.decomposition.reading.tabulation import LARGEST, Tabulation
from fzn_solver.model.problem import Constraint, Model
from fzn_solver.native.types import Ints, ints
from fzn_solver.presolve.reading import Linear, as_linear, variables_of


class Travellers:
    """The constraints and charges that go with items, and the ranks of the bins."""

    def __init__(
        self,
        model: Model,
        ownership: Ownership,
        tabulation: Tabulation,
        charges: list[Charge],
        limits: dict[int, int],
    ) -> None:
        """`limits` has the sign of each variable that is a limit."""
        self._model, self._tabulation, self._tables = model, tabulation, tabulation.tables
        self._lookups = tabulation.lookups
        self._arrays = list(dict.fromkeys(lookup.picked for lookup in self._lookups))
        self._slopes: dict[int, int | None] = {}
        self.ignored: list[int] = []
        self.ranked: int | None = None  # The limit that the number of any bin in use raises,
        self.ranks: Ints = ints([])  # and how far.
        taken = set().union(*(charge.positions for charge in charges))
        waiting = {at: items for at, items in ownership.by_items.items() if at not in taken}
        self._take_ranks(waiting, limits)
        self._needs = self._take_needs(waiting, limits)
        read = {x for own in ownership.by_bin for each in own for x in variables_of(each)}
        self._in_bins = self._tables.keys() & read.union(*self._arrays)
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

    def _slope(self, variable: int | None) -> int | None:
        if variable is None or variable not in self._tables:
            return 0
        if variable not in self._slopes:
            self._slopes[variable] = self._tables[variable].slope()
        return self._slopes[variable]

    def _as_need(self, position: int, limits: dict[int, int]) -> tuple[int, int, Ints] | None:
        """A limit, an item's variable, and by bin how far the item raises the limit from there."""
        constraint = self._model.constraints[position]
        if limits.keys().isdisjoint(variables_of(constraint)):
            return None
        seen = view(self._model, constraint)
        if not seen.is_whole or len(seen.inequalities) != 1:
            return None
        [(terms, bound)] = seen.inequalities
        limit = next((x for x in terms if terms[x] == -limits.get(x, 0)), None)
        others = [x for x in terms if x != limit]
        if limit is None or len(others) != 1 or others[0] not in self._tables:
            return None
        [variable], (_, line, upper) = others, self._tables[others[0]]
        size = max(abs(int(line.min())), abs(int(line.max())))
        if (line != upper).any() or abs(terms[variable]) * size + abs(bound) > LARGEST:
            return None
        return limit, variable, terms[variable] * line - bound

    def _take_ranks(self, waiting: dict[int, frozenset[int]], limits: dict[int, int]) -> None:
        """Finds a limit that is at least every item's bin, as `max(bin)` is."""
        model, tabulation = self._model, self._tabulation
        needs: dict[int, dict[int, tuple[int, Ints]]] = defaultdict(dict)
        for position, items in waiting.items():
            if len(items) == 1 and (found := self._as_need(position, limits)):
                limit, variable, need = found
                if tabulation.is_item(variable):
                    needs[limit][variable] = position, need
        for limit, by_item in needs.items():
            ranks = np.min([need for _, need in by_item.values()], axis=0)
            least = model.lower[limit] if limits[limit] > 0 else -model.upper[limit]
            # MiniZinc drops a bound that the domains already imply.
            is_for_all = all(
                x in by_item
                or ranks[(model.lower[x] <= line) & (line <= model.upper[x])].max() <= least
                for x, (_, line, _) in self._tables.items()
                if tabulation.is_item(x)
            )
            if is_for_all:
                self.ranked, self.ranks = limit, ranks
                for position, need in by_item.values():
                    if (need == ranks).all():
                        del waiting[position]
                return

    def _take_needs(
        self, waiting: dict[int, frozenset[int]], limits: dict[int, int]
    ) -> dict[int, dict[int, Ints]]:
        """By limit, item and bin: how far the item raises the limit, as lateness does."""
        needs: dict[int, dict[int, Ints]] = defaultdict(dict)
        for position, items in list(waiting.items()):
            if len(items) == 1 and (found := self._as_need(position, limits)):
                limit, variable, need = found
                item = self._tables[variable].item
                needs[limit][item] = np.maximum(needs[limit].get(item, need), need)
                del waiting[position]
        return needs

    def _take(self, position: int, items: frozenset[int], is_tabulated: bool) -> None:
        constraint = self._model.constraints[position]
        variables = [x for x in variables_of(constraint) if x in self._tables]
        linear = as_linear(self._model, constraint)
        slopes = [self._slope(x) for x in variables]
        is_even = not any(slope != 0 for slope in slopes)
        if linear and None not in slopes and not self._slope(linear.control):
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
        tables = [self._tables[x] for x in sorted(self._plain)]
        rows = [end for table in tables for end in (table.lower, table.upper)]
        for charge in self._charges:
            for variable, factor in charge.carried.items():
                table = self._tables[variable]
                rows.append(table.lower if factor > 0 else table.upper)
        rows += [need for by_item in self._needs.values() for need in by_item.values()]
        return ints(rows).T.copy()

    @property
    def is_blind(self) -> bool:
        """Whether one bin's tables may stand for another's, even for items that cannot enter it."""
        is_charged = self._needs or any(each.carried for each in self._charges)
        return not (self._plain or self._shifted or is_charged)

    def mark(self, block: Block) -> None:
        """Adds to the block's signature all that `complete` will depend on."""
        picked = (array[block.place] for array in self._arrays)
        marks: list[Hashable] = [None if x is None else block.variable(x) for x in picked]
        marks += [(x, block.variables[x]) for x in block.variables if x in self._visitors]
        block.marks += [*marks, self._columns[block.place].tobytes() if len(self._columns) else b""]

    def complete(self, block: Block, most_items: int) -> None:
        """Adds the constraints on at most that many items, and what the items carry."""
        allowed, own_count = {item for item, _ in block.copies}, len(block.own)
        copier = Copier(block, self._tables, self._in_bins)
        for variable in sorted(self._in_bins & block.variables.keys()):
            if self._tables[variable].item in allowed:
                copier.copy(variable)
        for item, picked, result in self._lookups:
            if item in allowed and (read := picked[block.place]) is not None:
                terms = {copier.copy(result): 1}
                terms[block.variable(read)] = terms.get(block.variable(read), 0) - 1
                block.post(Linear(terms, "eq", 0, "_imp", block.count_of(item)))
        for limit, by_item in self._needs.items():
            own = {item: int(need[block.place]) for item, need in by_item.items()}
            block.needs[block.variable(limit)] = own
        for constraint, items in self._constraints:
            if len(items) <= most_items and items <= allowed:
                copier.add(constraint, items)
        for bill, charge in zip(block.bills, self._charges, strict=True):
            for variable, factor in charge.carried.items():
                if self._tables[variable].item in allowed:
                    self._carry(bill, copier, block.place, variable, factor)
        del block.own[own_count:]

    def _carry(self, bill: Bill, copier: Copier, place: int, variable: int, factor: int) -> None:
        item, lower, upper = self._tables[variable]
        least = int((lower if factor > 0 else upper)[place])
        if abs(least) > LARGEST:
            raise Unreadable
        if variable in self._lively and lower[place] < upper[place]:
            bill.carried.append((item, copier.copy(variable), factor))
        else:
            bill.weights[item] += factor * least
