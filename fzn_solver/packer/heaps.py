"""Deals with a *heap*: a bin that takes anything, and so stands for being left out."""

from dataclasses import replace

from fzn_solver.packer.problem import (
    BinClass,
    Measure,
    Problem,
    Rule,
    charges_of,
)
from fzn_solver.packer.rewriting import with_modes, without_item_charges

_LONGEST_HEAP_RULE = 3


def find_heap(problem: Problem) -> int | None:
    """A class whose bin takes anything at a price for each item: it holds what is left out."""
    for number, each in enumerate(problem.classes):
        is_trusted = each.count == 1 or (each.count and not problem.referee)
        if is_trusted and len(each.modes) == 1 and each.may_idle and not each.ranks:
            mode = each.modes[0]
            is_linear = not any(paid.peaks or paid.constant for paid in charges_of(mode))
            takes_all = all(problem.least[i] == problem.most[i] <= most for i, most in mode.copies)
            if is_linear and takes_all and not (mode.rules or mode.curves or mode.conflicts):
                return number
    return None


def _rules_as_links(bin_class: BinClass) -> list[tuple[Measure, int]]:
    """Each with its room. None unless it is a lone bin whose rules are all short."""
    if not (bin_class.count == len(bin_class.modes) == 1 and bin_class.may_idle):
        return []
    [mode], links = bin_class.modes, []
    for (weights, peaks, constant), least, most, limit, _ in mode.rules:
        is_short = len(weights) <= _LONGEST_HEAP_RULE < len(mode.copies) // 2
        if not is_short or peaks or limit is not None:
            return []
        for sign, end in ((-1, least), (1, most)):
            if end is not None:
                signed = tuple((item, sign * weight) for item, weight in weights)
                links.append((Measure(signed), sign * (end - constant)))
    # With a negative room, the bin could no longer stay idle.
    return links if all(room >= 0 for _, room in links) else []


def with_heap_rules_linked(problem: Problem) -> Problem:
    """What a heap says of a few items at a time, such as all or none, is better priced as links."""
    found = ((number, _rules_as_links(each)) for number, each in enumerate(problem.classes))
    number, links = next((each for each in found if each[1]), (0, []))
    if not links:
        return problem
    (measures, rooms), [heap] = zip(*links, strict=True), problem.classes[number].modes
    blanks = (Measure(),) * len(links)
    classes = list(with_modes(problem, lambda old: old._replace(links=old.links + blanks)).classes)
    heap = heap._replace(rules=(), links=heap.links + measures)
    classes[number] = classes[number]._replace(modes=(heap,))
    return replace(problem, classes=tuple(classes), links=problem.links + rooms)


def with_heap_spread(problem: Problem, number: int) -> Problem:
    """In a line it must keep its place, so it becomes a bin for each item."""
    classes, [mode] = list(problem.classes), problem.classes[number].modes
    single = mode._replace(rules=(Rule(Measure(mode.copies), most=1),))
    classes[number] = BinClass(len(mode.copies), (single,))
    return replace(problem, classes=tuple(classes))


def without_heap(problem: Problem, number: int) -> Problem:
    mode, classes = problem.classes[number].modes[0], list(problem.classes)
    items = dict(mode.copies)
    shifts = [{i: price for i, price in each.weights if i in items} for each in charges_of(mode)]
    classes[number] = classes[number]._replace(count=0, modes=())
    problem = without_item_charges(replace(problem, classes=tuple(classes)), shifts)
    least = tuple(0 if item in items else least for item, least in enumerate(problem.least))
    return replace(problem, least=least)
