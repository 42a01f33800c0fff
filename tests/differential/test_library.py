"""Stow's MiniZinc library against the standard one, in every context that a call can be in.

All calls of one context are flattened as one model, each with variables of its own. The FlatZinc
is then cut into its independent parts, and each call's solutions are enumerated.
"""

import json
import re
from collections import defaultdict
from functools import cache
from itertools import product
from pathlib import Path
from typing import NamedTuple

import pytest

from fzn_solver.flatzinc.reader import parse_model
from fzn_solver.model.problem import Model, Output
from fzn_solver.model.signatures import SIGNATURES
from fzn_solver.options import Options
from fzn_solver.search.complete import annotated_search
from fzn_solver.search.progress import Progress, Status
from fzn_solver.search.team import Team
from tests.differential.library_cases import (
    DECLARATIONS,
    DECOMPOSED,
    DERIVED,
    OVERRIDDEN,
    PRELUDE,
    REDEFINED,
)
from tests.running import ROOT, MiniZinc, run

LIBRARY = {path.stem for path in (ROOT / "mznlib").glob("*.mzn")}
# The constraint, and its meaning from the truth of the call and of r.
CONTEXTS = {
    "root": ("r /\\ ({})", lambda holds, r: r and holds),
    "reified": ("r <-> ({})", lambda holds, r: r == holds),
    "implied": ("r -> ({})", lambda holds, r: holds or not r),
    "implying": ("({}) -> r", lambda holds, r: r or not holds),
    "negated": ("r /\\ not ({})", lambda holds, r: r and not holds),
}
_NAME = re.compile(r"\b[xynpqrs]\b")
_INTEGERS = {"n": "[n + 0]", "r": "[r + 0]", "s": "[(e in v) + 0 | v in s, e in ub(v)]"}


class Case(NamedTuple):
    key: str
    call: str
    variant: int

    @property
    def names(self):
        return ["r", *sorted(set(_NAME.findall(self.call)))]


CASES = [
    Case(key, call, variant)
    for key, calls in (OVERRIDDEN | DERIVED | REDEFINED).items()
    for call, variant in product(calls, range(len(DECLARATIONS)))
]


def batch_text(cases, template):
    """Each case's variables make up one search phase, which keeps even those that get fixed."""
    lines, phases = [PRELUDE], []
    for number, case in enumerate(cases):
        types = {"r": "var bool", **DECLARATIONS[case.variant]}
        text = "".join(f"{types[name]}: {name};" for name in case.names)
        text += f"constraint {template.format(case.call)};"
        lists = [_INTEGERS.get(name, "[v + 0 | v in {}]").format(name) for name in case.names]
        phase = f"int_search({' ++ '.join(lists)}, input_order, indomain_min)"
        lines.append(_NAME.sub(rf"\g<0>{number}", text))
        phases.append(_NAME.sub(rf"\g<0>{number}", phase))
    return "\n".join([*lines, f"solve :: seq_search([{', '.join(phases)}]) satisfy;"])


def with_variables(constraint, change):
    """The arguments, with each variable passed through `change`."""
    return [
        change(given) if letter in "vb" else [*map(change, given)] if letter in "VB" else given
        for letter, given in zip(SIGNATURES[constraint.name], constraint.arguments, strict=True)
    ]


class Batch:
    def __init__(self, flatzinc):
        self.model = model = parse_model(flatzinc)
        self.uses = defaultdict(list)
        for place, constraint in enumerate(model.constraints):
            with_variables(constraint, lambda x, place=place: self.uses[x].append(place))
        linked = (self.uses[x] for x, low in enumerate(model.lower) if low < model.upper[x])
        self.ground = set(range(len(model.constraints))).difference(*linked)

    def part(self, shown):
        """A model of these variables, and of all that constraints link to them."""
        whole, part, numbers, waiting = self.model, Model(), {}, list(self.ground)

        def renumber(x):
            if x not in numbers:
                numbers[x] = part.add_variable(whole.lower[x], whole.upper[x])
                if x in whole.ranges:
                    part.ranges[numbers[x]] = whole.ranges[x]
                if whole.lower[x] < whole.upper[x]:
                    waiting.extend(self.uses[x])
            return numbers[x]

        part.outputs = [Output("shown", [*map(renumber, shown)], False, None)]
        seen = set()
        while waiting:
            if (place := waiting.pop()) not in seen:
                seen.add(place)
                constraint = whole.constraints[place]
                part.add_constraint(constraint.name, *with_variables(constraint, renumber))
        return part


def solution_set(model):
    rows = []
    progress = Progress(lambda values: rows.append(tuple(values.tolist())))
    team = Team(model, model.outputs[0].variables, Options(all_solutions=True), progress)
    team.add_task(annotated_search(team, learning=False))
    assert team.run() in (Status.COMPLETE, Status.UNSATISFIABLE)
    return set(rows)


@pytest.fixture(scope="module")
def parts(minizinc_binary, solver_directory, tmp_path_factory):
    """`parts(template, cases, *flags)` gives each case's model. Its first output is r."""
    minizinc = MiniZinc(minizinc_binary, solver_directory, tmp_path_factory.mktemp("library"))

    @cache
    def flatten(template, cases, *flags):
        text = batch_text(cases, template)
        outcome = minizinc(text, "--compile", "--output-fzn-to-stdout", "-O-", *flags)
        assert "inconsistency" not in outcome.stderr, outcome
        batch = Batch(outcome.stdout)
        phases = zip(cases, batch.model.phases, strict=True)
        return {case: batch.part(phase.variables) for case, phase in phases}

    return flatten


@pytest.fixture(scope="module")
def unreifiable(minizinc_binary):
    """The globals whose reified form the standard library refuses."""
    folders = json.loads(run([minizinc_binary, "--config-dirs"]).stdout)
    paths = Path(folders["mznStdlibDir"], "std").glob("fzn_*_reif.mzn")
    refused = {path.stem[4:-5] for path in paths if "abort(" in path.read_text()}
    return refused | {"reachable_enum", "reachable_int"}  # These call one that it refuses.


def test_every_file_of_the_library_has_a_case():
    keys = {
        re.sub("^fzn_|_reif$|_imp$", "", name) for name in LIBRARY if not name.startswith("stow")
    }
    assert keys == {*OVERRIDDEN, *REDEFINED}


def test_the_calls_reach_stows_constraints(parts):
    reached = {
        case.key
        for case, model in parts(CONTEXTS["root"][0], tuple(CASES)).items()
        if any(name.startswith("stow_") for name, _ in model.constraints)
    }
    assert reached >= set(OVERRIDDEN) - DECOMPOSED


@pytest.mark.parametrize("context", CONTEXTS)
def test_the_solutions_are_those_of_the_standard_library(context, parts, unreifiable):
    template, meaning = CONTEXTS[context]
    standard = tuple(case for case in CASES if context == "root" or case.key not in unreifiable)
    only_ours = tuple(
        case for case in CASES if case not in standard and f"fzn_{case.key}_reif" in LIBRARY
    )
    expected = {
        case: solution_set(model) for case, model in parts(template, standard, "-Gstd").items()
    }
    for case in only_ours:
        true = solution_set(parts(CONTEXTS["root"][0], tuple(CASES), "-Gstd")[case])
        rows = solution_set(parts("r \\/ not r", only_ours, "-Gstd")[case])
        expected[case] = {row for row in rows if meaning((1, *row[1:]) in true, row[0])}
    differences = {}
    for case, model in parts(template, standard + only_ours).items():
        found = solution_set(model)
        assert expected[case], case
        if found != expected[case]:
            lost, false = sorted(expected[case] - found), sorted(found - expected[case])
            differences[case] = f"lost {lost[:3]}, false {false[:3]}"
    assert not differences, "\n".join(map(str, differences.items()))
