"""A model's rows, the values of its new columns, and a relaxation on an engine of its own."""

from fzn_solver.options import Options
from fzn_solver.presolve.pipeline import presolve
from fzn_solver.relaxation.formulation import Formulation
from fzn_solver.relaxation.linearisation import linearise
from fzn_solver.relaxation.matrix import Matrix
from fzn_solver.relaxation.tree import Tree
from fzn_solver.search.progress import Progress
from fzn_solver.search.team import Team


def formulated(model):
    form = Formulation(model, model.lower, model.upper)
    list(linearise(form, model))
    return form


def extended(form, solution):
    """The solution, followed by the values that define the formulation's own variables."""
    values = [*solution, *form.lower[len(solution) :]]
    tuples = {}
    for name, (index, column, x) in form.extension.constraints:
        if name == "array_int_element":
            fitting = {number for number, value in enumerate(column, 1) if value == values[x]}
            tuples[index] = tuples.get(index, fitting) & fitting
    for index, numbers in tuples.items():
        (values[index],) = numbers
    for name, (x, constant, indicator) in form.extension.constraints:
        if name == "int_eq_reif":
            values[indicator] = int(values[x] == values[constant])
    return values


def tree_of(model, *, is_presolved=False):
    """None if the model has no relaxation."""
    if is_presolved:
        model = presolve(model, Options(), lambda _: None).model
    team = Team(model, list(range(len(model.lower))), Options(), Progress())
    root = team.root_bounds()[: 4 * len(model.lower)]
    form = Formulation(model, root[::4].tolist(), (-root[1::4]).tolist())
    list(linearise(form, model))
    matrix = Matrix(form, model)
    return Tree(team, matrix, 0) if matrix.is_usable else None
