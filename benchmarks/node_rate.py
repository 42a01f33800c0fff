"""Nodes per second against Gecode, with the same fixed search."""

import argparse
import random
import statistics
import tempfile
from pathlib import Path

from benchmarks.fixed_search import search_alone
from benchmarks.running import run_minizinc
from fzn_solver.options import Options

HERE = Path(__file__).parent
LEARNING = {"`--learning off`": False, "`--learning on`": True, "`--learning auto`": None}


def triplet_data(bins: int) -> str:
    """Items that fill bins exactly in threes, which a plain search does not finish."""
    generator = random.Random(0)
    weights = []
    for _ in range(bins):
        first = generator.randint(380, 490)
        second = generator.randint(250, (1000 - first) // 2)
        weights += [first, second, 1000 - first - second]
    return f"n = {len(weights)}; c = 1000; w = {weights};"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minizinc", default="minizinc", help="the MiniZinc driver to use")
    parser.add_argument("--gecode", default="gecode", help="the solver id or .msc of Gecode")
    parser.add_argument("--seconds", type=float, default=3)
    arguments = parser.parse_args()
    solvers = ["Gecode", *LEARNING]
    ratios: dict[str, list[float]] = {name: [] for name in solvers}
    print(f"| Nodes | {' | '.join(solvers)} |\n|{'---|' * (len(solvers) + 1)}")
    with tempfile.TemporaryDirectory() as folder:
        data = Path(folder) / "triplets.dzn"
        data.write_text(triplet_data(40))
        problems = [[model] for model in sorted((HERE / "models").glob("*.mzn"))]
        for files in [[HERE.parent / "models/formulations/expert.mzn", data], *problems]:
            run = run_minizinc(arguments.minizinc, arguments.gecode, files, arguments.seconds)
            rows = [{"nodes": run.statistics["nodes"], "seconds": run.statistics["solveTime"]}]
            for learning in LEARNING.values():
                options = Options(learning=learning, bound="dff")  # Gecode 6.4 has that bound too.
                rows.append(search_alone(arguments.minizinc, files, options, arguments.seconds))
            rates = [row["nodes"] / row["seconds"] for row in rows]
            cells = []
            for name, row, rate in zip(solvers, rows, rates, strict=True):
                ratios[name].append(rate / rates[0])
                cells.append(f"{row['nodes']:,} in {row['seconds']:.2f} s")
            print(f"| {files[0].stem} | {' | '.join(cells)} |", flush=True)
    means = [f"{statistics.geometric_mean(each):.2f}" for each in ratios.values()]
    print(f"| Rate against Gecode, geometric mean | {' | '.join(means)} |")


if __name__ == "__main__":
    main()
