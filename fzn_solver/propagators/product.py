"""x * y = z, by interval arithmetic on the bounds (Schulte and Stuckey 2005)."""

from fzn_solver.engine.builder import Builder, Propagator
from fzn_solver.engine.changes import remove, set_lower
from fzn_solver.engine.domains import is_fixed, lower, upper
from fzn_solver.engine.history import because, because_lower, follows, past_lower, past_upper
from fzn_solver.engine.state import LEAST, NO_RULE, Engine
from fzn_solver.native.functions import compiled, entry, inline
from fzn_solver.native.intrinsics import INFINITY, saturating_multiply
from fzn_solver.native.types import Ints
from fzn_solver.propagators.boolean import post_bool_and
from fzn_solver.propagators.comparisons import post_sum_equal
from fzn_solver.propagators.facts import is_constant
from fzn_solver.propagators.power import post_fixed_power

# A detail is a rule, plus 4 if the factors change places, plus 8 if the first and z are negated.
_PRODUCT, _QUOTIENT, _NONZERO, _MAGNITUDE = range(4)
_SWAPPED, _NEGATED = 4, 8


@inline
def _divide_up(dividend: int, divisor: int) -> int:
    return -(-dividend // divisor)


@compiled
def _was_zero(engine: Engine, x: int) -> bool:
    return past_lower(engine, x) == 0 == past_upper(engine, x)


@compiled
def _least_product(engine: Engine, x: int, y: int) -> int:
    low, high = lower(engine, x), upper(engine, x)
    return min(
        min(saturating_multiply(low, lower(engine, y)), saturating_multiply(low, upper(engine, y))),
        saturating_multiply(high, lower(engine, y) if high >= 0 else upper(engine, y)),
    )


@compiled
def _raise_factor(engine: Engine, x: int, y: int, z: int, detail: int) -> bool:
    if upper(engine, y) < 0:
        y, z = y ^ 1, z ^ 1
    least = lower(engine, z)
    if lower(engine, y) > 0:
        if least == -INFINITY:
            return True
        divisor = upper(engine, y) if least >= 0 else lower(engine, y)
        if saturating_multiply(lower(engine, x), divisor) >= least:
            return True
        return set_lower(engine, x, _divide_up(least, divisor), detail + _QUOTIENT)
    if least <= 0 <= upper(engine, z):
        return True
    return set_lower(engine, x, min(least, -upper(engine, z)), detail + _MAGNITUDE) and remove(
        engine, y & ~1, 0, detail + _NONZERO
    )


@entry
def filter_product(engine: Engine, data: Ints) -> bool:
    for sign in range(2):
        x, y, z = data[0], data[1], data[2] ^ sign
        detail = _NEGATED * sign
        if not (
            set_lower(engine, z, _least_product(engine, x ^ sign, y), detail + _PRODUCT)
            and _raise_factor(engine, x ^ sign, y, z, detail)
            and _raise_factor(engine, y ^ sign, x, z, detail + _SWAPPED)
        ):
            return False
    return True


@compiled
def _because_product(engine: Engine, x: int, y: int, least: int) -> None:
    """Names weak bounds that still give x * y >= least."""
    if past_lower(engine, y) < 0 < past_upper(engine, y) or _was_zero(engine, x):
        x, y = y, x
    if past_lower(engine, y) < 0 and past_upper(engine, y) <= 0:
        x, y = x ^ 1, y ^ 1
    if past_lower(engine, y) < 0:
        for view in x, x ^ 1, y, y ^ 1:
            because_lower(engine, view)
    elif least > 0:
        factor = _divide_up(least, past_lower(engine, y))
        because(engine, x, factor)
        because(engine, y, _divide_up(least, factor))
    elif past_lower(engine, x) >= 0 and not _was_zero(engine, y):
        because(engine, x, 0)
        because(engine, y, 0)
    else:
        because(engine, y, 0)
        because_lower(engine, y ^ 1)
        if not _was_zero(engine, y):
            because(engine, x, _divide_up(least, past_upper(engine, y)))


@compiled
def _because_quotient(engine: Engine, y: int, z: int, least: int) -> None:
    """Names weak bounds that still give z / y >= least, where y was positive."""
    if least > 0:
        because(engine, z, saturating_multiply(least - 1, past_upper(engine, y)) + 1)
        because(engine, y, 0)
        if least > 1:
            because_lower(engine, y ^ 1)
    elif past_lower(engine, z) >= 0:
        because(engine, z, 0)
        because(engine, y, 1)
    else:
        because(engine, z, saturating_multiply(least - 1, past_lower(engine, y)) + 1)
        because_lower(engine, y)


@entry
def explain_product(engine: Engine, data: Ints, head: int, value: int, detail: int) -> None:
    sign, swapped, rule = detail >> 3, (detail >> 2) & 1, detail & 3
    x, y, z = data[swapped] ^ sign, data[1 - swapped], data[2] ^ sign
    if rule == _PRODUCT:
        _because_product(engine, x, y, value)
    elif rule == _QUOTIENT:
        flip = int(past_upper(engine, y) < 0)
        _because_quotient(engine, y ^ flip, z ^ flip, value)
    else:
        positive = z if past_lower(engine, z) > 0 else z ^ 1
        because(engine, positive, 1)
        if rule == _MAGNITUDE:
            because_lower(engine, positive ^ 1)


@entry
def trace_product(engine: Engine, data: Ints, head: int, detail: int) -> int:
    """Once a factor is fixed, the product is linear. It is at least the lesser of a 0/1 factor
    and the other."""
    sign, swapped, rule = detail >> 3, (detail >> 2) & 1, detail & 3
    if rule == _PRODUCT and not (is_fixed(engine, data[0]) or is_fixed(engine, data[1])):
        for place in range(2):
            switch = data[place]
            if lower(engine, switch) == 0 and upper(engine, switch) == 1:
                because(engine, switch, 0)
                because(engine, switch ^ 1, -1)
                follows(engine, switch, 1)
                follows(engine, data[1 - place] ^ sign, 1)
                return LEAST
    x, y, z = data[swapped] ^ sign, data[1 - swapped], data[2] ^ sign
    if rule == _PRODUCT and not is_fixed(engine, y):
        x, y = y, x
    factor = lower(engine, y)
    if rule > _QUOTIENT or factor == 0 or not is_fixed(engine, y):
        return NO_RULE
    because(engine, y, factor)
    because(engine, y ^ 1, -factor)
    if rule == _PRODUCT:
        follows(engine, x ^ int(factor < 0), abs(factor))
        return 1
    follows(engine, z ^ int(factor < 0), 1)
    return abs(factor)


PRODUCT = Propagator(filter_product, explain_product, trace=trace_product)


def post_int_times(builder: Builder, x: int, y: int, z: int) -> None:
    if is_constant(builder, x):
        x, y = y, x
    if is_constant(builder, y):
        post_sum_equal(builder, (builder.lower(y), -1), (x, z), 0)
    elif x == y:
        post_fixed_power(builder, x, 2, z)
    elif all((builder.lower(factor), builder.upper(factor)) == (0, 1) for factor in (x, y)):
        builder.restrict(z, 0, 1)
        post_bool_and(builder, x, y, z, z ^ 1)
    else:
        builder.add(PRODUCT, (x, y, z), on_bounds=(x, y, z))
