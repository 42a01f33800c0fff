"""The smallest model of each kind that the decomposition has misread."""

import pytest

from fzn_solver.flatzinc.reader import parse_model
from fzn_solver.search.progress import Status
from tests.decomposition.solving import decomposed

ITEMS = "var 1..3: a; var 1..3: b; var 1..3: c; var 1..3: last; var bool: t; var 0..1: cell;"
PACKING = """constraint stow_bin_packing(10, [a,b,c], [6,5,4]);
    constraint array_int_maximum(last, [a,b,c]);"""
CELL = "constraint int_eq_reif(b, 1, t); constraint bool2int(t, cell);"


def offset(amount):
    return (
        f"""{ITEMS} var int: z; {PACKING}
        constraint int_lin_eq([1,-1], [z,last], {amount}); solve minimize z;""",
        amount + 2,
    )


def last_bin(constraints, optimum):
    return f"{ITEMS} {PACKING} {constraints} solve minimize last;", optimum


MODELS = {
    "a lookup gives another bin's cell": last_bin(
        f"{CELL} constraint array_var_int_element(a, [0,1,1], cell); constraint int_ne(a, 1);", 2
    ),
    "a lookup picks another bin's cell": last_bin(
        f"{CELL} constraint array_var_int_element(a, [0,cell,cell], 1);", 2
    ),
    "a lookup picks another item's bin": last_bin(
        """constraint array_var_int_element(a, [b,1,1], 2);
        constraint array_var_int_element(b, [1,c,1], b);""",
        2,
    ),
    "a lookup gives another item's bin": (
        """var 1..3: b; var 1..3: c; var 1..2: d; var 1..3: last;
        var 2..3: p; var 3..4: q; constraint stow_bin_packing(10, [b,c,d], [6,5,6]);
        constraint array_int_maximum(last, [b,c,d]); constraint int_lin_le([1,-1], [p,q], 0);
        constraint array_var_int_element(d, [p,q], b); solve minimize last;""",
        3,
    ),
    "a Boolean that the cost wants true and an empty bin makes false": (
        """var 1..3: a; var 1..3: b; var 0..9: p; var 0..9: q; var 0..9: r; var bool: t;
        var 0..1: gain; var -9..0: z; constraint stow_bin_packing_load([p,q,r], [a,b], [5,4], 1);
        constraint int_le_reif(5, r, t); constraint int_le_imp(4, q, t);
        constraint int_le_imp(3, p, t);
        constraint bool2int(t, gain); constraint int_lin_eq([3,1], [gain,z], 0);
        solve minimize z;""",
        0,
    ),
    "a cost far above zero": offset(3 * 10**18),
    "a cost far below zero": offset(-3 * 10**18),
    "one item raises a limit from the left, one from the right, and one not at all": (
        """var 1..4: a; var 1..4: b; var 1..4: c; var 1..4: limit;
        constraint stow_bin_packing_capa([5,9,5,5], [a,b,c], [5,5,9], 1);
        constraint int_le(a, limit); constraint int_lin_le([-1,-1], [b,limit], -5);
        solve minimize limit;""",
        1,
    ),
    "a third rack that a comparison names but does not weigh": (
        """var 1..4: a; var 1..4: b; var 1..4: c; var 1..2: p; var 1..2: q; var 1..2: r;
        constraint stow_bin_packing(10, [a,b,c], [6,5,4]);
        constraint array_int_element(a, [1,2,1,2], p);
        constraint array_int_element(b, [1,2,1,2], q);
        constraint array_int_element(c, [1,2,1,2], r); constraint int_lin_ne([1,-1,0], [p,q,r], 0);
        solve minimize a;""",
        1,
    ),
    "a conjunction of nothing": (
        "var 1..3: a; var bool: t; constraint array_bool_and([], t); solve minimize a;",
        1,
    ),
}


@pytest.mark.parametrize("may_propose", [False, True])
@pytest.mark.parametrize("name", MODELS)
def test_the_bound_does_not_pass_the_optimum(name, may_propose):
    text, optimum = MODELS[name]
    result = decomposed(parse_model(text), may_propose)
    assert result.status is not Status.UNSATISFIABLE
    assert result.bound is None or result.bound <= optimum
