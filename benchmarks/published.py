"""The middle instance of each problem of a MiniZinc Challenge, and what its entrants found."""

import argparse
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

YEARS = ("2019", "2020", "2021")


class Instance(NamedTuple):
    name: str
    files: list[Path]
    sign: int  # Times the objective, a cost; zero for a satisfaction problem.
    is_solved: bool  # Some entrant found a solution.
    is_proved: bool  # Some entrant proved `best` optimal, or that there is no solution.
    best: int | None


def _files(year: Path, problem: str, benchmark: str) -> list[Path]:
    """The results and the checkout sometimes differ by a prefix or a suffix of a name."""
    stems = {folder: folder.name for folder in sorted(year.iterdir()) if folder.is_dir()}
    folder = max(
        (each for each, stem in stems.items() if stem in problem), key=lambda p: len(p.name)
    )
    found = [path for path in sorted(folder.rglob("*")) if path.suffix in (".mzn", ".dzn", ".json")]
    data = min((path for path in found if path.stem.endswith(benchmark)), key=lambda p: len(p.stem))
    return [data] if data.suffix == ".mzn" else [min(folder.glob("*.mzn")), data]


def _outcome(results: dict[str, Any], number: int, sign: int) -> tuple[bool, bool, int | None]:
    runs = [
        (states[number], values[number])
        for states, values in zip(results["results"], results["objectives"], strict=True)
    ]
    costs = [sign * value for state, value in runs if state[0] == "S" and isinstance(value, int)]
    if not any(state[0] == "S" for state, _ in runs):
        return False, any(state == "C" for state, _ in runs), None
    best = sign * min(costs) if sign and costs else None
    return True, sign != 0 and ("SC", best) in runs, best


def middle_instances(checkout: Path, published: Path) -> Iterator[Instance]:
    """`checkout` is of MiniZinc/mzn-challenge, and `published` holds each `YEAR/results.json`."""
    for year in YEARS:
        results = json.loads((published / year / "results.json").read_text())["results"]
        columns = results["problems"], results["kind"], results["instances"]
        for problem, kind, numbers in zip(*columns, strict=True):
            number = numbers[len(numbers) // 2]
            files = _files(checkout / year, problem, results["benchmarks"][number])
            sign = {"MIN": 1, "MAX": -1}.get(kind, 0)
            name = f"{year}-{files[0].parent.name}"
            yield Instance(name, files, sign, *_outcome(results, number, sign))


def add_instance_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("checkout", type=Path, help="a checkout of MiniZinc/mzn-challenge")
    parser.add_argument("published", type=Path, help="public/challenge of MiniZinc's web site")
    parser.add_argument("--only", nargs="+", default=[""], metavar="WORD", help="of their names")


def chosen_instances(arguments: argparse.Namespace) -> list[Instance]:
    instances = middle_instances(arguments.checkout, arguments.published)
    return [each for each in instances if any(word in each.name for word in arguments.only)]
