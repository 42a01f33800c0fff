"""Finds packings that are written as a 0/1 matrix, and gives each item a bin variable."""

from fzn_solver.model.problem import Model
from fzn_solver.presolve.findings import MATRIX_ORIGIN, FoundPacking
from fzn_solver.presolve.reading import as_linear, is_boolean
from fzn_solver.presolve.sums import Tests, find_families, take_families


def take_matrix_packings(model: Model) -> list[FoundPacking]:
    choices = _choices(model)
    choice_of = {cell: position for position, cells in choices.items() for cell in cells}
    bin_of = _number_columns(model, choice_of) if choices else {}
    choices = {
        position: cells
        for position, cells in choices.items()
        if len({bin_of.get(cell) for cell in cells} - {None}) == len(cells)
    }
    # The item variables are on trial: those that no packing takes up are removed again.
    variable_count = len(model.lower)
    items = {position: _add_item(model, cells, bin_of) for position, cells in choices.items()}
    tests: Tests = {
        cell: (item, bin_of[cell], 1)
        for position, item in items.items()
        for cell in choices[position]
    }
    families = find_families(model, tests) if tests else []
    if not families:
        del model.lower[variable_count:], model.upper[variable_count:]
        for item in items.values():
            model.ranges.pop(item, None)
        return []
    for cell, (item, number, _) in tests.items():
        model.add_constraint("int_eq_reif", item, model.constant(number), cell)
    return take_families(model, families, MATRIX_ORIGIN, dropped=set(items))


def _choices(model: Model) -> dict[int, list[int]]:
    """By position, constraints that make exactly one of their cells 1 and share no cell."""
    choices = {}
    taken: set[int] = set()
    for position, constraint in enumerate(model.constraints):
        name, arguments = constraint
        if name == "bool_lin_eq" or (name == "int_lin_eq" and abs(arguments[2]) == 1):
            linear = as_linear(model, constraint)
            assert linear is not None
            if (
                abs(linear.bound) == 1
                and set(linear.terms.values()) == {linear.bound}
                and all(is_boolean(model, cell) for cell in linear.terms)
                and taken.isdisjoint(linear.terms)
            ):
                choices[position] = list(linear.terms)
                taken.update(linear.terms)
    return choices


def _number_columns(model: Model, choice_of: dict[int, int]) -> dict[int, int]:
    """A bin number for each cell. Weighted sums over one cell of each item reveal the columns."""
    column_of: dict[int, int] = {}
    for position, (name, arguments) in enumerate(model.constraints):
        if name in ("int_lin_le", "int_lin_eq", "bool_lin_le", "bool_lin_eq"):
            terms = {
                cell: factor
                for factor, cell in zip(arguments[0], arguments[1], strict=True)
                if cell in choice_of
            }
            is_weighted = any(abs(factor) > 1 for factor in terms.values())
            if is_weighted and len({choice_of[cell] for cell in terms}) == len(terms):
                column = next((column_of[cell] for cell in terms if cell in column_of), position)
                for cell in terms:
                    column_of.setdefault(cell, column)
    # MiniZinc drops the sum of a column that cannot overflow, as the last of a triangle.
    weighted = {choice_of[cell] for cell in column_of}
    loose = [cell for cell in choice_of if cell not in column_of and choice_of[cell] in weighted]
    if len(loose) <= len(set(column_of.values())):
        column_of.update((cell, -1 - cell) for cell in loose)
    # Variables are numbered as declared, so this is the modeller's order of the bins.
    last_cell = {column: cell for cell, column in sorted(column_of.items())}
    in_order = sorted(last_cell, key=last_cell.__getitem__)
    numbers = {column: number for number, column in enumerate(in_order, 1)}
    return {cell: numbers[column] for cell, column in column_of.items()}


def _add_item(model: Model, cells: list[int], bin_of: dict[int, int]) -> int:
    ranges: list[tuple[int, int]] = []
    for number in sorted(bin_of[cell] for cell in cells):
        first = ranges.pop()[0] if ranges and ranges[-1][1] == number - 1 else number
        ranges.append((first, number))
    item = model.add_variable(ranges[0][0], ranges[-1][1])
    if len(ranges) > 1:
        model.ranges[item] = tuple(ranges)
    return item
