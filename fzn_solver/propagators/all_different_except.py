"""The variables differ, but any number of them may take an excepted value.

A fixed value leaves the other domains, whatever their width. Partial.
"""

from collections import Counter

from fzn_solver.engine.builder import Builder, Propagator
from fzn_solver.engine.changes import remove
from fzn_solver.engine.domains import is_fixed, lower
from fzn_solver.engine.history import because
from fzn_solver.engine.state import EQUAL, Engine
from fzn_solver.model.problem import Ranges
from fzn_solver.native.functions import entry
from fzn_solver.native.intrinsics import read_shared
from fzn_solver.native.types import Ints, Struct, ints
from fzn_solver.propagators.membership import post_set_in
from fzn_solver.propagators.scratch import first_reaching, full_worklist, pop, push


class Rivals(Struct):
    variables: Ints
    firsts: Ints  # Of the runs of excepted values.
    lasts: Ints
    worklist: Ints


@entry
def notice_rival(engine: Engine, rivals: Rivals, tag: int, position: int) -> bool:
    push(rivals.worklist, tag)
    return True


@entry
def filter_rivals(engine: Engine, rivals: Rivals) -> bool:
    while rivals.worklist[0] > 0 and not read_shared(engine.stop, 0):
        x = rivals.variables[pop(rivals.worklist)]
        value = lower(engine, x)
        run = first_reaching(rivals.lasts, value)
        if is_fixed(engine, x) and (run == len(rivals.lasts) or value < rivals.firsts[run]):
            engine.work += 3 * len(rivals.variables)
            for y in rivals.variables:
                if y != x and not remove(engine, y, value, x):
                    return False
    return True


@entry
def explain_rivals(engine: Engine, rivals: Rivals, head: int, value: int, detail: int) -> None:
    because(engine, detail + EQUAL, value)


RIVALS = Propagator(filter_rivals, explain_rivals, notice_rival)


def post_all_different_except(builder: Builder, variables: list[int], excepted: Ranges) -> None:
    counts = Counter(variables)
    for x, count in counts.items():
        if count > 1:
            post_set_in(builder, x, excepted, builder.true, builder.true ^ 1)
    rivals = Rivals(
        variables=ints(list(counts)),
        firsts=ints([first for first, _ in excepted]),
        lasts=ints([last for _, last in excepted]),
        worklist=full_worklist(len(counts)),
    )
    builder.add(RIVALS, rivals, on_fixed=list(counts))
