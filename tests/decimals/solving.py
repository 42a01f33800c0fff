"""Solves FlatZinc in this process, and gives the outputs as exact numbers."""

from fzn_solver.flatzinc.reader import parse_model
from fzn_solver.model.checker import Checker
from fzn_solver.options import Options
from fzn_solver.search.progress import Progress
from fzn_solver.solver.solve import solve


def solve_exactly(text):
    """The model, and for each solution the values of its scalar outputs."""
    model, found = parse_model(text), []
    options = Options(all_solutions=model.goal == "satisfy")
    status = solve(model, options, Progress(on_solution=lambda x: found.append(x.tolist())))
    assert status.name == ("COMPLETE" if found else "UNSATISFIABLE"), text
    checker = Checker(model)
    assert not any(map(checker.violation, found))
    return model, [
        tuple(x.floats[0].value(row) if x.floats else row[x.variables[0]] for x in model.outputs)
        for row in found
    ]
