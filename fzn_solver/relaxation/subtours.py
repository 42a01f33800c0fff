"""Cuts that forbid subtours (Dantzig et al. 1954), from the phases of Stoer and Wagner (1997)."""

from fzn_solver.native.functions import compiled
from fzn_solver.native.types import Ints
from fzn_solver.relaxation.pool import keep_sum_as_cut
from fzn_solver.relaxation.state import Relaxation, add_term, clear_sum

ARC_WORDS = 3
_MOST_CUTS = 12


@compiled
def _forbid(lp: Relaxation, arcs: Ints, groups: Ints, group: int) -> bool:
    """Fewer arcs than cities lie within the group, or within the rest if that is smaller."""
    count, size = len(groups), 0
    for city in range(count):
        size += groups[city] == group
    is_inside = 2 * size <= count
    lp.total = (size if is_inside else count - size) - 1
    for city in range(count):
        for other in range(count if (groups[city] == group) == is_inside else 0):
            if (groups[other] == group) == is_inside:
                arc = arcs[ARC_WORDS * (count * city + other) :]
                lp.total -= arc[2]
                if arc[1] != 0:
                    add_term(lp, arc[0], arc[1])
    is_kept = keep_sum_as_cut(lp)
    clear_sum(lp)
    return is_kept


@compiled
def _merge(lp: Relaxation, groups: Ints, kept: int, gone: int) -> None:
    count, weights = len(groups), lp.adjacency
    for city in range(count):
        weights[count * kept + city] += weights[count * gone + city]
        weights[count * city + kept] = weights[count * kept + city]
        if groups[city] == gone:
            groups[city] = kept


@compiled
def _separate(lp: Relaxation, count: int, arcs: Ints) -> int:
    weights, groups, alive = lp.adjacency, lp.cities[:count], lp.cities[count : 2 * count]
    pull = weights[count * count :]
    for city in range(count):
        groups[city] = alive[city] = city
        for other in range(city + 1):
            there = arcs[ARC_WORDS * (count * city + other) :]
            back = arcs[ARC_WORDS * (count * other + city) :]
            weight = (
                there[1] * lp.point[there[0]] + there[2] + back[1] * lp.point[back[0]] + back[2]
            )
            weights[count * city + other] = weights[count * other + city] = weight
    found = 0
    for left in range(count, 1, -1):
        for city in alive[:left]:
            pull[city] = 0.0
        for taken in range(1, left):
            best, last = taken, weights[count * alive[taken - 1] :]
            for place in range(taken, left):
                pull[alive[place]] += last[alive[place]]
                best = place if pull[alive[place]] > pull[alive[best]] else best
            alive[taken], alive[best] = alive[best], alive[taken]
        lp.program.work += left * left + 10 * count
        if pull[alive[left - 1]] < 1.98 and found < _MOST_CUTS:
            found += _forbid(lp, arcs, groups, alive[left - 1])
        _merge(lp, groups, alive[left - 2], alive[left - 1])
    return found


@compiled
def find_subtours(lp: Relaxation) -> int:
    """Puts cuts that `point` breaks in the pool, and returns their number."""
    at = found = 0
    while at < len(lp.circuits):
        count = lp.circuits[at]
        found += _separate(lp, count, lp.circuits[at + 1 :])
        at += 1 + ARC_WORDS * count * count
    return found
