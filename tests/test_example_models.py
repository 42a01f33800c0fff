"""Every model in models/ reaches the optimum that Chuffed proves for it."""

import json
from itertools import combinations

import pytest

from tests.running import ROOT

OPTIMA = {
    "balancing": 152,
    "conflicts": 4,
    "couriers": 24,
    "drawing": 5,
    "machines": 4,
    "packing": 4,
    "priced_bins": 71,
    "steel_slabs": 8,
}


def solve(minizinc, model, *flags):
    outcome = minizinc(model, "--json-stream", *flags, model.with_suffix(".dzn"))
    return [json.loads(line) for line in outcome.stdout.splitlines() if line]


def last(messages, kind):
    return [message for message in messages if message["type"] == kind][-1]


@pytest.mark.parametrize("model", sorted(ROOT.glob("models/*.mzn")), ids=lambda path: path.stem)
def test_optimum(minizinc, model):
    messages = solve(minizinc, model, "-s")
    assert last(messages, "status")["status"] == "OPTIMAL_SOLUTION"
    objectives = {each.get("statistics", {}).get("objective") for each in messages} - {None}
    assert objectives == {OPTIMA[model.stem]}
    assert last(messages, "solution")["output"]["default"].strip()


def test_the_drawing_has_a_rectangle_for_each_item_and_none_overlap(minizinc):
    messages = solve(minizinc, ROOT / "models/drawing.mzn")
    page = last(messages, "trace")
    assert page["message"]["url"] == "std/ide/vis_geost.html"
    drawn = last(messages, "solution")["output"][page["section"]]
    drawn = drawn[0] if isinstance(drawn, list) else drawn
    boxes = list(zip(drawn["x"], drawn["y"], page["message"]["userData"]["rectDy"], strict=True))
    assert len(boxes) == 14
    assert all(bottom + height <= 15 for _, bottom, height in boxes)
    for (x, bottom, height), (other_x, other_bottom, _) in combinations(sorted(boxes), 2):
        assert x != other_x or bottom + height <= other_bottom
