"""The local search of `heuristics.exchange`, for several dimensions, unequal bins and conflicts.

Subsets have no one order by weight here, so a bin tries the pool's offers from the dearest down.
"""

import numpy as np

from fzn_solver.native.functions import compiled, entry
from fzn_solver.native.intrinsics import lowest_bit
from fzn_solver.native.randomness import random_below
from fzn_solver.native.sorting import sort_descending
from fzn_solver.native.types import Floats, Ints, Struct, zeros
from fzn_solver.packer.mixed.layout import (
    NONE,
    Layout,
    are_rivals,
    can_take,
    put,
    take_out_newest,
)
from fzn_solver.packer.sampling import sample_to_front

_MOST_OFFERED = 6
_MOST_RETURNED = 4
_POOL_NODES = 60
_LEAST_GAIN = 1e-13


class Subsets(Struct):
    """The sums over each subset of a few items, by mask."""

    weights: Ints  # By mask, then dimension.
    prices: Floats
    rivals: Ints  # A mask of the offered items that are in conflict with the subset.


class Trading(Struct):
    layout: Layout  # Its items come largest first.
    traders: int  # The bins after these are held back for the pool.
    prices: Floats
    rises: Floats
    pool: Ints
    pool_size: int
    offered: int  # The pool's first items.
    offers: Subsets
    ranking: Ints  # The masks of the offers with no conflict inside, dearest first.
    offer_count: int
    members: Ints  # Of the bin being visited.
    returns: Subsets
    queue: Ints  # The pool in order, while it is being packed.
    turn: int
    visits_left: int
    stream: Ints


def _subsets(size: int, dimensions: int) -> Subsets:
    count = 1 << size
    return Subsets(weights=zeros(count * dimensions), prices=np.zeros(count), rivals=zeros(count))


def start_trading(
    layout: Layout, traders: int, sizes: Floats, rise: float, stream: Ints
) -> Trading:
    """The layout has items only in its first `traders` bins, of which there is at least one."""
    pool = np.argsort(layout.bins != NONE, kind="stable")
    return Trading(
        layout=layout,
        traders=traders,
        prices=sizes.copy(),
        rises=rise * sizes**2,
        pool=pool,
        pool_size=int((layout.bins == NONE).sum()),
        offers=_subsets(_MOST_OFFERED, layout.dimensions),
        ranking=zeros(1 << _MOST_OFFERED),
        members=zeros(len(pool)),
        returns=_subsets(_MOST_RETURNED, layout.dimensions),
        queue=zeros(len(pool)),
        stream=stream,
    )


@compiled
def offered_rivals(search: Trading, item: int) -> int:
    mask = 0
    for position in range(search.offered):
        if are_rivals(search.layout, item, search.pool[position]):
            mask |= 1 << position
    return mask


@compiled
def add_up(search: Trading, subsets: Subsets, items: Ints) -> None:
    layout = search.layout
    dimensions = layout.dimensions
    for position in range(len(items)):
        item, bit = items[position], 1 << position
        rivals = offered_rivals(search, item)
        for mask in range(bit):
            subsets.prices[mask + bit] = subsets.prices[mask] + search.prices[item]
            subsets.rivals[mask + bit] = subsets.rivals[mask] | rivals
            for axis in range(dimensions):
                weight = layout.weights[item * dimensions + axis]
                weight += subsets.weights[mask * dimensions + axis]
                subsets.weights[(mask + bit) * dimensions + axis] = weight
    layout.work += (3 + 2 * dimensions) << len(items)


@compiled
def rank_offers(search: Trading) -> None:
    search.offered = min(search.pool_size, _MOST_OFFERED)
    sample_to_front(search.stream, search.pool[: search.pool_size], search.offered)
    add_up(search, search.offers, search.pool[: search.offered])
    prices, ranking = search.offers.prices, search.ranking
    count = 0
    for mask in range((1 << search.offered) - 1, 0, -1):
        if search.offers.rivals[mask] & mask == 0:
            position = count
            while position > 0 and prices[ranking[position - 1]] < prices[mask]:
                ranking[position] = ranking[position - 1]
                position -= 1
            ranking[position] = mask
            count += 1
    search.offer_count = count
    search.layout.work += 20 * count


@compiled
def best_trade(search: Trading, target: int, choices: int, barred: int) -> tuple[int, int]:
    """The masks of the members to return and of the pool's items to take; zeros if none gains."""
    layout, offers, returns = search.layout, search.offers, search.returns
    dimensions = layout.dimensions
    best = (0, 0)
    best_gain = _LEAST_GAIN
    for returned in range(choices):
        unwelcome = barred | returns.rivals[choices - 1 - returned]
        for taken in search.ranking[: search.offer_count]:
            gain = offers.prices[taken] - returns.prices[returned]
            if gain <= best_gain:
                break
            lack = -(taken & unwelcome)
            for axis in range(dimensions):
                room = layout.rooms[target * dimensions + axis]
                room += returns.weights[returned * dimensions + axis]
                lack |= room - offers.weights[taken * dimensions + axis]
            if lack >= 0:
                best, best_gain = (returned, taken), gain
            layout.work += 2 + dimensions
    return best


@compiled
def visit(search: Trading, target: int) -> bool:
    """Makes the bin's best trade with the pool, and says whether there was one."""
    layout = search.layout
    count = barred = 0
    item = layout.first_item[target]
    while item != NONE:
        search.members[count] = item
        count += 1
        item = layout.next_item[item]
    members, loose = search.members[:count], min(count, _MOST_RETURNED)
    sample_to_front(search.stream, members, loose)
    for item in members[loose:count]:
        barred |= offered_rivals(search, item)
    add_up(search, search.returns, members[:loose])
    layout.work += 20 + 10 * count
    returned, taken = best_trade(search, target, 1 << loose, barred)
    if taken == 0:
        return False
    for _ in range(count):
        take_out_newest(layout, target)
    while taken:
        put(layout, target, search.pool[lowest_bit(taken)])
        taken &= taken - 1
    for position in range(search.offered - 1, -1, -1):
        if layout.bins[search.pool[position]] != NONE:
            search.pool_size -= 1
            search.pool[position] = search.pool[search.pool_size]
    for item in members:
        if returned & 1:
            search.pool[search.pool_size] = item
            search.pool_size += 1
        else:
            put(layout, target, item)
        returned >>= 1
    return True


@compiled
def pool_may_fit(search: Trading) -> bool:
    layout = search.layout
    dimensions = layout.dimensions
    layout.work += search.pool_size
    for axis in range(dimensions):
        room = 0
        for target in range(search.traders, len(layout.first_item)):
            room += layout.rooms[target * dimensions + axis]
        for item in search.pool[: search.pool_size]:
            room -= layout.weights[item * dimensions + axis]
        if room < 0:
            return False
    return True


@compiled
def pack_pool(search: Trading) -> bool:
    """Puts the pool into the bins held back, if a short depth-first search finds a way."""
    if not pool_may_fit(search):
        return False
    layout, queue = search.layout, search.queue[: search.pool_size]
    for position in range(len(queue)):
        queue[position] = search.pool[position]
    sort_descending(queue)
    layout.work += 15 * len(queue)
    left, target = len(queue), search.traders
    retreats = 0
    while left > 0:
        if target < len(layout.first_item) and retreats < _POOL_NODES:
            if can_take(layout, target, queue[left - 1]):
                left -= 1
                put(layout, target, queue[left])
                target = search.traders
            else:
                target += 1
        elif left == len(queue):
            return False
        else:
            target = layout.bins[queue[left]]
            take_out_newest(layout, target)
            left, target, retreats = left + 1, target + 1, retreats + 1
    return True


@entry
def trade(search: Trading, work_limit: int) -> bool:
    """Searches on for about that much work. On success, the layout holds every item."""
    layout = search.layout
    layout.work = 0
    if pack_pool(search):
        return True
    while layout.work < work_limit:
        if search.visits_left == 0:
            for item in search.pool[: search.pool_size]:
                search.prices[item] += search.rises[item] * random_below(search.stream, 1024) / 512
            search.visits_left = search.traders
            search.turn = random_below(search.stream, search.traders)
            layout.work += 4 * search.pool_size
            rank_offers(search)
        search.visits_left -= 1
        search.turn = search.turn + 1 if search.turn + 1 < search.traders else 0
        if visit(search, search.turn):
            if pack_pool(search):
                return True
            rank_offers(search)
    return False
