"""Runs the plain packer on a relaxation, and passes on its bounds and packings."""

from collections.abc import Iterator

from fzn_solver.decomposition.plain.relaxation import Relaxation
from fzn_solver.packer.plain.packer import Packer


def _new_packer(relaxation: Relaxation) -> Packer | None:
    team, group, capacities = relaxation.team, relaxation.group, relaxation.capacities
    # Propagation may have trimmed a few bins, which a least number of bins will hardly miss.
    sizes = [team.model.upper[load] for load in group.packings[0].loads]
    are_alike = sizes.count(max(sizes)) >= len(sizes) * (0.9 if group.count_is_cost else 1)
    if team.is_over or not are_alike or max(capacities[0], default=0) < max(group.weights[0]):
        return None
    stop = team.progress.stop
    return Packer(group.weights[0], max(capacities[0]), team.options, stop, relaxation.enough)


def run_packer(relaxation: Relaxation) -> Iterator[int]:
    if (packer := _new_packer(relaxation)) is None:
        return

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
