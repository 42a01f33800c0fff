"""The linear program over patterns, moved from node to node with its basis and columns kept."""

from collections.abc import Generator, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

from fzn_solver.linear.basis import adopt_row, new_program, resize
from fzn_solver.linear.simplex import solve
from fzn_solver.native.types import Ints, ints, zeros
from fzn_solver.packer.instance import Instance
from fzn_solver.packer.layout import FAR
from fzn_solver.packer.node import Narrower, Node, Scope
from fzn_solver.packer.patterns import generation as outcomes
from fzn_solver.packer.patterns.ascent import Ascent, ascend
from fzn_solver.packer.patterns.candidates import new_pricing
from fzn_solver.packer.patterns.columns import Columns, add_column, rewrite_columns
from fzn_solver.packer.patterns.generation import (
    Generation,
    bound_placements,
    generate,
    price_centre,
)
from fzn_solver.packer.patterns.magnitudes import bin_count, item_shares, row_reaches, usual_cost
from fzn_solver.packer.patterns.presences import Presences
from fzn_solver.packer.patterns.relaxed import TOLERANCE, Relaxed, read_solution
from fzn_solver.packer.patterns.rows import Rows
from fzn_solver.packer.patterns.snapshots import Snapshot
from fzn_solver.packer.patterns.tables import SHIFT
from fzn_solver.packer.patterns.tallies import Tally, new_tallies
from fzn_solver.packer.problem import Bin

MOST_ROWS = 1500  # The inverse of the basis is dense.
MOST_TALLIES = 400
_TURN_WORK = 4_000_000
_ENTRY_WORK = 350_000
_FEWEST_STEPS = 100_000
_HASTY_STEPS = 400_000
_MOST_STEPS = 200_000_000
_MOST_PENALTY = 1 << 24  # Times the first.
_PATTERNS_IN_A_ROUND = 40  # Of all modes together.
_TRIAL_PIVOTS = 30
_COUPLING_RATIO = 6  # Of searching to filling tables, at which better tables pay.
_SMOOTHING = 0.8
_LEEWAY = 0.1  # Of all bins together, in units of cost or thousandths of the bound.
_SEVERITY_AFTER_ASCENT = 0.01  # Its prices are good, so the program may stray little from them.
_LATE_STRIDE = 0.02
_LATE_ROUNDS = 150


class Master:
    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.narrower = Narrower(instance)
        self.cuts: list[Tally] = []
        problem, layout = instance.problem, instance.layout
        self._item_count = layout.item_count
        self._base = base = layout.item_count + len(problem.classes) + len(problem.links)
        capacity = base + MOST_TALLIES
        self._version = -1
        self.bound = -FAR
        depth = int(layout.copies.reshape(-1, layout.item_count).sum(axis=1).max()) + 1
        most_columns = 2 * capacity + 12 * base + 40 * len(layout.classes) + 3000
        self.program = program = new_program(capacity, most_columns, 300 * most_columns)
        self.columns = Columns(
            program=program,
            tallies=new_tallies(MOST_TALLIES, layout.item_count),
            first_link_row=base - len(problem.links),
            first_tally_row=base,
            modes=zeros(most_columns),
            first_item=zeros(most_columns + 1),
            items=zeros(min(depth, 1000) * most_columns + depth),
            link_totals=zeros(len(problem.links)),
            touched=zeros(MOST_TALLIES + 1),
        )
        self.generation = Generation(
            columns=self.columns,
            least=zeros(capacity),
            most=zeros(capacity),
            first_modes=instance.first_modes,
            step_limit=_FEWEST_STEPS,
            quota=max(_PATTERNS_IN_A_ROUND // len(layout.classes), 2),
            most_open=4 * base + 300,
            smoothing=_SMOOTHING,
            centre=np.zeros(capacity),
            prices=np.zeros(capacity),
            scaled=zeros(capacity),
            gains=zeros(len(problem.classes)),
        )
        self.rows = Rows(self.generation)
        self._add_shortages()
        self._estimate_sizes()

    def _add_shortages(self) -> None:
        program, capacity = self.program, self.program.capacity
        program.starts[capacity : 2 * capacity + 1] = np.arange(capacity, 2 * capacity + 1)
        program.rows[capacity : 2 * capacity] = np.arange(capacity)
        program.entries[capacity : 2 * capacity] = 1
        program.entries[capacity + self.columns.first_link_row : capacity + self._base] = -1
        program.column_count = 2 * capacity
        resize(program, self._base)

    def _estimate_sizes(self) -> None:
        """Sets the penalties, a first guess at the prices, and what guards against overflow."""
        instance, generation, count = self.instance, self.generation, self._item_count
        bins, largest = bin_count(instance), float(np.abs(instance.cost_spans).max())
        self.program.tolerance = max(1e-7, 1e-10 * largest)
        generation.cost_reach = 4 * (bins + 1) * (largest + 1)
        generation.reaches = row_reaches(instance, self.program.capacity)
        if (shares := item_shares(instance)) is not None:
            fixed = instance.layout.fixed_charges[:: instance.layout.charge_count]
            generation.centre[:count] = shares * fixed.max(initial=0)
        self._penalties = np.full(self.program.capacity, 2 * usual_cost(instance) or 1.0)
        if not largest and shares is not None:
            # Any packing will do, so the program leaves out as little as it can.
            self._penalties[:count] = shares + 1e-3
        self._wants_ascent = bool(largest) and bins <= 3 * len(instance.problem.classes)
        self._severity = _SEVERITY_AFTER_ASCENT if self._wants_ascent else 1.0
        self._first_severity = self._severity

    def add_bins(self, bins: Iterable[Bin]) -> None:
        for each in dict.fromkeys(bins):
            items = [item for item, count in each.pattern for _ in range(count)]
            add_column(self.columns, self.instance.mode_of(each), ints(items))

    def _follow_instance(self) -> None:
        instance = self.instance
        if self._version != instance.version:
            is_first, self._version = self._version < 0, instance.version
            contents = instance.new_contents([limit.most for limit in instance.problem.limits])
            if not is_first:  # Old columns may hold items that are now refused.
                contents.stack = self.columns.contents.stack
                contents.old_tops = zeros(len(contents.stack) * (len(contents.tops) + 1))
            self.columns.contents = contents
            self.generation.pricing = new_pricing(contents, self.columns.tallies)
            self.presences, self.rows.is_stale = Presences(instance), True
            names: dict[Any, int] = {}
            self._kinds = ints(
                [names.setdefault(each, len(names)) for each in instance.ranges.gauges]
            )

    def _set_rules(self, scope: Scope) -> None:
        node, contents, layout = scope.node, self.columns.contents, self.instance.layout
        contents.low, contents.high = scope.low, scope.high
        copies = contents.copies.reshape(-1, self._item_count)
        np.minimum(layout.copies.reshape(copies.shape), node.most[: self._item_count], out=copies)
        if node.bans is not None:
            copies[node.bans] = 0
        widest = zeros(len(self._kinds))
        np.maximum.at(widest, self._kinds, np.where(scope.high < FAR, scope.high, 0))
        self.generation.pricing.widest = widest[self._kinds]

    def _rewrite(self, is_crowded: bool = False) -> bool:
        """Keeps the patterns that are nearest to being worth their cost."""
        program, first, count = self.program, 2 * self.program.capacity, self.program.column_count
        is_kept = np.ones(count, np.int64)
        if is_crowded or count - first > 2 * self.generation.most_open:
            is_open = program.upper[first:count] > 0
            room = self.generation.most_open // 2
            ranking = np.flatnonzero(is_open)[np.argsort(program.reduced[first:count][is_open])]
            is_kept[first + ranking[room:]] = is_kept[first + np.flatnonzero(~is_open)[:-room]] = 0
        return rewrite_columns(self.columns, is_kept)

    def _enter(self, scope: Scope) -> bool:
        node, generation = scope.node, self.generation
        wanted = {
            cut: (0, sum(int(node.most[item]) for item, _ in cut.members) // cut.divisor)
            for cut in self.cuts[: max(MOST_TALLIES - len(node.tallies), 0)]
        }
        wanted.update(node.tallies)
        if len(wanted) > MOST_TALLIES:
            return False
        self._follow_instance()
        self._set_rules(scope)
        changed = self.rows.set_tallies(wanted, self.presences)
        self.rows.set_bounds(node, wanted, self.instance.is_droppable)
        if not self._rewrite():
            self._start_afresh()
        for row in changed:
            adopt_row(self.program, row)
        generation.bound, generation.cutoff = node.bound - scope.offset, scope.cutoff
        return True

    def _start_afresh(self) -> None:
        program, count = self.program, self.program.row_count
        program.places[:], program.row_count = -1, 0
        program.column_count, self.columns.open_count = 2 * program.capacity, 0
        resize(program, count)

    def relax(
        self, node: Node, cutoff: int = FAR, seeds: Iterable[Bin] = ()
    ) -> Generator[int, None, Relaxed | None]:
        """None if the node has no packing below this cutoff and the instance's.

        While it works, `bound` is what it has proved so far.
        """
        instance, generation, program = self.instance, self.generation, self.program
        self.bound = node.bound
        while scope := self.narrower.scope(node, min(cutoff, instance.cutoff)):
            node, program.work = scope.node, _ENTRY_WORK
            # Narrow gauges shut out the first patterns, so the program starts without them.
            is_loose = False
            if self._version < 0:
                low, high = instance.ranges.under(node.highest)
                is_loose = (low.clip(0) != scope.low.clip(0)).any() or (high != scope.high).any()
                scope = scope._replace(low=low, high=high)
            if not self._enter(scope):
                return self._read(scope, is_short=True)._replace(amounts=np.zeros(0))
            self.add_bins(seeds)
            if self._wants_ascent:
                yield from self._ascend(scope)
            price_centre(generation)
            self._severity = self._first_severity
            self._set_penalties()
            entered = instance.cutoff, instance.version
            outcome = outcomes.UNFINISHED
            while outcome == outcomes.UNFINISHED and entered == (instance.cutoff, instance.version):
                outcome = self._remedied(generate(generation, _TURN_WORK))
                self.bound = generation.bound + scope.offset
                work, program.work = program.work, 0
                yield work + 30_000
            if outcome == outcomes.PRUNED:
                return None
            node, seeds = replace(node, bound=self.bound), ()
            if outcome != outcomes.UNFINISHED and entered[1] == instance.version and not is_loose:
                is_stalled = outcome == outcomes.STALLED
                relaxed = self._read(
                    scope._replace(node=node), outcome != outcomes.SOLVED and not is_stalled
                )
                relaxed = relaxed._replace(is_stalled=is_stalled)
                if not instance.problem.referee or not instance.consult(self.bins_of(relaxed)):
                    return relaxed
        return None

    def estimate(self, node: Node) -> tuple[float, int]:
        """Roughly its value with the patterns at hand, and the work done."""
        program, scope = self.program, self.narrower.scope(node, self.instance.cutoff)
        program.work = 0
        if scope is None or not self._enter(scope):
            return FAR, 0
        self._set_penalties()
        rows, size = program.row_count, int(program.starts[program.column_count])
        solve(program, program.work + _TRIAL_PIVOTS * (rows * rows + size))
        basis = program.basis[:rows]
        return float(program.costs[basis] @ program.values[basis]) + scope.offset, program.work

    def _ascend(self, scope: Scope) -> Iterator[int]:
        generation, program, self._wants_ascent = self.generation, self.program, False
        ascent = Ascent(generation=generation, stride=1.0)
        ascent.activities, ascent.direction = np.zeros(program.capacity), np.zeros(program.capacity)
        generation.centre_bound, kept = -float(FAR), 0
        while generation.bound < generation.cutoff and kept < generation.most_open // 2:
            is_late = ascent.stride < _LATE_STRIDE or ascent.rounds > _LATE_ROUNDS
            generation.is_cut_short = False
            ascend(ascent, is_late)
            self._sharpen_tables()
            kept += is_late * len(generation.gains)
            self.bound = generation.bound + scope.offset
            work, program.work = program.work, 0
            yield work + 20_000
        classes = slice(self._item_count, self.columns.first_link_row)
        generation.centre[classes] = -generation.gains / max(generation.pricing.tables.scale, 1)

    def _set_penalties(self) -> None:
        """They keep the program's prices from rising far above the centre (Marsten et al. 1975)."""
        program, capacity = self.program, self.program.capacity
        floors = np.maximum(self.generation.centre * program.entries[capacity : 2 * capacity], 0)
        floors[: self._item_count] = self.generation.centre[: self._item_count]
        program.costs[capacity : 2 * capacity] = floors + self._severity * self._penalties

    def _shortage(self) -> float:
        return float(self.program.values[self.program.capacity : 2 * self.program.capacity].sum())

    def _sharpen_tables(self) -> None:
        pricing = self.generation.pricing
        pricing.tables.may_couple |= pricing.search_work > _COUPLING_RATIO * pricing.table_work
        if self.generation.is_cut_short and pricing.tables.records[SHIFT]:
            pricing.tables.bits += 1

    def _remedied(self, outcome: int) -> int:
        """UNFINISHED if there was something to do about it."""
        generation, program = self.generation, self.program
        self._sharpen_tables()
        if outcome == outcomes.CROWDED:
            count = program.column_count
            if not self._rewrite(is_crowded=True) or program.column_count == count:
                return outcome
        elif outcome == outcomes.STALLED and generation.step_limit < _HASTY_STEPS:
            self.price_harder()
        elif outcome == outcomes.BROKEN:
            self._start_afresh()
            return outcome
        elif (
            outcome == outcomes.SOLVED
            and self._shortage() > TOLERANCE
            and self._severity < _MOST_PENALTY
        ):
            self._severity *= 4
            self._set_penalties()
        else:
            return outcome
        return outcomes.UNFINISHED

    def price_harder(self) -> bool:
        """False if it cannot."""
        generation = self.generation
        if generation.step_limit >= _MOST_STEPS:
            return False
        generation.step_limit *= 4
        # Countless patterns may tie for the best, so pricing also gets less exact.
        leeway = _LEEWAY * max(abs(self.program.objective) / 1000, 1) / bin_count(self.instance)
        generation.leeway = min(4 * generation.leeway + leeway / 16, leeway)
        return True

    @contextmanager
    def excursion(self) -> Iterator[None]:
        """For a heuristic: prices hastily and without cuts. Then it returns to the basis of now."""
        saved, step_limit = self.save(), self.generation.step_limit
        self.generation.step_limit = min(step_limit, _HASTY_STEPS)
        cuts, self.cuts = self.cuts, []
        yield
        self.cuts = cuts
        self.generation.step_limit = max(step_limit, self.generation.step_limit)
        self.restore(saved)

    def _read(self, scope: Scope, is_short: bool) -> Relaxed:
        return read_solution(self.columns, scope, is_short or self._shortage() > TOLERANCE)

    def bins_of(self, relaxed: Relaxed) -> list[Bin]:
        modes = relaxed.modes.tolist()
        return [self.instance.bin_of(mode, relaxed.pattern(at)) for at, mode in enumerate(modes)]

    def placement_bounds(self, relaxed: Relaxed) -> Ints:
        """By mode and item, just after `relax`: a bound on the packings with that placement."""
        bounds = zeros(len(self.columns.contents.copies))
        bound_placements(self.generation, bounds)
        offset = round(relaxed.value - self.program.objective)
        return np.minimum(bounds + offset, FAR).reshape(-1, self._item_count)

    def worth(self, each: Bin) -> float:
        """At the best prices of the last node."""
        centre = self.generation.centre
        own = centre[self._item_count + each.bin_class]
        return float(own + sum(centre[item] * count for item, count in each.pattern))

    def witness(self) -> tuple[Ints, int] | None:
        """Just after `relax` at the root, if all bins cost the same: the items' prices, and a
        total that no bin exceeds."""
        instance, generation = self.instance, self.generation
        costs = set(instance.cost_spans.ravel().tolist())
        if len(costs) > 1 or self.rows.slots or instance.problem.links or instance.problem.referee:
            return None
        price_centre(generation)
        most = int(generation.gains.max()) + costs.pop() * generation.pricing.tables.scale
        return (generation.pricing.item_prices.copy(), most) if most > 0 else None

    def save(self) -> Snapshot:
        return Snapshot(self.generation, self.rows.slots)

    def restore(self, saved: Snapshot) -> None:
        saved.restore()
        self.rows.slots, self.rows.is_stale = list(saved.slots), True
