"""Finds the greatest and the least load where a cost names neither.

They may be the ends of loads that are kept in order, or follow from a bound on every difference.
"""

from collections import defaultdict

from fzn_solver.decomposition.reading.inequalities import view
from fzn_solver.decomposition.reading.restating.loads import find_loads, name_loads
from fzn_solver.decomposition.reading.tabulation import LARGEST
from fzn_solver.model.problem import Model
from fzn_solver.presolve.reading import (
    add_auxiliary,
    as_linear,
    occurrences,
)

_STEPS = frozenset(
    {"int_lin_le", "int_lin_eq", "int_le", "int_abs", "int_max", "array_int_maximum"}
)
_FEWEST_LOADS = 3
_MOST_STEPS = 3  # From a cost to a difference.
_MOST_COST_TERMS = 8


class _Cost:
    """The objective, or the short sum that defines it."""

    def __init__(self, model: Model, objective: int, uses: list[list[int]]) -> None:
        self._model, self._linear = model, None
        self.position: int | None = None
        sign = 1 if model.goal == "minimize" else -1
        self.signs = {objective: sign}  # By variable: 1 if the cost rises with it, or else -1.
        for position in uses[objective]:
            linear = as_linear(model, model.constraints[position])
            is_equation = linear and linear.relation == "eq" and not linear.form
            if (
                linear
                and is_equation
                and objective in linear.terms
                and len(linear.terms) <= _MOST_COST_TERMS
            ):
                self.position, self._linear, own = position, linear, linear.terms[objective]
                terms = (term for term in linear.terms.items() if term[0] != objective)
                self.signs = {x: sign if factor * own < 0 else -sign for x, factor in terms}
                break

    def replace(self, old: int, new: int) -> None:
        if self._linear is None or self.position is None:
            self._model.objective = new
        else:
            self._linear.terms[new] = self._linear.terms.pop(old)
            self._model.constraints[self.position] = self._linear.constraint()


def _neighbours(model: Model, loads: set[int]) -> dict[tuple[int, int], int]:
    """By load and sign: a load that is no greater (1) or no less (-1)."""
    pairs: list[tuple[int, int]] = []
    for constraint in model.constraints:
        name, arguments = constraint
        if name == "stow_increasing":
            pairs += zip(arguments[0], arguments[0][1:], strict=False)
        elif name == "int_le" or (name == "int_lin_le" and len(arguments[0]) == 2):
            linear = as_linear(model, constraint)
            if linear and linear.bound <= 0 and sorted(linear.terms.values()) == [-1, 1]:
                greater, lesser = sorted(linear.terms, key=linear.terms.__getitem__)
                pairs.append((lesser, greater))
    pairs = [pair for pair in pairs if loads.issuperset(pair)]
    return {(b, 1): a for a, b in pairs} | {(a, -1): b for a, b in pairs}


def _restate_ends(model: Model, cost: _Cost, loads: set[int]) -> bool:
    ends = {x: sign for x, sign in cost.signs.items() if x in loads}
    neighbours, has_changed = _neighbours(model, loads) if ends else {}, False
    for end, sign in ends.items():
        chain, last = {end: None}, end
        while (last := neighbours.get((last, sign), end)) not in chain:
            chain[last] = None
        if len(chain) >= _FEWEST_LOADS and sum(x in ends for x in chain) <= 2:
            extreme, has_changed = add_auxiliary(model, model.lower[end], model.upper[end]), True
            name = "array_int_maximum" if sign > 0 else "array_int_minimum"
            model.add_constraint(name, extreme, list(chain))
            cost.replace(end, extreme)
    return has_changed


def _differences(
    model: Model, top: int, loads: set[int], uses: list[list[int]], seen: set[int]
) -> dict[tuple[int, int], int]:
    """By two loads: how far their difference can exceed `top`. Adds the constraints to `seen`."""
    found: dict[tuple[int, int], int] = {}
    frontier = {(top, 1): 0}  # By variable and sign: how far their product can exceed `top`.
    for _ in range(_MOST_STEPS):
        fresh = {at for x, _ in frontier for at in uses[x] if model.constraints[at].name in _STEPS}
        reached: dict[tuple[int, int], int] = {}
        for position in sorted(fresh - seen):
            seen.add(position)
            for terms, bound in view(model, model.constraints[position]).inequalities:
                known = [x for x, factor in terms.items() if (x, -factor) in frontier]
                if len(known) == 1:
                    excess = frontier[known[0], -terms[known[0]]] + bound
                    rest = sorted((factor, x) for x, factor in terms.items() if x != known[0])
                    if [(f, x in loads) for f, x in rest] == [(-1, True), (1, True)]:
                        found[rest[1][1], rest[0][1]] = excess
                    elif len(rest) == 1 and abs(rest[0][0]) == 1 and rest[0][1] not in loads:
                        reached[rest[0][1], rest[0][0]] = excess
        frontier = reached
    return found


def _restate_pairs(
    model: Model, top: int, cost: _Cost, loads: set[int], uses: list[list[int]]
) -> bool:
    seen = set() if cost.position is None else {cost.position}
    excesses = _differences(model, top, loads, uses, seen)
    members = sorted({load for pair in excesses for load in pair})
    if len(members) < _FEWEST_LOADS or len(excesses) < len(members) * (len(members) - 1):
        return False
    if max(map(abs, excesses.values())) > LARGEST:
        return False
    # An item whose bin is fixed has become a constant, which shifts that load.
    shifts = defaultdict(
        int, {x: (excesses[x, members[0]] - excesses[members[0], x]) // 2 for x in members[1:]}
    )
    slack = max(excess - shifts[a] + shifts[b] for (a, b), excess in excesses.items())
    least = min(model.lower[x] - shifts[x] for x in members)
    most = max(model.upper[x] - shifts[x] for x in members)
    high, low = add_auxiliary(model, least, most), add_auxiliary(model, least, most)
    seen.discard(-1 if cost.position is None else cost.position)
    model.constraints = [each for at, each in enumerate(model.constraints) if at not in seen]
    for x in members:
        model.add_constraint("int_lin_le", [1, -1], [x, high], shifts[x])
        model.add_constraint("int_lin_le", [1, -1], [low, x], -shifts[x])
    model.add_constraint("int_lin_le", [1, -1, -1], [high, low, top], slack)
    return True


def restate_spreads(model: Model) -> None:
    if model.objective is None:
        return
    constraints, count = list(model.constraints), len(model.lower)
    name_loads(model)
    if len(loads := find_loads(model)) >= _FEWEST_LOADS:
        uses = occurrences(model)
        cost = _Cost(model, model.objective, uses)
        tops = (x for x, sign in cost.signs.items() if sign > 0 and x not in loads)
        if _restate_ends(model, cost, loads) or any(
            _restate_pairs(model, top, cost, loads, uses) for top in tops
        ):
            return
    model.constraints = constraints
    model.auxiliary.difference_update(range(count, len(model.lower)))
    del model.lower[count:], model.upper[count:]
