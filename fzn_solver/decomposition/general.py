"""The task that reads a packing problem off the model, solves it, and carries the results back.

The problem is a relaxation: its bounds hold, and its packings are only proposed. When the model
refuses one, the problem is read again more finely: with the bins in their order, bin by bin, and
at last with a referee.
"""

from collections.abc import Generator, Iterator
from random import Random

import numpy as np

from fzn_solver.decomposition.numbering import Guess, Numbering
from fzn_solver.decomposition.reading.description import Description, Reader, find_placements
from fzn_solver.decomposition.reading.probing import Unreadable
from fzn_solver.decomposition.report import report
from fzn_solver.decomposition.standing import Standing
from fzn_solver.engine.state import DIFFERENT
from fzn_solver.native.types import ints
from fzn_solver.packer.layout import FAR
from fzn_solver.packer.packer import Packer
from fzn_solver.packer.problem import Packing
from fzn_solver.search.progress import Statistics
from fzn_solver.search.team import Team

_PROPOSAL_WORK = 3000  # For each item.
_ADOPTION_WORK = 200_000  # For each item: the packing between one adoption and the next.
_FAILURES = 1000
_PATIENCE = 2  # After this many packings were refused in every numbering, try just the first.
_REPAIRS = 12


class Decomposition:
    def __init__(
        self, team: Team, may_propose: bool, origins: dict[int, str] | None = None
    ) -> None:
        """`origins` says what the model has in place of bin variables that presolve made."""
        self._team, self._origins = team, origins or {}
        self._may_propose = may_propose and team.options.heuristics
        self._random = Random(team.options.seed)
        self._refusals = 0
        self._is_lined = False
        self._standing = Standing(team, self._may_propose)
        self._figures: Statistics = {}
        self._barred: set[tuple[int, int]] = set()

    def steps(self) -> Iterator[int]:
        try:
            yield from map(self._standing.charge, self._work())
        except Unreadable:
            self._team.progress.on_message("packing: too large to describe, so it gives no bound")

    def _work(self) -> Iterator[int]:
        team = self._team
        if (found := find_placements(team.model)) is None:
            return
        placements = found[1]
        for variable in placements.variables[:1]:
            placements.origin = self._origins.get(variable, placements.origin)
        team.progress.sources.append(self._figures.copy)
        self._standing.start_reading(len(placements.least) * len(placements.numbers))
        self._reader = reader = Reader(*found, team.progress)
        yield from reader.read(team.root_bounds()[: 4 * len(team.model.lower)])
        self._standing.is_doubted = reader.is_unlikely
        yield reader.wasted_work  # Paid ahead, since one block is read in a single turn.
        description: Description | None = yield from reader.describe(reader.may_be_coarse, False)
        assert description is not None
        report(reader.placements, description, team.progress.on_message)
        self._standing.start_packing(bool(description.ignored))
        self._refereed: Description | None = None
        while description is not None and not team.is_over:
            self._numbering = Numbering(team.model, reader.placements, reader.copies, description)
            description = yield from self._solve(description)

    def _solve(self, description: Description) -> Generator[int, None, Description | None]:
        """Returns a finer description, if the model's refusals call for one."""
        team, options = self._team, self._team.options
        packer = Packer(description.problem, options.seed, options.bound in ("auto", "arcflow"))
        steps, offered, adopted, debt = packer.steps(), FAR, FAR, 0
        nodes = int(self._figures.get("packerNodes", 0))
        while not team.is_over:
            packer.lower_ceiling(team.cost)
            if (
                (best := team.best) is not None
                and team.cost < min(packer.cost, adopted)
                and debt <= 0
            ):
                adopted, debt = team.cost, _ADOPTION_WORK * len(description.problem.least)
                packer.adopt(self._numbering.patterns_of(best))
            work = next(steps, None)
            self._figures["packerNodes"] = nodes + packer.nodes
            self._take_bound(packer, description)
            debt -= work or 0  # Offering takes no more time than packing.
            if packer.cost < min(offered, team.cost) and (
                debt <= 0 or packer.is_settled or work is None
            ):
                packing, offered = packer.packing, packer.cost
                assert packing is not None
                debt = self._offer(packing) if self._may_propose else 0
                yield debt
                if team.cost <= packing.cost:
                    self._refusals = 0
                    if self._may_propose:
                        self._standing.note_acceptance(packing.cost)
                elif finer := (yield from self._refined(description, packing)):
                    return finer
                elif self._may_propose:
                    self._refusals, self._standing.is_leading = self._refusals + 1, False
                    yield from self._repair(packing)
            if work is None:
                break
            yield work
        return None

    def _take_bound(self, packer: Packer, description: Description) -> None:
        team = self._team
        if packer.bound >= FAR:
            team.finish()
        elif packer.bound > max(team.floor, -FAR) and team.model.objective is not None:
            self._standing.note_bound()
            team.raise_floor(packer.bound)
        placements, facts = self._reader.placements, []
        for number, item in packer.new_barred():
            for place in description.places[number]:
                if (place, item) not in self._barred:
                    self._barred.add((place, item))
                    if placements.variables:
                        variable = placements.variables[item]
                        facts.append((4 * variable + DIFFERENT, placements.numbers[place]))
                    elif item in placements.cells[place]:
                        facts.append((4 * placements.cells[place][item] + 1, 0))
        if facts:
            self._figures["prunedPlacements"] = len(self._barred)
            team.facts += facts

    def _offer(self, packing: Packing) -> int:
        """Stating the cost spares a descent, but the model may know of more than the problem."""
        team, guesses, work = self._team, self._numbering.guesses, 0
        tried: set[bytes] = set()
        for is_stated in (True, False) if team.model.objective is not None else (False,):
            for guess in guesses[: None if self._refusals < _PATIENCE else 1]:
                work += _PROPOSAL_WORK * len(self._reader.placements.least)
                proposal = self._numbering.values(packing.bins, guess)
                if proposal is None or team.is_over:
                    continue
                variables, values = proposal
                if is_stated:
                    variables = ints([*variables, team.model.objective])
                    values = ints([*values, team.sign * packing.cost])
                if (key := variables.tobytes() + values.tobytes()) not in tried:
                    verdict = team.propose(variables, values, _FAILURES if not tried else 100)
                    tried.add(key)
                    work += verdict.work
                    if verdict.is_accepted:
                        self._prefer(guess)
                        return work
        return work

    def _prefer(self, guess: Guess) -> None:
        self._numbering.guesses.sort(key=lambda other: other is not guess)

    def _refined(
        self, description: Description, packing: Packing
    ) -> Generator[int, None, Description | None]:
        if not description.may_be_lined and (yield from self._reader.take_consequences()):
            self._refereed = None
            return (yield from self._reader.describe(description.is_coarse, False, self._is_lined))
        if description.may_be_lined:
            self._team.progress.on_message("packing: bins will be told apart by their order")
            self._is_lined, self._refereed = True, None
            return (yield from self._reader.describe(False, False, True))
        if description.is_coarse or self._reader.take_deferred_links():
            self._refereed = None
            return (yield from self._reader.describe(False, False, self._is_lined))
        if description.problem.referee or self._team.is_over:
            return None
        if self._refereed is None:
            try:
                self._refereed = yield from self._reader.describe(False, True, self._is_lined)
            except Unreadable:
                self._refereed = description
        referee = self._refereed.problem.referee
        numbers = {place: n for n, places in enumerate(self._refereed.places) for place in places}
        loosest = [limit.most for limit in description.problem.limits]
        for bin_class, mode, pattern in packing.bins if referee else ():
            assert referee is not None
            cost = description.problem.classes[bin_class].modes[mode].cost_of(pattern, loosest)
            ruling = referee(numbers[description.places[bin_class][0]], pattern)
            if cost is not None and (ruling.cost is None or ruling.cost > cost):
                self._team.progress.on_message(
                    "packing: a bin has further rules, so an engine will check each pattern"
                )
                return self._refereed
        return None

    def _repair(self, packing: Packing) -> Iterator[int]:
        """Keeps fewer and fewer bins of a refused packing, and has an engine place the rest."""
        team, numbering = self._team, self._numbering
        proposal = numbering.values(packing.bins, numbering.guesses[0])
        if proposal is None:
            return
        variables, values = proposal
        team.refused = proposal
        places = numbering.places_of(variables, values)
        for attempt in range(_REPAIRS):
            kept = [
                p for p in set(places.tolist()) if self._random.random() * _REPAIRS > attempt + 1
            ]
            is_kept = np.isin(places, kept)
            verdict = team.propose(variables[is_kept], values[is_kept], 200, (variables, values))
            yield verdict.work + _PROPOSAL_WORK * len(variables)
            if verdict.is_accepted or team.is_over:
                return
