"""The harness must catch each kind of fault that it promises to."""

import pytest

from fzn_solver.engine.builder import Propagator
from fzn_solver.engine.history import because
from fzn_solver.engine.state import Engine
from fzn_solver.native.functions import entry
from fzn_solver.native.types import Ints
from fzn_solver.propagators.linear import AT_MOST, explain_at_most, filter_at_most
from tests.harness import check


@entry
def explain_nothing(engine: Engine, data: Ints, head: int, value: int, detail: int) -> None:
    pass


@entry
def explain_by_itself(engine: Engine, data: Ints, head: int, value: int, detail: int) -> None:
    because(engine, head, value)


@entry
def filter_that_tires(engine: Engine, data: Ints) -> bool:
    """Prunes less after a few runs, which it counts across backtracking."""
    is_late = data[len(data) - 1] > 3
    data[len(data) - 1] += 1
    is_open = engine.domains[data[3]] != -engine.domains[data[3] ^ 1]
    return (is_late and is_open) or filter_at_most(engine, data[: len(data) - 1])


def check_sum(kind, bound=5, watched=3, state=(), **settings):
    def post(builder, handles):
        terms = [word for x in handles for word in (1, x)]
        data = [builder.true, bound, *terms, *state]
        builder.add(kind, data, on_lower=handles[:watched], also_reads=handles[watched:])

    for seed in range(5):
        check([[0, 1, 2, 3, 4]] * 3, post, lambda values: sum(values) <= 5, seed=seed, **settings)


def test_a_right_propagator_passes():
    check_sum(AT_MOST, consistency="domain")


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ({"kind": AT_MOST, "bound": 4}, "lost"),
        ({"kind": AT_MOST, "bound": 6}, "accepted"),
        ({"kind": AT_MOST, "watched": 2}, "wake-up|new engine"),
        ({"kind": AT_MOST, "bound": 6, "consistency": "bounds"}, "keeps"),
        ({"kind": Propagator(filter_at_most, explain_nothing)}, "do not imply"),
        ({"kind": Propagator(filter_at_most, explain_by_itself)}, "did not hold before"),
        (
            {"kind": Propagator(filter_that_tires, explain_at_most), "state": [0]},
            "not restored|new engine",
        ),
    ],
)
def test_a_planted_fault_is_caught(fault, message):
    with pytest.raises(AssertionError, match=message):
        check_sum(**fault)
