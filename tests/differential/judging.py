"""Solves FlatZinc text in this process, and compares the answer with what is known."""

import threading
import time
from collections import Counter
from dataclasses import dataclass, field

from fzn_solver.decomposition.searches import symmetry_breakers
from fzn_solver.flatzinc.reader import parse_model
from fzn_solver.model.checker import Checker
from fzn_solver.options import Options
from fzn_solver.presolve.pipeline import presolve
from fzn_solver.search.progress import Progress, Status
from fzn_solver.solver.solve import solve
from tests.differential.draft import LARGEST
from tests.differential.mixing import ASCENDS
from tests.differential.writing import output_variables, written_variables

MOST_SOLUTIONS = 3000


@dataclass
class Answer:
    """What a solver found. Costs are objectives, negated when maximising."""

    rows: list = field(default_factory=list)  # The output variables of each solution.
    costs: list = field(default_factory=list)
    is_complete: bool = False
    status: Status | None = None
    bound: int | None = None  # On the cost.
    violation: str | None = None
    statistics: dict = field(default_factory=dict)
    # These two come only from brute force.
    is_exact: bool = False
    rows_beyond_64_bits: int = 0


def cost_sign(model):
    return -1 if model.goal == "maximize" else 1


def solve_within(model, options, progress, seconds):
    """The limit is on CPU time, so neither a busy machine nor a cold cache cuts a solve short."""
    deadline, is_done = time.process_time() + seconds, threading.Event()

    def watch():
        while not is_done.wait(0.05):
            if time.process_time() > deadline:
                progress.request_stop()

    threading.Thread(target=watch).start()
    try:
        return solve(model, options, progress)
    finally:
        is_done.set()


def break_symmetry(model):
    """Adds the constraints that presolve claims to be harmless, so that no other task hides it."""
    for group in presolve(model, Options(), lambda _: None).groups[:1]:
        if max(group.items) < len(model.lower):
            model.constraints += symmetry_breakers(group, True).constraints


def stow_answer(draft, text, options, seconds):
    model = parse_model(text)
    if options.free_search and not options.all_solutions and draft.chance(0.5):
        break_symmetry(model)
    checker, answer, sign = Checker(model), Answer(), cost_sign(model)
    named = {output.name: output.variables[0] for output in model.outputs}
    shown = [named[f"x{variable}"] for variable in output_variables(draft)]

    def on_solution(values):
        # Checking is most of the cost of enumeration, where the sets are compared anyway.
        if not options.all_solutions or len(answer.rows) % 8 == 0:
            answer.violation = answer.violation or checker.violation(values)
        answer.rows.append(tuple(values[shown].tolist()))
        if model.objective is not None:
            answer.costs.append(sign * int(values[model.objective]))
        if len(answer.rows) > MOST_SOLUTIONS:
            progress.request_stop()

    progress = Progress(on_solution)
    answer.status = solve_within(model, options, progress, seconds)
    answer.is_complete = answer.status in (Status.COMPLETE, Status.UNSATISFIABLE)
    answer.bound = None if progress.bound is None else sign * progress.bound
    answer.statistics = progress.statistics()
    return answer


def brute_force_answer(draft):
    solutions, model = draft.solutions, draft.model
    count = solutions.count
    widest = [max(map(abs, row), default=0) for row in solutions.rows(written_variables(draft))]
    solutions.keep([width <= LARGEST for width in widest])
    answer = Answer(solutions.rows(output_variables(draft)), is_complete=True, is_exact=True)
    answer.rows_beyond_64_bits = count - solutions.count
    if model.objective is not None:
        answer.costs = [cost_sign(model) * value for value in solutions.columns[model.objective]]
    return answer


def fault(draft, options, answer, known):
    """What is wrong with an answer, or None."""
    if answer.violation:
        return f"false solution: {answer.violation}"
    if answer.is_complete and (answer.status is Status.UNSATISFIABLE) == bool(answer.rows):
        return f"{answer.status.name} after {len(answer.rows)} solutions"
    if answer.rows and known.is_complete and not known.rows:
        return "a solution where there is none"
    has_ended = answer.is_complete or answer.status is Status.OVERFLOW
    if not answer.rows:
        if (has_ended and known.rows) or (answer.is_complete and known.rows_beyond_64_bits):
            return f"false {answer.status.name}"
    elif draft.model.goal != "satisfy":
        return _cost_fault(answer, known, has_ended)
    elif options.all_solutions or answer.is_complete:
        return _enumeration_fault(answer, known, has_ended)
    elif known.is_exact:
        return _first_solution_fault(draft, options, answer, known)
    return None


def _cost_fault(answer, known, has_ended):
    if answer.costs != sorted(set(answer.costs), reverse=True):
        return f"the solutions do not improve: {answer.costs}"
    found, best = answer.costs[-1], min(known.costs, default=answer.costs[-1])
    if has_ended and found > best:
        return f"false optimum: cost {found}, but {best} is possible"
    if known.is_complete and found < best:
        return f"cost {found} is below the optimum {best}"
    if answer.bound is not None and answer.bound > min(found, best):
        return f"false bound: {answer.bound}, but cost {min(found, best)} is possible"
    return None


def _enumeration_fault(answer, known, has_ended):
    found, expected = Counter(answer.rows), set(known.rows)
    if has_ended and (lost := expected - found.keys()):
        return f"lost {len(lost)} of {len(expected)} solutions, such as {min(lost)}"
    if known.is_complete and (extra := found.keys() - expected):
        return f"false solution: {min(extra)}"
    if repeated := [row for row, count in found.items() if count > 1]:
        return f"repeated solution: {min(repeated)}"
    if answer.is_complete and known.rows_beyond_64_bits:
        return "complete, though some solutions need more than 64 bits"
    return None


def _first_solution_fault(draft, options, answer, known):
    """Where the annotation sets an order, the first solution in it must come back."""
    if answer.rows[0] not in known.rows:
        return f"false solution: {answer.rows[0]}"
    if options.free_search or options.threads > 1 or draft.model.warm_start:
        return None
    places = {variable: place for place, variable in enumerate(output_variables(draft))}
    order = []
    for variables, variable_choice, value_choice in draft.model.phases:
        if variable_choice != "input_order" or value_choice not in ASCENDS:
            break
        order += [(places[x], 1 if ASCENDS[value_choice] else -1) for x in variables]

    def rank(row):
        return [direction * row[place] for place, direction in order]

    first = min(known.rows, key=rank)
    if rank(answer.rows[0]) != rank(first):
        return f"first solution {answer.rows[0]}, but {first} comes earlier"
    return None
