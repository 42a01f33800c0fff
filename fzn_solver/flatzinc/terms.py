"""Reads the expressions and annotations that MiniZinc writes, without the grammar."""

import re

from fzn_solver.flatzinc.limits import DEEPEST_NESTING
from fzn_solver.flatzinc.syntax import Call, Enumeration, Expression, Span, Text, integer_value

KEYWORDS = frozenset(
    {"array", "bool", "constraint", "false", "float", "infinity", "int", "maximize", "minimize"}
    | {"of", "predicate", "satisfy", "set", "solve", "true", "var"}
)
STRING = r'"[^"\\\n]*+(?:\\.[^"\\\n]*+)*"'

_INTEGER = r"(-?\d{1,19}+|-?infinity\b)"
_FRACTION = r"(?:\.\d++(?:e[-+]\d++)?|e[-+]\d++)"
_TOKEN = re.compile(
    rf"\s*+(?:{_INTEGER}(?:\.\.{_INTEGER}|(?<=\d)({_FRACTION}(?:\.\.-?\d++{_FRACTION})?))?"
    rf"|([A-Za-z_]\w*+\(?|{STRING}|::|.|\Z))",
    re.ASCII,
)
_BOOLEANS = {"true": True, "false": False}


class UnusualError(Exception):
    """The text is not in a common form. It may still be legal: the grammar decides."""


def _is_name(text: str) -> bool:
    return text.isidentifier() and text.isascii() and text not in KEYWORDS


class TermReader:
    def __init__(self, text: str) -> None:
        self._tokens = _TOKEN.finditer(text)
        self._advance()

    def _advance(self) -> None:
        """Moves to the next token: a number, a span, or some text, which is empty at the end."""
        match = next(self._tokens, None)
        first, last, fraction, word = match.groups() if match else (None, None, None, "")
        self._token: Expression = word
        if last:
            self._token = Span(integer_value(first or ""), integer_value(last))
        elif first and fraction:
            low, _, high = (first + fraction).partition("..")
            self._token = Span(float(low), float(high)) if high else float(low)
        elif first:
            self._token = integer_value(first)

    def skip(self, word: str) -> bool:
        found: bool = self._token == word
        if found:
            self._advance()
        return found

    def end(self) -> None:
        if self._token != "":
            raise UnusualError

    def annotations(self) -> list[Expression]:
        found = []
        while self.skip("::"):
            found.append(self.expression())
            if not isinstance(found[-1], str | Call):
                raise UnusualError
        return found

    def expression(self, depth: int = 0) -> Expression:
        token = self._token
        self._advance()
        if not isinstance(token, str):
            return token
        if token in _BOOLEANS:
            return _BOOLEANS[token]
        if token == "[":
            return self._sequence("]", depth)
        if token == "{":
            members = self._sequence("}", depth)
            if all(type(member) is int for member in members):
                return Enumeration(members)
        elif len(token) > 1 and token[0] == '"':
            return Text(token)
        elif _is_name(name := token.removesuffix("(")):
            return name if name == token else Call(name, self._sequence(")", depth))
        raise UnusualError

    def _sequence(self, closing: str, depth: int) -> list[Expression]:
        if depth >= DEEPEST_NESTING // 2:
            raise UnusualError
        parts = []
        while not self.skip(closing):
            parts.append(self.expression(depth + 1))
            if self._token != closing and not self.skip(","):
                raise UnusualError
        return parts


def read_expression(text: str) -> Expression:
    reader = TermReader(text)
    expression = reader.expression()
    reader.end()
    return expression


def read_annotations(text: str) -> list[Expression]:
    reader = TermReader(text)
    annotations = reader.annotations()
    reader.end()
    return annotations
