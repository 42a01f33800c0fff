"""Finds gaps between the subset sums of a list of weights, in linear time (Shaw 2004).

It may miss a gap and never invents one. The weights are positive and heaviest first.
"""

from fzn_solver.native.functions import compiled, entry, inline
from fzn_solver.native.types import Ints

# What is known of one weight, given a range that the sum must lie in.
FREE, EXCLUDED, REQUIRED = range(3)
NO_GAP = -1


@inline
def _weight(weights: Ints, skipped: int, index: int) -> int:
    return weights[index + (index >= skipped)]


@compiled
def find_gap(weights: Ints, skipped: int, total: int, low: int, high: int) -> tuple[int, int]:
    """Two neighbouring sums, below `low` and above `high`; or NO_GAP twice.

    The weight at `skipped` is left out, and `total` is the sum of the others. The lower sum is
    of the heaviest and the lightest weights, the upper one of a run next to those lightest.
    """
    if low <= 0 or high >= total:
        return NO_GAP, NO_GAP
    heavy = light = heavy_count = 0
    edge = len(weights) - 1 - (skipped < len(weights))  # The light weights come after it.
    while light + _weight(weights, skipped, edge) < low:
        light += _weight(weights, skipped, edge)
        edge -= 1
    run = _weight(weights, skipped, edge)
    while run <= high:
        heavy += _weight(weights, skipped, heavy_count)
        heavy_count += 1
        if heavy >= low:
            return NO_GAP, NO_GAP
        edge += 1
        run += _weight(weights, skipped, edge)
        light -= _weight(weights, skipped, edge)
        while heavy + light >= low:
            edge += 1
            light -= _weight(weights, skipped, edge)
            run += _weight(weights, skipped, edge)
            run -= _weight(weights, skipped, edge - heavy_count - 1)
    return heavy + light, run


@compiled
def _judge(weights: Ints, total: int, low: int, high: int, verdicts: Ints) -> bool:
    found = False
    verdict = FREE
    heavier = 0
    for index in range(len(verdicts)):
        weight = weights[index]
        if index == 0 or weight != weights[index - 1]:
            verdict = FREE
            if find_gap(weights, index, total - weight, low - weight, high - weight)[0] != NO_GAP:
                verdict = EXCLUDED
            # The test reads only the ends of the list, so leaving out another changes nothing.
            elif min(heavier, total - heavier - weight) < low and (
                find_gap(weights, index, total - weight, low, high)[0] != NO_GAP
            ):
                verdict = REQUIRED
            found |= verdict != FREE
        verdicts[index] = verdict
        heavier += weight
    return found


@entry
def narrow_by_gaps(weights: Ints, span: Ints, verdicts: Ints) -> bool:
    """Narrows the range `span` of the sum, and judges as many weights as there are `verdicts`.

    Returns whether it found anything. If no sum is in the range, that ends up empty.
    """
    total = 0
    for weight in weights:
        total += weight
    low = max(span[0], find_gap(weights, len(weights), total, span[0], span[0])[1])
    below = find_gap(weights, len(weights), total, span[1], span[1])[0]
    high = span[1] if below == NO_GAP else below
    found = low != span[0] or high != span[1]
    span[0] = low
    span[1] = high
    return low > high or _judge(weights, total, low, high, verdicts) or found
