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
def steel_slabs(random: Random, size: int) -> Data:
    n, routes = ((30, 20), (60, 35), (100, 60))[size]
    tonnes, route = draw(random, n, 30, 260), draw(random, n, 1, routes)
    standard = [random.randint(200, 230), random.randint(330, 360), 440]
    slabs = first_fit_where(
        n, lambda s: total(tonnes, s) <= 440 and len({route[i] for i in s}) <= 2
    )
    return dict(
        nOrders=n,
        nSlabs=offer(slabs),
        nRoutes=routes,
        standard=standard,
        tonnes=tonnes,
        route=route,
    )


@recipe
def oven_batches(random: Random, size: int) -> Data:
    n = (30, 70, 130)[size]
    area = draw(random, n, 8, 50)
    low = [5 * each for each in draw(random, n, 24, 38)]
    high = [each + 5 * random.randint(3, 9) for each in low]
    batches = first_fit_where(
        n, lambda s: total(area, s) <= 100 and max(low[i] for i in s) <= min(high[i] for i in s)
    )
    return dict(
        parts=n,
        batches=offer(batches),
        floor_area=100,
        warm_up=25,
        area=area,
        minutes=draw(random, n, 30, 180),
        coolest=low,
        hottest=high,
    )


@recipe
def degree_plan(random: Random, size: int) -> Data:
    n, m = ((28, 8), (54, 14), (96, 20))[size]
    hours = draw(random, n, 40, 240)
    terms = deal([each + random.randint(0, 60) for each in hours], m)
    random.shuffle(terms)
    term = places(terms)
    lab = [random.random() < 0.35 for _ in range(n)]
    offered = [
        as_set(t + 1 for t in range(m) if t == term[i] or random.random() < 0.6) for i in range(n)
    ]
    needs = [
        as_set(j + 1 for j in range(n) if 0 < term[i] - term[j] <= 3 and random.random() < 0.09)
        for i in range(n)
    ]
    return dict(
        n_courses=n,
        n_terms=m,
        hours=hours,
        has_lab=lab,
        offered=offered,
        needs=needs,
        max_hours=max(total(hours, s) for s in terms) + 40,
        max_labs=max(total(lab, s) for s in terms),
        min_courses=min(map(len, terms)),
        max_courses=max(map(len, terms)) + 1,
    )


@recipe
def cloud_hosts(random: Random, size: int) -> Data:
    n = (30, 80, 150)[size]
    vcpu = [random.choice((2, 4, 6, 8, 12, 16, 20, 24)) for _ in range(n)]
    ram = [min(160, each * random.randint(2, 8)) for each in vcpu]
    service = draw(random, n, 1, n // 4)
    smallest = first_fit_where(
        n,
        lambda s: (
            total(vcpu, s) <= 40 and total(ram, s) <= 192 and len({service[i] for i in s}) == len(s)
        ),
    )
    makes = ((40, 192, 130, 5), (48, 320, 175, 4), (64, 256, 210, 3))
    hosts = sorted(makes[h % 3] for h in range(len(smallest) + 1))
    cores, memory, idle, rate = map(list, zip(*hosts, strict=True))
    return dict(
        V=n,
        H=len(hosts),
        S=n // 4,
        vcpu=vcpu,
        ram=ram,
        service=service,
        cores=cores,
        memory=memory,
        idle_watts=idle,
        watts_per_core=rate,
    )


@recipe
def courier_vans(random: Random, size: int) -> Data:
    n, districts = ((30, 6), (70, 12), (140, 20))[size]
    kg = draw(random, n, 40, 380)
    return dict(
        num_parcels=n,
        num_vans=sum(kg) // 900 + 2,
        num_districts=districts,
        kg=kg,
        district=draw(random, n, 1, districts),
        courier_fee=[12 + each // 7 + random.randint(0, 25) for each in kg],
        drive=draw(random, districts, 50, 150),
        payload=900,
        shift=360,
        drop_time=20,
        van_cost=170,
    )


@recipe
def timber_offcuts(random: Random, size: int) -> Data:
    kinds = (7, 14, 26)[size]
    piece, wanted = draw(random, kinds, 450, 2300), draw(random, kinds, 2, 9)
    left = [each + 4 for each, count in zip(piece, wanted, strict=True) for _ in range(count)]
    random.shuffle(left)
    lengths = (3000, 3600, 4200, 4800, 5400)
    board: list[int] = []
    while left:
        board.append(random.choice(lengths))
        room = board[-1]
        while left and left[-1] <= room:
            room -= left.pop()
    board += [random.choice(lengths) for _ in range(2)]
    return dict(
        n_lengths=kinds,
        n_boards=len(board),
        piece=piece,
        wanted=wanted,
        board=sorted(board),
        kerf=4,
        reusable=1000,
        restock=150,
    )


@recipe
def banquet_tables(random: Random, size: int) -> Data:
    m = (7, 14, 26)[size]
    chairs = sorted(random.choice((8, 10, 12)) for _ in range(m))
    parties: list[tuple[int, bool]] = []
    for seats in chairs:
        room, host = seats - random.choice((0, 0, 1, 2)), True
        while room:
            people = min(room, random.choice((1, 2, 2, 2, 3, 4, 5)))
            parties.append((people, host or random.random() < 0.1))
            room, host = room - people, False
    random.shuffle(parties)
    n = len(parties)
    pairs = [(i, j) for j in range(1, n + 1) for i in range(1, j)]
    return dict(
        parties=n,
        tables=m,
        people=[people for people, _ in parties],
        chairs=chairs,
        hosts=as_set(i + 1 for i in range(n) if parties[i][1]),
        wish=[[i, j, random.randint(1, 5)] for i, j in sorted(random.sample(pairs, n * 3 // 2))],
    )


@recipe
def hospital_bays(random: Random, size: int) -> Data:
    n = (32, 64, 100)[size]
    sex, care = draw(random, n, 0, 1), draw(random, n, 8, 45)
    oxygen = [random.random() < 0.15 for _ in range(n)]
    bays = first_fit_where(
        n, lambda s: len(s) <= 4 and total(care, s) <= 110 and len({sex[i] for i in s}) == 1
    )
    bays += [[], []]
    random.shuffle(bays)
    specialties = ("Medical", "Surgical", "Cardiac", "Elderly")
    return dict(
        P=n,
        B=len(bays),
        sex=[{"e": ("Female", "Male")[each]} for each in sex],
        under=[{"e": random.choice(specialties)} for _ in range(n)],
        care=care,
        outlier_penalty=draw(random, n, 5, 30),
        needs_oxygen=oxygen,
        beds=[random.choice((4, 6, 6)) for _ in bays],
        nursing=[random.choice((110, 120, 140)) for _ in bays],
        run_by=[{"e": specialties[b % 4]} for b in range(len(bays))],
        has_oxygen=[any(oxygen[i] for i in s) or random.random() < 0.2 for s in bays],
        opening_cost=60,
    )


@recipe
def ferry_lanes(random: Random, size: int) -> Data:
    n, m = ((30, 6), (70, 10), (150, 16))[size]
    lorry = [random.random() < 0.35 for _ in range(n)]
    length = [random.randint(90, 185) if each else random.randint(36, 65) for each in lorry]
    mass = [length[i] * random.randint(*((12, 22) if lorry[i] else (3, 5))) // 10 for i in range(n)]
    share = sum(length) * 3 // (4 * m)
    return dict(
        vehicles=n,
        lanes=m,
        len=length,
        mass=mass,
        height=[random.randint(30, 44) if each else random.randint(14, 26) for each in lorry],
        fare=[length[i] + mass[i] // 4 + random.randint(0, 25) for i in range(n)],
        lane_len=[share * (110 - 20 * (k // 2) * 2 // m) // 100 for k in range(m)],
        headroom=[45 if k < m // 4 * 2 + 2 else 22 for k in range(m)],
        gap=5,
        max_list=20,
        deadweight=sum(mass) * 7 // 10,
    )


@recipe
def press_setups(random: Random, size: int) -> Data:
    n, m, papers = ((26, 6, 6), (60, 14, 12), (140, 24, 25))[size]
    return dict(
        J=n,
        M=m,
        F=papers,
        run_time=draw(random, n, 20, 190),
        paper=draw(random, n, 1, papers),
        inks=[random.choice((1, 2, 2, 4, 4, 6)) for _ in range(n)],
        setup=draw(random, papers, 15, 60),
        ink_units=sorted((6, 4, 2)[k % 3] for k in range(m)),
    )
