"""Turns a model into an equivalent one that is easier to solve, and says what it holds."""

from collections.abc import Callable

from fzn_solver.model.problem import Model
from fzn_solver.native.types import ints
from fzn_solver.options import Options
from fzn_solver.presolve.aliases import merge_aliases
from fzn_solver.presolve.findings import Presolved

_SUMS = frozenset({"int_lin_le", "int_lin_eq", "bool_lin_le", "bool_lin_eq"})


def presolve(model: Model, options: Options, say: Callable[[str], None]) -> Presolved:
    """Leaves `model` as it is. Its variables keep their numbers, and new ones follow them."""
    merged, source = merge_aliases(model)
    if dropped := len(model.constraints) - len(merged.constraints):
        say(f"presolve: merged the variables of {dropped} equalities")
    presolved = Presolved(merged, ints(source))
    names = {constraint[0] for constraint in merged.constraints}
    may_hide_packings = _has_weighted_sums(merged, names)
    if may_hide_packings or any(name.startswith("stow_bin_packing") for name in names):
        from fzn_solver.presolve.cardinalities import link_cardinalities
        from fzn_solver.presolve.recognition import recognise_packings

        wants_symmetry = not (options.all_solutions and model.objective is None)
        presolved.groups = recognise_packings(merged, may_hide_packings, wants_symmetry, say)
        presolved.packings = [packing for group in presolved.groups for packing in group.packings]
        if links := link_cardinalities(merged, presolved.packings):
            say(f"presolve: packings linked to the numbers of items in their bins: {links}")
    return presolved


def _has_weighted_sums(model: Model, names: set[str]) -> bool:
    """Whether two sums look, at a glance, like the loads of bins."""
    has_conditionals = "int_eq_imp" in names and "int_eq_reif" in names
    lower, upper = model.lower, model.upper
    found = 0
    for name, arguments in model.constraints:
        if name in _SUMS and len(arguments[1]) > 2:
            middle = len(arguments[1]) // 2
            term = arguments[1][middle]
            if lower[term] != 0:
                continue
            if upper[term] == 1:
                found += max(map(abs, arguments[0])) > 1
            else:
                found += has_conditionals
            if found == 2:
                return True
    return False
