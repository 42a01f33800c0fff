"""Runs the decomposition with no search beside it, so that every result is its own."""

from itertools import islice
from typing import NamedTuple

from fzn_solver.decomposition.general import Decomposition
from fzn_solver.flatzinc.reader import parse_model
from fzn_solver.options import Options
from fzn_solver.presolve.pipeline import presolve
from fzn_solver.search.progress import Progress, Status
from fzn_solver.search.team import Team


class Result(NamedTuple):
    status: Status
    bound: int | None
    objective: int | None
    solutions: list[list[int]]
    report: list[str]


def decomposed(model, may_propose=True, steps=3000, **flags):
    options, solutions, messages = Options(**flags), [], []
    presolved = presolve(model, options, lambda _: None)
    progress = Progress(lambda values: solutions.append(values.tolist()), messages.append)
    team = Team(presolved.model, presolved.source, options, progress)
    team.add_task(islice(Decomposition(team, may_propose).steps(), steps))
    status = team.run()
    report = [line.removeprefix("packing: ") for line in messages if line.startswith("packing: ")]
    return Result(status, progress.bound, progress.objective, solutions, report)


def flattened(minizinc, text):
    return parse_model(minizinc(text, "-c", "--output-fzn-to-stdout", "--no-output-ozn").stdout)
