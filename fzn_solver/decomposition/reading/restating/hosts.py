"""Restates `bin[bin[i]] = bin[i]`, where bins are named after items: one in use holds its host."""

from collections import defaultdict

from fzn_solver.model.problem import Model
from fzn_solver.presolve.reading import add_auxiliary, contains, is_fixed


def restate_hosts(model: Model) -> None:
    guests: dict[tuple[int, ...], list[int]] = defaultdict(list)
    kept = []
    for constraint in model.constraints:
        name, arguments = constraint
        if name == "array_var_int_element" and arguments[0] == arguments[2]:
            guests[tuple(arguments[1])].append(arguments[0])
        else:
            kept.append(constraint)
    model.constraints = kept
    for hosts, own in guests.items():
        numbers = list(range(1, len(hosts) + 1))
        counts = []
        for number, host in zip(numbers, hosts, strict=True):
            may_be_home = contains(model, host, number)
            counts.append(add_auxiliary(model, 0, len(own) * may_be_home))
            if may_be_home and not is_fixed(model, host):
                is_home = add_auxiliary(model, 0, 1)
                model.add_constraint("int_eq_reif", host, model.constant(number), is_home)
                model.add_constraint("int_lin_le", [1, -len(own)], [counts[-1], is_home], 0)
        model.add_constraint("stow_global_cardinality", own, numbers, counts)
