"""No row and no cut loses a solution, and the rows are as tight as the usual formulations."""

from itertools import permutations
from random import Random

import pytest

from fzn_solver.flatzinc.reader import parse_model
from fzn_solver.relaxation import tree as trees
from tests.differential.generator import small_draft
from tests.differential.programs import program_draft
from tests.harness import seeds
from tests.relaxation.building import extended, formulated, tree_of


def solutions_of(draft, most):
    rows = draft.solutions.rows(range(len(draft.model.lower)))
    return rows if len(rows) <= most else draft.rng.sample(rows, most)


def test_every_solution_satisfies_every_row():
    checked = 0
    for seed in seeds(1000):
        draft = small_draft(seed)
        form = formulated(draft.model)
        for solution in solutions_of(draft, 40) if form.rows else ():
            values = extended(form, solution)
            for terms, bound, is_equation in form.rows:
                total = sum(coefficient * values[x] for x, coefficient in terms.items())
                assert total == bound if is_equation else total <= bound, (seed, terms, solution)
            checked += len(form.rows)
    assert checked > 50_000


def test_every_solution_satisfies_every_cut(monkeypatch):
    monkeypatch.setattr(trees, "forget_cuts", lambda *_: None)
    cuts = 0
    for seed in seeds(80):
        draft = program_draft(seed)
        if not draft.solutions.count or not (tree := tree_of(draft.model)):
            continue
        list(tree.solve_root())
        list(tree.cut())
        lp, matrix = tree.lp, tree.matrix
        points = [extended(matrix.form, solution) for solution in solutions_of(draft, 300)]
        for row in range(lp.model_rows, lp.row_count):
            span = slice(*lp.starts[row : row + 2])
            terms = list(zip(lp.coefficients[span].tolist(), lp.columns[span], strict=True))
            for values in points:
                total = sum(factor * values[matrix.variables[column]] for factor, column in terms)
                assert total <= int(lp.bounds[row]), seed
            cuts += 1
    assert cuts > 100


COSTS = [[Random(7 * i + j).randint(1, 60) for j in range(6)] for i in range(6)]
ORDERS = list(permutations(range(6)))
ASSIGNMENT = min(sum(row[j] for row, j in zip(COSTS, order, strict=True)) for order in ORDERS)
TOUR = min(sum(COSTS[order[i - 1]][order[i]] for i in range(6)) for order in ORDERS)
TOTAL = "solve minimize sum(i in 1..6)(c[i, x[i]]);"
TRIPLES = "[|1, 2, 3|2, 3, 1|3, 1, 2|]"


@pytest.mark.parametrize(
    ("text", "optimum"),
    [
        ("constraint all_different(x);" + TOTAL, ASSIGNMENT),
        ("array[1..6] of var 1..6: y; constraint inverse(x, y);" + TOTAL, ASSIGNMENT),
        ("constraint global_cardinality(x, 1..6, [1 | i in 1..6]);" + TOTAL, ASSIGNMENT),
        ("constraint bin_packing(3, x, [3 | i in 1..6]);" + TOTAL, ASSIGNMENT),
        ("constraint forall(j in 1..6)(exists(i in 1..6)(x[i] = j));" + TOTAL, ASSIGNMENT),
        ("constraint circuit(x);" + TOTAL, TOUR),
        (f"constraint table(x[1..3], {TRIPLES}); solve maximize sum(x[1..3]);", 6),
        ("constraint sum(x) = 18; solve minimize sum(i in 1..6)(x[i] * x[i]);", 54),
        ("constraint sum(x) = 18; solve minimize max(x);", 3),
        ("constraint sum(x) = 24; solve minimize sum(i in 1..6)(abs(x[i] - 3));", 6),
        ("constraint sum(x) = 16; solve minimize sum(i in 1..6)(x[i] > 1);", 2),
    ],
)
def test_the_root_bound_is_the_optimum(text, optimum, minizinc):
    start = f"""include "globals.mzn"; array[1..6] of var 1..6: x;
    array[1..6, 1..6] of int: c = array2d(1..6, 1..6, {[cost for row in COSTS for cost in row]});"""
    flat = minizinc(start + text, "-c", "--output-fzn-to-stdout", "--no-output-ozn").stdout
    tree = tree_of(parse_model(flat), is_presolved=True)
    assert tree.team.floor < tree.team.sign * optimum
    list(tree.solve_root())
    assert tree.team.floor == tree.team.sign * optimum
