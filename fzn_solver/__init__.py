"""Stow: a constraint solver for MiniZinc that is at its best on bin packing."""

# Every solve imports this file first, so it loads each export only when that is asked for.
from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from fzn_solver.api.minizinc_python import minizinc_solver
    from fzn_solver.api.packing import pack
    from fzn_solver.api.request import BinType
    from fzn_solver.bounds.api import lower_bounds

__all__ = ["BinType", "lower_bounds", "minizinc_solver", "pack"]

_MODULES = {
    "BinType": "fzn_solver.api.request",
    "lower_bounds": "fzn_solver.bounds.api",
    "minizinc_solver": "fzn_solver.api.minizinc_python",
    "pack": "fzn_solver.api.packing",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_MODULES[name]), name)


def __dir__() -> list[str]:
    return sorted([*globals(), *__all__])
