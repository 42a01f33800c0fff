"""Lays out the circuits of a model, with the costs of their arcs where a table gives them."""

from collections import Counter, defaultdict
from itertools import pairwise

import numpy as np

from fzn_solver.jump.circuits import LONGEST_STRING
from fzn_solver.jump.draft import Circuit, Draft, Families
from fzn_solver.jump.state import LIMIT, NEIGHBOURS, Circuits, Graph
from fzn_solver.native.types import Ints, ints, zeros

# A table's place in the pool; then what caps a successor, multiplies it and is added, to index it.
Row = tuple[int, int, int, int]


def _rows_by_variable(draft: Draft, families: Families) -> dict[int, list[Row]]:
    """The tables that each variable of a circuit indexes, itself or through an equation."""
    indices = {variable: (variable, LIMIT, 1, 0) for variable in draft.routed}
    for *pair, least in families["int_min"]:
        for variable, cap in (pair, pair[::-1]):
            if variable in draft.routed and draft.is_fixed(cap):
                indices.setdefault(least, (variable, draft.lower[cap], 1, 0))
    for coefficients, variables, total in families["int_lin_eq"]:
        for side in (0, 1) if len(variables) == 2 else ():
            index, sign, other = variables[side], coefficients[side], variables[1 - side]
            if abs(sign) == 1 and other in indices and indices[other][2:] == (1, 0):
                stride = -sign * coefficients[1 - side]
                if max(abs(stride), abs(total)) < LIMIT:
                    indices.setdefault(index, (*indices[other][:2], stride, sign * total))
    rows = defaultdict(list)
    for index, table, _ in families["array_int_element"]:
        if index in indices and table and index not in draft.unread:
            variable, cap, stride, offset = indices[index]
            rows[variable].append((draft.pooled(table), cap, stride, offset))
    return rows


def _arcs(pool: Ints, row: Row, circuit: Circuit, place: int) -> Ints:
    table, cap, stride, offset = row
    size = len(circuit.variables)
    successors = np.minimum(np.arange(size) + circuit.first, cap)
    indices = np.clip(stride * successors + offset, 1, pool[table])
    costs = np.clip(pool[table + indices], -LIMIT, LIMIT)
    nearest = np.argsort(costs, kind="stable")[: NEIGHBOURS + 1]
    return np.concatenate([costs, np.resize(nearest[nearest != place], NEIGHBOURS)])


def lay_out_circuits(draft: Draft, families: Families, pool: Ints) -> Circuits:
    circuits = draft.circuits
    sizes = [len(circuit.variables) for circuit in circuits]
    starts = ints([0, *sizes]).cumsum()
    variables = ints([variable for circuit in circuits for variable in circuit.variables])
    slots = zeros(len(draft.lower)) - 1
    slots[variables] = np.arange(len(variables))
    inverses = ints([x for each in circuits for x in each.inverses or [-1] * len(each.variables)])
    slots[inverses[inverses >= 0]] = np.flatnonzero(inverses >= 0) + len(variables)
    candidates = _rows_by_variable(draft, families) if circuits else {}
    arcs, rows = [zeros(max(sizes, default=0))], []  # A place without a table has free arcs.
    known: dict[tuple[Row, int, int, int], int] = {}
    end = len(arcs[0])
    for circuit, size in zip(circuits, sizes, strict=True):
        # A table that all places share is about the successor alone, such as its weight.
        side = max(circuit.variables, circuit.inverses, key=lambda xs: len(candidates.keys() & xs))
        uses = Counter(row for each in side for row in candidates.get(each, ()))
        for place, variable in enumerate(side):
            row = min(candidates.get(variable, ()), key=uses.__getitem__, default=None)
            if row and (key := (row, place, size, circuit.first)) not in known:
                arcs.append(_arcs(pool, row, circuit, place))
                known[key], end = end, end + len(arcs[-1])
            rows.append(known[key] if row else 0)
    return Circuits(
        slots=slots,
        starts=starts,
        may_skip=ints([circuit.may_skip for circuit in circuits]),
        anchors=starts[1:] - 1,
        owners=np.repeat(np.arange(len(sizes)), ints(sizes)),
        variables=variables,
        originals=ints([variable for circuit in circuits for variable in circuit.originals]),
        shifts=np.repeat(ints([each.first for each in circuits]) - starts[:-1], ints(sizes)),
        before=zeros(len(variables)),
        rows=ints(rows),
        arcs=np.concatenate(arcs),
        inverses=inverses,
        is_pinned=ints([each for circuit in circuits for each in circuit.is_pinned]),
        lifted=zeros(2 * LONGEST_STRING),
    )


def _is_whole(successors: list[int], may_skip: bool) -> bool:
    visited = [place for place, successor in enumerate(successors) if successor != place]
    if sorted(successors) != list(range(len(successors))):
        return False
    place, length = successors[visited[0]] if visited else 0, 1
    while visited and place != visited[0]:
        place, length = successors[place], length + 1
    return length == len(successors) or (may_skip and length >= len(visited))


def _plain_circuit(slots: range, pins: dict[int, int], may_skip: bool) -> Ints:
    """Visits in order the places that it must, following the fixed successors."""
    order: dict[int, bool] = {}
    followers = set(pins.values())
    for slot in sorted(slots, key=followers.__contains__):
        if not may_skip or pins.get(slot, slot) != slot:
            while slot in slots and slot not in order:
                order[slot], slot = True, pins.get(slot, -1)
    successors, visited = ints(slots), ints(list(order))
    successors[visited - slots.start] = np.roll(visited, -1)
    return successors


def close_circuits(graph: Graph) -> None:
    """After values were changed from outside: replaces any that are no circuit, and indexes all."""
    circuits = graph.circuits
    starts = circuits.starts.tolist()
    visits: dict[int, Ints] = {}  # By size: how many circuits visit each place.
    for (start, end), may_skip in zip(pairwise(starts), circuits.may_skip, strict=True):
        variables, own = circuits.variables[start:end], np.arange(start, end)
        successors = graph.values[circuits.originals[start:end]] - circuits.shifts[start]
        if not _is_whole((successors - start).tolist(), may_skip):
            pins = {int(at): int(successors[at - start]) for at in own[circuits.is_pinned[own] > 0]}
            successors = _plain_circuit(range(start, end), pins, may_skip)
        graph.values[variables] = successors + circuits.shifts[start]
        circuits.before[successors] = own
        if circuits.inverses[start] >= 0:
            graph.values[circuits.inverses[successors]] = own + circuits.shifts[start]
        visits[end - start] = visits.get(end - start, 0) + (successors != own)
    for circuit, (start, end) in enumerate(pairwise(starts)):
        # The anchor is visited, if any place is. The one that most circuits share is a depot.
        is_visited = circuits.before[start:end] != np.arange(start, end)
        merits = visits[end - start] + len(starts) * is_visited
        circuits.anchors[circuit] = end - 1 - merits[::-1].argmax()
