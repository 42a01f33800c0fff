"""Lays a survey out for `kernels/dff_bound.cu`, which documents the words, and reads its result.

The kernel gets the parameters that the CPU would scan, and finds the witness that it would.
"""

from fzn_solver.bounds.functions import FUNCTIONS
from fzn_solver.bounds.instances import REDUCTIONS, Residue
from fzn_solver.bounds.parameters import choose_parameters, estimated_work
from fzn_solver.bounds.survey import Survey, prepare_reduction
from fzn_solver.bounds.witnesses import make_witness, shortfall
from fzn_solver.native.functions import compiled, entry
from fzn_solver.native.intrinsics import quotient
from fzn_solver.native.types import Ints

THREADS = 128
RESULT, KNOWN, LIMIT, SEGMENT_COUNT, BLOCKS, _SEGMENTS = range(6)
_END_BLOCK, _TASK, _COUNT, _FIRST, _LIST, _CAPACITY, _HALF_BINS, _SIZE, _ITEMS = range(9)
_WORK, _SEGMENT_WORDS = range(9, 11)
_DATA = _SEGMENTS + REDUCTIONS * FUNCTIONS * _SEGMENT_WORDS
_POSITION_BITS = 27
_RANK_MASK = (1 << 32) - 1


def launch_words(survey: Survey) -> int:
    lists = FUNCTIONS * len(survey.parameters.listed)
    return _DATA + REDUCTIONS * (3 * len(survey.folded.values) + lists)


@compiled
def _append(words: Ints, end: int, values: Ints) -> int:
    for index in range(len(values)):
        words[end + index] = values[index]
    return end + len(values)


@compiled
def _add_segment(survey: Survey, words: Ints, reduction: int, items: int, end: int) -> int:
    parameters = survey.parameters
    segment = words[_SEGMENTS + words[SEGMENT_COUNT] * _SEGMENT_WORDS :]
    words[SEGMENT_COUNT] += 1
    words[BLOCKS] += quotient(parameters.count + THREADS - 1, THREADS)
    segment[_END_BLOCK] = words[BLOCKS]
    segment[_TASK] = reduction << 3 | parameters.function
    segment[_COUNT] = parameters.count
    segment[_FIRST] = parameters.first
    segment[_LIST] = end if parameters.is_listed else 0
    segment[_CAPACITY] = survey.folded.capacity
    segment[_HALF_BINS] = survey.folded.half_bins
    segment[_SIZE] = survey.folded.size
    segment[_ITEMS] = items
    segment[_WORK] = survey.work
    return _append(words, end, parameters.listed[: parameters.count * parameters.is_listed])


@entry
def write_launch(survey: Survey, residue: Residue, known: int, limit: int, words: Ints) -> int:
    """Takes the arguments of `best_bound`, and returns the number of words to send."""
    folded = survey.folded
    words[RESULT] = words[SEGMENT_COUNT] = words[BLOCKS] = 0
    words[KNOWN] = known
    words[LIMIT] = limit
    survey.work = 0
    end = _DATA
    for reduction in range(survey.reductions):
        if not prepare_reduction(survey, residue, reduction):
            continue
        items = end
        end = _append(words, end, folded.values[: folded.size])
        end = _append(words, end, folded.counts[: folded.size])
        end = _append(words, end, folded.heavy_counts[: folded.size])
        for function in range(FUNCTIONS):
            if survey.functions >> function & 1:
                choose_parameters(survey.parameters, folded, function, known)
                survey.work += estimated_work(survey.parameters, folded)
                end = _add_segment(survey, words, reduction, items, end)
    return end


@entry
def read_launch(survey: Survey, residue: Residue, words: Ints) -> bool:
    """Leaves the survey as `best_bound` would. False if the result cannot be right."""
    scan = survey.scan
    scan.bound = words[KNOWN]
    if words[RESULT] == 0:
        return True
    rank = ~words[RESULT] & _RANK_MASK
    position = rank & ((1 << _POSITION_BITS) - 1)
    for index in range(words[SEGMENT_COUNT]):
        segment = words[_SEGMENTS + index * _SEGMENT_WORDS :]
        if segment[_TASK] == rank >> _POSITION_BITS and position < segment[_COUNT]:
            scan.bound = words[RESULT] >> 32
            scan.function = segment[_TASK] & 7
            scan.parameter = segment[_FIRST] + position
            if segment[_LIST] != 0:
                scan.parameter = words[segment[_LIST] + position]
            survey.reduction = segment[_TASK] >> 3
            if scan.bound > words[LIMIT]:
                survey.work = segment[_WORK]
            witness = make_witness(scan.function, scan.parameter, survey.reduction)
            return scan.bound > words[KNOWN] and shortfall(witness, residue) > 0
    return False
