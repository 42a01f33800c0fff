"""Puts the options of `stow pack` and its files together into a request."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from decimal import Decimal

from fzn_solver.api.arguments import fixed_bins, whole_number
from fzn_solver.api.request import Column, Request, Supply
from fzn_solver.errors import StowError
from fzn_solver.items.columns import BINS, listed, places_of, plain_title
from fzn_solver.items.numerals import Cell, read_number, readings
from fzn_solver.items.reader import Items, Titles, read_items
from fzn_solver.items.sources import Source, titles_of_numbers
from fzn_solver.items.stock import read_stock

# The other sides of a piece to be cut do not add up as its length does.
_SIDES = ("length", "width", "länge", "longueur", "longitud")


@dataclass(frozen=True)
class Wishes:
    """As the command line has them."""

    capacities: list[str] = field(default_factory=list)
    weights: list[str] = field(default_factory=list)
    titles: Titles = field(default_factory=Titles)
    kerf: str | None = None
    max_items: int | None = None
    into: int | None = None
    mark: str | None = None


def _given_number(text: str, flag: str, mark: str | None) -> Decimal:
    """The command line may use either mark; the file's decides only where both would do."""
    values = readings(text.strip())
    if len(set(values.values())) > 1 and (mark or ".") not in text:
        raise StowError(f"{flag} {text} is ambiguous: write it with no thousands separator")
    return read_number(Cell(text.strip(), flag), None, mark or ".")


def _shared_resources(items: Source, bins: Source, wishes: Wishes) -> list[str]:
    """The columns of numbers that both files have."""
    theirs = {plain_title(title) for title in titles_of_numbers(bins)}
    shared = [
        title
        for title in titles_of_numbers(items)
        if plain_title(title) in theirs - {""}
        and BINS.role(title) in (None, "size")
        and not any(places_of(other, [title]) for other in wishes.titles.others())
    ]
    if any(BINS.word(title) in _SIDES for title in shared):
        return []
    has_size = any(BINS.role(title) == "size" for title in theirs)
    return [] if has_size and not any(map(BINS.role, shared)) else shared


def _resources(
    items: Source, bins: Source | None, wishes: Wishes, note: Callable[[str], None]
) -> dict[str | None, str | None]:
    """By the title of a column, or None for the one to be guessed, its --capacity."""
    given: dict[str | None, str | None] = {}
    for text in wishes.capacities:
        title, is_named, size = text.rpartition("=")
        if is_named and not title.strip():
            raise StowError(f"--capacity {text}: name a column before the =")
        given[title.strip() or None] = size
    if bins and None in given:
        raise StowError("--bins gives the sizes, so leave out --capacity or name its column")
    weights, named = list(dict.fromkeys(wishes.weights)), [title for title in given if title]
    if bins and not weights and not named:
        weights = _shared_resources(items, bins, wishes)
        if len(weights) > 1:
            note(f"both files have {listed(weights)}, so each is a limit; --weight names fewer")
    resources: dict[str | None, str | None] = {}
    for title in weights:
        same = [each for each in named if places_of(each, [title])]
        resources[title] = given.pop(same[0], None) if same else None
    lacking = [title for title, size in resources.items() if size is None]
    if None in given and resources:
        if len(lacking) != 1:
            raise StowError("with several resources, write each as --capacity COLUMN=SIZE")
        resources[lacking[0]] = given.pop(None)
    # The bins may have a size of their own beside the resources that --capacity names.
    sizes = [each for each in titles_of_numbers(bins) if BINS.role(each) == "size"] if bins else []
    is_sized = any(not any(places_of(title, [each]) for title in named) for each in sizes)
    if not resources and (None in given or not named or is_sized):
        resources[None] = given.pop(None, None)
    return resources | given


def _own_supply(
    items: Items, sizes: list[Decimal | None], source: str, wishes: Wishes
) -> list[Supply]:
    if items.capacity is not None and sizes == [None]:
        sizes = [read_number(items.capacity, items.fields.mark, items.usual_mark)]
    if None in sizes[wishes.into is not None :]:
        title = items.titles[sizes.index(None, wishes.into is not None)]
        advice = "--capacity" if len(sizes) == 1 else f"--capacity {title}=SIZE"
        raise StowError(f"{source} does not say how much a bin holds: give {advice}")
    return [Supply(tuple(sizes))]


def read_request(
    source: Source, bins: Source | None, wishes: Wishes, note: Callable[[str], None]
) -> tuple[Request, Column]:
    """The request, and the names of its items."""
    resources = _resources(source, bins, wishes, note)
    has_capacity = bool(wishes.capacities or bins or wishes.into)
    titles = replace(wishes.titles, resources=list(resources))
    items = read_items(source, titles, has_capacity, wishes.mark, note)
    mark = items.fields.mark or items.usual_mark
    sizes = [
        None if text is None else _given_number(text, "--capacity", mark)
        for text in resources.values()
    ]
    if (own := items.capacity) is not None and (bins or wishes.capacities):
        note(f"{own.subject} of this BPPLIB text, {own.text}, is replaced")
    if bins:
        supplies, subject = read_stock(bins, items.titles, sizes, titles.group, wishes.mark, note)
    else:
        supplies, subject = _own_supply(items, sizes, source.source, wishes), items.fields.subject
    is_limited = [each.quantity is not None for each in supplies if each.group is None]
    if bins and items.groups and len(items.groups.entries) > 1 and any(is_limited):
        note(f"each group may use all the stock of {bins.source}")
    if bins and items.values and not wishes.into and not all(is_limited):
        note(f"{bins.source} has bins with no quantity, so all that fits them is taken")
    names = [title or "weight" for title in resources] if len(sizes) == 1 else items.titles
    most = wishes.max_items
    request = Request(
        weights=dict(zip(names, items.weights, strict=True)),
        quantities=items.quantities,
        supplies=supplies,
        item_subject=items.fields.subject,
        bin_subject=subject,
        is_priced=bins is not None,
        kerf=0 if wishes.kerf is None else _given_number(wishes.kerf, "--kerf", mark),
        max_items=None if most is None else whole_number(most, "--max-items", 1),
        into=fixed_bins(wishes.into, "--into"),
        values=items.values,
        apart=items.apart,
        together=items.together,
        groups=items.groups,
    )
    return request, items.fields.names
