"""Small packings for the brute-force harness, and stories told to a single one."""

from dataclasses import dataclass

from fzn_solver.engine.builder import Builder
from fzn_solver.engine.explanation import explain_entry
from fzn_solver.engine.state import ENTRY_WORDS, HEAD, PREVIOUS, VALUE
from fzn_solver.options import Options
from fzn_solver.propagators.bin_packing.knapsack.filter import add_knapsack
from fzn_solver.propagators.bin_packing.posting import post_counted_packing
from tests.harness import Probe, describe, random_domain


def only_knapsack(builder, packing):
    """Stands in for posting's stronger filters, to keep the feasibility checks out of a test."""
    add_knapsack(builder, packing, builder.options)


def loads_of(bins, weights, first, bin_count):
    """None if an item is in no bin."""
    if not all(first <= number < first + bin_count for number in bins):
        return None
    return [
        sum(weight for chosen, weight in zip(bins, weights, strict=True) if chosen == number)
        for number in range(first, first + bin_count)
    ]


@dataclass
class Case:
    """Variables are the items', the first bin's load and perhaps a count; other loads are hidden.

    The harness judges an explanation by the solutions, so these cases are loose enough to have
    many, and the branching on the load makes them tight.
    """

    domains: list
    weights: list
    first: int
    hidden: list  # The bounds of the other loads.
    is_counted: bool

    def post(self, builder, handles):
        size = len(self.weights)
        loads = [handles[size], *(builder.variable(*bounds) for bounds in self.hidden)]
        count = handles[-1] if self.is_counted else None
        post_counted_packing(builder, loads, handles[:size], self.weights, self.first, count)

    def holds(self, values):
        size = len(self.weights)
        loads = loads_of(values[:size], self.weights, self.first, 1 + len(self.hidden))
        return (
            loads is not None
            and loads[0] == values[size]
            and all(a <= load <= b for load, (a, b) in zip(loads[1:], self.hidden, strict=True))
            and (not self.is_counted or sum(map(bool, loads)) <= values[-1])
        )


def random_case(rng, is_counted=False, heaviest=9):
    bin_count = rng.randint(2, 4)
    first = rng.randint(-3, 3)
    weights = [rng.randint(1, heaviest) for _ in range({2: 7, 3: 5, 4: 4}[bin_count])]
    bins = list(range(first, first + bin_count))
    domains = [bins if rng.random() < 0.7 else random_domain(rng, first, bins[-1]) for _ in weights]
    share = sum(weights) // bin_count
    top = max(*weights, share) + rng.randint(0, heaviest)
    domains.append(list(range(rng.choice((0, 0, share // 2)), top + 1)))
    hidden = [
        (rng.choice((0, 0, rng.randint(0, share))), rng.choice((top, top + heaviest)))
        for _ in bins[1:]
    ]
    if is_counted:
        domains.append(list(range(1, bin_count + 1)))
    return Case(domains, weights, first, hidden, is_counted)


class Story(Probe):
    """Items x0, x1, ... in bins from 0; then come the loads and the count."""

    def __init__(self, weights, loads, count=None, **options):
        size = len(weights)
        bounds = [(0, len(loads) - 1)] * size + list(loads) + ([count] if count else [])
        builder = Builder(*zip(*bounds, strict=True), Options(**options))
        handles = [4 * number for number in range(len(bounds))]
        self.items, self.loads = handles[:size], handles[size : size + len(loads)]
        self.counter = handles[-1] if count else None
        self.post(builder, weights)
        super().__init__(builder, len(bounds), learning=True)

    def post(self, builder, weights):
        post_counted_packing(builder, self.loads, self.items, weights, 0, self.counter)

    def range_of(self, x):
        return self.bounds()[x >> 2]

    def values(self, x):
        return self.domains()[x >> 2]

    def reason(self, head, value):
        """The explanation of the entry that made a fact true, in words."""
        engine = self.engine
        for position in range(0, engine.trail_size, ENTRY_WORDS):
            entry = engine.trail[position:]
            is_exact = head & 2 and entry[VALUE] == value
            is_passed = head & 2 == 0 and entry[PREVIOUS] < value <= entry[VALUE]
            if entry[HEAD] == head and (is_exact or is_passed):
                engine.reason_size = 0
                explain_entry(engine, position, value)
                facts = engine.reason[: engine.reason_size].reshape(-1, 2).tolist()
                return {describe(*fact) for fact in facts}
        raise AssertionError(f"{describe(head, value)} is not on the trail")
