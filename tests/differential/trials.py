"""One seed's comparison, from the random model to the verdict."""

import random
import re
import traceback
from collections import Counter
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import chain
from unittest.mock import patch

from fzn_solver.decomposition import tasks
from fzn_solver.errors import StowError
from fzn_solver.model.checker import Checker
from fzn_solver.native.intrinsics import INFINITY
from fzn_solver.options import Options
from fzn_solver.search.progress import Status
from fzn_solver.search.searcher import Searcher
from fzn_solver.search.team import Team
from tests.differential.gecode import GECODE, minizinc_answer
from tests.differential.generator import large_draft, random_options, small_draft
from tests.differential.judging import Answer, brute_force_answer, cost_sign, fault, stow_answer
from tests.differential.mixing import add_objective
from tests.differential.programs import leading, program_draft
from tests.differential.sharing import eager_sharing, witnessed
from tests.differential.twists.generator import twist
from tests.differential.twists.judging import Judge, as_if_large
from tests.differential.writing import flatzinc_text, output_variables

_SMALL_SECONDS = 5  # Only a solver that is stuck needs this long.
_PROGRAM_SECONDS = 0.3
_FLAG_SETS = 4
_LEADING_TURNS = 100
_REFUSAL = re.compile("the limit is|beyond 64 bits")
_COUNTED_STATISTICS = ("failures", "nogoods", "restarts", "deletedNogoods", "neighbourhoods")
_COUNTED_STATISTICS += ("lpFailures", "lpPrunings", "lpCuts", "lpNeighbourhoods", "cores")
_COUNTED_STATISTICS += ("sharedNogoods", "sharedBounds")


@contextmanager
def shuffled_turns(seed):
    """Makes turns short and their order random.

    Otherwise a small model is over in the first turn, before most kinds of task have begun.
    """
    rng, add_task, explore = random.Random(seed), Team.add_task, Searcher.explore

    def add_with_random_share(team, steps):
        longest = rng.choice([100, 300, 2000])
        delay = [rng.choice([1, 10_000])]  # The others may then have to decide alone.
        return add_task(team, chain(delay, (rng.randrange(longest) for _ in steps)))

    def explore_briefly(searcher, work, failure_limit=INFINITY):
        return explore(searcher, min(work, rng.choice([300, 3000, 30000])), failure_limit)

    with (
        patch.object(Team, "add_task", add_with_random_share),
        patch.object(Searcher, "explore", explore_briefly),
    ):
        yield


@contextmanager
def decomposition_first():
    """Lets the decomposition take its first turns before any other task has one."""
    add_task, decompose, leaders = Team.add_task, tasks._decompose, []

    def decompose_at_once(*arguments):
        turns = enumerate(decompose(*arguments))
        leaders.append(0 if turn < _LEADING_TURNS else work for turn, work in turns)
        return leaders[-1]

    def add_behind(team, steps):
        return add_task(team, steps if steps in leaders else chain([1000], steps))

    with (
        patch.object(tasks, "_decompose", decompose_at_once),
        patch.object(Team, "add_task", add_behind),
    ):
        yield


@dataclass
class Trial:
    text: str
    counts: Counter = field(default_factory=Counter)
    faults: list = field(default_factory=list)

    def solve(self, draft, options, seconds, turns=None):
        self.counts["solves"] += 1
        if turns is None:
            turns = shuffled_turns(draft.rng.random()) if draft.chance(0.4) else nullcontext()
        try:
            with turns:
                answer = stow_answer(draft, self.text, options, seconds)
        except Exception as error:
            # Past the stated limits on size, a clear refusal is a right answer.
            if isinstance(error, StowError) and draft.is_extreme and _REFUSAL.search(str(error)):
                self.counts["refused"] += 1
            else:
                self.faults.append(f"error: {traceback.format_exc(limit=-3)} with {options}")
            return None
        self.counts[answer.status.name.lower()] += 1
        self.counts["solutions"] += len(answer.rows)
        for name in _COUNTED_STATISTICS:
            self.counts[name] += answer.statistics.get(name, 0)
        return answer

    def judge(self, draft, options, answer, known):
        if problem := fault(draft, options, answer, known):
            self.faults.append(f"{problem} with {options}")


def small_trial(seed):
    """Against brute force."""
    return _against_brute_force(small_draft(seed))


def twist_trial(seed, is_solved=True):
    """A packing's descriptions, and then the decomposition alone or a whole solve that it leads."""
    draft, parts, is_near_miss = twist(seed)
    way = seed % 4 if is_solved else None
    with as_if_large(random.Random(seed)):
        if way == 0:
            trial = _against_brute_force(draft, decomposition_first(), all_solutions=False)
        else:
            trial = Trial(flatzinc_text(draft))
        trial.text += f"% {', '.join(parts)}{', a near miss' * is_near_miss}\n"
        try:
            judge = Judge(draft, is_recognised=seed % 3 > 0)
            trial.faults += judge.description_faults()
            if way:
                trial.faults += judge.task_faults(seed, may_propose=way > 2, has_incumbent=way > 1)
            trial.counts.update(judge.counts)
        except Exception:
            trial.faults.append(f"error: {traceback.format_exc(limit=-3)}")
    return trial


def bound_trial(seed):
    """The relaxation or the cores lead. In a third of the trials, the LP solvers are wrong.

    Most models are small enough for brute force. The others are held against plain search.
    """
    turns = leading("_search_by_cores" if seed % 3 == 2 else "_relax", seed, seed % 3 == 1)
    if seed % 5 > 1:
        draft = small_draft(seed) if seed % 5 == 2 else program_draft(seed)
        if draft.model.objective is None:
            add_objective(draft)
        return _against_brute_force(draft, turns, free_search=True, all_solutions=False)
    draft = program_draft(seed, is_large=True)
    trial, options = Trial(flatzinc_text(draft)), Options(free_search=True, seed=seed)
    answer = trial.solve(draft, options, _PROGRAM_SECONDS, turns)
    plain = trial.solve(draft, options, _PROGRAM_SECONDS, leading("free_search", seed))
    for one, other in ((answer, plain), (plain, answer)) if answer and plain else ():
        trial.judge(draft, options, one, other)
    return trial


def shared_trial(seed):
    """Engines that share all they learn, against one thread and the solutions that it found."""
    makers = small_draft, large_draft, program_draft, partial(program_draft, is_large=True)
    draft = makers[seed % 4](seed)
    trial, witnesses, state = Trial(flatzinc_text(draft)), [], draft.rng.getstate()
    options = Options(free_search=True, seed=seed)
    plain = trial.solve(draft, options, _PROGRAM_SECONDS / 3, witnessed(witnesses))
    draft.rng.setstate(state)  # Both solves then break symmetry, or neither does.
    options = replace(options, threads=(2, 3, 4, 8, 12)[seed % 5], heuristics=seed % 7 < 3)
    with eager_sharing(seed, witnesses):
        answer = trial.solve(draft, options, _PROGRAM_SECONDS, shuffled_turns(seed))
    for one, other in ((answer, plain), (plain, answer)) if answer and plain else ():
        trial.judge(draft, options, one, other)
    return trial


def _against_brute_force(draft, turns=None, **flags):
    trial = Trial(flatzinc_text(draft))
    options = replace(random_options(draft.rng, draft.model.goal), **flags)
    if answer := trial.solve(draft, options, _SMALL_SECONDS, turns):
        trial.judge(draft, options, answer, brute_force_answer(draft))
        wants_one = draft.model.goal == "satisfy" and not options.all_solutions
        if answer.status is Status.STOPPED and not (wants_one and answer.rows):
            trial.faults.append(f"did not finish with {options}")
    return trial


def large_trial(seed, minizinc=None, seconds=0.5, environment=None):
    """Several flag sets against each other and the planted solution.

    Given a MiniZinc binary, also against Gecode, and once through Stow's own library.
    """
    draft = large_draft(seed)
    trial = Trial(flatzinc_text(draft))
    flag_sets = [random_options(draft.rng, draft.model.goal) for _ in range(_FLAG_SETS)]
    flag_sets[0] = replace(flag_sets[0], learning=True, free_search=True)
    flag_sets[1] = replace(flag_sets[1], learning=False)
    answers = [(options, trial.solve(draft, options, seconds)) for options in flag_sets]
    answers = [(options, answer) for options, answer in answers if answer]
    references = [_planted_answer(draft)]
    if minizinc:
        gecode = minizinc_answer(draft, [minizinc, *GECODE], 6 * seconds)
        if gecode.violation:
            trial.counts["gecode failed"] += 1
        else:
            trial.counts["gecode finished"] += gecode.is_complete
            references.append(gecode)
            stow = minizinc_answer(draft, [minizinc, "--solver", "stow"], 6 * seconds, environment)
            answers.append((Options(all_solutions=draft.model.goal == "satisfy"), stow))
    for known in references + [answer for _, answer in answers]:
        for options, answer in answers:
            if not trial.faults:
                trial.judge(draft, options, answer, known)
    return trial


def _planted_answer(draft):
    model, planted = draft.model, draft.planted
    if Checker(model).violation(planted):
        return Answer()
    costs = [] if model.objective is None else [cost_sign(model) * planted[model.objective]]
    return Answer([tuple(planted[variable] for variable in output_variables(draft))], costs)
