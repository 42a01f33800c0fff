"""A local search that empties one bin by trading items between the bins and a pool.

As in Buljubasic and Vasquez (2016), every bin stays within its capacity, and the search ends when
the pool fits in the few bins held back for it. In place of their tabu list, each weight has a
price that rises while it waits in the pool, and a bin makes the trade that gains it most.
"""

import numpy as np

from fzn_solver.native.functions import compiled, entry
from fzn_solver.native.intrinsics import lowest_bit
from fzn_solver.native.randomness import random_below
from fzn_solver.native.sorting import sort_descending
from fzn_solver.native.types import Floats, Ints, Struct, zeros
from fzn_solver.packer.plain.heuristics.slack import (
    Filling,
    choose_fullest,
    close_bin,
    start_filling,
)
from fzn_solver.packer.sampling import sample_to_front

_NONE = -1
_MOST_OFFERED = 8
_MOST_RETURNED = 5
_POOL_NODES = 200
_RISES = (1e-3, 3e-4, 1e-7, 3e-3, 1e-4)


class Exchange(Struct):
    capacity: int
    weights: Ints
    kinds: Ints  # By item: equal weights share a price.
    prices: Floats
    rises: Floats
    least_gain: float  # Anything less is rounding error.
    bins: Ints  # By item; _NONE in the pool.
    first_item: Ints  # By bin: the head of a list linked by `next_item`.
    next_item: Ints
    rooms: Ints
    pool: Ints
    pool_size: int
    pool_weight: int
    held_back: int  # The bins that the pool must fit into.
    turn: int  # The bin visited last.
    visits_left: int  # Until prices rise again.
    # Subsets of the pool's first items that no lighter subset outprices, lightest first.
    offer_weights: Ints
    offer_prices: Floats
    offer_masks: Ints
    offer_count: int
    # The items of the bin being visited, and the subsets of the first few by mask.
    members: Ints
    subset_weights: Ints
    subset_prices: Floats
    last_bins: Filling
    stream: Ints
    work: int


def start_exchange(
    weights: Ints, capacity: int, assignment: Ints, goal: int, attempt: int, stream: Ints
) -> Exchange:
    """A search for a packing into `goal` bins, from the fullest bins of the assignment.

    Weights come heaviest first. The goal is at least two and at most the assignment's bins.
    Successive attempts vary the settings, since none is best everywhere.
    """
    loads = zeros(int(assignment.max()) + 1)
    np.add.at(loads, assignment, weights)
    kept = max(1, goal - 2 - attempt % 2)
    ranks = np.argsort(np.argsort(-loads, kind="stable"))[assignment]
    sizes, kinds = np.unique(weights, return_inverse=True)
    shares = sizes / capacity
    search = Exchange(
        capacity=capacity,
        weights=weights,
        kinds=kinds,
        prices=shares,
        # Heavy items gain faster, which leaves the light and pliable ones in the pool.
        rises=_RISES[attempt % len(_RISES)] * shares**2,
        least_gain=1e-12 * shares[-1],
        held_back=goal - kept,
        bins=np.where(ranks < kept, ranks, _NONE),
        first_item=np.full(kept, _NONE, np.int64),
        next_item=zeros(len(weights)),
        rooms=np.full(kept, capacity, np.int64),
        pool=zeros(len(weights)),
        offer_weights=zeros(2 << _MOST_OFFERED),
        offer_prices=np.zeros(2 << _MOST_OFFERED),
        offer_masks=zeros(2 << _MOST_OFFERED),
        members=zeros(len(weights)),
        subset_weights=zeros(1 << _MOST_RETURNED),
        subset_prices=np.zeros(1 << _MOST_RETURNED),
        last_bins=start_filling(weights, capacity, _POOL_NODES),
        stream=stream,
    )
    place_all(search)
    return search


@compiled
def place(search: Exchange, item: int, target: int) -> None:
    search.bins[item] = target
    if target == _NONE:
        search.pool[search.pool_size] = item
        search.pool_size += 1
        search.pool_weight += search.weights[item]
    else:
        search.next_item[item] = search.first_item[target]
        search.first_item[target] = item
        search.rooms[target] -= search.weights[item]


@entry
def place_all(search: Exchange) -> None:
    for item in range(len(search.bins)):
        place(search, item, search.bins[item])


@compiled
def list_offers(search: Exchange) -> None:
    """Merges the pool's items into the offers one by one (Nemhauser and Ullmann 1969)."""
    weights, prices, masks = search.offer_weights, search.offer_prices, search.offer_masks
    offered = min(search.pool_size, _MOST_OFFERED)
    sample_to_front(search.stream, search.pool[: search.pool_size], offered)
    # The two halves of the arrays take turns, so that the last merge lands in the first.
    half = len(weights) >> 1
    start = half * (offered & 1)
    weights[start], prices[start], masks[start] = 0, 0.0, 0
    count = 1
    for position in range(offered):
        item = search.pool[position]
        weight, price = search.weights[item], search.prices[search.kinds[item]]
        without = within = start
        end = start + count
        start = half - start
        count = 0
        highest = -1.0
        while within < end:
            if without < end and weights[without] <= weights[within] + weight:
                offer = weights[without], prices[without], masks[without]
                without += 1
            else:
                offer = (
                    weights[within] + weight,
                    prices[within] + price,
                    masks[within] | 1 << position,
                )
                within += 1
            if offer[0] > search.capacity:
                break
            if offer[1] > highest:
                weights[start + count], prices[start + count], masks[start + count] = offer
                highest = offer[1]
                count += 1
        search.work += 8 * count
    search.offer_count = count


@compiled
def best_trade(search: Exchange, room: int, members: Ints) -> tuple[int, int]:
    """The masks of the members to return and of the pool's items to take; zeros if none gains."""
    weights, prices = search.subset_weights, search.subset_prices
    best = (0, 0)
    best_gain = search.least_gain
    for mask in range(1 << len(members)):
        if mask:
            item = members[lowest_bit(mask)]
            weights[mask] = weights[mask & (mask - 1)] + search.weights[item]
            prices[mask] = prices[mask & (mask - 1)] + search.prices[search.kinds[item]]
        offer, span = 0, search.offer_count
        while span > 1:
            step = span >> 1
            offer += step if search.offer_weights[offer + step] <= room + weights[mask] else 0
            span -= step
        gain = search.offer_prices[offer] - prices[mask]
        if gain > best_gain:
            best, best_gain = (mask, search.offer_masks[offer]), gain
    search.work += 8 << len(members)
    return best


@compiled
def visit(search: Exchange, target: int) -> bool:
    """Makes the bin's best trade with the pool, and says whether there was one."""
    count = 0
    item = search.first_item[target]
    while item != _NONE:
        search.members[count] = item
        count += 1
        item = search.next_item[item]
    members = search.members[:count]
    if count > _MOST_RETURNED:
        sample_to_front(search.stream, members, _MOST_RETURNED)
    search.work += 10 + 3 * count
    returned, taken = best_trade(
        search, search.rooms[target], members[: min(count, _MOST_RETURNED)]
    )
    if taken == 0:
        return False
    search.first_item[target], search.rooms[target] = _NONE, search.capacity
    pool = search.pool[: search.pool_size]
    search.pool_size = search.pool_weight = 0
    for item in pool:
        place(search, item, target if taken & 1 else _NONE)
        taken >>= 1
    search.work += 3 * len(pool)
    for item in members:
        place(search, item, _NONE if returned & 1 else target)
        returned >>= 1
    return True


@compiled
def pack_pool(search: Exchange) -> bool:
    """Puts the pool into the bins held back, if a short search finds a way."""
    slack = search.held_back * search.capacity - search.pool_weight
    if slack < 0:
        return False
    filling, pool = search.last_bins, search.pool[: search.pool_size]
    filling.left, filling.bin_count, filling.work = len(pool), len(search.rooms), 20 * len(pool)
    for position in range(len(pool)):
        filling.items[position] = -pool[position]
    sort_descending(filling.items[: len(pool)])
    for position in range(len(pool)):
        filling.items[position] = -filling.items[position]
        filling.weights[position] = search.weights[filling.items[position]]
    end = len(search.rooms) + search.held_back
    while filling.left > 0 and slack >= 0:
        slack -= choose_fullest(filling, slack if filling.bin_count >= end - 2 else 0)
        close_bin(filling)
    search.work += filling.work
    if filling.left > 0:
        return False
    for item in pool:
        search.bins[item] = filling.assignment[item]
    return True


@entry
def exchange(search: Exchange, work_limit: int) -> bool:
    """Searches on for about that much work. On success, `bins` holds the new packing."""
    search.work = 0
    if pack_pool(search):
        return True
    bin_count = len(search.rooms)
    while search.work < work_limit:
        if search.visits_left == 0:
            for item in search.pool[: search.pool_size]:
                kind = search.kinds[item]
                search.prices[kind] += search.rises[kind] * random_below(search.stream, 1024) / 512
            search.visits_left, search.turn = bin_count, random_below(search.stream, bin_count)
            search.work += 4 * search.pool_size
            list_offers(search)
        search.visits_left -= 1
        search.turn = search.turn + 1 if search.turn + 1 < bin_count else 0
        if visit(search, search.turn):
            if pack_pool(search):
                return True
            list_offers(search)
    return False
