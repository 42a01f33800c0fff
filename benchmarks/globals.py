"""Each global's propagator against MiniZinc's decomposition of it, both in Stow with learning.

    python -m benchmarks.globals [--minizinc minizinc] [NAME...]

The search is fixed by each model, and ends with a proof or at the time limit. Times are CPU
time, and include flattening.
"""

import argparse
import tempfile
from pathlib import Path

from benchmarks.running import Run, run_minizinc

FLAGS = ["-i", "--learning", "on", "--heuristics", "off"]
# A scrambled number within 1..top, so that the models need no data files.
PRELUDE = """include "globals.mzn";
function int: mix(int: i, int: j, int: top) =
  (pow(i * 37 + j * 101 + i * j, 2) mod 1009) mod top + 1;
"""
JOBS = """
    set of int: JOB = 1..9;
    array[JOB, 1..3] of var opt 0..400: x;
    array[JOB, 1..3] of int: d = array2d(JOB, 1..3, [20 + mix(j, m, 40) | j in JOB, m in 1..3]);
    var 0..460: end;
    constraint forall(j in JOB)(sum(m in 1..3)(occurs(x[j, m])) = 1);
    constraint forall(j in JOB, m in 1..3)(occurs(x[j, m]) -> deopt(x[j, m]) + d[j, m] <= end);
    solve :: seq_search([bool_search([occurs(s) | s in x], input_order, indomain_max),
                         int_search([deopt(s) | s in x], smallest, indomain_min)]) minimize end;"""
SLOTS = """
    array[1..30] of var 0..2000: x;
    constraint alldifferent_except_0(x);
    constraint forall(i in 1..30)(x[i] = 0 \\/ x[i] in 2000 - mix(i, 0, 12)..2000);
    constraint forall(i in 1..29)(x[i] = 0 \\/ abs(x[i] - x[i + 1]) > 2);
    solve :: int_search(x, input_order, indomain_max) maximize sum(i in 1..9)(i * (x[i] > 0));"""
STRIP = """
    set of int: BOX = 1..100;
    array[BOX] of int: w = [mix(i, 0, 12) | i in BOX];
    array[BOX] of int: h = [mix(i, 1, 12) | i in BOX];
    array[BOX] of var 0..20: x;
    array[BOX] of var 0..sum(h): y;
    constraint forall(i in BOX)(x[i] + w[i] <= 20) /\\ diffn(x, y, w, h);
    solve :: int_search([[x[i], y[i]][k] | i in BOX, k in 1..2], input_order, indomain_min)
      satisfy;"""
GRID = """
    int: n = SIDE;
    set of int: CELL = 1..n * n;
    array[int] of CELL: tail = [c | c in CELL where c mod n != 0] ++ [c | c in 1..n * n - n];
    array[int] of CELL: head = [c + 1 | c in CELL where c mod n != 0] ++ [c | c in n + 1..n * n];
    set of int: EDGE = index_set(tail);
    array[CELL] of var bool: open;"""
NETWORK = (
    GRID.replace("SIDE", "5")
    + """array[EDGE] of var bool: used;
    constraint open[21] /\\ open[25];
    solve :: bool_search(used, input_order, indomain_min)
      minimize sum(e in EDGE)(mix(e, 0, 20) * used[e]);"""
)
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
    "cumulative_opt": JOBS
    + """constraint forall(m in 1..3)(
          cumulative([x[j, m] | j in JOB], [d[j, m] | j in JOB], [mix(j, m, 6) | j in JOB], 7));""",
    "disjunctive_opt": """
        array[1..100] of var opt 0..900: x;
        array[1..100] of int: d = [mix(j, 0, 20) | j in 1..100];
        constraint disjunctive(x, d) /\\ sum(s in x)(occurs(s)) = 60;
        solve :: int_search([deopt(s) | s in x], input_order, indomain_max) satisfy;""",
    "all_different_except": SLOTS,
    "diffn": STRIP,
    "connected": GRID.replace("SIDE", "9")
    + """constraint forall(e in EDGE)(open[tail[e]] \\/ open[head[e]]);
        constraint connected(tail, head, open, [open[tail[e]] /\\ open[head[e]] | e in EDGE]);
        constraint forall(c in CELL where mix(c, 0, 2) = 1)(open[c]);
        solve :: bool_search(open, input_order, indomain_min)
          minimize sum(c in CELL)(mix(c, 1, 9) * open[c]);""",
    "tree": NETWORK + "constraint tree(tail, head, 1, open, used) /\\ open[4] /\\ open[14];",
    "path": NETWORK
    + "constraint path(card(CELL), card(EDGE), tail, head, 1, 4, open, used) /\\ open[14];",
}


def cell(run: Run) -> str:
    if "failures" in run.statistics:
        return f"{run.cpu_seconds:.2f} s, {run.statistics['failures']:,} failures"
    if run.errors:
        raise SystemExit(run.errors[0])
    return "No solution" if run.solution is None else f"Unproved at {run.objective}"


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
                run_minizinc(arguments.minizinc, "stow", [model], arguments.seconds, flags, True)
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
