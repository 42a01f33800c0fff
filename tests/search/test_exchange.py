"""Which engines may give what they learn, and that the threads' searches differ."""

import itertools
from itertools import islice

import pytest

from fzn_solver.engine.state import DIFFERENT
from fzn_solver.model.problem import Model
from fzn_solver.native.types import ints
from fzn_solver.options import Options
from fzn_solver.search.complete import free_search
from fzn_solver.search.progress import Progress, Status
from fzn_solver.search.styles import STYLES
from fzn_solver.search.team import Team
from tests.search.solving import run

ENDLESS = 1 << 60


def pigeons(count):
    model = Model(lower=[1] * count, upper=[count - 1] * count)
    for first, second in itertools.combinations(range(count), 2):
        model.add_constraint("int_ne", first, second)
    return model


def team_of(model, **options):
    options = Options(**{"free_search": True, "threads": 2, **options})
    return Team(model, ints(range(len(model.lower))), options, Progress())


def taken(team, learn):
    """How many nogoods a second engine has once the first has learned, and its first bound."""
    taker = team.new_searcher()
    team.exchange.join(taker)
    learn()
    taker.begin(taker.branching(learning=True), learning=True)
    team.exchange.trade(taker)
    taker.impose_at_root([])
    return taker.engine.nogood_count, taker.engine.root[0]


def learner(team, facts=None, post_more=None, has_overflowed=False):
    def learn():
        giver = team.new_searcher(post_more)
        team.exchange.join(giver)
        giver.engine.overflowed = has_overflowed
        giver.impose_at_root([(0, 2)] if facts is None else [])
        giver.begin(giver.branching(learning=True), facts, learning=True)
        team.exchange.trade(giver)
        team.explore(giver, ENDLESS, 400)

    return learn


def test_bounds_and_a_part_of_the_nogoods_pass():
    team = team_of(pigeons(10))
    nogoods, bound = taken(team, learner(team))
    assert 10 < nogoods < 200
    assert bound == 2


def test_nothing_passes_from_under_assumptions():
    team = team_of(pigeons(10))
    assert taken(team, learner(team, facts=ints([0, 2]))) == (0, 1)


def test_nothing_passes_after_an_overflow():
    team = team_of(pigeons(10))
    assert taken(team, learner(team, has_overflowed=True)) == (0, 1)


@pytest.mark.parametrize("options", [{"threads": 1}, {"all_solutions": True, "learning": True}])
def test_nothing_passes_on_one_thread_or_in_an_enumeration(options):
    team = team_of(pigeons(10), **options)
    assert taken(team, learner(team)) == (0, 1)


def test_no_nogood_passes_that_names_an_engines_own_variables():
    def post_pigeons(builder):
        own = [builder.variable(1, 9) for _ in range(10)]
        for (x, y), hole in itertools.product(itertools.combinations(own, 2), range(1, 10)):
            builder.add_clause((x + DIFFERENT, hole), (y + DIFFERENT, hole))

    team = team_of(Model(lower=[1], upper=[2]))
    assert taken(team, learner(team, post_more=post_pigeons)) == (0, 2)


@pytest.mark.parametrize("is_restricted", [False, True])
def test_a_search_with_more_constraints_gives_nothing(is_restricted):
    team = team_of(pigeons(10))
    post_more = (lambda builder: builder.add_clause((0, 2))) if is_restricted else None
    steps = islice(free_search(team, post_more=post_more), 20)
    nogoods, bound = taken(team, lambda: list(steps))
    assert (nogoods == 0, bound) == (is_restricted, 1)


def test_each_style_searches_differently():
    efforts = set()
    for variant in range(len(STYLES)):
        team = team_of(pigeons(10))
        efforts.add(sum(islice(free_search(team, variant), 10)))
    assert len(efforts) == len(STYLES)


def test_eight_threads_share_and_prove():
    result = run(pigeons(9), free_search=True, threads=8)
    assert result.status is Status.UNSATISFIABLE
    assert result.statistics["sharedNogoods"] > 0
