import random

from fzn_solver.engine.state import DIFFERENT, EQUAL
from fzn_solver.model.problem import Model
from fzn_solver.propagators.bin_packing.cardinality.filter import post_packing_cardinality
from tests.harness import add_variable, check, check_model, random_domain, seeds
from tests.propagators.bin_packing.cases import Story, random_case


def check_case(seed):
    """The first bin's load and the counts of the first two bins are branched on."""
    rng = random.Random(seed)
    case = random_case(rng, heaviest=6)
    size = len(case.weights)
    others = [(rng.randint(0, 1), size) for _ in case.hidden[1:]]

    def post(builder, handles):
        loads = [handles[size], *(builder.variable(*bounds) for bounds in case.hidden)]
        counts = [*handles[-2:], *(builder.variable(*bounds) for bounds in others)]
        post_packing_cardinality(builder, loads, counts, handles[:size], case.weights, case.first)

    def holds(values):
        counts = [values[:size].count(case.first + j) for j in range(len(others) + 2)]
        return (
            counts[:2] == values[-2:]
            and all(count >= least for count, (least, _) in zip(counts[2:], others, strict=True))
            and case.holds(values)
        )

    counts = [list(range(rng.randint(0, 1), 5)) for _ in range(2)]
    check(case.domains + counts, post, holds, seed=seed, repeatable=False)


def test_against_brute_force():
    for seed in seeds(12):
        check_case(seed)


def test_odd_arguments_against_brute_force():
    for seed in seeds(100):
        rng = random.Random(seed)
        model = Model()
        pool = [add_variable(model, random_domain(rng, 0, 3, 4)) for _ in range(5)]
        bins = rng.choices(pool[:3], k=rng.randint(0, 4))
        bin_count = rng.randint(0, 3)
        loads, counts = (rng.choices(pool, k=bin_count) for _ in range(2))
        weights = [rng.randint(0, 2) for _ in bins]
        model.add_constraint("stow_packing_cardinality", loads, counts, bins, weights, seed % 2)
        check_model(model, seed=seed, repeatable=False)


class Counted(Story):
    def __init__(self, weights, loads, counts):
        self.count_bounds = counts
        super().__init__(weights, loads)

    def post(self, builder, weights):
        self.counts = [builder.variable(*bounds) for bounds in self.count_bounds]
        post_packing_cardinality(builder, self.loads, self.counts, self.items, weights, 0)


def test_a_load_bounds_the_count():
    story = Counted([7, 5, 4, 3, 3], [(13, 14), (0, 22)], [(0, 5)] * 2)
    assert story.narrow() and story.range_of(story.counts[0]) == (3, 3)


def test_a_count_bounds_the_load():
    story = Counted([7, 5, 4, 3, 3], [(0, 22)] * 2, [(2, 2), (0, 5)])
    assert story.narrow() and story.range_of(story.loads[0]) == (6, 12)


def test_items_too_heavy_or_too_light_for_their_company_leave():
    story = Counted([9, 6, 5, 2], [(0, 22), (0, 10), (12, 22)], [(0, 4), (2, 4), (0, 2)])
    assert story.narrow()
    assert (story.values(story.items[0]), story.values(story.items[3])) == ([0, 2], [0, 1])


def test_items_that_another_bin_needs_are_not_counted_on():
    story = Counted([9, 8, 2, 1, 1], [(0, 21)] * 3, [(0, 5)] * 3)
    x = story.items
    assert story.narrow()
    assert story.descend([*((light + DIFFERENT, 1) for light in x[2:]), (story.counts[1], 1)])
    assert story.range_of(story.loads[0]) == (0, 13)


def test_a_reason_leaves_out_the_items_that_hardly_matter():
    story = Counted([9, 5, 5, 5, 5, 1], [(0, 30)] * 3, [(0, 6), (3, 3), (0, 6)])
    x = story.items
    facts = [(x[0] + DIFFERENT, 1), (x[5] + DIFFERENT, 1), (x[1] + EQUAL, 1)]
    assert story.narrow() and story.descend(facts)
    assert story.reason(story.loads[1] ^ 1, -15) == {"x0 != 1"}
    assert story.reason(story.loads[1], 15) == {"x5 != 1"}
