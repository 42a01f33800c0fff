"""Data for the models in this folder."""

from math import dist
from random import Random

from benchmarks.twists.recipes import Data, as_set, draw, first_fit, offer, recipe, total


@recipe
def tax_years(random: Random, size: int) -> Data:
    # Holdings dealt out in turn raise each year's income.
    n, m = ((40, 8), (80, 15), (160, 25))[size]
    worth = draw(random, n, 20, 200)
    gain = [each * random.randint(5, 70) // 100 for each in worth]
    income = [sum(worth[y::m]) * random.randint(80, 95) // 100 for y in range(m)]
    allowance = sum(gain) * 3 // (4 * m)
    return {"n": n, "m": m, "allowance": allowance, "income": income, "worth": worth, "gain": gain}


@recipe
def filter_changes(random: Random, size: int) -> Data:
    n = (40, 100, 200)[size]
    minutes, sterile = draw(random, n, 45, 300), set(random.sample(range(n), n // 4))
    plan = first_fit(minutes, 480, lambda run: len(sterile.intersection(run)) <= 1)
    return {
        "n": n,
        "m": offer(plan),
        "uptime": 480,
        "stop": 40,
        "minutes": minutes,
        "sterile": as_set(i + 1 for i in sterile),
    }


@recipe
def rack_phases(random: Random, size: int) -> Data:
    # Any three phases of a first fit make a rack, when each takes a third of its height.
    n = (40, 100, 200)[size]
    units = random.choices([2, 4, 6, 10], [2, 4, 3, 2], k=n)
    watts = [10 * random.randint(40 + 5 * each, 140 + 10 * each) for each in units]
    phases = first_fit(watts, 3680, lambda servers: total(units, servers) <= 14)
    m = len(phases) // 3 + 2
    return {"n": n, "m": m, "height": 42, "limit": 3680, "units": units, "watts": watts}


@recipe
def canteen_menus(random: Random, size: int) -> Data:
    # The first m meals are drawn to be in range.
    m, spare = ((10, 4), (20, 10), (40, 20))[size]
    ranges = ((80, 300), (350, 750), (100, 400))
    meals: list[list[int]] = []
    while len(meals) < m + spare:
        meal = [random.randint(low, high) for low, high in ranges]
        if len(meals) >= m or 950 <= sum(meal) <= 1030:
            meals.append(meal)
    dishes = [(k + 1, calories) for meal in meals for k, calories in enumerate(meal)]
    random.shuffle(dishes)
    return {
        "n": len(dishes),
        "m": m,
        "courses": 3,
        "least": 950,
        "most": 1030,
        "course": [course for course, _ in dishes],
        "calories": [calories for _, calories in dishes],
        "pence": [calories // 5 + random.randint(10, 70) for _, calories in dishes],
    }


@recipe
def car_shares(random: Random, size: int) -> Data:
    # Every family fits its own car.
    n, reach = ((40, 40), (80, 30), (160, 22))[size]
    seats = random.choices([4, 5, 7, 9], [2, 5, 2, 1], k=n)
    homes = [draw(random, 2, 0, 100) for _ in range(n)]
    return {
        "n": n,
        "people": random.choices([1, 2, 3, 4], [2, 4, 3, 1], k=n),
        "seats": seats,
        "fuel": [4 * each + random.randint(5, 25) for each in seats],
        "near": [
            as_set(g + 1 for g in range(n) if g != f and dist(homes[f], homes[g]) <= reach)
            for f in range(n)
        ],
    }


@recipe
def lift_inspections(random: Random, size: int) -> Data:
    # Any first weeks will do.
    n, m = ((40, 12), (100, 24), (200, 48))[size]
    intervals = [m // visits for visits in (1, 2, 3, 4)]
    return {
        "n": n,
        "m": m,
        "minutes": draw(random, n, 45, 420),
        "every": random.choices(intervals, [4, 3, 1, 2], k=n),
    }


@recipe
def crate_stacks(random: Random, size: int) -> Data:
    n = (30, 60, 120)[size]
    height, kilos = draw(random, n, 30, 100), draw(random, n, 20, 120)
    rating = draw(random, n, 30, 300)

    def holds(stack: list[int]) -> bool:
        return all(total(kilos, stack[k + 1 :]) <= rating[i] for k, i in enumerate(stack))

    m = offer(first_fit(height, 240, holds))
    return {"n": n, "m": m, "roof": 240, "height": height, "kilos": kilos, "rating": rating}


@recipe
def shed_kits(random: Random, size: int) -> Data:
    # Making no kit is allowed.
    n, m = ((6, 25), (12, 60), (20, 140))[size]
    return {
        "n": n,
        "m": m,
        "kerf": 4,
        "plank": random.choices([3600, 4200, 4800, 5400], k=m),
        "part": draw(random, n, 500, 2600),
        "per_kit": random.choices([1, 2, 4], [5, 4, 1], k=n),
    }


@recipe
def shooting_days(random: Random, size: int) -> Data:
    # Normal days alone will do.
    n = (40, 80, 120)[size]
    minutes = [5 * each for each in draw(random, n, 16, 76)]
    return {
        "n": n,
        "m": offer(first_fit(minutes, 600)),
        "normal": 600,
        "extra": 120,
        "long_days": n // 8,
        "minutes": minutes,
    }


@recipe
def placarded_lorries(random: Random, size: int) -> Data:
    # No consignment passes the threshold alone, so unplacarded lorries will do.
    n = (40, 100, 200)[size]
    kilos = draw(random, n, 200, 1600)
    points = [random.randint(250, 950) if random.random() < 0.6 else 0 for _ in range(n)]
    plan = first_fit(kilos, 3000, lambda load: total(points, load) <= 1000)
    return {
        "n": n,
        "m": offer(plan),
        "payload": 3000,
        "threshold": 1000,
        "licensed": n // 20,
        "kilos": kilos,
        "points": points,
    }
