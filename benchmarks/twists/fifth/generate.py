"""Data for the models in this folder."""

from random import Random

from benchmarks.twists.recipes import Data, draw, first_fit_by_group, recipe


@recipe
def sequencer_lanes(random: Random, size: int) -> Data:
    n, per_cell = ((50, 2), (120, 2), (240, 4))[size]
    reads = draw(random, n, 40, 260)
    plan = first_fit_by_group(reads, 400)
    unused = {lane: random.sample(range(1, 25), 24) for lane in sorted(set(plan))}
    cells = max(plan) // per_cell + 3
    first_run = cells // 3
    urgent = [int(lane <= first_run * per_cell and random.random() < 0.5) for lane in plan]
    data: Data = {
        "n": n,
        "cells": cells,
        "lanes_per_cell": per_cell,
        "reads": reads,
        "barcode": [unused[lane].pop() for lane in plan],
        "urgent": urgent,
        "first_run": first_run,
    }
    return data | {"yield": 400}


@recipe
def label_plates(random: Random, size: int) -> Data:
    labels = (8, 16, 30)[size]
    sizes = draw(random, labels, 20, 120)
    return {
        "labels": labels,
        "plates": max(first_fit_by_group(sizes, 600)) + 3,
        "area": 600,
        "plate_cost": 80,
        "size": sizes,
        "ordered": [25 * k for k in draw(random, labels, 2, 40)],
    }


@recipe
def fibre_cabinets(random: Random, size: int) -> Data:
    n, sites = ((40, 10), (100, 20), (200, 40))[size]
    lines = draw(random, n, 4, 60)
    spots = [draw(random, 2, 0, 300) for _ in range(sites)]
    ports = random.choices([144, 192, 288], k=sites)
    loads = [0] * sites
    distance = []
    for wanted in lines:
        home = random.choice([s for s in range(sites) if loads[s] + wanted <= ports[s]] or [0])
        loads[home] += wanted
        ports[home] = max(ports[home], loads[home])
        x, y = (each + random.randint(-60, 60) for each in spots[home])
        distance.append([abs(x - a) + abs(y - b) for a, b in spots])
    return {
        "n": n,
        "sites": sites,
        "reach": 180,
        "lines": lines,
        "distance": distance,
        "ports": ports,
        "price": [300 + 2 * p + random.randint(0, 150) for p in ports],
    }


@recipe
def vinyl_sides(random: Random, size: int) -> Data:
    # There are more hits than sides, and any track fits a side.
    tracks, sides = ((35, 6), (70, 12), (120, 20))[size]
    hits = random.sample(range(tracks), sides * 3 // 2)
    hit = [int(t in hits) for t in range(tracks)]
    return {
        "tracks": tracks,
        "sides": sides,
        "playing_time": 1200,
        "gap": 4,
        "seconds": draw(random, tracks, 130, 520),
        "votes": [random.randint(10, 80) + 50 * h for h in hit],
        "hit": hit,
    }


@recipe
def island_flights(random: Random, size: int) -> Data:
    n, islands = ((40, 5), (80, 8), (150, 12))[size]
    kilos, island = draw(random, n, 40, 380), draw(random, n, 1, islands)
    lift = sorted(draw(random, islands, 600, 1000), reverse=True)
    return {
        "n": n,
        "m": max(first_fit_by_group(kilos, lift[-1], island)),
        "islands": islands,
        "kilos": kilos,
        "island": island,
        "lift": lift,
        "max_stops": 3,
    }


@recipe
def invoice_matching(random: Random, size: int) -> Data:
    # Any invoice may stay unmatched.
    invoices, payments = ((30, 8), (80, 22), (160, 45))[size]
    amount, received = draw(random, invoices, 40, 1500), draw(random, payments, 31, 120)
    payer = [i % payments if i < payments else random.randrange(payments) for i in range(invoices)]
    random.shuffle(payer)
    paid = draw(random, payments, -15, 0)
    for each, p in zip(amount, payer, strict=True):
        if paid[p] <= 0 or random.random() < 0.9:
            paid[p] += each
    return {
        "invoices": invoices,
        "payments": payments,
        "terms": 30,
        "chase_cost": 20,
        "amount": amount,
        "issued": [received[p] - random.randint(0, 30) for p in payer],
        "paid": paid,
        "received": received,
    }


@recipe
def grazing_paddocks(random: Random, size: int) -> Data:
    # Bulls fit at one end and heifers at the other, with spare paddocks between them.
    herds = (35, 80, 160)[size]
    eats, kind = draw(random, herds, 15, 90), random.choices([1, 2, 3], [1, 2, 3], k=herds)
    paddocks = max(first_fit_by_group(eats, 140, kind)) + 3
    return {
        "herds": herds,
        "paddocks": paddocks,
        "eats": eats,
        "grass": draw(random, paddocks, 140, 240),
        "kind": kind,
    }


@recipe
def trek_rucksacks(random: Random, size: int) -> Data:
    # Dealing the gear out evenly, pairs first, leaves everyone below their own body weight.
    n, walkers = ((30, 6), (80, 14), (160, 28))[size]
    return {
        "n": n,
        "walkers": walkers,
        "max_pieces": n // walkers + 2,
        "grams": draw(random, n, 150, 2800),
        "own_kit": draw(random, walkers, 5000, 9000),
        "body_kilos": draw(random, walkers, 52, 98),
        "together": [[2 * k + 1, 2 * k + 2] for k in range(walkers // 2)],
    }


@recipe
def dry_dock_weeks(random: Random, size: int) -> Data:
    # Any boat may be turned away.
    boats, weeks = ((40, 10), (90, 22), (180, 44))[size]
    metres, stay = draw(random, boats, 8, 45), random.choices([1, 2, 3], [6, 3, 1], k=boats)
    return {
        "boats": boats,
        "weeks": weeks,
        "dock_length": 120,
        "discount": 25,
        "metres": metres,
        "stay": stay,
        "wanted": [random.randint(1, weeks - s + 1) for s in stay],
        "fee": [a * s * random.randint(12, 20) for a, s in zip(metres, stay, strict=True)],
    }


@recipe
def hotel_rounds(random: Random, size: int) -> Data:
    rooms, floors = ((50, 4), (120, 8), (250, 14))[size]
    minutes, storey = draw(random, rooms, 15, 70), draw(random, rooms, 1, floors)
    return {
        "rooms": rooms,
        "cleaners": max(first_fit_by_group(minutes, 360 - 12, storey)),
        "floors": floors,
        "shift": 360,
        "max_overtime": 60,
        "per_floor": 12,
        "day_wage": 720,
        "overtime_rate": 3,
        "minutes": minutes,
        "storey": storey,
    }
