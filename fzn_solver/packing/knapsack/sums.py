"""Exact subset sums as bitsets, forwards and backwards over the weights (Trick 2003).

Bit `s` of a row stands for the sum `s`. Bits above the wanted range are left as they fall.
"""

from fzn_solver.native.functions import compiled, entry, inline
from fzn_solver.native.intrinsics import highest_bit, lowest_bit, shift_right
from fzn_solver.native.types import Ints
from fzn_solver.packing.knapsack.gaps import EXCLUDED, FREE, REQUIRED


@inline
def words_for(high: int) -> int:
    return (high >> 6) + 1


@compiled
def start_row(row: Ints) -> None:
    for index in range(len(row)):
        row[index] = 0
    row[0] = 1


@compiled
def add_weight(source: Ints, row: Ints, weight: int) -> None:
    """Sets `row`, which may be `source`, to the sums of `source` with and without the weight."""
    step = min(weight >> 6, len(row))
    shift = weight & 63
    for index in range(len(row) - 1, step, -1):
        carry = shift_right(shift_right(source[index - step - 1], 1), 63 - shift)
        row[index] = source[index] | (source[index - step] << shift) | carry
    if step < len(row):
        row[step] = source[step] | (source[0] << shift)
    for index in range(step):
        row[index] = source[index]


@compiled
def _take_weight(row: Ints, weight: int, sums: Ints) -> int:
    """Adds to `row` its own members less the weight. Judges the weight by which meet `sums`."""
    step = weight >> 6
    shift = weight & 63
    without = within = 0
    for index in range(len(row)):
        moved = shift_right(row[index + step], shift) if index + step < len(row) else 0
        if index + step + 1 < len(row):
            moved |= (row[index + step + 1] << 1) << (63 - shift)
        without |= row[index] & sums[index]
        within |= moved & sums[index]
        row[index] |= moved
    return EXCLUDED if within == 0 else REQUIRED if without == 0 else FREE


@compiled
def next_sum(row: Ints, start: int) -> int:
    """The least sum from `start` on, or a number beyond the row."""
    index = start >> 6
    word = row[index] & (-1 << (start & 63))
    while word == 0 and index + 1 < len(row):
        index += 1
        word = row[index]
    return 64 * index + lowest_bit(word)


@compiled
def previous_sum(row: Ints, start: int) -> int:
    """The greatest sum up to `start`. Zero is always one."""
    index = start >> 6
    word = row[index] & shift_right(-1, 63 - (start & 63))
    while word == 0:
        index -= 1
        word = row[index]
    return 64 * index + highest_bit(word)


@compiled
def _fill_forwards(weights: Ints, high: int, table: Ints, stops_at_high: bool) -> int:
    """Row `g` gets the sums of the first `g` distinct weights. Returns the last row's offset."""
    words = words_for(high)
    start_row(table[:words])
    offset = taken = 0
    for index in range(len(weights)):
        weight = weights[index]
        source = table[offset : offset + words]
        if index == 0 or weight != weights[index - 1]:
            offset += words
            taken = 0
        elif taken > high:
            continue
        taken += weight
        add_weight(source, table[offset : offset + words], weight)
        if stops_at_high and (table[offset + words - 1] >> (high & 63)) & 1:
            break
    return offset


@compiled
def _judge_backwards(
    weights: Ints, low: int, high: int, table: Ints, offset: int, verdicts: Ints
) -> bool:
    words = words_for(high)
    wanted = table[offset : offset + words]  # The sums from which later weights reach the range.
    for index in range(words):
        wanted[index] = -1 if index >= low >> 6 else 0
    wanted[low >> 6] &= -1 << (low & 63)
    wanted[words - 1] &= shift_right(-1, 63 - (high & 63))
    found = False
    end = len(weights)
    while end > 0:
        offset -= words
        weight = weights[end - 1]
        start = end
        verdict = FREE
        while start > 0 and weights[start - 1] == weight:
            # The last copy is judged with all others counted, and speaks for them.
            if (end - start - 1) * weight <= high:
                verdict = _take_weight(wanted, weight, table[offset : offset + words])
            start -= 1
        for index in range(start, end):
            verdicts[index] = verdict
        found |= verdict != FREE
        end = start
    return found


@entry
def narrow_by_sums(weights: Ints, span: Ints, verdicts: Ints, table: Ints) -> bool:
    """As `narrow_by_gaps`, but finds all there is. It judges every weight or none.

    The range must not be negative. `table` needs one row more than there are distinct weights.
    """
    low = max(span[0], 0)
    high = span[1]
    offset = _fill_forwards(weights, high, table, low == 0 and len(verdicts) == 0)
    row = table[offset : offset + words_for(high)]
    span[0] = next_sum(row, low)
    span[1] = previous_sum(row, high)
    if span[0] > high:
        span[0] = high + 1
        return True
    found = span[0] != low or span[1] != high
    if len(verdicts) > 0 and _judge_backwards(weights, low, high, table, offset, verdicts):
        return True
    return found
