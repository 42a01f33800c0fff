"""Data for the models in this folder."""

from random import Random

from benchmarks.twists.recipes import (
    Data,
    as_set,
    deal,
    draw,
    first_fit_where,
    offer,
    places,
    recipe,
    total,
)


@recipe
def archive_discs(random: Random, size: int) -> Data:
    n = (30, 65, 110)[size]
    mb = draw(random, n, 150, 2300)
    return dict(
        files=n,
        discs=offer(first_fit_where(n, lambda s: total(mb, s) <= 4480)),
        projects=n // 4,
        disc_mb=4480,
        mb=mb,
        project=draw(random, n, 1, n // 4),
        disc_penalty=5,
        split_penalty=2,
    )


@recipe
def theatre_lists(random: Random, size: int) -> Data:
    n, days, theatres = ((28, 4, 2), (70, 5, 4), (140, 10, 4))[size]
    mins = draw(random, n, 35, 220)
    taken = [each + 15 for each in mins]
    lists = deal(taken, days * theatres)
    random.shuffle(lists)
    place = places(lists)
    surgeons = 2 * theatres
    surgeon = [2 * (place[i] % theatres) + random.randint(1, 2) for i in range(n)]
    busiest = max(total(mins, [i for i in s if surgeon[i] % 2 == k]) for s in lists for k in (0, 1))
    regular = sum(taken) // len(lists) // 10 * 10
    return dict(
        n_ops=n,
        n_days=days,
        n_theatres=theatres,
        n_surgeons=surgeons,
        mins=mins,
        surgeon=surgeon,
        latest=[min(days, place[i] // theatres + 1 + random.randint(0, days)) for i in range(n)],
        urgency=draw(random, n, 1, 12),
        regular=regular,
        max_overtime=max(60, max(total(taken, s) for s in lists) - regular),
        cleaning=15,
        surgeon_limit=busiest,
        overtime_rate=2,
    )


@recipe
def silo_intake(random: Random, size: int) -> Data:
    n = (30, 65, 120)[size]
    crop = random.choices(("Wheat", "Barley", "Oats", "Rye", "Rapeseed"), (4, 3, 1, 1, 1), k=n)
    tonnes, moisture = draw(random, n, 25, 140), draw(random, n, 120, 168)
    planted = first_fit_where(
        n, lambda s: total(tonnes, s) <= 300 and len({crop[i] for i in s}) == 1
    )
    planted += [[] for _ in range(len(planted) // 4 + 1)]
    random.shuffle(planted)
    holds = [
        random.choice([c for c in (150, 220, 300, 380, 450) if c >= total(tonnes, s)])
        for s in planted
    ]
    dryer = [any(moisture[i] > 160 for i in s) or random.random() < 0.1 for s in planted]
    return dict(
        lots=n,
        silos=len(holds),
        crop=[{"e": each} for each in crop],
        tonnes=tonnes,
        moisture=moisture,
        holds=holds,
        rent=[
            40 + c // 2 + 35 * d + random.randint(0, 20) for c, d in zip(holds, dryer, strict=False)
        ],
        with_dryer=as_set(s + 1 for s, each in enumerate(dryer) if each),
        damp=160,
    )


@recipe
def freight_tariff(random: Random, size: int) -> Data:
    n = (25, 55, 110)[size]
    actual = draw(random, n, 12, 120)
    bulk = [each * random.randint(50, 160) // 100 for each in actual]
    batteries = set(random.sample(range(n), n // 4))
    shipments = first_fit_where(
        n, lambda s: max(total(actual, s), total(bulk, s)) <= 250 and len(batteries & set(s)) <= 2
    )
    return dict(
        n=n,
        shipments=offer(shipments),
        actual=actual,
        volumetric=bulk,
        batteries=as_set(i + 1 for i in batteries),
        limit=250,
        battery_surcharge=90,
    )


@recipe
def shard_replicas(random: Random, size: int) -> Data:
    n, copies, zones, per_zone = ((14, 2, 3, 3), (24, 3, 4, 4), (55, 3, 5, 6))[size]
    gb = draw(random, n, 40, 300)
    used = [0] * (zones * per_zone)
    for each in sorted(gb, reverse=True):
        free = list(range(len(used)))
        for _ in range(copies):
            node = min(free, key=used.__getitem__)
            used[node] += each
            free = [k for k in free if k // per_zone != node // per_zone]
    return dict(
        shards=n,
        nodes=len(used),
        copies=copies,
        gb=gb,
        reads=draw(random, n, 50, 600),
        writes=draw(random, n, 10, 300),
        zone=[k // per_zone + 1 for k in range(len(used))],
        disk=[(max(used) // 50 + random.randint(1, 3)) * 50 for _ in used],
    )


@recipe
def dock_days(random: Random, size: int) -> Data:
    n = (30, 65, 120)[size]
    pallets = draw(random, n, 6, 33)
    labour = [each * random.randint(5, 14) for each in pallets]
    days = first_fit_where(
        n, lambda s: len(s) <= 5 and total(pallets, s) <= 80 and total(labour, s) <= 750
    )
    arrives = [max(1, day * 2 // 3 + 1 - random.randint(0, 3)) for day in places(days)]
    return dict(
        lorries=n,
        days=offer(days),
        pallets=pallets,
        labour=labour,
        arrives=arrives,
        free_until=[each + random.randint(0, 2) for each in arrives],
        daily_charge=draw(random, n, 4, 25),
        pallet_limit=80,
        labour_limit=750,
        doors=5,
    )


@recipe
def food_hampers(random: Random, size: int) -> Data:
    n = (36, 80, 150)[size]
    dense = dict(Staple=(25, 37), Protein=(12, 28), Vegetable=(4, 10), Treat=(35, 50))
    kind = random.choices(list(dense), (32, 32, 18, 18), k=n)
    grams = draw(random, n, 25, 120)
    calories = [grams[i] * random.randint(*dense[kind[i]]) // 10 * 10 for i in range(n)]
    return dict(
        goods=n,
        hampers=sum(calories) // 7000 + 2,
        kind=[{"e": each} for each in kind],
        calories=calories,
        grams=[10 * each for each in grams],
        enough=7000,
        can_carry=3200,
    )


@recipe
def paper_reels(random: Random, size: int) -> Data:
    kinds, reels = ((7, 9), (14, 22), (26, 48))[size]
    # With a width of 780 to 830, three to a reel, some pattern always exists.
    width = [random.randint(780, 830), *random.sample(range(320, 1250, 5), kinds - 1)]
    made = [0] * kinds
    for _ in range(reels):
        while True:
            pattern = random.choices(range(kinds), k=random.randint(2, 5))
            if 2300 <= total(width, pattern) <= 2500:
                break
        for each in pattern:
            made[each] += 1
    kept = [k for k in range(kinds) if made[k]]
    ordered = [max(1, made[k] - random.randint(0, 1)) for k in kept]
    return dict(
        W=len(kept),
        R=reels * 5 // 4 + 1,
        deckle=2500,
        knives=5,
        width=[width[k] for k in kept],
        ordered=ordered,
        overrun=[1 + each // 8 for each in ordered],
        max_trim=200,
        reel_cost=100,
        width_cost=6,
        extra_cost=15,
    )


@recipe
def pick_trolleys(random: Random, size: int) -> Data:
    n, aisles = ((25, 8), (55, 12), (110, 18))[size]
    litres = draw(random, n, 15, 110)
    picks = [
        as_set(min(aisles, max(1, near + step)) for step in draw(random, 3, -2, 2)[: 1 + i % 3])
        for i, near in enumerate(draw(random, n, 1, aisles))
    ]
    trolleys = first_fit_where(n, lambda s: len(s) <= 6 and total(litres, s) <= 260)
    return dict(
        n_orders=n,
        n_trolleys=offer(trolleys),
        n_aisles=aisles,
        litres=litres,
        picks_in=picks,
        aisle_metres=draw(random, aisles, 20, 45),
        trolley_litres=260,
        totes=6,
        depot_metres=60,
    )


@recipe
def rescue_crews(random: Random, size: int) -> Data:
    n, m = ((27, 7), (62, 15), (130, 30))[size]
    order = random.sample(range(1, n + 1), n)
    crews = [order[c::m] for c in range(m)]
    drivers = {s[0] for s in crews} | set(random.sample(order, m // 2))
    medics = {s[1] for s in crews} | set(random.sample(order, m // 3))
    trainees = {s[2] for s in random.sample(crews, m * 2 // 3)}
    hours = [
        random.randint(5, 60) if p in trainees else random.randint(80, 900) for p in range(1, n + 1)
    ]
    return dict(
        volunteers=n,
        crews=m,
        experience=hours,
        drivers=as_set(drivers),
        medics=as_set(medics),
        trainees=as_set(trainees),
        car_share=[random.sample(s, 2) for s in crews[: m // 3]],
    )
