"""Adds the tasks that work on a model's packing. It imports each only when it is needed."""

from collections.abc import Callable, Iterable, Iterator

from fzn_solver.presolve.findings import MATRIX_ORIGIN, PackingGroup, Presolved
from fzn_solver.search.team import HEAD_START, SLICE, Team

_MOST_GROUPS = 2
_PLAIN_TURNS = 8


def add_packing_tasks(team: Team, presolved: Presolved) -> None:
    is_free = team.options.free_search or not team.model.phases
    # An annotation fixes the first solution of a satisfaction problem, but not its refutation.
    may_propose = is_free or (team.model.objective is not None and team.options.heuristics)
    if groups := [group for group in presolved.groups if group.bins]:
        is_plain_enough = _add_group_tasks(team, groups, is_free, may_propose)
        matrices = (each for each in presolved.packings if each.origin == MATRIX_ORIGIN)
        origins = {item: MATRIX_ORIGIN for each in matrices for item in each.items}
        team.add_task(_decompose(team, may_propose, [SLICE], is_plain_enough, origins))
    else:
        team.add_task(_decompose(team, may_propose, _first_solution(team), lambda: False))


def _first_solution(team: Team) -> Iterator[int]:
    """Looking for a packing costs about two engines, which must not delay an easy solution."""
    for _ in range(team.engine_work // SLICE):
        if team.best is None:
            yield SLICE
    yield HEAD_START


def _add_group_tasks(
    team: Team, groups: list[PackingGroup], is_free: bool, may_propose: bool
) -> Callable[[], bool]:
    """Returns a test of whether the plain packer looks like solving the model."""
    from fzn_solver.decomposition.plain.effort import Effort
    from fzn_solver.decomposition.searches import best_fit, search_without_symmetry

    main = groups[0]
    efforts = [Effort(team, each, may_propose) for each in groups[:_MOST_GROUPS] if each.is_plain]
    first = efforts[0] if main.is_plain else None
    team.brancher_makers.append(lambda searcher: best_fit(searcher, main))
    if is_free and (main.bin_classes or main.item_classes):
        team.add_task(search_without_symmetry(team, main, first))
    return lambda: first is not None and first.is_promising and first.is_packing


def _decompose(
    team: Team,
    may_propose: bool,
    delays: Iterable[int],
    is_plain_enough: Callable[[], bool],
    origins: dict[int, str] | None = None,
) -> Iterator[int]:
    yield from delays
    for _ in range(_PLAIN_TURNS):
        if is_plain_enough():
            yield SLICE
    from fzn_solver.decomposition.general import Decomposition

    yield from Decomposition(team, may_propose, origins).steps()
