"""Solutions, markers and statistics in the text that MiniZinc reads."""

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

if TYPE_CHECKING:  # A stop must be reported even while NumPy is still being imported.
    from fzn_solver.model.problem import Output

SOLUTION_END = "----------\n"
COMPLETE = "==========\n"
UNSATISFIABLE = "=====UNSATISFIABLE=====\n"
UNKNOWN = "=====UNKNOWN=====\n"


def format_solution(outputs: "list[Output]", values: Sequence[int]) -> str:
    lines = []
    for name, variables, is_boolean, index_sets, floats in outputs:
        if floats is not None:
            text = ", ".join([repr(form.nearest_float(values)) for form in floats])
        elif is_boolean:
            text = ", ".join(["true" if values[variable] else "false" for variable in variables])
        else:
            text = ", ".join([str(values[variable]) for variable in variables])
        if index_sets is not None:
            ranges = "".join([f"{first}..{last}, " for first, last in index_sets])
            text = f"array{len(index_sets)}d({ranges}[{text}])"
        lines.append(f"{name} = {text};\n")
    return "".join(lines) + SOLUTION_END


def format_statistics(statistics: Mapping[str, int | float | str]) -> str:
    """MiniZinc copies each value into JSON, so strings are quoted and infinities left out."""
    lines = []
    for name, value in statistics.items():
        if isinstance(value, str):
            text = '"' + " ".join(value.replace("\\", "/").replace('"', "'").split()) + '"'
        elif not isinstance(value, float):
            text = str(int(value))
        elif math.isfinite(value):
            text = repr(value) if name.startswith("objective") else f"{value:.6f}"
        else:
            continue
        lines.append(f"%%%mzn-stat: {name}={text}\n")
    return "".join(lines) + "%%%mzn-stat-end\n"
