"""Holds the decomposition's descriptions, bounds and prunings against all a model's solutions."""

import operator
import random
from collections import Counter
from contextlib import ExitStack, contextmanager
from itertools import combinations, islice, product
from math import prod
from unittest.mock import patch

import numpy as np

from fzn_solver.decomposition.general import Decomposition
from fzn_solver.decomposition.reading.description import Reader, find_placements
from fzn_solver.decomposition.reading.probing import Unreadable, new_engine, probe
from fzn_solver.engine.state import DIFFERENT, EQUAL
from fzn_solver.native.types import ints
from fzn_solver.options import Options
from fzn_solver.packer import packer
from fzn_solver.packer.problem import Bin, amounts, cost_of, least_limits
from fzn_solver.presolve.aliases import merge_aliases
from fzn_solver.presolve.pipeline import presolve
from fzn_solver.search.progress import Progress, Status
from fzn_solver.search.team import Team

_MOST_PACKINGS = 80
_MOST_STEPS = 400
_MOST_CHOICES = 3000  # Of a mode for each bin.


@contextmanager
def as_if_large(rng):
    """Left alone, heuristics would settle a small model, and no classes would be merged."""
    with ExitStack() as changes:
        changes.enter_context(patch.object(packer, "_FIRST_LOCAL_WORK", 1))
        if rng.random() < 0.6:
            changes.enter_context(patch.object(packer, "MOST_PIECES", -1))
            changes.enter_context(patch.object(packer.Packer, "_pool", lambda _: iter(())))
            changes.enter_context(patch.object(packer.ExactSearch, "_dive", lambda *_: iter([1])))
        if rng.random() < 0.2:
            changes.enter_context(patch(f"{Reader.__module__}._is_far_fewer", lambda *_: True))
        yield


def run_through(steps):
    """The value that a generator returns."""
    while True:
        try:
            next(steps)
        except StopIteration as end:
            return end.value


class Judge:
    """A draft's model as the decomposition meets it, and its solutions from the cheapest up.

    Without `is_recognised`, presolve leaves the spelling as it is.
    """

    def __init__(self, draft, is_recognised):
        self.counts = Counter()
        if is_recognised:
            presolved = presolve(draft.model, Options(), lambda _: None)
            self._model, self._source = presolved.model, presolved.source
        else:
            self._model, source = merge_aliases(draft.model)
            self._source = ints(source)
        rows = ints(draft.solutions.columns).T
        self._costs = np.zeros(len(rows), np.int64)
        if draft.model.objective is not None:
            sign = -1 if draft.model.goal == "maximize" else 1
            self._costs = sign * rows[:, draft.model.objective]
        order = np.argsort(self._costs, kind="stable")
        self._costs, self._rows = self._costs[order], self._completed(rows[order])

    def _completed(self, rows):
        """With the values of the variables that presolve has added."""
        values = np.zeros((len(rows), len(self._model.lower)), np.int64) + self._model.lower
        values[:, self._source] = rows
        if len(rows) and len(self._model.lower) > len(self._source):
            facts = np.stack([np.broadcast_to(4 * self._source + EQUAL, rows.shape), rows], axis=2)
            engine = new_engine(self._model, Progress())[1]
            variables = range(len(self._model.lower))
            is_possible, values, _ = probe(engine, facts.reshape(len(rows), -1), variables)
            assert is_possible.all(), "presolve has lost a solution"
        return values

    def _team(self, seed=0):
        return Team(self._model, self._source, Options(seed=seed), Progress())

    def _packings(self, placements):
        """By the patterns of all the bins: the least cost of a solution with them."""
        packings = {}
        variables = placements.variables or [x for own in placements.cells for x in own.values()]
        firsts = np.sort(np.unique(self._rows[:, variables], axis=0, return_index=True)[1])
        stride = len(firsts) // _MOST_PACKINGS + 1
        for number in [*firsts[:10], *firsts[10::stride]]:
            row = self._rows[number].tolist()
            by_bin = [{item: row[x] for item, x in own.items()} for own in placements.cells] or [
                {item: int(row[x] == value) for item, x in enumerate(placements.variables)}
                for value in placements.numbers
            ]
            packings[tuple(map(amounts, by_bin))] = int(self._costs[number])
        return packings

    def description_faults(self):
        """Every solution must be a packing of every description, at no greater cost."""
        found = find_placements(self._model)
        if found is None or not len(self._rows):
            return
        team = self._team()
        reader, packings = Reader(*found, team.progress), self._packings(found[1])
        try:
            run_through(reader.read(team.root_bounds()[: 4 * len(self._model.lower)]))
            # They are taken from the end, since the deferred links stay once they are in.
            forms = {"linked": (False, False), "exact": (False, False), "refereed": (False, True)}
            forms |= {"coarse": (True, False)} if reader.may_be_coarse else {}
            while forms:
                name, form = forms.popitem()
                if name == "linked" and not reader.take_deferred_links():
                    continue
                description = run_through(reader.describe(*form))
                self.counts[name] += 1
                if name == "exact" and description.may_be_lined:
                    forms |= {"lined": (False, False, True), "refereed line": (False, True, True)}
                for fault in _relaxation_faults(description, packings):
                    yield f"the {name} description {fault}"
        except Unreadable:
            self.counts["unreadable"] += 1

    def task_faults(self, seed, may_propose, has_incumbent=False):
        """Runs the task with no search beside it. An incumbent gives it a gap to prune by."""
        team, costs = self._team(seed), self._costs
        if has_incumbent and len(costs) and self._model.objective is not None:
            levels = np.unique(costs, return_index=True)[1]
            team.report(
                self._rows[random.Random(seed).choice([*levels[:3], *levels[1:3], levels[-1]])]
            )
        faults = []

        def watched_steps():
            checked = 0
            for work in islice(Decomposition(team, may_propose).steps(), _MOST_STEPS):
                faults.extend(self._pruning_faults(team.facts[checked:], team.cost))
                checked = len(team.facts)
                yield work
            faults.extend(self._pruning_faults(team.facts[checked:], team.cost))

        team.add_task(watched_steps())
        status = team.run()
        self.counts["prunings"] += len(team.facts)
        if not len(costs):
            self.counts["refuted"] += status is Status.UNSATISFIABLE
            return faults + ["a solution where there is none"] * (team.best is not None)
        if status is Status.UNSATISFIABLE:
            faults.append("false UNSATISFIABLE")
        elif status is Status.COMPLETE and team.cost != costs[0]:
            faults.append(f"false optimum: cost {team.cost}, but the least is {costs[0]}")
        elif team.floor > costs[0]:
            faults.append(f"false bound: {team.floor}, but cost {costs[0]} is possible")
        if self._model.objective is not None and not has_incumbent:
            self.counts["bound met" if team.floor == costs[0] else "bound short"] += 1
        return faults

    def _pruning_faults(self, facts, ceiling):
        better = self._rows[self._costs < ceiling]
        for head, value in facts:
            values, side = better[:, head // 4], head % 4
            if (values == value if side == DIFFERENT else -values < value).any():
                yield f"false pruning: variable {head // 4} of a solution below cost {ceiling}"


def _relaxation_faults(description, packings):
    problem = description.problem
    classes = {place: number for number, own in enumerate(description.places) for place in own}
    rulings = _rulings(problem, classes, packings) if problem.referee else {}
    for patterns, cost in packings.items():
        ways = [_ways(problem, classes[at], own, rulings) for at, own in enumerate(patterns)]
        if prod(map(len, ways)) > _MOST_CHOICES:
            continue
        costs = [
            total + sum(extra for _, extra in choice)
            for choice in product(*ways)
            if (total := cost_of(problem, [own for own, _ in choice if own])) is not None
        ]
        if not costs:
            yield f"refuses {patterns}"
        elif min(costs) > cost:
            yield f"charges {min(costs)} for {patterns}, which costs {cost}"
        places = {item: place for place, own in enumerate(patterns) for item, _ in own}
        if any(
            places[later] - places[earlier] < gap for earlier, later, gap in problem.precedences
        ):
            yield f"has a precedence that {patterns} breaks"
    held = {(classes[at], own) for patterns in packings for at, own in enumerate(patterns)}
    cores = {(key[0], ruling.core) for key, ruling in rulings.items() if ruling.core}
    for (number, core), (other, pattern) in product(cores, held):
        if number == other and dict(pattern).keys() >= set(core):
            yield f"has the core {core}, though a bin can hold {pattern}"


def _rulings(problem, classes, packings):
    """On the patterns of the solutions, and on others in between, lest a refusal leave a trace."""
    asked = {(classes[at], own) for patterns in packings for at, own in enumerate(patterns)}
    for number, items in product(set(classes.values()), combinations(range(len(problem.least)), 3)):
        asked.add((number, amounts(dict.fromkeys(items, 1))))
    return {key: problem.referee(*key) for key in sorted(asked)}


def _ways(problem, number, pattern, rulings):
    """Bins that hold the pattern, or None for an idle one, with what the referee adds.

    It leaves out a mode if another asks no more of the cost, of any link and of any limit.
    """
    bin_class, ruling = problem.classes[number], rulings.get((number, pattern))
    idle = [(None, 0)] if bin_class.may_idle and not pattern else []
    if ruling and ruling.cost is None:
        return idle
    loosest, by_needs = [limit.most for limit in problem.limits], {}
    for place, mode in enumerate(bin_class.modes):
        if (cost := mode.cost_of(pattern, loosest)) is not None:
            own, extra = Bin(number, place, pattern), max(ruling.cost - cost, 0) if ruling else 0
            links = (link.of(pattern) for link in mode.links)
            by_needs[cost + extra, *links, *least_limits(problem, [own])] = own, extra
    kept = []
    for needs in sorted(by_needs):
        if not any(all(map(operator.le, other, needs)) for other in kept):
            kept.append(needs)
    return idle + [by_needs[needs] for needs in kept]
