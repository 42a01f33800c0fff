"""x ^ y = z, where a negative y gives 1 div x ^ -y, and 0 ^ 0 = 1.

Bounds consistent for a constant exponent of two or more, squares included. With a variable
exponent, bounds are reasoned on where x is positive and y is not negative.
"""

from fzn_solver.engine.builder import Builder, Propagator
from fzn_solver.engine.changes import assign, remove, set_lower, set_upper
from fzn_solver.engine.domains import is_fixed, lower, upper
from fzn_solver.engine.history import because
from fzn_solver.engine.state import Engine
from fzn_solver.native.functions import compiled, entry
from fzn_solver.native.intrinsics import INFINITY, saturating_multiply, square_root
from fzn_solver.native.types import Ints
from fzn_solver.propagators.comparisons import post_sum_equal
from fzn_solver.propagators.facts import is_constant
from fzn_solver.propagators.maximum import absolute

_BASE, _EXPONENT, _POWER = range(3)


@compiled
def _signed_power(base: int, exponent: int) -> int:
    """sign(base) * |base| ^ exponent, saturated, which never falls as the base rises."""
    if exponent == 2:
        return saturating_multiply(base, abs(base))
    size = 1
    for _ in range(min(exponent, 64)):
        size = saturating_multiply(size, abs(base))
    return -size if base < 0 else size


@compiled
def _least_base(power: int, exponent: int) -> int:
    """The least base whose signed power reaches a finite `power`, for an exponent above one."""
    high = 1 << (63 // min(exponent, 64) + 1)
    low = -high
    if exponent == 2:
        root = int(square_root(float(abs(power)))) * (1 if power > 0 else -1)
        low, high = root - 1, root + 2
    while low < high:
        middle = (low + high) >> 1
        if _signed_power(middle, exponent) >= power:
            high = middle
        else:
            low = middle + 1
    return low


@entry
def filter_fixed_power(engine: Engine, data: Ints) -> bool:
    exponent = data[_EXPONENT]
    for sign in range(2):
        x, z = data[_BASE] ^ sign, data[_POWER] ^ sign
        if _signed_power(lower(engine, x), exponent) < lower(engine, z) and not set_lower(
            engine, x, _least_base(lower(engine, z), exponent), 2 * _BASE + sign
        ):
            return False
        if not set_lower(engine, z, _signed_power(lower(engine, x), exponent), 2 * _POWER + sign):
            return False
    return True


@entry
def explain_fixed_power(engine: Engine, data: Ints, head: int, value: int, detail: int) -> None:
    sign = detail & 1
    if detail >> 1 == _POWER:
        because(engine, data[_BASE] ^ sign, _least_base(value, data[_EXPONENT]))
    else:
        below = _signed_power(value - 1, data[_EXPONENT])
        because(engine, data[_POWER] ^ sign, below + 1)


@compiled
def _bound_growing_power(engine: Engine, x: int, y: int, z: int) -> bool:
    if not set_lower(engine, z, _signed_power(lower(engine, x), lower(engine, y)), 0):
        return False
    most = upper(engine, z)
    if most == INFINITY:
        return True
    if lower(engine, x) > 1:
        exponent = 0
        while _signed_power(lower(engine, x), exponent + 1) <= most:
            exponent += 1
        if not set_upper(engine, y, exponent, 0):
            return False
    if lower(engine, y) > 1:
        most = _least_base(most + 1, lower(engine, y)) - 1
    return lower(engine, y) == 0 or set_upper(engine, x, most, 0)


@entry
def filter_power(engine: Engine, data: Ints) -> bool:
    x, y, z = data[_BASE], data[_EXPONENT], data[_POWER]
    if upper(engine, y) < 0 and not remove(engine, x, 0, 0):
        return False
    base, exponent = lower(engine, x), lower(engine, y)
    if is_fixed(engine, x) and is_fixed(engine, y):
        size = _signed_power(abs(base), abs(exponent))
        size = 0 if exponent < 0 and size > 1 else size
        return assign(engine, z, -size if base < 0 and exponent & 1 else size, 0)
    most = _signed_power(max(1, max(-base, upper(engine, x))), upper(engine, y))
    if not set_upper(engine, z, most, 0) or not set_lower(engine, z, -most if base < 0 else 0, 0):
        return False
    return base < 1 or exponent < 0 or _bound_growing_power(engine, x, y, z)


FIXED_POWER = Propagator(filter_fixed_power, explain_fixed_power)
POWER = Propagator(filter_power)


def post_fixed_power(builder: Builder, x: int, exponent: int, z: int) -> None:
    base = x if exponent & 1 else absolute(builder, x)
    builder.add(FIXED_POWER, (base, exponent, z), on_bounds=(base, z))


def post_int_pow(builder: Builder, x: int, y: int, z: int) -> None:
    if not is_constant(builder, y) or builder.lower(y) < 0:
        builder.add(POWER, (x, y, z), on_bounds=(x, y, z))
    elif builder.lower(y) == 0:
        builder.restrict(z, 1, 1)
    elif builder.lower(y) == 1:
        post_sum_equal(builder, (1, -1), (x, z), 0)
    else:
        post_fixed_power(builder, x, builder.lower(y), z)
