"""`stow doctor`: reports on MiniZinc, the registration, the compile cache and the GPU."""

import json
import os
import re
import shutil
import subprocess
import tempfile
from typing import Any

from fzn_solver.api.registration import CONFIGURATION_FILE, SOLVER_ID, default_directory
from fzn_solver.cli.flags import ArgumentParser
from fzn_solver.errors import StowError
from fzn_solver.version import VERSION

_OLDEST_MINIZINC = (2, 6)
_PATIENCE_SECONDS = 30
_REGISTER = "run `stow register`"


def _output_of(command: list[str]) -> str:
    try:
        done = subprocess.run(
            command,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            errors="replace",
            timeout=_PATIENCE_SECONDS,
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        raise StowError(f"{command[0]} does not run: {error}") from None
    if done.returncode != 0:
        complaint = done.stderr.strip().rpartition("\n")[2] or f"exit code {done.returncode}"
        raise StowError(f"{command[0]} fails: {complaint.removeprefix('stow: error: ')}")
    return done.stdout


def _minizinc() -> str:
    path = shutil.which("minizinc")
    if path is None:
        raise StowError("not on the PATH: get it from https://www.minizinc.org/downloads/")
    found = re.search(r"version ((\d+)\.(\d+)[.\d]*)", _output_of([path, "--version"]))
    if found is None:
        raise StowError(f"{path} does not tell its version")
    if (int(found[2]), int(found[3])) < _OLDEST_MINIZINC:
        raise StowError(f"{path} is version {found[1]}, and Stow needs 2.6 or later")
    return f"{found[1]} at {path}"


def _configuration_path() -> str:
    """Where MiniZinc finds Stow or, without MiniZinc, where it would."""
    if minizinc := shutil.which("minizinc"):
        for solver in json.loads(_output_of([minizinc, "--solvers-json"])):
            if solver["id"] == SOLVER_ID:
                return str(solver["extraInfo"]["configFile"])
    chosen = filter(None, os.environ.get("MZN_SOLVER_PATH", "").split(os.pathsep))
    for directory in (*chosen, default_directory()):
        if os.path.isfile(path := os.path.join(directory, CONFIGURATION_FILE)):
            return path
    raise StowError(f"MiniZinc does not know Stow: {_REGISTER}")


def _try_solver(executable: Any) -> None:
    """Has the registered command solve an empty model, which a moved or changed Stow refuses."""
    command = [executable] if isinstance(executable, str) else list(executable)
    with tempfile.TemporaryDirectory() as directory:
        model = os.path.join(directory, "empty.fzn")
        with open(model, "w") as file:
            file.write("solve satisfy;\n")
        _output_of([*command, "-t", "1000", model])


def _registration() -> str:
    try:
        with open(path := _configuration_path(), encoding="utf-8") as file:
            configuration = json.load(file)
        if configuration["version"] != VERSION:
            raise StowError(f"{path} is for Stow {configuration['version']}: {_REGISTER}")
        if not os.path.isdir(configuration["mznlib"]):
            raise StowError(f"{path} names a library that is gone: {_REGISTER}")
        _try_solver(configuration["executable"])
    except (OSError, ValueError, LookupError, TypeError) as error:
        raise StowError(f"the solver configuration is unreadable ({error}): {_REGISTER}") from None
    return path


def _cache() -> str:
    from fzn_solver.native.cache import cache_directory
    from fzn_solver.native.units import all_units, missing_units

    total = len(all_units())
    if missing := len(missing_units()):
        raise StowError(f"{missing} of {total} units are not in {cache_directory()}: {_REGISTER}")
    return f"all {total} units are compiled, in {cache_directory()}"


def _gpu() -> bool:
    """Returns False if there is a GPU, but it fails or is wrong."""
    from fzn_solver.bounds.gpu.device import GpuError, describe_gpu
    from fzn_solver.propagators.bin_packing.gpu_comparison import COMPARISONS

    try:
        _say("GPU", describe_gpu())
    except GpuError as error:
        _say("GPU", f"none, so the CPU does the work. {error}")
        return True
    print(f"\n{'kernel':<15}{'capacity':>17} {'CPU ms':>9} {'GPU ms':>9}  results")
    is_right = True
    for kernel, (compare, capacities) in COMPARISONS.items():
        for capacity in capacities:
            agrees, cpu_seconds, gpu_seconds = compare(capacity)
            figures = f"{capacity:17,} {1000 * cpu_seconds:9.3f} {1000 * gpu_seconds:9.3f}"
            print(f"{kernel:<15}{figures}  {'equal' if agrees else 'DIFFERENT'}", flush=True)
            is_right &= agrees
    return is_right


def _say(topic: str, text: str) -> None:
    print(f"{topic + ':':<15}{text}", flush=True)


def doctor(arguments: list[str]) -> int:
    description = (
        "Reports on MiniZinc, the registration, the compile cache and the GPU. "
        "The exit code is 1 if a GPU is present but fails or disagrees with the CPU."
    )
    ArgumentParser(prog="stow doctor", description=description).parse_args(arguments)
    checks = {"MiniZinc": _minizinc, "Registration": _registration, "Compile cache": _cache}
    for topic, check in checks.items():
        try:
            _say(topic, check())
        except StowError as error:
            _say(topic, f"PROBLEM: {error}")
    return 0 if _gpu() else 1
