"""What `pack` returns."""

from dataclasses import dataclass


@dataclass(frozen=True)
class PackResult:
    bins: list[list[int]]  # The indices of the items in each bin.
    lower_bound: int  # No packing has fewer bins.
    optimal: bool  # Whether there are just that many.
