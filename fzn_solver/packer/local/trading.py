"""Saves a bin by trading subsets between the bins and a pool (Buljubašić and Vasquez 2016).

No bin ever breaks a rule. A piece's price rises while it waits in the pool, and the search ends
when the pool fits a few bins that are held back for it. With many items it is far quicker than
shifting and swapping, but it needs rules that taking a piece out cannot break.
"""

from fzn_solver.native.functions import compiled, entry, inline
from fzn_solver.native.randomness import random_below
from fzn_solver.native.sorting import sort_descending
from fzn_solver.native.types import Floats, Ints, Struct
from fzn_solver.packer.contents import Contents, empty, open_bin, push
from fzn_solver.packer.local.moves import NONE
from fzn_solver.packer.sampling import sample_to_front

MOST_OFFERED = 6
MOST_RETURNED = 4
_POOL_RETREATS = 30
_LEAST_GAIN = 1e-13


class Subsets(Struct):
    """The sums over each subset of a few pieces, by mask."""

    weights: Ints  # By mask and volume.
    prices: Floats


class Trading(Struct):
    contents: Contents
    volume_count: int
    items: Ints  # By piece; the largest come first.
    weights: Ints  # By piece and volume.
    prices: Floats
    rises: Floats
    homes: Ints
    next_piece: Ints
    modes: Ints  # By bin.
    first_piece: Ints
    rooms: Ints  # By bin and volume.
    traders: int  # The bins after these are held back.
    pool: Ints
    pool_size: int
    offered: int  # The pool's first pieces.
    offers: Subsets
    ranking: Ints  # The masks of the offers, dearest first.
    members: Ints  # Of the bin being visited.
    returns: Subsets
    queue: Ints
    turn: int
    visits_left: int
    stream: Ints
    work: int


@inline
def _shift_rooms(search: Trading, home: int, piece: int, sign: int) -> None:
    count = search.volume_count
    for volume in range(count):
        search.rooms[home * count + volume] += sign * search.weights[piece * count + volume]


@compiled
def _put(search: Trading, home: int, piece: int) -> None:
    search.homes[piece], search.next_piece[piece] = home, search.first_piece[home]
    search.first_piece[home] = piece
    _shift_rooms(search, home, piece, -1)


@compiled
def _take_newest(search: Trading, home: int) -> None:
    piece = search.first_piece[home]
    search.homes[piece], search.first_piece[home] = NONE, search.next_piece[piece]
    _shift_rooms(search, home, piece, 1)


@compiled
def _admit(search: Trading, piece: int) -> bool:
    contents, item = search.contents, search.items[piece]
    search.work += 25
    most = contents.copies[contents.mode * len(contents.counts) + item]
    return contents.counts[item] < most and push(contents, item)


@compiled
def _can_take(search: Trading, home: int, piece: int) -> bool:
    count = search.volume_count
    search.work += 4 + count
    for volume in range(count):
        if search.weights[piece * count + volume] > search.rooms[home * count + volume]:
            return False
    open_bin(search.contents, search.modes[home])
    is_allowed, other = _admit(search, piece), search.first_piece[home]
    while is_allowed and other != NONE:
        is_allowed, other = _admit(search, other), search.next_piece[other]
    empty(search.contents)
    return is_allowed


@compiled
def _add_up(search: Trading, subsets: Subsets, pieces: Ints) -> None:
    count = search.volume_count
    for position in range(len(pieces)):
        piece, bit = pieces[position], 1 << position
        for mask in range(bit):
            subsets.prices[mask + bit] = subsets.prices[mask] + search.prices[piece]
            for volume in range(count):
                weight = (
                    search.weights[piece * count + volume] + subsets.weights[mask * count + volume]
                )
                subsets.weights[(mask + bit) * count + volume] = weight
    search.work += (3 + 2 * count) << len(pieces)


@compiled
def _rank_offers(search: Trading) -> None:
    search.offered = min(search.pool_size, MOST_OFFERED)
    sample_to_front(search.stream, search.pool[: search.pool_size], search.offered)
    _add_up(search, search.offers, search.pool[: search.offered])
    prices, ranking, count = search.offers.prices, search.ranking, (1 << search.offered) - 1
    for ranked in range(count):
        mask, position = count - ranked, ranked
        while position > 0 and prices[ranking[position - 1]] < prices[mask]:
            ranking[position] = ranking[position - 1]
            position -= 1
        ranking[position] = mask
    search.work += 20 * count


@compiled
def _is_allowed(search: Trading, home: int, members: Ints, returned: int, taken: int) -> bool:
    open_bin(search.contents, search.modes[home])
    is_allowed = True
    for position in range(search.offered):
        if is_allowed and taken >> position & 1:
            is_allowed = _admit(search, search.pool[position])
    for piece in members:
        if is_allowed and not returned & 1:
            is_allowed = _admit(search, piece)
        returned >>= 1
    empty(search.contents)
    return is_allowed


@compiled
def _best_trade(search: Trading, home: int, members: Ints, loose: int) -> tuple[int, int]:
    """The masks of the members to return and of the pool's pieces to take; zeros if none gains."""
    offers, returns, count = search.offers, search.returns, search.volume_count
    best, best_gain = (0, 0), _LEAST_GAIN
    for returned in range(1 << loose):
        for taken in search.ranking[: (1 << search.offered) - 1]:
            gain, lack = offers.prices[taken] - returns.prices[returned], 0
            if gain <= best_gain:
                break
            for volume in range(count):
                room = (
                    search.rooms[home * count + volume] + returns.weights[returned * count + volume]
                )
                lack |= room - offers.weights[taken * count + volume]
            if lack >= 0 and _is_allowed(search, home, members, returned, taken):
                best, best_gain = (returned, taken), gain
            search.work += 2 + count
    return best


@compiled
def _visit(search: Trading, home: int) -> bool:
    """Makes the bin's best trade with the pool, and says whether there was one."""
    size, piece = 0, search.first_piece[home]
    while piece != NONE:
        search.members[size], size, piece = piece, size + 1, search.next_piece[piece]
    members, loose = search.members[:size], min(size, MOST_RETURNED)
    sample_to_front(search.stream, members, loose)
    _add_up(search, search.returns, members[:loose])
    search.work += 20 + 10 * size
    returned, taken = _best_trade(search, home, members, loose)
    if taken == 0:
        return False
    for _ in range(size):
        _take_newest(search, home)
    for position in range(search.offered - 1, -1, -1):
        if taken >> position & 1:
            _put(search, home, search.pool[position])
            search.pool_size -= 1
            search.pool[position] = search.pool[search.pool_size]
    for piece in members:
        if returned & 1:
            search.pool[search.pool_size] = piece
            search.pool_size += 1
        else:
            _put(search, home, piece)
        returned >>= 1
    return True


@compiled
def _pack_pool(search: Trading) -> bool:
    """Puts the pool into the bins held back, if a short depth-first search finds a way."""
    queue, count = search.queue[: search.pool_size], search.volume_count
    search.work += count * len(queue)
    for volume in range(count):
        room = 0
        for home in range(search.traders, len(search.modes)):
            room += search.rooms[home * count + volume]
        for piece in search.pool[: len(queue)]:
            room -= search.weights[piece * count + volume]
        if room < 0:
            return False
    for position in range(len(queue)):
        queue[position] = search.pool[position]
    sort_descending(queue)
    left, home, retreats = len(queue), search.traders, 0
    while left > 0:
        if home < len(search.modes) and retreats < _POOL_RETREATS:
            if _can_take(search, home, queue[left - 1]):
                left -= 1
                _put(search, home, queue[left])
                home = search.traders
            else:
                home += 1
        elif left == len(queue):
            return False
        else:
            home = search.homes[queue[left]]
            _take_newest(search, home)
            left, home, retreats = left + 1, home + 1, retreats + 1
    return True


@entry
def follow(search: Trading, homes: Ints) -> None:
    """Puts each piece in its bin if that trades and allows it, and the others in the pool."""
    for piece in range(len(homes)):
        if 0 <= homes[piece] < search.traders and _can_take(search, homes[piece], piece):
            _put(search, homes[piece], piece)
        else:
            search.pool[search.pool_size] = piece
            search.pool_size += 1


@entry
def trade(search: Trading, work_limit: int) -> bool:
    """Searches on for about that much work. On success, every piece has a home."""
    search.work = 0
    if _pack_pool(search):
        return True
    while search.work < work_limit:
        if search.visits_left == 0:
            for piece in search.pool[: search.pool_size]:
                search.prices[piece] += (
                    search.rises[piece] * random_below(search.stream, 1024) / 512
                )
            search.visits_left = search.traders
            search.turn = random_below(search.stream, search.traders)
            search.work += 4 * search.pool_size
            _rank_offers(search)
        search.visits_left -= 1
        search.turn = search.turn + 1 if search.turn + 1 < search.traders else 0
        if _visit(search, search.turn):
            if _pack_pool(search):
                return True
            _rank_offers(search)
    return False
