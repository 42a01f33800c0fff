"""Nodes per second against Gecode, with the same fixed search, and the cost of learning."""

import argparse
import random
import statistics
import tempfile
from pathlib import Path

from benchmarks.running import run_minizinc

HERE = Path(__file__).parent
# Nothing may run beside the annotated search, and the bound is the one that Gecode has too.
PLAIN = ["--heuristics", "off", "--bound", "dff", "--upward-search", "off", "--best-fit", "off"]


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
    parser.add_argument("--seconds", type=float, default=4)
    arguments = parser.parse_args()
    solvers = {
        "Gecode": (arguments.gecode, []),
        "`--learning off`": ("stow", [*PLAIN, "--learning", "off"]),
        "`--learning on`": ("stow", [*PLAIN, "--learning", "on"]),
        "default": ("stow", PLAIN),
    }
    ratios: dict[str, list[float]] = {name: [] for name in solvers}
    print(f"| Nodes, nodes per second | {' | '.join(solvers)} |\n|{'---|' * (len(solvers) + 1)}")
    with tempfile.TemporaryDirectory() as folder:
        data = Path(folder) / "triplets.dzn"
        data.write_text(triplet_data(40))
        problems = [[model] for model in sorted((HERE / "models").glob("*.mzn"))]
        for files in [[HERE.parent / "models/formulations/expert.mzn", data], *problems]:
            cells, rates = [], {}
            for name, (solver, flags) in solvers.items():
                run = run_minizinc(arguments.minizinc, solver, files, arguments.seconds, flags)
                nodes = run.statistics["nodes"]
                rates[name] = nodes / run.statistics["solveTime"]
                ratios[name].append(rates[name] / rates["Gecode"])
                cells.append(f"{nodes:,}{'' if run.seconds < arguments.seconds else '+'}")
                cells[-1] += f", {rates[name]:,.0f}"
            print(f"| {files[0].stem} | {' | '.join(cells)} |", flush=True)
    means = [f"{statistics.geometric_mean(each):.2f}" for each in ratios.values()]
    print(f"| Rate against Gecode, geometric mean | {' | '.join(means)} |")
    print("A + marks a search that the time limit ended.")


if __name__ == "__main__":
    main()
