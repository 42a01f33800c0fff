"""First packings for any job. They need no compiled code, and place a whole kind at a time."""

from collections.abc import Iterator

import numpy as np

from fzn_solver.jobs.job import FAR, Goal, Job, used_stock
from fzn_solver.native.types import Ints, ints
from fzn_solver.packer.plain.bulk.batches import Batch, fit_best, summed

# With very many kinds, first fit looks only at the latest bins.
_MOST_LOOKS = 300_000_000
_FEWEST_RUNS = 1000


class _Runs:
    """Runs of equal bins. A run splits when only some of its bins take a piece."""

    def __init__(self, job: Job) -> None:
        self._job = job
        self.spare = [job.available(bin_type) for bin_type in range(len(job.stock))]
        self._patterns: list[list[tuple[int, int]]] = []
        self._holders: list[list[int]] = [[] for _ in job.apart]  # The runs with each label.
        # A column for each run: its bins, their type, their load, and their room by resource.
        self._table = np.zeros((3 + len(job.weights), 16), np.int64)
        self._weights = ints(job.weights)
        self._window = max(_MOST_LOOKS // (len(job.demands) + 1), _FEWEST_RUNS)

    def _append(self, column: Ints | list[int], pattern: list[tuple[int, int]]) -> int:
        run = len(self._patterns)
        if run == self._table.shape[1]:
            self._table = np.hstack([self._table, self._table])
        self._table[:, run] = column
        self._patterns.append(pattern)
        for kind, _ in pattern if self._holders else ():
            for label in self._job.labels.get(kind, ()):
                self._holders[label].append(run)
        return run

    def open(self, bin_type: int, count: int) -> int:
        self.spare[bin_type] -= count
        return self._append([count, bin_type, 0, *self._job.stock[bin_type].sizes], [])

    def place(self, run: int, count: int, kind: int, copies: int) -> int:
        """Into that many bins of the run. Returns how many pieces that is."""
        if count < self._table[0, run]:
            rest = self._append(self._table[:, run], self._patterns[run].copy())
            self._table[0, rest] -= count
            self._table[0, run] = count
        self._table[2, run] += copies * self._job.weights[0][kind]
        self._table[3:, run] -= copies * self._weights[:, kind]
        self._patterns[run].append((kind, copies))
        for label in self._job.labels.get(kind, ()):
            self._holders[label].append(run)
        return count * copies

    def _fitting(self, kind: int, start: int = 0) -> Ints:
        rooms = self._table[3:, start : len(self._patterns)]
        fits = np.logical_and.reduce(rooms >= self._weights[:, kind, None])
        for label in self._job.labels.get(kind, ()):
            fits[[run - start for run in self._holders[label] if run >= start]] = False
        return np.flatnonzero(fits) + start

    def _copies(self, kind: int, runs: Ints | int) -> Ints:
        weights = self._weights[:, kind]
        quotients = self._table[3:, runs].T[..., weights > 0] // weights[weights > 0]
        most = 1 if kind in self._job.labels else self._job.demands[kind]
        return np.min(quotients, axis=-1, initial=most)

    def _fill(self, run: int, kind: int, left: int) -> int:
        copies = 1 if left == 1 else min(int(self._copies(kind, run)), left)
        count = min(int(self._table[0, run]), left // copies)
        has_rest = count < self._table[0, run]
        left -= self.place(run, count, kind, copies)
        return self._fill(len(self._patterns) - 1, kind, left) if has_rest and left else left

    def fit_first(self, kind: int, left: int, bin_types: list[int]) -> int:
        """Opens bins of these types, in this order. Returns how many pieces are left over."""
        for run in self._fitting(kind, max(len(self._patterns) - self._window, 0)):
            if not (left := self._fill(int(run), kind, left)):
                return 0
        for bin_type in bin_types:
            if left and self.spare[bin_type] and (copies := self._job.copies(kind, bin_type)):
                run = self.open(bin_type, min(self.spare[bin_type], -(-left // copies)))
                left = self._fill(run, kind, left)
        return left

    def level(self, kind: int, left: int) -> int:
        """Each piece goes to the lightest bin that takes it."""
        if not len(runs := self._fitting(kind)):
            return left
        counts, loads = self._table[0, runs], self._table[2, runs]
        if left <= counts[lightest := loads.argmin()]:
            return left - self.place(int(runs[lightest]), left, kind, 1)
        weight, most = max(self._job.weights[0][kind], 1), self._copies(kind, runs)
        # Only so many of the lightest runs can get a piece.
        order = np.argsort(loads, kind="stable")
        order = order[: np.searchsorted(counts[order].cumsum(), left) + 1]
        runs, counts, loads, most = runs[order], counts[order], loads[order], most[order]

        def under(level: int) -> Ints:
            return np.minimum(np.maximum(level - loads, 0) // weight, most)

        low = int(loads[0])
        high = int(loads[-1]) + weight * min(left, int(most.max()))
        while low < high:  # The highest load that all these bins can be filled up to.
            middle = (low + high + 1) // 2
            low, high = (middle, high) if under(middle) @ counts <= left else (low, middle - 1)
        amounts = under(low)
        left -= int(amounts @ counts)
        for at in np.flatnonzero(under(low + 1) > amounts).tolist():
            if left < counts[at]:
                if left:
                    self.place(int(runs[at]), left, kind, int(amounts[at]) + 1)
                    runs[at], left = len(self._patterns) - 1, 0
                break
            amounts[at] += 1
            left -= int(counts[at])
        self._add(runs[amounts > 0], kind, amounts[amounts > 0])
        return left

    def _add(self, runs: Ints, kind: int, copies: Ints) -> None:
        self._table[2, runs] += copies * self._job.weights[0][kind]
        self._table[3:, runs] -= copies * self._weights[:, kind, None]
        for run, count in zip(runs.tolist(), copies.tolist(), strict=True):
            self._patterns[run].append((kind, count))
        for label in self._job.labels.get(kind, ()):
            self._holders[label] += runs.tolist()

    def batches(self) -> list[Batch]:
        counts, types = self._table[:2, : len(self._patterns)].tolist()
        return list(map(Batch, counts, map(summed, self._patterns), types))


def _shares(job: Job) -> tuple[list[float], list[float]]:
    """One size for each kind and one for each bin type, in which scarce resources weigh most."""
    sizes = np.array([each.sizes for each in job.stock], float)
    largest = np.maximum(sizes.max(axis=0), 1)
    weights = np.array(job.weights, float) / largest[:, None]
    scarcity = weights @ np.array(job.demands, float) + 1e-9
    return (scarcity @ weights).tolist(), (sizes / largest @ scarcity + 1e-18).tolist()


def in_cheapest_bins(job: Job, batches: list[Batch]) -> list[Batch]:
    """Moves the contents of bins to cheaper ones that are in stock."""
    if len(job.stock) == 1:
        return batches
    used, moved = used_stock(batches), []
    spare = [job.available(bin_type) - used[bin_type] for bin_type in range(len(job.stock))]
    by_cost = sorted(range(len(job.stock)), key=lambda bin_type: job.stock[bin_type].cost)
    for repeats, pattern, own in batches:
        spare[own] += repeats
        loads = job.loads(pattern)
        for bin_type in by_cost:
            count = min(repeats, spare[bin_type])
            if count and all(map(int.__le__, loads, job.stock[bin_type].sizes)):
                moved.append(Batch(count, pattern, bin_type))
                spare[bin_type] -= count
                repeats -= count
    return moved


def _packing(job: Job, kinds: list[int], types: list[int], is_level: bool) -> list[Batch] | None:
    runs = _Runs(job)
    if job.into is not None:
        wanted = job.into
        for bin_type in types:
            if count := min(wanted, runs.spare[bin_type]):
                runs.open(bin_type, count)
                wanted -= count
        types = []
    for kind in kinds:
        demand = job.demands[kind]
        left = runs.level(kind, demand) if is_level else runs.fit_first(kind, demand, types)
        if left and job.goal is not Goal.VALUE:
            return None
    return in_cheapest_bins(job, runs.batches())


def greedy_packings(job: Job) -> Iterator[list[Batch]]:
    """The most promising first. There may be none, though the job has a packing."""
    if job.is_plain:
        (sizes, _, quantity), (weights,) = job.stock[0], job.weights
        batches = fit_best(weights, job.demands, sizes[0])
        if used_stock(batches)[0] <= (FAR if quantity is None else quantity):
            yield batches
        return
    shares, rooms = _shares(job)
    kinds = sorted((k for k, demand in enumerate(job.demands) if demand), key=lambda k: -shares[k])
    largest = sorted(range(len(rooms)), key=lambda bin_type: -rooms[bin_type])
    cheapest = sorted(largest, key=lambda bin_type: job.stock[bin_type].cost / rooms[bin_type])
    attempts = [(kinds, largest, False)]
    if job.goal is Goal.VALUE:
        dearest = sorted(kinds, key=lambda kind: -job.values[kind] / (shares[kind] + 1e-18))
        attempts.insert(0, (dearest, largest, False))
    elif job.into is not None:
        attempts.insert(0, (kinds, largest, True))
    elif cheapest != largest:
        attempts.insert(0, (kinds, cheapest, False))
    if job.apart:  # The items of a large set are the hardest to place late.
        crowds = [sum(job.demands[kind] for kind in each) for each in job.apart]
        crowded = sorted(kinds, key=lambda k: -sum(crowds[n] for n in job.labels.get(k, ())))
        attempts.append((crowded, largest, job.into is not None))
    for attempt in attempts:
        if (found := _packing(job, *attempt)) is not None:
            yield found


def topped_up(job: Job, batches: list[Batch], packed: list[int]) -> list[Batch]:
    """With whatever else still fits, such as items of no value."""
    runs = _Runs(job)
    for repeats, pattern, bin_type in batches:
        run = runs.open(bin_type, repeats)
        for kind, copies in pattern:
            runs.place(run, repeats, kind, copies)
    types = [] if job.into else list(range(len(job.stock)))
    for kind, (demand, count) in enumerate(zip(job.takeable, packed, strict=True)):
        if demand > count:
            runs.fit_first(kind, demand - count, types)
    return runs.batches()
