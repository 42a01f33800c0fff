"""Copies items' variables and constraints into a block, to hold only if the items are there."""

from collections.abc import Container

from fzn_solver.decomposition.reading.blocks import Block, renamed
from fzn_solver.decomposition.reading.inequalities import as_clause
from fzn_solver.decomposition.reading.tabulation import Table
from fzn_solver.model.problem import Constraint
from fzn_solver.presolve.reading import Linear, as_linear, is_fixed


class Copier:
    """The copies in one block."""

    def __init__(self, block: Block, tables: dict[int, Table], in_bins: Container[int]) -> None:
        """`in_bins` are the variables with tables that a block may read without their items."""
        self._model, self._block = block.vocabulary.model, block
        self._tables, self._in_bins = tables, in_bins
        self._copied: set[int] = set()
        self._guards: dict[frozenset[int], int] = {}

    def copy(self, original: int) -> int:
        """It keeps to its table if the item is in the bin."""
        block, table = self._block, self._tables.get(original)
        variable = block.variable(original)
        if table and original not in self._copied:
            self._copied.add(original)
            least, most = int(table.lower[block.place]), int(table.upper[block.place])
            if original not in self._in_bins and least <= most:
                if table.slope():  # Its holes would not move with it.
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
