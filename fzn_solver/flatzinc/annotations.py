"""Reads the annotations of the solve item. They are hints: one that makes no sense is skipped."""

from typing import TYPE_CHECKING

from fzn_solver.flatzinc.scope import Scope, WrongTypeError
from fzn_solver.flatzinc.syntax import Call, Expression, describe
from fzn_solver.model.problem import VALUE_CHOICES, VARIABLE_CHOICES, Phase, Relaxation, Restart

if TYPE_CHECKING:
    from fzn_solver.decimals.translation import Translation

_LARGEST_SCALE = 1 << 40
_LARGEST_BASE = 1e6


class SearchReader:
    def __init__(self, scope: Scope, floats: "Translation | None" = None) -> None:
        self._floats = floats
        self._scope = scope
        self._model = scope.model
        self.warnings: dict[str, str] = {}  # One for each name.
        self._searched: set[str] = set()
        self._started: set[int] = set()

    def read(self, annotation: Expression) -> None:
        try:
            if not self._apply(annotation):
                self._skip(annotation)
        except WrongTypeError as error:
            self._skip(annotation, f": {error}")

    def _skip(self, annotation: Expression, reason: str = "") -> None:
        name = describe(annotation.name if isinstance(annotation, Call) else annotation)
        self.warnings.setdefault(name, f"ignoring the annotation {name}{reason}")

    def _apply(self, annotation: Expression) -> bool:
        match annotation:
            case Call("seq_search" | "warm_start_array", [list() as parts]):
                for part in parts:
                    self.read(part)
            case Call("int_search" | "bool_search", [variables, select, choice, *_]):
                self._add_phase(variables, select, choice)
            case Call("float_search", [variables, _, select, choice, *_]):
                # Its precision is of no use: every value is exact.
                self._add_phase(variables, select, choice)
            case Call("warm_start", [variables, values]):
                self._add_warm_start(variables, values)
            case Call("relax_and_reconstruct", [variables, percentage, *start]):
                kept = min(max(self._scope.convert("i", percentage), 0), 100)
                self._model.relaxation = Relaxation(self._variables(variables), kept)
                if start:
                    self._add_warm_start(variables, start[0])
            case _:
                return self._set_restart(annotation)
        return True

    def _set_restart(self, annotation: Expression) -> bool:
        match annotation:
            case "restart_none":
                self._model.restart = Restart("none")
            case Call("restart_constant", [scale]):
                self._model.restart = Restart("constant", self._scale(scale))
            case Call("restart_linear", [scale]):
                self._model.restart = Restart("linear", self._scale(scale))
            case Call("restart_luby", [scale]):
                self._model.restart = Restart("luby", self._scale(scale))
            case Call("restart_geometric", [base, scale]):
                given = base if isinstance(base, float) else self._scope.convert("f", base)
                growth = min(max(given, 1.0), _LARGEST_BASE)
                self._model.restart = Restart("geometric", self._scale(scale), growth)
            case _:
                return False
        return True

    def _scale(self, expression: Expression) -> int:
        return min(max(self._scope.convert("i", expression), 1), _LARGEST_SCALE)

    def _variables(self, expression: Expression) -> list[int]:
        if self._floats and self._scope.is_float(expression):
            operands = self._scope.convert("R", expression)
            return [x for operand in operands for x in self._floats.search_variables(operand)]
        return self._scope.convert_either("VB", expression)

    def _choice(self, expression: Expression, known: tuple[str, ...]) -> str:
        if expression in known:
            return expression
        self._skip(expression, f", and using {known[0]}")
        return known[0]

    def _add_phase(self, variables: Expression, select: Expression, choice: Expression) -> None:
        phase = Phase(
            self._variables(variables),
            self._choice(select, VARIABLE_CHOICES),
            self._choice(choice, VALUE_CHOICES),
        )
        # A second search over one array finds it fixed, and would only cost memory.
        if isinstance(variables, str):
            if variables in self._searched:
                return
            self._searched.add(variables)
        if phase.variables:
            self._model.phases.append(phase)

    def _add_warm_start(self, variables: Expression, values: Expression) -> None:
        scope = self._scope
        if self._floats and scope.is_float(variables):
            given = zip(scope.convert("R", variables), scope.convert("F", values), strict=False)
            pairs = [pair for start in given for pair in self._floats.start_values(*start)]
        else:
            numbers = scope.convert_either("IT", values)
            pairs = list(zip(self._variables(variables), numbers, strict=False))
        for variable, value in pairs:
            if variable not in self._started:
                self._started.add(variable)
                self._model.warm_start.append((variable, value))
