"""Small random packing problems of every shape, and their optima by dynamic programming."""

import itertools
import random
from dataclasses import replace

from fzn_solver.packer.layout import FAR
from fzn_solver.packer.problem import (
    BinClass,
    Curve,
    Limit,
    Measure,
    Mode,
    Problem,
    Rule,
    Ruling,
    amounts,
)


def _weights(rng, count, low, high, density=1.0):
    return amounts({i: rng.randint(low, high) for i in range(count) if rng.random() < density})


def _mode(rng, size, most, style, limit_count, links):
    count, total = len(most), sum(w * most[item] for item, w in size.weights)
    capacity = rng.randint(total // 4 + 1, total // 2 + 8 * style["unit"])
    rules, curves, cost = [Rule(size, most=capacity)], [], Measure()
    if "least" in style:
        rules.append(Rule(size, least=rng.randint(0, capacity // 2)))
    if "second" in style:
        rules.append(Rule(Measure(_weights(rng, count, 1, 6, 0.7)), most=rng.randint(4, 12)))
    if "signed" in style:
        rules.append(Rule(Measure(_weights(rng, count, -3, 3), (), 1), rng.randint(-4, 1), 5))
    peaks = tuple(
        (rng.choice((1, 2, -1)), heights)
        for _ in range(2)
        if (heights := _weights(rng, count, 1, rng.choice((1, 5)), 0.5))
    )
    if "peaks" in style:
        rules.append(Rule(rng.choice((size, Measure()))._replace(peaks=peaks), most=capacity // 2))
    if "families" in style:
        labels = [rng.randrange(4) for _ in range(count)]
        families = [tuple((i, 1) for i in range(count) if labels[i] == name) for name in range(3)]
        set_ups = tuple((rng.randint(0, 4), family) for family in families[:2] if family)
        rules.append(Rule(size._replace(peaks=set_ups), most=capacity + 2))
        rules.append(Rule(Measure(families[2]), most=1))
        cost = cost._replace(peaks=set_ups[: rng.randint(0, 2)])
    if "price" in style:
        cost = cost._replace(constant=rng.randint(-2, 9) if "prices" in style else 1)
    if "placed" in style:
        cost = cost._replace(weights=_weights(rng, count, -6, 6))
    if "set-ups" in style:
        cost = cost._replace(peaks=peaks)
    if "curve" in style:
        starts = tuple(sorted(rng.sample(range(capacity + 4), 4)))
        curves.append(Curve(size, starts, tuple(rng.choice((None, *range(-3, 6))) for _ in starts)))
    if limit_count and "ranks" not in style:
        rules.append(Rule(size, None, rng.randint(-2, 2), 0, style["unit"] * rng.choice((1, 1, 2))))
    if limit_count == 2:
        rules.append(Rule(size, 0, None, 1, style["unit"]))
    pairs = [pair for pair in itertools.combinations(range(count), 2) if rng.random() < 0.2]
    if "camps" in style:
        pairs = [(a, b) for a in range(count) for b in range(count) if (a + b) % 2]
    copies = {i: rng.randint(0, 3) if "choosy" in style else most[i] for i in range(count)}
    return Mode(
        amounts(copies),
        tuple(rules),
        cost,
        tuple(curves),
        frozenset(pairs if style.keys() & {"conflicts", "camps"} else ()),
        tuple(Measure(_weights(rng, count, -1, 2), (), rng.randint(0, 3)) for _ in range(links)),
    )


_TWISTS = (
    "least second signed peaks prices placed set-ups curve conflicts choosy copies optional "
    "surplus limit spread ranks link referee precedences heap needed large "
    "families families camps precedences"
)


def random_problem(seed):
    rng = random.Random(seed)
    style = dict.fromkeys(rng.sample(_TWISTS.split(), rng.choice((0, 1, 2, 3, 3, 5))))
    style["unit"] = 10**6 if "large" in style else 1
    if rng.random() < 0.7 or "prices" in style:
        style["price"] = None
    count = rng.randint(2, 4) if style.keys() & {"copies", "surplus"} else rng.randint(3, 7)
    most = [rng.randint(1, 3) if "copies" in style else 1 for _ in range(count)]
    least = [rng.randint(0, each) if "optional" in style else each for each in most]
    most = [each + ("surplus" in style) for each in most]
    size = Measure(
        amounts({i: rng.randint(style["unit"], 9 * style["unit"]) for i in range(count)})
    )
    limits = [Limit(rng.randint(1, 2), rng.randint(0, 3), 24)]
    limits = limits * bool(style.keys() & {"limit", "spread", "ranks"})
    limits += [Limit(1, -12, 0)] * ("spread" in style)
    links = (rng.randint(4, 14),) * ("link" in style)
    is_line = "precedences" in style and set(least) | set(most) == {1}
    classes = []
    class_count = rng.choice((1, 3, 4)) if is_line else rng.choice((1, 1, 2, 3))
    for _ in range(class_count):
        bins = rng.randint(1, 2) if classes else rng.randint(2, 4)
        bins = 1 if is_line and class_count > 1 else bins
        modes = [
            _mode(rng, size, most, style, len(limits), len(links))
            for _ in range(rng.choice((1, 1, 2)))
        ]
        first, step = rng.randint(0, 3), rng.randint(1, 2)
        ranks = tuple(range(first, first + step * bins, step)) if "ranks" in style else ()
        classes.append(BinClass(bins, tuple(modes), "needed" not in style, ranks))
    if "heap" in style and not is_line:
        heap = Mode(amounts(dict(enumerate(most))), (), Measure(_weights(rng, count, 0, 4)))
        classes.append(BinClass(1, (heap._replace(links=(Measure(),) * len(links)),)))
    pairs = itertools.combinations(rng.sample(range(count), count), 2)
    problem = Problem(
        tuple(least),
        tuple(most),
        tuple(classes),
        rng.randint(-5, 5),
        tuple(limits),
        0 if "ranks" in style else None,
        links,
        tuple((a, b, rng.choice((0, 0, 1))) for a, b in pairs if is_line and rng.random() < 0.3),
    )
    return (
        replace(problem, referee=_referee(rng, count, class_count))
        if "referee" in style
        else problem
    )


def _referee(rng, count, heap):
    core, salt = (
        tuple(sorted(rng.sample(range(count), min(count, rng.randint(2, 3))))),
        rng.random(),
    )

    def rule(bin_class, pattern):
        if bin_class == heap:
            return Ruling(-99)
        if bin_class == 0 and set(core) <= dict(pattern).keys():
            return Ruling(None, core)
        draw = random.Random(f"{salt} {bin_class} {pattern}")
        return Ruling(None if draw.random() < 0.15 else draw.choice((-99, -99, 2, 5)))

    return rule


def bin_cost(problem, number, mode, pattern, limits):
    cost = mode.cost_of(pattern, limits)
    if cost is None or problem.referee is None:
        return cost
    ruled = problem.referee(number, pattern).cost
    return None if ruled is None else max(cost, ruled)


def _optimum_under(problem, limits):
    """Bin by bin, the least cost of each state: the copies packed and the links used."""
    patterns = list(itertools.product(*(range(most + 1) for most in problem.most)))
    states = {((0,) * len(problem.most), (0,) * len(problem.links)): 0}
    for number, each in enumerate(problem.classes):
        options = [
            (counts, tuple(link.of(pattern) for link in mode.links), cost)
            for counts in patterns
            for pattern in [amounts(dict(enumerate(counts)))]
            for mode in each.modes
            if (cost := bin_cost(problem, number, mode, pattern, limits)) is not None
        ]
        for place in range(each.count):
            is_allowed = not each.ranks or each.ranks[place] <= limits[problem.ranked_limit]
            following = dict(states) if each.may_idle else {}
            for (packed, used), paid in states.items() if is_allowed else ():
                for counts, added, cost in options:
                    total = tuple(map(sum, zip(packed, counts, strict=True)))
                    is_in_order = all(
                        not counts[later] or (packed if gap else total)[earlier]
                        for earlier, later, gap in problem.precedences
                    )
                    if is_in_order and all(map(int.__le__, total, problem.most)):
                        state = total, tuple(map(sum, zip(used, added, strict=True)))
                        following[state] = min(following.get(state, FAR), paid + cost)
            states = following
    return min(
        (
            paid
            for (packed, used), paid in states.items()
            if all(map(int.__ge__, packed, problem.least))
            and all(map(int.__le__, used, problem.links))
        ),
        default=FAR,
    )


def optimum(problem):
    """FAR if there is no packing."""
    best, loosest = FAR, _optimum_under(problem, [limit.most for limit in problem.limits])
    points = itertools.product(*(range(each.least, each.most + 1) for each in problem.limits))
    priced = sorted(
        (sum(each.weight * value for each, value in zip(problem.limits, point, strict=True)), point)
        for point in points
    )
    for paid, point in priced if loosest < FAR else ():
        if paid + loosest >= best:
            break
        if (cost := _optimum_under(problem, point)) < FAR:
            best = min(best, paid + cost)
    return best if best == FAR else best + problem.constant
