"""Reads items laid out as MiniZinc writes them, some thirty times faster than the grammar does.

It accepts nothing that the grammar refuses, and it reports no error: any item that is unusual
or wrong is left to `full_parser`.
"""

import re
from collections.abc import Callable
from functools import partial
from operator import getitem
from typing import Any

from fzn_solver.flatzinc.items import ModelBuilder, declared_shape, is_auxiliary, variable_domain
from fzn_solver.flatzinc.scope import ELEMENT_SHAPES
from fzn_solver.flatzinc.syntax import Enumeration, ItemError, Span, Type
from fzn_solver.flatzinc.terms import (
    KEYWORDS,
    STRING,
    TermReader,
    UnusualError,
    read_annotations,
    read_expression,
)
from fzn_solver.model.problem import Output

_NAME = r"[A-Za-z_]\w*+"
_ARGUMENT = r"([\w.-]++|\[[^\]]*+\]|\{[^}]*+\})"
_ANNOTATIONS = rf'([^;="]*+(?:{STRING}[^;="]*+)*)'
_CONSTRAINT = re.compile(
    rf"\s*+constraint (\w++)\({_ARGUMENT}{f'(?:, ?{_ARGUMENT}' * 5}{')?' * 5}\)"
    rf"(?::: defines_var\(X_\w*+\))?{_ANNOTATIONS};",
    re.ASCII,
)
_DECLARATION = re.compile(
    rf"\s*+(?:array \[1\.\.(\d{{1,18}})\] of )?([\w .,{{}}-]++): ({_NAME}){_ANNOTATIONS}"
    rf"(?:= ?{_ARGUMENT})?;",
    re.ASCII,
)
_OTHER = re.compile(rf"\s*+(?:predicate ({_NAME})\(([^)]*+)\)|solve\b{_ANNOTATIONS});", re.ASCII)
_PARAMETER = re.compile(
    rf" ?(?:array \[int\] of )?(?:var )?(?:set of )?(?:int|bool|float): ({_NAME})", re.ASCII
)
_LONGEST_REMEMBERED = 80
_MOST_REMEMBERED = 1 << 16
# A long array is split in pieces, because each holds the interpreter lock and delays a stop.
_PIECE = 1 << 17


class _Memory(dict[str, Any]):
    """Finds the meaning of a text once, and keeps it if the text is short and may come again."""

    def __init__(self, meaning: Callable[[str], Any], room: int = _MOST_REMEMBERED) -> None:
        self._meaning = meaning
        self._room = room

    def __missing__(self, text: str) -> Any:
        value = self._meaning(text)
        if self._room and len(text) <= _LONGEST_REMEMBERED:
            self._room -= 1
            self[text] = value
        return value


def _read_type(text: str) -> Type:
    rest = text.removeprefix("var ")
    name = rest.removeprefix("set of ")
    base: Any = name
    if name not in ("int", "bool", "float"):
        base = read_expression(name)
        if not isinstance(base, Span | Enumeration):
            raise UnusualError
    return Type(base, rest != text, name != rest)


def _read_flags(text: str) -> tuple[bool, bool]:
    """Whether the variable with these annotations is auxiliary, and whether it is printed."""
    if "output_array" in text:
        raise UnusualError
    annotations = read_annotations(text)
    return is_auxiliary(annotations), "output_var" in annotations


class FastPath:
    def __init__(self, builder: ModelBuilder) -> None:
        self._builder = builder
        self._scope = scope = builder.scope
        for shape in scope.values:
            meaning = self._read_array if shape in ELEMENT_SHAPES else self._read_scalar
            scope.values[shape] = _Memory(partial(meaning, shape))
        self._types = _Memory(_read_type)
        self._domains = _Memory(self._read_domain)
        self._flags = _Memory(_read_flags)
        self._annotations = _Memory(read_annotations)
        self._plans = _Memory(self._plan)

    def read_items(self, text: str, position: int) -> int:
        """Reads as many items as it can, and returns the position after the last."""
        try:
            while not self._builder.is_finished:
                if match := _DECLARATION.match(text, position):
                    self._declare(*match.groups())
                    position = match.end()
                    continue
                while match := _CONSTRAINT.match(text, position):
                    self._constrain(match)
                    position = match.end()
                if match := _OTHER.match(text, position):
                    self._read_other(*match.groups())
                    position = match.end()
                elif not _DECLARATION.match(text, position):
                    break
        except (UnusualError, ItemError):
            pass
        return position

    def _read_scalar(self, shape: str, text: str) -> Any:
        is_plain = text.isdigit() and text.isascii() and len(text) < 19
        return self._scope.convert(shape, int(text) if is_plain else read_expression(text))

    def _read_array(self, shape: str, text: str) -> Any:
        if text[0] != "[" or shape == "Z" or text == "[]":
            return self._read_scalar(shape, text)
        look_up = self._scope.values[ELEMENT_SHAPES[shape]].__getitem__
        values: list[Any] = []
        start = 1
        while (end := text.find(",", start + _PIECE)) > 0:
            values += map(look_up, text[start:end].split(","))
            start = end + 1
        values += map(look_up, text[start:-1].split(","))
        return values

    def _read_domain(self, text: str) -> tuple[str, Any]:
        return variable_domain("", self._types[text])

    def _declare(self, length: str, kind: str, name: str, annotations: str, value: str) -> None:
        if name in KEYWORDS or name in self._scope.shapes:
            raise UnusualError
        if length or value or not kind.startswith("var "):
            declared = self._types[kind]
            if length:
                declared = declared._replace(index_sets=[Span(1, int(length))])
            notes = self._annotations[annotations]
            converted = value and self._scope.values[declared_shape(name, declared)][value]
            self._builder.declare(declared, name, notes, converted)
            return
        shape, domain = self._domains[kind]
        auxiliary, is_printed = self._flags[annotations]
        if shape == "r":
            self._builder.declare_float(name, domain, auxiliary, is_printed)
            return
        variable = self._builder.add_variable(domain, auxiliary)
        self._scope.define(name, shape, variable)
        if is_printed:
            self._builder.model.outputs.append(Output(name, [variable], shape == "b", None))

    def _plan(self, name: str) -> tuple[str, list[dict[str, Any]], list[int]]:
        """The shared name, the table for each argument, and where the variable arrays are."""
        shapes = self._builder.signature(name)
        arrays = [position for position, shape in enumerate(shapes) if shape in "VBR"]
        return name, [self._scope.values[shape] for shape in shapes], arrays

    def _constrain(self, match: re.Match[str]) -> None:
        name, *texts, annotations = match.groups()
        name, tables, arrays = self._plans[name]
        if len(texts) - texts.count(None) != len(tables):
            raise UnusualError
        if annotations:
            self._annotations[annotations]
        arguments = tuple(map(getitem, tables, texts))
        for position in arrays:
            self._builder.count_terms(len(arguments[position]))
        self._builder.add_constraint(name, arguments)

    def _read_other(self, predicate: str, parameters: str, solve: str) -> None:
        if predicate:
            matches = [_PARAMETER.fullmatch(parameter) for parameter in parameters.split(",")]
            if predicate in KEYWORDS or not all(m and m[1] not in KEYWORDS for m in matches):
                raise UnusualError
            return
        reader = TermReader(solve)
        annotations = reader.annotations()
        for goal in ("satisfy", "minimize", "maximize"):
            if reader.skip(goal):
                objective = None if goal == "satisfy" else reader.expression()
                reader.end()
                self._builder.solve(annotations, goal, objective)
                return
        raise UnusualError
