"""The smallest case of each kind of fault that random models or a review have turned up."""

import threading

import pytest

from fzn_solver.flatzinc.reader import parse_model
from fzn_solver.model.problem import VALUE_CHOICES
from fzn_solver.options import Options
from fzn_solver.presolve.pipeline import presolve
from fzn_solver.search.progress import Progress, Status
from fzn_solver.search.solve import solve


def solutions_of(text, **flags):
    """The status, and the values of the output variables in each solution."""
    model, rows = parse_model(text), []
    shown = [output.variables[0] for output in model.outputs]
    progress = Progress(lambda values: rows.append(tuple(values[shown].tolist())))
    timer = threading.Timer(120, progress.request_stop)
    timer.start()
    try:
        return solve(model, Options(**flags), progress), rows
    finally:
        timer.cancel()


@pytest.mark.parametrize("learning", [False, True])
@pytest.mark.parametrize("choice", VALUE_CHOICES)
def test_every_value_choice_crosses_a_huge_gap(choice, learning):
    text = f"""var {{1,2,4000000000000}}: x :: output_var;
        solve :: int_search([x], input_order, {choice}, complete) satisfy;"""
    status, rows = solutions_of(text, all_solutions=True, learning=learning)
    assert (status, sorted(rows)) == (Status.COMPLETE, [(1,), (2,), (4000000000000,)])


def test_a_remainder_that_is_its_own_divisor():
    text = "var -3..-2: x :: output_var; constraint int_mod(-2, x, x); solve satisfy;"
    assert solutions_of(text) == (Status.UNSATISFIABLE, [])


def test_a_packing_of_only_fixed_items_still_singles_out_their_bins():
    text = """var 1..5: x; var 1..5: y;
        constraint stow_bin_packing_capa([9,9,9,9,9], [1,2,x,y], [1,1,2,3], 1);
        constraint stow_bin_packing_capa([9,9,9,9,9], [1,2,5], [1,1,8], 1);
        solve satisfy;"""
    group = presolve(parse_model(text), Options(), print).groups[0]
    assert group.bin_classes == [[3, 4]]
