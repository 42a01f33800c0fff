"""Writes and removes the files by which MiniZinc finds Stow.

Beside `stow.msc` goes a folder with a launcher and, for an installed Stow, a copy of its
MiniZinc library. With those, a moved or upgraded Stow can still say what to do.
"""

import os
import sys
import zlib
from typing import Any

from fzn_solver.api.flags import EXTRA_FLAGS, STANDARD_FLAGS, choices, default_word, flag_name
from fzn_solver.errors import StowError
from fzn_solver.resources import IMPORT_ROOT, is_checkout, mznlib_directory
from fzn_solver.version import VERSION

SOLVER_ID = "org.stow.stow"
CONFIGURATION_FILE = "stow.msc"
_LIBRARY_VARIABLE = "STOW_REGISTERED_LIBRARY"
# It outlives upgrades, so it names only the package, and none of its modules.
_LAUNCHER = """\
#!/bin/sh
python={python}
if [ ! -x "$python" ] || [ ! -f {package}/__main__.py ]; then
    echo 'stow: error: Stow has been moved or removed: run `stow register` again' \\
        '(in a moved environment, `python -m fzn_solver register`)' >&2
    exit 1
fi
export {variable}={value}
exec "$python" -P -m fzn_solver fzn-stow "$@"
"""


def default_directory() -> str:
    """Where MiniZinc and its IDE look for the user's solvers."""
    if sys.platform == "win32":
        return os.path.join(os.environ.get("APPDATA", ""), "MiniZinc", "solvers")
    return os.path.expanduser("~/.minizinc/solvers")


def _library_checksum() -> str:
    checksum = 0
    for entry in sorted(os.scandir(mznlib_directory()), key=lambda entry: entry.name):
        if entry.is_file():
            with open(entry, "rb") as file:
                checksum = zlib.crc32(entry.name.encode() + file.read(), checksum)
    return str(checksum)


def require_current_library() -> None:
    """Refuses a model that MiniZinc compiled with the library of another version of Stow."""
    registered = os.environ.get(_LIBRARY_VARIABLE)
    if registered and registered != _library_checksum():
        raise StowError("Stow has changed since it was registered: run `stow register` again")


def _extra_flag(field: str) -> list[str]:
    words = list(choices(field))
    kind = "bool" if words == ["on", "off"] else "opt"
    return [flag_name(field), EXTRA_FLAGS[field], ":".join([kind, *words]), default_word(field)]


def configuration(executable: str | list[str], library: str) -> dict[str, Any]:
    """The content of the solver configuration. MiniZinc refuses any key that it does not know."""
    return {
        "id": SOLVER_ID,
        "name": "Stow",
        "description": "A constraint solver that is at its best on bin packing",
        "version": VERSION,
        "executable": executable,
        "mznlib": library,
        "tags": ["cp", "lcg", "int", "restart"],
        "stdFlags": [row.flag for row in STANDARD_FLAGS],
        "extraFlags": [_extra_flag(field) for field in EXTRA_FLAGS],
        "supportsFzn": True,
        "needsSolns2Out": True,
    }


def _write(path: str, text: str, mode: int) -> None:
    import filecmp

    from fzn_solver.native.cache import move_into_place

    temporary = f"{path}.{os.getpid()}.part"
    with open(temporary, "w", encoding="utf-8", errors="surrogateescape") as file:
        file.write(text)
    os.chmod(temporary, mode)
    move_into_place(temporary, path, lambda: filecmp.cmp(temporary, path, shallow=False))


def _write_launcher(folder: str) -> str | list[str]:
    import shlex

    if sys.platform == "win32":
        return [sys.executable, "-P", "-m", "fzn_solver", "fzn-stow"]
    variable, value = "PYTHONPATH", IMPORT_ROOT
    if not is_checkout():
        variable, value = _LIBRARY_VARIABLE, _library_checksum()
    script = _LAUNCHER.format(
        python=shlex.quote(sys.executable),
        package=shlex.quote(os.path.join(IMPORT_ROOT, "fzn_solver")),
        variable=variable,
        value=shlex.quote(value),
    )
    path = os.path.join(folder, "fzn-stow")
    _write(path, script, 0o755)
    # On a `noexec` mount a script cannot be run, but a shell can still read it.
    return path if os.access(path, os.X_OK) else ["/bin/sh", path]


def write_configuration(directory: str | os.PathLike[str]) -> str:
    """Registers the running copy of Stow in the directory, and returns the path of its `.msc`."""
    import json
    import shutil

    folder = os.path.join(os.path.abspath(directory), SOLVER_ID)
    path = os.path.join(os.path.abspath(directory), CONFIGURATION_FILE)
    library = mznlib_directory()
    try:
        os.makedirs(folder, exist_ok=True)
        if not is_checkout() and sys.platform != "win32":
            library = os.path.join(folder, f"mznlib-{_library_checksum()}")
            os.makedirs(library, exist_ok=True)
            for entry in os.scandir(mznlib_directory()):
                copy = os.path.join(library, entry.name)
                shutil.copyfile(entry, f"{copy}.{os.getpid()}.part")
                os.replace(f"{copy}.{os.getpid()}.part", copy)
        content = configuration(_write_launcher(folder), library)
        _write(path, json.dumps(content, indent=2, ensure_ascii=False) + "\n", 0o644)
    except OSError as error:
        raise StowError(f"cannot write to {os.fspath(directory)}: {error.strerror}") from None
    return path


def remove_configuration(directory: str | os.PathLike[str]) -> bool:
    """Returns whether Stow was registered there."""
    import shutil

    path, folder = (os.path.join(directory, name) for name in (CONFIGURATION_FILE, SOLVER_ID))
    was_registered = os.path.lexists(path)
    try:
        if was_registered:
            os.remove(path)
        if os.path.isdir(folder):
            shutil.rmtree(folder)
    except OSError as error:
        raise StowError(f"cannot remove {error.filename}: {error.strerror}") from None
    return was_registered
