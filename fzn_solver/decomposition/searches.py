"""What a packing lends to the search of the whole model: a brancher, and broken symmetry."""

import itertools
from collections.abc import Iterator

from fzn_solver.decomposition.plain.effort import FIRST_TURN, Effort
from fzn_solver.engine.builder import Builder
from fzn_solver.model.problem import Model
from fzn_solver.native.types import ints
from fzn_solver.presolve.findings import PackingGroup
from fzn_solver.propagators.bin_packing.state import Packing
from fzn_solver.propagators.registry import post_model
from fzn_solver.search.complete import free_search
from fzn_solver.search.searcher import Brancher, Searcher
from fzn_solver.search.team import SLICE, Team

_SHARE_FOR_ITEMS = 0.25  # Where only items are interchangeable, there is far less to gain.


def best_fit(searcher: Searcher, group: PackingGroup) -> Brancher | None:
    """Best-fit decreasing on the group's tightest packing."""
    from fzn_solver.decomposition.plain.brancher import Rules, choose_bin

    items = {4 * item for item in group.items}
    packings = [
        held
        for held in searcher.held
        if isinstance(held, Packing) and items.issuperset(held.items.tolist())
    ]
    if not packings:
        return None
    packing = max(packings, key=lambda each: each.total_weight / max(each.capacity, 1))
    capacities = -searcher.engine.initial[packing.loads ^ 1]
    return Brancher(choose_bin, Rules(packing=packing, capacities=ints(capacities), best_fit=True))


def search_without_symmetry(
    team: Team, group: PackingGroup, effort: Effort | None
) -> Iterator[int]:
    """A complete search of the model, over one solution from each set of symmetric ones.

    It has an engine of its own, since a fixed numbering would hamper neighbourhood search.
    """
    yield FIRST_TURN
    while effort and effort.is_promising:
        yield SLICE
    breakers = symmetry_breakers(group, team.options.item_order)

    def post_breakers(builder: Builder) -> None:
        post_model(builder, breakers)

    share = 1 if group.bin_classes else _SHARE_FOR_ITEMS
    yield from (int(work / share) for work in free_search(team, post_more=post_breakers))


def symmetry_breakers(group: PackingGroup, orders_items: bool) -> Model:
    """Constraints that the lexicographically least of symmetric solutions satisfies."""
    totals = [max(sum(weights), 1) for weights in group.weights]
    sizes = {
        item: max(weight / total for weight, total in zip(weights, totals, strict=True))
        for item, *weights in zip(group.items, *group.weights, strict=True)
    }
    heaviest_first = sorted(group.items, key=lambda item: -sizes[item])
    rank = {item: place for place, item in enumerate(heaviest_first)}
    breakers = Model()
    for bins in group.bin_classes:
        breakers.add_constraint("stow_value_precede_chain", bins, heaviest_first)
    for items in group.item_classes if orders_items else ():
        for earlier, later in itertools.pairwise(sorted(items, key=rank.__getitem__)):
            breakers.add_constraint("int_le", earlier, later)
    return breakers
