"""Finds the variables that say where items are, when each item has one that names its bin."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from fzn_solver.model.problem import Constraint, Model
from fzn_solver.presolve.reading import bin_range, is_fixed, variables_of

PACKINGS = frozenset(
    {"stow_bin_packing", "stow_bin_packing_capa", "stow_bin_packing_load", "stow_counted_packing"}
)
SUMS = frozenset(
    {"bool_lin_le", "bool_lin_eq"}
    | {f"int_lin_{kind}{form}" for kind in ("le", "eq") for form in ("", "_reif", "_imp")}
)
_TESTS = frozenset({"int_eq_reif", "int_ne_reif", "int_eq_imp", "int_ne_imp"})
_DISJUNCTIONS = frozenset({"array_bool_or", "bool_clause", "bool_clause_reif", "array_bool_or_imp"})
_LONGEST_STEP = 4  # The variables of a constraint that may lead from a test to a sum.


@dataclass
class Placements:
    """Either `variables`, by item, or `cells`, by bin and item: how many copies are there."""

    origin: str
    numbers: range  # Of the bins.
    least: list[int]
    most: list[int]
    variables: list[int] = field(default_factory=list)
    cells: list[dict[int, int]] = field(default_factory=list)
    rows: set[int] = field(default_factory=set)  # The constraints that the demands stand for.


class Sets:
    """Disjoint sets of integers."""

    def __init__(self) -> None:
        self._parents: dict[int, int] = {}

    def find(self, member: int) -> int:
        parents = self._parents
        while (parent := parents.get(member, member)) != member:
            parents[member], member = parents.get(parent, parent), parent
        return member

    def unite(self, members: Iterable[int]) -> int:
        root, *others = {self.find(member) for member in members}
        self._parents.update(dict.fromkeys(others, root))
        return root


def as_test(model: Model, constraint: Constraint) -> tuple[int, int, int] | None:
    """The variable, the value and the Boolean of a comparison with a constant."""
    if constraint.name not in _TESTS:
        return None
    variable, value, truth = constraint.arguments
    lower, upper = model.lower, model.upper
    if lower[variable] == upper[variable]:
        variable, value = value, variable
    if lower[value] != upper[value] or lower[variable] == upper[variable]:
        return None
    return variable, lower[value], truth


def is_unit_cumulative(model: Model, constraint: Constraint) -> bool:
    if constraint.name != "stow_cumulative":
        return False
    _, durations, demands, _ = constraint.arguments
    return all(model.lower[x] == model.upper[x] == 1 for x in durations) and all(
        model.lower[x] == model.upper[x] >= 0 for x in demands
    )


def _global_families(model: Model) -> Iterator[list[int]]:
    for constraint in model.constraints:
        if constraint.name in PACKINGS:
            yield constraint.arguments[1]
        elif is_unit_cumulative(model, constraint):
            yield constraint.arguments[0]


def _tests(model: Model) -> dict[int, tuple[int, int]]:
    """By Boolean: a variable that might name a bin, and the value that it is compared with."""
    tests = [
        (constraint.name == "int_eq_reif", *test)
        for constraint in model.constraints
        if constraint.name in _TESTS and (test := as_test(model, constraint))
    ]
    values: dict[int, set[int]] = defaultdict(set)
    for _, variable, value, _ in tests:
        values[variable].add(value)
    found: dict[int, tuple[int, int]] = {}
    for is_reified, variable, value, truth in tests:
        # `if x = b then w else 0` also tests its result, for just two values.
        is_result = not is_reified and len(values[variable] - {0}) == 1
        is_plain = not is_result and (
            variable not in model.ranges or len(model.ranges[variable]) > 2
        )
        is_wide = model.upper[variable] > model.lower[variable] + (value < 2)
        if is_plain and is_wide and (is_reified or truth not in found):
            found[truth] = variable, value
    return found


def _summed_families(model: Model, occurrences: list[list[int]]) -> Iterator[tuple[list[int], int]]:
    """The variables whose tests for one value meet in a sum, with that value."""
    origins = _tests(model)
    tested = {variable for variable, _ in origins.values()}
    frontier = list(origins)
    for _ in range(2):
        reached: dict[int, tuple[int, int]] = {}
        for position in {position for x in frontier for position in occurrences[x]}:
            variables = variables_of(model.constraints[position])
            if len(variables) <= _LONGEST_STEP:
                known = [origins[x] for x in variables if x in origins]
                for x in variables if len({each[0] for each in known}) == 1 else ():
                    if x not in origins and x not in tested and not is_fixed(model, x):
                        reached[x] = max(known, key=lambda each: abs(each[1]))
        origins |= reached
        frontier = list(reached)
    for name, arguments in model.constraints:
        if name in SUMS or name == "array_int_maximum":
            known = [origins[x] for x in arguments[1] if x in origins]
            is_mostly_tests = len(known) > max(len(arguments[1]) // 2, 1)
            if is_mostly_tests and len({each[1] for each in known}) == 1:
                yield [each[0] for each in known], known[0][1]


def _counted_families(model: Model) -> Iterator[list[int]]:
    """With no weights, it is still a packing if the objective counts the values in use."""
    for name, arguments in model.constraints:
        if name in ("stow_global_cardinality", "stow_count"):
            yield arguments[0]
        elif name in ("array_int_maximum", "stow_nvalue") and arguments[0] == model.objective:
            open_ones = (x for x in arguments[1] if not is_fixed(model, x))
            if model.goal == "minimize" and model.auxiliary.isdisjoint(open_ones):
                yield arguments[1]


def _largest(model: Model, families: Iterable[list[int]], origin: str) -> Placements | None:
    sets, members = Sets(), set()
    for family in families:
        if open_ones := [x for x in family if not is_fixed(model, x)]:
            sets.unite(open_ones)
            members.update(open_ones)
    if not members:
        return None
    [(root, _)] = Counter(map(sets.find, sorted(members))).most_common(1)
    items = sorted(x for x in members if sets.find(x) == root)
    numbers = bin_range(model, items)
    if numbers is None or len(items) < 2:
        return None
    return Placements(origin, numbers, [1] * len(items), [1] * len(items), items)


def stated_placements(model: Model) -> Placements | None:
    return _largest(model, _global_families(model), "a variable for each item's bin")


def summed_placements(model: Model, occurrences: list[list[int]]) -> Placements | None:
    families, values = [], defaultdict(set)
    for family, value in _summed_families(model, occurrences):
        families.append(family)
        for variable in family:
            values[variable].add(value)
    wide = (family for family in families if any(len(values[x]) > 1 for x in family))
    return _largest(model, wide, "a variable for each item's bin")


def add_weightless_items(model: Model, placements: Placements) -> None:
    """No sum holds an item that weighs nothing, but it may still make its bin count as used."""
    items, numbers = set(placements.variables), placements.numbers
    clauses = [
        arguments[0]
        for name, arguments in model.constraints
        if name in _DISJUNCTIONS and 2 * len(arguments[0]) > len(items)
    ]
    tests = _tests(model) if clauses and items else {}
    for members in clauses:
        known = [tests[x] for x in members if x in tests]
        if len({value for _, value in known}) == 1 and 2 * sum(x in items for x, _ in known) > len(
            members
        ):
            items.update(
                x for x, _ in known if model.lower[x] in numbers and model.upper[x] in numbers
            )
    if len(items) > len(placements.variables):
        placements.variables = sorted(items)
        placements.least, placements.most = [1] * len(items), [1] * len(items)


def counted_placements(model: Model) -> Placements | None:
    placements = _largest(model, _counted_families(model), "a variable for each item's bin")
    return placements if placements and len(placements.numbers) <= len(placements.least) else None
