import pytest

from benchmarks.points import contradictions, points
from benchmarks.published import Instance


def row(objective=None, proved=False, bound=None):
    return {
        "solved": objective is not None,
        "objective": objective,
        "proved": proved,
        "bound": bound,
    }


@pytest.mark.parametrize("sign", [1, -1])
def test_the_better_answer_wins_and_a_proof_breaks_a_tie(sign):
    instance = Instance("any", [], sign, True, True, 0)
    ranked = [row(), row(9 * sign), row(5 * sign), row(5 * sign, proved=True)]
    for place, one in enumerate(ranked):
        expected = [1.0] * place + [0.5] + [0.0] * (len(ranked) - 1 - place)
        assert [points(instance, one, other) for other in ranked] == expected


@pytest.mark.parametrize("sign", [1, -1])
def test_answers_and_bounds_are_held_against_the_published_optimum(sign):
    def is_wrong(answer):
        instance = Instance("any", [], sign, True, True, 5 * sign)
        return any(contradictions(instance, "stow", {"stow": answer}))

    right = [row(), row(6 * sign, bound=5 * sign), row(5 * sign, proved=True)]
    wrong = [row(4 * sign), row(6 * sign, proved=True), row(bound=6 * sign), row(proved=True)]
    assert not any(map(is_wrong, right))
    assert all(map(is_wrong, wrong))
