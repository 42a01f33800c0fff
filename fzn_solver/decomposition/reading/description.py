"""Takes a model through the steps of reading, to a packing problem."""

from collections import Counter
from collections.abc import Generator, Hashable, Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

from fzn_solver.decomposition.reading.assembly import MOST_CELLS, Assembly
from fzn_solver.decomposition.reading.blocks import Block, Vocabulary
from fzn_solver.decomposition.reading.chains import chains_of_equal_items
from fzn_solver.decomposition.reading.charges import MOST_LINKS, Charge, Charges
from fzn_solver.decomposition.reading.classes import Kind, kind_of
from fzn_solver.decomposition.reading.consequences import find_consequences
from fzn_solver.decomposition.reading.matrices import matrix_placements
from fzn_solver.decomposition.reading.modes import describe
from fzn_solver.decomposition.reading.optional import add_rows_of_optional_items
from fzn_solver.decomposition.reading.ownership import Ownership
from fzn_solver.decomposition.reading.placements import (
    Placements,
    add_weightless_items,
    counted_placements,
    stated_placements,
    summed_placements,
)
from fzn_solver.decomposition.reading.probing import Unreadable
from fzn_solver.decomposition.reading.referee import Referee
from fzn_solver.decomposition.reading.regions import Regions
from fzn_solver.decomposition.reading.restating.companions import restate_companions
from fzn_solver.decomposition.reading.restating.hosts import restate_hosts
from fzn_solver.decomposition.reading.restating.spreads import restate_spreads
from fzn_solver.decomposition.reading.restating.thresholds import restate_thresholds
from fzn_solver.decomposition.reading.tabulation import Tabulation
from fzn_solver.decomposition.reading.totals import Totals
from fzn_solver.decomposition.reading.travellers import Travellers
from fzn_solver.model.problem import Model
from fzn_solver.native.types import Ints
from fzn_solver.packer.layout import all_modes
from fzn_solver.packer.problem import Amounts, Problem, amounts
from fzn_solver.presolve.reading import is_fixed, occurrences
from fzn_solver.search.progress import Progress

_CONSTRAINT_WORK = 10_000
_BLOCK_WORK = 1_500_000
_TANGLED_WORK = 400_000  # For each constraint of a large block.
_FEW_CLASSES = 4


@dataclass
class Description:
    """A packing problem that relaxes the model, and how it stands to the model."""

    problem: Problem
    places: list[list[int]]  # By class: its bins, counted from zero, in the order of any ranks.
    is_coarse: bool  # Some bins of a class differ in the items that may enter them.
    chains: list[list[int]]  # Equal items that the model wants in this order of bins.
    may_be_lined: bool  # It leaves out precedences, which it could keep with a class for each bin.
    ignored: Counter[str]  # The names of the constraints that it leaves out.


class _Linking(NamedTuple):
    """A choice of links, and what follows from it."""

    links: list[Charge]
    travellers: Travellers
    signatures: list[Hashable]  # By bin.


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
    restate_companions(model)
    restate_hosts(model)
    restate_spreads(model)
    restate_thresholds(model)
    placements = stated_placements(model)
    if placements is None:
        has_optional_items = add_rows_of_optional_items(model)
        uses = occurrences(model)
        placements = None if has_optional_items else summed_placements(model, uses)
        placements = placements or matrix_placements(model, uses) or counted_placements(model)
    if placements is None:
        return None
    add_weightless_items(model, placements)
    return model, placements


class Reader:
    """Reads a model once, and then describes it as finely as is asked. Steps yield their work."""

    def __init__(self, model: Model, placements: Placements, progress: Progress) -> None:
        self._model, self.placements, self._progress = model, placements, progress
        self._has_probed = False
        self._apart: list[frozenset[tuple[int, int]]] = [frozenset()] * len(placements.numbers)
        self._deferred: _Linking | None = None

    def read(self, root: Ints) -> Generator[int, None, None]:
        """`root` has the lower bound of each head of the model before reading added to it."""
        model, placements = self._model, self.placements
        work = _CONSTRAINT_WORK * len(model.constraints)
        self._totals = totals = Totals(model, placements)
        uses = occurrences(model)
        reserved = totals.variables | ({model.objective} if model.objective is not None else set())
        yield work
        tabulation = Tabulation(model, uses, placements, reserved, totals.absorbed, self._progress)
        yield work
        self._ownership = ownership = Ownership(model, uses, tabulation, totals, placements.rows)
        self._charges = charges = Charges(model, ownership, tabulation, placements, root)
        self.copies = tabulation.copies()
        most = _most_copies(self.copies)
        by_item = [most.get(item, 0) for item in range(len(placements.least))]
        self._vocabulary = Vocabulary(model, tabulation.cells, by_item, set(charges.limits))
        yield work
        regions = Regions(model, tabulation.tables)
        links = charges.links + regions.links(ownership, MOST_LINKS - len(charges.links))
        totals.conflicts |= regions.conflicts
        self._linking = self._with_links(links, tabulation)
        yield work
        if links and (count := len(set(self._linking.signatures))) > _FEW_CLASSES:
            # Links that part equal bins wait until the model refuses a packing.
            plain = self._with_links([], tabulation)
            if _is_far_fewer(len(set(plain.signatures)), count):
                self._linking, self._deferred = plain, self._linking
            yield work

    def _with_links(self, links: list[Charge], tabulation: Tabulation) -> _Linking:
        charges = [self._charges.cost, *links]
        travellers = Travellers(
            self._model, self._ownership, tabulation, charges, self._charges.limits
        )
        blocks = (self._block(place, travellers, charges) for place in range(len(self.copies)))
        return _Linking(links, travellers, [block.signature() for block in blocks])

    def take_consequences(self) -> Generator[int, None, bool]:
        """The first call probes the whole model, and says whether that showed anything new."""
        if self._has_probed:
            return False
        self._has_probed = True
        if not (
            found := (yield from find_consequences(self._model, self.placements, self._progress))
        ):
            return False
        old, known = self.copies, self._totals.precedences
        self.copies = [
            tuple(pair for pair in own if found.is_possible[pair[0], place])
            for place, own in enumerate(old)
        ]
        # Bins that differ only through symmetry breaking had better stay in one class.
        if len(set(self.copies)) > len(set(old)) and _is_far_fewer(
            len(set(self._linking.signatures)), len(old)
        ):
            self.copies = old
        stated = {arc[:2] for arc in known}
        fresh = [arc for arc in found.precedences if arc[:2] not in stated]
        known += fresh
        self._apart = found.apart
        self._totals.conflicts.update((earlier, later) for earlier, later, gap in fresh if gap)
        return bool(fresh) or self.copies != old

    def take_deferred_links(self) -> bool:
        """False if there are none."""
        deferred, self._deferred = self._deferred, None
        self._linking = deferred or self._linking
        return deferred is not None

    def _block(self, place: int, travellers: Travellers, charges: list[Charge]) -> Block:
        block = Block(self._vocabulary, place, self.copies[place])
        for limit in self._charges.limits:
            block.variable(limit)
        block.own.clear()
        constraints = self._ownership.by_bin[place]
        for constraint in block.add_totals(self._totals.by_bin[place], constraints):
            block.add_constraint(constraint)
        for charge in charges:
            block.add_charge(charge)
        travellers.mark(block)
        return block

    def _full_block(self, place: int, copies: Amounts, most_items: int) -> Block:
        block = self._block(
            place, self._linking.travellers, [self._charges.cost, *self._linking.links]
        )
        block.copies = copies
        block.conflicts |= self._totals.conflicts
        self._linking.travellers.complete(block, most_items)
        return block

    def _groups(self, is_coarse: bool) -> list[list[int]]:
        """The bins with equal blocks. Unless coarse, the same items may enter them too."""
        numbers: dict[Amounts, int] = {}
        by_identity = {
            id(each): numbers.setdefault(each, len(numbers)) for each in _distinct(self.copies)
        }
        groups: dict[Hashable, list[int]] = {}
        for place, signature in enumerate(self._linking.signatures):
            key = signature, None if is_coarse else by_identity[id(self.copies[place])]
            groups.setdefault(key, []).append(place)
        return list(groups.values())

    @property
    def is_unlikely(self) -> bool:
        """Whether so much lies outside the packing that the model is probably of another kind."""
        model, owners = self._model, self._ownership.owners
        items, bins = len(self.placements.least), len(self.placements.numbers)
        others = sum(
            not (x in model.auxiliary or is_fixed(model, x) or isinstance(owners.get(x), int))
            for x in range(len(model.lower))
        ) - len(self.placements.variables)
        return (
            self._has_many_links
            or self._has_large_block
            or (3 * others > items and 2 * len(set(self._linking.signatures)) > bins)
        )

    @property
    def wasted_work(self) -> int:
        """What describing would take, if that is both slow and unlikely to give a good bound."""
        if self._has_many_links and self._has_large_block:
            return _TANGLED_WORK * sum(map(len, self._ownership.by_bin))
        return 0

    @property
    def _has_many_links(self) -> bool:
        return self._ignored(True).total() > 3 * len(self.placements.numbers) + 10

    @property
    def _has_large_block(self) -> bool:
        return max(map(len, self._ownership.by_bin)) > 8 * len(self.placements.least)

    @property
    def may_be_coarse(self) -> bool:
        """Whether many bins differ only in the items that they take, as when symmetry is broken."""
        if not self._linking.travellers.is_blind:
            return False
        return _is_far_fewer(len(self._groups(True)), len(self._groups(False)))

    def describe(
        self, is_coarse: bool, is_refereed: bool, is_lined: bool = False
    ) -> Generator[int, None, Description]:
        groups, item_count = self._groups(is_coarse), len(self.placements.least)
        if len(groups) * item_count > MOST_CELLS:
            raise Unreadable
        kinds, referees = [], []
        for places in groups:
            copies = amounts(_most_copies([self.copies[place] for place in places]))
            block = self._full_block(places[0], copies, 1)
            kind = yield from self._kind(block)
            if is_refereed:
                block = self._full_block(places[0], copies, item_count)
                referees.append(Referee(block, kind.idle[0] if kind.idle else 0, self._progress))
                kind = _kept_apart(kind, referees[-1].conflicts())
            kinds.append(kind)
            yield _BLOCK_WORK + _CONSTRAINT_WORK * (len(copies) + 4 * len(block.model.constraints))
        if is_lined:
            numbers = sorted((place, at) for at, places in enumerate(groups) for place in places)
            groups = [[place] for place, _ in numbers]
            kinds = [_kept_apart(kinds[at], self._apart[place]) for place, at in numbers]
            referees = [referees[at] for _, at in numbers if referees]
        assembly = Assembly(groups, kinds, self._charges, self._linking.travellers)
        may_merge = not (is_refereed or is_lined)
        problem, classes = assembly.problem(self.placements, self._linking.links, may_merge)
        if is_refereed:
            problem = replace(problem, referee=lambda at, pattern: referees[at].rule(pattern))
        precedences = tuple(self._totals.precedences)
        chains = [] if is_lined else chains_of_equal_items(problem, precedences)
        ordered = replace(problem, precedences=precedences)
        is_line = len(classes) == 1 and classes[0] == sorted(classes[0]) and not chains
        is_line &= all(gap <= 1 for *_, gap in precedences)  # Longer gaps need numbered bins.
        if is_lined or (is_line and not (ordered.has_crowded_line and _has_costs(problem))):
            problem = ordered
        is_left_out = bool(precedences) and not (problem.precedences or chains)
        return Description(
            problem, classes, is_coarse, chains, is_left_out, self._ignored(not is_left_out)
        )

    def _kind(self, block: Block) -> Generator[int, None, Kind]:
        limits = {
            block.variable(variable): (number, sign)
            for number, (variable, sign) in enumerate(self._charges.limits.items())
        }
        return kind_of(*(yield from describe(block, limits, self._progress)))

    def _ignored(self, has_precedences: bool) -> Counter[str]:
        ignored = {*self._ownership.links, *self._linking.travellers.ignored}
        ignored -= self.placements.rows | self._charges.cost.positions | self._charges.implied
        for link in self._linking.links:
            if link.is_whole:
                ignored -= link.positions
        if not has_precedences:
            ignored |= self._totals.precedence_positions
        return Counter(self._model.constraints[position].name for position in ignored)


def _kept_apart(kind: Kind, pairs: frozenset[tuple[int, int]]) -> Kind:
    modes = (mode._replace(conflicts=mode.conflicts | pairs) for mode in kind.modes)
    return kind._replace(modes=tuple(modes)) if pairs else kind


def _has_costs(problem: Problem) -> bool:
    """Beyond a price for each bin."""
    modes = all_modes(problem)
    return any(mode.curves or mode.cost.weights or mode.cost.peaks for mode in modes)


def _is_far_fewer(count: int, other: int) -> bool:
    return 2 * count + 2 < other


def _distinct(copies: list[Amounts]) -> Iterable[Amounts]:
    """Equal bins mostly share one tuple, and it is slow to hash."""
    return {id(each): each for each in copies}.values()


def _most_copies(copies: list[Amounts]) -> dict[int, int]:
    """By item, the most that any of the bins takes."""
    most: dict[int, int] = {}
    for each in _distinct(copies):
        most |= {item: max(count, most.get(item, 0)) for item, count in each}
    return most
