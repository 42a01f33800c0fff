"""What the sets' generators share. A recipe makes an instance of the model that has its name.

It takes a size from 0 to 2. The instance is feasible: a solution is planted or found by first fit,
or else one is trivial.
"""

import json
from collections.abc import Callable, Iterable, Sequence
from importlib import import_module
from pathlib import Path
from random import Random

Data = dict[str, object]
RECIPES: dict[str, Callable[[Random, int], Data]] = {}


def write(name: str, folder: Path, seed: str) -> None:
    """Writes `MODEL-1.json` to `MODEL-3.json` for each model of a set."""
    module = import_module(f"benchmarks.twists.{name}.generate")
    for model, make in RECIPES.items():
        for size in range(3) if make.__module__ == module.__name__ else ():
            data = make(Random(f"{model} {size} {seed}"), size)
            (folder / f"{model}-{size + 1}.json").write_text(json.dumps(data))


def recipe(make: Callable[[Random, int], Data]) -> Callable[[Random, int], Data]:
    RECIPES[make.__name__] = make
    return make


def draw(random: Random, n: int, low: int, high: int) -> list[int]:
    return [random.randint(low, high) for _ in range(n)]


def total(values: Sequence[int], items: Iterable[int]) -> int:
    return sum(values[i] for i in items)


def as_set(members: Iterable[int]) -> Data:
    return {"set": sorted(set(members))}


def first_fit_where(n: int, fits: Callable[[list[int]], bool]) -> list[list[int]]:
    bins: list[list[int]] = []
    for i in range(n):
        for each in bins:
            if fits([*each, i]):
                each.append(i)
                break
        else:
            assert fits([i])
            bins.append([i])
    return bins


def offer(bins: list[list[int]]) -> int:
    """A generous number of bins, given a packing that is known to work."""
    return len(bins) * 5 // 4 + 1


def deal(weights: list[int], m: int) -> list[list[int]]:
    """Heaviest item first, each to the lightest of m bins."""
    bins: list[list[int]] = [[] for _ in range(m)]
    for i in sorted(range(len(weights)), key=weights.__getitem__, reverse=True):
        min(bins, key=lambda each: total(weights, each)).append(i)
    return bins


def places(bins: list[list[int]]) -> list[int]:
    """The bin of each item, counted from 0."""
    return [b for _, b in sorted((i, b) for b, each in enumerate(bins) for i in each)]


def first_fit_by_group(
    weights: list[int], capacity: int, groups: list[int] | None = None
) -> list[int]:
    """The bin of each item, counted from 1, in a packing that never mixes groups."""
    loads: list[int] = []
    owners: list[int] = []
    bins = []
    for weight, group in zip(weights, groups or [0] * len(weights), strict=True):
        fits = (
            b for b, load in enumerate(loads) if owners[b] == group and load + weight <= capacity
        )
        chosen = next(fits, len(loads))
        if chosen == len(loads):
            loads.append(0)
            owners.append(group)
        loads[chosen] += weight
        bins.append(chosen + 1)
    return bins


def first_fit(
    w: list[int], c: int, allowed: Callable[[list[int]], bool] = lambda _: True
) -> list[list[int]]:
    """The items of each bin, counted from 0, in a packing whose every bin is allowed."""
    bins: list[list[int]] = []
    for i, weight in enumerate(w):
        for items in bins:
            if sum(w[j] for j in items) + weight <= c and allowed([*items, i]):
                items.append(i)
                break
        else:
            bins.append([i])
    return bins


def level(w: list[int], m: int) -> list[int]:
    """The loads of m bins when each item, heaviest first, goes to the lightest."""
    loads = [0] * m
    for weight in sorted(w, reverse=True):
        loads[loads.index(min(loads))] += weight
    return loads
