"""`stow register` and `stow unregister`."""

import shutil

from fzn_solver.api.registration import (
    default_directory,
    remove_configuration,
    write_configuration,
)
from fzn_solver.cli.flags import ArgumentParser


def _parser(command: str, description: str) -> ArgumentParser:
    parser = ArgumentParser(prog=f"stow {command}", description=description)
    parser.add_argument(
        "--dir",
        default=default_directory(),
        help="the directory of solver configurations (default: %(default)s)",
    )
    return parser


def _compile() -> None:
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn

    from fzn_solver.native.units import compile_bytecode, compile_units, missing_units, prune_cache

    if units := missing_units():
        columns = ("{task.description}", BarColumn(), MofNCompleteColumn(), TimeElapsedColumn())
        with Progress(*columns) as display:
            task = display.add_task("Compiling the engine", total=len(units))

            def on_done(unit: str) -> None:
                display.advance(task)
                if not display.console.is_terminal:
                    print(f"Compiled {unit.removeprefix('fzn_solver.')}", flush=True)

            compile_units(units, on_done)
    compile_bytecode()
    prune_cache()


def register(arguments: list[str]) -> int:
    parser = _parser("register", "Makes Stow known to MiniZinc, and compiles its engine.")
    parser.add_argument(
        "--no-compile", action="store_true", help="leave compiling to the first solves"
    )
    given = parser.parse_args(arguments)
    print(f"Wrote {write_configuration(given.dir)}", flush=True)
    if not given.no_compile:
        _compile()
    if given.dir != default_directory():
        print(f"MiniZinc looks there if MZN_SOLVER_PATH names {given.dir}")
    if shutil.which("minizinc") is None:
        print("There is no minizinc on the PATH: get it from https://www.minizinc.org/downloads/")
    print("Solve a model with: minizinc --solver stow MODEL.mzn")
    return 0


def unregister(arguments: list[str]) -> int:
    directory = _parser("unregister", "Undoes `stow register`.").parse_args(arguments).dir
    if remove_configuration(directory):
        print(f"Removed Stow from {directory}")
    else:
        print(f"Stow is not registered in {directory}")
    return 0
