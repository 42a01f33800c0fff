"""The sums that cores add, against brute force; and a bound that only cores reach quickly."""

from random import Random

from fzn_solver.model.problem import Model
from fzn_solver.search.cores.sums import post_sums
from tests.harness import check, random_domain, seeds
from tests.search.solving import run


def test_sums_against_brute_force():
    for seed in seeds(30):
        rng = Random(seed)
        domains = [random_domain(rng, -2, 4, 3) for _ in range(5)]
        signs = [rng.randrange(2) for _ in domains]
        groups = [(rng.sample(range(5), rng.randint(2, 4)), rng.randint(-2, 6)) for _ in range(2)]

        def post(builder, handles, signs=signs, groups=groups):
            terms = [x ^ sign for x, sign in zip(handles, signs, strict=True)]
            sums = post_sums(builder, terms, len(groups), 0)
            for number, (members, bound) in enumerate(groups):
                start = sums.starts[number]
                sums.starts[number + 1], sums.bounds[number] = start + len(members), bound
                for at, member in enumerate(members, start):
                    sums.members[at], sums.owners[at] = terms[member], number
                    sums.earlier[at], sums.latest[member] = sums.latest[member], at
                sums.waiting[number], sums.is_waiting[number] = number, True
            sums.count = sums.waiting_count = len(groups)

        def holds(values, signs=signs, groups=groups):
            return all(
                sum(values[member] * (1 - 2 * signs[member]) for member in members) <= bound
                for members, bound in groups
            )

        check(domains, post, holds, seed=seed, repeatable=False)


def test_cores_prove_many_separate_penalties():
    """Parity makes one of each pair pay, which neither propagation nor a linear row shows."""
    model = Model(goal="minimize")
    penalties = []
    for _ in range(40):
        left, right, paid = (model.add_variable(0, 1) for _ in range(3))
        other = model.add_variable(0, 1)
        model.add_constraint("array_bool_xor", [left, right, paid])
        model.add_constraint("array_bool_xor", [left, right, other, model.constant(1)])
        penalties += [paid, other]
    model.objective = model.add_variable(0, 80)
    model.add_constraint("int_lin_eq", [1] * 80 + [-1], [*penalties, model.objective], 0)
    result = run(model, free_search=True)
    assert result.statistics["objectiveBound"] == result.solutions[-1][model.objective] == 40
    assert result.statistics["cores"] > 0
