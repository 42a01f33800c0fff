"""The rows of a formulation that fit in 64 bits, over numbered columns, and the cost of those."""

from functools import cached_property
from math import gcd

import numpy as np

from fzn_solver.model.problem import Model
from fzn_solver.native.types import Floats, Ints, ints
from fzn_solver.relaxation.formulation import LARGEST, Formulation, Row

_LARGEST_ROW = 1 << 59


def _is_modest(form: Formulation, row: Row) -> bool:
    lower, upper = form.lower, form.upper
    size = sum(abs(each) * max(-lower[x], upper[x], 1) for x, each in row.terms.items())
    return size + abs(row.bound) < _LARGEST_ROW


def _reduced(row: Row) -> Row:
    common = gcd(*row.terms.values())
    if common == 1 or (row.is_equation and row.bound % common):
        return row
    terms = {variable: each // common for variable, each in row.terms.items()}
    return Row(terms, row.bound // common, row.is_equation)


class Matrix:
    """The first row says that the cost is at least `costs` plus `constant`."""

    def __init__(self, form: Formulation, model: Model) -> None:
        assert model.objective is not None
        self.form, self.objective = form, model.objective
        self.sign = -1 if model.goal == "maximize" else 1
        # The relaxation may leave these short of what the model makes of them.
        self._dependent = {model.objective, *model.auxiliary} - form.encoded
        rows = [row for row in map(_reduced, form.rows) if _is_modest(form, row)]
        self.costs, self.constant = self._take_costs(rows)
        terms = dict(self.costs)
        terms[self.objective] = terms.get(self.objective, 0) - self.sign
        cost_row = Row({x: each for x, each in terms.items() if each}, -self.constant, False)
        self.rows = [cost_row, *rows]
        arcs = (arc[0] for arcs in form.circuits for line in arcs for arc in line if arc[1])
        self.variables = sorted({self.objective, *arcs}.union(*(row.terms for row in self.rows)))
        self.is_usable = (
            bool(rows)
            and _is_modest(form, cost_row)
            and max(max(-form.lower[x], form.upper[x]) for x in self.variables) <= LARGEST
        )

    def values_of(self, solution: Ints) -> Ints:
        """By column. Those that number a table's tuples are left at their lower bounds."""
        values = ints(self.form.lower)
        values[: self.form.model_count] = solution
        variables, constants, indicators = self._tests
        values[indicators] = values[variables] == values[constants]
        return values[self.variables]

    def assignment(self, point: Floats) -> tuple[Ints, Ints]:
        """The model's variables that a point has values for, rounded, and those values."""
        form = self.form
        rounded = np.rint(np.clip(np.nan_to_num(point), -LARGEST, LARGEST)).astype(np.int64)
        values = dict(zip(self.variables, rounded.tolist(), strict=True))
        shares = dict(zip(self.variables, point.tolist(), strict=True))
        for variable in sorted(form.encoded):
            truths = form.indicators.get(variable, {}).items()
            options = [(scale * shares.get(x, 0) + shift, v) for v, (x, scale, shift) in truths]
            if options:
                values[variable] = max(options)[1]
        known = [x for x in values if x < form.model_count and x not in self._dependent]
        return ints(known), ints([values[x] for x in known])

    @cached_property
    def _tests(self) -> Ints:
        definitions = self.form.extension.constraints
        return (
            ints([given for name, given in definitions if name == "int_eq_reif"]).reshape(-1, 3).T
        )

    def _take_costs(self, rows: list[Row]) -> tuple[dict[int, int], int]:
        """If one equation alone defines the objective, it becomes the cost and leaves the rows."""
        costs, constant = self.form.combine([(self.sign, self.form.view(self.objective))])
        for variable, scale in costs.items():
            holders = [at for at, row in enumerate(rows) if variable in row.terms]
            if len(holders) == 1 and len(rows) > 1:
                terms, bound, is_equation = rows[holders[0]]
                if is_equation and scale % terms[variable] == 0:
                    factor = scale // terms[variable]
                    del rows[holders[0]]
                    costs = {x: -factor * each for x, each in terms.items() if x != variable}
                    return costs, constant + factor * bound
        return costs, constant
