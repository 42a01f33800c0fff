"""Six dual feasible functions (DFFs), as collected by Tardivo, Michel and Pontelli (2024).

If some weights fit in a bin, their images under a DFF add up to at most the capacity's image.
So `ceil(sum(f(weight)) / f(capacity))` bins are needed, for each function and parameter.
"""

from fzn_solver.native.functions import compiled, inline
from fzn_solver.native.intrinsics import quotient

# In the order they are tried, which is by strength for the cost. L2 is MT with one more parameter.
MT, RAD2, CCM1, BJ1, FS1, VB2, L2, FUNCTIONS = range(8)
NAMES = {"MT": MT, "RAD2": RAD2, "FS1": FS1, "CCM1": CCM1, "VB2": VB2, "BJ1": BJ1}
ALL_DFFS = (1 << L2) - 1  # As a set of functions, a bit for each.


def overflow_shift(capacity: int, count: int) -> int:
    """The low bits to drop from `count` weights and their capacity, so that no sum overflows.

    Weights that fit together still do when all are rounded down, so bounds stay valid.
    """
    return max(0, capacity.bit_length() - min(50, 58 - count.bit_length()))


@inline
def capacity_image(function: int, parameter: int, capacity: int) -> int:
    if function == FS1:
        return parameter * (parameter + 1)
    if function == VB2:
        return 2 * (parameter - 1)
    if function == CCM1:
        return 2 * quotient(capacity, parameter)
    if function == BJ1:
        steps = quotient(capacity, parameter)
        return steps * ((steps + 1) * parameter - capacity)
    return capacity


@inline
def light_image(function: int, parameter: int, capacity: int, weight: int) -> int:
    """The image of a weight below half the capacity."""
    if function == FS1:
        # The published function times (parameter + 1) / capacity, which keeps it small.
        steps = quotient(weight * (parameter + 1), capacity)
        return steps * (parameter + (steps * capacity != weight * (parameter + 1)))
    if function == VB2:
        return 2 * quotient(max(weight * parameter - 1, 0), capacity)
    if function == CCM1:
        return 2 * quotient(weight, parameter)
    if function == BJ1:
        rest = capacity - quotient(capacity, parameter) * parameter
        steps = quotient(weight, parameter)
        return steps * (parameter - rest) + max(0, weight - steps * parameter - rest)
    if weight < parameter:
        return 0
    if function == RAD2:
        return quotient(capacity, 3) if weight <= capacity - 2 * parameter else capacity >> 1
    return weight


@compiled
def image(function: int, parameter: int, capacity: int, weight: int) -> int:
    """The image of any weight up to the capacity. Heavy weights mirror light ones."""
    whole = capacity_image(function, parameter, capacity)
    if 2 * weight == capacity or (function == RAD2 and capacity < 2 * weight < 4 * parameter):
        return whole >> 1
    light = light_image(function, parameter, capacity, min(weight, capacity - weight))
    return light if 2 * weight < capacity else whole - light
