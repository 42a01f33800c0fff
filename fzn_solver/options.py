"""What a user can ask of a solve. The command line and the solver configuration follow it."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Options:
    # Every solution of a satisfaction problem is wanted (-a, or -n other than 1).
    all_solutions: bool = False
    free_search: bool = False
    seed: int = 0
    threads: int = 1
    # None leaves it to the solver.
    learning: bool | None = None
    bound: Literal["auto", "l2", "dff", "arcflow"] = "auto"
    knapsack: Literal["auto", "approx", "exact"] = "auto"
    device: Literal["auto", "cpu", "gpu"] = "auto"
    heuristics: bool = True
    # The parts of the packing procedure of Tardivo et al. (2024), for its ablation.
    upward_search: bool = True
    best_fit: bool = True
    backtrack_symmetry: bool = True
    exact_fit: bool = True
    single_fit: bool = True
    item_order: bool = True
    all_reductions: bool = True
