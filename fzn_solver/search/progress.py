"""What a caller and a running solve share. Any thread may read it or ask for a stop."""

import enum
from collections.abc import Callable
from dataclasses import dataclass, field

from fzn_solver.native.types import Ints, zeros

Statistics = dict[str, int | float | str]


class Status(enum.Enum):
    COMPLETE = "the last solution is optimal, or there are no more"
    UNSATISFIABLE = "there is no solution"
    STOPPED = "a stop was asked for, or the one solution wanted was found"
    OVERFLOW = "the search ended, but had to leave out values beyond 64 bits"


def _ignore(*_: object) -> None:
    pass


@dataclass
class Progress:
    # Gets a value for each variable of the caller's model. Calls never overlap, and when
    # optimising, each solution is better than the last. The values are not yet checked.
    on_solution: Callable[[Ints], None] = _ignore
    on_message: Callable[[str], None] = _ignore  # What -v shows.
    # Memory ran out in compiled code: that thread is parked, and `solve` may never return.
    on_exhausted: Callable[[], None] = _ignore
    objective: int | None = None
    bound: int | None = None  # No solution has a better objective than this.
    stop: Ints = field(default_factory=lambda: zeros(1))
    sources: list[Callable[[], Statistics]] = field(default_factory=list)

    def request_stop(self) -> None:
        self.stop[0] = 1

    def statistics(self) -> Statistics:
        """The figures so far, by their MiniZinc names."""
        merged: Statistics = {}
        for source in list(self.sources):
            for name, value in source().items():
                old = merged.get(name)
                if old is None or isinstance(old, str) or isinstance(value, str):
                    merged[name] = value
                else:
                    merged[name] = max(old, value) if name.startswith("peak") else old + value
        if self.objective is not None:
            merged["objective"] = self.objective
        if self.bound is not None:
            merged["objectiveBound"] = self.bound
        return merged
