from random import Random

import pytest

from fzn_solver.engine.propagation import backtrack
from fzn_solver.engine.state import EQUAL
from fzn_solver.options import Options
from fzn_solver.propagators.bin_packing import posting
from fzn_solver.propagators.bin_packing.arcflow import check as arcflow
from fzn_solver.propagators.bin_packing.arcflow.nodes import NodeBounder
from tests.harness import check, seeds
from tests.propagators.bin_packing.cases import Story, loads_of
from tests.propagators.bin_packing.test_feasibility_check import (
    packing_probe,
    post_packing,
    tight_packing,
)

# No DFF shows that these need four bins of 25.
BEYOND_DFFS = [13, 13, 12, 11, 9, 7, 6, 4]


@pytest.fixture(autouse=True)
def only_arcflow(monkeypatch):
    """On packings this small, the other filters would leave the LP little to do."""
    monkeypatch.setattr(posting, "_add_stronger_filters", arcflow.add_arcflow_check)


def figures(builder):
    return builder.statistics[-1]()


def brute_force(seed, scale):
    """Returns the statistics. After the items come a switch on one bin, and perhaps the count."""
    random = Random(seed)
    capacities, weights = tight_packing(random, scale)
    size = len(weights)
    switched = random.randrange(len(capacities))
    low, high = random.choice([(1, capacities[switched]), (0, capacities[switched] - 2 * scale)])
    counts = [list(range(2, len(capacities) + 1))] * (random.random() < 0.7)
    builders = []

    def post(builder, handles):
        count = handles[-1] if counts else None
        load = post_packing(builder, capacities, handles[:size], weights, count)[switched]
        builder.add_clause((handles[size] ^ 1, 0), (load, low))
        builder.add_clause((handles[size] ^ 1, 0), (load ^ 1, -high))
        builders.append(builder)

    def holds(values):
        loads = loads_of(values[:size], weights, 0, len(capacities))
        return (
            all(map(int.__le__, loads, capacities))
            and (not counts or sum(map(bool, loads)) <= values[-1])
            and (not values[size] or low <= loads[switched] <= high)
        )

    domains = [sorted(random.sample(range(len(capacities)), 3)) for _ in weights]
    options = Options(bound="arcflow")
    check([*domains, [0, 1], *counts], post, holds, options, seed, repeatable=False)
    return [figures(builder) for builder in builders]


@pytest.mark.parametrize(("scale", "count"), [(1, 16), (10**11, 4), (2**53, 4)])
def test_against_brute_force(scale, count):
    runs = [run for seed in seeds(count) for run in brute_force(seed, scale)]
    assert not any("arcflowErrors" in run for run in runs)
    assert sum(run["arcflowFailures"] for run in runs) > 0


def test_raises_the_count_at_the_root():
    probe = packing_probe([25] * 8, BEYOND_DFFS, bound="arcflow")
    assert probe.narrow()
    assert probe.domains()[-1][0] == 4


def test_old_values_refute_a_like_node_without_an_lp():
    story = Story(BEYOND_DFFS, [(0, 25)] * 4, bound="arcflow")
    assert story.narrow()
    for load in story.loads:
        assert not story.descend([(load ^ 1, -3)])
        backtrack(story.engine, 0)
    assert figures(story.builder) == {"arcflowChecks": 2, "arcflowFailures": 4, "arcflowReuses": 3}


def test_auto_leaves_the_lp_alone_until_the_search_has_run_long():
    story = Story(BEYOND_DFFS + [25] * 4, [(0, 25)] * 8, bound="auto")
    assert story.narrow()
    closing = [(story.loads[7] ^ 1, 0), (story.items[-1] + EQUAL, 0)]
    assert story.descend(closing)
    assert figures(story.builder)["arcflowChecks"] == 0
    backtrack(story.engine, 0)
    story.engine.work += 10**9
    assert not story.descend(closing)


def test_a_failing_lp_prunes_nothing_and_is_counted(monkeypatch):
    monkeypatch.setattr(NodeBounder, "solve", lambda *_: 1 // 0)
    story = Story(BEYOND_DFFS, [(0, 25)] * 3, bound="arcflow")
    assert story.narrow()
    assert figures(story.builder)["arcflowErrors"] > 0
