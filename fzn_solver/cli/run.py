"""One run of `fzn-stow`: worker threads load and solve, and the main thread reports."""

import contextlib
import dataclasses
import gc
import os
import sys
import threading
import time
from collections.abc import Callable
from typing import TYPE_CHECKING

from fzn_solver.api.registration import require_current_library
from fzn_solver.cli.flags import Request
from fzn_solver.cli.stopping import Watch, complain, write_all
from fzn_solver.errors import StowError
from fzn_solver.flatzinc import output

if TYPE_CHECKING:
    from fzn_solver.cli.solutions import Solutions
    from fzn_solver.model.problem import Model
    from fzn_solver.native.types import Ints
    from fzn_solver.search.progress import Progress, Statistics, Status

_GRACE_SECONDS = 0.08  # For confirming the last solution after a stop.
_RESERVE_BYTES = 16 << 20  # Given back when memory runs out, so that there is room to report.
# How a lack of memory shows when a library is loaded, a thread started or a page mapped.
_NO_MEMORY = ("failed to map segment", "can't start new thread", "Cannot allocate memory")
_OVERFLOW = "the search left out values beyond 64 bits, so nothing is proved: bound the variables"


class Run:
    def __init__(self, request: Request, watch: Watch, started: float) -> None:
        self._request = request
        self._watch = watch
        self._started = started
        self._loaded: float | None = None
        self._model: Model | None = None
        self._progress: Progress | None = None
        self._solutions: Solutions | None = None
        self._status: Status | None = None
        self._failure: BaseException | None = None
        self._checker_failed = False
        self._reserve = b""
        self._is_cold = False
        if request.seconds is not None:
            watch.deadline = started + request.seconds

    def execute(self) -> int:
        """Returns the exit code."""
        self._guarded(lambda: self._start(self._solve))
        self._watch.wait(lambda: self._status is not None or self._failure is not None)
        # What the search concludes after being told to stop is not trusted.
        status = self._status
        sys.setswitchinterval(0.0005)  # Each write gives up the interpreter lock to a busy thread.
        if self._progress:
            self._progress.request_stop()
        if solutions := self._solutions:
            solutions.hurry()
            self._watch.wait(lambda: solutions.is_settled() or self._checker_failed, _GRACE_SECONDS)
        try:
            self._report(status)
        except OSError as error:
            self._failure = error
        if self._is_cold and status is None and self._failure is None:
            self._guarded(_fill_cache_in_background)
        return self._exit_code()

    def _start(self, work: Callable[[], None]) -> None:
        threading.Thread(target=self._guarded, args=(work,), daemon=True).start()

    def _guarded(self, work: Callable[[], None]) -> None:
        try:
            work()
        except BaseException as error:
            self._fail(error)

    def _fail(self, error: BaseException) -> None:
        self._reserve = b""
        self._failure = self._failure or error
        self._watch.wake()

    def _checking(self, work: Callable[[], None]) -> None:
        try:
            work()
        except BaseException as error:
            self._checker_failed = True
            self._fail(error)
            threading.Event().wait()  # The search must not go on from a refused solution.

    def _solve(self) -> None:
        self._reserve = bytes(_RESERVE_BYTES)
        require_current_library()
        # Imported here, so that the main thread is free to stop while they load.
        from fzn_solver.cli.solutions import Solutions
        from fzn_solver.flatzinc.reader import read_model
        from fzn_solver.native.loader import on_cache_miss
        from fzn_solver.search.progress import Progress
        from fzn_solver.solver.solve import solve

        on_cache_miss.append(self._note_cold_cache)
        self._model = model = read_model(self._request.path, _warn)
        self._loaded = time.monotonic()
        self._say(f"read {len(model.lower)} variables and {len(model.constraints)} constraints")
        progress = Progress(on_message=self._say, on_exhausted=lambda: self._fail(MemoryError()))
        solutions = Solutions(model, self._request, self._watch, progress.request_stop)

        def on_solution(values: "Ints") -> None:
            self._checking(lambda: solutions.offer(values))
            if model.objective is not None and self._request.verbose:
                scaled = solutions.as_float(values.tolist())
                value = values[model.objective] if scaled is None else scaled
                self._say(f"found a solution with objective {value}")

        progress.on_solution = on_solution
        self._progress, self._solutions = progress, solutions
        if not solutions.prints_each:
            self._start(lambda: self._checking(solutions.keep_checking))
        options = self._request.options
        if model.goal != "satisfy":
            options = dataclasses.replace(options, all_solutions=False)
        _collect_only_young_cycles()
        if options.threads > 1:
            # A search takes the interpreter lock between turns, and must not wait long for it.
            sys.setswitchinterval(0.0002)
        self._status = solve(model, options, progress)
        self._watch.wake()

    def _note_cold_cache(self) -> None:
        if not self._is_cold:
            self._is_cold = True
            complain("compiling the engine, just this once (`stow register` does it in advance)")

    def _say(self, message: str) -> None:
        if self._request.verbose:
            complain(f"[{time.monotonic() - self._started:.3f} s] {message}")

    def _report(self, status: "Status | None") -> None:
        text = self._solutions.close() if self._solutions else ""
        marker = self._marker(status)
        write_all(1, text + marker)
        if self._request.statistics and (self._progress or not self._failure):
            self._guarded(lambda: write_all(1, self._format_statistics(marker)))

    def _marker(self, status: "Status | None") -> str:
        solutions = self._solutions
        if status is not None and solutions is not None and self._failure is None:
            if status.name == "OVERFLOW" or self._objective_is_unbounded():
                _warn(_OVERFLOW)
            elif reason := self._left_open_by_floats(status):
                _warn(reason)
            elif status.name == "UNSATISFIABLE" and not solutions.found:
                return output.UNSATISFIABLE
            elif status.name == "COMPLETE" and solutions.confirmed and solutions.is_whole():
                return output.COMPLETE
        return "" if self._failure or (solutions and solutions.confirmed) else output.UNKNOWN

    def _left_open_by_floats(self, status: "Status") -> str:
        scaling = self._model.scaling if self._model else None
        if scaling is None or status.name not in ("COMPLETE", "UNSATISFIABLE"):
            return ""
        return scaling.doubt or (scaling.gap if status.name == "COMPLETE" else "")

    def _objective_is_unbounded(self) -> bool:
        """Whether only the end of the integer range kept the objective from improving."""
        model, value = self._model, self._solutions and self._solutions.objective
        if model is None or model.objective is None or not isinstance(value, int):
            return False
        if model.goal == "minimize":
            return value - 1 == model.lower[model.objective] == -(2**63 - 1)
        return value + 1 == model.upper[model.objective] == 2**63 - 1

    def _format_statistics(self, marker: str) -> str:
        now = time.monotonic()
        loaded = self._loaded or now
        figures: Statistics = {"initTime": loaded - self._started, "solveTime": now - loaded}
        if self._model and self._progress and self._solutions:
            figures["variables"] = len(self._model.lower)
            figures |= self._progress.statistics()
            figures["nSolutions"] = self._solutions.found
            figures.pop("objective", None)
            if (objective := self._solutions.objective) is not None:
                figures["objective"] = objective
                if marker == output.COMPLETE:
                    figures["objectiveBound"] = objective
            if scaling := self._model.scaling:
                scaling.restate(figures, self._solutions.float_objective)
        with contextlib.suppress(ImportError):
            import resource

            unit = 1 << 20 if sys.platform == "darwin" else 1 << 10
            figures["peakMem"] = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / unit
        return output.format_statistics(figures)

    def _exit_code(self) -> int:
        failure = self._failure
        if failure is None or isinstance(failure, BrokenPipeError):
            return 0
        if _is_out_of_memory(failure) and self._solutions and self._solutions.confirmed:
            # Any other exit code would make MiniZinc call the whole run an error.
            _warn("out of memory: stopped with the solutions found so far")
            return 0
        complain(f"error: {_describe(failure)}")
        return 1


def _warn(message: str) -> None:
    complain(f"warning: {message}")


def _fill_cache_in_background() -> None:
    """Otherwise, runs with short time limits would each get only one unit further."""
    import subprocess

    from fzn_solver.native.loader import start_module

    start_module("fzn_solver.native.units", [], subprocess.DEVNULL)


def _collect_only_young_cycles() -> None:
    """Frees short-lived cycles during a long search, but never walks the whole model."""
    gc.freeze()
    gc.set_threshold(50_000, 1 << 30, 1 << 30)
    gc.enable()


def _is_out_of_memory(failure: BaseException) -> bool:
    return isinstance(failure, MemoryError) or any(sign in str(failure) for sign in _NO_MEMORY)


def _describe(failure: BaseException) -> str:
    if isinstance(failure, StowError):
        return str(failure)
    if _is_out_of_memory(failure):
        return "out of memory"
    if os.environ.get("STOW_TRACEBACK"):
        sys.excepthook(type(failure), failure, failure.__traceback__)
    if isinstance(failure, OSError | ImportError):
        return str(failure).strip().rpartition("\n")[2]
    return f"internal error: {failure!r} (set STOW_TRACEBACK=1 to see where)"
