"""Data for the models in this folder."""

from random import Random

from benchmarks.twists.recipes import Data, draw, first_fit, level, recipe


@recipe
def fillet_trays(random: Random, size: int) -> Data:
    # Any four fillets weigh under twice the label; the first m fours are drawn to reach it.
    n, m = ((40, 9), (100, 23), (200, 46))[size]
    grams: list[int] = []
    while len(grams) < 4 * m:
        four = draw(random, 4, 95, 240)
        if sum(four) >= 600:
            grams += four
    grams += draw(random, n - 4 * m, 95, 240)
    random.shuffle(grams)
    return {"n": n, "m": m, "label": 600, "fewest": 3, "most": 4, "grams": grams}


@recipe
def backup_tapes(random: Random, size: int) -> Data:
    n = (40, 80, 120)[size]
    sizes, vital = draw(random, n, 20, 100), [random.random() < 0.3 for _ in range(n)]
    copies = [each for each, twice in zip(sizes, vital, strict=True) if twice]
    m = max(n * 3 // 4, len(first_fit(sizes, 150)) + len(first_fit(copies, 150)))
    return {"n": n, "m": m, "c": 150, "size": sizes, "vital": vital}


@recipe
def mixed_looms(random: Random, size: int) -> Data:
    # The first loom takes any width.
    n, m = ((40, 10), (100, 25), (200, 50))[size]
    return {
        "n": n,
        "m": m,
        "metres": draw(random, n, 50, 400),
        "width": random.choices([140, 190, 280], [5, 3, 2], k=n),
        "pace": draw(random, m, 3, 7),
        "reed": [(280, 190, 140)[each % 3] for each in range(m)],
    }


@recipe
def kitchen_panels(random: Random, size: int) -> Data:
    # A kitchen has at most six parts, and any two fit a board, so three boards of its own will do.
    n = (40, 100, 200)[size]
    kitchen: list[int] = []
    m = 0
    while len(kitchen) < n:
        parts = min(random.randint(3, 6), n - len(kitchen))
        kitchen += [max(kitchen, default=0) + 1] * parts
        m += (parts + 1) // 2
    random.shuffle(kitchen)
    w = draw(random, n, 400, 1400)
    return {"n": n, "m": m, "c": 2800, "window": 3, "w": w, "kitchen": kitchen}


@recipe
def stillage_sides(random: Random, size: int) -> Data:
    # Panes next to each other in weight can face each other, two to a frame.
    n = (40, 100, 200)[size]
    w = sorted(draw(random, n, 20, 100))
    tilt = max(10, *(w[i + 1] - w[i] for i in range(0, n, 2)))
    random.shuffle(w)
    return {"n": n, "m": n // 2, "c": 150, "tilt": tilt, "w": w}


@recipe
def polling_stations(random: Random, size: int) -> Data:
    n, m = ((40, 6), (100, 12), (200, 25))[size]
    voters = draw(random, n, 40, 400)
    loads = level(voters, m)
    halls = [draw(random, 2, 0, 300) for _ in range(m)]
    streets = [draw(random, 2, 0, 300) for _ in range(n)]
    return {
        "n": n,
        "m": m,
        "least": min(loads) * 3 // 4,
        "c": [load * random.randint(100, 112) // 100 for load in loads],
        "voters": voters,
        "walk": [[abs(x - a) + abs(y - b) for a, b in halls] for x, y in streets],
    }


@recipe
def moulding_shifts(random: Random, size: int) -> Data:
    n, most = ((8, 15), (15, 20), (30, 30))[size]
    kilos, demand = draw(random, n, 200, 2200), draw(random, n, 2, most)
    patterns = draw(random, n, 1, 3)
    part = [p for p in range(n) for _ in range(demand[p])]

    def allowed(moulds: list[int]) -> bool:
        last = part[moulds[-1]]
        return len(moulds) <= 6 and sum(part[i] == last for i in moulds) <= patterns[last]

    plan = first_fit([kilos[p] for p in part], 6000, allowed)
    return {
        "n": n,
        "m": len(plan) * 6 // 5,
        "melt": 6000,
        "boxes": 6,
        "kilos": kilos,
        "demand": demand,
        "patterns": patterns,
    }


@recipe
def film_drives(random: Random, size: int) -> Data:
    # The smallest encodings fit.
    n, m = ((30, 6), (60, 15), (120, 20))[size]
    small, liked = draw(random, n, 8, 30), draw(random, n, 1, 9)
    return {
        "n": n,
        "m": m,
        "q": 3,
        "c": [load * random.randint(150, 230) // 100 for load in level(small, m)],
        "gigabytes": [
            [each, 2 * each + random.randint(-3, 3), 4 * each + random.randint(-6, 6)]
            for each in small
        ],
        "score": [[each * random.randint(q, q + 3) for q in (10, 16, 21)] for each in liked],
    }


@recipe
def mixed_pallets(random: Random, size: int) -> Data:
    n, shops = ((40, 10), (100, 22), (200, 40))[size]
    w = draw(random, n, 10, 100)
    return {
        "n": n,
        "m": max(n // 2, len(first_fit(w, 200))),
        "c": 200,
        "freight": 40,
        "sorting": 15,
        "w": w,
        "shop": draw(random, n, 1, shops),
    }


@recipe
def road_budgets(random: Random, size: int) -> Data:
    # Any repair may be left undone.
    n, m = ((40, 8), (80, 12), (160, 20))[size]
    days = draw(random, n, 5, 35)
    cost = [each * random.randint(5, 20) for each in days]
    return {
        "n": n,
        "m": m,
        "crew_days": 62,
        "budget": 700,
        "days": days,
        "cost": cost,
        "benefit": [each + random.randint(0, 150) for each in cost],
    }
