"""The smallest case of each kind of fault that random models or a review have turned up."""

import pytest

from fzn_solver.flatzinc.reader import parse_model
from fzn_solver.model.problem import VALUE_CHOICES
from fzn_solver.options import Options
from fzn_solver.presolve.pipeline import presolve
from fzn_solver.search.progress import Progress, Status
from tests.differential.judging import solve_within
from tests.differential.trials import shuffled_turns


def solutions_of(text, **flags):
    """The status, and the values of the output variables in each solution."""
    model, rows = parse_model(text), []
    shown = [output.variables[0] for output in model.outputs]
    progress = Progress(lambda values: rows.append(tuple(values[shown].tolist())))
    return solve_within(model, Options(**flags), progress, seconds=5), rows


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


@pytest.mark.parametrize("seed", range(5))
def test_relaxation_without_heuristics_or_a_search_annotation(seed):
    names = [f"x{index}" for index in range(6)]
    text = "".join(f"var 1..6: {name};" for name in names)
    text += f"""var 0..200: cost :: output_var;
        constraint stow_all_different([{",".join(names)}]);
        constraint int_lin_eq([1,2,3,4,5,6,-1], [{",".join(names)},cost], 0);
        solve :: relax_and_reconstruct([{",".join(names)}], 50) minimize cost;"""
    with shuffled_turns(seed):
        status, rows = solutions_of(text, heuristics=False)
    assert (status, rows[-1]) == (Status.COMPLETE, (56,))
