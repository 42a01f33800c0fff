"""A local search over a fixed set of bins that may break their rules, at a price.

Pieces are shifted and swapped. At a local optimum the prices of the broken rules rise, or if
none is broken all fall (Morris 1993; Yagiura, Ibaraki and Glover 2004).
"""

from fzn_solver.native.functions import compiled, entry, inline
from fzn_solver.native.randomness import random_below
from fzn_solver.native.types import Floats, Ints, Struct
from fzn_solver.packer.contents import last_at_most, step_cost
from fzn_solver.packer.layout import FAR, Layout

NONE = -1
_BARRED = 1e30
_LEAST_GAIN = 1e-9


class Moves(Struct):
    layout: Layout
    low: Ints  # By gauge.
    high: Ints
    items: Ints  # By piece, which is one copy of an item.
    is_optional: Ints
    piece_counts: Ints  # By item.
    homes: Ints  # By piece: its bin, or NONE.
    next_piece: Ints
    bin_count: int
    modes: Ints  # By bin.
    first_piece: Ints
    gauge_width: int
    totals: Ints  # By bin and gauge.
    peak_width: int
    tops: Ints  # By bin and peak.
    clashes: Ints  # By bin: its conflicts.
    breaches: Ints  # By bin: its conflicts and gauges out of range.
    breach_count: int
    charges: Ints  # Over all bins: the cost, and then each link less its room.
    # The precedences of a fixed line, as triples of two pieces and a gap, and those of each piece.
    arcs: Ints
    first_arc: Ints
    piece_arcs: Ints

    arc_prices: Floats
    prices: Floats  # By bin and gauge.
    clash_prices: Floats
    charge_prices: Floats
    has_costs: bool  # Whether moves change the cost.
    target: int  # The best packing so far costs this.
    best_homes: Ints
    is_due: Ints  # By bin, and one more for the pieces left out: they have yet to try their moves.
    stream: Ints
    work: int

    # Scratch.
    shifts: Ints  # By gauge.
    touched: Ints
    touched_count: int
    charge_shifts: Ints


@inline
def _height(layout: Layout, cell: int, peak: int) -> int:
    for at in range(layout.first_height[cell], layout.first_height[cell + 1]):
        if layout.height_peaks[at] == peak:
            return layout.heights[at]
    return 0


@inline
def _note(moves: Moves, gauge: int, amount: int) -> None:
    moves.shifts[gauge] += amount
    moves.touched[moves.touched_count] = gauge
    moves.touched_count += 1


@compiled
def _note_peaks(moves: Moves, home: int, leaving: int, entering: int, is_real: bool) -> None:
    layout, mode = moves.layout, moves.modes[home]
    cells = mode * (layout.item_count + 1)
    for piece in (leaving, entering):
        cell = cells + moves.items[max(piece, 0)]
        for at in range(layout.first_height[cell], layout.first_height[cell + 1] * (piece >= 0)):
            peak = layout.height_peaks[at]
            top = old = moves.tops[home * moves.peak_width + peak]
            if piece == entering:
                if leaving != NONE and _height(layout, cells + moves.items[leaving], peak):
                    continue
            elif layout.heights[at] == old:
                top, other = 0, moves.first_piece[home]
                while other != NONE:
                    if other != leaving:
                        top = max(top, _height(layout, cells + moves.items[other], peak))
                    other = moves.next_piece[other]
                    moves.work += 4
            if entering != NONE:
                top = max(top, _height(layout, cells + moves.items[entering], peak))
            if is_real:
                moves.tops[home * moves.peak_width + peak] = top
            peak += layout.first_peak[mode]
            for effect in range(layout.first_effect[peak], layout.first_effect[peak + 1]):
                _note(moves, layout.effect_gauges[effect], (top - old) * layout.effects[effect])
            for number in range(layout.charge_count):
                price = layout.peak_charges[peak * layout.charge_count + number]
                moves.charge_shifts[number] += (top - old) * price


@compiled
def _company(moves: Moves, home: int, item: int, absent: int) -> tuple[int, int]:
    """How many of the bin's other pieces are the item's rivals, and how many its copies."""
    layout = moves.layout
    cell = moves.modes[home] * (layout.item_count + 1) + item
    first, end = layout.first_rival[cell], layout.first_rival[cell + 1]
    rivals = copies = 0
    piece = moves.first_piece[home]
    while piece != NONE:
        if piece != absent:
            other = moves.items[piece]
            copies += other == item
            rivals += (
                first < end
                and layout.rivals[last_at_most(layout.rivals, first, end, other)] == other
            )
        piece = moves.next_piece[piece]
        moves.work += 6
    return rivals, copies


@inline
def _judge(moves: Moves, gauge: int, total: int) -> tuple[int, int]:
    """How far a gauge is out of range, and the cost of its curve."""
    excess, layout = max(moves.low[gauge] - total, total - moves.high[gauge], 0), moves.layout
    if layout.first_step[gauge] == layout.first_step[gauge + 1]:
        return excess, 0
    cost = step_cost(layout, gauge, total)
    return (excess + 1, layout.cheapest_steps[gauge]) if cost == FAR else (excess, cost)


@compiled
def _trade(moves: Moves, home: int, leaving: int, entering: int, is_real: bool) -> float:
    """The price of what one bin would then break, less what it does. It adds to `charge_shifts`."""
    if home == NONE:
        return 0.0
    layout, mode, count = moves.layout, moves.modes[home], moves.layout.item_count
    moves.touched_count = clashes = 0
    for piece, sign in ((entering, 1), (leaving, -1)):
        if piece != NONE:
            item = moves.items[piece]
            cell, most = mode * (count + 1) + item, layout.copies[mode * count + item]
            is_limited = sign > 0 and most < moves.piece_counts[item]
            if is_limited and most == 0:
                return _BARRED
            if is_limited or layout.first_rival[cell] < layout.first_rival[cell + 1]:
                rivals, copies = _company(moves, home, item, leaving)
                if is_limited and copies >= most:
                    return _BARRED
                clashes += sign * rivals
            for at in range(layout.first_weight[cell], layout.first_weight[cell + 1]):
                _note(moves, layout.weight_gauges[at], sign * layout.weights[at])
            for number in range(layout.charge_count):
                cell = (mode * layout.charge_count + number) * count + item
                moves.charge_shifts[number] += sign * layout.item_charges[cell]
    if layout.first_peak[mode] < layout.first_peak[mode + 1]:
        _note_peaks(moves, home, leaving, entering, is_real)
    change, breaches = clashes * moves.clash_prices[home], clashes
    for gauge in moves.touched[: moves.touched_count]:
        if moves.shifts[gauge]:
            cell, own = home * moves.gauge_width + gauge, layout.first_gauge[mode] + gauge
            old, old_cost = _judge(moves, own, moves.totals[cell])
            new, new_cost = _judge(moves, own, moves.totals[cell] + moves.shifts[gauge])
            change += (new - old) * moves.prices[cell]
            breaches += int(new > 0) - int(old > 0)
            moves.charge_shifts[0] += new_cost - old_cost
            moves.totals[cell] += moves.shifts[gauge] * is_real
            moves.shifts[gauge] = 0
    moves.work += 14 + 5 * moves.touched_count
    if is_real:
        moves.clashes[home] += clashes
        moves.breaches[home] += breaches
        moves.breach_count += breaches
    return change


@compiled
def _settle_charges(moves: Moves, is_real: bool) -> float:
    change = moves.charge_prices[0] * moves.charge_shifts[0]
    for number in range(len(moves.charges)):
        old, new = moves.charges[number], moves.charges[number] + moves.charge_shifts[number]
        moves.charge_shifts[number] = 0
        if number:
            change += moves.charge_prices[number] * (max(new, 0) - max(old, 0))
        if is_real:
            moves.charges[number] = new
            moves.breach_count += int(new > 0) - int(old > 0) if number else 0
    return change


@inline
def _disorder(moves: Moves, arc: int) -> int:
    """By how many places the precedence is broken."""
    earlier, later = moves.homes[moves.arcs[3 * arc]], moves.homes[moves.arcs[3 * arc + 1]]
    if earlier == NONE or later == NONE:
        return 0
    places, modes = moves.layout.classes, moves.modes
    return max(places[modes[earlier]] + moves.arcs[3 * arc + 2] - places[modes[later]], 0)


@compiled
def _shift_in_line(moves: Moves, piece: int, target: int, is_real: bool) -> float:
    """Sets the piece's home, and nothing that goes with it but the count of breaches."""
    change, own = 0.0, moves.piece_arcs[moves.first_arc[piece] : moves.first_arc[piece + 1]]
    for sign in (-1, 1):
        for arc in own:
            disorder = _disorder(moves, arc)
            change += sign * disorder * moves.arc_prices[arc]
            moves.breach_count += sign * (is_real and disorder > 0)
        moves.homes[piece] = target
    moves.work += 8 * len(own)
    return change


@compiled
def _reorder(moves: Moves, piece: int, target: int, partner: int, is_real: bool) -> float:
    home, change = moves.homes[piece], _shift_in_line(moves, piece, target, is_real)
    if partner != NONE:
        change += _shift_in_line(moves, partner, home, is_real)
        moves.homes[partner] = target
    moves.homes[piece] = home
    return change


@compiled
def _relink(moves: Moves, piece: int, target: int) -> None:
    home = moves.homes[piece]
    if home != NONE:
        if moves.first_piece[home] == piece:
            moves.first_piece[home] = moves.next_piece[piece]
        else:
            before = moves.first_piece[home]
            while moves.next_piece[before] != piece:
                before = moves.next_piece[before]
            moves.next_piece[before] = moves.next_piece[piece]
    moves.homes[piece] = target
    if target != NONE:
        moves.next_piece[piece], moves.first_piece[target] = moves.first_piece[target], piece
    moves.is_due[home + 1] = moves.is_due[target + 1] = True


@compiled
def move(moves: Moves, piece: int, target: int, partner: int, is_real: bool) -> float:
    """The change in price when the piece goes to the target and any partner comes from there."""
    home = moves.homes[piece]
    change = _trade(moves, target, partner, piece, is_real)
    if change < _BARRED:
        change += _trade(moves, home, piece, partner, is_real)
    change += _settle_charges(moves, is_real)
    if len(moves.arcs):
        change += _reorder(moves, piece, target, partner, is_real)
    if is_real:
        _relink(moves, piece, target)
        if partner != NONE:
            _relink(moves, partner, home)
    return change


@entry
def open_bin(moves: Moves, mode: int) -> None:
    layout, home = moves.layout, moves.bin_count
    moves.bin_count += 1
    moves.modes[home], moves.first_piece[home] = mode, NONE
    for number in range(layout.charge_count):
        moves.charge_shifts[number] += layout.fixed_charges[mode * layout.charge_count + number]
    for gauge in range(layout.first_gauge[mode], layout.first_gauge[mode + 1]):
        excess, cost = _judge(moves, gauge, 0)
        moves.breaches[home] += excess > 0
        moves.charge_shifts[0] += cost
    moves.breach_count += moves.breaches[home]
    _settle_charges(moves, True)


@compiled
def _best_target(moves: Moves, piece: int) -> tuple[int, float]:
    best, best_change = NONE, _BARRED / 2
    start = random_below(moves.stream, moves.bin_count)
    for turn in range(moves.bin_count):
        target = turn + start - (moves.bin_count if turn + start >= moves.bin_count else 0)
        if target != moves.homes[piece]:
            change = move(moves, piece, target, NONE, False)
            if change < best_change:
                best, best_change = target, change
    return best, best_change


@entry
def place(moves: Moves, wanted: Ints, pieces: Ints) -> bool:
    """Puts each piece in its wanted bin, or else in the best. False if one may go nowhere."""
    for piece in pieces:
        target = wanted[piece]
        if target == NONE or move(moves, piece, target, NONE, False) > _BARRED / 2:
            target = NONE if moves.is_optional[piece] else _best_target(moves, piece)[0]
        if target != NONE:
            move(moves, piece, target, NONE, True)
        elif not moves.is_optional[piece]:
            return False
    return True


@entry
def fit_first(moves: Moves, pieces: Ints, preferred: Ints, spare: Ints) -> None:
    """Puts each piece in the first bin where it breaks nothing, or in a new one.

    `spare` has the bins left in each class. A piece that fits nowhere stays out.
    """
    layout = moves.layout
    for piece in pieces:
        target = 0
        while target < moves.bin_count:
            is_harmless = _trade(moves, target, NONE, piece, False) <= 0
            _settle_charges(moves, False)
            if is_harmless:
                break
            target += 1
        for mode in preferred[: len(preferred) * (target == moves.bin_count)]:
            if spare[layout.classes[mode]] > 0 and target < len(moves.modes):
                moves.modes[target], moves.first_piece[target] = mode, NONE
                is_harmless = _trade(moves, target, NONE, piece, False) <= 0
                _settle_charges(moves, False)
                if is_harmless:
                    spare[layout.classes[mode]] -= 1
                    open_bin(moves, mode)
                    break
        if target < moves.bin_count:
            move(moves, piece, target, NONE, True)


@compiled
def _improve_piece(moves: Moves, piece: int) -> None:
    home, items, homes = moves.homes[piece], moves.items, moves.homes
    target, best_change = _best_target(moves, piece)
    partner = NONE
    if moves.is_optional[piece] and home != NONE:
        change = move(moves, piece, NONE, NONE, False)
        if change < best_change:
            target, best_change = NONE, change
    start = random_below(moves.stream, len(items))
    for turn in range(len(items)):
        other = turn + start - (len(items) if turn + start >= len(items) else 0)
        may_leave = homes[other] != NONE or moves.is_optional[piece]
        may_leave &= home != NONE or moves.is_optional[other] != 0
        if homes[other] != home and items[other] != items[piece] and may_leave:
            change = move(moves, piece, homes[other], other, False)
            if change < best_change:
                target, partner, best_change = homes[other], other, change
    if best_change < -_LEAST_GAIN:
        move(moves, piece, target, partner, True)
        if moves.breach_count == 0 and moves.charges[0] < moves.target:
            _keep(moves)


@compiled
def _keep(moves: Moves) -> None:
    moves.target = moves.charges[0]
    for piece in range(len(moves.homes)):
        moves.best_homes[piece] = moves.homes[piece]


@inline
def _rise(moves: Moves) -> float:
    return 1.05 + random_below(moves.stream, 1024) / 4096


@compiled
def _adapt_prices(moves: Moves) -> None:
    layout, is_sound = moves.layout, moves.breach_count == 0
    fall = 0.75 if is_sound else 0.995
    for home in range(moves.bin_count):
        first = layout.first_gauge[moves.modes[home]]
        for gauge in range(layout.first_gauge[moves.modes[home] + 1] - first):
            cell = home * moves.gauge_width + gauge
            is_broken = moves.breaches[home] and _judge(moves, first + gauge, moves.totals[cell])[0]
            moves.prices[cell] = _adapted(moves, moves.prices[cell], is_broken != 0, fall)
        moves.clash_prices[home] = _adapted(
            moves, moves.clash_prices[home], moves.clashes[home] > 0, fall
        )
        moves.is_due[home + 1] = is_sound or moves.breaches[home] > 0
    for number in range(1, len(moves.charges)):
        is_broken = moves.charges[number] > 0
        moves.charge_prices[number] = _adapted(moves, moves.charge_prices[number], is_broken, fall)
        for home in range(moves.bin_count * is_broken):
            moves.is_due[home + 1] = True
    for arc in range(len(moves.arc_prices)):
        is_broken = _disorder(moves, arc) > 0
        moves.arc_prices[arc] = _adapted(moves, moves.arc_prices[arc], is_broken, fall)
        for end in range(2 * is_broken):
            moves.is_due[moves.homes[moves.arcs[3 * arc + end]] + 1] = True
    moves.is_due[0] = is_sound
    moves.work += 10 * moves.bin_count * (moves.gauge_width + 1)


@inline
def _adapted(moves: Moves, price: float, is_broken: bool, fall: float) -> float:
    return min(price * _rise(moves), 1e12) if is_broken else max(price * fall, 1e-6)


@entry
def search(moves: Moves, work_limit: int) -> None:
    """Goes on for about that much work, or until there is nothing to gain."""
    is_any_due = moves.has_costs or len(moves.charges) > 1 or len(moves.arcs) > 0
    if moves.breach_count == 0 and moves.charges[0] < moves.target:
        _keep(moves)
    while moves.work < work_limit and (moves.has_costs or moves.breach_count):
        start, chosen = random_below(moves.stream, moves.bin_count + 1), -2
        for turn in range(moves.bin_count + 1):
            home = (turn + start) % (moves.bin_count + 1) - 1
            if moves.is_due[home + 1] and (is_any_due or home == NONE or moves.breaches[home]):
                chosen = home
                break
        moves.work += 4 * moves.bin_count + len(moves.homes)
        if chosen == -2:
            _adapt_prices(moves)
            continue
        moves.is_due[chosen + 1] = False
        for piece in range(len(moves.homes)):
            is_due = moves.homes[piece] == chosen and moves.work < 4 * work_limit
            if is_due and (moves.has_costs or moves.breach_count):
                _improve_piece(moves, piece)
        # A bin below its least load may have no piece of its own to offer.
        if chosen != NONE and moves.breaches[chosen]:
            _draw_piece(moves, chosen)


@compiled
def _draw_piece(moves: Moves, target: int) -> None:
    best, best_change = NONE, -_LEAST_GAIN
    for piece in range(len(moves.homes)):
        if moves.homes[piece] != target:
            change = move(moves, piece, target, NONE, False)
            if change < best_change:
                best, best_change = piece, change
    if best != NONE:
        move(moves, best, target, NONE, True)
        if moves.breach_count == 0 and moves.charges[0] < moves.target:
            _keep(moves)
