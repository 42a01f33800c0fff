"""States a draft in MiniZinc, with the standard globals, and has a solver answer it."""

import json
import subprocess

from fzn_solver.model.signatures import SIGNATURES
from fzn_solver.search.progress import Status
from tests.differential.judging import MOST_SOLUTIONS, Answer, cost_sign
from tests.differential.writing import (
    domain_text,
    literal,
    output_variables,
    set_text,
    written_variables,
)

GECODE = ("--solver", "gecode", "-G", "std")
_HEADER = """include "globals.mzn";
function var int: dot(array[int] of int: a, array[int] of var int: x) =
  sum(i in index_set(a))(a[i] * x[i]);
function array[int, int] of var int: rows(int: k, array[int] of var int: x) =
  array2d(1..length(x) div k, 1..k, x);
function array[int] of int: from(int: i, array[int] of int: x) = array1d(i..i + length(x) - 1, x);
function array[int] of var int: from(int: i, array[int] of var int: x) =
  array1d(i..i + length(x) - 1, x);"""
_SIGNS = {"eq": "=", "ne": "!=", "le": "<=", "lt": "<"}
_CONNECTIVES = {
    "bool_and": "{0} /\\ {1}",
    "bool_or": "{0} \\/ {1}",
    "bool_xor": "{0} xor {1}",
    "array_bool_and": "forall({0})",
    "array_bool_or": "exists({0})",
}
_EXPRESSIONS = {
    **_CONNECTIVES,
    **{
        f"{kind}_{n}": f"{{0}} {sign} {{1}}"
        for kind in ("int", "bool")
        for n, sign in _SIGNS.items()
    },
    **{
        f"{kind}_lin_{name}": f"dot({{0}}, {{1}}) {sign} {{2}}"
        for kind in ("int", "bool")
        for name, sign in _SIGNS.items()
    },
    # Out of range, an element of Booleans would merely be false.
    **{
        name: "{0} in index_set({1}) /\\ {1}[{0}] = {2}" for name in SIGNATURES if "element" in name
    },
    **{name: name[5:] + "({all})" for name in SIGNATURES if name.startswith("stow_")},
    "bool_clause": "exists({0}) \\/ not forall({1})",
    "set_in": "{0} in {1}",
    "int_abs": "abs({0}) = {1}",
    "int_plus": "{0} + {1} = {2}",
    "int_times": "{0} * {1} = {2}",
    "int_div": "{0} div {1} = {2}",
    "int_mod": "{0} mod {1} = {2}",
    "int_min": "min({0}, {1}) = {2}",
    "int_max": "max({0}, {1}) = {2}",
    # Gecode has no variable exponent.
    "int_pow": "exists(b in dom({0}), e in dom({1}) where pow(int2float(abs(b)), e) < 1e9)"
    "({0} = b /\\ {1} = e /\\ {2} = product([1] ++ [b | i in 1..e]))",
    "bool_not": "{0} != {1}",
    "bool2int": "bool2int({0}) = {1}",
    "array_bool_xor": "xorall({0})",
    "array_int_maximum": "{0} = max({1})",
    "array_int_minimum": "{0} = min({1})",
    "stow_bin_packing_capa": "bin_packing_capa(from({3}, {0}), {1}, {2})",
    "stow_bin_packing_load": "bin_packing_load(from({3}, {0}), {1}, {2})",
    "stow_table": "table({0}, array2d(1..length({1}) div length({0}), 1..length({0}), {1}))",
    "stow_inverse": "inverse(from({2}, {0}), from({3}, {1}))",
    "stow_circuit": "circuit(from({1}, {0}))",
    "stow_subcircuit": "subcircuit(from({1}, {0}))",
    "stow_all_different_except": "alldifferent_except({all})",
    "stow_diffn": "diffn_k(rows({2}, {0}), rows({2}, {1}))",
    "stow_diffn_nonstrict": "diffn_nonstrict_k(rows({2}, {0}), rows({2}, {1}))",
    "stow_connected": "connected({0}, {1}, array1d({4}..{4} + length({2}) - 1, {2}), {3})",
    "stow_dreachable": "dreachable({0}, {1}, {5}, array1d({4}..{4} + length({2}) - 1, {2}), {3})",
}


def _argument(draft, shape, argument):
    if shape in "vb" and argument not in draft.constants:
        return f"x{argument}"
    if shape in "vbit":
        return f"({literal(draft.planted[argument] if shape in 'vb' else argument, shape in 'bt')})"
    if shape == "S":
        return set_text(argument)
    return "[" + ", ".join(_argument(draft, shape.lower(), item) for item in argument) + "]"


def _constraint(draft, name, arguments):
    texts = [_argument(draft, *pair) for pair in zip(SIGNATURES[name], arguments, strict=True)]
    stem = name.removesuffix("_reif").removesuffix("_imp")
    expression = _EXPRESSIONS[stem].format(*texts, all=", ".join(texts))
    if stem != name or name in _CONNECTIVES:
        expression = f"{texts[-1]} {'->' if name.endswith('_imp') else '<->'} ({expression})"
    return f"constraint {expression};"


def minizinc_text(draft):
    model = draft.model
    lines = [f"var {domain_text(draft, x)}: x{x};" for x in written_variables(draft)]
    lines += [_constraint(draft, *constraint) for constraint in model.constraints]
    objective = "" if model.objective is None else _argument(draft, "v", model.objective)
    return "\n".join([_HEADER, *lines, f"solve {model.goal} {objective};", ""])


def minizinc_answer(draft, command, seconds, environment=None):
    """The answer of MiniZinc with the given flags. A `violation` is what it complained of."""
    command = [*command, "--json-stream", "--output-mode", "json", "--output-objective"]
    command += ["--time-limit", str(int(1000 * seconds)), "--input-from-stdin"]
    command += ["-n", str(MOST_SOLUTIONS)] if draft.model.goal == "satisfy" else ["-i"]
    process = subprocess.run(
        command, input=minizinc_text(draft), capture_output=True, text=True, env=environment
    )
    answer, shown = Answer(status=Status.STOPPED), output_variables(draft)
    for line in process.stdout.splitlines():
        message = json.loads(line) if line.startswith("{") else {"type": "comment"}
        if message["type"] == "solution":
            values = message["output"]["json"]
            answer.rows.append(tuple(int(values[f"x{variable}"]) for variable in shown))
            if "_objective" in values:
                answer.costs.append(cost_sign(draft.model) * values["_objective"])
        elif message["type"] == "error" or message.get("status") == "ERROR":
            answer.violation = message.get("message") or process.stderr.strip() or "an error"
        elif message.get("status") in ("ALL_SOLUTIONS", "OPTIMAL_SOLUTION", "UNSATISFIABLE"):
            answer.is_complete = True
            answer.status = Status.COMPLETE if answer.rows else Status.UNSATISFIABLE
    return answer
