"""Parses any one item with the Lark grammar, which defines the language and gives the errors."""

from collections.abc import Iterator
from functools import cache
from typing import Any

from lark import Lark, Token, Transformer, UnexpectedCharacters, UnexpectedToken, v_args
from lark.lark import PostLex

from fzn_solver.flatzinc.items import ModelBuilder
from fzn_solver.flatzinc.limits import DEEPEST_NESTING
from fzn_solver.flatzinc.syntax import (
    Call,
    Element,
    Enumeration,
    ItemError,
    Span,
    Text,
    Type,
    integer_value,
    shortened,
)

_TOKEN_NAMES = {
    "NAME": "a name",
    "STRING": "a string",
    **dict.fromkeys(("INTEGER", "INFINITY", "REAL"), "a number"),
}


class _NestingLimit(PostLex):
    def process(self, stream: Iterator[Token]) -> Iterator[Token]:
        depth = 0
        for token in stream:
            depth += (token.type in ("LPAR", "LSQB")) - (token.type in ("RPAR", "RSQB"))
            if depth > DEEPEST_NESTING:
                cause = f"brackets are nested more than {DEEPEST_NESTING} deep"
                raise ItemError(cause, offset=token.start_pos or 0)
            yield token


@v_args(inline=True)
class _ToSyntax(Transformer[Token, Any]):
    """Turns an item into the name of a `ModelBuilder` method and its arguments."""

    def predicate(self, *_: Any) -> None:
        return None

    def declaration(self, declared: Type, name: Token, annotations: Any, value: Any) -> Any:
        return "declaration", declared, str(name), annotations, value

    def constraint(self, name: Token, arguments: Any, _: Any) -> Any:
        return "constraint", str(name), arguments

    def solve(self, annotations: Any, goal: Token, objective: Any = None) -> Any:
        return "solve", annotations, str(goal), objective

    def type(self, index_sets: Any, variable: Any, is_set: Any, base: Any) -> Type:
        base = str(base) if isinstance(base, Token) else base
        return Type(base, variable is not None, is_set is not None, index_sets)

    def expressions(self, *parts: Any) -> Any:
        return list(parts)

    annotations = dimensions = expressions

    def span(self, first: Any, last: Any) -> Span:
        return Span(first, last)

    def enumeration(self, *members: Any) -> Enumeration:
        return Enumeration(list(members))

    def integer(self, token: Token) -> int:
        return integer_value(str(token))

    def real(self, token: Token) -> float:
        return float(token)

    def boolean(self, token: Token) -> bool:
        return token == "true"

    def string(self, token: Token) -> Text:
        return Text(str(token))

    def name(self, token: Token) -> str:
        return str(token)

    def element(self, array: Token, position: int) -> Element:
        return Element(str(array), position)

    def call(self, name: Token, arguments: Any) -> Call:
        return Call(str(name), arguments)


@cache
def _parser() -> Lark:
    return Lark.open(
        "grammar.lark",
        rel_to=__file__,
        start="item",
        parser="lalr",
        lexer="basic",
        postlex=_NestingLimit(),
        transformer=_ToSyntax(),
    )


def _expectation(error: UnexpectedToken) -> str:
    accepted = error.accepts or error.expected
    if "CONSTRAINT" in accepted:
        return "a declaration, a constraint or the solve item"
    if "STRING" in accepted:
        return "an expression"
    names = {
        _TOKEN_NAMES.get(name) or f"'{_parser().get_terminal(name).pattern.value}'"
        for name in accepted
    }
    return " or ".join(sorted(names))


def _syntax_error(error: UnexpectedCharacters | UnexpectedToken, item: str) -> ItemError:
    if isinstance(error, UnexpectedCharacters):
        cause = f"unexpected character {error.char!a}"
        if error.char == '"':
            cause = "a string has no closing quote"
        elif "\udc80" <= error.char <= "\udcff" or error.char == "\0":
            cause = "this is not UTF-8 text"
        return ItemError(cause, offset=error.pos_in_stream or 0)
    if error.token.type == "$END":
        cause = f"the file ends in the middle of an item: expected {_expectation(error)}"
        return ItemError(cause, offset=len(item.rstrip()))
    cause = f"expected {_expectation(error)} but found {shortened(str(error.token))!a}"
    return ItemError(cause, offset=error.token.start_pos or 0)


def read_item(item: str, builder: ModelBuilder) -> None:
    try:
        parsed: Any = _parser().parse(item)
    except (UnexpectedCharacters, UnexpectedToken) as error:
        raise _syntax_error(error, item) from None
    if parsed is not None:
        method, *arguments = parsed
        getattr(builder, method)(*arguments)
