"""The task that builds the relaxation and searches with it, for as long as that pays."""

from collections.abc import Generator, Iterator
from itertools import count

from fzn_solver.relaxation.branching import DIVE, GUIDE, PSEUDO_COSTS
from fzn_solver.relaxation.formulation import Formulation
from fzn_solver.relaxation.linearisation import linearise
from fzn_solver.relaxation.matrix import Matrix
from fzn_solver.relaxation.neighbourhoods import Neighbourhoods
from fzn_solver.relaxation.tree import Tree
from fzn_solver.search.shares import Share
from fzn_solver.search.team import SLICE, Team

# Shares of time, beside 1 for each general search.
_START_SHARE, _LINEAR_START_SHARE = 0.4, 2.0
_LEAST_SHARE = 0.05
_USEFUL_SHARE = 8.0  # The relaxation finds a third of the failures.
_TRAILING_SHARE = 0.15  # The same, but another task has a far better bound.
_WORTHY_SHARE = 1.0  # From here on, HiGHS joins in.
_DIVE_FAILURES = 10
_FIRST_RUN = 50
_GROWTH = 1.5
_TRIAL_WORK = 100 * SLICE
_LAYOUT_WORK = 2500  # For each term.
_HIGHS_DELAY = 200 * SLICE
_IMPROVING_PATIENCE = 50 * SLICE
_WAIT_FOR_BOUNDS = 100  # Turns.
# A model made of these is likely to gain, and so starts sooner.
_LINEAR = {
    "int_lin_le",
    "int_lin_eq",
    "int_le",
    "bool_clause",
    "array_bool_or",
    "array_int_element",
}


def _formulate(team: Team, pace: float) -> Generator[int, None, Matrix]:
    root = team.root_bounds()[: 4 * len(team.model.lower)]
    form = Formulation(team.model, root[::4].tolist(), (-root[1::4]).tolist())
    if not team.is_over:
        yield from (int(work / pace) for work in linearise(form, team.model))
    return Matrix(form, team.model)


def _neighbourhoods(tree: Tree) -> Iterator[int]:
    yield _HIGHS_DELAY
    neighbourhoods = Neighbourhoods(tree, tree.team.options.seed + 1)
    share = Share(tree.team, least=0.4, most=4.0, trial=1.0, patience=300 * SLICE)
    yield from share.metered(neighbourhoods.by_highs() for _ in count())


class _Search:
    def __init__(self, team: Team, matrix: Matrix, share: Share) -> None:
        self._team, self._share = team, share
        self._tree = Tree(team, matrix, team.options.seed)
        self._wants_highs = team.options.heuristics
        self._neighbourhoods = Neighbourhoods(self._tree, team.options.seed)
        self._improving_work = self._fruitful_work = 0

    def _judge(self) -> None:
        """A search that prunes by the relaxation gains, though no bound moves until it ends."""
        team, tree = self._team, self._tree
        usefulness = min(3 * tree.lp.failures / (tree.searcher.search.failures + 10), 1) ** 2
        is_leading = team.cost - tree.bound - 1 <= 2 * (team.cost - team.floor)
        earned = usefulness * (_USEFUL_SHARE if is_leading else _TRAILING_SHARE)
        self._share.least = max(earned, _LEAST_SHARE)
        if self._wants_highs and self._share.least > _WORTHY_SHARE:
            self._wants_highs = False
            team.add_task(_neighbourhoods(tree))

    def _improve(self) -> Iterator[int]:
        """Neighbourhoods take up to half the time while they gain, and a sixth once they stop."""
        team, engine = self._team, self._tree.searcher.engine
        while team.options.heuristics and self._share.least > _WORTHY_SHARE / 2:
            is_fruitful = self._improving_work < 2 * self._fruitful_work + _IMPROVING_PATIENCE
            if self._improving_work * (2 if is_fruitful else 6) > engine.work:
                break
            cost = team.cost
            for work in self._neighbourhoods.by_tree():
                self._improving_work += work
                yield work
            if team.cost < cost:
                self._fruitful_work = self._improving_work

    def steps(self) -> Iterator[int]:
        tree = self._tree
        is_solved = yield from tree.solve_root()
        if tree.bound <= tree.propagated_bound + 0.01:
            self._share.trial = 0
        if is_solved and self._team.options.heuristics:
            yield tree.propose(tree.point, is_exact=False)
        yield from tree.run(DIVE, _DIVE_FAILURES, is_guided=False)
        failures = float(_FIRST_RUN)
        for turn in count():
            if tree.is_due_for_cuts() and (yield from tree.solve_root()):
                yield from tree.cut()
            runs = [
                (PSEUDO_COSTS, int(failures), turn % 3 == 2),
                (DIVE, _DIVE_FAILURES, turn % 2 == 0),
            ]
            if turn > 1 and self._share.least < _WORTHY_SHARE:
                runs.append((GUIDE, int(failures), False))
            for run in runs:
                for work in tree.run(*run):
                    self._judge()
                    yield work
            yield from self._improve()
            failures *= _GROWTH


def relax(team: Team) -> Iterator[int]:
    """Each step of the start is paid for ahead, so a short solve loses little."""
    constraints = team.model.constraints
    is_linear = 10 * sum(name in _LINEAR for name, _ in constraints) >= 9 * len(constraints)
    pace = _LINEAR_START_SHARE if is_linear else _START_SHARE
    yield int(team.engine_work / pace)
    matrix = yield from _formulate(team, pace)
    if matrix.form.has_unbounded_rows and team.best is None:
        # The cost of a solution usually bounds the variables that the model does not.
        turns = 0
        while team.best is None and (turns < _WAIT_FOR_BOUNDS or not matrix.is_usable):
            turns += 1
            yield SLICE
        matrix = yield from _formulate(team, pace)
    yield int((_LAYOUT_WORK * matrix.form.size + team.engine_work) / pace)
    if matrix.is_usable and not team.is_over:
        share = Share(team, _LEAST_SHARE, _USEFUL_SHARE, 2 * pace, _TRIAL_WORK + team.engine_work)
        yield from share.metered(_Search(team, matrix, share).steps())
