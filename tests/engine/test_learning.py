"""Conflict analysis, nogood deletion and trail compaction, on problems with known answers."""

import itertools
import random

import pytest

from fzn_solver.engine.builder import Builder
from fzn_solver.engine.clauses import END, FACTS, GLUE, PERMANENT
from fzn_solver.engine.state import DIFFERENT, EQUAL
from fzn_solver.model.problem import Model, Phase
from fzn_solver.native.types import ints, zeros
from fzn_solver.propagators.linear import add_at_most
from fzn_solver.search.searcher import Searcher
from fzn_solver.search.state import EXHAUSTED, OUT_OF_CONFLICTS, SOLUTION
from fzn_solver.search.vivification import vivify
from tests.harness import satisfies, seeds

ENDLESS = 1 << 60


def searcher_of(builder, count):
    engine = builder.build(zeros(1), lambda: None)
    model = Model(lower=[0] * count, upper=[0] * count)
    return engine and Searcher(model, builder, engine, seed=0)


def random_fact(rng, count):
    kind = rng.choice([0, 1, EQUAL, DIFFERENT])
    return 4 * rng.randrange(count) + kind, rng.randint(0, 3) * (-1 if kind == 1 else 1)


def is_satisfied(clause, values):
    return any(satisfies(values[head >> 2], head, value) for head, value in clause)


def nogoods(engine):
    start = 0
    while start < engine.clauses_size:
        words = engine.clauses[start : start + engine.clauses[start + END]]
        if words[GLUE] != PERMANENT:
            yield words[FACTS:].reshape(-1, 2).tolist()
        start += len(words)


@pytest.mark.parametrize("widest", [3, 10**15], ids=["bitsets", "chained holes"])
def test_nogoods_cut_no_solution_and_assumptions_leave_no_trace(widest):
    learned = 0
    for seed in seeds(25):
        rng = random.Random(seed)
        clauses = [[random_fact(rng, 5) for _ in range(4)] for _ in range(rng.randint(80, 160))]
        expected = [
            values
            for values in itertools.product(range(4), repeat=5)
            if all(is_satisfied(clause, values) for clause in clauses)
        ]
        builder = Builder([0] * 5, [widest] * 5)
        for clause in [*clauses, *([(4 * x + 1, -3)] for x in range(5))]:
            builder.add_clause(*clause)
        searcher = searcher_of(builder, 5)
        branching = searcher.branching(learning=True)
        for assumed in [[random_fact(rng, 5)] for _ in range(3)] + [None] * 3:
            searcher.search.saved[:5] = [rng.randint(0, 3) for _ in range(5)]
            searcher.begin(branching, assumed and ints(assumed[0]), learning=True)
            allowed = [
                values for values in expected if not assumed or is_satisfied(assumed, values)
            ]
            assert searcher.explore(ENDLESS) == (SOLUTION if allowed else EXHAUSTED), seed
            assert not allowed or tuple(searcher.solution()[:5]) in allowed
            for nogood in nogoods(searcher.engine):
                assert all(is_satisfied(nogood, values) for values in allowed), (seed, nogood)
                learned += 1
    assert learned > 50


@pytest.mark.parametrize("widest", [3, 10**15], ids=["bitsets", "chained holes"])
def test_vivified_nogoods_are_shorter_and_cut_no_solution(widest):
    dropped = 0
    for seed in seeds(12):
        rng = random.Random(seed)
        clauses = [[random_fact(rng, 5) for _ in range(5)] for _ in range(rng.randint(180, 300))]
        expected = list(itertools.product(range(4), repeat=5))
        builder = Builder([0] * 5, [widest] * 5)
        for clause in [*clauses, *([(4 * x + 1, -3)] for x in range(5))]:
            builder.add_clause(*clause)
            expected = [values for values in expected if is_satisfied(clause, values)]
        searcher = searcher_of(builder, 5)
        engine, search, branching = (
            searcher.engine,
            searcher.search,
            searcher.branching(learning=True),
        )
        for _ in range(8):
            search.saved[:5] = [rng.randint(0, 3) for _ in range(5)]
            searcher.begin(branching, learning=True)
            outcome = searcher.explore(ENDLESS, search.failures + 5)
            assert outcome != (EXHAUSTED if expected else SOLUTION), seed
            if outcome == EXHAUSTED or not searcher.impose_at_root([]):
                break
            vivify(engine, search, ENDLESS)
        for nogood in nogoods(engine):
            assert all(is_satisfied(nogood, values) for values in expected), (seed, nogood)
        assert all((ints(values) >= engine.root[:20:4]).all() for values in expected), seed
        dropped += search.dropped_facts
    assert dropped > 10


def pigeons(count):
    builder = Builder([1] * count, [count - 1] * count)
    for first, second in itertools.combinations(range(count), 2):
        for hole in range(1, count):
            builder.add_clause((4 * first + DIFFERENT, hole), (4 * second + DIFFERENT, hole))
    return searcher_of(builder, count)


def test_old_nogoods_are_deleted_and_the_proof_still_ends():
    searcher = pigeons(9)
    searcher.begin(searcher.branching(learning=True), learning=True)
    assert searcher.explore(ENDLESS, failure_limit=12_000) == OUT_OF_CONFLICTS
    assert searcher.engine.nogood_count == len(list(nogoods(searcher.engine))) < 10_000
    assert searcher.explore(ENDLESS) == EXHAUSTED


@pytest.mark.parametrize("learning", [False, True])
@pytest.mark.parametrize("width", [100_000, 5_000_000])
def test_creeping_bounds_take_bounded_memory(learning, width):
    builder = Builder([0, 0, 0], [1, width, width])
    add_at_most(builder, [1, 4, 1, 8 ^ 1], -1, 0)
    add_at_most(builder, [1, 8, 1, 4 ^ 1], -1, 0)
    searcher = searcher_of(builder, 3)
    searcher.engine.next_cycle_search = ENDLESS  # As for a cycle that cannot be traced.
    branching = searcher.branching([Phase([0], value_choice="indomain_max")], learning=learning)
    searcher.begin(branching, learning=learning)
    assert searcher.explore(ENDLESS) == SOLUTION
    assert (searcher.solution()[0], searcher.search.failures) == (0, 1)
    assert searcher.engine.trail.nbytes <= 32 << 20
