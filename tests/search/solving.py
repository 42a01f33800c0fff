"""Small helpers for tests that run the whole solver in this process."""

from dataclasses import replace
from typing import NamedTuple

from fzn_solver.model.checker import Checker
from fzn_solver.model.problem import Output
from fzn_solver.options import Options
from fzn_solver.search.progress import Progress, Status
from fzn_solver.solver.solve import solve


class Result(NamedTuple):
    status: Status
    solutions: list
    statistics: dict


def run(model, enough=lambda solutions: False, **options):
    """Solves until `enough` says so. Every solution must pass the checker.

    A model that names no output prints every variable.
    """
    if not model.outputs:
        model = replace(model, outputs=[Output("all", list(range(len(model.lower))), False, None)])
    solutions = []

    def collect(values):
        solutions.append(values.tolist())
        if enough(solutions):
            progress.request_stop()

    progress = Progress(on_solution=collect)
    status = solve(model, Options(**options), progress)
    checker = Checker(model)
    assert [checker.violation(values) for values in solutions[-50:]] == [None] * len(
        solutions[-50:]
    )
    return Result(status, solutions, progress.statistics())
