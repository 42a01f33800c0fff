"""Says in a modeller's words what a description holds, for `-v`."""

from collections import Counter
from collections.abc import Callable

from fzn_solver.decomposition.reading.description import Description
from fzn_solver.decomposition.reading.placements import Placements
from fzn_solver.packer.layout import all_modes
from fzn_solver.packer.problem import Mode, Problem

_WORDS = {
    "lin": "a sum or a comparison",
    "clause": "a logical condition",
    "bool": "a logical condition",
    "element": "an array lookup",
    "times": "a product",
    "set_in": "a membership",
    "div": "a division",
    "mod": "a remainder",
    "abs": "an absolute value",
    "pow": "a power",
}


def _number(count: int, noun: str, plural: str = "") -> str:
    return f"{count} {noun if count == 1 else plural or noun + 's'}"


def _rules(problem: Problem, modes: list[Mode]) -> list[str]:
    def most(count: Callable[[Mode], int]) -> int:
        return max(map(count, modes), default=0)

    sums = most(
        lambda m: len({r.measure for r in m.rules if r.most is not None and r.measure.weights})
    )
    least = most(lambda m: sum(r.least is not None for r in m.rules))
    peaks = most(lambda m: sum(bool(r.measure.peaks) for r in m.rules))
    pairs = most(lambda m: len({frozenset(pair) for pair in m.conflicts}))
    choices = max(sum(bool(mode.copies) for mode in each.modes) for each in problem.classes)
    is_choosy = any(0 < len(mode.copies) < len(problem.least) for mode in modes)
    found = [
        (sums, _number(sums, "capacity", "capacities")),
        (least, "a least load"),
        (peaks, "a limit that depends on which groups or extremes are present"),
        (pairs, f"{_number(pairs, 'pair')} of items kept apart"),
        (is_choosy, "items that it cannot take"),
        (choices > 1, f"{choices} ways to be used"),
    ]
    return [words for count, words in found if count]


def _costs(problem: Problem, modes: list[Mode]) -> list[str]:
    others = len(problem.limits) - (problem.ranked_limit is not None)
    found = [
        (any(mode.cost.constant for mode in modes), "the bins in use"),
        (problem.ranked_limit is not None, "the last bin in use"),
        (any(mode.cost.weights for mode in modes), "where items go"),
        (any(mode.cost.peaks for mode in modes), "which groups or extremes are present"),
        (any(mode.curves for mode in modes), "each bin's load"),
        (others, "the largest or the least over the bins"),
    ]
    return [words for is_found, words in found if is_found]


def _in_words(name: str) -> str:
    if name.startswith("stow_"):
        return name.removeprefix("stow_")
    return next((words for part, words in _WORDS.items() if part in name), _WORDS["lin"])


def report(placements: Placements, description: Description, say: Callable[[str], None]) -> None:
    problem, modes = description.problem, all_modes(description.problem)
    bins = _number(sum(each.count for each in problem.classes), "bin")
    kinds = _number(len(problem.classes), "class", "classes")
    items = _number(len(problem.least), "item")
    say(f"packing: {items} and {bins} in {kinds}, from {placements.origin}")
    say(f"packing: a bin has {'; '.join(_rules(problem, modes)) or 'no rule that is linear'}")
    if costs := _costs(problem, modes):
        say(f"packing: the objective depends on {'; '.join(costs)}")
    if problem.links:
        say(f"packing: the bound uses {_number(len(problem.links), 'limit')} on all bins together")
    if problem.precedences:
        precedences = _number(len(problem.precedences), "precedence")
        say(f"packing: bins are filled in order, under {precedences}")
    ignored = Counter(_in_words(name) for name in description.ignored.elements())
    listed = ", ".join(f"{words} ({count})" for words, count in sorted(ignored.items()))
    what = f"these, which link bins: {listed}" if listed else "no constraint"
    say(f"packing: the bound ignores {what}")
