"""Counts the bin packing optima that solvers prove through MiniZinc, flattening included.

The instance folder holds `bounds.tsv` (set, instance, lower, upper) and a folder for each set,
with files in BPPLIB's format. Every packing is checked, and every claim held against the bounds.
"""

import argparse
import csv
import json
import shlex
import statistics
import sys
import tempfile
from collections import Counter, defaultdict
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from benchmarks.running import ResultLog, Run, add_common_arguments, run_minizinc

MODELS = Path(__file__).parent.parent / "models" / "formulations"
_HARD_SETS = ("scholl_3", "waescher", "hard28")
_UNSAMPLED_SETS = ("waescher", "hard28")
_SAMPLE_SIZE = 10
Row = dict[str, Any]


class Instance(NamedTuple):
    group: str
    path: Path
    lower: int
    upper: int

    def read(self) -> tuple[int, list[int]]:
        _, capacity, *weights = map(int, self.path.read_text().split())
        return capacity, weights


def list_instances(folder: Path, sets: list[str] | None, sample: bool) -> list[Instance]:
    groups = defaultdict(list)
    with (folder / "bounds.tsv").open() as file:
        for row in csv.DictReader(file, delimiter="\t"):
            path = folder / row["set"] / f"{row['instance']}.txt"
            instance = Instance(row["set"], path, int(row["lower"]), int(row["upper"]))
            groups[instance.group].append(instance)
    if unknown := set(sets or ()) - set(groups):
        sys.exit(f"bounds.tsv has no set {min(unknown)}; it has {', '.join(groups)}")
    chosen = []
    for name in sets or sorted(set(groups) - set(_UNSAMPLED_SETS if sample else ())):
        group = groups[name]
        places = {(2 * k + 1) * len(group) // (2 * _SAMPLE_SIZE) for k in range(_SAMPLE_SIZE)}
        chosen += [group[place] for place in sorted(places)] if sample else group
    return chosen


def fault(instance: Instance, run: Run) -> str | None:
    """What is wrong with a solver's answer, if anything."""
    if run.status in ("ERROR", "UNSATISFIABLE"):
        return " ".join([run.status, *run.errors])
    if run.statistics.get("objectiveBound", 0) > instance.upper:
        return f"the bound {run.statistics['objectiveBound']} is above a known packing"
    if run.solution is None or run.objective is None:
        return None
    capacity, weights = instance.read()
    bins = run.solution.get("bin") or [row.index(1) for row in run.solution["x"]]
    if len(bins) != len(weights):
        return f"{len(bins)} of {len(weights)} items are packed"
    loads: Counter[int] = Counter()
    for number, weight in zip(bins, weights, strict=True):
        loads[number] += weight
    if max(loads.values()) > capacity:
        return "a bin is overfull"
    if not instance.lower <= len(loads) <= run.objective:
        return f"{len(loads)} bins are used, {run.objective} claimed and {instance.lower} needed"
    if run.is_proved and run.objective > min(instance.upper, len(loads)):
        return f"{run.objective} is claimed optimal, but fewer bins are known to do"
    return None


def measure(minizinc: str, solver: str, model: str, instance: Instance, seconds: float) -> Row:
    name, *flags = shlex.split(solver)
    capacity, weights = instance.read()
    with tempfile.TemporaryDirectory() as folder:
        data = Path(folder) / "instance.json"
        data.write_text(json.dumps({"n": len(weights), "c": capacity, "w": weights}))
        run = run_minizinc(minizinc, name, [MODELS / f"{model}.mzn", data], seconds, flags)
    problem = fault(instance, run)
    return {
        "proved": run.is_proved and run.seconds <= seconds and problem is None,
        "fault": problem,
        "objective": run.objective,
        "bound": run.statistics.get("objectiveBound"),
        "nodes": run.statistics.get("nodes"),
        "seconds": round(run.seconds, 3),
        "megabytes": round(run.peak_megabytes),
    }


def _summary(rows: list[Row]) -> str:
    proved = [row for row in rows if row["proved"]]
    times = [row["seconds"] for row in proved]
    median, longest = (f"{pick(times):.2f}" if times else "-" for pick in (statistics.median, max))
    nodes = sum(row["nodes"] or 0 for row in proved)
    memory = max(row["megabytes"] for row in rows)
    return f"{len(proved)} of {len(rows)} | {median} | {longest} | {nodes} | {memory}"


def report(results: dict[tuple[str, str], dict[Instance, Row]]) -> None:
    print("| Solver | Model | Set | Proved | Median s | Longest s | Nodes | Peak MB |")
    print("|---" * 8 + "|")
    for (solver, model), rows in results.items():
        groups = defaultdict(list)
        for instance, row in rows.items():
            groups[instance.group].append(row)
        for name, group in [*groups.items(), ("all", list(rows.values()))]:
            print(f"| {solver} | {model} | {name} | {_summary(group)} |")
    print("\nTimes and nodes are over the proved instances.")


def plot(results: dict[tuple[str, str], dict[Instance, Row]], path: Path) -> None:
    """Draws how many instances each solver and model has proved against time."""
    from matplotlib.figure import Figure
    from matplotlib.ticker import LogLocator, NullFormatter

    figure = Figure(figsize=(8, 4.5), layout="constrained")
    axes = figure.subplots()
    end = max(row["seconds"] for rows in results.values() for row in rows.values())
    for (solver, model), rows in results.items():
        times = sorted(row["seconds"] for row in rows.values() if row["proved"])
        counts = [*range(1, len(times) + 1), len(times)]
        axes.step([*times, end], counts, where="post", label=f"{solver}, {model}")
    axes.set(xscale="log", xlabel="Seconds, flattening included", ylabel="Instances proved")
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 3, 5)))
    axes.xaxis.set_major_formatter("{x:g}")
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.set_ylim(bottom=0)
    axes.grid(alpha=0.3)
    figure.legend(loc="outside lower center", ncols=2, fontsize="small", frameon=False)
    figure.savefig(path)


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="the instance folder")
    parser.add_argument("--sets", nargs="+", help="by default, all")
    parser.add_argument(
        "--sample", action="store_true", help="ten of each set but Waescher and Hard28"
    )
    parser.add_argument("--most-items", type=int, help="leave out larger instances")
    models = sorted(path.stem for path in MODELS.glob("*.mzn"))
    parser.add_argument("--models", nargs="+", choices=models, default=["count_loads"])
    parser.add_argument(
        "--solvers",
        nargs="+",
        default=["stow"],
        help="each a solver's id with its flags, such as 'stow --bound l2' or 'chuffed -f'",
    )
    parser.add_argument(
        "--seconds",
        type=float,
        help="by default 10, and outside the sample 60 for Scholl 3, Waescher and Hard28",
    )
    parser.add_argument(
        "--ablation",
        action="store_true",
        help="run the other solvers only on the instances that the first one proves",
    )
    parser.add_argument("--plot", type=Path, help="a file for instances proved against time")
    add_common_arguments(parser, "packing")
    return parser.parse_args()


def main() -> None:
    arguments = parse_arguments()
    instances = list_instances(arguments.folder, arguments.sets, arguments.sample)
    if arguments.most_items:
        instances = [each for each in instances if len(each.read()[1]) <= arguments.most_items]
    log = ResultLog(arguments.log, arguments.pause_after)
    results: dict[tuple[str, str], dict[Instance, Row]] = defaultdict(dict)
    faults = 0
    for instance in instances:
        is_hard = instance.group in _HARD_SETS and not arguments.sample
        seconds = arguments.seconds or (60 if is_hard else 10)
        for place, solver in enumerate(arguments.solvers):
            for model in arguments.models:
                if arguments.ablation and place > 0:
                    first = results.get((arguments.solvers[0], model), {}).get(instance)
                    if not (first and first["proved"]):
                        continue
                key = f"{instance.group}/{instance.path.stem} {model} {seconds:g} {solver}"
                take = partial(measure, arguments.minizinc, solver, model, instance, seconds)
                if row := log.measure(key, take):
                    results[solver, model][instance] = row
                    faults += row["fault"] is not None
                    if not row["proved"]:
                        outcome = row["fault"] or f"open, {row['bound']} to {row['objective']}"
                        print(f"{key}: {outcome}", file=sys.stderr)
    report(results)
    if log.is_paused:
        sys.exit("paused: run again to resume")
    if arguments.plot:
        plot(results, arguments.plot)
    if faults:
        sys.exit(f"{faults} answers were wrong")


if __name__ == "__main__":
    main()
