"""The DFF bounds of a plain bin packing instance."""

import math
import operator
from collections import Counter
from collections.abc import Iterable
from typing import Any

from fzn_solver.bounds.functions import NAMES, overflow_shift
from fzn_solver.bounds.instances import Residue
from fzn_solver.bounds.parameters import FULL_CAPACITY
from fzn_solver.bounds.survey import best_bound, make_survey
from fzn_solver.bounds.witnesses import witnessed_bound
from fzn_solver.errors import StowError
from fzn_solver.native.intrinsics import INFINITY
from fzn_solver.native.types import ints, zeros


def _whole_number(value: Any, name: str) -> int:
    try:
        return operator.index(value)
    except TypeError:
        if isinstance(value, float) and value.is_integer():
            return int(value)
        raise StowError(f"{name} is {value!r}, but must be an integer") from None


def _checked_weights(weights: Iterable[int], capacity: int) -> list[int]:
    try:
        given = iter(weights)
    except TypeError:
        raise StowError(f"weights is {weights!r}, but must be a list of integers") from None
    checked = [_whole_number(weight, f"weights[{index}]") for index, weight in enumerate(given)]
    for index, weight in enumerate(checked):
        if weight < 0:
            raise StowError(f"weights[{index}] is {weight}, but must not be negative")
        if weight > capacity:
            raise StowError(f"weights[{index}] is {weight}, more than the capacity of {capacity}")
    return checked


def plain_residue(weights: list[int], capacity: int) -> Residue:
    """An instance with no bin begun. Huge numbers are scaled down, which keeps bounds valid."""
    unit = math.gcd(capacity, *weights) if capacity > FULL_CAPACITY else 1
    unit <<= overflow_shift(capacity // unit, len(weights))
    groups = Counter(weight // unit for weight in weights if weight >= unit)
    distinct = sorted(groups, reverse=True)
    return Residue(
        weights=ints(distinct),
        copies=ints([groups[weight] for weight in distinct]),
        weight_count=len(distinct),
        rooms=zeros(0),
        capacity=capacity // unit,
    )


def lower_bounds(weights: Iterable[int], capacity: int) -> dict[str, int]:
    """Six lower bounds on the number of bins, by the name of their dual feasible function.

    The names are MT, RAD2, FS1, CCM1, VB2 and BJ1. Each bound is the best over the function's
    parameters, which are thinned for capacities above 2**20. Weights are integers from zero
    to the capacity; anything else raises StowError.
    """
    capacity = _whole_number(capacity, "the capacity")
    if capacity <= 0:
        raise StowError(f"the capacity is {capacity}, but must be positive")
    checked = _checked_weights(weights, capacity)
    residue = plain_residue(checked, capacity)
    survey = make_survey(residue.weight_count, residue.capacity, 0, 1)
    bounds = {}
    for name, function in NAMES.items():
        survey.functions = 1 << function
        best_bound(survey, residue, 0, INFINITY, zeros(1))
        # The survey only finds the parameter. The bound itself comes from a plain integer sum.
        bounds[name] = witnessed_bound(function, survey.scan.parameter, residue)
    # MT includes the volume bound, which scaling could have rounded away.
    bounds["MT"] = max(bounds["MT"], -(-sum(checked) // capacity))
    return bounds
