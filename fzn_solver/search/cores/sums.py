"""total >= sum(member - base), for sums that are added while the engine runs. Bounds consistent.

An engine's variables and subscriptions are fixed when it is built. So the totals are spare
variables, and one propagator hears of them and of every term that could become a member.
"""

from collections.abc import Sequence

from fzn_solver.engine.builder import Builder, Propagator
from fzn_solver.engine.changes import fail, set_upper
from fzn_solver.engine.domains import lower, upper
from fzn_solver.engine.history import because, past_lower, root_lower
from fzn_solver.engine.propagation import schedule
from fzn_solver.engine.state import Engine
from fzn_solver.native.functions import compiled, entry, inline
from fzn_solver.native.types import Ints, Struct, ints, zeros

LARGEST_SIZE = 1 << 57
_MEMBERS_BY_SUM = 40  # On average.


class Sums(Struct):
    # A sum is a run of members, the negated total among them, that add up to at most its bound.
    count: int
    starts: Ints
    bounds: Ints
    members: Ints
    owners: Ints  # By member: its sum.
    earlier: Ints  # By member: the one before it of the same variable, or -1.
    latest: Ints  # By tag: the last member of that variable, or -1.
    tags: Ints  # By variable.
    totals: Ints
    waiting: Ints
    waiting_count: int
    is_waiting: Ints
    propagator: int


@inline
def _enqueue(sums: Sums, number: int) -> None:
    if not sums.is_waiting[number]:
        sums.is_waiting[number], sums.waiting[sums.waiting_count] = True, number
        sums.waiting_count += 1


@entry
def notice_sums(engine: Engine, sums: Sums, tag: int, position: int) -> bool:
    member = sums.latest[tag]
    while member >= 0:
        _enqueue(sums, sums.owners[member])
        member = sums.earlier[member]
    return sums.waiting_count > 0


@compiled
def _filter_sum(engine: Engine, sums: Sums, number: int) -> bool:
    start, end, slack = sums.starts[number], sums.starts[number + 1], sums.bounds[number]
    for x in sums.members[start:end]:
        slack -= lower(engine, x)
    engine.work += 10 + 3 * (end - start)
    if slack < 0:
        return fail(engine, start)
    for member in range(start, end):
        x = sums.members[member]
        is_wide = upper(engine, x) - lower(engine, x) > slack
        if is_wide and not set_upper(engine, x, lower(engine, x) + slack, member):
            return False
    return True


@entry
def filter_sums(engine: Engine, sums: Sums) -> bool:
    sums.propagator = engine.cause
    while sums.waiting_count > 0:
        sums.waiting_count -= 1
        number = sums.waiting[sums.waiting_count]
        sums.is_waiting[number] = False
        if not _filter_sum(engine, sums, number):
            return False
    return True


@entry
def explain_sums(engine: Engine, sums: Sums, head: int, value: int, detail: int) -> None:
    number = sums.owners[detail]
    members = sums.members[sums.starts[number] : sums.starts[number + 1]]
    excess = -sums.bounds[number] - 1
    for x in members:
        excess += 1 - value if x == head ^ 1 else past_lower(engine, x)
    for x in members:
        gain = past_lower(engine, x) - root_lower(engine, x)
        if x != head ^ 1 and gain > 0:
            spared = min(gain, excess)
            excess -= spared
            if spared < gain:
                because(engine, x, root_lower(engine, x) + gain - spared)
    engine.work += 6 * len(members)


@entry
def add_sum(engine: Engine, sums: Sums, handles: Ints) -> int:
    """At the root's fixpoint: a total of how far these stand above their bounds; -1 if full."""
    number, at = sums.count, sums.starts[sums.count]
    if number == len(sums.totals) or at + len(handles) >= len(sums.members):
        return -1
    total = sums.totals[number]
    for place in range(len(handles) + 1):
        x = handles[place] if place < len(handles) else total ^ 1
        sums.bounds[number] += lower(engine, x) if place < len(handles) else 0
        tag = sums.tags[x >> 2]
        sums.members[at], sums.owners[at], sums.earlier[at] = x, number, sums.latest[tag]
        sums.latest[tag] = at
        at += 1
    sums.count += 1
    sums.starts[sums.count] = at
    _enqueue(sums, number)
    schedule(engine, sums.propagator)
    return total


SUMS = Propagator(filter_sums, explain_sums, notice_sums)


def post_sums(builder: Builder, terms: Sequence[int], most: int, largest: int) -> Sums:
    """The terms are distinct variables, whose magnitudes add up to less than LARGEST_SIZE.

    No total may need to be above `largest`.
    """
    totals = [builder.variable(0, largest) for _ in range(most)]
    heard = [*terms, *totals]
    room = _MEMBERS_BY_SUM * most + len(terms)
    sums = Sums(totals=ints(totals), tags=zeros(totals[-1] // 4 + 1), latest=zeros(len(heard)) - 1)
    sums.tags[ints(heard) >> 2] = range(len(heard))
    for name in ("starts", "bounds", "waiting", "is_waiting"):
        setattr(sums, name, zeros(most + 1))
    for name in ("members", "owners", "earlier"):
        setattr(sums, name, zeros(room))
    builder.add(SUMS, sums, on_bounds=heard)
    return sums
