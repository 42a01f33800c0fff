"""Collects variables, clauses and propagators in Python, and lays them out as an engine."""

import mmap
from collections.abc import Callable, Sequence
from itertools import chain
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from fzn_solver.engine import state
from fzn_solver.engine.cycles import cut_cycle
from fzn_solver.engine.gaps import GAP_WORDS
from fzn_solver.engine.growth import GROWABLE, attach_growth
from fzn_solver.engine.pages import PAGE_WORDS
from fzn_solver.engine.propagation import load_clauses, load_gaps, schedule_all
from fzn_solver.engine.state import CHEAP, DIFFERENT, EQUAL, NO_BITS, NOWHERE, Engine
from fzn_solver.errors import StowError
from fzn_solver.native.functions import function_address
from fzn_solver.native.types import Ints, Struct, address_of, ints

Gaps: TypeAlias = Sequence[tuple[int, int]]  # Sorted (first, last) pairs that do not touch.

WIDEST_BITSET = 1 << 16
_MOST_HOLE_WORDS = 1 << 21
_HUGE_PAGE = 1 << 21
_RUN_COST = 25


class Propagator(NamedTuple):
    """The entries of a kind of propagator. `data` is an `Ints` or a struct, as it was added.

    filter(engine, data) -> bool
        Runs once at the start and then whenever a subscription fires, for its own changes too.
        It must fail on any full assignment that breaks the constraint.
    explain(engine, data, head, value, detail) -> None
        Names the reasons for a fact, or for FAILURE. Without it, the whole scope is the reason.
    notice(engine, data, tag, position) -> bool
        Hears of each change once, in order, and says whether the filter needs to run. The tag
        counts through the subscriptions in the order of `Builder.add`'s parameters. It may
        `store`, but not change a domain. It may be called before the first run of the filter,
        which is the first to see the final root domains and so should set up the state.
    trace(engine, data, head, detail) -> int
        Lets `cycles` see through a bound that the filter set. It names the conditions of the rule
        with `because`, from the present domains, and the bounds read with `follows`. It returns
        w if w * head is at least their weighted sum plus a constant, LEAST if the head is at
        least the least of them, and else names nothing and returns NO_RULE.
    """

    filter: Callable[..., bool]
    explain: Callable[..., None] | None = None
    notice: Callable[..., bool] | None = None
    priority: int = CHEAP
    trace: Callable[..., int] | None = None


def literal_fact(literal: int) -> tuple[int, int]:
    return literal, 1 - (literal & 1)


def opposite_fact(head: int, value: int) -> tuple[int, int]:
    return head ^ 1, value if head & 2 else 1 - value


class Builder:
    """Variable `n` of the given bounds gets the handle `4 * n`.

    `options` is not read here: it carries the user's choices to the code that posts.
    """

    def __init__(self, lower: Sequence[int], upper: Sequence[int], options: Any = None) -> None:
        self.options = options
        self._lower = list(lower)
        self._upper = list(upper)
        self.bounds = self._lower, self._upper  # By variable number, to read in bulk.
        self.shared: dict[Any, Any] = {}  # What several posts have in common, by their own keys.
        self._constants: dict[int, int] = {}
        self._gaps: dict[int, Gaps] = {}
        self._clauses: list[int] = []
        self._kinds: dict[Propagator, int] = {}
        self._records: list[int] = []  # (kind, data start or address, data length, scope end)
        self._data: list[int] = []
        self._scopes: list[int] = []
        self._group_sizes: list[int] = []  # Of each propagator's five groups of scope variables.
        # Structs and callbacks, which must live as long as the engine.
        self.held: list[Any] = []
        # Each gives statistics by name. Numbers of the same name are added up.
        self.statistics: list[Callable[[], dict[str, int | float | str]]] = []
        self.true = self.constant(1)

    def variable(self, lower: int, upper: int) -> int:
        self._lower.append(lower)
        self._upper.append(upper)
        return 4 * (len(self._lower) - 1)

    def constant(self, value: int) -> int:
        if value not in self._constants:
            self._constants[value] = self.variable(value, value)
        return self._constants[value]

    def lower(self, x: int) -> int:
        return -self._upper[x >> 2] if x & 1 else self._lower[x >> 2]

    def upper(self, x: int) -> int:
        return -self._lower[x >> 2] if x & 1 else self._upper[x >> 2]

    def restrict(self, x: int, lower: int, upper: int) -> None:
        """Narrows the bounds of a plain variable, which later posts will see."""
        lower, upper = max(lower, self.lower(x)), min(upper, self.upper(x))
        if lower > upper:
            self.add_clause()
        else:
            self._lower[x >> 2], self._upper[x >> 2] = lower, upper

    def exclude(self, x: int, gaps: Gaps) -> None:
        """Takes runs of finite values from a plain variable. Their widths cost nothing."""
        known = self._gaps.get(x)
        if gaps and known != gaps:
            self._gaps[x] = gaps if known is None else _union(known, gaps)

    def add_clause(self, *facts: tuple[int, int]) -> None:
        """Requires one of the facts to hold."""
        words = self._clauses
        words.append(2 * len(facts))
        for fact in facts:
            words += fact

    def add(
        self,
        kind: Propagator,
        data: Sequence[int] | Struct,
        on_lower: Sequence[int] = (),
        on_bounds: Sequence[int] = (),
        on_fixed: Sequence[int] = (),
        on_domain: Sequence[int] = (),
        also_reads: Sequence[int] = (),
    ) -> None:
        """Adds a propagator. All the variables named here make up its scope."""
        scopes = self._scopes
        scopes += (*on_lower, *on_bounds, *on_fixed, *on_domain, *also_reads)
        self._group_sizes += (
            len(on_lower),
            len(on_bounds),
            len(on_fixed),
            len(on_domain),
            len(also_reads),
        )
        number = self._kinds.setdefault(kind, len(self._kinds))
        if isinstance(data, Struct):
            self.held.append(data)
            self._records += (number, address_of(data), -1, len(scopes))
        else:
            self._records += (number, len(self._data), len(data), len(scopes))
            self._data += data

    def build(self, stop: Ints, on_exhausted: Callable[[], None]) -> Engine | None:
        """The engine, with every propagator queued; None if a domain or a clause is empty.

        It keeps alive all that it needs. `on_exhausted` is called if memory runs out in
        compiled code, whose thread then never returns.
        """
        lower, upper = ints(self._lower), ints(self._upper)
        if (lower > upper).any():
            return None
        engine = Engine(stop=stop, watch_lists_size=1, pages_size=PAGE_WORDS)
        engine.cycle_cutter = function_address(cut_cycle)
        for name in GROWABLE:
            setattr(engine, name, np.zeros(1024, Engine._fields[name].element))
        _lay_out_domains(engine, lower, upper)
        _lay_out_gaps(engine, self._gaps)
        self._lay_out_propagators(engine)
        engine._held["builder"] = (self.held, attach_growth(engine, on_exhausted))
        schedule_all(engine)
        is_consistent = load_gaps(engine, ints(list(self._gaps)))
        is_consistent = is_consistent and load_clauses(engine, ints(self._clauses), True)
        if engine.overflowed:
            raise StowError("integer overflow: the model needs a value beyond 64 bits")
        return engine if is_consistent else None

    def _lay_out_propagators(self, engine: Engine) -> None:
        data = ints(self._data)
        self.held.append(data)
        kinds, starts, lengths, scope_ends = ints(self._records).reshape(-1, 4).T
        by_kind = ints(
            [
                (*map(function_address, (*kind[:3], kind.trace)), kind.priority)
                for kind in self._kinds
            ]
        )
        records = np.zeros((len(kinds), state.PROPAGATOR_WORDS), np.int64)
        columns = [state.FILTER, state.EXPLAIN, state.NOTICE, state.TRACE, state.PRIORITY]
        records[:, columns] = by_kind.reshape(-1, len(columns))[kinds]
        records[:, state.DATA] = np.where(lengths < 0, starts, data.ctypes.data + 8 * starts)
        records[:, state.DATA_LENGTH] = np.maximum(lengths, 0)
        records[:, state.SCOPE_END] = scope_ends
        records[1:, state.SCOPE_START] = scope_ends[:-1]
        sizes = scope_ends - records[:, state.SCOPE_START]
        records[:, state.COST] = _RUN_COST + 2 * np.where(records[:, state.NOTICE] != 0, 0, sizes)
        engine.propagators = records.ravel()
        engine.scopes = np.array(self._scopes, np.int32)
        engine.queue = np.full(2 * state.PRIORITIES, NOWHERE, np.int64)
        self._lay_out_subscribers(engine, records, sizes)

    def _lay_out_subscribers(self, engine: Engine, records: Any, sizes: Ints) -> None:
        scopes = engine.scopes
        owners = np.repeat(np.arange(len(records)), sizes)
        groups = np.repeat(np.tile(np.arange(5), len(records)), ints(self._group_sizes))
        tags = np.arange(len(scopes)) - records[owners, state.SCOPE_START]
        tags[records[owners, state.NOTICE] == 0] = -1
        both_bounds = (groups == 1) | (groups == 3)
        events = [
            (both_bounds | (groups == 0), scopes),
            (both_bounds, scopes ^ 1),
            (groups == 2, (scopes & ~3) + EQUAL),
            (groups == 3, (scopes & ~3) + DIFFERENT),
        ]
        chosen = np.concatenate([np.flatnonzero(wanted) for wanted, _ in events])
        heads = np.concatenate([head[wanted] for wanted, head in events])
        chosen = chosen[np.argsort(heads, kind="stable")]
        pairs = np.stack([owners[chosen] * state.PROPAGATOR_WORDS, tags[chosen]], axis=1)
        engine.subscribers = pairs.astype(np.int32).ravel()
        counts = np.bincount(heads + 1, minlength=len(engine.domains) + 1)
        engine.first_subscriber = counts.cumsum().astype(np.int32)


def _union(left: Gaps, right: Gaps) -> Gaps:
    merged: list[tuple[int, int]] = []
    for first, last in sorted([*left, *right]):
        if merged and first <= merged[-1][1] + 1:
            merged[-1] = merged[-1][0], max(merged[-1][1], last)
        else:
            merged.append((first, last))
    return tuple(merged)


def _lay_out_gaps(engine: Engine, gaps_of: dict[int, Gaps]) -> None:
    pairs: list[tuple[int, int]] = []
    spans: dict[int, tuple[int, int]] = {}  # By the identity of a list, which many may share.
    for gaps in gaps_of.values():
        if id(gaps) not in spans:
            spans[id(gaps)] = GAP_WORDS * len(pairs), GAP_WORDS * (len(pairs) + len(gaps))
            pairs += gaps
    firsts, lasts = ints([*chain.from_iterable(pairs), 0, 0]).reshape(-1, 2).T
    sizes = lasts - firsts + 1
    engine.gaps = np.stack([firsts, lasts, sizes.cumsum() - sizes], axis=1).ravel()
    variables = ints(list(gaps_of))
    by_variable = np.zeros((len(engine.domains) // 4, 2), np.int32)
    by_variable[variables >> 2] = ints([spans[id(gaps)] for gaps in gaps_of.values()]).reshape(
        -1, 2
    )
    engine.gap_spans = by_variable.ravel()
    engine.domains[variables + state.NEWEST_PAGE] = 0


def _untouched_zeros(length: int, element: Any) -> Any:
    """For an array that is written sparsely. NumPy would ask for huge pages, and clear them all."""
    size = length * np.dtype(element).itemsize
    if size < _HUGE_PAGE:
        return np.zeros(length, element)
    try:
        return np.frombuffer(mmap.mmap(-1, size, access=mmap.ACCESS_COPY), element)
    except OSError as error:
        raise MemoryError from error


def _lay_out_domains(engine: Engine, lower: Ints, upper: Ints) -> None:
    is_modest = (lower > -(1 << 61)) & (upper < 1 << 61)
    widths = np.where(is_modest, upper - lower + 1, 0)
    words = np.where((widths > 2) & (widths <= WIDEST_BITSET), (widths + 63) // 64, 0)
    if words.sum() > _MOST_HOLE_WORDS:
        narrowest_first = np.argsort(words, kind="stable")
        words[narrowest_first[words[narrowest_first].cumsum() > _MOST_HOLE_WORDS]] = 0
    bases = np.where(words > 0, 64 * (words.cumsum() - words) - lower, NO_BITS)
    engine.domains = np.stack([lower, -upper, bases, np.where(words, 0, NOWHERE)], axis=1).ravel()
    engine.initial = engine.domains.copy()
    engine.root = engine.domains.copy()
    engine.hole_bits = _untouched_zeros(int(words.sum()), np.int64)
    engine.hole_positions = _untouched_zeros(64 * len(engine.hole_bits), np.int32)
    engine.last_entry = np.full(len(engine.domains), NOWHERE, np.int32)
    engine.first_watch_list = np.zeros(len(engine.domains), np.int32)
    engine.nogood_slot = np.zeros(len(engine.domains), np.int32)
