"""Neighbourhoods solved as integer programs, by the tree or by HiGHS, whose solutions are proposed.

The columns to free are those where the relaxation and the best solution differ (Danna et al.
2005), or some that the solution uses, and then those of least reduced cost; or those near one
column, along the rows. Without a solution, the relaxation's is rounded (Berthold 2014).
"""

from collections.abc import Iterator

import numpy as np

from fzn_solver.native.types import Floats, Ints
from fzn_solver.relaxation.highs import IntegerProgram, Outcome, solve_program
from fzn_solver.relaxation.tree import Tree

_DIFFERENT, _USED, _NEAR, _KINDS = range(4)
_FIRST_SIZE = 60
_GROWTH, _SHRINKAGE = 1.25, 0.8
_STEP_WORK, _TERM_WORK = 300_000, 30
_FAILURES = 60
_FAR = 1e9
_DEEPEST = 6


class Neighbourhoods:
    def __init__(self, tree: Tree, seed: int) -> None:
        self._tree, self._team = tree, tree.team
        self._random = np.random.default_rng(seed)
        self._sizes = [float(_FIRST_SIZE)] * _KINDS
        self._calls, self._kind = 0, _NEAR
        tree.team.progress.sources.append(lambda: {"lpNeighbourhoods": self._calls})
        lp, matrix = tree.lp, tree.matrix
        terms = slice(lp.starts[1], lp.starts[lp.model_rows])
        self._rows = np.repeat(
            np.arange(1, lp.model_rows), np.diff(lp.starts[1 : lp.model_rows + 1])
        )
        self._columns, self._entries = lp.columns[terms], lp.coefficients[terms].astype(float)
        self._costs = np.array([matrix.costs.get(x, 0) for x in matrix.variables], float)
        widths = np.array([matrix.form.upper[x] - matrix.form.lower[x] for x in matrix.variables])
        # Wide columns usually follow from those of two values, so they stay free.
        self._is_choice = widths == 1 if 5 * (widths == 1).sum() > len(widths) else widths > 0
        self._is_choice[lp.cost_column] = False

    def _distances(self, start: int) -> Floats:
        """From a column, where a row is about as long as its number of terms."""
        rows, columns = self._rows, self._columns
        lengths = np.bincount(rows) * self._random.uniform(0.5, 1.5, rows[-1] + 1)
        distances = np.full(len(self._costs), _FAR)
        distances[start] = 0
        for _ in range(_DEEPEST):
            nearest = np.full(len(lengths), _FAR)
            np.minimum.at(nearest, rows, distances[columns])
            np.minimum.at(distances, columns, (nearest + lengths)[rows])
        return distances

    def _reluctance(self, kind: int, centre: Floats, lower: Floats) -> Floats:
        """By column; the least are freed first."""
        tree, random = self._tree, self._random
        noise = random.uniform(0.3, 1.0, len(centre))
        if kind == _NEAR:
            start = random.choice(np.flatnonzero(self._is_choice))
            return self._distances(start) * (1 + 0.1 * noise)
        prices = np.abs(tree.reduced)
        prices = (prices + 0.02 * prices.mean() + 1e-9) * noise
        if kind == _DIFFERENT:
            return np.where(np.abs(tree.point - centre) > 1e-4, -noise, prices)
        return np.where(centre > lower, prices.mean() * random.uniform(-1, 1, len(centre)), prices)

    def _solve(self, lower: Floats, upper: Floats) -> Outcome:
        """Looks for a better solution within these bounds on the columns."""
        lp, team = self._tree.lp, self._team
        is_free = lower < upper
        is_open, values = is_free[self._columns], np.where(is_free, 0, lower)
        used = np.bincount(self._rows, self._entries * values[self._columns], lp.model_rows)
        lengths = np.bincount(self._rows[is_open], minlength=lp.model_rows)
        kept = np.flatnonzero(lengths)
        bounds = lp.bounds[kept].astype(float) - used[kept]
        cutoff = team.cost - 0.5 - self._tree.matrix.constant - float(self._costs @ values)
        program = IntegerProgram(
            costs=self._costs[is_free],
            lower=lower[is_free],
            upper=upper[is_free],
            cutoff=np.inf if team.best is None else cutoff,
            row_lower=np.where(lp.is_equation[kept], bounds, -np.inf),
            row_upper=bounds,
            starts=np.concatenate([[0], lengths[kept].cumsum()]),
            columns=(is_free.cumsum() - 1)[self._columns[is_open]],
            entries=self._entries[is_open],
        )
        outcome = solve_program(program, lambda: team.is_over)
        if outcome.values is None or program.costs @ outcome.values > program.cutoff:
            return outcome._replace(values=None)
        values[is_free] = outcome.values
        return outcome._replace(values=values)

    def _draw(self) -> tuple[Ints, Floats]:
        """The columns to hold, and their values."""
        tree, best = self._tree, self._team.best
        lower, upper = (bounds.astype(float) for bounds in tree.root_bounds())
        self._kind = _DIFFERENT if best is None else (self._kind + 1) % _KINDS
        centre = np.rint(tree.point) if best is None else tree.matrix.values_of(best).astype(float)
        choices = np.flatnonzero(self._is_choice & (lower < upper))
        if len(choices):
            reluctance = self._reluctance(self._kind, centre, lower)
            choices = choices[np.argsort(reluctance[choices], kind="stable")]
        self._sizes[self._kind] = max(min(self._sizes[self._kind], len(choices)), 2)
        held = choices[int(self._sizes[self._kind]) :]
        return held, np.clip(np.nan_to_num(centre[held]), lower[held], upper[held])

    def _adapt(self, cost: int, is_finished: bool) -> None:
        self._calls += 1
        if self._team.cost == cost:
            self._sizes[self._kind] *= _GROWTH if is_finished else _SHRINKAGE

    def by_highs(self) -> int:
        """Solves one neighbourhood, and returns its work."""
        cost, (held, centre) = self._team.cost, self._draw()
        lower, upper = (bounds.astype(float) for bounds in self._tree.root_bounds())
        lower[held] = upper[held] = centre
        values, is_finished, work = self._solve(lower, upper)
        if values is not None:
            work += self._tree.propose(values)
        self._adapt(cost, is_finished and values is None)
        return work + _STEP_WORK + _TERM_WORK * len(self._rows)

    def by_tree(self) -> Iterator[int]:
        """The same by the tree's own search, which heeds every constraint. It must be idle."""
        cost, (held, centre) = self._team.cost, self._draw()
        yield _STEP_WORK + _TERM_WORK * len(self._rows)
        search = self._tree.explore_under(held, centre.astype(np.int64), _FAILURES)
        self._adapt(cost, (yield from search))
