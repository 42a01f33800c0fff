"""The nodes of circuits, and of the quantities that are passed along them.

A circuit needs no node, since moves keep it whole. In `time[next[i]] = time[i] + distance`, each
time is defined by that of whichever place comes before, so a move updates its whole route.
"""

from collections import defaultdict

from fzn_solver.jump.builtins import BUILTINS, Numbers
from fzn_solver.jump.draft import Circuit, Draft, Families, Test, value_of
from fzn_solver.jump.state import CARRIES, CARRY, LINEAR

CIRCUITS = {"stow_circuit": False, "stow_subcircuit": True}  # Whether each may skip places.


def _take_over(draft: Draft, variables: Numbers, first: int) -> list[int]:
    """Variables that may name any place, with nodes that hold them to the given ones' domains."""
    last, own = first + len(variables) - 1, []
    for variable in variables:
        if variable in draft.routed or draft.is_fixed(variable):
            own.append(draft.add_variable(first, last))
            BUILTINS["int_eq"](draft, own[-1], variable)
        else:
            own.append(variable)
            bounds = draft.lower[variable], draft.upper[variable]
            draft.lower[variable], draft.upper[variable] = first, last
            draft.confine(variable, *bounds)
            if variable in draft.ranges:
                draft.add_membership(draft.holds, variable, draft.ranges.pop(variable))
        draft.routed.add(own[-1])
    return own


def _is_constant(draft: Draft, variable: int, value: int) -> bool:
    return draft.lower[variable] == value == draft.upper[variable]


class _Tours:
    def __init__(self, draft: Draft, families: Families) -> None:
        self.draft, self.families = draft, families
        self.written: set[int] = set()  # The identities of the arguments that need no more nodes.
        self.equated = {x for _, variables, _ in families["int_lin_eq"] for x in variables}
        self.elements = defaultdict(list)  # By index.
        for arguments in families["array_var_int_element"]:
            self.elements[arguments[0]].append(arguments)

    def _readings(self, indices: Numbers) -> dict[tuple[int, ...], dict[int, tuple]]:
        """For each array with a member for each place, its elements by the place of their index."""
        readings: dict[tuple[int, ...], dict[int, tuple]] = defaultdict(dict)
        for place, index in enumerate(indices):
            for arguments in self.elements.get(index, ()):
                if len(arguments[1]) == len(indices) and not self.draft.is_fixed(index):
                    readings[tuple(arguments[1])].setdefault(place, arguments)
        return readings

    def _inverse_of(self, successors: list[int], first: int) -> Numbers:
        """The variables that the model makes the predecessors, if any."""
        draft = self.draft
        for arguments in self.families["stow_inverse"]:
            is_square = len(arguments[0]) == len(arguments[1])
            if is_square and successors in arguments[:2] and arguments[2] == arguments[3] == first:
                self.written.add(id(arguments))
                return arguments[arguments[0] == successors]
        for array, elements in self._readings(successors).items() if first == 1 else ():
            results = {place: arguments[2] for place, arguments in elements.items()}
            for place, successor in enumerate(successors):
                if draft.is_fixed(successor) and 1 <= draft.lower[successor] <= len(array):
                    results[place] = array[draft.lower[successor] - 1]
            if sum(_is_constant(draft, x, at + 1) for at, x in results.items()) == len(array):
                return array
        return ()

    def add_circuit(self, successors: list[int], first: int, may_skip: bool) -> None:
        draft = self.draft
        if len(successors) < 2:
            for variable in successors:
                draft.add_membership(draft.holds, variable, ((first, first),) if may_skip else ())
        elif not any(each.is_reversed(successors, first) for each in draft.circuits):
            is_pinned = [draft.is_fixed(variable) for variable in successors]
            given = () if may_skip else self._inverse_of(successors, first)
            own, inverses = _take_over(draft, successors, first), _take_over(draft, given, first)
            circuit = Circuit(own, successors, inverses, list(given), is_pinned, first, may_skip)
            draft.circuits.append(circuit)

    def _carried(self, sources: Numbers, selectors: Numbers) -> list[int]:
        """New variables, such that each source is copied to the one that its selector names."""
        draft = self.draft
        low, high = min(draft.lower[x] for x in sources), max(draft.upper[x] for x in sources)
        copies = [draft.add_variable(low, high) for _ in sources]
        draft.carried += copies
        for pair in zip(selectors, sources, strict=True):
            draft.add(CARRY, Test(CARRIES, draft.holds.target), pair, copies[0] - 1)
        return copies

    def _receivers(self, array: Numbers, results: dict[int, int], given: Numbers) -> list[int]:
        """The places whose members the results give, if values flow that way round."""
        draft = self.draft
        silent = [place for place in range(len(array)) if place not in results]
        if not all(draft.is_fixed(given[place]) for place in silent):
            return []
        starts = {draft.lower[given[place]] - 1 for place in silent} & set(range(len(array)))
        if silent and all(draft.is_fixed(array[place]) for place in silent):
            return []
        if not silent and self.equated.isdisjoint(results.values()):
            return []
        return [place for place in range(len(array)) if place not in starts]

    def add_flows(self, circuit: Circuit) -> None:
        draft = self.draft
        sides = [(circuit.variables, circuit.originals), (circuit.inverses, circuit.given_inverses)]
        for (indices, given), (others, given_others) in (sides, sides[::-1]):
            for array, elements in self._readings(indices if given else ()).items():
                results = {place: arguments[2] for place, arguments in elements.items()}
                self.written.update(map(id, elements.values()))
                is_undone = all(_is_constant(draft, x, at + 1) for at, x in results.items())
                if is_undone and list(array) == given_others:
                    continue
                if receivers := self._receivers(array, results, given):
                    sources = [results.get(place, array[place]) for place in range(len(array))]
                    copies = self._carried(sources, indices)
                    results = {place: array[place] for place in receivers}
                else:
                    if not others:
                        others += [draft.add_variable(1, len(array)) for _ in array]
                    copies = self._carried(array, others)
                for place, result in results.items():
                    draft.add(LINEAR, value_of(result), [copies[place]])


def add_circuits(draft: Draft, families: Families) -> set[int]:
    """Call it before adding other nodes, because it widens bounds.

    Returns the identities of the arguments of the constraints that it has dealt with.
    """
    if not any(families[name] for name in CIRCUITS):
        return set()
    tours = _Tours(draft, families)
    for name, may_skip in CIRCUITS.items():
        for arguments in families[name]:
            tours.add_circuit(arguments[0], arguments[1], may_skip)
    for circuit in draft.circuits:
        if circuit.first == 1 and not circuit.may_skip:
            tours.add_flows(circuit)
    return tours.written
