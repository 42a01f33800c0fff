"""Lets a bin of the local search take another mode of its class, and keep its pieces."""

from fzn_solver.native.functions import compiled
from fzn_solver.packer.contents import empty, open_bin, plain_cost, push
from fzn_solver.packer.local.moves import BARRED, NONE, Moves, judge, move, set_mode


@compiled
def _price_in(moves: Moves, home: int, mode: int, fine: float) -> float:
    """Its cost, and the fine for each unit out of range. It leaves out the links."""
    contents, layout, piece, is_barred = (
        moves.contents,
        moves.layout,
        moves.first_piece[home],
        False,
    )
    open_bin(contents, mode)
    while piece != NONE and not is_barred:
        item, piece = moves.items[piece], moves.next_piece[piece]
        is_barred = contents.counts[item] >= layout.copies[mode * layout.item_count + item]
        if not is_barred:
            is_barred = contents.blocks[item] != 0
            push(contents, item)
    price = BARRED if is_barred else float(plain_cost(contents))
    for gauge in range(layout.first_gauge[mode + 1] - layout.first_gauge[mode]):
        excess, cost = judge(moves, layout.first_gauge[mode] + gauge, contents.totals[gauge])
        price += cost + fine * excess
    moves.work += 40 + 60 * contents.size
    empty(contents)
    return price


@compiled
def switch_mode(moves: Moves, home: int) -> None:
    """To the cheapest."""
    old, fine = moves.modes[home], 0.0
    first, end = (
        moves.first_modes[moves.layout.classes[old]],
        moves.first_modes[moves.layout.classes[old] + 1],
    )
    if end - first < 2:
        return
    for cell in range(home * moves.gauge_width, (home + 1) * moves.gauge_width):
        fine = max(fine, moves.prices[cell])
    fine /= moves.charge_prices[0]
    best, best_price = old, min(_price_in(moves, home, old, fine), BARRED / 2) - 0.5
    for mode in range(first, end):
        price = _price_in(moves, home, mode, fine)
        if price < best_price:
            best, best_price = mode, price
    if best != old:
        count = 0
        while moves.first_piece[home] != NONE:
            moves.lifted[count] = moves.first_piece[home]
            move(moves, moves.lifted[count], NONE, NONE, True)
            count += 1
        set_mode(moves, home, -1)
        moves.modes[home] = best
        set_mode(moves, home, 1)
        for piece in moves.lifted[:count]:
            move(moves, piece, home, NONE, True)
