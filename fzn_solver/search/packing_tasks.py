"""Adds the tasks that work on the packings that presolve found."""

from typing import Any

from fzn_solver.presolve.findings import Presolved


def add_packing_tasks(team: Any, presolved: Presolved) -> None:
    """Presolve recognises no packings yet, so there is nothing to add."""
