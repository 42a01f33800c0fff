import copy

from fzn_solver.model.problem import Model, Output, Phase, Relaxation
from fzn_solver.native.intrinsics import INFINITY
from fzn_solver.presolve.aliases import merge_aliases


def test_a_chain_of_equalities_becomes_one_variable_everywhere():
    model = Model()
    flag, number, copied, other = (model.add_variable(0, top) for top in (1, 9, 9, 9))
    model.add_constraint("int_lin_eq", [3, -3], [copied, number], 0)
    model.add_constraint("bool2int", flag, number)
    model.add_constraint("int_lin_le", [1, 2], [copied, other], 3)
    model.add_constraint("int_ne", other, number)
    model.goal, model.objective = "minimize", copied
    model.phases = [Phase([other, copied], "first_fail")]
    model.outputs = [Output("copied", [copied], False, None)]
    model.warm_start = [(number, 1)]
    model.relaxation = Relaxation([number], 80)
    model.auxiliary = {flag, number}
    before = copy.deepcopy(model)

    merged, source = merge_aliases(model)

    assert model == before
    assert source == [flag, flag, flag, other]
    assert merged.constraints == [
        ("int_lin_le", ([1, 2], [flag, other], 3)),
        ("int_ne", (other, flag)),
    ]
    assert (merged.lower, merged.upper) == ([0, 0, 0, 0], [1, 0, 0, 9])
    assert merged.objective == flag and flag not in merged.auxiliary
    assert merged.phases == [Phase([other, flag], "first_fail")]
    assert merged.outputs[0].variables == merged.relaxation.variables == [flag]
    assert merged.warm_start == [(flag, 1)]


def test_holes_are_intersected():
    model = Model(lower=[1, 2], upper=[9, 20], ranges={0: ((1, 3), (7, 9)), 1: ((3, 7), (20, 20))})
    model.add_constraint("int_eq", 0, 1)
    merged, _ = merge_aliases(model)
    assert (merged.lower[0], merged.upper[0], merged.ranges) == (3, 7, {0: ((3, 3), (7, 7))})


def test_disjoint_domains_and_other_equations_stay_as_constraints():
    model = Model(lower=[1, 2, 0], upper=[3, 2, 5], ranges={0: ((1, 1), (3, 3))})
    model.add_constraint("int_eq", 0, 1)
    model.add_constraint("int_lin_eq", [0, 0], [0, 2], 0)
    model.add_constraint("int_lin_eq", [1, -1], [0, 2], 1)
    assert merge_aliases(model) == (model, [0, 1, 2])


def test_constants_keep_their_values_and_unbounded_variables_get_a_finite_one():
    model = Model()
    x, y, z = (model.add_variable() for _ in range(3))
    seven = model.constant(7)
    model.add_constraint("int_eq", x, seven)
    model.add_constraint("int_eq", y, z)
    merged, _ = merge_aliases(model)
    assert (merged.lower, merged.upper) == ([7, -INFINITY, 0, 7], [7, INFINITY, 0, 7])
