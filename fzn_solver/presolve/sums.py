"""Finds packings that are written as one weighted sum of `item = bin` tests for each bin.

A packing with new load variables only defines those loads, so adding one loses no solution.
A row then gets the load in place of its terms, if they add up to exactly that load.
"""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

from fzn_solver.model.problem import Constraint, Model
from fzn_solver.presolve.findings import FoundPacking
from fzn_solver.presolve.reading import (
    MODEST,
    Linear,
    add_auxiliary,
    as_linear,
    bin_range,
    contains,
    is_fixed,
    is_modest,
    total_by_value,
)

# variable -> (item, bin, scale): the variable is `scale` if the item is in that bin, and else 0.
Tests: TypeAlias = dict[int, tuple[int, int, int]]

ROW_NAMES = frozenset(
    {"bool_lin_le", "bool_lin_eq"}
    | {f"int_lin_{kind}{form}" for kind in ("le", "eq", "ne") for form in ("", "_reif", "_imp")}
)
_MOST_OTHER_TERMS = 3
# More sets of weights than this suggest a timetable or a schedule, which packing would slow.
_MOST_FAMILIES = 16


class Row(NamedTuple):
    """A constraint on `sign * sum(weights of the items in the bin) + rest`."""

    position: int
    bin: int
    weights: dict[int, int]
    sign: int
    rest: Linear


@dataclass
class Family:
    """Rows that agree on the weights."""

    weights: dict[int, int] = field(default_factory=dict)
    rows: list[Row] = field(default_factory=list)


def take_sum_packings(model: Model) -> list[FoundPacking]:
    tests = _equality_tests(model)
    families = find_families(model, tests) if tests else []
    return take_families(model, families, "weighted sums", dropped=set()) if families else []


def _equality_tests(model: Model) -> Tests:
    lower, upper = model.lower, model.upper
    tests: Tests = {}
    implied: dict[int, dict[int, int]] = defaultdict(dict)  # truth -> variable -> value
    for name, arguments in model.constraints:
        if name == "int_eq_reif" or name == "int_eq_imp":
            variable, value, truth = arguments
            if lower[variable] == upper[variable]:
                variable, value = value, variable
            if lower[value] != upper[value] or lower[variable] == upper[variable]:
                continue
            if name == "int_eq_reif":
                tests[truth] = (variable, lower[value], 1)
            else:
                implied[truth][variable] = lower[value]
    if implied and tests:
        tests.update(_conditional_weights(model, tests, implied))
    return tests


def _conditional_weights(model: Model, tests: Tests, implied: dict[int, dict[int, int]]) -> Tests:
    """`if test then w else 0 endif` becomes: test -> t = w, other -> t = 0, test or other."""
    found: Tests = {}
    clauses: dict[tuple[int, int], None] = {}
    for name, arguments in model.constraints:
        is_clause = (name == "bool_clause" and not arguments[1]) or (
            name == "array_bool_or" and model.lower[arguments[1]] == 1
        )
        if is_clause and len(arguments[0]) == 2:
            one, other = arguments[0]
            clauses[one, other] = clauses[other, one] = None
    for test, other in clauses:
        if test in tests and test in implied and other in implied:
            # A test may serve many conditionals, so only the shorter side is gone through.
            for variable in min(implied[test], implied[other], key=len):
                weight = implied[test].get(variable, 0)
                if weight > 0 and implied[other].get(variable) == 0:
                    found[variable] = (*tests[test][:2], weight)
    return found


def find_families(model: Model, tests: Tests) -> list[Family]:
    """The families that constrain most of their bins, each with only its complete rows."""
    rows = []
    for position, constraint in enumerate(model.constraints):
        if constraint.name in ROW_NAMES and (row := _as_row(model, tests, position, constraint)):
            rows.append(row)
    families: list[Family] = []
    for row in sorted(rows, key=lambda row: -len(row.weights)):
        family = next((family for family in families if _agrees(family, row)), None)
        if family is None:
            if max(row.weights.values()) == 1 or len(row.weights) < 2:
                continue
            if len(families) == _MOST_FAMILIES:
                return []
            families.append(family := Family())
        family.weights.update(row.weights)
        family.rows.append(row)
    return [family for family in families if _keep_complete_rows(model, family)]


def _as_row(model: Model, tests: Tests, position: int, constraint: Constraint) -> Row | None:
    if tests.keys().isdisjoint(constraint.arguments[1][: _MOST_OTHER_TERMS + 1]):
        return None
    linear = as_linear(model, constraint)
    assert linear is not None
    signs = sum(1 if factor > 0 else -1 for term, factor in linear.terms.items() if term in tests)
    sign = 1 if signs >= 0 else -1
    weights: dict[int, int] = {}
    rest, bins = {}, set()
    for term, factor in linear.terms.items():
        if term in tests and factor * sign > 0:
            item, number, scale = tests[term]
            bins.add(number)
            if contains(model, item, number):
                weights[item] = weights.get(item, 0) + factor * sign * scale
        else:
            rest[term] = factor
    if len(bins) != 1 or not weights or len(rest) > _MOST_OTHER_TERMS or not is_modest(linear):
        return None
    return Row(position, bins.pop(), weights, sign, linear._replace(terms=rest))


def _agrees(family: Family, row: Row) -> bool:
    shared = 0
    for item, weight in row.weights.items():
        if item in family.weights:
            if family.weights[item] != weight:
                return False
            shared += 1
    return 2 * shared >= len(row.weights)


def _keep_complete_rows(model: Model, family: Family) -> bool:
    bins = bin_range(model, family.weights)
    if bins is None or sum(family.weights.values()) >= MODEST:
        return False
    entrants = total_by_value(model, ((item, 1) for item in family.weights), bins[0], len(bins))
    family.rows = [row for row in family.rows if len(row.weights) == entrants[row.bin - bins[0]]]
    constrained = {row.bin for row in family.rows if not row.rest.form}
    return len(constrained) >= 2 and 2 * len(constrained) >= len(bins) - entrants.count(0)


def take_families(
    model: Model, families: list[Family], origin: str, dropped: set[int]
) -> list[FoundPacking]:
    """Makes a packing of each family, rewrites its rows, and removes the dropped positions."""
    packings = [_take_family(model, family, dropped, origin) for family in families]
    model.constraints = [kept for at, kept in enumerate(model.constraints) if at not in dropped]
    return packings


def _take_family(model: Model, family: Family, dropped: set[int], origin: str) -> FoundPacking:
    bins = bin_range(model, family.weights)
    assert bins is not None
    packed = _fixed_weights(model, family)
    weights = dict(sorted(family.weights.items()))
    weights.update((model.constant(number), weight) for number, weight in packed.items())
    most = dict(zip(bins, total_by_value(model, weights.items(), bins[0], len(bins)), strict=True))
    loads: dict[int, int] = {}
    for row in family.rows:
        rest = row.rest._replace(bound=row.rest.bound + row.sign * packed.get(row.bin, 0))
        if row.bin not in loads:
            load = _named_load(model, rest, row.sign)
            loads[row.bin] = add_auxiliary(model, 0, most[row.bin]) if load is None else load
            if load is not None:
                dropped.add(row.position)
                continue
        load = loads[row.bin]
        if row.sign == 1 and _limit_load(model, load, rest) and not rest.terms:
            dropped.add(row.position)
        terms = {**rest.terms, load: rest.terms.get(load, 0) + row.sign}
        model.constraints[row.position] = rest._replace(terms=terms).constraint()
    by_bin = [loads[at] if at in loads else add_auxiliary(model, 0, most[at]) for at in bins]
    return FoundPacking(list(weights), list(weights.values()), bins[0], by_bin, origin)


def _named_load(model: Model, rest: Linear, sign: int) -> int | None:
    """The variable that the row equates with the load."""
    is_equation = rest.relation == "eq" and not rest.form and rest.bound == 0
    return next(iter(rest.terms)) if is_equation and [*rest.terms.values()] == [-sign] else None


def _limit_load(model: Model, load: int, rest: Linear) -> bool:
    """Lowers the upper bound of a load by `load + rest <= bound`, if that is what the row says."""
    if rest.relation != "le" or rest.form or load in model.ranges:
        return False
    room = rest.bound
    for variable, factor in rest.terms.items():
        room -= factor * (model.lower[variable] if factor > 0 else model.upper[variable])
    if room < model.lower[load]:
        return False
    model.upper[load] = min(model.upper[load], room)
    return True


def _fixed_weights(model: Model, family: Family) -> dict[int, int]:
    """By bin, the weight of fixed items, which MiniZinc has moved into the rows' bounds.

    Any guess keeps the model equivalent. A right one shows that the bins have one size.
    """
    occupied = set()
    for name, arguments in model.constraints:
        is_count = name in ("array_int_maximum", "stow_nvalue")
        if is_count and not family.weights.keys().isdisjoint(arguments[1]):
            occupied |= {model.lower[item] for item in arguments[1] if is_fixed(model, item)}
    rows: dict[int, Row] = {}
    for row in family.rows:
        if not row.rest.form and (row.sign == 1 or row.rest.relation == "eq"):
            rows.setdefault(row.bin, row)
    roomiest = max((row.sign * row.rest.bound for row in rows.values()), default=0)
    packed = {
        number: roomiest - row.sign * row.rest.bound
        for number, row in rows.items()
        if row.sign * row.rest.bound < roomiest and (row.rest.terms or number in occupied)
    }
    total = sum(packed.values()) + sum(family.weights.values())
    return packed if 2 * len(packed) <= len(rows) and total < MODEST else {}
