"""Confirms solutions with the checker, and prints them or holds the best."""

import threading
import time
from collections.abc import Callable
from functools import cached_property

from fzn_solver.cli.flags import Request
from fzn_solver.cli.stopping import Watch, write_all
from fzn_solver.errors import StowError
from fzn_solver.flatzinc.output import format_solution
from fzn_solver.model.checker import Checker
from fzn_solver.model.problem import Model
from fzn_solver.native.types import Ints

# Between two checks of solutions that may never be printed, the checker rests this many times
# as long as it worked.
_REST_FACTOR = 8
_LONGEST_REST = 2.0


class Solutions:
    """Takes the solutions of one solve.

    When only the best is wanted, `keep_checking` runs on a thread of its own and skips those
    that a better one has overtaken, so a stream of small improvements does not slow the search.
    """

    def __init__(
        self, model: Model, request: Request, watch: Watch, stop: Callable[[], None]
    ) -> None:
        self.prints_each = model.goal == "satisfy" or request.intermediate
        self.found = 0
        self.confirmed = 0
        self.objective: int | None = None  # Of the best confirmed solution.
        self.float_objective: float | None = None  # What that stands for, if it is a float.
        self._model = model
        self._watch = watch
        self._stop = stop
        self._limit = request.solution_limit
        if model.goal == "satisfy" and not request.options.all_solutions:
            self._limit = 1
        self._may_repeat = model.goal == "satisfy" and any(each.floats for each in model.outputs)
        self._printed: set[int] = set()
        self._was_cut_short = False
        self._held = ""
        self._latest: Ints | None = None
        self._settled: Ints | None = None
        self._arrival = threading.Event()
        self._hurry = threading.Event()
        self._output = threading.Lock()

    @cached_property
    def _checker(self) -> Checker:
        return Checker(self._model)

    def offer(self, values: Ints) -> None:
        if self._limit is not None and self.confirmed >= self._limit:
            self._was_cut_short = True
            return
        self.found += 1
        self._latest = values = values.copy()
        if self.prints_each:
            self._confirm(values)
        else:
            self._arrival.set()

    def keep_checking(self) -> None:
        while self._arrival.wait():
            self._arrival.clear()
            started = time.monotonic()
            if self._latest is not None and not self.is_settled():
                self._confirm(self._latest)
            now = time.monotonic()
            spent = now - started
            rest = min(_REST_FACTOR * spent, _LONGEST_REST, self._watch.deadline - now - 2 * spent)
            self._hurry.wait(max(rest, 0))

    def hurry(self) -> None:
        self._hurry.set()

    def is_settled(self) -> bool:
        """Whether the latest solution has been confirmed."""
        return self._settled is self._latest

    def is_whole(self) -> bool:
        """Whether what is printed accounts for all that the search found."""
        return self.is_settled() and not self._was_cut_short

    def _confirm(self, values: Ints) -> None:
        model = self._model
        plain = values.tolist()
        objective = None if model.objective is None else plain[model.objective]
        if fault := self._checker.violation(values) or self._regression(objective):
            raise StowError(f"internal error: the checker refused a solution: {fault}")
        text = format_solution(model.outputs, plain)
        with self._output:
            if not self._is_repeat(text):
                if self.prints_each:
                    write_all(1, text)
                else:
                    self._held = text
                self.confirmed += 1
            self.objective, self.float_objective = objective, self.as_float(plain)
            self._settled = values
        if self.confirmed == self._limit:
            self._stop()
        if self._hurry.is_set():
            self._watch.wake()

    def as_float(self, values: list[int]) -> float | None:
        """The objective of a solution, if the model's is a float."""
        scaling = self._model.scaling
        return (
            scaling.objective.form.nearest_float(values) if scaling and scaling.objective else None
        )

    def _regression(self, objective: int | None) -> str | None:
        if objective is None or self.objective is None:
            return None
        gain = objective - self.objective
        if (gain if self._model.goal == "maximize" else -gain) > 0:
            return None
        return f"its objective {objective} is no better than {self.objective}"

    def _is_repeat(self, text: str) -> bool:
        """Search tells solutions apart by their integers, and two of those may give one float."""
        if not self._may_repeat:
            return False
        count = len(self._printed)
        self._printed.add(hash(text))
        return len(self._printed) == count

    def close(self) -> str:
        """Lets nothing more be printed or confirmed, and returns the solution that was held."""
        self._output.acquire()
        return self._held
