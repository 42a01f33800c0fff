"""Reads "in some bin" as a sum over the bins, where at most one bin can make it true."""

from fzn_solver.decomposition.reading.inequalities import View, as_clause, at_most
from fzn_solver.decomposition.reading.tabulation import Cell
from fzn_solver.model.problem import Constraint, Model


class Alternatives:
    def __init__(self, model: Model, cells: dict[int, Cell], most: list[int]) -> None:
        """`most` is by item, over all bins."""
        self._model = model
        # By Boolean: the (item, bin) pairs that its truth implies, of items with one copy.
        self._needs = {
            x: {(cell.item, cell.bin)}
            for x, cell in cells.items()
            if cell.low_without == cell.high_without == 0 and most[cell.item] <= 1
        }
        for name, arguments in model.constraints:
            _, members, control, sense = as_clause(name, arguments)
            if name == "int_times":
                members, control, sense = list(arguments[:2]), arguments[2], -2
            if sense < 0 and control is not None and control not in cells:
                needs = [self._needs[x] for x in members if x in self._needs]
                self._needs[control] = self._needs.get(control, set()).union(*needs)

    def _are_exclusive(self, members: list[int]) -> bool:
        """Whether each needs the same item, in a bin of its own."""
        needs = [dict(self._needs.get(x, ())) for x in members]
        items = set(needs[0]).intersection(*needs)
        return any(len({each[item] for each in needs}) == len(needs) for item in items)

    def view(self, constraint: Constraint) -> View | None:
        """None unless it is an open disjunction of positive members, or their maximum."""
        model, (name, arguments) = self._model, constraint
        members, negative, control, sense = as_clause(name, arguments)
        if name == "array_int_maximum":
            members, control, sense = arguments[1], arguments[0], 2
        members = [x for x in members if model.upper[x] > 0 or model.lower[x] < 0]
        if sense <= 0 or negative or control is None or not members:
            return None
        if any((model.lower[x], model.upper[x]) != (0, 1) for x in (control, *members)):
            return None
        needs_one = at_most(model, [(control, 1), *((x, -1) for x in members)], 0)
        if sense == 2 and self._are_exclusive(members):
            return View([needs_one, needs_one.opposite()])
        return View([needs_one], sense == 1)
