"""Rewrites the ways in which MiniZinc says that an item is taken and in some bin."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from fzn_solver.decomposition.reading.placements import as_test
from fzn_solver.model.problem import Constraint, Model
from fzn_solver.presolve.reading import add_auxiliary, domain

_CONJUNCTIONS = frozenset({"array_bool_and", "bool_and", "int_times"})


def _guarded_tests(model: Model) -> Iterator[tuple[int, int, int, int]]:
    """The position of each `taken /\\ variable = value`, then the variable, value and `taken`."""
    conjunctions = [
        (position, members)
        for position, (name, arguments) in enumerate(model.constraints)
        if name in _CONJUNCTIONS
        if len(members := arguments[0] if name == "array_bool_and" else arguments[:2]) == 2
    ]
    tests = {
        test[2]: test[:2]
        for constraint in (model.constraints if conjunctions else ())
        if constraint.name == "int_eq_reif" and (test := as_test(model, constraint))
    }
    for position, members in conjunctions:
        for truth, taken in (members, members[::-1]):
            is_boolean = (model.lower[taken], model.upper[taken]) == (0, 1)
            if truth in tests and taken not in tests and is_boolean:
                yield position, *tests[truth], taken


def _drop_needless_guards(model: Model, guarded: list[tuple[int, int, int, int]]) -> None:
    """Where one value of the variable stands for "not taken", the test says it all.

    Items that are taken together share a guard. Each gets a test of its own, equal to that.
    """
    absences, shared = {}, set()
    for position, constraint in enumerate(list(model.constraints)):
        if constraint.name == "int_ne_reif" and (test := as_test(model, constraint)):
            variable, value, taken = test
            absences[variable, taken] = value
            if taken in shared:
                own = add_auxiliary(model, 0, 1)
                model.constraints[position] = Constraint(
                    constraint.name, (*constraint.arguments[:2], own)
                )
                model.add_constraint("int_eq", own, taken)
            shared.add(taken)
    for position, variable, value, taken in guarded:
        if absences.get((variable, taken), value) != value:
            control = model.constraints[position].arguments[-1]
            model.constraints[position] = Constraint(
                "int_eq_reif", (variable, model.constant(value), control)
            )


def add_rows_of_optional_items(model: Model) -> bool:
    """Where `taken` and `bin = b` make a cell for every b, those cells add up to `taken`."""
    if guarded := list(_guarded_tests(model)):
        _drop_needless_guards(model, guarded)
    cells: dict[tuple[int, int], dict[int, int]] = defaultdict(dict)
    for position, variable, value, taken in guarded:
        if (constraint := model.constraints[position]).name in _CONJUNCTIONS:
            cells[variable, taken][value] = constraint.arguments[-1]
    guards = Counter(taken for _, taken in cells)
    count = len(model.constraints)
    for (variable, taken), by_value in cells.items():
        ranges = domain(model, variable)
        is_full = sum(last - first + 1 for first, last in ranges) <= len(by_value) and all(
            value in by_value for first, last in ranges for value in range(first, last + 1)
        )
        if is_full and guards[taken] == 1:
            members = [*by_value.values(), taken]
            model.add_constraint("int_lin_eq", [1] * len(by_value) + [-1], members, 0)
    return len(model.constraints) > count
