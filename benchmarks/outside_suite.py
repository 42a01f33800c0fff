"""Runs the solving cases of libminizinc's `tests/spec` with Stow, under MiniZinc 2.10.

    python -m benchmarks.outside_suite CHECKOUT --minizinc PATH

A case often lists only some of its valid answers. One that is not listed is fixed in Gecode, and
an optimum or a full set of solutions is compared with Gecode's own. Run it again to resume.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from collections import Counter
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from benchmarks.outside_cases import Case, Tagged, decode, matches, solving_cases
from benchmarks.running import ResultLog, add_common_arguments
from fzn_solver.api.registration import write_configuration

_FAULTS = ("wrong", "error")
_QUIET = ("as listed", "confirmed by Gecode", "needs floats")
_GECODE_OPTIONS = ("restart", "restart-base")


@dataclass
class Result:
    status: str = "UNKNOWN"
    solutions: list[str] = field(default_factory=list)  # The JSON of each.
    extras: list[dict[str, str]] = field(default_factory=list)  # Its output and checker's report.
    error: str = ""
    lacks_checking: bool = False

    def read(self, message: dict[str, Any]) -> None:
        if message["type"] == "solution":
            self.status = "SATISFIED"
            self.solutions.append(json.dumps(message["output"].get("json", {})))
            self.extras += [{}] * (len(self.solutions) - len(self.extras))
        elif message["type"] == "checker":
            self.lacks_checking |= "need built-in Gecode" in json.dumps(message)
            report = message.get("output", {})
            self.extras.append({"_checker": report.get("raw", report.get("dzn", ""))})
        elif message["type"] == "status":
            self.status = message["status"]
        elif message["type"] == "error":
            self.error = message.get("message", "")

    def decoded(self) -> list[dict[str, Any]]:
        solutions = [json.loads(text, object_hook=decode) for text in self.solutions]
        renamed = {"_objective": "objective", "_output": "_output_item"}
        return [
            {renamed.get(name, name): value for name, value in solution.items()} | extra
            for solution, extra in zip(solutions, self.extras, strict=False)
        ]

    def assignments(self) -> list[str]:
        """Each solution as a JSON data file. Gecode tells -0.0 from 0.0, but a model cannot."""
        solutions = (json.loads(s, parse_float=lambda x: float(x) + 0.0) for s in self.solutions)
        return [json.dumps({k: v for k, v in s.items() if k[0] != "_"}) for s in solutions]


@dataclass
class Suite:
    minizinc: str
    tests: Path
    scratch: Path
    seconds: float
    stow_flags: list[str]

    def run(self, case: Case, solver: str, *extra: Any) -> Result:
        command = [self.minizinc, "--solver", solver, "--json-stream", "--output-mode", "json"]
        command += ["--output-objective", "--output-output-item"]
        command += ["--time-limit", str(int(1000 * self.seconds)), *_flags(case, solver)]
        process = subprocess.run(
            [*command, *case.files, *extra],
            cwd=self.tests,
            env=dict(os.environ, MZN_SOLVER_PATH=str(self.scratch)),
            capture_output=True,
            encoding="utf-8",
            errors="replace",
        )
        result = Result()
        for line in process.stdout.splitlines():
            if line.startswith('{"type"'):
                result.read(json.loads(line, strict=False))
        if process.returncode or result.status == "ERROR":
            result.status, result.error = "ERROR", result.error or process.stderr.strip()[-300:]
        return result

    def judge(self, case: Case) -> dict[str, str]:
        verdict, detail = self._verdict(case, self.run(case, "stow", *self.stow_flags))
        return {"verdict": verdict, "detail": detail}

    def _verdict(self, case: Case, ours: Result) -> tuple[str, str]:
        if ours.status == "ERROR":
            return self._error_verdict(case, ours.error)
        listed = [result for result in case.results if _is_listed(case, result, ours)]
        if listed and (not ours.solutions or any(result.get("solution") for result in listed)):
            return "as listed", ""
        if ours.lacks_checking:
            return "unsupported", "its solution checker needs a MiniZinc with Gecode built in"
        if ours.status == "UNKNOWN":
            return "unfinished", "no answer within the time limit"
        if not ours.solutions:
            return "wrong", ours.status
        verdict, detail = self._confirm(case, ours)
        return ("as listed", "") if listed and verdict == "unconfirmed" else (verdict, detail)

    def _error_verdict(self, case: Case, error: str) -> tuple[str, str]:
        if "on_restart" in error:
            return "unsupported", "uses the experimental on_restart"
        if "float" in error.lower():
            return "needs floats", error
        if "fzn-stow --help" in error:
            return "unsupported", "passes a flag of another solver: " + error
        if self.run(case, "gecode", "-G", "std").status != "ERROR":
            return "error", error
        if case.may_fail:
            return "as listed", ""
        return "unsupported", "fails with Gecode and -G std too: " + error

    def _confirm(self, case: Case, ours: Result) -> tuple[str, str]:
        if case.options.get("all_solutions") or "objective" in ours.decoded()[-1]:
            if ours.status == "SATISFIED":
                return "unfinished", "no proof within the time limit"
            theirs = self.run(case, "gecode")
            if theirs.status in ("ERROR", "SATISFIED", "UNKNOWN"):
                return "unconfirmed", f"Gecode gives {theirs.status} {theirs.error}"
            if theirs.status != ours.status or _essence(ours) != _essence(theirs):
                return "wrong", "the optimum or the set of solutions differs from Gecode's"
        data = self.scratch / "solution.json"
        data.write_text(ours.assignments()[-1])
        fixed = self.run(case, "gecode", "--allow-multiple-assignments", data)
        if fixed.status == "UNSATISFIABLE":
            # Data turns variables into parameters, which a few models can tell.
            equations = self.scratch / "solution.mzn"
            equations.write_text(_equations(json.loads(data.read_text(), object_hook=decode)))
            fixed = max(fixed, self.run(case, "gecode", equations), key=lambda run: run.solutions)
        if fixed.status == "UNSATISFIABLE":
            return "wrong", "Gecode refutes " + ours.assignments()[-1][:200]
        if not fixed.solutions:
            return "unconfirmed", f"Gecode gives {fixed.status} {fixed.error}"
        return "confirmed by Gecode", ""


def _literal(value: Any) -> str:
    if isinstance(value, list | frozenset):
        return ("[{}]" if isinstance(value, list) else "{{{}}}").format(
            ",".join(map(_literal, value))
        )
    return json.dumps(value)


def _equations(solution: dict[str, Any]) -> str:
    return "".join(f"constraint {name} = {_literal(value)};" for name, value in solution.items())


def _flags(case: Case, solver: str) -> list[str]:
    flags = []
    for name, value in case.options.items():
        if value is not False and (solver == "gecode" or name not in _GECODE_OPTIONS):
            flags.append(name if name.startswith("-") else "--" + name.replace("_", "-"))
            flags += [] if value is True else [str(value)]
    return flags


def _is_listed(case: Case, expected: dict[str, Any], ours: Result) -> bool:
    if ours.status == "UNKNOWN" or expected.get("status", ours.status) != ours.status:
        return False
    wanted, found = expected.get("solution"), ours.decoded()
    if wanted is None:
        return "status" in expected or bool(found)
    if isinstance(wanted, list):  # The order in which solutions come is the solver's own.
        wanted = Tagged("SolutionSet", wanted)
    return matches(wanted, found if case.options.get("all_solutions") or not found else found[-1])


def _essence(result: Result) -> Any:
    if result.status == "OPTIMAL_SOLUTION":
        return result.decoded()[-1]["objective"]
    return set(result.assignments())


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("checkout", type=Path, help="a checkout of MiniZinc/libminizinc")
    parser.add_argument("--seconds", type=float, default=60, help="the time limit of each case")
    parser.add_argument("--only", default="", help="run the cases whose name contains this")
    parser.add_argument("--free", action="store_true", help="solve with -f")
    add_common_arguments(parser, "outside_suite")
    arguments = parser.parse_args()
    tests = arguments.checkout.resolve() / "tests"
    if not (tests / "spec").is_dir():
        parser.error(f"{tests / 'spec'} is not a folder")
    log, verdicts = ResultLog(arguments.log, arguments.pause_after), Counter()
    flags = ["-f"] * arguments.free
    with tempfile.TemporaryDirectory() as scratch:
        write_configuration(Path(scratch))
        suite = Suite(arguments.minizinc, tests, Path(scratch), arguments.seconds, flags)
        for case in solving_cases(tests / "spec"):
            key = " ".join([case.name, *flags])
            if arguments.only in key and (row := log.measure(key, partial(suite.judge, case))):
                verdicts[row["verdict"]] += 1
                if row["verdict"] not in _QUIET:
                    print(f"{row['verdict']}: {case.name}: {row['detail']}", flush=True)
    for verdict, count in verdicts.most_common():
        print(f"{verdict:>20} {count:>6}")
    if log.is_paused:
        print("Paused: run the same command to resume.")
    return any(verdicts[verdict] for verdict in _FAULTS)


if __name__ == "__main__":
    sys.exit(main())
