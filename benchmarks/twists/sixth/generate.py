"""Data for the models in this folder."""

from random import Random

from benchmarks.twists.recipes import Data, draw, first_fit, level, recipe


@recipe
def bulky_pieces(random: Random, size: int) -> Data:
    n = (50, 120, 250)[size]
    w, unstackable = draw(random, n, 15, 100), [random.random() < 0.55 for _ in range(n)]
    plan = first_fit(w, 200, lambda items: sum(unstackable[i] for i in items) <= 2)
    m = max(n // 2, len(plan))
    return {"n": n, "m": m, "c": 200, "k": 2, "w": w, "unstackable": unstackable}


@recipe
def tanker_runs(random: Random, size: int) -> Data:
    # Every tanker may stay at home.
    n, m = ((30, 8), (60, 18), (120, 30))[size]
    litres = draw(random, n, 100, 900)
    share = sum(litres) // m
    tank = draw(random, m, share * 3 // 4, share * 23 // 20)
    return {"n": n, "m": m, "tank": tank, "percent": 90, "litres": litres}


@recipe
def last_call(random: Random, size: int) -> Data:
    # Any two jobs make a shift.
    n = (40, 100, 200)[size]
    return {"n": n, "m": n // 2, "shift": 240, "minutes": draw(random, n, 40, 200)}


@recipe
def best_before(random: Random, size: int) -> Data:
    n = (50, 100, 200)[size]
    w, date = draw(random, n, 20, 100), draw(random, n, 1, 40)
    plan = first_fit(w, 150, lambda lots: all(date[i] - date[j] <= 4 for i in lots for j in lots))
    return {"n": n, "m": max(n * 2 // 3, len(plan)), "c": 150, "days": 4, "w": w, "date": date}


@recipe
def split_orders(random: Random, size: int) -> Data:
    # Filling the lorries in turn wastes under twice the smallest drop on each.
    n, m = ((25, 12), (60, 28), (120, 55))[size]
    cases = draw(random, n, 80, 400)
    c = -(-sum(cases) // m) + 10
    return {"n": n, "m": m, "c": c, "smallest_drop": 5, "cases": cases}


@recipe
def cash_vans(random: Random, size: int) -> Data:
    n, m = ((40, 10), (100, 25), (200, 40))[size]
    kilos = draw(random, n, 20, 100)
    payload = max(level(kilos, m)) * 105 // 100
    return {"n": n, "m": m, "payload": payload, "kilos": kilos, "worth": draw(random, n, 20, 400)}


@recipe
def wagon_bridge(random: Random, size: int) -> Data:
    # Any wagons at half the bridge's limit may follow each other.
    n = (40, 100, 200)[size]
    w = draw(random, n, 20, 100)
    return {"n": n, "m": max(n * 2 // 3, len(first_fit(w, 130))), "c": 150, "bridge": 260, "w": w}


@recipe
def shop_vouchers(random: Random, size: int) -> Data:
    # Any split is allowed.
    n, m = ((40, 14), (100, 35), (200, 70))[size]
    spend = random.choices([100, 150, 200, 300], k=m)
    return {
        "n": n,
        "m": m,
        "price": draw(random, n, 15, 95),
        "on_sale": [random.random() < 0.15 for _ in range(n)],
        "spend": spend,
        "saving": [each * random.randint(10, 20) // 100 for each in spend],
        "postage": 4,
    }


@recipe
def estate_shares(random: Random, size: int) -> Data:
    n, m = ((30, 5), (60, 10), (120, 12))[size]
    appraised = draw(random, n, 20, 500)
    value = [[each * random.randint(60, 140) // 100 for each in appraised] for _ in range(m)]
    return {"n": n, "m": m, "most": n // m + 1, "value": value}


@recipe
def lab_backlog(random: Random, size: int) -> Data:
    # Everything can wait until the last sample is in.
    n = (50, 120, 250)[size]
    minutes, arrives = draw(random, n, 60, 320), draw(random, n, 1, n // 4)
    m = max(arrives) - 1 + len(first_fit(minutes, 480))
    return {"n": n, "m": m, "c": 480, "minutes": minutes, "arrives": arrives}
