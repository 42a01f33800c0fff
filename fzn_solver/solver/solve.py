"""Solves a model: presolves it, picks the tasks that suit it and the options, and runs them."""

from collections.abc import Iterator
from itertools import count

from fzn_solver.model.problem import Model
from fzn_solver.native.types import ints
from fzn_solver.options import Options
from fzn_solver.presolve.findings import Presolved
from fzn_solver.presolve.pipeline import presolve
from fzn_solver.search.complete import annotated_search, free_search
from fzn_solver.search.progress import Progress, Status
from fzn_solver.search.team import HEAD_START, SLICE, Team


def _warm_start(team: Team) -> Iterator[int]:
    variables, values = zip(*team.model.warm_start, strict=True)
    yield team.propose(ints(variables), ints(values), failures=1000).work


def _improve(team: Team, presolved: Presolved, is_free: bool, variant: int) -> Iterator[int]:
    """Neighbourhood search. Until there is a solution, a spare thread helps to look for one."""
    yield HEAD_START
    if variant > 1 and team.best is None:
        for work in free_search(team, team.options.threads - 1 - variant // 3):
            yield work
            if team.best is not None:
                break
    while team.best is None:
        yield SLICE
    from fzn_solver.search.improvement import improve
    from fzn_solver.search.neighbourhoods import Grouping

    groupings = [
        Grouping(packing.items, packing.loads, packing.first, group.count_is_cost)
        for group in presolved.groups
        for packing in group.packings
    ]
    yield from improve(team, groupings, is_free, variant)


def _relax(team: Team) -> Iterator[int]:
    yield 3 * HEAD_START
    from fzn_solver.relaxation.task import relax

    yield from relax(team)


def _search_by_cores(team: Team) -> Iterator[int]:
    yield 3 * HEAD_START
    from fzn_solver.search.cores.task import search_by_cores

    yield from search_by_cores(team)


def _jump(team: Team) -> Iterator[int]:
    """It is the only task with moves for routes, so it does not wait if those are large."""
    has_routes = any(
        name in ("stow_circuit", "stow_subcircuit") for name, _ in team.model.constraints
    )
    if has_routes:
        yield max(HEAD_START - team.engine_work, 0)
    else:
        yield HEAD_START
        yield HEAD_START * (team.best is not None)
    from fzn_solver.jump.task import search_locally

    yield from search_locally(team, has_routes)


def _add_search_tasks(team: Team, presolved: Presolved) -> None:
    model, options = team.model, team.options
    is_free = not team.enumerates and (options.free_search or not model.phases)
    team.add_task(free_search(team) if is_free else annotated_search(team, learning=team.learning))
    is_automatic = options.heuristics and (is_free or options.threads > 1)
    if is_automatic and (is_free or model.objective is not None):
        team.add_task(_jump(team))
    if model.objective is None:
        # Other threads could only upset the order of solutions that an annotation promises.
        for variant in range(1, options.threads if is_free else 1):
            team.add_task(free_search(team, variant))
        return
    improves = is_automatic or model.relaxation is not None
    if improves:
        team.add_task(_improve(team, presolved, is_automatic, 1))
    if is_free or options.threads > 1:
        team.add_task(_relax(team))
        if team.learning:
            team.add_task(_search_by_cores(team))
    variants = count(1)
    for thread in range(1, options.threads):
        if thread % 3 == 2 and is_automatic:
            team.add_task(_improve(team, presolved, True, thread))
        else:
            team.add_task(free_search(team, next(variants)))


def solve(model: Model, options: Options, progress: Progress) -> Status:
    """Returns when the search is over, or soon after `progress.request_stop()`."""
    if options.device == "gpu":
        from fzn_solver.bounds.gpu.device import open_cupy

        open_cupy()  # Its absence is an error even if the model turns out not to need it.
    presolved = presolve(model, options, progress.on_message)
    team = Team(presolved.model, presolved.source, options, progress)
    if team.model.warm_start and not team.enumerates:
        team.add_task(_warm_start(team))
    if not team.enumerates:
        from fzn_solver.decomposition.tasks import add_packing_tasks

        add_packing_tasks(team, presolved)
    _add_search_tasks(team, presolved)
    return team.run()
