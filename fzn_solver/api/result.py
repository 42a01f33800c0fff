"""What `pack` returns."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from fzn_solver.api.plan import Pattern, Plan
from fzn_solver.api.request import Number


@dataclass(frozen=True)
class PackResult:
    bins: list[list[int]]  # The indices of the items in each bin.
    lower_bound: int  # No packing has fewer bins.
    optimal: bool  # Whether there are just that many.


@dataclass(frozen=True, eq=False, repr=False)
class JobResult:
    """The figures that do not apply to the job are None. The lists are made when first read."""

    _plan: Plan
    _places: range  # Of its groups in the plan.
    lower_bound: Number  # Of the cost, or else the largest load, or else the number of bins.
    optimal: bool
    cost: Number | None = None
    largest_load: Number | None = None
    value: Number | None = None
    upper_bound: Number | None = None  # Of the value.
    groups: dict[Hashable, "JobResult"] = field(default_factory=dict)

    @cached_property
    def bins(self) -> list[list[int]]:
        """The indices of the items in each bin. An item with a quantity recurs."""
        return [each for place in self._places for each in self._plan.bins[place]]

    @cached_property
    def bin_types(self) -> list[int]:
        """For each bin, the index of its type."""
        types = []
        for place in self._places:
            for batch in self._plan.batches[place]:
                types += [batch.bin_type] * batch.repeats
        return types

    @cached_property
    def patterns(self) -> list[Pattern]:
        """The same bins, with those of equal contents listed once."""
        return [each for place in self._places for each in self._plan.dealing(place)]

    @cached_property
    def left_out(self) -> list[int]:
        return sorted(item for place in self._places for item in self._plan.left_out(place))

    def _figures(self) -> dict[str, Any]:
        names = ("cost", "largest_load", "value", "lower_bound", "upper_bound", "optimal")
        return {name: getattr(self, name) for name in names if getattr(self, name) is not None}

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, JobResult):
            return NotImplemented
        first, second = ((each._figures(), each.patterns, each.groups) for each in (self, other))
        return first == second

    def __repr__(self) -> str:
        bins = sum(batch.repeats for place in self._places for batch in self._plan.batches[place])
        figures = ", ".join(f"{name}={value!r}" for name, value in self._figures().items())
        return f"<JobResult: {bins} bin{'s' * (bins != 1)}, {figures}>"
