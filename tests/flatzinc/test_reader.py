import pytest

from fzn_solver.errors import StowError
from fzn_solver.flatzinc import limits, reader
from fzn_solver.flatzinc.arguments import READABLE, RULES
from fzn_solver.flatzinc.reader import parse_model, read_model
from fzn_solver.model.problem import Output, Phase, Relaxation, Restart
from fzn_solver.native.intrinsics import INFINITY
from tests.flatzinc.agreement import agreed_result

PRELUDE = "var 1..3: x; var 1..3: y; var bool: p;\n"


def read(text, solve="solve satisfy;"):
    model = agreed_result(f"{text}\n{solve}")
    assert not isinstance(model, str), model
    return model


def test_domains():
    model = read(
        "var int: a; var -2..0x1F: b; var {9,1,2,4}: c; var bool: d :: var_is_introduced;"
        f"var {-(2**63)}..0o17: e; var 0..{10**30}: f;"
    )
    assert model.lower == [-INFINITY, -2, 1, 0, -INFINITY, 0]
    assert model.upper == [INFINITY, 31, 9, 1, 15, INFINITY]
    assert model.ranges == {2: ((1, 2), (4, 4), (9, 9))}
    assert model.auxiliary == {3}


def test_an_alias_is_the_same_variable_within_both_domains():
    model = read("var {1,2,3,7,9}: a; var 2..8: b :: output_var = a;")
    assert (model.lower, model.upper, model.ranges) == ([2], [7], {0: ((2, 3), (7, 7))})
    assert model.outputs == [Output("b", [0], False, None)]


@pytest.mark.parametrize(
    "text", ["var 3..2: a;", "var 1..2: a = 5;", "array [1..2] of var 1..2: a = [1,3];"]
)
def test_an_empty_domain_becomes_a_false_constraint(text):
    model = read(text)
    assert model.constraints == [("bool_clause", ([], []))]
    assert all(lower <= upper for lower, upper in zip(model.lower, model.upper, strict=True))


def test_constants_stand_in_for_variables():
    model = read(
        PRELUDE + "array [1..2] of int: w = [7,8]; array [1..2] of var int: v = [x,7];"
        "constraint int_lin_le(w,v,w[2]); constraint bool_xor(p,true);"
        "constraint array_var_int_element(v[1],w,y);"
    )
    seven, eight, one = (model.constants[value] for value in (7, 8, 1))
    assert model.constraints == [
        ("int_lin_le", ([7, 8], [0, seven], 8)),
        ("bool_not", (2, one)),
        ("array_var_int_element", (0, [seven, eight], 1)),
    ]


def test_the_objective_may_be_a_parameter():
    model = read("int: cost = 6;", "solve minimize cost;")
    assert (model.goal, model.lower[model.objective]) == ("minimize", 6)


def test_search_annotations():
    model = read(
        PRELUDE,
        "solve :: seq_search([int_search([y,x],first_fail,indomain_split,complete),"
        "seq_search([bool_search([p],input_order,indomain_max,complete)])])"
        ":: restart_geometric(2.5,30) :: relax_and_reconstruct([x,y],70)"
        ":: warm_start_array([warm_start([y],[3]),warm_start([p],[true])]) maximize x;",
    )
    assert model.phases == [
        Phase([1, 0], "first_fail", "indomain_split"),
        Phase([2], "input_order", "indomain_max"),
    ]
    assert model.restart == Restart("geometric", 30, 2.5)
    assert model.relaxation == Relaxation([0, 1], 70)
    assert model.warm_start == [(1, 3), (2, 1)]


@pytest.mark.parametrize(
    ("annotation", "restart"),
    [
        ("restart_none", Restart("none")),
        ("restart_luby(0)", Restart("luby", 1)),
        ("restart_linear(7)", Restart("linear", 7)),
        ("restart_constant(9)", Restart("constant", 9)),
        ("restart_geometric(-1e999,5)", Restart("geometric", 5, 1.0)),
    ],
)
def test_restarts(annotation, restart):
    assert read("", f"solve :: {annotation} satisfy;").restart == restart


def test_an_unknown_annotation_gets_one_warning():
    warnings = []
    search = "int_search([x],lucky,indomain_max,complete)"
    text = f"solve :: odd(1) :: odd(2) :: {search} :: {search} :: restart_luby(x) satisfy;"
    model = parse_model(PRELUDE + "constraint int_le(x,y) :: quiet;" + text, warnings.append)
    assert [warning.split("'")[1] for warning in warnings] == ["odd", "lucky", "restart_luby"]
    assert model.phases[0] == Phase([0], "input_order", "indomain_max")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "2:1: the file ends without a solve item"),
        ("constraint int_le(x,", "2:21: the file ends in the middle of an item"),
        ("var 1..3 z;", "2:10: expected ':' but found 'z'"),
        ("fnt: z = 1;", "2:1: expected a declaration"),
        ("var int: var;", "2:10: expected a name but found 'var'"),
        ("output [];", "2:1: expected a declaration, a constraint or the solve item"),
        ('var int: z :: a("b;', "2:17: a string has no closing quote"),
        ("var int: é;", "2:10: unexpected character"),
        ("var int: x;", "2:10: 'x' is declared twice"),
        ("var 1e999..1e999: f;", "2:1: a float is beyond 10^308"),
        ("var set of 1..3: s;", "2:18: 's' is a set variable"),
        ("int: n;", "2:6: the parameter 'n' has no value"),
        ("int: n = x;", "2:10: expected an integer constant but found 'x'"),
        ("array [1..2] of int: a = [1];", "2:22: 'a' has 1 elements, not 2"),
        ("array [0..1] of int: a = [1,2];", "2:22: the index set of 'a' must have the form 1..n"),
        ("array [1..1] of var int: a :: output_array([1..2]) = [x];", "2:31: output_array needs"),
        ("constraint fzn_odd(x);", "2:12: unknown constraint 'fzn_odd'"),
        ("constraint int_le(x);", "2:12: int_le takes 2 arguments, not 1"),
        ("constraint\n  int_le(x,\n  z);", "4:3: argument 2 of int_le: 'z' is not declared"),
        ("constraint int_le(p,x);", "2:19: argument 1 of int_le: expected an integer variable"),
        ("constraint bool_eq(p,1);", "argument 2 of bool_eq: expected a Boolean variable"),
        ("constraint int_le([x],x);", "expected an integer variable but found an array"),
        ("constraint int_lin_le([y],[x],1);", "expected an integer constant but found 'y'"),
        ("constraint int_le(x[1],y);", "there is no element 'x[1]'"),
        ("constraint int_lin_le([1,2],[x],1);", "must have the same length, not 2 and 1"),
        ("constraint stow_bin_packing(5,[x,y],[1]);", "must have the same length, not 2 and 1"),
        ("constraint stow_bin_packing(5,[x],[-1]);", "the weight -1 is negative"),
        ("constraint stow_table([x,y],[1,2,3]);", "3 values do not make rows of 2"),
        ("constraint stow_cumulative([x],[y],[],3);", "arguments 1 and 3 must have the same"),
        (f"constraint stow_circuit([x,y],{INFINITY - 1});", "outside the integer range"),
        ("constraint stow_diffn([x,y],[x,y],0);", "2 values do not make boxes of 0 dimensions"),
        ("constraint stow_connected([1],[2],[true],[true],1);", "ends at 2, which is not a node"),
        ("constraint array_int_maximum(x,[]);", "the array is empty"),
        (f"constraint int_le(x,{INFINITY});", f"2:21: argument 2 of int_le: {INFINITY} is outside"),
        (f"var {INFINITY}..{INFINITY}: z;", "outside the integer range"),
        (f"var {{{-INFINITY}}}: z;", "outside the integer range"),
        ("int: n = " + "9" * 5000 + ";", "2:10: a number has more than 100 digits"),
        ("solve :: a(" + "[" * 100_000, "2:111: brackets are nested more than 100 deep"),
        ("array [1..9999999999] of var int: a;", "more than 20,000,000 variables"),
        ("solve minimize z;", "2:16: 'z' is not declared"),
        ("solve :: int_search(z,a,b,c) satisfy;", "2:21: 'z' is not declared"),
        ("solve satisfy; solve satisfy;", "2:16: nothing may follow the solve item"),
    ],
    ids=lambda value: value[:40],
)
def test_an_error_names_the_place_and_the_cause(text, message):
    error = agreed_result(PRELUDE + text)
    assert error.startswith("<text>:") and message in error


def test_nesting_up_to_the_limit_is_read():
    depth = limits.DEEPEST_NESTING // 2 - 1
    search = "seq_search([" * depth + "int_search([x],smallest,indomain,complete)" + "])" * depth
    assert read(PRELUDE, f"solve :: {search} satisfy;").phases[0].variables == [0]


@pytest.mark.parametrize(
    ("limit", "size", "text"),
    [
        ("MOST_VARIABLES", 3, "var int: z;"),
        ("MOST_CONSTRAINTS", 2, "constraint int_le(x,y);" * 3),
        (
            "MOST_TERMS",
            5,
            "array [1..2] of var int: a = [x,y];" + "constraint stow_increasing(a);" * 3,
        ),
        ("LONGEST_ITEM", 60, f"constraint stow_increasing([x{',y' * 30}]);"),
        ("LARGEST_FILE", 100, "% padding\n" * 9),
    ],
    ids=lambda value: str(value)[:16],
)
def test_a_model_past_a_limit_is_refused(limit, size, text, monkeypatch):
    monkeypatch.setattr(reader, "WINDOW", 8)
    read(PRELUDE + text)
    monkeypatch.setattr(limits, limit, size)
    read(PRELUDE)
    assert "which is Stow's limit" in agreed_result(PRELUDE + text + "solve satisfy;")


def test_files_that_cannot_be_read(tmp_path):
    for path, cause in (tmp_path / "absent.fzn", "No such file"), (tmp_path, "cannot read"):
        with pytest.raises(StowError, match=cause):
            read_model(path)
    (tmp_path / "wide.fzn").write_text("solve satisfy;", encoding="utf-16")
    with pytest.raises(StowError, match=r"wide\.fzn:1:1: this is not UTF-8 text"):
        read_model(tmp_path / "wide.fzn")


def test_every_constraint_with_two_arrays_has_a_rule_or_needs_none():
    any_lengths = ("bool_clause", "stow_lex_", "stow_value_precede_chain")
    for name, shapes in READABLE.items():
        if sum(shape in "VBIT" for shape in shapes) > 1:
            assert name in RULES or name.startswith(any_lengths), name
