"""Has HiGHS solve a small integer program, within a limit on work that repeats exactly."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from fzn_solver.native.types import Floats, Ints

_MOST_NODES = 500
_MOST_WORK = 700_000_000
_CALL_WORK, _TERM_WORK = 3_000_000, 1000
_CHECK_WORK, _CHECK_TERM_WORK = 900_000, 300  # Between two of HiGHS's checks of its limits.
_FEASIBLE = 2
# A neighbourhood is too small to repay these. A version that lacks an option ignores it.
_OPTIONS = {
    "output_flag": False,
    "threads": 1,
    "mip_max_nodes": _MOST_NODES,
    "mip_rel_gap": 0.0,
    "mip_detect_symmetry": False,
    "mip_pscost_minreliable": 0,
    "mip_pool_soft_limit": 20,
    "mip_allow_restart": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_heuristic_run_feasibility_jump": False,
}


class IntegerProgram(NamedTuple):
    costs: Floats
    lower: Floats
    upper: Floats
    cutoff: float
    row_lower: Floats
    row_upper: Floats
    starts: Ints
    columns: Ints
    entries: Floats


class Outcome(NamedTuple):
    values: Floats | None
    is_finished: bool
    work: int


def solve_program(program: IntegerProgram, is_stopped: Callable[[], bool]) -> Outcome:
    import highspy

    model = highspy.HighsLp()
    model.num_col_, model.num_row_ = len(program.costs), len(program.row_upper)
    model.col_cost_, model.col_lower_, model.col_upper_ = program[:3]
    model.row_lower_, model.row_upper_ = program.row_lower, program.row_upper
    model.integrality_ = [highspy.HighsVarType.kInteger] * model.num_col_
    matrix = model.a_matrix_
    matrix.format_ = highspy.MatrixFormat.kRowwise
    matrix.start_, matrix.index_, matrix.value_ = program.starts, program.columns, program.entries
    size = len(program.entries) + 10 * model.num_row_
    work = _CALL_WORK + _TERM_WORK * size

    def check(_kind: Any, _message: Any, _output: Any, request: Any, _data: Any) -> None:
        nonlocal work
        work += _CHECK_WORK + _CHECK_TERM_WORK * size
        request.user_interrupt = work > _MOST_WORK or is_stopped()

    highs = highspy.Highs()
    for option, value in {**_OPTIONS, "objective_bound": program.cutoff}.items():
        highs.setOptionValue(option, value)
    if highs.passModel(model) == highspy.HighsStatus.kError:
        return Outcome(None, False, work)
    highs.setCallback(check, None)
    highs.startCallback(highspy.cb.HighsCallbackType.kCallbackMipInterrupt)
    highs.run()
    status = highspy.HighsModelStatus
    is_finished = highs.getModelStatus() in (status.kOptimal, status.kInfeasible)
    values = np.array(highs.getSolution().col_value)
    has_values = (
        highs.getInfo().primal_solution_status == _FEASIBLE and len(values) == model.num_col_
    )
    return Outcome(values if has_values else None, is_finished, work)
