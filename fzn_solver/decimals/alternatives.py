"""Shows that one of several Booleans must hold, as the branches of an `if` or a disjunction do.

It assumes that none holds and follows the model's clauses to a contradiction.
"""

from collections import defaultdict, deque
from itertools import product
from typing import TypeAlias

from fzn_solver.model.problem import Model, Ranges
from fzn_solver.model.ranges import intersection
from fzn_solver.model.relations import RELATIONS
from fzn_solver.model.signatures import SIGNATURES
from fzn_solver.native.intrinsics import INFINITY

Literal: TypeAlias = tuple[int, int]  # A Boolean variable, and 0 or 1.

_STEPS_PER_LITERAL = 500
_TESTS = {f"int_{kind}{end}" for kind in ("eq", "ne", "le", "lt") for end in ("_reif", "_imp")}


def _complement(ranges: Ranges) -> Ranges:
    starts = [-INFINITY, *(last + 1 for _, last in ranges)]
    ends = [*(first - 1 for first, _ in ranges), INFINITY]
    return tuple((start, end) for start, end in zip(starts, ends, strict=True) if start <= end)


class Alternatives:
    def __init__(self, model: Model) -> None:
        self._model = model
        self._clauses: dict[Literal, list[list[Literal]]] = defaultdict(list)  # That it weakens.
        self._tests: dict[Literal, list[tuple[int, Ranges]]] = defaultdict(list)  # That it implies.
        for name, arguments in model.constraints:
            if name in _TESTS:
                self._add_comparison(name, *arguments)
            elif name in ("set_in_reif", "set_in_imp"):
                self._add_test(name, *arguments)
            elif name.startswith("bool_clause"):
                literals = [(x, 1) for x in arguments[0]] + [(x, 0) for x in arguments[1]]
                self._add_disjunction(name, literals, (arguments[2], 1) if arguments[2:] else None)
            elif name.startswith("array_bool_or"):
                self._add_disjunction(name, [(x, 1) for x in arguments[0]], (arguments[1], 1))
            elif name == "array_bool_and":
                self._add_disjunction(name, [(x, 0) for x in arguments[0]], (arguments[1], 0))
            elif name == "array_bool_and_imp":
                for variable in arguments[0]:
                    self._add_clause([(arguments[1], 0), (variable, 1)])
            elif set(SIGNATURES[name]) == {"b"}:
                for values in product((0, 1), repeat=len(arguments)):
                    if not RELATIONS[name](*values):
                        pairs = zip(arguments, values, strict=True)
                        self._add_clause([(variable, 1 - value) for variable, value in pairs])

    def _add_clause(self, literals: list[Literal]) -> None:
        for variable, value in literals:
            self._clauses[variable, 1 - value].append(literals)

    def _add_disjunction(self, name: str, literals: list[Literal], truth: Literal | None) -> None:
        self._add_clause(literals if truth is None else [*literals, (truth[0], 1 - truth[1])])
        if truth is not None and not name.endswith("_imp"):
            for variable, value in literals:
                self._add_clause([(variable, 1 - value), truth])

    def _add_comparison(self, name: str, left: int, right: int, truth: int) -> None:
        lower, upper = self._model.lower, self._model.upper
        is_swapped = lower[right] != upper[right]
        variable, fixed = (right, left) if is_swapped else (left, right)
        if (value := lower[fixed]) != upper[fixed]:
            return
        kind = name[4:6]
        if kind in ("eq", "ne"):
            allowed: Ranges = ((value, value),) if kind == "eq" else _complement(((value, value),))
        elif is_swapped:
            allowed = ((value + (kind == "lt"), INFINITY),)
        else:
            allowed = ((-INFINITY, value - (kind == "lt")),)
        self._add_test(name, variable, allowed, truth)

    def _add_test(self, name: str, variable: int, allowed: Ranges, truth: int) -> None:
        self._tests[truth, 1].append((variable, allowed))
        if name.endswith("_reif"):
            self._tests[truth, 0].append((variable, _complement(allowed)))

    def is_exhaustive(self, literals: list[Literal]) -> bool:
        """True only if every solution makes one of the literals true."""
        model = self._model
        values: dict[int, int] = {}
        domains: dict[int, Ranges] = {}
        queue = deque((variable, 1 - value) for variable, value in literals)
        for _ in range(_STEPS_PER_LITERAL * len(literals)):
            if not queue:
                break
            literal = variable, value = queue.popleft()
            if values.get(variable, value) != value or not self._allows(literal):
                return True
            if variable in values:
                continue
            values[variable] = value
            for tested, allowed in self._tests.get(literal, ()):
                whole = model.ranges.get(tested) or ((model.lower[tested], model.upper[tested]),)
                domains[tested] = intersection(domains.get(tested, whole), allowed)
                if not domains[tested]:
                    return True
            for clause in self._clauses.get(literal, ()):
                left = {x for x in clause if values.get(x[0], x[1]) == x[1] and self._allows(x)}
                if not left:
                    return True
                if len(left) == 1:
                    queue.extend(x for x in left if x[0] not in values)
        return False

    def _allows(self, literal: Literal) -> bool:
        variable, value = literal
        return self._model.lower[variable] <= value <= self._model.upper[variable]
