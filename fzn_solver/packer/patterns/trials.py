"""Strong branching: tries splits on the patterns at hand, with a few pivots and no pricing."""

import numpy as np

from fzn_solver.linear.simplex import solve
from fzn_solver.packer.patterns.branching import Split
from fzn_solver.packer.patterns.columns import Columns
from fzn_solver.packer.patterns.relaxed import Relaxed
from fzn_solver.packer.patterns.tallies import Tally

_PIVOTS = 25
_TRIAL_WORK = 60_000
_PATIENCE = 4  # Splits in a row that are no better than the best.


def can_be_tried(tally: Tally, relaxed: Relaxed) -> bool:
    """Whether each side just rules some patterns out."""
    return 0 < len(tally.members) == tally.divisor and all(
        relaxed.node.least[item] == relaxed.node.most[item] == 1 for item, _ in tally.members
    )


class Trials:
    """For the program as it stands, just after it has been solved."""

    def __init__(self, columns: Columns, gap: float) -> None:
        self._program = program = columns.program
        self._gap, self._objective = gap, program.objective
        first, count, rows = 2 * program.capacity, program.column_count, program.row_count
        self._patterns = slice(first, count)
        self._modes = columns.modes[self._patterns]
        self._items = columns.items[columns.first_item[first] : columns.first_item[count]]
        sizes = np.diff(columns.first_item[first : count + 1])
        self._owners = np.repeat(np.arange(count - first), sizes)
        arrays = (program.places, program.values, program.reduced, program.upper)
        views = [*(each[:count] for each in arrays), program.basis[:rows]]
        views.append(program.inverse.reshape(program.capacity, -1)[:rows, :rows])
        self._saved = [(view, view.copy()) for view in views]
        self._allowance = (_PIVOTS + 4) * (rows * rows + int(program.starts[count]))
        self.work = 0

    def _rise(self, is_barred: np.ndarray) -> float:
        program = self._program
        program.upper[self._patterns][is_barred] = 0
        pivots, program.work = program.pivots, 0
        solve(program, self._allowance)
        basis = program.basis[: program.row_count]
        rise = float(program.costs[basis] @ program.values[basis]) - self._objective
        for view, saved in self._saved:
            view[:] = saved
        self.work += program.work + _TRIAL_WORK
        program.pivots, program.objective, program.work = pivots, self._objective, 0
        return min(max(rise, 1e-4 * self._gap), self._gap)

    def rises(self, tally: Tally) -> tuple[float, float]:
        """Of the program's value, with the tally at zero and at one."""
        held = np.zeros(len(self._modes), np.int64)
        for item, _ in tally.members:
            held[self._owners[self._items == item]] += 1
        is_counted = (held == tally.divisor) & (self._modes >= tally.first_mode)
        is_counted &= self._modes < tally.end_mode
        return self._rise(is_counted), self._rise((held > 0) & ~is_counted)

    def best(self, splits: list[Split]) -> tuple[Split, tuple[float, float]]:
        best, best_rises, failures = splits[0], (0.0, 0.0), 0
        for split in splits:
            down, up = self.rises(split.tally)
            failures += 1
            if down * up > best_rises[0] * best_rises[1]:
                best, best_rises, failures = split, (down, up), 0
            if failures == _PATIENCE or min(best_rises) == self._gap:
                break
        return best, best_rises
