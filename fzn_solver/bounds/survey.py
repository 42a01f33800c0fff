"""Looks through reductions, functions and parameters for the best bound on a residue."""

import numpy as np

from fzn_solver.bounds.functions import FUNCTIONS
from fzn_solver.bounds.instances import (
    RMIN,
    Folded,
    Residue,
    fold,
    make_folded,
    reduced_capacity,
)
from fzn_solver.bounds.parameters import (
    FULL_CAPACITY,
    Parameters,
    choose_parameters,
    estimated_work,
    make_parameters,
)
from fzn_solver.bounds.scans import BATCH, Scan, scan_parameters
from fzn_solver.native.functions import compiled, entry
from fzn_solver.native.types import Ints, Struct, zeros


class Survey(Struct):
    functions: int  # A bit for each.
    reductions: int  # How many to try: 1 is R0 alone.
    scan: Scan  # The result, with `reduction`.
    reduction: int
    work: int  # Of the last survey.
    folded: Folded
    parameters: Parameters


def make_survey(size: int, capacity: int, functions: int, reductions: int) -> Survey:
    """For reduced instances of up to `size` distinct weights, and up to that capacity."""
    scan = Scan(
        overhang=zeros(min(capacity, FULL_CAPACITY) // 2 + 1),
        steps=np.zeros(BATCH),
        sums=np.zeros(BATCH),
    )
    return Survey(
        functions=functions,
        reductions=reductions,
        scan=scan,
        folded=make_folded(size),
        parameters=make_parameters(size),
    )


@compiled
def prepare_reduction(survey: Survey, residue: Residue, reduction: int) -> bool:
    """Folds a reduction, unless it is the same as R0."""
    capacity = reduced_capacity(residue, reduction)
    if capacity == 0 or (reduction == RMIN and capacity == residue.capacity):
        return False
    fold(survey.folded, residue, capacity)
    survey.scan.has_overhang = False
    survey.work += 30 + 8 * (residue.weight_count + residue.room_count)
    return True


@entry
def best_bound(survey: Survey, residue: Residue, known: int, limit: int, stop: Ints) -> int:
    """The best bound, or `known` if none is better. It ends at the first one above `limit`.

    Once `stop[0]` is set, it hurries to a bound that may be weaker.
    """
    scan = survey.scan
    scan.bound = known
    scan.limit = limit
    survey.work = 0
    for reduction in range(survey.reductions):
        if not prepare_reduction(survey, residue, reduction):
            continue
        for function in range(FUNCTIONS):
            if survey.functions >> function & 1:
                before = scan.bound
                choose_parameters(survey.parameters, survey.folded, function, known)
                survey.work += estimated_work(survey.parameters, survey.folded)
                scan_parameters(scan, survey.folded, survey.parameters, stop)
                if scan.bound > before:
                    survey.reduction = reduction
                if scan.bound > limit:
                    return scan.bound
    return scan.bound
