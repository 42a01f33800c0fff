import itertools
import random

from fzn_solver.decomposition.bisection import bisect_cost
from fzn_solver.model.problem import Model
from fzn_solver.native.types import ints
from fzn_solver.options import Options
from fzn_solver.presolve.pipeline import presolve
from fzn_solver.search.progress import Progress, Status
from fzn_solver.search.team import Team
from tests.harness import seeds
from tests.search.solving import run


def makespan(weights, machines, apart=()):
    model = Model(goal="minimize")
    jobs = [model.add_variable(1, machines) for _ in weights]
    loads = [model.add_variable(0, sum(weights)) for _ in range(machines)]
    model.objective = model.add_variable(0, sum(weights))
    model.add_constraint("stow_bin_packing_load", loads, jobs, weights, 1)
    model.add_constraint("array_int_maximum", model.objective, loads)
    for first, second in apart:
        model.add_constraint("int_lt", first, second)
    return model


def test_a_makespan_is_proved_without_creeping():
    rng = random.Random(1)
    weights = [rng.randint(100, 1000) for _ in range(200)]
    result = run(makespan(weights, 30), lambda solutions: len(solutions) > 300)
    assert result.status is Status.COMPLETE
    assert result.statistics["objective"] == -(-sum(weights) // 30)


def test_the_floor_never_passes_the_optimum():
    proved = 0
    for seed in seeds(40):
        rng = random.Random(seed)
        weights = [rng.randint(1, 30) for _ in range(6)]
        apart = [(0, 1), (2, 3)][: seed % 3]
        optimum = min(
            max(sum(w for w, at in zip(weights, jobs, strict=True) if at == m) for m in range(3))
            for jobs in itertools.product(range(3), repeat=6)
            if all(jobs[first] < jobs[second] for first, second in apart)
        )
        presolved = presolve(makespan(weights, 3, apart), Options(), lambda _: None)
        team = Team(presolved.model, presolved.source, Options(), Progress())
        assert team.propose(ints(range(6)), ints([1, 2, 1, 2, 1, 1])).is_accepted
        team.add_task(itertools.islice(bisect_cost(team, presolved.groups[0], True), 100))
        team.run()
        assert team.floor <= optimum <= team.cost, seed
        proved += team.floor == team.cost
    assert proved > 15
