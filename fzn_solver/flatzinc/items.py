"""Gives FlatZinc items their meaning: both parsers build the model through `ModelBuilder`."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

from fzn_solver.errors import StowError
from fzn_solver.flatzinc import limits
from fzn_solver.flatzinc.annotations import SearchReader
from fzn_solver.flatzinc.arguments import FLOAT_SIGNATURES, READABLE, RULES
from fzn_solver.flatzinc.scope import ARRAY_SHAPES, Scope, checked_float, is_integer_set, ranges_of
from fzn_solver.flatzinc.syntax import Call, Expression, ItemError, Span, Type, describe
from fzn_solver.model.problem import Constraint, Goal, Model, Output, Ranges
from fzn_solver.model.ranges import intersection
from fzn_solver.native.intrinsics import INFINITY

if TYPE_CHECKING:
    from fzn_solver.decimals.source import Floats
    from fzn_solver.decimals.translation import Translation

_UNBOUNDED: Ranges = ((-INFINITY, INFINITY),)
_BOOLEAN: Ranges = ((0, 1),)


def is_auxiliary(annotations: list[Expression]) -> bool:
    return "var_is_introduced" in annotations or "is_defined_var" in annotations


def variable_domain(name: str, declared: Type) -> tuple[str, Any]:
    """The shape and the values of a variable, or of each variable of an array."""
    if declared.is_set:
        raise ItemError(
            f"{describe(name)} is a set variable: compile the model with "
            "`minizinc --solver stow`, which turns sets into Booleans",
            name,
        )
    if declared.base == "bool":
        return "b", _BOOLEAN
    if declared.base == "int":
        return "v", _UNBOUNDED
    if is_integer_set(declared.base):
        return "v", ranges_of(declared.base)
    return "r", _float_domain(declared.base)


def _float_domain(base: Any) -> tuple[float, float] | list[float]:
    """Two bounds, or a list of values."""
    if base == "float":
        return -math.inf, math.inf
    if not isinstance(base, Span):
        return list(map(checked_float, base.members))
    low, high = (end * math.inf if abs(end) == INFINITY else float(end) for end in base)
    if low == math.inf or high == -math.inf:
        raise ItemError("a float is beyond 10^308")
    return low, high


def declared_shape(name: str, declared: Type) -> str:
    if declared.is_variable:
        shape = variable_domain(name, declared)[0]
    elif declared.base == "int" or is_integer_set(declared.base):
        shape = "S" if declared.is_set else "i"
    elif declared.is_set:
        raise ItemError(f"{describe(name)} is not a set of integers", name)
    else:
        shape = "t" if declared.base == "bool" else "f"
    return shape if declared.index_sets is None else ARRAY_SHAPES[shape]


def _array_length(name: str, index_sets: list[Any]) -> int:
    match index_sets:
        case [Span(int(1), int(last))]:
            return max(last, 0)
    raise ItemError(f"the index set of {describe(name)} must have the form 1..n", name)


def _too_many(what: str, limit: int) -> ItemError:
    return ItemError(f"the model has more than {limit:,} {what}, which is Stow's limit")


class ModelBuilder:
    def __init__(self) -> None:
        self.model = Model()
        self.scope = Scope(self.model)
        self.is_finished = False
        self.warnings: list[str] = []
        self._terms = 0
        self._has_floats = False
        self._translation: Translation | None = None

    @cached_property
    def floats(self) -> "Floats":
        from fzn_solver.decimals.source import Floats

        self._has_floats = True
        return Floats(self.model)

    def declare_float(self, name: str, domain: Any, auxiliary: bool, is_printed: bool) -> None:
        self.scope.define(name, "r", self.floats.add_variable(domain, auxiliary))
        if is_printed:
            self._add_output(name, "r", ["output_var"])

    def add_variable(self, domain: Ranges, auxiliary: bool) -> int:
        model = self.model
        if not domain:
            self._fail()
            domain = ((0, 0),)
        variable = model.add_variable(domain[0][0], domain[-1][1])
        if variable >= limits.MOST_VARIABLES:
            raise _too_many("variables", limits.MOST_VARIABLES)
        if len(domain) > 1:
            model.ranges[variable] = domain
        if auxiliary:
            model.auxiliary.add(variable)
        return variable

    def _fail(self) -> None:
        """Stands for an empty domain, so that no later stage has to expect one."""
        self.add_constraint("bool_clause", ([], []))

    def _restrict(self, variable: int, domain: Ranges) -> None:
        model = self.model
        old = model.ranges.get(variable) or ((model.lower[variable], model.upper[variable]),)
        if not (new := intersection(old, domain)):
            self._fail()
            return
        model.lower[variable], model.upper[variable] = new[0][0], new[-1][1]
        model.ranges.pop(variable, None)
        if len(new) > 1:
            model.ranges[variable] = new

    def declaration(
        self, declared: Type, name: str, annotations: list[Expression], value: Expression | None
    ) -> None:
        if value is not None:
            value = self.scope.convert(declared_shape(name, declared), value)
        self.declare(declared, name, annotations, value)

    def declare(self, declared: Type, name: str, annotations: list[Expression], value: Any) -> None:
        """Like `declaration`, with a value that has the declared shape already."""
        shape = declared_shape(name, declared)
        is_array = declared.index_sets is not None
        length = 1 if declared.index_sets is None else _array_length(name, declared.index_sets)
        if is_array and value is not None and len(value) != length:
            raise ItemError(f"{describe(name)} has {len(value)} elements, not {length}", name)
        if not declared.is_variable:
            if value is None:
                raise ItemError(f"the parameter {describe(name)} has no value", name)
        elif value is None:
            if len(self.model.lower) + length > limits.MOST_VARIABLES:
                raise _too_many("variables", limits.MOST_VARIABLES)
            domain, auxiliary = variable_domain(name, declared)[1], is_auxiliary(annotations)
            add = self.floats.add_variable if shape in "rR" else self.add_variable
            variables = [add(domain, auxiliary) for _ in range(length)]
            value = variables if is_array else variables[0]
        elif declared.base not in ("int", "bool"):
            domain = variable_domain(name, declared)[1]
            self.count_terms(length)
            restrict = self.floats.restrict if shape in "rR" else self._restrict
            for variable in value if is_array else [value]:
                restrict(variable, domain)
        self.scope.define(name, shape, value)
        try:
            self._add_output(name, shape, annotations)
        except ItemError:
            del self.scope.shapes[name]  # The grammar reads a refused item again, for the error.
            raise

    def _add_output(self, name: str, shape: str, annotations: list[Expression]) -> None:
        is_float = shape in "rRfF"
        scalar, array = ("rr", "RR") if is_float else ("vb", "VB")
        for annotation in annotations:
            if annotation == "output_var":
                variables, index_sets = [self.scope.convert_either(scalar, name)], None
            elif isinstance(annotation, Call) and annotation.name == "output_array":
                variables = self.scope.convert_either(array, name)
                index_sets = _output_index_sets(name, annotation.arguments, len(variables))
            else:
                continue
            self.count_terms(len(variables))
            if is_float:
                self.floats.outputs[len(self.model.outputs)] = variables
            self.model.outputs.append(Output(name, variables, shape in "bBtT", index_sets))
            return

    def signature(self, name: str) -> str:
        if name in READABLE:
            return READABLE[name]
        if name not in FLOAT_SIGNATURES:
            advice = "compile the model with `minizinc --solver stow`"
            raise ItemError(f"unknown constraint {describe(name)}: {advice}", name)
        self._has_floats = True
        return FLOAT_SIGNATURES[name]

    def constraint(self, name: str, arguments: list[Expression]) -> None:
        written = name
        if name == "bool_xor" and len(arguments) == 2:
            name = "bool_not"
        shapes = self.signature(name)
        if len(arguments) != len(shapes):
            raise ItemError(f"{name} takes {len(shapes)} arguments, not {len(arguments)}", name)
        values = []
        for number, (shape, argument) in enumerate(zip(shapes, arguments, strict=True), 1):
            try:
                values.append(self.scope.convert(shape, argument))
            except ItemError as error:
                cause = f"argument {number} of {written}: {error}"
                raise ItemError(cause, error.culprit or written) from None
            if shape in "VBR":
                self.count_terms(len(values[-1]))
        self.add_constraint(name, tuple(values))

    def add_constraint(self, name: str, arguments: tuple[Any, ...]) -> None:
        """Like `constraint`, with arguments that have their shapes already."""
        for rule in RULES.get(name, ()):
            try:
                rule(arguments)
            except ItemError as error:
                raise ItemError(f"{name}: {error}", name) from None
        constraints = self.model.constraints
        if len(constraints) >= limits.MOST_CONSTRAINTS:
            raise _too_many("constraints", limits.MOST_CONSTRAINTS)
        constraints.append(Constraint(name, arguments))

    def count_terms(self, count: int) -> None:
        self._terms += count
        if self._terms > limits.MOST_TERMS:
            raise _too_many("uses of variables in arrays", limits.MOST_TERMS)

    def solve(self, annotations: list[Expression], goal: Goal, objective: Expression) -> None:
        self.model.goal = goal
        if goal != "satisfy":
            if self.scope.is_float(objective):
                self.floats.objective = self.scope.convert("r", objective)
            else:
                self.model.objective = self.scope.convert_either("vb", objective)
        if self._has_floats and self._translation is None:
            self._translate()
        reader = SearchReader(self.scope, self._translation)
        for annotation in annotations:
            reader.read(annotation)
        self.warnings = list(reader.warnings.values())
        self.is_finished = True

    def _translate(self) -> None:
        from fzn_solver.flatzinc.floats import translate

        self._translation = translate(self.floats, self.scope)
        if len(self.model.lower) > limits.MOST_VARIABLES:
            raise StowError(str(_too_many("variables", limits.MOST_VARIABLES)))
        if len(self.model.constraints) > limits.MOST_CONSTRAINTS:
            raise StowError(str(_too_many("constraints", limits.MOST_CONSTRAINTS)))


def _output_index_sets(
    name: str, arguments: Sequence[Expression], length: int
) -> tuple[tuple[int, int], ...]:
    match arguments:
        case [list() as sets] if sets and all(map(is_integer_set, sets)):
            if all(len(ranges_of(each)) <= 1 for each in sets):
                spans = tuple(map(_index_span, sets))
                if math.prod(max(last - first + 1, 0) for first, last in spans) == length:
                    return spans
    cause = f"output_array needs a list of ranges that fits the length of {describe(name)}"
    raise ItemError(cause, "output_array")


def _index_span(index_set: Any) -> tuple[int, int]:
    if isinstance(index_set, Span):
        return int(index_set.first), int(index_set.last)
    return (*ranges_of(index_set), (1, 0))[0]
