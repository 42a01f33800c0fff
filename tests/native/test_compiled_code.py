import itertools
import os
import subprocess
import sys

import numpy as np
import pytest

from fzn_solver.native.functions import compiled, entry, function_address, inline
from fzn_solver.native.intrinsics import (
    INFINITY,
    call_address,
    count_bits,
    element_address,
    highest_bit,
    lowest_bit,
    multiply_high,
    quotient,
    read_shared,
    remainder,
    saturating_add,
    saturating_multiply,
    shift_right,
    unsigned_less,
    wrapping_add,
    wrapping_multiply,
    write_word,
)
from fzn_solver.native.types import Bytes, Floats, Int32s, Ints, Struct, ints, zeros


class Inner(Struct):
    scale: float
    values: Floats


class Outer(Struct):
    calls: int
    seen: bool
    small: Int32s
    flags: Bytes
    inner: Inner


@inline
def ordered(left: int, right: int) -> tuple[int, int]:
    return min(left, right), max(left, right)


@compiled
def factorial(number: int) -> int:
    return 1 if number < 2 else number * factorial(number - 1)


@entry
def touch(outer: Outer, values: Ints) -> int:
    outer.calls += 1
    outer.seen = not outer.seen
    outer.inner.values[0] = outer.inner.scale * abs(outer.small[0]) + float(len(values))
    outer.flags[1] = True
    total = 0
    for value in values[1:]:
        total += value
    low, high = ordered(values[0], outer.flags[0])
    write_word(element_address(values[:2], 1), int(outer.inner.scale))
    return total + high - low + factorial(read_shared(values, 0)) + values[0] // -2 + values[0] % -2


@entry
def touch_through(address: int, outer: Outer, values: Ints) -> int:
    return call_address(address, outer, values)


@entry
def operate(left: int, right: int, results: Ints) -> None:
    results[0] = lowest_bit(left)
    results[1] = highest_bit(left)
    results[2] = count_bits(left)
    results[3] = shift_right(left, right & 63)
    results[4] = quotient(left, right | 1)
    results[5] = remainder(left, right | 1)
    results[6] = saturating_add(left, right)
    results[7] = saturating_multiply(left, right)
    results[8] = wrapping_add(left, right)
    results[9] = wrapping_multiply(left, right)
    results[10] = multiply_high(left, right)
    results[11] = unsigned_less(left, right)


def test_structs_and_arrays_are_shared_with_python():
    inner = Inner(scale=2.5, values=np.zeros(1))
    outer = Outer(small=np.array([-4], np.int32), flags=np.array([200, 0], np.uint8), inner=inner)
    values = ints([3, 10, 20])
    assert touch_through(function_address(touch), outer, values) == 30 + 197 + 6 - 2 - 1
    assert (outer.calls, outer.seen, outer.flags[1]) == (1, True, 1)
    assert (inner.values[0], values[1]) == (13.0, 2)


def test_intrinsics_equal_their_python_definitions():
    numbers = [0, 1, -1, 7, -12, 1 << 31, -(1 << 32), 1 << 62, INFINITY, -INFINITY]
    for left, right in itertools.product(numbers, repeat=2):
        results, expected = zeros(12), [0] * 12
        operate(left, right, results)
        operate.source(left, right, expected)
        assert results.tolist() == expected, (left, right)


def test_an_array_of_the_wrong_type_is_refused():
    with pytest.raises(TypeError, match="int64"):
        operate(1, 1, np.zeros(12, np.int32))


def test_bounds_checking_names_the_function():
    program = f"from {__name__} import *; operate(1, 1, zeros(3))"
    environment = dict(os.environ, STOW_CHECK_BOUNDS="1", PYTHONPATH=os.pathsep.join(sys.path))
    result = subprocess.run(
        [sys.executable, "-c", program], env=environment, capture_output=True, text=True
    )
    assert result.returncode != 0
    assert f"index out of bounds in {__name__}.operate" in result.stderr
