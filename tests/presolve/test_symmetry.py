"""Renumbering bins lowers the highest bin number, which only some models can bear."""

import pytest

from fzn_solver.options import Options
from fzn_solver.presolve.pipeline import presolve
from fzn_solver.search.progress import Progress, Status
from fzn_solver.solver.solve import solve
from tests.presolve.formulations import Writer


def bin_classes(goal="minimize", scale=1, covered=4, least=1):
    writer = Writer(4, range(1, 5))
    writer.packing("plain", [6, 5, 4, 3], [10] * 4)
    top = writer.maximum(writer.items[-covered:])
    writer.model.lower[top] = least
    writer.model.goal, writer.model.objective = goal, writer.sum([scale], [top], 5)
    return presolve(writer.model, Options(), lambda _: None).groups[0].bin_classes


@pytest.mark.parametrize("changes", [{}, {"goal": "maximize", "scale": -3}, {"least": 2}])
def test_bins_are_interchangeable_if_a_lower_number_does_no_harm(changes):
    assert bin_classes(**changes) == [[1, 2, 3, 4]]


@pytest.mark.parametrize(
    "changes", [{"goal": "maximize"}, {"scale": -1}, {"covered": 3}, {"least": 3}]
)
def test_they_are_not_otherwise(changes):
    assert bin_classes(**changes) == []


def test_breaking_symmetry_proves_what_the_relaxation_cannot():
    """At most two items to a bin: the bound says 2 bins, and refuting 10 is a pigeonhole proof."""
    writer = Writer(21, range(1, 22))
    loads = writer.packing("load", [2] * 11 + [3] * 10, [30] * 21)
    for number in writer.bins:
        tests = [writer.is_in(item, number) for item in writer.items]
        writer.add("int_lin_le", [1] * len(tests), tests, 2)
    writer.model.goal, writer.model.objective = "minimize", writer.count("positive", lambda: loads)
    progress = Progress()
    assert solve(writer.model, Options(), progress) is Status.COMPLETE
    assert progress.objective == 11
