"""Finds the files that ship beside the code: inside the package in a wheel, above it otherwise."""

import os

_PACKAGE = os.path.dirname(os.path.abspath(__file__))
IMPORT_ROOT = os.path.dirname(_PACKAGE)


def is_checkout() -> bool:
    return not os.path.isdir(os.path.join(_PACKAGE, "mznlib"))


def _directory(name: str) -> str:
    return os.path.join(IMPORT_ROOT if is_checkout() else _PACKAGE, name)


def mznlib_directory() -> str:
    return _directory("mznlib")


def kernels_directory() -> str:
    return _directory("kernels")
