"""Each global's propagator against MiniZinc's decomposition of it, both in Stow with learning.

    python -m benchmarks.globals [--minizinc minizinc] [NAME...]

The search is fixed by each model, and ends with a proof or at the time limit.
"""

import argparse
import tempfile
from pathlib import Path

from benchmarks.running import Run, run_minizinc

FLAGS = ["--learning", "on", "--heuristics", "off"]
# A scrambled number within 1..top, so that the models need no data files.
PRELUDE = """include "globals.mzn";
function int: mix(int: i, int: j, int: top) =
  (pow(i * 37 + j * 101 + i * j, 2) mod 1009) mod top + 1;
"""
MODELS = {
    "all_different": """
        array[1..9] of var 0..81: x;
        constraint x[1] = 0 /\\ forall(i in 2..9)(x[i - 1] < x[i]);
        constraint all_different([x[j] - x[i] | i, j in 1..9 where i < j]);
        solve :: int_search(x, input_order, indomain_min) minimize x[9];""",
    "global_cardinality": """
        array[0..99] of var 0..99: x;
        constraint global_cardinality(x, array1d(0..99, [i | i in 0..99]), x);
        solve :: int_search(x, input_order, indomain_min) maximize x[0];""",
    "nvalue": """
        array[1..36] of var 1..36: x;
        constraint forall(i in 1..36)(x[i] in {mix(i, k, 36) | k in 1..5});
        solve :: int_search(x, first_fail, indomain_min) minimize nvalue(x);""",
    "seq_precede_chain": """
        array[1..50] of var 1..50: x;
        constraint seq_precede_chain(x);
        constraint forall(i, j in 1..50 where i < j /\\ mix(i, j, 2) = 1)(x[i] != x[j]);
        solve :: int_search(x, first_fail, indomain_min) minimize max(x);""",
    "table": """
        array[1..14] of var 1..8: x;
        constraint forall(i in 1..14, gap in 1..3 where i + 2 * gap <= 14)(
          table([x[i], x[i + gap], x[i + 2 * gap]],
                array2d(1..400, 1..3, [mix(row + i, gap + 9 * c, 8) | row in 1..400, c in 1..3])));
        solve :: int_search(x, first_fail, indomain_min) maximize sum(i in 1..14)(i * x[i]);""",
    "inverse": """
        array[1..14] of var 1..14: x;
        array[1..14] of var 1..14: y;
        constraint inverse(x, y);
        solve :: int_search(x, first_fail, indomain_min) minimize sum(i in 1..14)(
          [mix(i, j, 99) | j in 1..14][x[i]] + [mix(j + 20, i, 99) | j in 1..14][y[i]]);""",
    "circuit": """
        array[1..20] of var 1..20: x;
        constraint circuit(x);
        solve :: int_search(x, first_fail, indomain_min)
          minimize sum(i in 1..20)([mix(i, j, 99) | j in 1..20][x[i]]);""",
    "cumulative": """
        array[1..12] of var 0..200: x;
        array[1..12] of int: d = [mix(i, 0, 20) | i in 1..12];
        constraint forall(r in 1..2)(cumulative(x, d, [mix(i, r, 6) | i in 1..12], 11));
        solve :: int_search(x, smallest, indomain_min) minimize max(i in 1..12)(x[i] + d[i]);""",
    "disjunctive": """
        array[1..7, 1..7] of var 0..400: x;
        array[1..7, 1..7] of int: d = array2d(1..7, 1..7, [mix(j, s, 30) | j, s in 1..7]);
        constraint forall(j in 1..7, s in 1..6)(x[j, s] + d[j, s] <= x[j, s + 1]);
        constraint forall(m in 0..6)(disjunctive(
          [x[j, s] | j, s in 1..7 where (j + mix(j, 9, 6) * s) mod 7 = m],
          [d[j, s] | j, s in 1..7 where (j + mix(j, 9, 6) * s) mod 7 = m]));
        solve :: int_search(array1d(x), smallest, indomain_min)
          minimize max(j in 1..7)(x[j, 7] + d[j, 7]);""",
}


def cell(run: Run) -> str:
    if "solveTime" not in run.statistics:
        return run.status
    seconds = run.statistics["initTime"] + run.statistics["solveTime"]
    ending = "" if run.is_proved else f", unproved at {run.objective}"
    return f"{seconds:.2f} s, {run.statistics['failures']:,} failures{ending}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=list(MODELS))
    parser.add_argument("--minizinc", default="minizinc", help="the MiniZinc driver to use")
    parser.add_argument("--seconds", type=float, default=5)
    arguments = parser.parse_args()
    print("| Global | Propagator | Decomposition |\n|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        model = Path(folder) / "model.mzn"
        for name in arguments.names:
            model.write_text(PRELUDE + MODELS[name])
            native, decomposed = (
                run_minizinc(arguments.minizinc, "stow", [model], arguments.seconds, flags)
                for flags in (FLAGS, [*FLAGS, "-G", "std"])
            )
            if (
                native.is_proved
                and decomposed.is_proved
                and native.objective != decomposed.objective
            ):
                raise SystemExit(f"{name}: the two optima differ")
            print(f"| `{name}` | {cell(native)} | {cell(decomposed)} |", flush=True)


if __name__ == "__main__":
    main()
