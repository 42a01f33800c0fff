"""Solves a model: presolves it, picks the tasks that suit it and the options, and runs them."""

from collections.abc import Iterator

from fzn_solver.model.problem import Model
from fzn_solver.native.types import ints
from fzn_solver.options import Options
from fzn_solver.presolve.pipeline import presolve
from fzn_solver.search.complete import annotated_search, free_search
from fzn_solver.search.progress import Progress, Status
from fzn_solver.search.team import Team


def _warm_start(team: Team) -> Iterator[int]:
    variables, values = zip(*team.model.warm_start, strict=True)
    yield team.propose(ints(variables), ints(values), failures=1000).work


def solve(model: Model, options: Options, progress: Progress) -> Status:
    """Returns when the search is over, or soon after `progress.request_stop()`."""
    if options.device == "gpu":
        from fzn_solver.packing.gpu.device import open_cupy

        open_cupy()  # Its absence is an error even if the model turns out not to need it.
    presolved = presolve(model, options, progress.on_message)
    model = presolved.model
    team = Team(model, presolved.source, options, progress)
    if model.warm_start and not team.enumerates:
        team.add_task(_warm_start(team))
    if presolved.packings and not team.enumerates:
        from fzn_solver.search.packing_tasks import add_packing_tasks

        add_packing_tasks(team, presolved)
    is_free = not team.enumerates and (options.free_search or not model.phases)
    team.add_task(free_search(team) if is_free else annotated_search(team))
    return team.run()
