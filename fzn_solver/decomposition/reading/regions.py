"""Links for constraints on what items look up by their bins, such as a rack or a day."""

from collections.abc import Iterator

import numpy as np

from fzn_solver.decomposition.reading.charges import Charge
from fzn_solver.decomposition.reading.inequalities import view
from fzn_solver.decomposition.reading.ownership import Ownership
from fzn_solver.decomposition.reading.tabulation import LARGEST, Table
from fzn_solver.model.problem import Model
from fzn_solver.native.types import ints
from fzn_solver.presolve.reading import add_auxiliary, as_linear, is_fixed, variables_of

_MOST_VALUES = 64


class Regions:
    """It adds variables to the model and the tables."""

    def __init__(self, model: Model, tables: dict[int, Table]) -> None:
        self._model, self._tables = model, tables
        self.conflicts: set[tuple[int, int]] = set()

    def links(self, ownership: Ownership, most: int) -> list[Charge]:
        found: list[Charge] = []
        several = (at for at, items in ownership.by_items.items() if len(items) > 1)
        for position in (*several, *ownership.links):
            variables = variables_of(self._model.constraints[position])
            variables = [x for x in variables if not is_fixed(self._model, x)]
            if len(found) < most and self._are_regions(variables):
                found += self._links(position, variables)
        return found

    def _are_regions(self, variables: list[int]) -> bool:
        if not all(x in self._tables for x in variables):
            return False
        tables = [self._tables[x] for x in variables]
        is_exact = all((each.lower == each.upper).all() for each in tables)
        is_small = all(np.abs(each.lower).max() < LARGEST >> 10 for each in tables)
        return is_exact and is_small and any(each.slope() is None for each in tables)

    def _links(self, position: int, variables: list[int]) -> Iterator[Charge]:
        model, constraint = self._model, self._model.constraints[position]
        linear, relation = as_linear(model, constraint), None
        if linear and not linear.form and not linear.bound and len(variables) == 2:
            relation = linear.relation if sorted(linear.terms.values()) == [-1, 1] else None
        if constraint.name == "stow_all_different" or relation in ("ne", "eq"):
            is_whole = (
                constraint.name != "stow_all_different" or variables == constraint.arguments[0]
            )
            for link in self._by_value(variables, relation == "eq"):
                link.positions, link.is_whole = {position}, is_whole
                yield link
        elif len(variables) <= 4:  # Longer sums are links already.
            seen = view(model, constraint)
            for terms, bound in seen.inequalities:
                if max(map(abs, terms.values()), default=0) < 1 << 10:
                    yield Charge(
                        -bound, carried=terms, positions={position}, is_whole=seen.is_whole
                    )

    def _by_value(self, variables: list[int], are_equal: bool) -> Iterator[Charge]:
        tables = [self._tables[x] for x in variables]
        values = np.unique([each.lower for each in tables]).tolist()
        for at, table in enumerate(tables if not are_equal else ()):
            others = (each for each in tables[:at] if (each.lower == table.lower).all())
            self.conflicts.update((o.item, table.item) for o in others if o.item != table.item)
        for value in values if len(values) <= _MOST_VALUES else ():
            tests = [self._test(table, value) for table in tables]
            if are_equal:
                yield Charge(carried={tests[0]: 1, tests[1]: -1})
            else:
                yield Charge(-1, carried=dict.fromkeys(tests, 1))

    def _test(self, table: Table, value: int) -> int:
        test, truths = add_auxiliary(self._model, 0, 1), ints(table.lower == value)
        self._tables[test] = Table(table.item, truths, truths)
        return test
