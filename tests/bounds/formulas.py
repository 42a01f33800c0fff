"""The bounds exactly as Tardivo et al. print them, on Python integers or arrays of parameters."""

import numpy as np


def ceiling(dividend, divisor):
    return -(-dividend // divisor)


def mt(w, p, c):
    return np.where(w > c - p, c, np.where(w >= p, w, 0))


def rad2(w, p, c):
    def lower_cases(w):
        return np.where(w < p, 0, np.where(w <= c - 2 * p, c // 3, c // 2))

    return np.where(w >= 2 * p, c - lower_cases(c - w), lower_cases(w))


def fs1(w, p, c):
    return np.where(w * (p + 1) % c == 0, w * p, w * (p + 1) // c * c)


def ccm1(w, p, c):
    if 2 * w > c:
        return 2 * (c // p) - 2 * ((c - w) // p)
    return c // p if 2 * w == c else 2 * (w // p)


def vb2(w, p, c):
    def steps(w):
        return np.maximum(0, ceiling(w * p, c) - 1)

    if 2 * w > c:
        return 2 * steps(c) - 2 * steps(c - w)
    return steps(c) if 2 * w == c else 2 * steps(w)


def bj1(w, p, c):
    return w // p * (p - c % p) + np.where(w % p <= c % p, 0, w % p - c % p)


FORMULAS = {"MT": mt, "RAD2": rad2, "FS1": fs1, "CCM1": ccm1, "VB2": vb2, "BJ1": bj1}


def parameter_range(name, c):
    first, last = {
        "MT": (0, c // 2),
        "RAD2": (c // 4 + 1, c // 3),
        "FS1": (1, 100),
        "CCM1": (1, c // 2),
        "VB2": (2, c),
        "BJ1": (1, c),
    }[name]
    return range(first, last + 1)


def bound_at(name, parameters, weights, c):
    formula = FORMULAS[name]
    total = sum(formula(w, parameters, c) for w in weights)
    return int(np.max(ceiling(total, formula(c, parameters, c)), initial=0))


def plain_bounds(weights, c):
    spans = {name: parameter_range(name, c) for name in FORMULAS}
    return {
        name: bound_at(name, np.arange(span.start, span.stop), weights, c)
        for name, span in spans.items()
    }


def plain_l2(weights, c):
    def at(p):
        big = [w for w in weights if w > c - p]
        medium = [w for w in weights if c < 2 * w and w <= c - p]
        small = [w for w in weights if p <= w and 2 * w <= c]
        free = c * len(medium) - sum(medium)
        return len(big) + len(medium) + max(0, ceiling(sum(small) - free, c))

    return max(at(p) for p in range(c // 2 + 1))


def random_weights(random, c, most=30):
    """Weights from a random band, with many at and around simple fractions of the capacity."""
    low, high = sorted(random.randint(0, c) for _ in range(2))

    def weight():
        if random.random() < 0.7:
            return random.randint(low, high)
        parts = random.randint(1, 8)
        return min(c, max(0, c * random.randint(0, parts) // parts + random.randint(-1, 1)))

    distinct = [weight() for _ in range(random.randint(1, most))]
    return random.choices(distinct, k=random.randint(0, most))
