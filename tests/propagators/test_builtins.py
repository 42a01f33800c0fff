"""Every builtin against brute force."""

import pytest

from fzn_solver.model.signatures import SIGNATURES
from fzn_solver.native.intrinsics import INFINITY
from fzn_solver.propagators import linear
from fzn_solver.propagators.membership import ranges_of
from tests.harness import check_model, model_probe, seeds
from tests.propagators.cases import Case

BUILTINS = [name for name in SIGNATURES if not name.startswith("stow_")]
OVER_INTEGERS = [name for name in BUILTINS if set(SIGNATURES[name]) & set("vV")]
LINEAR = [name for name in BUILTINS if name.startswith("int_lin")]
DOMAIN_CONSISTENT = [
    name
    for name in BUILTINS
    if name.startswith(("bool_", "array_bool", "int_eq", "int_ne", "set_in", "array_int_element"))
    and "lin" not in name
]


@pytest.mark.parametrize("name", BUILTINS)
def test_small_domains(name):
    for seed in seeds(14 if name in OVER_INTEGERS else 6):
        check_model(Case(seed).post(name), seed=seed)


@pytest.mark.parametrize("name", OVER_INTEGERS)
def test_variables_declared_without_bounds(name):
    for seed in seeds(8):
        check_model(Case(seed, repeats=0).post(name), seed=seed, unbounded=True)


@pytest.mark.parametrize("name", DOMAIN_CONSISTENT)
def test_domain_consistency(name):
    for seed in seeds(6):
        check_model(Case(seed, repeats=0).post(name), seed=seed, consistency="domain")


@pytest.mark.parametrize("name", ["int_lin_le_reif", "array_int_maximum", "int_min", "int_abs"])
def test_bounds_consistency(name):
    for seed in seeds(10):
        check_model(Case(seed, repeats=0).post(name), seed=seed, consistency="bounds")


class ExtremeCase(Case):
    """Values in clusters around zero, the square root of the limit, its half and the limit."""

    def cluster(self):
        centre = self.rng.choice((0, 0, 3037000499, 1 << 62, INFINITY - 4))
        return self.rng.choice((centre, -centre))

    def variable(self, low=None, high=None, most=5):
        centre = self.cluster()
        if self.rng.random() < 0.2:
            return self.with_values(sorted({centre, centre + 1, self.cluster()}))
        return super().variable(centre - 3, centre + 3, min(most, 4))

    def integer(self):
        return self.cluster() + self.rng.randint(-3, 3)


@pytest.mark.parametrize("name", [name for name in OVER_INTEGERS if name != "int_pow"])
def test_extreme_values(name):
    for seed in seeds(8):
        check_model(ExtremeCase(seed, repeats=0).post(name), seed=seed)


@pytest.mark.parametrize("name", LINEAR)
def test_wide_sums_that_can_just_be_met(name):
    for seed in seeds(10):
        case = Case(seed)
        big = case.rng.choice((1 << 40, 1 << 62, INFINITY - 4))
        coefficients = [big, -big, big - 1, 1 - big]
        variables = [case.variable(big - 2, big + 1, 3) for _ in coefficients]
        truth = [case.boolean()] * (len(SIGNATURES[name]) - 3)
        total = case.rng.choice((0, 1, -1, big))
        check_model(case.post(name, coefficients, variables, total, *truth), seed=seed)


@pytest.mark.parametrize("name", LINEAR)
def test_long_sums(monkeypatch, name):
    monkeypatch.setattr(linear, "_LONGEST_SHORT_SUM", 2)
    for seed in seeds(4):
        case = Case(seed, repeats=0)
        variables = [case.variable(0, 9)] + [case.boolean() for _ in range(5)]
        coefficients = [case.rng.choice((1, -1, 2, 3, -7)) for _ in variables]
        total = sum(c * v for c, v in zip(coefficients, case.some_values(variables), strict=True))
        truth = [case.boolean()] * (len(SIGNATURES[name]) - 3)
        model = case.post(name, coefficients, variables, total, *truth)
        check_model(model, seed=seed)


@pytest.mark.parametrize("name", ["int_lin_eq", "int_lin_eq_reif", "int_lin_eq_imp", "int_lin_ne"])
def test_offset_equality_across_words_is_domain_consistent(name):
    for seed in seeds(5):
        case = Case(seed, repeats=0)
        sign, offset = case.rng.choice((1, -1)), case.rng.randint(-70, 70)
        values = case.rng.sample(range(150), 9)
        x = case.with_values(sorted(values[:7]))
        y = case.with_values(sorted(sign * (offset - value) for value in values[2:]))
        truth = [case.boolean()] * (len(SIGNATURES[name]) - 3)
        model = case.post(name, [1, sign], [x, y], offset, *truth)
        check_model(model, seed=seed, consistency="domain")


def test_many_disequalities_share_propagators():
    for seed in seeds(10):
        case = Case(seed, -2, 2, repeats=0)
        variables = case.variables(4)
        for _ in range(8):
            signs = case.rng.choices((1, -1), k=2)
            case.post("int_lin_ne", signs, case.rng.choices(variables, k=2), case.integer())
        check_model(case.model, seed=seed)


@pytest.mark.parametrize("name", ["set_in", "set_in_reif", "set_in_imp"])
def test_sets_with_wide_gaps(name):
    for seed in seeds(10):
        case = Case(seed)
        values = [case.rng.choice((-(10**12), 0, 90, 10**6)) + case.integer() for _ in range(12)]
        x = case.with_values(sorted(set(values[:8])))
        truth = [case.boolean()] * (name != "set_in")
        check_model(case.post(name, x, ranges_of(values[4:]), *truth), seed=seed)


@pytest.mark.parametrize("name", ["int_times", "int_div", "int_mod", "int_pow"])
def test_arithmetic_with_room_for_its_result(name):
    for seed in seeds(25):
        case = Case(seed, -6, 6)
        x, y = case.variable(), case.variable(-3, 4)
        result = case.with_values(list(range(-case.rng.randint(0, 12), case.rng.randint(1, 18))))
        check_model(case.post(name, x, y, result), seed=seed, unbounded=seed % 4 == 0)


@pytest.mark.parametrize("name", ["int_lin_le", "int_lin_le_reif", "int_lin_le_imp", "int_lin_eq"])
def test_sums_of_two_valued_terms(name):
    as_clauses = 0
    for seed in seeds(60):
        case = Case(seed, repeats=0)
        lows = [case.integer() for _ in range(case.rng.choice((2, 2, 3, 4)))]
        variables = [case.with_values([low, low + 1]) for low in lows]
        factors = [case.rng.choice((-3, -2, -1, 1, 2, 3)) for _ in lows]
        most = sum(factor * (low + (factor > 0)) for factor, low in zip(factors, lows, strict=True))
        if len(lows) == 2:
            variables[seed % 2] = case.with_values(range(lows[seed % 2] - 2, lows[seed % 2] + 4))
        switch = [case.with_values([0, 1])] * name.endswith(("reif", "imp"))
        model = case.post(name, factors, variables, most - case.rng.randint(0, 3), *switch)
        check_model(model, seed=seed, consistency=None if name == "int_lin_eq" else "bounds")
        engine = model_probe(model).engine
        as_clauses += engine is not None and len(engine.propagators) == 0
    assert as_clauses > 10


@pytest.mark.parametrize("name", ["array_int_element", "array_var_int_element"])
def test_elements_with_many_places(name):
    for seed in seeds(25):
        case = Case(seed, 0, 5)
        index, result = case.variable(0, 7, 8), case.variable(most=6)
        array = case.variables(6, most=3) if "var" in name else case.argument("I", 6)
        check_model(case.post(name, index, array, result), seed=seed, unbounded=seed % 4 == 0)


def test_an_element_of_values_that_are_far_apart():
    for seed in seeds(15):
        case = Case(seed, repeats=0)
        scale = case.rng.choice((4000, 10**12))
        array = [scale * value for value in case.argument("I", 6)]
        result = case.with_values(sorted({scale * case.integer() for _ in range(8)} | {1}))
        check_model(
            case.post("array_int_element", case.variable(0, 7, 8), array, result), seed=seed
        )


@pytest.mark.parametrize("scale", [1, 40, 10**12])
@pytest.mark.parametrize("is_read", [False, True])
def test_a_long_array_whose_result_may_have_no_other_reader(scale, is_read):
    for seed in seeds(10):
        case = Case(seed, repeats=0)
        array = [scale * value for value in case.argument("I", 70)]
        index = case.with_values(sorted(case.rng.sample(range(1, 71), 9)))
        result = case.with_values(sorted({scale * case.integer() for _ in range(12)}))
        model = case.post("array_int_element", index, array, result)
        if is_read:
            model = case.post("int_ne", result, case.with_values([array[0]]))
            model = case.post(
                "int_eq_reif", result, case.with_values([0]), case.with_values([0, 1])
            )
        check_model(model, seed=seed)


def test_a_matrix_index_is_domain_consistent():
    for seed in seeds(12):
        case = Case(seed, repeats=0)
        stride, offset, sign = case.rng.randint(3, 5), case.integer(), case.rng.choice((1, -1))
        row, column = case.variable(1, 4, 4), case.variable(-1, stride - 2, 4)
        index = case.with_values(sorted(case.rng.sample(range(1, 25), 14)))
        case.post("int_lin_eq", [sign * stride, -sign, sign], [row, index, column], offset)
        model = case.post("array_int_element", index, [0] * 24, case.with_values([0]))
        check_model(model, seed=seed, consistency="domain")


def test_a_remainder_cannot_be_its_own_divisor():
    case = Case(0)
    x, y = case.with_values(range(-2, 5)), case.with_values(range(-4, 0))
    assert check_model(case.post("int_mod", x, y, y)) == []
