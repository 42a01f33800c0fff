"""Writes a whole model as nodes, with the definitions that FlatZinc leaves unsaid."""

from collections import defaultdict
from collections.abc import Generator

from fzn_solver.jump.builtins import BUILTINS, add_element, add_extreme
from fzn_solver.jump.draft import Draft, Families, Unsuited, value_of
from fzn_solver.jump.global_nodes import GLOBALS
from fzn_solver.jump.state import EQUALS_VALUE, FAR, LINEAR
from fzn_solver.jump.tours import CIRCUITS, add_circuits
from fzn_solver.model.problem import Constraint, Model
from fzn_solver.model.signatures import SIGNATURES

_WRITERS = BUILTINS | GLOBALS
_BATCH = 1000
_NODE_WORK, _TERM_WORK = 4000, 30


def families_of(model: Model) -> Families:
    families = defaultdict(list)
    for name, arguments in model.constraints:
        families[name].append(arguments)
    return families


def _variables(constraint: Constraint) -> list[int]:
    shapes = zip(SIGNATURES[constraint.name], constraint.arguments, strict=True)
    lists = ([given] if shape in "vb" else given for shape, given in shapes if shape in "vbVB")
    return [variable for each in lists for variable in each]


def _add_conditionals(draft: Draft, model: Model, families: Families) -> None:
    """`if b then y else z endif` arrives as two implied equalities. Together they define it."""
    causes = defaultdict(list)  # By Boolean: the (variable, value) pairs that make it true.
    for positive, negative in families["bool_clause"]:
        if len(positive) == 2 and not negative:
            causes[positive[0]].append((positive[1], 0))
            causes[positive[1]].append((positive[0], 0))
        elif len(positive) == len(negative) == 1:
            causes[positive[0]].append((negative[0], 1))
    defined = {node[2] for node in draft.nodes if node[1] == EQUALS_VALUE}
    branches: dict[tuple[int, int, int], int] = {}
    for left, right, switch in families["int_eq_imp"]:
        for result, value in ((left, right), (right, left)):
            if result in model.auxiliary and result not in defined and not draft.is_fixed(result):
                for guard, truth in [(switch, 1), *causes[switch][:4]]:
                    branches[result, guard, truth] = value
    for (result, guard, truth), value in branches.items():
        if truth and result not in defined and (result, guard, 0) in branches:
            defined.add(result)
            add_element(draft, guard, (branches[result, guard, 0], value), result, 0)


def _bounds_on_cost(draft: Draft, objective: int, sign: int, families: Families) -> list[int]:
    """Variables for the sums that bound the objective from its better side."""
    sums = families["int_lin_le"] + [((1, -1), pair, 0) for pair in families["int_le"]]
    bounds = []
    for coefficients, variables, total in sums:
        if variables.count(objective) == 1 and coefficients[variables.index(objective)] == -sign:
            rest = [(sign * a, x) for a, x in zip(coefficients, variables) if x != objective]  # noqa: B905
            bounds.append(draft.add_variable(-FAR, FAR))
            others, factors = [x for _, x in rest], [a for a, _ in rest]
            draft.add(LINEAR, value_of(bounds[-1]), others, -sign * total, factors)
    return bounds


def _cost_terms(draft: Draft, model: Model, families: Families) -> list[int]:
    """Variables whose worst is the objective. One that is only bounded gets a definition."""
    objective, sign = model.objective, -1 if model.goal == "maximize" else 1
    if objective is None:
        return []
    ending = "max" if sign > 0 else "min"
    parts = {result: [left, right] for left, right, result in families["int_" + ending]}
    parts.update(families[f"array_int_{ending}imum"])
    is_defined = any(node[1:3] == (EQUALS_VALUE, objective) for node in draft.nodes) or any(
        objective in variables for _, variables, _ in families["int_lin_eq"]
    )
    if not is_defined and (bounds := _bounds_on_cost(draft, objective, sign, families)):
        best = draft.constant(draft.lower[objective] if sign > 0 else draft.upper[objective])
        add_extreme(draft, objective, [*bounds, best], sign)
        parts[objective] = bounds
    terms, waiting = {}, [objective]
    while waiting:
        variable = waiting.pop()
        if parts.get(variable):
            waiting += parts.pop(variable)
        else:
            terms[variable] = True
    return list(terms)


def write_nodes(model: Model, families: Families) -> Generator[int, None, tuple[Draft, int]]:
    """Yields its work. Returns the draft, and how many of its last nodes give the cost."""
    draft = Draft(model)
    written = add_circuits(draft, families)
    billed = 0
    for constraint in model.constraints:
        if constraint.name in CIRCUITS or (written and id(constraint.arguments) in written):
            continue
        try:
            if constraint.name not in _WRITERS:
                raise Unsuited
            _WRITERS[constraint.name](draft, *constraint.arguments)
        except Unsuited:
            draft.unread.update(_variables(constraint))
        work = _NODE_WORK * len(draft.nodes) + _TERM_WORK * len(draft.variables)
        if work > billed + _BATCH * _NODE_WORK:
            draft.reserve(0)
            yield work - billed
            billed = work
    _add_conditionals(draft, model, families)
    for variable, ranges in draft.ranges.items():
        draft.add_membership(draft.holds, variable, ranges)
    terms = _cost_terms(draft, model, families)
    for variable in terms:
        draft.add_sum(draft.holds, [-1 if model.goal == "maximize" else 1], [variable], -FAR, FAR)
    return draft, len(terms)
