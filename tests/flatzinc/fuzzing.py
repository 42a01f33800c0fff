"""Fuzzes the FlatZinc reader with atheris (`pip install atheris`).

    python -m tests.flatzinc.fuzzing -max_total_time=300
    STOW_CHECK_BOUNDS=1 python -m tests.flatzinc.fuzzing --solve -max_total_time=300

Any input must give the same model or the same one-line error from both parsers. With --solve,
each accepted model is also solved briefly, and its solutions are checked. Other flags go to
libFuzzer.
"""

import re
import sys
import threading
from random import Random

import atheris

with atheris.instrument_imports(include=["fzn_solver.flatzinc"]):
    import fzn_solver.flatzinc.full_parser  # noqa: F401
    from tests.flatzinc.agreement import agreed_result

from fzn_solver.errors import StowError
from fzn_solver.model.checker import Checker
from fzn_solver.options import Options
from fzn_solver.search.progress import Progress
from fzn_solver.solver.solve import solve
from tests.flatzinc.generator import damaged, random_flatzinc, random_layout, reshaped

SOLVES = "--solve" in sys.argv
SOLVE_SECONDS = 0.05
# An array with no value can declare millions of variables, which is legal but slow.
_HUGE_ARRAY = re.compile(r"\.\.[^\]]*?(\d{5}|0x\w{4})[^\]]*\]\s*of")


def solve_briefly(model, random):
    checker, solutions = Checker(model), []
    progress = Progress(on_solution=lambda values: solutions.append(values.copy()))
    options = Options(all_solutions=random.random() < 0.3, free_search=random.random() < 0.5)
    timer = threading.Timer(SOLVE_SECONDS, progress.request_stop)
    timer.start()
    try:
        solve(model, options, progress)
    except StowError as error:
        assert "\n" not in str(error)
    finally:
        timer.cancel()
    for values in solutions[:20] + solutions[-1:]:
        assert checker.violation(values) is None, checker.violation(values)


def try_input(data):
    text = data.decode(errors="surrogateescape")
    if not _HUGE_ARRAY.search(text):
        result = agreed_result(text)
        if SOLVES and not isinstance(result, str):
            solve_briefly(result, Random(data))


def mutate(data, largest, seed):
    """Mixes libFuzzer's changes to bytes with changes to tokens, and with fresh models."""
    random = Random(seed)
    text = data.decode(errors="surrogateescape")
    draw = random.random()
    if draw < (0.6 if SOLVES else 0.1) or len(text.split()) < 5:
        text = reshaped(random, random_flatzinc(random, random.randint(1, 3)))
    elif draw < (0.8 if SOLVES else 0.2):
        text = reshaped(random, text)
    elif draw < 0.3:
        text = random_layout(random, text, 0.02)
    elif draw < 0.55:
        text = damaged(random, text)
    else:
        return atheris.Mutate(data, largest)
    return text.encode(errors="surrogateescape")[:largest]


if __name__ == "__main__":
    flags = [argument for argument in sys.argv if argument != "--solve"]
    atheris.Setup([*flags, "-len_control=0"], try_input, custom_mutator=mutate)
    atheris.Fuzz()
