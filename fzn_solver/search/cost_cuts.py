"""Implied inequalities that let a linear constraint bound a linear cost.

Each propagator of a sum reasons alone, so a knapsack's worth looks as if every item fitted. Adding
a multiple of the constraint to the cost gives one sum whose bounds are those of the linear
relaxation (Dantzig 1957), and which rules out values by their reduced costs. Floating point only
picks the multiple: the sum itself is exact, and implied whatever the multiple is.
"""

from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from fzn_solver.model.problem import Model
from fzn_solver.search.cost_terms import cost_terms

_MOST_CUTS = 4
_LEAST_GAIN = 0.05  # Of the cost's range. A weaker cut would only slow the search.
_MOST_TERMS_READ = 100_000
_LARGEST = 1 << 56  # Of a cut's terms together, so that it needs no wide arithmetic.


class _Row(NamedTuple):
    """sum(coefficient * variable) <= bound."""

    terms: dict[int, int]
    bound: int


def _rows(model: Model, costs: dict[int, int]) -> Iterator[_Row]:
    """The linear constraints that share at least three variables with the cost."""
    left = _MOST_TERMS_READ
    for name, arguments in model.constraints:
        if name not in ("int_lin_le", "int_lin_eq") or len(arguments[1]) < 3:
            continue
        coefficients, variables, bound = arguments
        if len(costs.keys() & variables) < 3 or model.objective in variables:
            continue
        left -= len(variables)
        if left < 0:
            return
        terms = dict.fromkeys(variables, 0)
        for coefficient, variable in zip(coefficients, variables, strict=True):
            terms[variable] += coefficient
        yield _Row(terms, bound)
        if name == "int_lin_eq":
            yield _Row({variable: -each for variable, each in terms.items()}, -bound)


def _best_multiple(model: Model, costs: dict[int, int], row: _Row) -> tuple[float, Fraction]:
    """How far the row raises the cost's bound, and the multiple of it that does so.

    With each variable at its cheap end the row is broken by `excess`. Variables then move to
    their other end, those that cost least for what they mend first.
    """
    excess, moves = -row.bound, []
    for variable, weight in row.terms.items():
        cost, low, high = costs.get(variable, 0), model.lower[variable], model.upper[variable]
        excess += weight * (low if (cost or weight) > 0 else high)
        if cost * weight < 0:
            moves.append((-cost / weight, abs(weight) * (high - low), variable))
    gain = 0.0
    for price, room, variable in sorted(moves) if excess > 0 else ():
        gain += price * min(room, excess)
        excess -= room
        if excess <= 0:
            return gain, Fraction(-costs[variable], row.terms[variable])
    return 0.0, Fraction(0)


def cost_cuts(model: Model) -> Model:
    """Constraints on the model's variables that all its solutions satisfy."""
    cuts = Model()
    costs, constant = cost_terms(model)
    if model.objective is None or len(costs) < 3:
        return cuts
    span = sum(abs(cost) * (model.upper[x] - model.lower[x]) for x, cost in costs.items())
    rated = [(*_best_multiple(model, costs, row), row) for row in _rows(model, costs)]
    rated.sort(key=lambda each: -each[0])
    for gain, multiple, row in rated[:_MOST_CUTS]:
        if gain <= _LEAST_GAIN * span:
            break
        above, below = multiple.as_integer_ratio()
        # below * (costs + constant - cost) + above * (row - bound) <= 0
        terms = {variable: below * cost for variable, cost in costs.items()}
        for variable, weight in row.terms.items():
            terms[variable] = terms.get(variable, 0) + above * weight
        terms[model.objective] = below if model.goal == "maximize" else -below
        bound = above * row.bound - below * constant
        size = sum(abs(each) * max(-model.lower[x], model.upper[x], 1) for x, each in terms.items())
        if size + abs(bound) < _LARGEST:
            cuts.add_constraint("int_lin_le", list(terms.values()), list(terms), bound)
    return cuts
