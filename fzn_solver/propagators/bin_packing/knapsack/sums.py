"""Exact subset sums as bitsets, forwards and backwards over the weights (Trick 2003).

Bit `s` of a row stands for the sum `s`. Bits above the wanted range are left as they fall.
"""

from fzn_solver.native.functions import compiled, entry, inline
from fzn_solver.native.intrinsics import (
    highest_bit,
    lowest_bit,
    quotient,
    saturating_multiply,
    shift_right,
)
from fzn_solver.native.types import Ints
from fzn_solver.propagators.bin_packing.knapsack.gaps import EXCLUDED, FREE, REQUIRED


@inline
def words_for(high: int) -> int:
    return (high >> 6) + 1


@entry
def table_size(weight_count: int, high: int) -> int:
    """The words that `narrow_by_sums` needs."""
    return saturating_multiply(weight_count + 2, words_for(high))


@compiled
def start_row(row: Ints) -> None:
    for index in range(len(row)):
        row[index] = 0
    row[0] = 1


@inline
def _joined(low_word: int, high_word: int, shift: int) -> int:
    """The 64 bits of two words that start `shift` bits, from 0 to 63, into the low one."""
    return shift_right(low_word, shift) | ((high_word << 1) << (63 - shift))


@compiled
def add_weight(source: Ints, row: Ints, weight: int) -> None:
    """Sets `row` to the sums of `source`, another array, with and without the weight."""
    step = min((weight + 63) >> 6, len(row) + 1)
    shift = -weight & 63
    for index in range(min(step, len(row))):
        row[index] = source[index]
    if step <= len(row):
        row[step - 1] |= _joined(0, source[0], shift)
    kept, raised = source[min(step, len(row)) :], row[min(step, len(row)) :]
    for index in range(len(raised)):
        raised[index] = kept[index] | _joined(source[index], source[index + 1], shift)


@compiled
def _take_weight(later: Ints, row: Ints, weight: int, sums: Ints) -> int:
    """Sets `row` to `later` and its members less the weight; judges it by which meet `sums`."""
    step = min(weight >> 6, len(row))
    shift = weight & 63
    above = later[step:]
    without = within = 0
    for index in range(len(above) - 1):
        moved = _joined(above[index], above[index + 1], shift)
        without |= later[index] & sums[index]
        within |= moved & sums[index]
        row[index] = later[index] | moved
    for index in range(max(0, len(above) - 1), len(row)):
        without |= later[index] & sums[index]
        row[index] = later[index]
    if len(above) > 0:
        last = len(above) - 1
        within |= shift_right(above[last], shift) & sums[last]
        row[last] |= shift_right(above[last], shift)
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


@inline
def _is_spare(weights: Ints, index: int, high: int) -> bool:
    """Whether more copies of this weight come before it than fit. Those then speak for it."""
    if index == 0 or weights[index - 1] != weights[index]:
        return False
    before = index - 1 - quotient(high, weights[index])
    return before >= 0 and weights[before] == weights[index]


@compiled
def _fill_forwards(weights: Ints, high: int, table: Ints, stops_at_high: bool) -> int:
    """Each row gets the sums of one more weight. Returns the last row's offset."""
    words = words_for(high)
    start_row(table[:words])
    offset = 0
    for index in range(len(weights)):
        if not _is_spare(weights, index, high):
            source = table[offset : offset + words]
            offset += words
            add_weight(source, table[offset : offset + words], weights[index])
            if stops_at_high and (table[offset + words - 1] >> (high & 63)) & 1:
                break
    return offset


@compiled
def _judge_backwards(
    weights: Ints, low: int, high: int, table: Ints, offset: int, verdicts: Ints
) -> bool:
    words = words_for(high)
    # The sums from which later weights reach the range take turns in the two rows at the end.
    wanted = table[offset : offset + words]
    spare = table[offset + words : offset + 2 * words]
    for index in range(words):
        wanted[index] = -1 if index >= low >> 6 else 0
    wanted[low >> 6] &= -1 << (low & 63)
    wanted[words - 1] &= shift_right(-1, 63 - (high & 63))
    found = False
    end = len(weights)
    for index in range(len(weights) - 1, -1, -1):
        if not _is_spare(weights, index, high):
            offset -= words
            verdict = _take_weight(wanted, spare, weights[index], table[offset : offset + words])
            wanted, spare = spare, wanted
            found |= verdict != FREE
            for judged in range(index, end):
                verdicts[judged] = verdict
            end = index
    return found


@entry
def narrow_by_sums(weights: Ints, span: Ints, verdicts: Ints, table: Ints) -> bool:
    """As `narrow_by_gaps`, but finds all there is. It judges every weight or none.

    The range must not be negative.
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
