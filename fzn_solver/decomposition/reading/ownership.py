"""Says whose each variable and constraint is: one bin's, a few items', or shared by many."""

from collections import defaultdict
from collections.abc import Iterable
from typing import TypeAlias

from fzn_solver.decomposition.reading.inequalities import view
from fzn_solver.decomposition.reading.placements import SUMS
from fzn_solver.decomposition.reading.tabulation import Tabulation
from fzn_solver.decomposition.reading.totals import Totals
from fzn_solver.model.problem import Constraint, Model
from fzn_solver.presolve.reading import add_auxiliary, is_fixed, variables_of

# A bin's place, some items, or None for all.
Owner: TypeAlias = int | frozenset[int] | None
_MOST_ITEMS = 4
_EXTREMES = frozenset({"array_int_maximum", "array_int_minimum", "int_max", "int_min"})


class Ownership:
    """The owner of each variable, and the constraints by owner. Those with none are links."""

    def __init__(
        self,
        model: Model,
        occurrences: list[list[int]],
        tabulation: Tabulation,
        totals: Totals,
        rows: set[int],
    ) -> None:
        self._model, self._occurrences = model, occurrences
        self.owners: dict[int, Owner] = {x: cell.bin for x, cell in tabulation.cells.items()}
        self.owners |= {x: frozenset([table.item]) for x, table in tabulation.tables.items()}
        for place, own in enumerate(totals.by_bin):
            self.owners |= {total.variable: place for total in own}
        self._seed_lookups(tabulation)
        if model.objective is not None:
            self.owners.setdefault(model.objective, None)
        absorbed = tabulation.absorbed | totals.absorbed
        self._spread(absorbed | rows)
        self.by_bin: list[list[Constraint]] = [[] for _ in totals.by_bin]
        self.by_items: dict[int, frozenset[int]] = {}  # By the position of the constraint.
        self.links: list[int] = []
        position = 0
        while position < len(model.constraints):  # Splitting a link adds constraints.
            if position not in absorbed:
                self._assign(position, position in rows)
            position += 1

    def _seed_lookups(self, tabulation: Tabulation) -> None:
        places: dict[int, set[int]] = defaultdict(set)
        for picked in {lookup.picked for lookup in tabulation.lookups}:
            for place, variable in enumerate(picked):
                if variable is not None and not is_fixed(self._model, variable):
                    places[variable].add(place)
        for variable, own in places.items():
            self.owners.setdefault(variable, own.pop() if len(own) == 1 else None)

    def _open_variables(self, position: int) -> list[int]:
        lower, upper = self._model.lower, self._model.upper
        return [x for x in variables_of(self._model.constraints[position]) if lower[x] != upper[x]]

    def _joint_owner(self, variables: Iterable[int]) -> Owner:
        """Shared variables count for nothing, and a bin's outweigh items'."""
        owners = set(map(self.owners.get, variables)) - {None}
        bins = [owner for owner in owners if isinstance(owner, int)]
        if bins:
            return bins[0] if len(bins) == 1 else None
        items = frozenset(
            item for owner in owners if isinstance(owner, frozenset) for item in owner
        )
        return items if 0 < len(items) <= _MOST_ITEMS else None

    def _spread(self, done: set[int]) -> None:
        """All owners claim in step, first through the constraints with the fewest unclaimed."""
        owners = self.owners
        waiting: set[int] = set()
        frontier = [x for x, owner in owners.items() if owner is not None]
        done = set(done)
        while frontier or waiting:
            fresh = {at for x in frontier for at in self._occurrences[x]} - done
            offers = []
            for position in sorted(fresh or waiting):
                variables = self._open_variables(position)
                unclaimed = [x for x in variables if x not in owners]
                is_cost = len(variables) > 3 and self._model.objective in variables
                if (
                    unclaimed
                    and not is_cost
                    and (owner := self._joint_owner(variables)) is not None
                ):
                    offers.append((position, owner, unclaimed))
                else:
                    done.add(position)
            waiting -= done
            most = 1 if fresh else min((len(offer[2]) for offer in offers), default=0)
            claims: dict[int, list[Owner]] = defaultdict(list)
            for position, owner, unclaimed in offers:
                # A long sum of terms that are not claimed yet is likelier a link than a bin's.
                if len(unclaimed) > most:
                    waiting.add(position)
                    continue
                done.add(position)
                for variable in unclaimed:
                    claims[variable].append(owner)
            waiting -= done
            owners.update((x, _agreed(own)) for x, own in claims.items())
            frontier = [x for x in claims if owners[x] is not None]

    def _assign(self, position: int, is_row: bool) -> None:
        constraint, variables = self._model.constraints[position], self._open_variables(position)
        owner = None if is_row else self._joint_owner(variables)
        if constraint.name in _EXTREMES:
            result = constraint.arguments[0 if len(constraint.arguments) == 2 else 2]
            owner = owner if self.owners.get(result) is not None else None
        objective = self._model.objective
        if objective in variables and self.owners[objective] is None:
            is_definition = self._occurrences[objective] == [position] and constraint.name in SUMS
            owner = None if is_definition else owner
        if isinstance(owner, int):
            self.by_bin[owner].append(constraint)
        elif owner is not None:
            self.by_items[position] = owner
        elif variables and not self._split(constraint):
            self.links.append(position)

    def _split(self, constraint: Constraint) -> bool:
        """Rewrites a link as parts that have owners, and at most a sum of those."""
        model, (name, arguments) = self._model, constraint
        if name in _EXTREMES:
            for terms, bound in view(model, constraint).inequalities:
                model.add_constraint("int_lin_le", list(terms.values()), list(terms), bound)
            return True
        if name == "stow_count" and is_fixed(model, arguments[1]):
            counts = [(model.lower[arguments[1]], arguments[2])]
        elif name == "stow_global_cardinality" and len(arguments[1]) == len(arguments[2]):
            counts = list(zip(arguments[1], arguments[2], strict=True))
        else:
            return False
        members = arguments[0]
        if not all(is_fixed(model, x) or isinstance(self.owners.get(x), int) for x in members):
            return False
        for value, total in counts:
            tests = [add_auxiliary(model, 0, 1) for _ in members]
            for member, test in zip(members, tests, strict=True):
                if is_fixed(model, member):
                    model.lower[test] = model.upper[test] = int(model.lower[member] == value)
                else:
                    self.owners[test] = self.owners[member]
                    model.add_constraint("int_eq_reif", member, model.constant(value), test)
            model.add_constraint("int_lin_eq", [1] * len(tests) + [-1], [*tests, total], 0)
        return True


def _agreed(claims: list[Owner]) -> Owner:
    """One bin's claim beats any items'. Items keep a variable if some are in every claim."""
    bins = {claim for claim in claims if isinstance(claim, int)}
    if bins:
        return bins.pop() if len(bins) == 1 else None
    return frozenset.intersection(*(each for each in claims if isinstance(each, frozenset))) or None
