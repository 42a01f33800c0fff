"""Bins that may break their rules, and what it would cost to shift or swap their pieces."""

from fzn_solver.native.functions import compiled, entry, inline
from fzn_solver.native.types import Floats, Ints, Struct
from fzn_solver.packer.contents import Contents, last_at_most, step_cost
from fzn_solver.packer.layout import FAR, Layout

NONE = -1
BARRED = 1e30


class Moves(Struct):
    layout: Layout
    first_modes: Ints  # By class.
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
    unsound_rounds: int
    may_switch: bool
    target: int  # The best packing so far costs this.
    best_homes: Ints
    best_modes: Ints
    is_due: Ints  # By bin, and one more for the pieces left out: they have yet to try their moves.
    stream: Ints
    work: int

    # Scratch.
    contents: Contents
    lifted: Ints
    shifts: Ints  # By gauge.
    touched: Ints
    touched_count: int
    charge_shifts: Ints
    touched_links: Ints
    touched_link_count: int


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


@inline
def note_charge(moves: Moves, number: int, amount: int) -> None:
    moves.charge_shifts[number] += amount
    if number and amount:
        moves.touched_links[moves.touched_link_count] = number
        moves.touched_link_count += 1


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
                note_charge(moves, number, (top - old) * price)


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
def judge(moves: Moves, gauge: int, total: int) -> tuple[int, int]:
    """How far a gauge is out of range, and the cost of its curve."""
    excess, layout = max(moves.low[gauge] - total, total - moves.high[gauge], 0), moves.layout
    if layout.first_step[gauge] == layout.first_step[gauge + 1]:
        return excess, 0
    cost = step_cost(layout, gauge, total)
    return (excess + 1, layout.cheapest_steps[gauge]) if cost == FAR else (excess, cost)


@compiled
def trade(moves: Moves, home: int, leaving: int, entering: int, is_real: bool) -> float:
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
                return BARRED
            if is_limited or layout.first_rival[cell] < layout.first_rival[cell + 1]:
                rivals, copies = _company(moves, home, item, leaving)
                if is_limited and copies >= most:
                    return BARRED
                clashes += sign * rivals
            for at in range(layout.first_weight[cell], layout.first_weight[cell + 1]):
                _note(moves, layout.weight_gauges[at], sign * layout.weights[at])
            for at in range(layout.first_share[cell], layout.first_share[cell + 1]):
                note_charge(moves, 1 + layout.share_links[at], sign * layout.shares[at])
            moves.charge_shifts[0] += sign * layout.item_costs[mode * count + item]
    if layout.first_peak[mode] < layout.first_peak[mode + 1]:
        _note_peaks(moves, home, leaving, entering, is_real)
    change, breaches = clashes * moves.clash_prices[home], clashes
    for gauge in moves.touched[: moves.touched_count]:
        if moves.shifts[gauge]:
            cell, own = home * moves.gauge_width + gauge, layout.first_gauge[mode] + gauge
            old, old_cost = judge(moves, own, moves.totals[cell])
            new, new_cost = judge(moves, own, moves.totals[cell] + moves.shifts[gauge])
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
def settle_charges(moves: Moves, is_real: bool) -> float:
    change = moves.charge_prices[0] * moves.charge_shifts[0]
    moves.charges[0] += moves.charge_shifts[0] * is_real
    moves.charge_shifts[0] = 0
    for number in moves.touched_links[: moves.touched_link_count]:
        old, new = moves.charges[number], moves.charges[number] + moves.charge_shifts[number]
        moves.charge_shifts[number] = 0
        change += moves.charge_prices[number] * (max(new, 0) - max(old, 0))
        if is_real:
            moves.charges[number] = new
            moves.breach_count += int(new > 0) - int(old > 0)
    moves.work += 6 * moves.touched_link_count
    moves.touched_link_count = 0
    return change


@inline
def disorder(moves: Moves, arc: int) -> int:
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
            excess = disorder(moves, arc)
            change += sign * excess * moves.arc_prices[arc]
            moves.breach_count += sign * (is_real and excess > 0)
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
    change = trade(moves, target, partner, piece, is_real)
    if change < BARRED:
        change += trade(moves, home, piece, partner, is_real)
    change += settle_charges(moves, is_real)
    if len(moves.arcs):
        change += _reorder(moves, piece, target, partner, is_real)
    if is_real:
        _relink(moves, piece, target)
        if partner != NONE:
            _relink(moves, partner, home)
    return change


@compiled
def set_mode(moves: Moves, home: int, sign: int) -> None:
    """Adds what an empty bin of its mode costs and breaks, or takes that back."""
    layout, mode = moves.layout, moves.modes[home]
    for number in range(layout.charge_count):
        note_charge(moves, number, sign * layout.fixed_charges[mode * layout.charge_count + number])
    for gauge in range(layout.first_gauge[mode], layout.first_gauge[mode + 1]):
        excess, cost = judge(moves, gauge, 0)
        moves.breaches[home] += sign * (excess > 0)
        moves.breach_count += sign * (excess > 0)
        moves.charge_shifts[0] += sign * cost
    settle_charges(moves, True)


@entry
def open_bin(moves: Moves, mode: int) -> None:
    home = moves.bin_count
    moves.bin_count += 1
    moves.modes[home], moves.first_piece[home] = mode, NONE
    set_mode(moves, home, 1)
