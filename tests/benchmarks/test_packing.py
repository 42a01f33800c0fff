import pytest

from benchmarks.packing import Instance, fault
from benchmarks.running import Run


@pytest.mark.parametrize(
    ("status", "bins", "objective", "complaint"),
    [
        ("OPTIMAL_SOLUTION", [1, 2, 1], 2, None),
        ("SATISFIED", [1, 2, 3], 3, None),
        ("OPTIMAL_SOLUTION", [1, 2, 3], 3, "claimed optimal"),
        ("SATISFIED", [1, 1, 2], 2, "overfull"),
        ("SATISFIED", [1, 2, 3], 2, "3 bins are used"),
        ("SATISFIED", [1, 2], 2, "2 of 3 items"),
        ("UNSATISFIABLE", [], 0, "UNSATISFIABLE"),
    ],
)
def test_the_runner_notices_wrong_answers(tmp_path, status, bins, objective, complaint):
    path = tmp_path / "three.txt"
    path.write_text("3\n10\n6\n5\n4\n")
    found = fault(Instance("set", path, 2, 2), Run(status, {"bin": bins, "_objective": objective}))
    assert found is None if complaint is None else complaint in found
