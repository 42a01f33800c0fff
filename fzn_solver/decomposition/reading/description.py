"""Takes a model through the steps of reading, to a packing problem."""

from collections import Counter
from collections.abc import Generator, Hashable
from dataclasses import dataclass, replace

from fzn_solver.decomposition.reading.blocks import Block, Vocabulary
from fzn_solver.decomposition.reading.charges import Charge, Charges
from fzn_solver.decomposition.reading.classes import Kind, highest_need, kind_of, without_rank
from fzn_solver.decomposition.reading.matrices import add_rows_of_optional_items, matrix_placements
from fzn_solver.decomposition.reading.modes import describe
from fzn_solver.decomposition.reading.ownership import Ownership
from fzn_solver.decomposition.reading.placements import (
    Placements,
    counted_placements,
    stated_placements,
    summed_placements,
)
from fzn_solver.decomposition.reading.probing import Unreadable
from fzn_solver.decomposition.reading.referee import Referee
from fzn_solver.decomposition.reading.tabulation import LARGEST, Tabulation
from fzn_solver.decomposition.reading.totals import Totals
from fzn_solver.decomposition.reading.travellers import Travellers
from fzn_solver.model.problem import Model
from fzn_solver.native.types import Ints
from fzn_solver.packer.problem import Amounts, BinClass, Limit, Problem, amounts
from fzn_solver.presolve.reading import occurrences
from fzn_solver.search.progress import Progress

_CONSTRAINT_WORK = 3000
_BLOCK_WORK = 1_500_000
_MOST_CELLS = 3_000_000  # Modes times items.


@dataclass
class Description:
    problem: Problem
    places: list[list[int]]  # By class: its bins, counted from zero, in the order of any ranks.
    is_coarse: bool  # Some bins of a class differ in the items that may enter them.
    ignored: Counter[str]  # The names of the constraints that it leaves out.


def find_placements(model: Model) -> tuple[Model, Placements] | None:
    """With a copy of the model, which reading may add to."""
    model = replace(
        model,
        lower=list(model.lower),
        upper=list(model.upper),
        auxiliary=set(model.auxiliary),
        constants=dict(model.constants),
        constraints=list(model.constraints),
    )
    placements = stated_placements(model)
    if placements is None:
        has_optional_items = add_rows_of_optional_items(model)
        uses = occurrences(model)
        placements = None if has_optional_items else summed_placements(model, uses)
        placements = placements or matrix_placements(model, uses) or counted_placements(model)
    return (model, placements) if placements else None


class Reader:
    def __init__(self, model: Model, placements: Placements, progress: Progress) -> None:
        self._model, self.placements, self._progress = model, placements, progress

    def read(self, root: Ints) -> Generator[int, None, None]:
        """`root` has the lower bound of each head of the model before reading added to it."""
        model, placements = self._model, self.placements
        work = _CONSTRAINT_WORK * len(model.constraints)
        self._totals = totals = Totals(model, placements)
        uses = occurrences(model)
        reserved = {total.variable for own in totals.by_bin for total in own}
        reserved.update(
            x for total in list(reserved) for x in model.constraints[uses[total][0]].arguments
        )
        reserved.update([] if model.objective is None else [model.objective])
        yield work
        tabulation = Tabulation(model, uses, placements, reserved, totals.absorbed, self._progress)
        yield work
        self._ownership = ownership = Ownership(model, uses, tabulation, totals, placements.rows)
        self._charges = charges = Charges(model, ownership, tabulation, placements.rows, root)
        self.copies = tabulation.copies()
        cost = charges.cost
        charges.pay_least(cost, [x for x in cost.shared if x not in charges.in_blocks])
        self._limits = {x: 1 if factor > 0 else -1 for x, factor in cost.shared.items()}
        for variable in self._limits:
            model.lower[variable] = charges.bound(variable, 1)
            model.upper[variable] = -charges.bound(variable, -1)
        most = [0] * len(placements.least)
        for copies in {id(each): each for each in self.copies}.values():
            for item, count in copies:
                most[item] = max(most[item], count)
        self._vocabulary = Vocabulary(model, tabulation.cells, most, set(self._limits))
        yield work
        # A link that tells equal bins apart would cost more than it gives.
        for links in (charges.links, []) if charges.links else (charges.links,):
            travellers = Travellers(model, ownership, tabulation, [cost, *links], self._limits)
            signatures = [
                self._block(place, travellers, [cost, *links]).signature()
                for place in range(len(self.copies))
            ]
            yield work
            if links is charges.links or 2 * len(set(signatures)) + 2 < len(set(self._signatures)):
                self._links, self._travellers, self._signatures = links, travellers, signatures
            if len(set(self._signatures)) <= 4:
                break

    def _block(self, place: int, travellers: Travellers, charges: list[Charge]) -> Block:
        block = Block(self._vocabulary, place, self.copies[place])
        for limit in self._limits:
            block.variable(limit)
        block.own.clear()
        for constraint in block.add_totals(
            self._totals.by_bin[place], self._ownership.by_bin[place]
        ):
            block.add_constraint(constraint)
        for charge in charges:
            block.add_charge(charge)
        travellers.mark(block)
        return block

    def _full_block(self, place: int, copies: Amounts, most_items: int) -> Block:
        block = self._block(place, self._travellers, [self._charges.cost, *self._links])
        block.copies = copies
        block.conflicts |= self._totals.conflicts
        self._travellers.complete(block, most_items)
        return block

    def _groups(self, is_coarse: bool) -> list[tuple[list[int], Amounts]]:
        groups: dict[Hashable, list[int]] = {}
        numbers: dict[Amounts, int] = {}
        by_identity = {
            id(each): numbers.setdefault(each, len(numbers))
            for each in {id(c): c for c in self.copies}.values()
        }
        for place, signature in enumerate(self._signatures):
            key = signature, None if is_coarse else by_identity[id(self.copies[place])]
            groups.setdefault(key, []).append(place)
        found = []
        for places in groups.values():
            most: dict[int, int] = {}
            for copies in {id(self.copies[place]): self.copies[place] for place in places}.values():
                most |= {item: max(count, most.get(item, 0)) for item, count in copies}
            found.append((places, amounts(most)))
        return found

    @property
    def may_be_coarse(self) -> bool:
        """Whether many bins differ only in the items that they take, as when symmetry is broken."""
        return (
            self._travellers.is_blind and len(self._groups(False)) > 2 * len(self._groups(True)) + 2
        )

    def describe(self, is_coarse: bool, is_refereed: bool) -> Generator[int, None, Description]:
        groups = self._groups(is_coarse)
        if len(groups) * len(self.placements.least) > _MOST_CELLS:
            raise Unreadable
        kinds, referees = [], []
        for places, copies in groups:
            block = self._full_block(places[0], copies, 1)
            limits = {
                block.variable(x): (n, sign) for n, (x, sign) in enumerate(self._limits.items())
            }
            kind = kind_of(*describe(block, limits, self._progress))
            if is_refereed:
                block = self._full_block(places[0], copies, len(self.placements.least))
                referees.append(Referee(block, kind.idle[0] if kind.idle else 0, self._progress))
                apart = referees[-1].conflicts()
                modes = (mode._replace(conflicts=mode.conflicts | apart) for mode in kind.modes)
                kind = kind._replace(modes=tuple(modes))
            kinds.append(kind)
            yield _BLOCK_WORK + _CONSTRAINT_WORK * (len(copies) + 4 * len(block.model.constraints))
        description = self._assembled([places for places, _ in groups], kinds, not is_refereed)
        description.is_coarse = is_coarse
        if is_refereed:
            description.problem = replace(
                description.problem, referee=lambda number, pattern: referees[number].rule(pattern)
            )
        return description

    def _ranks(
        self, groups: list[list[int]], kinds: list[Kind]
    ) -> tuple[int | None, dict[int, int]]:
        """The ranked limit and the bins' ranks. It takes the rules that say so out of the kinds."""
        if self._travellers.ranked is not None:
            return list(self._limits).index(self._travellers.ranked), dict(
                enumerate(self._travellers.ranks.tolist())
            )
        for limit in range(len(self._limits)):
            found = [without_rank(kind, limit) for kind in kinds]
            if (
                2 * sum(len(places) for places, each in zip(groups, found, strict=True) if each)
                > len(self.copies)
                > 2
            ):
                ranks = {}
                for number, (places, each) in enumerate(zip(groups, found, strict=True)):
                    ranks |= dict.fromkeys(places, each[1] if each else self._least(limit))
                    kinds[number] = each[0] if each else kinds[number]
                return limit, ranks
        return None, {}

    def _least(self, limit: int) -> int:
        variable, sign = list(self._limits.items())[limit]
        if abs(least := self._charges.bound(variable, sign)) > LARGEST:
            raise Unreadable
        return least

    def _assembled(
        self, groups: list[list[int]], kinds: list[Kind], may_merge: bool
    ) -> Description:
        ranked, ranks = self._ranks(groups, kinds)
        merged: dict[Hashable, tuple[Kind, list[int]]] = {}
        for number, (places, kind) in enumerate(zip(groups, kinds, strict=True)):
            merged.setdefault(kind if may_merge else number, (kind, []))[1].extend(places)
        classes, all_places = [], []
        paid = [charge.constant for charge in (self._charges.cost, *self._links)]
        for kind, places in merged.values():
            places.sort(key=lambda place: (ranks.get(place, 0), place))
            # A rank is for a bin with items, so it cannot go by the count where empty ones count.
            is_ranked = ranks and all(mode.copies for mode in kind.modes)
            own_ranks = tuple(ranks[place] for place in places) if is_ranked else ()
            classes.append(BinClass(len(places), kind.modes, kind.idle is not None, own_ranks))
            all_places.append(places)
            for number, amount in enumerate(kind.idle or ()):
                paid[number] += amount * len(places)
        limits = []
        for number, (variable, sign) in enumerate(self._limits.items()):
            needs = [
                self._least(number),
                highest_need(kinds, number),
                *(ranks.values() if number == ranked else ()),
            ]
            most = min(
                max(need for need in needs if need is not None),
                -self._charges.bound(variable, -sign),
            )
            weight = abs(self._charges.cost.shared[variable])
            if weight * max(abs(most), abs(self._least(number))) > LARGEST << 10:
                raise Unreadable
            limits.append(Limit(weight, self._least(number), most))
        if sum(len(each.modes) for each in classes) * len(self.placements.least) > _MOST_CELLS:
            raise Unreadable
        ignored = set(self._ownership.links) | set(self._travellers.ignored)
        ignored -= self.placements.rows | self._charges.cost.positions | self._charges.implied
        for link in self._links:
            ignored -= link.positions if link.is_whole else set()
        is_line = len(classes) == 1 and all_places[0] == sorted(all_places[0])
        ignored |= set() if is_line else self._totals.precedence_positions
        problem = Problem(
            tuple(self.placements.least),
            tuple(self.placements.most),
            tuple(classes),
            paid[0],
            tuple(limits),
            ranked,
            tuple(-amount for amount in paid[1:]),
            tuple(self._totals.precedences) if is_line else (),
        )
        names = Counter(self._model.constraints[position].name for position in ignored)
        return Description(problem, all_places, False, names)
