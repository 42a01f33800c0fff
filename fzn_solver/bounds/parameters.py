"""Chooses the parameters at which a DFF is worth evaluating, for the CPU and the GPU alike.

Up to FULL_CAPACITY, a parameter is left out only where it provably gives nothing new. Beyond it,
MT, RAD2 and FS1 stay exact and the others are thinned.
"""

from fzn_solver.bounds.functions import BJ1, CCM1, FS1, L2, MT, RAD2, VB2
from fzn_solver.bounds.instances import Folded
from fzn_solver.native.functions import compiled, inline
from fzn_solver.native.intrinsics import INFINITY, highest_bit, quotient
from fzn_solver.native.types import Ints, Struct, zeros

FULL_CAPACITY = 1 << 20
MOST_THINNED = 2048
_FEWEST_THINNED = 64
_THINNED_TERMS = 1 << 20  # Of parameters times distinct weights.
_VB2_TERMS = 1 << 29
LAST_FS1 = 100


class Parameters(Struct):
    """`count` parameters of a function: those in `listed`, or else consecutive from `first`."""

    function: int
    count: int
    first: int
    is_listed: bool
    listed: Ints


def longest_list(size: int) -> int:
    return max(size + 1, MOST_THINNED)


def make_parameters(size: int) -> Parameters:
    return Parameters(listed=zeros(longest_list(size)))


@inline
def parameter_at(parameters: Parameters, index: int) -> int:
    return parameters.listed[index] if parameters.is_listed else parameters.first + index


@compiled
def most_steps(folded: Folded, known: int) -> int:
    """No staircase with more steps than this gives a bound above `known`.

    Rounding moves each item by under a step, and the gains have to make up for the free space.
    """
    spare = 2 * known - folded.half_bins
    slack = spare * folded.capacity - 2 * folded.total
    if slack <= 0 or spare < 0:
        return INFINITY
    return quotient((2 * folded.negative + spare) * folded.capacity, slack)


@inline
def _shortest_step(folded: Folded, known: int) -> int:
    """The same argument as `most_steps`, for the functions whose parameter is a step's length."""
    return quotient(folded.capacity, min(most_steps(folded, known), folded.capacity) + 1) + 1


@compiled
def _list_mt(folded: Folded, last: int, listed: Ints) -> int:
    """The sum falls only when the parameter passes a value with a positive count."""
    count = 0
    for index in range(folded.size):
        listed[count] = folded.values[index]
        count += folded.counts[index] > 0
    listed[count] = last
    return count + 1


@compiled
def _list_rad2(folded: Folded, listed: Ints) -> int:
    """The last parameter of each stretch in which no weight changes its class."""
    capacity = folded.capacity
    count = low = 0
    high = folded.size - 1
    parameter = (capacity >> 2) + 1
    while 3 * parameter <= capacity:
        while low < folded.size and folded.values[low] < parameter:
            low += 1
        while high >= 0 and folded.values[high] > capacity - 2 * parameter:
            high -= 1
        parameter = quotient(capacity, 3)
        if low <= high:
            parameter = min(parameter, folded.values[low], (capacity - folded.values[high]) >> 1)
        listed[count] = parameter
        count += 1
        parameter += 1
    return count


@compiled
def _list_thinned(folded: Folded, function: int, wanted: int, shortest: int, listed: Ints) -> int:
    """Steps that just fail to divide the capacity, and steps that just divide a weight."""
    count = 0
    for index in range(wanted >> 2):
        parts = index + (2 if function == BJ1 else 3)
        listed[count] = quotient(folded.capacity, parts) + 1 if index > 0 else 1
        count += listed[count] >= shortest
    listed[count] = (folded.capacity >> 1) + (function == BJ1)
    count += 1
    turns = wanted - (wanted >> 2) - 1 if folded.size > 0 else 0
    stride = 1 + quotient(folded.size, wanted >> 1)
    for turn in range(0, turns * stride, stride):
        lap = quotient(turn, folded.size)
        weight = folded.values[turn - lap * folded.size]
        if function == BJ1:
            weight = folded.capacity - weight if lap & 1 else weight
            lap >>= 1
        listed[count] = quotient(weight, lap + 1)
        count += listed[count] >= shortest
    return count


@compiled
def choose_parameters(parameters: Parameters, folded: Folded, function: int, known: int) -> None:
    """Picks those that could give a bound above `known`."""
    capacity = folded.capacity
    is_full = capacity <= FULL_CAPACITY
    thinned = min(max(quotient(_THINNED_TERMS, folded.size + 1), _FEWEST_THINNED), MOST_THINNED)
    parameters.function = function
    parameters.is_listed = False
    if function == FS1:
        parameters.first = 1
        count = min(LAST_FS1, most_steps(folded, known) - 1)
    elif function == VB2:
        parameters.first = 2
        last = min(capacity, quotient(_VB2_TERMS, folded.size + 1)) if is_full else thinned
        count = min(last, most_steps(folded, known)) - 1
    elif is_full and (function in (CCM1, BJ1)):
        parameters.first = _shortest_step(folded, known)
        count = (capacity if function == BJ1 else capacity >> 1) + 1 - parameters.first
    else:
        parameters.is_listed = True
        if function in (MT, L2):
            count = _list_mt(folded, (capacity + (function == L2)) >> 1, parameters.listed)
        elif function == RAD2:
            count = _list_rad2(folded, parameters.listed)
        else:
            shortest = _shortest_step(folded, known)
            count = _list_thinned(folded, function, thinned, shortest, parameters.listed)
    parameters.count = max(count, 0)


@compiled
def estimated_work(parameters: Parameters, folded: Folded) -> int:
    """What the CPU spends on them. Charging this on any device keeps the search the same."""
    function = parameters.function
    if function in (MT, L2, RAD2):
        return 20 + 4 * folded.size
    if folded.capacity > FULL_CAPACITY:
        return 20 + 3 * parameters.count * (folded.size + 4)
    if function in (FS1, VB2):
        return 20 + ((parameters.count + 32) * (folded.size + 8) >> 2)
    steps = quotient(folded.capacity, parameters.first)
    with_leaps = (folded.capacity >> 2) + 2 * steps * steps
    return 20 + min(with_leaps, parameters.count * (2 + highest_bit(steps)) >> 1)
