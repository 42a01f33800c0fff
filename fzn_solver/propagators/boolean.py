"""The Boolean builtins, all as clauses. Unit propagation makes each domain consistent."""

from collections.abc import Sequence

from fzn_solver.engine.builder import Builder, literal_fact
from fzn_solver.propagators.facts import unless


def post_array_bool_or(
    builder: Builder, literals: Sequence[int], if_true: int, if_false: int
) -> None:
    never = builder.true ^ 1
    if if_true != never:
        builder.add_clause(unless(if_true), *map(literal_fact, literals))
    if if_false != never:
        guard = unless(if_false)
        for literal in literals:
            builder.add_clause(guard, unless(literal))


def post_array_bool_and(
    builder: Builder, literals: Sequence[int], if_true: int, if_false: int
) -> None:
    post_array_bool_or(builder, [literal ^ 1 for literal in literals], if_false, if_true)


def post_bool_clause(
    builder: Builder, positive: list[int], negative: list[int], if_true: int, if_false: int
) -> None:
    post_array_bool_or(builder, positive + [b ^ 1 for b in negative], if_true, if_false)


def post_bool_or(builder: Builder, a: int, b: int, if_true: int, if_false: int) -> None:
    post_array_bool_or(builder, (a, b), if_true, if_false)


def post_bool_and(builder: Builder, a: int, b: int, if_true: int, if_false: int) -> None:
    post_array_bool_or(builder, (a ^ 1, b ^ 1), if_false, if_true)


def post_bool_le(builder: Builder, a: int, b: int, if_true: int, if_false: int) -> None:
    post_array_bool_or(builder, (a ^ 1, b), if_true, if_false)


def post_bool_lt(builder: Builder, a: int, b: int, if_true: int, if_false: int) -> None:
    post_array_bool_or(builder, (a, b ^ 1), if_false, if_true)


def _post_equivalence(builder: Builder, a: int, b: int, condition: int) -> None:
    if condition != builder.true ^ 1:
        builder.add_clause(unless(condition), unless(a), literal_fact(b))
        builder.add_clause(unless(condition), unless(b), literal_fact(a))


def post_bool_eq(builder: Builder, a: int, b: int, if_true: int, if_false: int) -> None:
    _post_equivalence(builder, a, b, if_true)
    _post_equivalence(builder, a, b ^ 1, if_false)


def post_bool_xor(builder: Builder, a: int, b: int, if_true: int, if_false: int) -> None:
    post_bool_eq(builder, a, b, if_false, if_true)


def post_bool_not(builder: Builder, a: int, b: int) -> None:
    _post_equivalence(builder, a, b ^ 1, builder.true)


def post_bool2int(builder: Builder, b: int, x: int) -> None:
    builder.restrict(x, 0, 1)
    _post_equivalence(builder, b, x, builder.true)


def post_array_bool_xor(builder: Builder, literals: list[int]) -> None:
    """An odd number are true: a chain of new variables holds the parity so far."""
    parity = literals[0] if literals else builder.true ^ 1
    for literal in literals[1:]:
        previous, parity = parity, builder.variable(0, 1)
        post_bool_xor(builder, previous, literal, parity, parity ^ 1)
    builder.add_clause(literal_fact(parity))
