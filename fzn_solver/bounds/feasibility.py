"""Decides whether any bound refutes a residue, trying the quickest ways to an answer first."""

from fzn_solver.bounds.instances import Residue
from fzn_solver.bounds.survey import Survey, best_bound, make_survey
from fzn_solver.bounds.witnesses import NO_WITNESS, make_witness, shortfall
from fzn_solver.native.functions import compiled, entry, function_address
from fzn_solver.native.intrinsics import call_address, quotient
from fzn_solver.native.types import Ints, Struct, zeros


class Feasibility(Struct):
    survey: Survey
    survey_address: int  # A direct call would compile `best_bound` again for each caller.
    witness: int  # The last that refuted a residue.
    shortfall: int  # Of that witness, then.
    work: int  # Of the last call.
    survey_work: int  # Of the last survey that ran to its end.
    # A host callback (known, limit) that may stand in for `best_bound`, and says whether it did.
    offload: int
    offload_work: int  # Smaller surveys are not offered to it.
    cpu_surveys: int
    unplaced: Ints  # Scratch, by weight: its copies, and the next weight that may have some.
    lighter: Ints


def make_feasibility(
    residue: Residue, capacity: int, functions: int, reductions: int
) -> Feasibility:
    """For residues as large as the given one can hold, whose loads are at most `capacity`."""
    size = len(residue.weights) + len(residue.rooms)
    return Feasibility(
        survey=make_survey(size, 2 * capacity + 1, functions, reductions),
        survey_address=function_address(best_bound),
        witness=NO_WITNESS,
        unplaced=zeros(len(residue.weights)),
        lighter=zeros(len(residue.weights) + 1),
    )


@compiled
def _heaviest_fitting(residue: Residue, lighter: Ints, group: int, room: int) -> int:
    end = residue.weight_count
    while group < end:
        middle = (group + end) >> 1
        if residue.weights[middle] > room:
            group = middle + 1
        else:
            end = middle
    while lighter[group] != group:
        lighter[group] = lighter[lighter[group]]
        group = lighter[group]
    return group


@compiled
def _fits_greedily(feasibility: Feasibility, residue: Residue) -> bool:
    """First-fit decreasing, with the smallest rooms first."""
    unplaced = feasibility.unplaced
    lighter = feasibility.lighter
    groups = residue.weight_count
    slack = 0
    for group in range(groups):
        unplaced[group] = residue.copies[group]
        lighter[group] = group
        slack -= residue.copies[group] * residue.weights[group]
    lighter[groups] = groups
    for room in residue.rooms[: residue.room_count]:
        slack += room
    for index in range(residue.room_count - 1, -1, -1):
        room = residue.rooms[index]
        group = _heaviest_fitting(residue, lighter, 0, room)
        while group < groups:
            feasibility.work += 25
            placed = min(unplaced[group], quotient(room, residue.weights[group]))
            room -= placed * residue.weights[group]
            unplaced[group] -= placed
            lighter[group] += unplaced[group] == 0
            group = _heaviest_fitting(residue, lighter, group + 1, room)
        slack -= room
        if slack < 0:
            return False
    return slack >= 0  # Then it is exactly the room that is left, so no item is.


@compiled
def _confirms(feasibility: Feasibility, residue: Residue, witness: int) -> bool:
    feasibility.work += 6 * (residue.weight_count + residue.room_count)
    feasibility.shortfall = shortfall(witness, residue)
    if feasibility.shortfall > 0:
        feasibility.witness = witness
    return feasibility.shortfall > 0


@entry
def refute(feasibility: Feasibility, residue: Residue, stop: Ints) -> bool:
    """Whether a bound shows that the items do not fit the rooms. If so, it leaves the witness."""
    survey = feasibility.survey
    bins = residue.room_count
    feasibility.work = 0
    if feasibility.witness != NO_WITNESS and _confirms(feasibility, residue, feasibility.witness):
        return True
    is_dear = feasibility.survey_work > 60 * (residue.weight_count + bins)
    if is_dear and _fits_greedily(feasibility, residue):
        return False
    is_offered = feasibility.offload != 0 and feasibility.survey_work >= feasibility.offload_work
    if not (is_offered and call_address(feasibility.offload, bins, bins)):
        call_address(feasibility.survey_address, survey, residue, bins, bins, stop)
        feasibility.cpu_surveys += 1
    feasibility.work += survey.work
    if survey.scan.bound <= bins:
        feasibility.survey_work = survey.work
        return False
    witness = make_witness(survey.scan.function, survey.scan.parameter, survey.reduction)
    return _confirms(feasibility, residue, witness)
