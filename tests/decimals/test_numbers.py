"""The rule by which a float in FlatZinc is read."""

import math
from fractions import Fraction
from random import Random

import pytest

from fzn_solver.decimals.numbers import as_printed, read_number


def read_printed(number):
    return read_number(as_printed(number))


@pytest.mark.parametrize(
    ("number", "meant"),
    [
        (0.1 + 0.2, "0.3"),
        (1.1 - 0.7, "0.4"),
        (100 - 99.9, "0.1"),
        (1000000.3 - 1000000.1, "0.2"),
        (0.1 + 0.2 - 0.3, "0"),
        (0.7 / 3, "7/30"),
        (-22 / 7, "-22/7"),
        (1e23 / 10 * 10, "1e23"),
        (1.000000000001, "1.000000000001"),
        (1e-30, "1e-30"),
        (999999999999999.0, "999999999999999"),
    ],
)
def test_a_number_is_read_as_it_was_meant(number, meant):
    for form in (read_number(number), read_printed(number)):
        assert (form.value(), form.doubt) == (Fraction(meant), 0)


@pytest.mark.parametrize("number", [math.sqrt(2), math.pi, math.exp(-40), 1000000000000.5])
def test_a_long_number_keeps_its_digits_and_is_in_doubt(number):
    form = read_number(number)
    assert form.value() == Fraction(repr(number)) and form.doubt > 0


def test_thirteen_digits_survive_printing():
    random = Random(0)
    for _ in range(500):
        text = f"{random.randrange(10**12, 10**13)}e{random.randint(-20, 2)}"
        form = read_printed(float(text))
        assert (form.value(), form.doubt) == (Fraction(text), 0)


def test_prices_survive_folding():
    random = Random(0)
    for _ in range(500):
        cents = [random.randint(-99_999, 99_999) for _ in range(random.randint(1, 50))]
        form = read_printed(sum(each / 100 for each in cents))
        assert (form.value(), form.doubt) == (Fraction(sum(cents), 100), 0)


def test_few_irrational_numbers_pass_for_simple_ones():
    roots = [math.sqrt(square) for square in range(2000) if math.isqrt(square) ** 2 != square]
    assert sum(not read_printed(root).doubt for root in roots) <= len(roots) // 100
