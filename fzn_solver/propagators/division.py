"""x div y and x mod y, which truncate: x = y * quotient + remainder, with |remainder| < |y|
and the sign of x. A constant divisor leaves only linear constraints.
"""

from fzn_solver.engine.builder import Builder
from fzn_solver.native.intrinsics import INFINITY
from fzn_solver.propagators.comparisons import post_sum_at_most, post_sum_equal
from fzn_solver.propagators.facts import at_least, at_most, different, is_constant, magnitude
from fzn_solver.propagators.maximum import absolute
from fzn_solver.propagators.product import post_int_times


def _part_of(builder: Builder, x: int) -> int:
    """A new variable that lies between zero and x."""
    part = builder.variable(min(0, builder.lower(x)), max(0, builder.upper(x)))
    _share_sign(builder, part, x)
    return part


def _share_sign(builder: Builder, part: int, x: int) -> None:
    builder.add_clause(at_most(part, 0), at_least(x, 1))
    builder.add_clause(at_least(part, 0), at_most(x, -1))


def _post_division(builder: Builder, x: int, y: int, quotient: int, remainder: int) -> None:
    builder.add_clause(different(y, 0))
    # Read first: the remainder may be y itself, and restricting it could make y look constant.
    largest, is_linear = magnitude(builder, y), is_constant(builder, y)
    if largest < INFINITY:
        builder.restrict(remainder, 1 - largest, largest - 1)
    if is_linear:
        post_sum_equal(builder, (1, -builder.lower(y), -1), (x, quotient, remainder), 0)
        return
    product = _part_of(builder, x)
    post_int_times(builder, y, quotient, product)
    post_sum_equal(builder, (1, -1, -1), (x, product, remainder), 0)
    post_sum_at_most(builder, (1, -1), (absolute(builder, remainder), absolute(builder, y)), -1)


def post_int_div(builder: Builder, x: int, y: int, quotient: int) -> None:
    divisor = builder.lower(y)
    if is_constant(builder, y) and divisor > 0 and builder.lower(x) >= 0:
        post_sum_at_most(builder, (divisor, -1), (quotient, x), 0)
        post_sum_at_most(builder, (-divisor, 1), (quotient, x), divisor - 1)
    else:
        builder.restrict(quotient, -magnitude(builder, x), magnitude(builder, x))
        _post_division(builder, x, y, quotient, _part_of(builder, x))


def post_int_mod(builder: Builder, x: int, y: int, remainder: int) -> None:
    builder.restrict(remainder, min(0, builder.lower(x)), max(0, builder.upper(x)))
    _share_sign(builder, remainder, x)
    quotient = builder.variable(-magnitude(builder, x), magnitude(builder, x))
    _post_division(builder, x, y, quotient, remainder)
