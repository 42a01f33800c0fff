"""Tells from their titles which row is the header, and what each column holds."""

import re
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from fzn_solver.errors import StowError
from fzn_solver.items.numerals import readings
from fzn_solver.items.table import Row, Table

_NAMES = "name item label description product part article artikel nom nombre nome sku id"
_WEIGHTS = "weight size length mass volume width gewicht poids peso"
_QUANTITIES = "quantity qty count demand copies pieces pcs anzahl menge quantité cantidad"
_UNITS = "in mg g kg t lb lbs oz mm cm m ft ml l kb mb gb tb"
_FILLERS = frozenset({"item", "unit", "each", "per", "of", *_UNITS.split()})
_MOST_SHOWN = 20


def _words(title: str, fillers: frozenset[str]) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])|\(.*\)|\[.*\]", " ", title)
    words = re.findall(r"[^\W_]+", spaced.casefold())
    return [word for word in words if word not in fillers] or words


def plain_title(title: str) -> str:
    """Without its unit, its letter case or its punctuation."""
    return " ".join(_words(title, _FILLERS))


def places_of(title: str, cells: Sequence[str]) -> list[int]:
    """The columns that a user may mean by this title."""
    for form in (str, str.casefold, plain_title):
        wanted = form(" ".join(title.split()))
        if wanted and (places := [at for at, cell in enumerate(cells) if form(cell) == wanted]):
            return places
    return []


class Vocabulary(NamedTuple):
    # By role, the words for it. The first wins, so a "size" may stand beside a "weight".
    roles: dict[str, list[str]]
    fillers: frozenset[str]
    measure: str  # The role that every such table has.

    def word(self, title: str) -> str:
        """The known word in "Weight (kg)", "item_weight" or "Names"; otherwise nothing."""
        words = _words(title, self.fillers)
        if len(words) == 2 and words[1] == "name":
            return "name"
        word = " ".join(words).replace("quantities", "quantity")
        forms = (word, word.removesuffix("s"))
        return next((f for f in forms if any(f in known for known in self.roles.values())), "")

    def role(self, title: str) -> str | None:
        word = self.word(title)
        return next((role for role, known in self.roles.items() if word in known), None)

    def merit(self, cells: Sequence[str], titles: Sequence[str]) -> int:
        """Zero unless the row may be a header. The titles are those that the user named."""
        roles = set(map(self.role, cells)) - {None}
        found = sum(bool(places_of(title, cells)) for title in titles)
        if not (found or self.measure in roles):
            return 0
        is_text = not any(readings(cell) for cell in cells if cell not in titles)
        return is_text * (len(roles) + 2 * found)


ITEMS = Vocabulary(
    {"name": _NAMES.split(), "weight": _WEIGHTS.split(), "quantity": _QUANTITIES.split()},
    _FILLERS,
    "weight",
)
BINS = Vocabulary(
    {
        "name": [*_NAMES.split(), "type", "kind"],
        "size": ["capacity", *_WEIGHTS.split(), "länge", "longueur", "longitud", "kapazität"],
        "cost": ["cost", "price", "preis", "kosten", "prix", "coût", "precio", "costo", "prezzo"],
        "quantity": [*_QUANTITIES.split(), "available", "stock", "in stock", "on hand", "bestand"],
    },
    _FILLERS | {"bin", "bar", "board", "stock", "max", "available", "eur", "usd", "gbp"},
    "size",
)


def listed(cells: Iterable[str]) -> str:
    return ", ".join([repr(cell[:60]) for cell in cells if cell][:_MOST_SHOWN])


class Chooser:
    """Hands out the columns of a table: first those that are named, then those to be guessed."""

    def __init__(self, table: Table, vocabulary: Vocabulary) -> None:
        self._cells, self._vocabulary = table.header.cells, vocabulary
        self._place = f"{table.source}:{table.header.line}"
        self._taken: set[int] = set()

    def has(self, title: str) -> bool:
        return bool(places_of(title, self._cells))

    def named(self, title: str) -> int:
        places = places_of(title, self._cells)
        if not places:
            raise StowError(
                f"{self._place}: there is no column {title!r}, only {listed(self._cells)}"
            )
        if len(places) > 1:
            titles = " or ".join(repr(self._cells[index]) for index in places)
            raise StowError(f"{self._place}: {title!r} could be {titles}")
        self._taken.add(places[0])
        return places[0]

    def guessed(self, role: str, may_share: bool = False) -> int | None:
        known, words = self._vocabulary.roles[role], list(map(self._vocabulary.word, self._cells))
        places = [index for index, word in enumerate(words) if word in known]
        places = [index for index in places if index not in self._taken] or places * may_share
        places = [index for index in places if words[index] == known[0]] or places
        if role == "name":
            places.sort(key=lambda index: known.index(words[index]))
            places = places or [0] * (0 not in self._taken)
        elif len(places) > 1:
            titles = " or ".join(repr(self._cells[index]) for index in places)
            raise StowError(
                f"{self._place}: the {role} could be {titles}: "
                f'call only one of these columns "{known[0]}"'
            )
        self._taken.update(places[:1])
        return places[0] if places else None

    def measure(self, advice: str) -> int:
        role = self._vocabulary.measure
        if (index := self.guessed(role, may_share=True)) is None:
            raise StowError(
                f"{self._place}: cannot tell which of {listed(self._cells)} is the {role}: {advice}"
            )
        return index

    def note_unused(self, note: Callable[[str], None]) -> None:
        others = (cell for index, cell in enumerate(self._cells) if index not in self._taken)
        if unused := [repr(cell) for cell in others if cell]:
            note(f"{self._place}: columns not used: {', '.join(unused)}")


def is_item(row: Row) -> bool:
    """Whether it is a name, a weight and maybe a quantity."""
    name, *numbers = row.cells
    return len(numbers) in (1, 2) and not readings(name) and all(map(readings, numbers))
