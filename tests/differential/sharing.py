"""Makes the engines of a small model trade all they learn, and vivify it; audits what they take."""

import random
from contextlib import ExitStack, contextmanager
from itertools import count
from unittest.mock import patch

from fzn_solver.search import complete, exchange, searcher
from fzn_solver.search.team import Team
from tests.harness import describe, satisfies


@contextmanager
def witnessed(witnesses):
    """Collects each solution that any task reports, with its cost."""
    report = Team.report

    def collect(team, solution):
        witnesses.append((team.cost_of(solution), solution.tolist()))
        report(team, solution)

    with patch.object(Team, "report", collect):
        yield


def clauses_of(words):
    start = 0
    while start < len(words):
        yield words[start + 1 : start + 1 + words[start]].reshape(-1, 2).tolist()
        start += 1 + words[start]


@contextmanager
def eager_sharing(seed, witnesses):
    """Nothing taken may rule out a witness that is better than the team's best."""
    rng, teams = random.Random(seed), []
    run, load_clauses = Team.run, exchange.load_clauses

    def run_noted(team):
        teams.append(team)
        if seed % 3 == 0:
            return run(team)
        team._take_turns()  # On one thread, so that the seed repeats.
        if team._error:
            raise team._error
        return team.status

    def load_audited(engine, words, is_permanent):
        better = [values for cost, values in witnesses[-3:] if cost < teams[-1].cost]
        for clause in clauses_of(words) if better else ():
            for values in better:
                is_kept = any(satisfies(values[head >> 2], head, value) for head, value in clause)
                assert is_kept, f"shared {[describe(*fact) for fact in clause]} cuts a solution"
        return load_clauses(engine, words, is_permanent)

    def short_runs(*_, **__):
        return (rng.randint(1, 3 + turn // 4) for turn in count())

    with ExitStack() as stack:
        for owner, name, value in (
            (Team, "run", run_noted),
            (exchange, "load_clauses", load_audited),
            (exchange, "_TAKEN_PART", 1e6),
            (searcher, "_VIVIFYING_INTERVAL", 3),
            (searcher, "_LEAST_VIVIFYING", 0.25),
            (complete, "run_lengths", short_runs),
        ):
            stack.enter_context(patch.object(owner, name, value))
        yield
