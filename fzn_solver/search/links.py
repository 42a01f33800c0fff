"""Which variables share constraints, and random walks along those links."""

import numpy as np

from fzn_solver.model.problem import Model
from fzn_solver.model.signatures import SIGNATURES
from fzn_solver.native.functions import entry
from fzn_solver.native.randomness import random_below, random_state
from fzn_solver.native.types import Ints, Struct, ints, zeros

_STEP = 4  # How many of a constraint's variables one step may reach.


class Links(Struct):
    first_member: Ints  # By constraint, into `members`.
    members: Ints
    first_constraint: Ints  # By variable, into `constraints`.
    constraints: Ints
    reached: Ints
    stamps: Ints  # By variable: the last walk that reached it.
    walks: int
    random_state: Ints


def find_links(model: Model, is_open: np.ndarray, seed: int) -> Links:
    """Links through variables that are not open would join everything that mentions a constant."""
    members: list[int] = []
    ends = []
    for name, arguments in model.constraints:
        for shape, argument in zip(SIGNATURES[name], arguments, strict=True):
            if shape in "vb":
                members.append(argument)
            elif shape in "VB":
                members += argument
        ends.append(len(members))
    variables = ints(members)
    owners = np.repeat(np.arange(len(ends)), np.diff(ints([0, *ends])))[is_open[variables]]
    variables = variables[is_open[variables]]
    return Links(
        first_member=np.bincount(owners + 1, minlength=len(ends) + 1).cumsum(),
        members=variables,
        first_constraint=np.bincount(variables + 1, minlength=len(is_open) + 1).cumsum(),
        constraints=owners[np.argsort(variables, kind="stable")],
        reached=zeros(len(is_open)),
        stamps=zeros(len(is_open)),
        random_state=random_state(seed),
    )


@entry
def walk_links(links: Links, start: int, places: Ints, found: Ints) -> int:
    """Fills `found` with the places of variables near `start`, and returns how many it met.

    `places` is negative for the variables that are only passed through.
    """
    links.walks += 1
    links.stamps[start] = links.walks
    links.reached[0] = start
    size = 1
    count = 0
    if places[start] >= 0:
        found[0] = places[start]
        count = 1
    for _ in range(200 * len(found)):
        variable = links.reached[random_below(links.random_state, size)]
        own = links.constraints[
            links.first_constraint[variable] : links.first_constraint[variable + 1]
        ]
        if count == len(found) or len(own) == 0:
            break
        constraint = own[random_below(links.random_state, len(own))]
        members = links.members[links.first_member[constraint] : links.first_member[constraint + 1]]
        # A wide constraint is a weak link, so it is followed less often.
        if random_below(links.random_state, len(members)) > 2 * _STEP:
            continue
        offset = random_below(links.random_state, len(members))
        for step in range(min(_STEP, len(members))):
            other = members[(offset + step) % len(members)]
            if links.stamps[other] != links.walks and count < len(found):
                links.stamps[other] = links.walks
                links.reached[size] = other
                size += 1
                if places[other] >= 0:
                    found[count] = places[other]
                    count += 1
    return count
