"""Finds a model's packings, ties each to its bin count, and reports what was found."""

from collections.abc import Callable

from fzn_solver.model.problem import Model
from fzn_solver.presolve.counts import Count, find_count, make_variable
from fzn_solver.presolve.explicit import take_explicit_packings
from fzn_solver.presolve.findings import FoundPacking, PackingGroup
from fzn_solver.presolve.groups import find_conflicts, make_group, related_packings
from fzn_solver.presolve.implications import Implications
from fzn_solver.presolve.matrix import take_matrix_packings
from fzn_solver.presolve.sums import take_sum_packings
from fzn_solver.presolve.symmetry import find_symmetries

_MOST_STUDIED = 8  # Each group studied costs a pass over the model.


def recognise_packings(
    model: Model, may_hide_packings: bool, wants_symmetry: bool, say: Callable[[str], None]
) -> list[PackingGroup]:
    """Rewrites the model in place. The largest group comes first."""
    packings = take_explicit_packings(model)
    if may_hide_packings:
        packings += take_sum_packings(model)
        packings += take_matrix_packings(model)
    if not packings:
        return []
    groups, counts = _study(model, packings)
    rewritten: set[int | None] = set()
    for group, count in zip(groups, counts, strict=False):
        if count is not None:
            # Rewriting a row leaves it without the terms that a second count found in it.
            group.count = make_variable(
                model, count._replace(row=None) if count.row in rewritten else count
            )
            rewritten.add(count.row)
    for group in groups:
        for packing in group.packings:
            arguments = (packing.loads, packing.items, packing.weights, packing.first)
            if group.count is None:
                model.add_constraint("stow_bin_packing_load", *arguments)
            else:
                model.add_constraint("stow_counted_packing", *arguments, group.count)
    if wants_symmetry and groups[0].bins:
        find_symmetries(model, groups[0])
    for group, count in zip(groups, counts, strict=False):
        _report(group, count, say)
    if len(groups) > len(counts):
        say(f"presolve: {len(groups) - len(counts)} smaller groups of packings")
    return groups


def _study(
    model: Model, packings: list[FoundPacking]
) -> tuple[list[PackingGroup], list[Count | None]]:
    """The groups, and the counts of the first few."""
    groups = [make_group(model, related) for related in related_packings(packings)]
    implications = Implications(model)
    counts = []
    for group in groups[:_MOST_STUDIED]:
        count = None
        if group.bins:
            count, group.count_is_cost = find_count(implications, group)
            group.conflicts = find_conflicts(model, implications.occurrences, group)
        counts.append(count)
    return groups, counts


def _report(group: PackingGroup, count: Count | None, say: Callable[[str], None]) -> None:
    many = len(group.packings)
    origins = " and ".join(dict.fromkeys(packing.origin for packing in group.packings))
    say(
        f"presolve: {'a packing' if many == 1 else f'{many} packings'} of {len(group.items)} items"
        f" into {len(group.bins)} bins, from {origins}"
    )
    if count is not None:
        role = ", and the objective depends on it" if group.count_is_cost else ""
        say(f"presolve: the bin count is {count.description}{role}")
    if group.conflicts:
        say(f"presolve: sets of items that cannot share a bin: {len(group.conflicts)}")
    for noun, classes in (("bins", group.bin_classes), ("items", group.item_classes)):
        if classes:
            kinds = "one class" if len(classes) == 1 else f"{len(classes)} classes"
            say(f"presolve: {sum(map(len, classes))} {noun} are interchangeable, in {kinds}")
