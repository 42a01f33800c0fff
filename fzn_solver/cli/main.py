"""`stow`: the command for people. It imports only the sub-command that is asked for."""

import argparse
import importlib
import os
import sys

from fzn_solver.cli.flags import ArgumentParser
from fzn_solver.cli.stopping import complain
from fzn_solver.errors import StowError
from fzn_solver.version import VERSION

# name: (module, function, summary). The function takes its arguments and returns the exit code.
COMMANDS = {
    "doctor": ("fzn_solver.cli.doctor", "doctor", "check MiniZinc, the set-up and the GPU"),
    "pack": ("fzn_solver.cli.pack", "pack", "pack the items of a file, without MiniZinc"),
    "register": ("fzn_solver.cli.register", "register", "make Stow known to MiniZinc"),
    "unregister": ("fzn_solver.cli.register", "unregister", "undo `stow register`"),
}


def _parser() -> ArgumentParser:
    summaries = "".join(f"  {name:<12}{row[2]}\n" for name, row in COMMANDS.items())
    parser = ArgumentParser(
        prog="stow",
        usage="stow COMMAND [ARGUMENTS]",
        description="A constraint solver for MiniZinc that is at its best on bin packing.\n\n"
        f"commands:\n{summaries}",
        epilog="`stow COMMAND --help` describes a command.",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("command", choices=list(COMMANDS), help=argparse.SUPPRESS)
    parser.add_argument("--version", action="version", version=f"Stow {VERSION}")
    return parser


def main(arguments: list[str] | None = None) -> int:
    arguments = sys.argv[1:] if arguments is None else arguments
    try:
        module, function, _ = COMMANDS[_parser().parse_args(arguments[:1] or ["--help"]).command]
        code: int = getattr(importlib.import_module(module), function)(arguments[1:])
        sys.stdout.flush()
    except StowError as error:
        complain(f"error: {error}")
        return 1
    except MemoryError:
        complain("error: out of memory")
        return 1
    except KeyboardInterrupt:
        return 130
    except OSError as error:
        # Python flushes standard output once more as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
        if isinstance(error, BrokenPipeError):
            return 0
        complain(f"error: {error}")
        return 1
    return code


if __name__ == "__main__":
    sys.exit(main())
