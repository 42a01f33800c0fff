from random import Random

import pytest

from fzn_solver import pack
from fzn_solver.errors import StowError
from tests.harness import seeds
from tests.jobs.brute_force import FEATURES, Judge, random_arguments


def check(given):
    """Returns whether the job is possible."""
    quantities = given.get("quantities", [1] * len(given["weights"]))
    labels = {each for each, n in zip(given.get("group_by", ()), quantities, strict=False) if n}
    judges = {label: Judge(given, label) for label in labels or [None]}
    if not all(judge.is_possible() for judge in judges.values()):
        with pytest.raises(StowError, match=r"runs out|too few|no bin|heavier|must be together"):
            pack(**given)
        return False
    result = pack(**given)
    for label, judge in judges.items():
        judge.check(result.groups[label] if labels else result)
    if labels:
        assert result.bins == [each for part in result.groups.values() for each in part.bins]
    return True


@pytest.mark.parametrize("feature", FEATURES)
def test_each_job_alone(feature):
    verdicts = [check(random_arguments(Random(seed), {feature})) for seed in seeds(12)]
    assert sum(verdicts) >= 3


def test_jobs_combined():
    verdicts = []
    for seed in seeds(100):
        random = Random(seed)
        features = random.sample(FEATURES, random.randint(2, 6))
        verdicts.append(check(random_arguments(random, features, most_pieces=6)))
    assert 0.3 < sum(verdicts) / len(verdicts) < 0.9


def test_jobs_without_their_greedy_packings(monkeypatch):
    monkeypatch.setattr("fzn_solver.jobs.search.greedy_packings", lambda job: iter(()))
    for seed in seeds(40):
        random = Random(seed)
        check(random_arguments(random, random.sample(FEATURES, 3), most_pieces=6))


def test_jobs_placed_in_bulk(monkeypatch):
    for module in ("general", "plain"):
        monkeypatch.setattr(f"fzn_solver.jobs.{module}._FEWEST_BULK_PIECES", 0)
        monkeypatch.setattr(f"fzn_solver.jobs.{module}._FEWEST_BULK_COPIES", 0)
    for seed in seeds(40):
        random = Random(seed)
        check(random_arguments(random, ["quantities", *random.sample(FEATURES, 2)]))
