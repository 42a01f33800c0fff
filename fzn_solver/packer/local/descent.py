"""A local search over a fixed set of bins that may break their rules, at a price.

Pieces are shifted and swapped. At a local optimum the prices of the broken rules rise, or if
none is broken all fall (Morris 1993; Yagiura, Ibaraki and Glover 2004).
"""

from fzn_solver.native.functions import compiled, entry, inline
from fzn_solver.native.randomness import random_below
from fzn_solver.native.types import Ints
from fzn_solver.packer.local.moves import (
    BARRED,
    NONE,
    Moves,
    disorder,
    judge,
    move,
    open_bin,
    settle_charges,
    trade,
)
from fzn_solver.packer.local.switching import switch_mode

_LEAST_GAIN = 1e-9
_PATIENT_ROUNDS = 4  # With rules broken, after which all prices rise against the cost.


@compiled
def _best_target(moves: Moves, piece: int) -> tuple[int, float]:
    best, best_change = NONE, BARRED / 2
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
        if target == NONE or move(moves, piece, target, NONE, False) > BARRED / 2:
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
            is_harmless = trade(moves, target, NONE, piece, False) <= 0
            settle_charges(moves, False)
            if is_harmless:
                break
            target += 1
        for mode in preferred[: len(preferred) * (target == moves.bin_count)]:
            if spare[layout.classes[mode]] > 0 and target < len(moves.modes):
                moves.modes[target], moves.first_piece[target] = mode, NONE
                is_harmless = trade(moves, target, NONE, piece, False) <= 0
                settle_charges(moves, False)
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
        _keep_if_best(moves)


@compiled
def _keep_if_best(moves: Moves) -> None:
    if moves.breach_count or moves.charges[0] >= moves.target:
        return
    moves.target = moves.charges[0]
    for piece in range(len(moves.homes)):
        moves.best_homes[piece] = moves.homes[piece]
    for home in range(moves.bin_count):
        moves.best_modes[home] = moves.modes[home]


@inline
def _rise(moves: Moves) -> float:
    return 1.05 + random_below(moves.stream, 1024) / 4096


@compiled
def _adapt_prices(moves: Moves) -> None:
    layout, is_sound = moves.layout, moves.breach_count == 0
    fall = 0.75 if is_sound else 0.995
    moves.unsound_rounds = 0 if is_sound else moves.unsound_rounds + 1
    if moves.has_costs and moves.unsound_rounds > _PATIENT_ROUNDS:
        fall = 1.1
    for home in range(moves.bin_count):
        first = layout.first_gauge[moves.modes[home]]
        for gauge in range(layout.first_gauge[moves.modes[home] + 1] - first):
            cell = home * moves.gauge_width + gauge
            is_broken = moves.breaches[home] and judge(moves, first + gauge, moves.totals[cell])[0]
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
        is_broken = disorder(moves, arc) > 0
        moves.arc_prices[arc] = _adapted(moves, moves.arc_prices[arc], is_broken, fall)
        for end in range(2 * is_broken):
            moves.is_due[moves.homes[moves.arcs[3 * arc + end]] + 1] = True
    moves.is_due[0] = is_sound
    moves.work += 10 * moves.bin_count * (moves.gauge_width + 1)


@inline
def _adapted(moves: Moves, price: float, is_broken: bool, fall: float) -> float:
    price *= _rise(moves) * max(fall, 1.0) if is_broken else fall
    return min(max(price, 1e-6), 1e12)


@entry
def search(moves: Moves, work_limit: int) -> None:
    """Goes on for about that much work, or until there is nothing to gain."""
    is_any_due = moves.has_costs or len(moves.charges) > 1 or len(moves.arcs) > 0
    _keep_if_best(moves)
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
        if chosen != NONE and moves.may_switch:
            switch_mode(moves, chosen)
            _keep_if_best(moves)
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
        _keep_if_best(moves)
