"""The linear program over the patterns known so far: cover every demand with the fewest bins."""

from collections.abc import Generator
from dataclasses import replace

import numpy as np

from fzn_solver.native.types import Floats, Ints
from fzn_solver.packer.plain.arcflow.patterns import Patterns

_PRIMAL_SIMPLEX = 4
_STEP_WORK = 5_000_000
_RUN_WORK = 200_000


class Master:
    """Starts from the patterns' amounts, which must cover the demands."""

    def __init__(self, demands: Ints, patterns: Patterns, tolerance: float = 1e-6) -> None:
        import highspy

        self._statuses = highspy.HighsModelStatus
        self._error = highspy.HighsStatus.kError
        self._highs = highs = highspy.Highs()
        self._row_count = len(demands)
        for option, value in (
            ("output_flag", False),
            ("threads", 1),
            ("presolve", "off"),
            ("solver", "simplex"),
            ("simplex_strategy", _PRIMAL_SIMPLEX),
            ("simplex_scale_strategy", 0),
            ("primal_simplex_bound_perturbation_multiplier", 0.0),
            ("dual_feasibility_tolerance", max(tolerance / 10, 1e-10)),
        ):
            highs.setOptionValue(option, value)
        nothing = np.zeros(0, np.int32)
        unbounded = np.full(len(demands), np.inf)
        highs.addRows(len(demands), demands.astype(float), unbounded, 0, nothing, nothing, nothing)
        self.patterns = patterns
        self._add_columns(patterns)
        # HiGHS builds its first basis from this solution, which saves most of the pivots.
        start = highspy.HighsSolution()
        start.col_value = patterns.amounts.tolist()
        highs.setSolution(start)
        self.value = float("inf")
        self.duals: Floats = np.zeros(len(demands))

    def _add_columns(self, patterns: Patterns) -> None:
        count = len(patterns)
        self._highs.addCols(
            count,
            np.ones(count),
            np.zeros(count),
            np.full(count, np.inf),
            len(patterns.kinds),
            np.searchsorted(patterns.owners, np.arange(count)).astype(np.int32),
            patterns.kinds.astype(np.int32),
            patterns.copies.astype(float),
        )

    def add(self, patterns: Patterns) -> None:
        self.patterns += patterns
        self._add_columns(patterns)

    def _run(self) -> None:
        if self._highs.run() == self._error:
            # HiGHS refuses one thread if the host program has already used it with more.
            self._highs.setOptionValue("threads", 0)
            self._highs.run()

    def solve(self) -> Generator[int, None, bool]:
        """Yields work as it goes, and returns whether HiGHS reached the optimum."""
        highs = self._highs
        pivot_work = 2000 + 3 * len(self.patterns.kinds) + self._row_count**2 // 3
        pivot_limit = max(200, _STEP_WORK // pivot_work)
        highs.setOptionValue("simplex_iteration_limit", pivot_limit)
        # The limit on pivots stops a solve that would otherwise cycle.
        for _ in range(2 + 100 * self._row_count // pivot_limit):
            self._run()
            pivots = max(0, highs.getInfoValue("simplex_iteration_count")[1])
            yield _RUN_WORK + (pivots + 20) * pivot_work
            if highs.getModelStatus() != self._statuses.kIterationLimit:
                break
        if highs.getModelStatus() != self._statuses.kOptimal:
            return False
        solution = highs.getSolution()
        self.patterns = replace(self.patterns, amounts=np.maximum(solution.col_value, 0))
        self.duals = np.fmin(np.fmax(solution.row_dual, 0), 1)
        self.value = float(self.patterns.amounts.sum())
        return True
