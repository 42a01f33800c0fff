"""Describes a block as modes, by asking an engine of it what follows from what.

It splits on the bin's own choices, such as its kind. In each case it tries every item, which
shows peaks, conflicts and items that do not fit, and every value of a load, which shows curves.
What is linear then becomes rules. So it goes by what constraints mean, not by how they are put.
"""

from collections import defaultdict
from collections.abc import Generator, Iterator

from fzn_solver.decomposition.reading.analysis import Analysis
from fzn_solver.decomposition.reading.blocks import Bill, Block
from fzn_solver.decomposition.reading.cases import Case, facts_of_items, filled_case
from fzn_solver.decomposition.reading.curves import take_curves
from fzn_solver.decomposition.reading.forms import Form, combined
from fzn_solver.decomposition.reading.inequalities import Inequality
from fzn_solver.decomposition.reading.probing import Facts, Unreadable, between, enter, new_engine
from fzn_solver.decomposition.reading.rules import Limits
from fzn_solver.engine.propagation import backtrack
from fzn_solver.packer.problem import Measure, Mode, amounts
from fzn_solver.presolve.reading import is_fixed
from fzn_solver.search.progress import Progress

_MOST_CASES = 128
_VISIT_WORK = 10_000
_CASE_WORK = 40_000  # For each constraint, and each four items.


def describe(
    block: Block, limits: Limits, progress: Progress
) -> Generator[int, None, tuple[list[Mode], list[Mode]]]:
    """The modes with items, and those of the empty bin. It yields the work of each case."""
    found: tuple[list[Mode], list[Mode]] = [], []
    engine = new_engine(block.model, progress)[1]
    if engine is None:
        return found
    facts = facts_of_items(block)

    def explore(given: Facts, is_filled: bool, most: int, done: frozenset[int]) -> Iterator[int]:
        level, work, case = engine.level, engine.work, None
        if enter(engine, given):
            case = filled_case(block, engine, facts) if is_filled else Case(block, engine, [], {})
        if case is not None:
            analysis = Analysis(case, limits)
            if not (split := analysis.split(most, done)):
                found[not is_filled].extend(_modes(analysis))
            work -= _VISIT_WORK * analysis.forms.visits
            work -= _CASE_WORK * (len(block.model.constraints) + len(case.items) // 4 + 10)
            yield engine.work - work
            for ends in split.ranges if split else ():
                assert split is not None
                given = between(split.variable, *ends)
                yield from explore(
                    given, is_filled, most // len(split.ranges), done | {split.variable}
                )
        backtrack(engine, level)

    nothing = [fact for variable in block.sums.values() for fact in between(variable, 0, 0)]
    yield from explore([], True, _MOST_CASES, frozenset())
    yield from explore(nothing, False, _MOST_CASES, frozenset())
    return found


def _modes(analysis: Analysis) -> Iterator[Mode]:
    bills = analysis.case.block.bills
    _require_inequalities(analysis)
    sums = [_unfolded(analysis, bill.terms) for bill in bills]
    curves = []
    if analysis.case.items:
        _require_rises(analysis)
        _require_needs(analysis)
        curves = take_curves(analysis, sums[0].terms)
    charges = [_charge(analysis, bill, own) for bill, own in zip(bills, sums, strict=True)]
    return analysis.draft.modes(charges, curves)


def _require_inequalities(analysis: Analysis) -> None:
    draft, forms, bounds = analysis.draft, analysis.forms, analysis.case.bounds
    for terms, bound in (*analysis.inequalities, *analysis.switched_on()):
        for form in forms.below(terms, -bound):
            draft.require(form)
    for variable, form in forms.exact.items():
        if variable in analysis.products and not is_fixed(bounds, variable):
            continue
        draft.require(Form({}, -bounds.upper[variable]).plus(form))
        draft.require(Form({}, bounds.lower[variable]).plus(form, -1))


def _require_rises(analysis: Analysis) -> None:
    """What an item does to the bounds of a sum or a limit, by way of constraints not linear."""
    case, draft = analysis.case, analysis.draft
    for x in (case.sums.keys() | analysis.limits.keys()) & (analysis.tangled | analysis.pointed):
        for sign in (1, -1):
            least, heights = case.rise(x, sign)
            if x in case.sums and sign > 0:
                weights = dict(case.sums[x])
                heights = {
                    item: height
                    for item, height in heights.items()
                    if least + height > weights.get(item, 0)
                }
            if x in case.singles and sign < 0:
                rivals = {item for item in heights if heights[item] == -least} - {case.singles[x]}
                draft.conflicts.update((item, case.singles[x]) for item in rivals)
                heights = {
                    item: height
                    for item, height in heights.items()
                    if 0 < -least - height < case.room_beside(item, case.singles[x])
                }
            if heights and (x in analysis.tangled or x in analysis.limits):
                draft.require(Form({draft.peak(heights): 1, x: -sign}, least))


def _require_needs(analysis: Analysis) -> None:
    case, draft = analysis.case, analysis.draft
    for limit, by_item in case.block.needs.items():
        own = {item: need for item, need in by_item.items() if item in case.rows}
        sign = analysis.limits[limit][1]
        least = case.block.model.lower[limit] if sign > 0 else -case.block.model.upper[limit]
        if heights := {item: need - least for item, need in own.items() if need > least}:
            draft.require(Form({draft.peak(heights): 1, limit: -sign}, least))


def _definition(analysis: Analysis, variable: int, factor: int) -> Inequality | None:
    """The half of an equation that alone bounds the term from below."""
    if not analysis.is_unknown(variable) or variable in analysis.tangled:
        return None
    found = [each for each in analysis.inequalities if each.terms.get(variable, 0) * factor < 0]
    if len(found) != 1 or abs(found[0].terms[variable]) != 1:
        return None
    return found[0] if found[0].opposite() in analysis.inequalities else None


def _unfolded(analysis: Analysis, terms: dict[int, int]) -> Form:
    """Puts the parts of a sum in place of its variable, so that each can get its own curve."""
    terms, constant, seen = defaultdict(int, terms), 0, set()
    pending = list(terms)
    while pending:
        variable = pending.pop()
        seen.add(variable)
        definition = _definition(analysis, variable, terms[variable])
        if definition and len(seen & definition.terms.keys()) == 1:
            scale = abs(terms[variable])
            constant -= scale * definition.bound
            for part, factor in definition.terms.items():
                terms[part] += scale * factor
            pending += [part for part in definition.terms if part != variable]
    return Form({x: factor for x, factor in terms.items() if factor}, constant)


def _charge(analysis: Analysis, bill: Bill, unfolded: Form) -> Measure:
    """A measure that is never more than the bill. `unfolded` stands for the bill's terms."""
    case, parts = analysis.case, []
    for variable, factor in unfolded.terms.items():
        forms = analysis.forms.below_variable(variable, 1 if factor > 0 else -1, frozenset())
        if not case.items:  # The sums are zero, so the forms are easy to compare.
            forms = iter(sorted(forms, key=lambda form: -form.constant))
        if (form := next(forms, None)) is None:
            raise Unreadable
        parts.append((form, abs(factor)))
    weights = defaultdict(int, bill.weights)
    for item, variable, factor in bill.carried:
        if item in case.rows:
            weights[item] += abs(factor) * case.least_with(item, variable, 1 if factor > 0 else -1)
    for (first, second), factor in bill.pairs.items():
        if first in case.rows and second in case.rows:
            weights[first] += factor
            weights[second] += factor
            parts.append((Form({analysis.draft.peak({first: 1, second: 1}): -1}), factor))
    total = combined(parts, bill.constant + unfolded.constant)
    return analysis.draft.charge(total, amounts(weights))
