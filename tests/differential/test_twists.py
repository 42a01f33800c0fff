"""A quick slice of the campaign's packings with a twist, and tests of its judge."""

from dataclasses import replace
from itertools import product

import pytest

from fzn_solver.decomposition.reading.description import Reader
from fzn_solver.packer.packer import Packer
from tests.differential.planted_faults import FAULTS
from tests.differential.test_random_models import total_counts
from tests.differential.trials import twist_trial
from tests.differential.twists import links, objectives, rules
from tests.differential.twists.generator import parts_of, twist
from tests.differential.twists.spellings import SPELLINGS
from tests.harness import seeds
from tests.running import ROOT

COUNT = 80


def covering_seeds():
    """The first seeds, and later ones until all parts and each spelling's near miss have come."""
    missing = {part.__name__ for part in parts_of([rules, links, objectives])}
    missing |= set(product(SPELLINGS, (False, True)))
    for seed in range(10 * len(seeds(COUNT))):
        _, parts, is_near_miss = twist(seed)
        own = {*parts, (parts[0], is_near_miss)}
        if seed in seeds(COUNT) or own & missing:
            yield seed
        missing -= own
        if not missing and seed + 1 >= len(seeds(COUNT)):
            return
    pytest.fail(f"the generator never draws {missing}")


def test_every_spelling_rule_and_objective_agrees_with_brute_force():
    counts = total_counts(map(twist_trial, covering_seeds()))
    assert counts["exact"] > 0.7 * COUNT and 2 * counts["bound met"] > counts["bound short"]
    assert min(counts[name] for name in ("coarse", "refereed", "prunings", "complete")) > 0


def first_fault(is_solved):
    return next(fault for seed in range(COUNT) for fault in twist_trial(seed, is_solved).faults)


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        (lambda problem: replace(problem, constant=problem.constant + 1), "description charges"),
        (lambda problem: replace(problem, most=(0, *problem.most[1:])), "description refuses"),
    ],
)
def test_a_description_that_is_no_relaxation_is_named(monkeypatch, change, expected):
    describe = Reader.describe

    def faulty(*arguments):
        description = yield from describe(*arguments)
        return replace(description, problem=change(description.problem))

    monkeypatch.setattr(Reader, "describe", faulty)
    assert expected in first_fault(is_solved=False)


def test_a_false_pruning_is_named(monkeypatch):
    monkeypatch.setattr(Packer, "new_barred", lambda _: [(0, 0)])
    faults = (fault for seed in range(1, COUNT, 4) for fault in twist_trial(seed).faults)
    assert any(fault.startswith("false pruning") for fault in faults)


def test_each_planted_fault_still_has_its_place():
    for fault in FAULTS:
        text = (ROOT / "fzn_solver" / fault.file).read_text(encoding="utf-8")
        assert text.count(fault.sound) == 1, fault.description
