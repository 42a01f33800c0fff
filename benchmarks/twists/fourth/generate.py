"""Data for the models in this folder."""

from random import Random

from benchmarks.twists.recipes import Data, draw, first_fit_by_group, recipe


@recipe
def exam_rooms(random: Random, size: int) -> Data:
    n = (40, 90, 180)[size]
    candidates, minutes = draw(random, n, 8, 75), random.choices([60, 90, 120, 180], k=n)
    needed = max(first_fit_by_group(candidates, 100, minutes))
    seats = random.choices([100, 120, 160], k=needed) + random.choices([40, 60], k=needed // 4)
    random.shuffle(seats)
    return {
        "n": n,
        "m": len(seats),
        "per_invigilator": 30,
        "candidates": candidates,
        "minutes": minutes,
        "seats": seats,
    }


@recipe
def barge_trim(random: Random, size: int) -> Data:
    # An empty barge is level.
    n, m = ((30, 5), (70, 9), (140, 14))[size]
    tonnes = draw(random, n, 10, 95)
    limit = sum(tonnes) * 7 // (10 * m)
    return {
        "n": n,
        "m": m,
        "hold_limit": limit,
        "deadweight": limit * m * 95 // 100,
        "max_moment": limit,
        "tonnes": tonnes,
        "freight": [t * random.randint(18, 30) for t in tonnes],
        "arm": [8 * h - 4 * m + 7 for h in range(m)],
    }


@recipe
def seedling_benches(random: Random, size: int) -> Data:
    crops = (8, 16, 30)[size]
    trays, footprint = draw(random, crops, 3, 20), draw(random, crops, 12, 55)
    coolest = draw(random, crops, 10, 22)
    benches = sum(-(-t // (200 // f)) for t, f in zip(trays, footprint, strict=True))
    return {
        "crops": crops,
        "benches": benches,
        "area": 200,
        "fixed_cost": 25,
        "trays": trays,
        "footprint": footprint,
        "coolest": coolest,
        "warmest": [t + random.randint(2, 8) for t in coolest],
    }


@recipe
def firmware_banks(random: Random, size: int) -> Data:
    n = (40, 100, 200)[size]
    lengths = draw(random, n, 100, 2400)
    pairs = [random.sample(range(1, n + 1), 2) for _ in range(2 * n)]
    return {
        "n": n,
        "banks": max(first_fit_by_group(lengths, 8192)) + 1,
        "bank_size": 8192,
        "links": len(pairs),
        "bytes": lengths,
        "caller": [a for a, _ in pairs],
        "callee": [b for _, b in pairs],
        "calls": draw(random, len(pairs), 1, 50),
    }


@recipe
def customs_parcels(random: Random, size: int) -> Data:
    n = (30, 70, 140)[size]
    weight = draw(random, n, 10, 110)
    return {
        "n": n,
        "m": max(first_fit_by_group(weight, 200)) * 3 // 2,
        "max_weight": 200,
        "allowance": 150,
        "postage": 22,
        "handling": 8,
        "percent": 12,
        "weight": weight,
        "value": draw(random, n, 8, 110),
    }


@recipe
def school_classes(random: Random, size: int) -> Data:
    # Dealing the girls and then the boys round the classes meets every rule.
    pupils, classes = ((50, 3), (110, 5), (200, 8))[size]
    girl = draw(random, pupils, 0, 1)
    order = sorted(range(pupils), key=lambda p: girl[p])
    gap = max(abs(sum(2 * girl[p] - 1 for p in order[c::classes])) for c in range(classes))
    twins = [[order[k] + 1, order[k + 1] + 1] for k in range(0, pupils - 1, 17)]
    return {
        "pupils": pupils,
        "classes": classes,
        "min_size": pupils // classes - 1,
        "max_size": pupils // classes + 2,
        "max_gap": gap + 1,
        "support": draw(random, pupils, 0, 90),
        "girl": girl,
        "twins": twins,
    }


@recipe
def track_nights(random: Random, size: int) -> Data:
    jobs = (40, 100, 200)[size]
    minutes = draw(random, jobs, 30, 200)
    plan = first_fit_by_group(minutes, 360)
    crane = [int(plan[:j].count(plan[j]) < 2 and random.random() < 0.5) for j in range(jobs)]
    ready = [max(1, night - random.randint(0, 12)) for night in plan]
    return {
        "jobs": jobs,
        "nights": max(plan) + 4,
        "shift": 360,
        "cranes": 2,
        "minutes": minutes,
        "needs_crane": crane,
        "ready": ready,
        "due": [night + random.randint(0, 6) for night in ready],
        "urgency": draw(random, jobs, 1, 9),
    }


@recipe
def museum_shelves(random: Random, size: int) -> Data:
    n = (40, 80, 160)[size]
    width = draw(random, n, 15, 80)
    return {
        "n": n,
        "m": max(first_fit_by_group(width, 180)) * 4 // 3,
        "length": 180,
        "board": 4,
        "width": width,
        "height": draw(random, n, 10, 70),
    }


@recipe
def bus_frames(random: Random, size: int) -> Data:
    n, units = ((40, 3), (75, 5), (110, 5))[size]
    bits, sender = random.choices([1, 2, 4, 8, 10, 12, 16, 24, 32], k=n), draw(random, n, 1, units)
    return {
        "n": n,
        "m": max(first_fit_by_group(bits, 64, sender)) * 3 // 2,
        "header": 47,
        "payload": 64,
        "bits": bits,
        "hertz": random.choices([1, 2, 10, 20, 50, 100], k=n),
        "sender": sender,
    }


@recipe
def grant_funds(random: Random, size: int) -> Data:
    # Funding nothing is allowed.
    projects, funds = ((12, 5), (30, 10), (60, 18))[size]
    project = [p + 1 for p in range(projects) for _ in range(random.randint(2, 5))]
    amount = draw(random, len(project), 20, 300)
    share = sum(amount) * 6 // (10 * funds)
    return {
        "costs": len(project),
        "funds": funds,
        "projects": projects,
        "amount": amount,
        "project": project,
        "allowed": [[int(random.random() < 0.6) for _ in range(funds)] for _ in project],
        "budget": draw(random, funds, share // 2, share * 3 // 2),
        "merit": draw(random, projects, 30, 100),
    }
