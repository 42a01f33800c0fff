"""Shares out the cost, and the sums that link the bins, among bins, items and limits."""

from collections import defaultdict
from dataclasses import dataclass, field
from itertools import chain
from typing import NamedTuple

from fzn_solver.decomposition.reading.alternatives import Alternatives
from fzn_solver.decomposition.reading.inequalities import Inequality, View, view
from fzn_solver.decomposition.reading.ownership import Ownership
from fzn_solver.decomposition.reading.placements import Placements
from fzn_solver.decomposition.reading.probing import Unreadable
from fzn_solver.decomposition.reading.tabulation import LARGEST, Tabulation
from fzn_solver.model.problem import Model
from fzn_solver.native.types import Ints
from fzn_solver.presolve.reading import as_linear, is_fixed, variables_of

MOST_LINKS = 300
_MOST_EXPANSIONS = 20_000  # Of variables into their definitions: for the cost, and for all links.
_FREE_EXPANSIONS = 4  # For each link. Unlimited, each equation of a chain would expand them all.


@dataclass
class Charge:
    """A sum that is never more than the one that it stands for."""

    constant: int = 0
    by_bin: dict[int, dict[int, int]] = field(default_factory=lambda: defaultdict(dict))
    carried: dict[int, int] = field(default_factory=dict)  # Variables that go with one item.
    pairs: dict[tuple[int, int], int] = field(default_factory=dict)  # For sharing a bin.
    shared: dict[int, int] = field(default_factory=dict)
    positions: set[int] = field(default_factory=set)  # The constraints that it took in.
    is_whole: bool = True

    def has_terms_of(self, other: "Charge") -> bool:
        return (self.by_bin, self.carried, self.pairs) == (other.by_bin, other.carried, other.pairs)


class _Sameness(NamedTuple):
    """What a Boolean says of two items."""

    items: tuple[int, int]
    sign: int  # 1 if that they share a bin, and -1 if that they do not.
    is_reified: bool  # It is also true whenever that is.
    position: int


class Charges:
    """The cost, its limits and the links. It narrows the limits in the model, which is a copy."""

    def __init__(
        self,
        model: Model,
        ownership: Ownership,
        tabulation: Tabulation,
        placements: Placements,
        root: Ints,
    ) -> None:
        """`root` has the lower bound of each head, for the variables that the engine knows."""
        self._model, self._ownership, self._tabulation = model, ownership, tabulation
        self._root = root
        self._views: dict[int, View] = {}
        self._definers: dict[int, list[int]] = defaultdict(list)
        alternatives = Alternatives(model, tabulation.cells, placements.most)
        definitions = set(placements.rows)  # They make no links.
        for position in ownership.links:
            if seen := alternatives.view(model.constraints[position]):
                definitions.add(position)
            self._views[position] = seen or view(model, model.constraints[position])
            for variable in set(variables_of(model.constraints[position])):
                if ownership.owners.get(variable) is None:
                    self._definers[variable].append(position)
        owned = [*chain(*ownership.by_bin), *(model.constraints[at] for at in ownership.by_items)]
        self._in_blocks = {x for constraint in owned for x in variables_of(constraint)}
        self._sameness = self._find_sameness()
        self._expansions_left = _MOST_EXPANSIONS
        objective = [] if model.objective is None else [model.objective]
        self.cost = self._shared_out({x: -1 if model.goal == "maximize" else 1 for x in objective})
        self.implied: set[int] = set()  # Sums that only define a variable.
        self._expansions_left = _MOST_EXPANSIONS
        self.links = self._find_links(definitions)
        self.declared: dict[int, int] = {}  # By limit: its least as a cost, before propagation.
        self.limits = self._find_limits()  # By variable: the sign that makes it a cost.

    def bound(self, variable: int, sign: int) -> int:
        """The least of the variable times the sign."""
        least = self._model.lower[variable] if sign > 0 else -self._model.upper[variable]
        head = 4 * variable + (sign < 0)
        return max(least, int(self._root[head])) if head < len(self._root) else least

    def _find_sameness(self) -> dict[int, _Sameness]:
        model, tabulation, found = self._model, self._tabulation, {}
        for position, items in self._ownership.by_items.items():
            linear = as_linear(model, model.constraints[position]) if len(items) == 2 else None
            if linear is None or linear.control is None or linear.relation == "le":
                continue
            is_comparison = linear.bound == 0 and sorted(linear.terms.values()) == [-1, 1]
            if is_comparison and all(map(tabulation.is_item, linear.terms)):
                first, second = sorted(tabulation.tables[x].item for x in linear.terms)
                sign, is_reified = 1 if linear.relation == "eq" else -1, linear.form == "_reif"
                found[linear.control] = _Sameness((first, second), sign, is_reified, position)
        return found

    def _definition(
        self, variable: int, factor: int, used: set[int]
    ) -> tuple[int, Inequality] | None:
        """An inequality that bounds the term from below, if an equation or nothing else does."""
        found = []
        for position in self._definers.get(variable, ()):
            for inequality in self._views[position].inequalities if position not in used else ():
                own = inequality.terms.get(variable, 0)
                if own * factor < 0 and factor % own == 0 and len(inequality.terms) > 1:
                    found.append((position, inequality))
        equations = [each for each in found if self._views[each[0]].equation]
        if equations:
            # Its own definition is the one with most parts that have owners.
            owners = self._ownership.owners
            return max(
                equations, key=lambda each: sum(owners.get(x) is not None for x in each[1].terms)
            )
        return found[0] if len(found) == 1 and variable not in self._in_blocks else None

    def _shared_out(self, terms: dict[int, int], used: frozenset[int] = frozenset()) -> Charge:
        charge, terms, owners = Charge(positions=set(used)), dict(terms), self._ownership.owners
        pending = [x for x in terms if owners.get(x) is None]
        most = len(used) + max(self._expansions_left, _FREE_EXPANSIONS)
        while pending and len(charge.positions) < most:
            variable = pending.pop(0)
            if terms.get(variable) and (
                found := self._definition(variable, terms[variable], charge.positions)
            ):
                position, (parts, bound) = found
                scale = -terms[variable] // parts[variable]
                charge.positions.add(position)
                charge.constant -= scale * bound
                for part, factor in parts.items():
                    terms[part] = terms.get(part, 0) + scale * factor
                    pending += [part] if owners.get(part) is None else []
        self._expansions_left -= len(charge.positions) - len(used)
        for variable, factor in terms.items():
            if factor:
                self._add_term(charge, variable, factor)
        return charge

    def _add_term(self, charge: Charge, variable: int, factor: int) -> None:
        owner = self._ownership.owners.get(variable)
        if is_fixed(self._model, variable):
            charge.constant += factor * self._model.lower[variable]
        elif isinstance(owner, int):
            charge.by_bin[owner][variable] = factor
        elif variable in self._tabulation.tables:
            charge.carried[variable] = factor
        elif (same := self._sameness.get(variable)) and (same.is_reified or factor < 0):
            charge.constant += factor * (same.sign < 0)
            charge.pairs[same.items] = charge.pairs.get(same.items, 0) + factor * same.sign
            charge.positions.add(same.position)
        else:
            charge.shared[variable] = factor

    def _find_limits(self) -> dict[int, int]:
        """The cost's shared variables that blocks read. The others are counted at their best."""
        model, cost = self._model, self.cost
        for variable in [x for x in cost.shared if x not in self._in_blocks]:
            factor = cost.shared.pop(variable)
            if abs(least := self.bound(variable, factor)) > LARGEST:
                raise Unreadable
            cost.constant += abs(factor) * least
        for variable, factor in cost.shared.items():
            self.declared[variable] = self._declared(variable, factor)
            model.lower[variable] = self.bound(variable, 1)
            model.upper[variable] = -self.bound(variable, -1)
        return {x: 1 if factor > 0 else -1 for x, factor in cost.shared.items()}

    def _find_links(self, definitions: set[int]) -> list[Charge]:
        """Each is at most zero."""
        links: list[Charge] = []
        for position in self._ownership.links:
            if position in definitions or len(links) >= MOST_LINKS:
                continue
            for inequality in self._views[position].inequalities:
                # A part of the cost may have bounds of its own, as a budget has.
                is_cost = (
                    position in self.cost.positions and self._model.objective in inequality.terms
                )
                if not is_cost and (link := self._as_link(position, inequality)):
                    if twin := next((each for each in links if each.has_terms_of(link)), None):
                        twin.constant = max(twin.constant, link.constant)
                        twin.positions |= link.positions if link.is_whole else set()
                    else:
                        links.append(link)
        return links

    def _as_link(self, position: int, inequality: Inequality) -> Charge | None:
        link = self._shared_out(inequality.terms, frozenset([position, *self.cost.positions]))
        link.positions -= self.cost.positions
        link.constant -= inequality.bound
        is_read_elsewhere = any(x in self._in_blocks or x in self.cost.shared for x in link.shared)
        link.is_whole = self._views[position].is_whole and not is_read_elsewhere
        is_bounded = all(abs(self.bound(*term)) < LARGEST for term in link.shared.items())
        if not is_bounded or not self._is_wide(link):
            return None
        if self._is_implied(link, inequality):
            if link.is_whole:
                self.implied.add(position)
            return None
        for variable, factor in link.shared.items():
            link.constant += abs(factor) * self._declared(variable, factor)
        link.shared.clear()
        return link

    def _is_wide(self, link: Charge) -> bool:
        """Sums that set a few bins against each other mostly break symmetry."""
        bin_count, reached = len(self._ownership.by_bin), len(link.by_bin)
        has_most_bins = 2 * reached > bin_count and reached >= min(bin_count, 3)
        signs = {factor > 0 for terms in link.by_bin.values() for factor in terms.values()}
        is_shared = reached > 1 and len(signs) == 1
        return has_most_bins or is_shared or len(link.carried) + len(link.pairs) > 4

    def _declared(self, variable: int, sign: int) -> int:
        least = self._model.lower[variable] if sign > 0 else -self._model.upper[variable]
        return least if abs(least) < LARGEST else self.bound(variable, sign)

    def _is_implied(self, link: Charge, inequality: Inequality) -> bool:
        """Whether bounds alone keep it, as they do for a sum's own variable."""
        total = 0
        for variable, factor in inequality.terms.items():
            side = 1 if variable in link.shared else -1
            total += side * abs(factor) * self._declared(variable, side * factor)
        return total <= inequality.bound
