"""The tasks that search the whole problem, and so can prove an optimum or find every solution."""

import random
from collections.abc import Callable, Iterator
from itertools import chain, takewhile

from fzn_solver.engine.builder import Builder
from fzn_solver.model.problem import Restart
from fzn_solver.native.types import Ints
from fzn_solver.search.restarts import run_lengths
from fzn_solver.search.scouting import scouting_runs
from fzn_solver.search.searcher import Branching, Searcher
from fzn_solver.search.state import (
    EXHAUSTED,
    HALTED,
    OUT_OF_CONFLICTS,
    OVERFLOWED,
    PAUSED,
    SOLUTION,
    Search,
)
from fzn_solver.search.styles import (
    Dare,
    disturb_values,
    shuffle_activity,
    style_of,
    weighted_branching,
)
from fzn_solver.search.team import HEAD_START, Team

_GLANCE = 3  # The failures of the first turn: some style may reach a solution with hardly any.


def run_once(team: Team, searcher: Searcher, failures: int, *, is_free: bool) -> Iterator[int]:
    """One run between restarts. It tells the team of any proof."""
    searcher.adopt(team.facts)
    team.exchange.trade(searcher)
    limit = searcher.search.failures + failures
    outcome = PAUSED
    while outcome != OUT_OF_CONFLICTS:
        work = searcher.engine.work
        outcome = team.explore(searcher, failure_limit=limit)
        if outcome in (EXHAUSTED, OVERFLOWED):
            team.finish(outcome)
        elif team.model.objective is not None and outcome != HALTED:
            team.raise_floor(searcher.root_cost())
        if outcome == SOLUTION and is_free:
            searcher.aim_below(team.cost)
            searcher.follow(team.best if searcher.search.is_guided else None)
        yield searcher.engine.work - work


def _unlearned_twin(team: Team, learner: Search) -> Iterator[int]:
    """The same search without learning, which visits nodes up to a hundred times faster.

    It gets more of the time the more of their decisions the learner's nogoods depend on.
    """
    yield HEAD_START
    for work in annotated_search(team, learning=False):
        dependence = learner.glue_total / max(learner.depth_total, 1)
        yield int(work / (4 if dependence > 0.88 else 1 if dependence > 0.6 else 0.2))


def annotated_search(team: Team, *, learning: bool) -> Iterator[int]:
    """Follows the model's annotations to the letter. It is also what enumerates."""
    model = team.model
    searcher = team.new_searcher()
    if team.enumerates:
        searcher.enumerate()
    elif learning and team.options.learning is None and model.restart is None:
        team.add_task(_unlearned_twin(team, searcher.search))
    if learning:
        team.exchange.join(searcher)
    branching = searcher.branching(model.phases, learning=learning)
    searcher.begin(branching, learning=learning)
    # Without nogoods, a restart would find the same solutions again.
    for failures in run_lengths(None if team.enumerates else model.restart, learning=learning):
        yield from run_once(team, searcher, failures, is_free=False)
        searcher.restart(branching)


def informed_branchings(team: Team, searcher: Searcher) -> list[Branching]:
    """The model's annotation, if it has one, and then the branchers that know its packings."""
    phases, learning = team.model.phases, team.learning
    informed = [searcher.branching(phases, learning=learning)] if phases else []
    for make_brancher in team.brancher_makers:
        if brancher := make_brancher(searcher):
            informed.append(searcher.branching(brancher=brancher, learning=learning))
    return informed


def free_search(
    team: Team, variant: int = 0, post_more: Callable[[Builder], None] | None = None
) -> Iterator[int]:
    """Restarts often, with activity in every other run. A `variant` differs, for a thread.

    While solutions improve, it often searches near the best one or with the packing branchers.
    Once they stop, that would only distract the modeller's order and activity from a proof.
    """
    searcher = team.new_searcher(post_more)
    team.exchange.join(searcher, gives=post_more is None)
    plain = searcher.branching(learning=team.learning)
    informed = informed_branchings(team, searcher) or [plain]
    style, generator = style_of(variant), random.Random(team.options.seed + variant)
    if style.values:
        informed = [weighted_branching(searcher, style.values, learning=team.learning)]
    if style.is_shuffled:
        shuffle_activity(searcher, generator)
    searcher.search.decay, searcher.search.integer_weight = style.decay, style.integer_weight
    searcher.begin(plain, learning=team.learning)
    dare = Dare(team)
    scouting = scouting_runs(searcher, generator, learning=team.learning)
    record, fruitful = team.cost, 0
    lengths = run_lengths(team.model.restart or Restart("luby", style.run), learning=team.learning)
    for turn, failures in enumerate(chain([_GLANCE], lengths)):
        if team.cost < record or team.best is None:
            record, fruitful = team.cost, turn
        period = 2 if turn < 2 * fruitful + 10 else 8
        runs: list[tuple[Branching, Ints | None]] = [(informed[0], None), (plain, None)]
        # Luby's long runs come at regular turns, so chance spreads them over the styles.
        if generator.randrange(period) == 0 and turn > 0:
            runs = [(generator.choice(informed[1:] or informed), None), (plain, team.best)]
        if style.is_guided:
            runs[1] = plain, team.best
        if style.noise:
            disturb_values(searcher, generator, style.noise)
        if style.period > 1 and generator.randrange(style.period):
            del runs[0]
        scouts = takewhile(lambda _: team.best is None, next(scouting)) if style.scouts else ()
        for branching, guide in chain(runs, scouts):
            searcher.follow(guide)
            searcher.restart(branching)
            if style.is_daring:
                searcher.search.probe = dare.next_aim()
            if team.learning and (work := searcher.vivify()):
                yield work
            yield from run_once(team, searcher, failures, is_free=True)
