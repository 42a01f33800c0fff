"""Small questions about a model's domains and constraints."""

from bisect import bisect_left
from collections.abc import Container, Iterable
from typing import NamedTuple

from fzn_solver.model.problem import Constraint, Model, Ranges
from fzn_solver.model.ranges import intersection
from fzn_solver.presolve.aliases import POSITIONS

# Weights, sums and bounds below this leave every product and sum of ours inside 64 bits.
MODEST = 1 << 60

_COMPARISONS = {"eq": ("eq", 0), "ne": ("ne", 0), "le": ("le", 0), "lt": ("le", -1)}
# By name: the relation, the bound of a comparison, and "", "_reif" or "_imp".
_LINEAR_NAMES = {
    f"{kind}_{comparison}{form}": (relation, bound, form)
    for kind in ("int", "bool", "int_lin", "bool_lin")
    for comparison, (relation, bound) in _COMPARISONS.items()
    for form in ("", "_reif", "_imp")
}


class Linear(NamedTuple):
    """sum(coefficient * variable) is "le", "eq" or "ne" to the bound. No variable is fixed."""

    terms: dict[int, int]
    relation: str
    bound: int
    form: str = ""  # "_reif" if `control` is the truth of it, "_imp" if `control` implies it.
    control: int | None = None

    def constraint(self) -> Constraint:
        arguments = (list(self.terms.values()), list(self.terms), self.bound, self.control)
        return Constraint(f"int_lin_{self.relation}{self.form}", arguments[: 4 if self.form else 3])


def as_linear(model: Model, constraint: Constraint) -> Linear | None:
    name, arguments = constraint
    if name not in _LINEAR_NAMES:
        return None
    relation, bound, form = _LINEAR_NAMES[name]
    if name == "bool_lin_eq":
        coefficients, variables = [*arguments[0], -1], [*arguments[1], arguments[2]]
    elif "_lin_" in name:
        coefficients, variables, bound = arguments[:3]
    else:
        coefficients, variables = [1, -1], list(arguments[:2])
    lower, upper = model.lower, model.upper
    terms: dict[int, int] = {}
    for coefficient, variable in zip(coefficients, variables, strict=True):
        if lower[variable] == upper[variable]:
            bound -= coefficient * lower[variable]
        else:
            terms[variable] = terms.get(variable, 0) + coefficient
    if 0 in terms.values():
        terms = {variable: coefficient for variable, coefficient in terms.items() if coefficient}
    return Linear(terms, relation, bound, form, arguments[-1] if form else None)


def is_modest(linear: Linear) -> bool:
    """Whether its numbers may be written back into a model."""
    return max(map(abs, (linear.bound, *linear.terms.values()))) < MODEST


def is_fixed(model: Model, variable: int) -> bool:
    return model.lower[variable] == model.upper[variable]


def is_boolean(model: Model, variable: int) -> bool:
    return model.lower[variable] == 0 and model.upper[variable] == 1


def domain(model: Model, variable: int) -> Ranges:
    bounds = ((model.lower[variable], model.upper[variable]),)
    return intersection(bounds, model.ranges[variable]) if variable in model.ranges else bounds


def contains(model: Model, variable: int, value: int) -> bool:
    if not model.lower[variable] <= value <= model.upper[variable]:
        return False
    ranges = model.ranges.get(variable)
    if ranges is None:
        return True
    after = bisect_left(ranges, (value + 1,))
    return after > 0 and value <= ranges[after - 1][1]


def total_by_value(
    model: Model, amounts: Iterable[tuple[int, int]], first: int, size: int
) -> list[int]:
    """For each of `size` values from `first`, the total amount of the variables that allow it."""
    steps = [0] * (size + 1)
    for variable, amount in amounts:
        for low, high in domain(model, variable):
            low, high = max(low - first, 0), min(high - first, size - 1)
            if low <= high:
                steps[low] += amount
                steps[high + 1] -= amount
    for position in range(1, size):
        steps[position] += steps[position - 1]
    return steps[:size]


def bin_range(model: Model, items: Iterable[int]) -> range | None:
    """All values that the items span; None if a load for each would be wasteful."""
    items = list(items)
    first = min(model.lower[item] for item in items)
    last = max(model.upper[item] for item in items)
    is_sparse = any(item in model.ranges for item in items)
    if not 0 <= last - first < 4 * len(items) + (64 if is_sparse else 4096):
        return None
    return range(first, last + 1) if first > -MODEST and last < MODEST else None


def add_auxiliary(model: Model, lower: int, upper: int) -> int:
    variable = model.add_variable(lower, upper)
    model.auxiliary.add(variable)
    return variable


def variables_of(constraint: Constraint) -> list[int]:
    scalars, lists = POSITIONS[constraint.name]
    arguments = constraint.arguments
    variables = [arguments[position] for position in scalars]
    for position in lists:
        variables += arguments[position]
    return variables


def occurrences(model: Model, without_lists_of: Container[str] = ()) -> list[list[int]]:
    """For each variable, the index of a constraint for each time that it is an argument."""
    found: list[list[int]] = [[] for _ in model.lower]
    for index, (name, arguments) in enumerate(model.constraints):
        scalars, lists = POSITIONS[name]
        for position in scalars:
            found[arguments[position]].append(index)
        for position in () if name in without_lists_of else lists:
            for variable in arguments[position]:
                found[variable].append(index)
    return found
