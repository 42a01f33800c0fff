"""Runs the packer that suits a relaxation, and passes on its bounds and packings."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from fzn_solver.decomposition.relaxation import Relaxation
from fzn_solver.packer.plain.packer import Packer

if TYPE_CHECKING:
    from fzn_solver.packer.mixed.packer import MixedPacker


def _new_packer(relaxation: Relaxation) -> "Packer | MixedPacker":
    team, group, capacities = relaxation.team, relaxation.group, relaxation.capacities
    rest = (team.options, team.progress.stop, relaxation.enough)
    # Propagation may have trimmed a few bins, which a least number of bins will hardly miss.
    sizes = [team.model.upper[load] for load in group.packings[0].loads]
    are_alike = sizes.count(max(sizes)) >= len(sizes) * (0.9 if group.count_is_cost else 1)
    if group.is_plain and are_alike and max(capacities[0]) >= max(group.weights[0]):
        return Packer(group.weights[0], max(capacities[0]), *rest)
    from fzn_solver.packer.mixed.packer import MixedPacker

    return MixedPacker(group.weights, capacities, group.conflicts, *rest)


def run_packer(relaxation: Relaxation) -> Iterator[int]:
    if relaxation.team.is_over:
        return
    packer = _new_packer(relaxation)

    def offer() -> int:
        bins = packer.assignment
        return 0 if bins is None else relaxation.offer(bins.tolist())

    first_count = packer.bin_count  # Of a packing too poor to offer, or of none.
    debt = 0  # Offering takes no more time than packing.
    for work in packer.steps():
        debt -= work
        work += relaxation.update(packer.lower_bound)
        is_news = packer.bin_count < min(first_count, relaxation.fewest)
        if is_news and (debt <= 0 or packer.bin_count <= relaxation.enough):
            debt = offer()
            work += debt
        packer.enough = relaxation.enough
        yield work
        if relaxation.is_settled:
            return
    yield relaxation.update(packer.lower_bound) + offer()
