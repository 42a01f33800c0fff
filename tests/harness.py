"""Checks a propagator against brute force.

`check` takes small domains, a function that posts and a plain predicate; `check_model` takes a
`Model`. Each searches the whole tree with random branching, learning off and then on, for lost
solutions, accepted non-solutions, missed wake-ups, state not restored and wrong explanations.
`STOW_TEST_ROUNDS=20` makes every test that uses `seeds` try twenty times as many cases.
"""

import os
import random
from functools import cache, partial
from itertools import product

from fzn_solver.engine import state
from fzn_solver.engine.builder import Builder, opposite_fact
from fzn_solver.engine.explanation import explain_conflict, explain_entry
from fzn_solver.engine.gaps import GAP_WORDS
from fzn_solver.engine.pages import PAGE_WORDS
from fzn_solver.engine.propagation import (
    FIXPOINT,
    backtrack,
    decide,
    impose,
    propagate,
    schedule_all,
)
from fzn_solver.engine.state import DIFFERENT, EQUAL
from fzn_solver.model.checker import Checker
from fzn_solver.model.problem import Model
from fzn_solver.native.intrinsics import INFINITY
from fzn_solver.native.types import zeros
from fzn_solver.options import Options
from fzn_solver.propagators.membership import post_domain, ranges_of
from fzn_solver.propagators.registry import post_model

_NARROW = 200
_UNEXPLAINED = (state.DECISION, state.GIVEN, state.ALL_DECISIONS)


def seeds(count):
    return range(count * int(os.environ.get("STOW_TEST_ROUNDS", "1")))


def random_domain(rng, low, high, most=5):
    """Up to `most` values within low..high, as often an interval as not."""
    size = rng.randint(1, min(most, high - low + 1))
    if rng.random() < 0.5:
        first = rng.randint(low, high - size + 1)
        return list(range(first, first + size))
    return sorted(rng.sample(range(low, high + 1), size))


def add_variable(model, values):
    variable = model.add_variable(min(values), max(values))
    if len(ranges := ranges_of(values)) > 1:
        model.ranges[variable] = ranges
    return variable


def model_domains(model):
    return [
        [
            value
            for first, last in model.ranges.get(variable, ((low, high),))
            for value in range(max(first, low), min(last, high) + 1)
        ]
        for variable, (low, high) in enumerate(zip(model.lower, model.upper, strict=True))
    ]


def satisfies(value, head, bound):
    """Whether a fact holds when its variable has this value."""
    return (value >= bound, -value >= bound, value == bound, value != bound)[head & 3]


def describe(head, value):
    relation = (">=", "<=", "=", "!=")[head & 3]
    return f"x{head >> 2} {relation} {-value if head & 3 == 1 else value}"


class Probe:
    """An engine driven from Python, or None in its place if building it failed."""

    def __init__(self, builder, count, learning):
        self.builder, self.count = builder, count
        self.spare = builder.variable(0, 1)  # To open a level without changing anything.
        self.deferred = []
        self.engine = builder.build(zeros(1), lambda: None)
        if self.engine is not None:
            self.engine.learning = learning

    def narrow(self, facts=()):
        """Imposes the facts at the current level and propagates. False on a conflict."""
        return (
            self.engine is not None
            and all(impose(self.engine, *fact) for fact in facts)
            and propagate(self.engine) == FIXPOINT
        )

    def descend(self, facts):
        """The same, in a new level."""
        return decide(self.engine, *facts[0]) and self.narrow(facts[1:])

    def bounds(self):
        words = self.engine.domains.tolist()
        return [(words[x], -words[x + 1]) for x in range(0, len(words), 4)]

    def is_hole(self, number, value):
        engine = self.engine
        base = int(engine.domains[4 * number + state.BIT_BASE])
        if base != state.NO_BITS:
            return int(engine.hole_bits[(base + value) >> 6]) >> ((base + value) & 63) & 1 == 1
        start, end = engine.gap_spans[2 * number : 2 * number + 2].tolist()
        gaps = engine.gaps[start:end].reshape(-1, GAP_WORDS).tolist()
        pages = engine.pages[PAGE_WORDS : engine.pages_size].reshape(-1, PAGE_WORDS).tolist()
        return any(first <= value <= last for first, last, _ in gaps) or any(
            (x, block) == (4 * number, value >> 6) and bits >> (value & 63) & 1
            for bits, block, x, *_ in pages
        )

    def domains(self):
        """The values of each given variable; only the two bounds of a wide one."""
        return [
            [value for value in range(low, high + 1) if not self.is_hole(number, value)]
            if high - low < _NARROW
            else [low, high]
            for number, (low, high) in enumerate(self.bounds()[: self.count])
        ]


class _Explanations:
    """Checks explanations against the solutions, and against a replay of the trail."""

    def __init__(self, probe, solutions, rng):
        self.probe, self.rng = probe, rng
        self.everything = (1 << len(solutions)) - 1
        self.checked = 0

        @cache
        def allowed(head, value):
            rows = enumerate(solutions)
            return sum(1 << n for n, row in rows if satisfies(row[head >> 2], head, value))

        self.allowed = allowed

    def check(self, has_failed):
        """Explains what has not been yet. It comes late, when the domains have moved on."""
        engine = self.probe.engine
        entries = engine.trail[: engine.trail_size].reshape(-1, state.ENTRY_WORDS).tolist()
        self.lower = engine.root.tolist()
        self.future_holes = {(e[state.HEAD], e[state.VALUE]) for e in entries}
        for number, entry in enumerate(entries):
            head, value = entry[state.HEAD], entry[state.VALUE]
            position = number * state.ENTRY_WORDS
            if position >= self.checked and entry[state.CAUSE] not in _UNEXPLAINED:
                weakest = value if head & 2 else entry[state.PREVIOUS] + 1
                for needed in {value, weakest, self.rng.randint(weakest, value)}:
                    engine.reason_size = 0
                    explain_entry(engine, position, needed)
                    self._check_reason(describe(head, needed), self.allowed(head, needed))
            self._replay(head, value)
        self.checked = engine.trail_size
        if has_failed and engine.conflict_cause not in _UNEXPLAINED:
            engine.reason_size = 0
            explain_conflict(engine)
            self._check_reason("failure", 0)

    def _replay(self, head, value):
        if head & 3 == DIFFERENT:
            self.future_holes.discard((head, value))
        elif head & 3 == EQUAL:
            self.lower[head - EQUAL], self.lower[head - EQUAL + 1] = value, -value
        else:
            self.lower[head] = max(self.lower[head], value)

    def _held(self, head, value):
        if head & 2 == 0:
            return self.lower[head] >= value
        low, high = self.lower[head & ~3], -self.lower[(head & ~3) + 1]
        if head & 3 == EQUAL:
            return low == value == high
        return not low <= value <= high or (
            (head, value) not in self.future_holes and self.probe.is_hole(head >> 2, value)
        )

    def _check_reason(self, change, allowed):
        engine = self.probe.engine
        facts = engine.reason[: engine.reason_size].reshape(-1, 2).tolist()
        remaining = self.everything
        for head, value in facts:
            assert self._held(head, value), f"{describe(head, value)} did not hold before {change}"
            remaining &= self.allowed(head, value)
        assert not remaining & ~allowed, f"{[describe(*f) for f in facts]} do not imply {change}"


class _Search:
    def __init__(self, make_probe, rng, repeatable, consistency, expected):
        self.make_probe, self.rng = make_probe, rng
        self.repeatable, self.consistency, self.expected = repeatable, consistency, expected

    def solutions(self, known=None):
        """All solutions, new variables included. Given them, it learns and checks explanations."""
        probe = self.probe = self.make_probe(known is not None)
        self.explanations = None if known is None else _Explanations(probe, known, self.rng)
        self.found = []
        self.path = list(probe.deferred)
        if probe.deferred and self.rng.random() < 0.5:
            # The root stays unbounded: a spare variable opens the level that holds the domains.
            if probe.narrow() and probe.descend([(probe.spare, 1), *probe.deferred]):
                self._explore()
        elif probe.narrow(probe.deferred):
            self._explore()
        return sorted(self.found)

    def _random_fact(self, number, low, high):
        x = 4 * number
        value = self.rng.randint(low, high)
        if high - low >= _NARROW or self.rng.random() < 0.4 or self.probe.is_hole(number, value):
            fact = x, max(value, low + 1)
        else:
            fact = x + EQUAL, value
        return fact if self.rng.random() < 0.5 else opposite_fact(*fact)

    def _branches(self, bounds):
        """Lists of facts that split the node. Some change two variables at once."""
        free = [n for n, (low, high) in enumerate(bounds[: self.probe.count]) if low < high]
        chosen = self.rng.sample(free, min(len(free), self.rng.choice((1, 1, 2))))
        facts = [self._random_fact(number, *bounds[number]) for number in chosen]
        refuted = [[*facts[:n], opposite_fact(*facts[n])] for n in range(len(facts))]
        return [facts, *refuted] if facts else []

    def _explore(self):
        probe, engine = self.probe, self.probe.engine
        bounds = probe.bounds()
        branches = self._branches(bounds)
        if not branches:
            self._record(bounds)
            return
        self._check_fixpoint()
        level = engine.level
        for facts in branches:
            self.path += facts
            is_alive = probe.descend(facts)
            is_repeated = self.repeatable and self.rng.random() < 0.2
            outcome = is_repeated and is_alive and probe.domains()
            if is_alive:
                self._explore()
            elif self.explanations:
                self.explanations.check(has_failed=True)
            backtrack(engine, level)
            assert probe.bounds() == bounds, "backtracking did not restore the bounds"
            if is_repeated:
                assert (probe.descend(facts) and probe.domains()) == outcome, "state not restored"
                backtrack(engine, level)
            if self.explanations:
                self.explanations.checked = min(self.explanations.checked, engine.trail_size)
            del self.path[-len(facts) :]

    def _record(self, bounds):
        spare = self.probe.spare >> 2
        bounds[spare] = (1, 1)
        assert all(low == high for low, high in bounds), f"a new variable is not fixed: {bounds}"
        self.found.append(tuple(low for low, _ in bounds))
        if self.explanations:
            self.explanations.check(has_failed=False)

    def _check_fixpoint(self):
        probe, engine = self.probe, self.probe.engine
        if self.consistency:
            self._check_strength()
        if not self.repeatable or self.rng.random() < 0.5:
            return
        before = probe.domains()
        schedule_all(engine)
        assert probe.narrow() and probe.domains() == before, "a wake-up was missed"
        if self.rng.random() < 0.3 / (1 + engine.level):
            fresh = self.make_probe(False)
            assert fresh.narrow(self.path), "a new engine fails here"
            assert fresh.domains() == before, "a new engine prunes differently"

    def _check_strength(self):
        domains = self.probe.domains()
        if self.consistency == "bounds":
            domains = [[values[0], values[-1]] for values in domains]
            if any(len(values) <= values[-1] - values[0] for values in self.probe.domains()):
                return
        rows = [
            row
            for row in self.expected
            if all(satisfies(row[head >> 2], head, value) for head, value in self.path)
        ]
        for number, values in enumerate(domains):
            unsupported = set(values) - {row[number] for row in rows}
            assert not unsupported, f"x{number} keeps {unsupported}, in {domains}"


def _posted_probe(domains, post, options, unbounded, learning):
    """With `unbounded`, narrow variables start with no bounds, and get theirs from `deferred`."""
    builder = Builder([-INFINITY] * len(domains), [INFINITY] * len(domains), options)
    handles = [4 * number for number in range(len(domains))]
    deferred = []
    for x, values in zip(handles, domains, strict=True):
        if unbounded and 0 < values[-1] - values[0] < _NARROW and values != [0, 1]:
            holes = sorted(set(range(values[0], values[-1])) - set(values))
            deferred += [(x, values[0]), (x ^ 1, -values[-1])]
            deferred += [(x + DIFFERENT, hole) for hole in holes]
        else:
            post_domain(builder, x, ranges_of(values))
    post(builder, handles)
    probe = Probe(builder, len(domains), learning)
    probe.deferred = deferred
    return probe


def check(
    domains, post, holds, options=None, seed=0, repeatable=True, consistency=None, unbounded=False
):
    """Checks `post(builder, handles)` against `holds(values)`, and returns the solutions.

    `domains` are sorted lists; keep the product of their sizes to some hundreds. Any variables
    that `post` adds must become fixed with the given ones. Turn `repeatable` off for a filter
    whose pruning depends on the order of events or on past effort. `consistency` ("domain" or
    "bounds") also requires that much pruning. `unbounded` hides the domains from `post`.
    """
    expected = [values for values in product(*domains) if holds(list(values))]

    make_probe = partial(_posted_probe, domains, post, options or Options(), unbounded)
    search = _Search(make_probe, random.Random(seed), repeatable, consistency, expected)
    try:
        solutions = search.solutions()
        found = [row[: len(domains)] for row in solutions]
        assert not set(expected) - set(found), f"lost {sorted(set(expected) - set(found))[:3]}"
        assert found == expected, f"accepted {sorted(set(found) - set(expected))[:3]}"
        assert search.solutions(solutions) == solutions, "learning changes the solutions"
    except AssertionError as error:
        error.add_note(
            f"seed {seed}, domains {domains}, after {[describe(*f) for f in search.path]}"
        )
        raise
    return expected


def _poster(model):
    constraints = Model(constraints=model.constraints)
    return lambda builder, _: post_model(builder, constraints)


def check_model(model, holds=None, options=None, seed=0, **settings):
    """Like `check`, for a model. Without `holds`, the solution checker decides."""
    if holds is None:
        checker = Checker(model)

        def holds(values):
            return checker.violation(values) is None

    try:
        return check(model_domains(model), _poster(model), holds, options, seed, **settings)
    except AssertionError as error:
        error.add_note(str(model.constraints))
        raise


def model_probe(model, options=None, learning=False):
    """A probe of a model of any size."""
    builder = Builder(model.lower, model.upper, options or Options())
    post_model(builder, model)
    return Probe(builder, len(model.lower), learning)


def propagated(model, options=None):
    """The domains after propagation at the root, or None if that fails."""
    probe = model_probe(model, options)
    return probe.domains() if probe.narrow() else None
