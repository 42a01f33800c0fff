"""Seeded data for the models of `models/mip`, each by the usual recipe for its problem."""

import math
from collections.abc import Callable
from random import Random
from typing import Any

Data = dict[str, Any]


def _numbers(random: Random, low: int, high: int, *shape: int) -> Any:
    if not shape:
        return random.randint(low, high)
    return [_numbers(random, low, high, *shape[1:]) for _ in range(shape[0])]


def _distances(points: list[list[int]], others: list[list[int]]) -> list[list[int]]:
    return [[round(math.dist(point, other)) for other in others] for point in points]


def _holders(bundles: list[list[int]], count: int) -> list[Data]:
    """For each element, the numbers of the bundles that hold it."""
    return [
        {"set": [number for number, bundle in enumerate(bundles, 1) if element in bundle]}
        for element in range(count)
    ]


def warehouses(random: Random, n: int = 60, m: int = 20) -> Data:
    demand, sizes = _numbers(random, 5, 35, n), _numbers(random, 10, 160, m)
    capacity = [3 * size * sum(demand) // sum(sizes) for size in sizes]
    distances = _distances(_numbers(random, 0, 100, n, 2), _numbers(random, 0, 100, m, 2))
    return {
        "n": n,
        "m": m,
        "demand": demand,
        "capacity": capacity,
        "opening": [round(random.uniform(100, 110) * size**0.5) for size in capacity],
        "cost": [
            [d * each // 10 for each in row] for d, row in zip(demand, distances, strict=True)
        ],
    }


def medians(random: Random, n: int = 100) -> Data:
    points = _numbers(random, 0, 1000, n, 2)
    return {"n": n, "p": n // 10, "distance": _distances(points, points)}


def multi_knapsack(random: Random, n: int = 100, m: int = 5) -> Data:
    weight = _numbers(random, 1, 1000, m, n)
    profit = [sum(column) // m + random.randint(0, 500) for column in zip(*weight, strict=True)]
    capacity = [sum(row) // 4 for row in weight]
    return {"n": n, "m": m, "weight": weight, "profit": profit, "capacity": capacity}


def set_cover(random: Random, n: int = 3000, m: int = 300) -> Data:
    covers = [{"set": sorted(random.sample(range(1, n + 1), n // 20))} for _ in range(m)]
    return {"n": n, "m": m, "cost": _numbers(random, 1, 100, n), "covers": covers}


def auction(random: Random, n: int = 500, m: int = 100) -> Data:
    worth = _numbers(random, 10, 100, m)
    bundles = [random.sample(range(m), random.randint(2, 7)) for _ in range(n)]
    price = [round(random.uniform(0.8, 1.4) * sum(worth[g] for g in goods)) for goods in bundles]
    return {"n": n, "m": m, "price": price, "bids_for": _holders(bundles, m)}


def lot_sizing(random: Random, n: int = 8, t: int = 16) -> Data:
    demand = _numbers(random, 0, 120, n, t)
    return {
        "n": n,
        "t": t,
        "demand": demand,
        "capacity": max(80 * n, *(sum(sum(row[:p]) for row in demand) // p + 1 for p in (1, 2, 3))),
        "setup": _numbers(random, 200, 1000, n),
        "holding": _numbers(random, 1, 5, n),
    }


def fixed_charge(random: Random, n: int = 15, m: int = 15) -> Data:
    demand, sizes = _numbers(random, 10, 50, m), _numbers(random, 10, 50, n)
    return {
        "n": n,
        "m": m,
        "demand": demand,
        "supply": [math.ceil(1.05 * size * sum(demand) / sum(sizes)) for size in sizes],
        "price": _numbers(random, 3, 8, n, m),
        "charge": _numbers(random, 200, 800, n, m),
    }


def tour(random: Random, n: int = 50) -> Data:
    points = _numbers(random, 0, 1000, n, 2)
    return {"n": n, "distance": _distances(points, points)}


def shifts(random: Random, n: int = 600, m: int = 168) -> Data:
    patterns = []
    for _ in range(n):
        start, length = random.randrange(24), random.randint(4, 9)
        days = random.sample(range(m // 24), random.randint(3, 5))
        patterns.append([(24 * day + start + hour) % m for day in days for hour in range(length)])
    return {
        "n": n,
        "m": m,
        "wage": [40 + len(hours) * random.randint(10, 13) for hours in patterns],
        "needed": [
            round(12 - 8 * math.cos(h * math.pi / 12)) + random.randint(0, 4) for h in range(m)
        ],
        "on_duty": _holders(patterns, m),
    }


def matching(random: Random, n: int = 40, m: int = 4) -> Data:
    return {
        "n": n,
        "m": m,
        "cost": _numbers(random, 1, 100, n, n),
        "use": _numbers(random, 1, 100, m, n, n),
        "budget": [35 * n] * m,
    }


GENERATORS: dict[str, Callable[[Random], Data]] = {
    generator.__name__: generator
    for generator in (
        warehouses,
        medians,
        multi_knapsack,
        set_cover,
        auction,
        lot_sizing,
        fixed_charge,
        tour,
        shifts,
        matching,
    )
}
