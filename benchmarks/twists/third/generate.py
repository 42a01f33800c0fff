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
def advert_breaks(random: Random, size: int) -> Data:
    campaigns, breaks = ((14, 7), (32, 15), (64, 28))[size]
    campaign = [c + 1 for c in range(campaigns) for _ in range(random.randint(1, 4))]
    seconds = [random.choice((10, 15, 20, 30, 30, 40, 45, 60)) for _ in campaign]
    least = [random.choice((0, 0, 200, 400, 600)) for _ in range(campaigns)]
    pays = [
        sum(each for each, k in zip(seconds, campaign, strict=True) if k == c + 1)
        * (random.randint(90, 120) + least[c] // 12)
        // 10
        for c in range(campaigns)
    ]
    return dict(
        spots=len(campaign),
        breaks=breaks,
        campaigns=campaigns,
        seconds=seconds,
        campaign=campaign,
        sector=draw(random, campaigns, 1, 5 + size),
        pays=pays,
        min_audience=least,
        airtime=[random.choice((90, 120, 120, 150)) for _ in range(breaks)],
        audience=draw(random, breaks, 100, 1000),
    )


@recipe
def tool_magazines(random: Random, size: int) -> Data:
    n, tools = ((28, 18), (60, 26), (100, 32))[size]
    machining = draw(random, n, 40, 210)
    pockets = [random.choice((1, 1, 1, 2, 3)) for _ in range(tools)]
    needs = [random.sample(range(tools), random.randint(2, 5)) for _ in range(n)]
    shifts = first_fit_where(
        n,
        lambda s: (
            total(machining, s) <= 480 and total(pockets, {t for j in s for t in needs[j]}) <= 15
        ),
    )
    return dict(
        jobs=n,
        tools=tools,
        shifts=len(shifts) + 2,
        machining=machining,
        uses=[[int(t in each) for t in range(tools)] for each in needs],
        pockets=pockets,
        magazine=15,
        shift_minutes=480,
    )


@recipe
def chilled_trailers(random: Random, size: int) -> Data:
    n = (28, 60, 100)[size]
    regime = random.choices(("Frozen", "Chilled", "Ambient"), (2, 3, 4), k=n)
    cages = draw(random, n, 4, 24)
    kilos = [each * random.randint(22, 52) * 10 for each in cages]

    def fits(load: list[int]) -> bool:
        zones = [[i for i in load if regime[i] == r] for r in {regime[i] for i in load}]
        rows = sum((total(cages, zone) + 2) // 3 for zone in zones)
        return len(zones) <= 2 and rows <= 15 and total(kilos, load) <= 17000

    return dict(
        orders=n,
        trailers=offer(first_fit_where(n, fits)),
        regime=[{"e": each} for each in regime],
        cages=cages,
        kilos=kilos,
        rows=15,
        cages_per_row=3,
        max_kilos=17000,
        trip_cost=300,
        zone_cost=[70, 40, 10],
    )


@recipe
def sprint_backlog(random: Random, size: int) -> Data:
    n, m = ((30, 6), (65, 10), (130, 16))[size]
    dev = draw(random, n, 8, 80)
    test = [2 + each * random.randint(15, 70) // 100 for each in dev]
    share = sum(dev) * 3 // (4 * m)
    return dict(
        stories=n,
        sprints=m,
        dev_hours=dev,
        test_hours=test,
        value=[each // 3 + random.randint(1, 20) for each in dev],
        risky=[random.random() < 0.15 for _ in range(n)],
        blocked_by=[random.randint(1, i) if i and random.random() < 0.3 else 0 for i in range(n)],
        dev_available=draw(random, m, share * 4 // 5, share * 6 // 5),
        test_available=sum(test) * 3 // (4 * m),
    )


@recipe
def circuit_breakers(random: Random, size: int) -> Data:
    n = (32, 65, 100)[size]
    running = draw(random, n, 20, 130)
    inrush = [each * random.randint(2, 16) // 10 for each in running]
    critical = [random.random() < 0.15 for _ in range(n)]
    circuits = first_fit_where(
        n,
        lambda s: (
            total(running, s) + max(inrush[i] for i in s) <= 400
            and (len(s) <= 3 or not any(critical[i] for i in s))
        ),
    )
    return dict(
        motors=n,
        circuits=len(circuits) + 3,
        rating=400,
        running=running,
        inrush=inrush,
        critical=critical,
        max_with_critical=3,
    )


@recipe
def scrap_melts(random: Random, size: int) -> Data:
    n = (26, 55, 110)[size]
    weight = draw(random, n, 15, 75)
    return dict(
        bales=n,
        melts=sum(weight) // 180 + 1,
        weight=weight,
        chrome=draw(random, n, 110, 240),
        copper=draw(random, n, 10, 75),
        margin=[each * random.randint(4, 8) for each in weight],
        min_charge=150,
        max_charge=180,
        chrome_lo=175,
        chrome_hi=190,
        copper_hi=40,
        firing_cost=500,
    )


@recipe
def cage_clearance(random: Random, size: int) -> Data:
    n, m = ((32, 12), (70, 24), (130, 44))[size]
    volume = draw(random, n, 12, 70)
    cages = deal([each + random.randint(0, 60) for each in volume], m)
    random.shuffle(cages)
    space = [max(random.choice((140, 180, 220)), -(-total(volume, s) // 20) * 20) for s in cages]
    return dict(
        crates=n,
        cages=m,
        volume=volume,
        now_in=[each + 1 for each in places(cages)],
        handling=[4 + each // 5 + random.randint(0, 6) for each in volume],
        bolted_down=as_set(random.sample(range(1, n + 1), n // 15)),
        space=space,
        rent=[each // 2 + random.randint(20, 50) for each in space],
        level=[1 + 3 * c // m for c in range(m)],
        lift_charge=5,
        max_arrivals=2,
    )


@recipe
def coach_hire(random: Random, size: int) -> Data:
    planted = (9, 19, 36)[size]
    seats = (0, 16, 33, 53, 75)
    fleet = [0] * 5
    groups: list[tuple[int, int, bool]] = []
    for _ in range(planted):
        kind = random.choice((1, 2, 2, 3, 3, 3, 4))
        fleet[kind] += 1
        heads = seats[kind] * random.randint(75, 98) // 100
        grown = -(-heads // 10) + random.randint(0, 1)
        young = heads - grown
        pupils: list[int] = []
        while young:
            pupils.append(young if young < 9 else random.randint(5, min(young, 24)))
            young -= pupils[-1]
        joins = draw(random, grown, 0, len(pupils) - 1)
        for g, each in enumerate(pupils):
            groups.append((each, joins.count(g), kind in (1, 3) and random.random() < 0.15))
    random.shuffle(groups)
    young_ones, grown_ups, wheelchair = map(list, zip(*groups, strict=True))
    return dict(
        hire=[0, 190, 330, 470, 620],
        in_fleet=[0] + [each + 1 for each in fleet[1:]],
        groups=len(groups),
        most=planted + 3,
        pupils=young_ones,
        adults=grown_ups,
        wheelchair=wheelchair,
        ratio=9,
    )


@recipe
def audit_portfolios(random: Random, size: int) -> Data:
    n, m = ((28, 7), (64, 15), (110, 22))[size]
    hours = draw(random, n, 90, 620)
    quarter = random.choices((1, 2, 3, 4), (3, 2, 2, 3), k=n)
    planted = [0] * n
    for turn, client in enumerate(sorted(range(n), key=quarter.__getitem__)):
        planted[client] = turn % m + 1
    share = [random.choice((6, 8, 10, 10)) for _ in range(m)]
    return dict(
        nClients=n,
        nAuditors=m,
        hours=hours,
        onboarding=[each * random.randint(5, 15) // 100 for each in hours],
        lastYear=draw(random, n, 1, m),
        barred=[
            as_set(a for a in range(1, m + 1) if a != each and random.random() < 0.2)
            for each in planted
        ],
        yearEnd=quarter,
        contract=[sum(hours) * 104 // (100 * sum(share)) * each for each in share],
        perQuarter=max(2, *(-(-quarter.count(q) // m) for q in (1, 2, 3, 4))),
    )


@recipe
def galvanising_racks(random: Random, size: int) -> Data:
    types = (8, 15, 26)[size]
    quantity, hooks = draw(random, types, 2, 10), draw(random, types, 3, 16)
    kg, dip = draw(random, types, 80, 720), draw(random, types, 4, 20)
    parts = [t for t in range(types) for _ in range(quantity[t])]

    def fits(rack: list[int]) -> bool:
        on = [parts[i] for i in rack]
        gap = max(dip[t] for t in on) - min(dip[t] for t in on)
        return total(hooks, on) <= 40 and total(kg, on) <= 1800 and gap <= 6

    return dict(
        types=types,
        racks=offer(first_fit_where(len(parts), fits)),
        quantity=quantity,
        hooks=hooks,
        kg=kg,
        dip=dip,
        rack_hooks=40,
        crane_kg=1800,
        handling=8,
        max_gap=6,
    )
