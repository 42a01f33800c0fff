"""Lays a formulation out as a compiled relaxation, and adds it to an engine."""

from itertools import chain

import numpy as np

from fzn_solver.engine.builder import Builder
from fzn_solver.linear.sparse.program import new_sparse_program
from fzn_solver.model.problem import Model
from fzn_solver.model.signatures import SIGNATURES
from fzn_solver.native.types import Floats, ints, zeros
from fzn_solver.propagators.registry import post_model
from fzn_solver.relaxation.filter import RELAXATION
from fzn_solver.relaxation.formulation import Formulation
from fzn_solver.relaxation.matrix import Matrix
from fzn_solver.relaxation.pool import load_rows
from fzn_solver.relaxation.proofs import WORDS_BY_COLUMN
from fzn_solver.relaxation.state import Relaxation

_MOST_CUTS = 3000
_CUT_TERMS = 200_000
_MOST_USED_ROWS = 20_000
_WIDEST = 1000  # A wider column is scaled to this width.
_PERTURBATION = 2e-7
_PROOF_TERMS = 1_000_000
_BASIS_WORDS = 1 << 19
_NODE_WORK = 20_000_000


def _padded(values: object, length: int, element: type) -> np.ndarray:
    given: np.ndarray = np.array(values, element)
    return np.concatenate([given, np.zeros(length - len(given), element)])


def _set_costs(lp: Relaxation, matrix: Matrix, column_of: dict[int, int], widths: Floats) -> None:
    """Costs are scaled to about 1, and perturbed against degeneracy."""
    costs = np.zeros(len(widths))
    costs[[column_of[x] for x in matrix.costs]] = list(matrix.costs.values())
    costs *= lp.units
    sizes = np.sort(np.abs(costs[costs != 0]))
    lp.cost_unit = max(sizes[len(sizes) // 2], sizes[-1] * 1e-4) if len(sizes) else 1.0
    noise = 1 + np.arange(len(costs)) * 0.6180339887 % 1
    noise *= np.where(costs < 0, -_PERTURBATION, _PERTURBATION) / np.sqrt(np.maximum(widths, 1))
    lp.program.costs[: len(costs)] = costs / lp.cost_unit + noise
    lp.cost_offset = matrix.constant - lp.cost_unit * float(noise @ lp.program.lower[: len(costs)])


def _lay_out_circuits(lp: Relaxation, form: Formulation, column_of: dict[int, int]) -> None:
    words = []
    for arcs in form.circuits:
        words.append(len(arcs))
        for variable, scale, offset in chain.from_iterable(arcs):
            words += column_of[variable] if scale else 0, scale, offset
    most = max(map(len, form.circuits), default=0)
    if all(abs(word) < 1 << 30 for word in words):
        lp.circuits, lp.adjacency, lp.cities = (
            ints(words),
            np.zeros(most**2 + most),
            zeros(2 * most),
        )


def new_relaxation(matrix: Matrix) -> Relaxation:
    form, rows, variables = matrix.form, matrix.rows, matrix.variables
    column_of = {variable: column for column, variable in enumerate(variables)}
    lower, upper = (ints(bounds)[variables].astype(float) for bounds in (form.lower, form.upper))
    starts = np.cumsum([0, *(len(row.terms) for row in rows)])
    count, most_rows, most_terms = len(variables), len(rows) + _MOST_CUTS, starts[-1] + _CUT_TERMS
    most_used = min(most_rows, _MOST_USED_ROWS)
    lp = Relaxation(
        units=np.maximum((upper - lower) / _WIDEST, 1),
        reach=np.maximum(np.maximum(-lower, upper), 1),
        cost=4 * matrix.objective + (matrix.sign < 0),
        cost_column=column_of[matrix.objective],
        row_count=len(rows),
        model_rows=len(rows),
        starts=_padded(starts, most_rows + 1, np.int64),
        columns=_padded([column_of[x] for row in rows for x in row.terms], most_terms, np.int32),
        coefficients=_padded([a for row in rows for a in row.terms.values()], most_terms, np.int64),
        bounds=_padded([row.bound for row in rows], most_rows, np.int64),
        is_equation=_padded([row.is_equation for row in rows], most_rows, np.uint8),
        idle_checks=zeros(most_rows),
        program=new_sparse_program(count, most_used, int(most_terms)),
        labels=zeros(most_used),
        point=np.zeros(count),
        node_work=_NODE_WORK,
        sums=zeros(count),
        is_summed=np.zeros(count, np.uint8),
        support=zeros(count + 1),
        proofs=zeros(WORDS_BY_COLUMN * count * min(max(_PROOF_TERMS // count, 4), 200)),
        proofs_size=zeros(1),
        bases=zeros(_BASIS_WORDS),
        basis_weights=np.zeros(_BASIS_WORDS),
        last_basis=zeros(1),
        buckets=zeros(64),
    )
    for name in ("magnitudes", "norms", "row_units", "violations"):
        setattr(lp, name, np.zeros(most_rows))
    lp.program.lower[:count], lp.program.upper[:count] = lower / lp.units, upper / lp.units
    _set_costs(lp, matrix, column_of, (upper - lower) / lp.units)
    _lay_out_circuits(lp, form, column_of)
    load_rows(lp)
    return lp


def post_relaxation(builder: Builder, matrix: Matrix, lp: Relaxation) -> None:
    """Enable the filter only once the engine's bounds lie within those of the formulation."""
    form = matrix.form
    numbers = list(range(form.model_count))
    fresh = zip(form.lower[len(numbers) :], form.upper[len(numbers) :], strict=True)
    numbers += [builder.variable(low, high) >> 2 for low, high in fresh]
    definitions = Model()
    for name, arguments in form.extension.constraints:
        shapes = zip(SIGNATURES[name], arguments, strict=True)
        definitions.add_constraint(
            name, *(numbers[x] if shape in "vb" else x for shape, x in shapes)
        )
    post_model(builder, definitions)
    lp.handles = 4 * ints(numbers)[matrix.variables]
    builder.add(RELAXATION, lp, on_bounds=lp.handles.tolist())
