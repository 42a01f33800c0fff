"""Evaluates one DFF at its chosen parameters, in order, by the quickest means for its shape."""

from fzn_solver.bounds.functions import (
    BJ1,
    FS1,
    L2,
    MT,
    RAD2,
    VB2,
    capacity_image,
    light_image,
)
from fzn_solver.bounds.instances import Folded
from fzn_solver.bounds.parameters import (
    FULL_CAPACITY,
    Parameters,
    most_steps,
    parameter_at,
)
from fzn_solver.native.functions import compiled, inline
from fzn_solver.native.intrinsics import quotient, read_shared
from fzn_solver.native.types import Floats, Ints, Struct

BATCH = 256
_ROUNDER = 1.5 * 2**52  # Adding and subtracting it rounds to an integer, in vector registers too.


class Scan(Struct):
    """The best bound so far, with the first function and parameter to reach it."""

    bound: int
    function: int
    parameter: int
    limit: int  # A bound above this ends the scan.
    overhang: Ints  # By x: sum(count * max(0, value - x)).
    has_overhang: bool  # Whether that table is of the present instance.
    steps: Floats  # A batch of parameters, and the sum for each.
    sums: Floats


@inline
def _offer(
    scan: Scan, folded: Folded, function: int, parameter: int, total: int, whole: int
) -> bool:
    """Takes the sum over the folded values, and the capacity's image. True ends the scan."""
    doubled = 2 * total + folded.half_bins * whole
    if doubled <= 2 * scan.bound * whole:
        return False
    scan.bound = quotient(doubled - 1, 2 * whole) + 1
    scan.function = function
    scan.parameter = parameter
    return scan.bound > scan.limit


@compiled
def _sweep_mt(scan: Scan, folded: Folded, parameters: Parameters) -> None:
    total = folded.total
    low = 0
    for parameter in parameters.listed[: parameters.count]:
        while low < folded.size and folded.values[low] < parameter:
            total -= folded.counts[low] * folded.values[low]
            low += 1
        if _offer(scan, folded, parameters.function, parameter, total, folded.capacity):
            return


@compiled
def _sweep_rad2(scan: Scan, folded: Folded, parameters: Parameters) -> None:
    capacity = folded.capacity
    thirds = halves = low = 0
    high = folded.size - 1
    for count in folded.counts[: folded.size]:
        thirds += count
    for parameter in parameters.listed[: parameters.count]:
        while low <= high and folded.values[low] < parameter:
            thirds -= folded.counts[low]
            low += 1
        while low <= high and folded.values[high] > capacity - 2 * parameter:
            thirds -= folded.counts[high]
            halves += folded.counts[high] * (capacity >> 1)
            halves -= folded.heavy_counts[high] * (capacity & 1)
            high -= 1
        if _offer(scan, folded, RAD2, parameter, thirds * quotient(capacity, 3) + halves, capacity):
            return


@compiled
def _scan_directly(scan: Scan, folded: Folded, parameters: Parameters, stop: Ints) -> None:
    function = parameters.function
    capacity = folded.capacity
    for position in range(parameters.count):
        parameter = parameter_at(parameters, position)
        total = 0
        for index in range(folded.size):
            value = folded.values[index]
            total += folded.counts[index] * light_image(function, parameter, capacity, value)
        whole = capacity_image(function, parameter, capacity)
        if _offer(scan, folded, function, parameter, total, whole) or read_shared(stop, 0):
            return


@compiled
def _tabulate_overhang(scan: Scan, folded: Folded) -> None:
    above = overhang = 0
    for index in range(folded.size - 1, -1, -1):
        above += folded.counts[index]
        for x in range(folded.values[index], folded.values[index - 1] if index else -1, -1):
            scan.overhang[x] = overhang
            overhang += above
    scan.has_overhang = True


@inline
def _ramp_sum(overhang: Ints, largest: int, parameter: int, ramp: int) -> int:
    total = 0
    end = parameter
    while end < largest:
        total += overhang[end - ramp] - overhang[end]
        end += parameter
    return total + overhang[end - ramp] if end - ramp < largest else total


@compiled
def _scan_table(scan: Scan, folded: Folded, parameters: Parameters) -> None:
    """CCM1 and BJ1 rise along a ramp before each multiple of the parameter: two look-ups each.

    While the capacity keeps its number of steps, the sums change slowly. In CCM1 each heavy item
    gains at most one in all, and in BJ1 each item gains at most `steps + 1` a parameter. So the
    scan leaps as far as its deficit cannot be made up.
    """
    if not scan.has_overhang:
        _tabulate_overhang(scan, folded)
    largest = folded.values[folded.size - 1] if folded.size else 0
    is_bj1 = parameters.function == BJ1
    parameter = parameters.first
    end = parameter + parameters.count
    while parameter < end:
        steps = quotient(folded.capacity, parameter)
        last = min(quotient(folded.capacity, steps), end - 1)
        slope = 2 * (folded.positive + folded.negative) * (steps + 1) + 1
        while parameter <= last:
            ramp = (steps + 1) * parameter - folded.capacity if is_bj1 else 1
            total = _ramp_sum(scan.overhang, largest, parameter, ramp)
            if _offer(scan, folded, parameters.function, parameter, total, steps * ramp):
                return
            deficit = (2 * scan.bound - folded.half_bins) * steps * ramp - 2 * total
            if is_bj1 and deficit >= slope:
                parameter += quotient(deficit, slope)
            elif not is_bj1 and deficit >= 2 * folded.negative:
                break
            parameter += 1
        parameter = last + 1


@compiled
def _sum_batch(folded: Folded, function: int, steps: Floats, sums: Floats) -> None:
    """Sums FS1 or VB2 (halved) for each number of steps.

    Up to FULL_CAPACITY, rounding errors stay far below the half unit that `nudge` keeps between
    a quotient and the nearest integer, so the results are exact.
    """
    nudge = 0.5 / folded.capacity
    for index in range(folded.size):
        count = float(folded.counts[index])
        share = 2 * nudge * folded.values[index]
        if count == 0:
            continue
        if function == VB2:
            for lane in range(len(steps)):
                sums[lane] += count * (share * steps[lane] - (0.5 + nudge) + _ROUNDER - _ROUNDER)
        else:
            for lane in range(len(steps)):
                below = share * steps[lane] - (0.5 + nudge) + _ROUNDER - _ROUNDER
                floor = share * steps[lane] - (0.5 - nudge) + _ROUNDER - _ROUNDER
                sums[lane] += count * (
                    below * steps[lane] + (floor - below) * (steps[lane] - floor)
                )


@compiled
def _scan_batches(scan: Scan, folded: Folded, parameters: Parameters, stop: Ints) -> None:
    function = parameters.function
    extra = 1 if function == FS1 else 0  # The steps that a function has beyond its parameter.
    first = parameters.first
    end = first + parameters.count
    while first < end and not read_shared(stop, 0):
        size = min(BATCH, end - first)
        padded = (size + 15) & -16  # Spares the vectorised loops their scalar tails.
        for lane in range(padded):
            scan.steps[lane] = first + lane + extra
            scan.sums[lane] = 0
        _sum_batch(folded, function, scan.steps[:padded], scan.sums)
        for lane in range(size):
            parameter = first + lane
            whole = parameter * (parameter + 1) if function == FS1 else parameter - 1
            if _offer(scan, folded, function, parameter, int(scan.sums[lane]), whole):
                return
        first += size
        end = min(end - 1, most_steps(folded, scan.bound)) + 1


@compiled
def scan_parameters(scan: Scan, folded: Folded, parameters: Parameters, stop: Ints) -> None:
    function = parameters.function
    if function in (MT, L2):
        _sweep_mt(scan, folded, parameters)
    elif function == RAD2:
        _sweep_rad2(scan, folded, parameters)
    elif folded.capacity > FULL_CAPACITY:
        _scan_directly(scan, folded, parameters, stop)
    elif function in (FS1, VB2):
        _scan_batches(scan, folded, parameters, stop)
    else:
        _scan_table(scan, folded, parameters)
