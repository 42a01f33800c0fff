from fzn_solver.flatzinc.output import format_solution, format_statistics
from fzn_solver.model.problem import Output


def test_solutions_repeat_the_declared_index_sets():
    outputs = [
        Output("x", [0], False, None),
        Output("flags", [1, 2], True, ((0, 1),)),
        Output("empty", [], False, ((1, 2), (1, 0))),
    ]
    assert format_solution(outputs, [-7, 1, 0]).splitlines() == [
        "x = -7;",
        "flags = array1d(0..1, [true, false]);",
        "empty = array2d(1..2, 1..0, []);",
        "----------",
    ]


def test_statistics_are_valid_json_values():
    figures = {"nodes": 3, "solveTime": 0.25, "gap": float("inf"), "device": 'a "b"\nc', "on": True}
    assert format_statistics(figures).splitlines() == [
        "%%%mzn-stat: nodes=3",
        "%%%mzn-stat: solveTime=0.250000",
        "%%%mzn-stat: device=\"a 'b' c\"",
        "%%%mzn-stat: on=1",
        "%%%mzn-stat-end",
    ]
