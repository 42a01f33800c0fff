"""Every global constraint but bin packing against brute force."""

import pytest

from fzn_solver.engine import builder
from fzn_solver.native.intrinsics import INFINITY
from fzn_solver.propagators import all_different, disjunctive, nvalue
from tests.harness import check_model, propagated, seeds
from tests.propagators.cases import Case


def length(case):
    return case.rng.choice((0, 1, 2, 3, 3, 4, 4, 4, 5, 5))


def all_different_arguments(case):
    size = length(case)
    return [case.variables(size, 1, size + case.rng.randint(0, 2))]


def cardinality_arguments(case):
    values = case.rng.choices(range(5), k=case.rng.randint(0, 3))
    counts = case.variables(len(values), -1, 3, 3)
    return case.variables(length(case), 0, 3, 3), values, counts


def count_arguments(case):
    value, count = case.variable(0, 3, case.rng.choice((1, 3))), case.variable(0, 4)
    return case.variables(length(case), 0, 3, 3), value, count


def nvalue_arguments(case):
    return case.variable(0, 5, 3), case.variables(length(case), 0, 4)


def table_arguments(case):
    variables = case.variables(case.rng.randint(0, 4), 0, 5, 5)
    return variables, case.rng.choices(
        range(6), k=len(variables) * case.rng.choice((0, 9, 30, 150))
    )


def chain_arguments(case):
    size = case.rng.randint(0, 4)
    values = [case.rng.sample(range(5), size), case.rng.choices(range(5), k=size), [2, 3, 4]]
    return case.rng.choice(values), case.variables(length(case) + 1, 0, 4)


def sequence_arguments(case):
    return [[case.variable(0, place + 2, 4) for place in range(length(case) + 1)]]


def lex_arguments(case):
    size = case.rng.randint(0, 4)
    sizes = size, max(0, size + case.rng.choice((0, 0, 0, 1, -1)))
    return [case.variables(size, 0, 2, 3) for size in sizes]


def nodes(case, size, first):
    """Dense enough to have tours."""
    values = range(first, first + size)
    most = size if size < 5 else 3
    return [
        case.with_values(sorted(case.rng.sample(values, case.rng.randint(min(2, size), most))))
        for _ in values
    ]


def inverse_arguments(case):
    size, firsts = case.rng.randint(0, 3), (case.integer(), case.integer())
    forward = nodes(case, size, firsts[1])
    if case.rng.random() < case.repeats:
        return forward, forward, firsts[1], firsts[1]
    return forward, nodes(case, size + (case.rng.random() < 0.1), firsts[0]), *firsts


def circuit_arguments(case):
    first = case.integer()
    return nodes(case, case.rng.choice((0, 1, 2, 4, 4, 5, 5, 6, 6)), first), first


def cumulative_arguments(case):
    size = case.rng.randint(0, 4)
    capacity = case.variable(1, 4, 2)
    durations, demands = (case.variables(size, 0, 3, case.rng.choice((1, 1, 2))) for _ in range(2))
    return case.variables(size, -1, 4), durations, demands, capacity


def disjunctive_arguments(case):
    size = length(case)
    durations = case.variables(size, case.rng.choice((-1, 0, 1, 1)), 3, case.rng.choice((1, 1, 2)))
    return case.variables(size, -2, 2 * size, 6), durations


ARGUMENTS = {
    "all_different": all_different_arguments,
    "global_cardinality": cardinality_arguments,
    "count": count_arguments,
    "nvalue": nvalue_arguments,
    "table": table_arguments,
    "value_precede_chain": chain_arguments,
    "seq_precede_chain": sequence_arguments,
    "lex_less": lex_arguments,
    "lex_lesseq": lex_arguments,
    "increasing": lambda case: [case.variables(length(case))],
    "inverse": inverse_arguments,
    "circuit": circuit_arguments,
    "subcircuit": circuit_arguments,
    "cumulative": cumulative_arguments,
    "disjunctive": disjunctive_arguments,
    "disjunctive_strict": disjunctive_arguments,
}
# These have a filter that rests while it finds nothing.
RESTING = {"all_different", "nvalue", "circuit", "subcircuit", "disjunctive", "disjunctive_strict"}


def check_global(name, case, seed, **settings):
    arguments = ARGUMENTS[name](case)
    model = case.post("stow_" + name, *arguments)
    # How far a timetable shortens a task depends on where its profile happens to be cut.
    shortens = name == "cumulative" and any(model.lower[x] < model.upper[x] for x in arguments[1])
    check_model(model, seed=seed, repeatable=name not in RESTING and not shortens, **settings)


@pytest.mark.parametrize("name", ARGUMENTS)
def test_small_domains(name):
    for seed in seeds(30):
        check_global(name, Case(seed, repeats=0.06), seed)


@pytest.mark.parametrize("name", ARGUMENTS)
def test_variables_declared_without_bounds(name):
    for seed in seeds(8):
        check_global(name, Case(seed, repeats=0), seed, unbounded=True)


@pytest.mark.parametrize("name", ["table", "seq_precede_chain", "lex_less", "increasing"])
def test_domain_consistency(name):
    for seed in seeds(10):
        check_global(name, Case(seed, repeats=0), seed, consistency="domain")


class SpreadCase(Case):
    """Some variables have a value near an end of the 64-bit range too."""

    def with_values(self, values):
        far = self.rng.choice((INFINITY - 1, 1 - INFINITY, 1 << 45, 1 << 30, None, None))
        return super().with_values(values if far is None else sorted([far, *values[:3]]))


@pytest.mark.parametrize("name", ARGUMENTS)
def test_extreme_values(name):
    for seed in seeds(5):
        case = SpreadCase(seed, repeats=0)
        model = case.post("stow_" + name, *ARGUMENTS[name](case))
        if case.assignments < 3000:
            check_model(model, seed=seed, repeatable=False)


@pytest.mark.parametrize(
    ("module", "limit", "name"),
    [
        (all_different, "_LONGEST_CLAUSE", "all_different"),
        (nvalue, "_MOST_PAIRS", "nvalue"),
        (disjunctive, "_MOST_ORDERED_TASKS", "disjunctive"),
        (disjunctive, "_MOST_ORDERED_TASKS", "disjunctive_strict"),
    ],
)
def test_the_forms_for_many_variables(monkeypatch, module, limit, name):
    monkeypatch.setattr(module, limit, 0)
    for seed in seeds(15):
        check_global(name, Case(seed), seed)


@pytest.mark.parametrize("name", ARGUMENTS)
def test_domains_without_a_bitset(monkeypatch, name):
    monkeypatch.setattr(builder, "WIDEST_BITSET", 0)
    for seed in seeds(8):
        check_global(name, Case(seed, repeats=0.06), seed)


def test_tasks_on_both_sides_of_what_a_timetable_holds():
    for seed in seeds(40):
        case = Case(seed, repeats=0)
        pick = case.rng.choice
        edge = pick((1 << 61, -(1 << 61), INFINITY - 4, 4 - INFINITY, 0))
        times = [0, *range(edge - 3, edge + 4)]
        sizes = [0, 1, 2, 3, 3, (1 << 56) - 1, 1 << 56, INFINITY - 1]
        starts = [case.with_values(sorted({0, pick(times), pick(times)})) for _ in range(3)]
        durations, demands = (
            [case.with_values(sorted({2, pick(sizes)} if pick((0, 1)) else {2})) for _ in starts]
            for _ in range(2)
        )
        capacity = case.with_values(sorted({3, pick(sizes)}))
        model = case.post("stow_cumulative", starts, durations, demands, capacity)
        check_model(model, seed=seed, repeatable=False)


def test_hall_intervals_are_bounds_consistent():
    for seed in seeds(10):
        case = Case(seed)
        firsts = [case.rng.randint(0, 4) for _ in range(5)]
        variables = [case.with_values(range(n, n + case.rng.randint(2, 4))) for n in firsts]
        model = case.post("stow_all_different", variables)
        solutions = check_model(model, seed=seed, repeatable=False)
        domains = propagated(model)
        ends = [(min(column), max(column)) for column in zip(*solutions, strict=True)]
        assert [(values[0], values[-1]) for values in domains or ()] == ends
