"""Turns duals into one exact inequality, prunes by it, and explains by it.

Any multiples of valid rows add up to a valid row, so wrong duals only prune less (Neumaier and
Shcherbina 2004). The inequality bounds the cost, fixes by reduced cost, or fails.
"""

from fzn_solver.engine.changes import fail, set_upper
from fzn_solver.engine.domains import lower, upper
from fzn_solver.engine.history import because, root_lower
from fzn_solver.engine.state import Engine
from fzn_solver.engine.trail import store
from fzn_solver.native.functions import compiled, entry, inline
from fzn_solver.native.intrinsics import highest_bit, quotient
from fzn_solver.relaxation.state import COST_ROW, Relaxation, add_row_multiple, clear_sum, nearest

# A proof is a header, the terms that stand above their root bounds, and then its consequences.
# The detail of a change is the offset of its consequence.
_TERMS_END, _SLACK, _HEADER = range(3)
_COEFFICIENT, _HANDLE, _LOWER, _WORDS = range(4)
_PROOF = _HANDLE  # A consequence names its proof in place of the handle.
_ROOM = float(1 << 60)  # Rounding a multiplier adds at most half, and a range is twice a reach.
WORDS_BY_COLUMN = 3 * _WORDS  # No proof is longer.


@inline
def _multiplier(lp: Relaxation, position: int, is_ray: bool) -> float:
    program, row = lp.program, lp.labels[position]
    dual = -program.reduced[program.column_count + position] * lp.cost_unit
    value = (program.inverse_row[position] if is_ray else dual) / lp.row_units[row]
    return value if value > 0 or lp.is_equation[row] else 0.0


@compiled
def _add_up_rows(lp: Relaxation, is_ray: bool) -> bool:
    """Scales the multipliers to integers as large as 64 bits allow. False if there are none."""
    magnitude = 0.0 if is_ray else lp.magnitudes[COST_ROW]
    for position in range(lp.program.rows.count):
        magnitude += abs(_multiplier(lp, position, is_ray)) * lp.magnitudes[lp.labels[position]]
    if not 1e-200 < magnitude < (1e200 if is_ray else _ROOM):  # Also false of a NaN.
        return False
    scale = _ROOM / magnitude
    if not is_ray:
        whole = int(min(scale, _ROOM))
        add_row_multiple(lp, COST_ROW, whole)
        scale = float(whole)
    for position in range(lp.program.rows.count):
        factor = scale * _multiplier(lp, position, is_ray)
        if abs(factor) >= 1:
            add_row_multiple(lp, lp.labels[position], nearest(factor))
    lp.program.work += 8 * lp.program.rows.count
    return True


@inline
def _write(lp: Relaxation, at: int, coefficient: int, handle: int, low: int) -> int:
    words = lp.proofs[at:]
    words[_COEFFICIENT], words[_HANDLE], words[_LOWER] = coefficient, handle, low
    return at + _WORDS


@compiled
def _prune_by_sum(engine: Engine, lp: Relaxation) -> bool:
    proof = lp.proofs_size[0]
    at, slack = proof + _HEADER, lp.total
    support = lp.support[: lp.support_size]
    for column in support:
        x, coefficient = lp.handles[column] ^ (lp.sums[column] < 0), abs(lp.sums[column])
        slack -= coefficient * lower(engine, x)
        if coefficient != 0 and lower(engine, x) > root_lower(engine, x):
            at = _write(lp, at, coefficient, x, lower(engine, x))
    lp.proofs[proof + _TERMS_END], lp.proofs[proof + _SLACK] = at, slack
    lp.program.work += 8 * len(support)
    if slack < 0:
        _write(lp, at, 0, proof, 0)
        lp.failures += 1
        return fail(engine, at)
    # The room of one more proof stays free, so a failure can always be explained.
    if proof + 2 * WORDS_BY_COLUMN * len(lp.handles) > len(lp.proofs):
        return True
    for column in support:
        x, coefficient = lp.handles[column] ^ (lp.sums[column] < 0), abs(lp.sums[column])
        low = lower(engine, x)
        if coefficient * (upper(engine, x) - low) > slack:
            at = _write(lp, at, coefficient, proof, low)
            lp.prunings += 1
            if not set_upper(engine, x, low + quotient(slack, coefficient), at - _WORDS):
                return False
    if engine.level > 0 and at > lp.proofs[proof + _TERMS_END]:
        store(engine, lp.proofs_size, 0, at)
    return True


@compiled
def prune_by_duals(engine: Engine, lp: Relaxation, is_ray: bool) -> bool:
    """With `is_ray`, the multipliers are those by which the program was infeasible."""
    is_open = not _add_up_rows(lp, is_ray) or _prune_by_sum(engine, lp)
    clear_sum(lp)
    return is_open


@entry
def explain_proof(engine: Engine, lp: Relaxation, head: int, value: int, detail: int) -> None:
    """Spends the inequality's excess on leaving out the terms that add least to it."""
    consequence, buckets = lp.proofs[detail:], lp.buckets
    proof = consequence[_PROOF]
    terms = lp.proofs[proof + _HEADER : lp.proofs[proof + _TERMS_END]]
    excess, own = -lp.proofs[proof + _SLACK] - 1, -1
    if consequence[_COEFFICIENT] != 0:
        own = head ^ 1
        excess += consequence[_COEFFICIENT] * (1 - value - consequence[_LOWER])
    for bit in range(len(buckets)):
        buckets[bit] = 0
    for at in range(0, len(terms), _WORDS):
        x = terms[at + _HANDLE]
        if x != own:
            share = terms[at + _COEFFICIENT] * (terms[at + _LOWER] - root_lower(engine, x))
            buckets[highest_bit(share) + 1] += share
    bits = 0
    while bits < len(buckets) and buckets[bits] <= excess:
        excess -= buckets[bits]
        bits += 1
    for at in range(0, len(terms), _WORDS):
        coefficient, x, low = terms[at + _COEFFICIENT], terms[at + _HANDLE], terms[at + _LOWER]
        gain = low - root_lower(engine, x)
        if x != own and highest_bit(coefficient * gain) >= bits - 1:
            spared = min(gain, quotient(excess, coefficient)) if excess >= coefficient else 0
            excess -= spared * coefficient
            if spared < gain:
                because(engine, x, low - spared)
    engine.work += 2 * len(terms) + 60
