"""Runs a request from its first packings to its result."""

from collections.abc import Callable, Iterable
from decimal import Decimal
from fractions import Fraction
from typing import Any

from fzn_solver.api.order import Order
from fzn_solver.api.plan import Plan, without_collector
from fzn_solver.api.reasons import Reasons
from fzn_solver.api.request import Number, Request
from fzn_solver.api.result import JobResult
from fzn_solver.api.scaling import Exact, shown
from fzn_solver.errors import StowError
from fzn_solver.jobs.job import FAR, Goal, Job
from fzn_solver.jobs.rounds import Rounds, Workers
from fzn_solver.jobs.search import Outcome


def _like(given: Iterable[object]) -> Callable[[Exact], Number]:
    """Gives a figure back as an integer, or else in the type that its parts came in."""
    types = set(map(type, given))

    def convert(value: Exact) -> Number:
        if value.denominator == 1:
            return int(value)
        if Fraction in types:
            return value
        return Decimal(shown(value)) if Decimal in types else float(value)

    return convert


class PackingRun:
    """It refuses what is plainly impossible, and makes the greedy packings at once."""

    def __init__(self, request: Request) -> None:
        with without_collector():
            self._start(request)

    def _start(self, request: Request) -> None:
        self.order = order = Order(request)
        for group in order.groups:
            if reason := Reasons(order, group).at_sight():
                raise StowError(reason)
        self.rounds = Rounds([group.job for group in order.groups])
        for place in self.rounds.unpacked():
            if reason := Reasons(order, order.groups[place]).by_counting():
                raise StowError(reason)

    def improve(
        self,
        deadline: float,
        keep_going: Callable[[], bool] = lambda: True,
        workers: Workers | None = None,
    ) -> None:
        self.rounds.improve(deadline, keep_going, workers)

    def amount(self, goal: Goal, score: int) -> Exact:
        """A score in the user's units."""
        order = self.order
        if goal is Goal.VALUE:
            assert order.values is not None
            return -score * order.values.unit
        if goal is Goal.COST:
            return score * order.cost_unit
        return score * order.scales[0].unit - order.kerf if score else 0

    def _figures(self, job: Job, outcome: Outcome) -> dict[str, Exact]:
        batches, figures = outcome.batches or [], {}
        if job.goal is Goal.VALUE:
            figures["value"] = self.amount(Goal.VALUE, outcome.scores[0])
            figures["upper_bound"] = self.amount(Goal.VALUE, outcome.bounds[0])
        goal = Goal.COST if job.is_priced or job.into is None else Goal.PEAK
        figures["lower_bound"] = self.amount(goal, outcome.bounds[job.goal is Goal.VALUE])
        if job.is_priced:
            figures["cost"] = self.amount(Goal.COST, outcome.scores[job.goal is Goal.VALUE])
        if job.into is not None:
            largest = max(job.loads(batch.pattern)[0] for batch in batches)
            figures["largest_load"] = self.amount(Goal.PEAK, largest)
        return figures

    def _converters(self) -> dict[str, Callable[[Exact], Number]]:
        request = self.order.request
        loads = _like([*next(iter(request.weights.values())).entries, request.kerf])
        costs = _like(
            each.sizes[0] if each.cost is None else each.cost for each in request.supplies
        )
        values = _like(request.values.entries if request.values else ())
        lower = costs if request.is_priced else loads
        return dict(
            lower_bound=lower, cost=costs, largest_load=loads, value=values, upper_bound=values
        )

    def _checked_outcomes(self) -> list[Outcome]:
        outcomes = self.rounds.outcomes()
        lacking = [place for place, outcome in enumerate(outcomes) if outcome.batches is None]
        for place in sorted(lacking, key=lambda place: outcomes[place].bounds[0] < FAR):
            reasons = Reasons(self.order, self.order.groups[place])
            if outcomes[place].is_impossible:
                raise StowError(reasons.after_proof())
            raise StowError(
                reasons.placed("the search ended before it found a packing or ruled one out: ")
                + "allow more time or more bins"
            )
        return outcomes

    def result(self, counts_pieces: bool = False) -> tuple[JobResult, Plan]:
        """The best so far. Raises `StowError` if there is no packing."""
        order, request, outcomes = self.order, self.order.request, self._checked_outcomes()
        with without_collector():
            plan = Plan(order, [outcome.batches or [] for outcome in outcomes], counts_pieces)
        figures = [
            self._figures(g.job, each) for g, each in zip(order.groups, outcomes, strict=True)
        ]
        converters = self._converters()

        def over(places: range, groups: dict[Any, JobResult]) -> JobResult:
            totals: dict[str, Any] = {"lower_bound": 0}
            for name in figures[0] if figures else ():
                is_load = name == "lower_bound" and request.into and not request.is_priced
                combine: Any = max if is_load or name == "largest_load" else sum
                totals[name] = converters[name](combine(figures[place][name] for place in places))
            optimal = all(outcomes[place].is_optimal for place in places)
            return JobResult(plan, places, optimal=optimal, groups=groups, **totals)

        groups = enumerate(order.groups if request.groups else ())
        parts = {group.label: over(range(place, place + 1), {}) for place, group in groups}
        return over(range(len(outcomes)), parts), plan
