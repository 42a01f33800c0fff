"""Estimates how large the pattern program's numbers get, before it has been solved."""

import numpy as np

from fzn_solver.native.types import Floats, ints
from fzn_solver.packer.instance import Instance
from fzn_solver.packer.layout import FAR
from fzn_solver.packer.patterns.tallies import MOST_WORTH
from fzn_solver.packer.problem import span


def bin_count(instance: Instance) -> int:
    return sum(each.count for each in instance.problem.classes)


def row_reaches(instance: Instance, row_count: int) -> Floats:
    """By row: a size that neither its bounds nor the entries of all bins add up to."""
    problem, count, bins = instance.problem, instance.layout.item_count, bin_count(instance) + 1
    copies = instance.layout.copies.reshape(-1, count).max(axis=0).astype(float)
    reaches = np.full(row_count, 2 * bins * (copies.sum() + MOST_WORTH))
    reaches[:count] = 2 * (bins * copies + ints(problem.most) + 1)
    for number, room in enumerate(problem.links):
        spans = (span(mode.links[number], dict(mode.copies)) for mode in instance.modes)
        largest = max(abs(end) for ends in spans for end in ends)
        reaches[count + len(problem.classes) + number] = abs(room) + 3 * bins * largest
    return reaches


def item_shares(instance: Instance) -> Floats | None:
    """By item, the part of a bin that it takes in the scarcest volume, if there is one."""
    if not len(instance.volumes):
        return None
    loosest = instance.ranges.under([limit.most for limit in instance.problem.limits])
    rooms = np.maximum(instance.volumes.ends(*loosest)[1].max(axis=1), 1)
    shares = instance.volumes.weights / rooms[:, None]
    scarcest: Floats = shares[np.argmax(shares @ ints(instance.problem.least))]
    return scarcest


def usual_cost(instance: Instance) -> float:
    """About the most that a bin with a few items costs."""
    layout = instance.layout
    fixed = layout.fixed_charges[:: layout.charge_count]
    items = np.abs(layout.item_costs).max()
    dearest = np.abs(instance.cost_spans - fixed[:, None]).max()
    return float(np.abs(fixed).max() + min(dearest, 4 * items or FAR))
