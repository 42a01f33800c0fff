"""Small random bin packing instances, and their optima by exhaustive search."""

import numpy as np


def fewest_bins(weights, capacity):
    """Dynamic programming over subsets: the least (bins, load of the last bin) for each."""
    weights = [weight for weight in weights if weight]
    best = [(0, capacity)]
    for subset in range(1, 1 << len(weights)):
        options = []
        for item, weight in enumerate(weights):
            if subset >> item & 1:
                bins, load = best[subset ^ 1 << item]
                fits = load + weight <= capacity
                options.append((bins, load + weight) if fits else (bins + 1, weight))
        best.append(min(options))
    return best[-1][0]


def random_instance(random, most_items=10):
    """Weights around a third of a bin, where simple bounds and fits often miss."""
    capacity = random.choice([12, 30, 100, 10**5, 10**12])
    sizes = [random.randint(capacity // 6, capacity * 3 // 5) for _ in range(most_items)]
    weights = random.choices(sizes, k=random.randint(most_items // 2, most_items))
    return sorted(weights, reverse=True), capacity


def perfect_instance(random, bin_count, capacity):
    """Triples that each fill a bin exactly."""
    weights = []
    for _ in range(bin_count):
        first = random.randint(capacity * 38 // 100, capacity * 49 // 100)
        second = random.randint(capacity // 4, (capacity - first) // 2)
        weights += first, second, capacity - first - second
    return sorted(weights, reverse=True)


def bins_used(weights, capacity, assignment):
    """Checks a packing, and counts its bins with a positive load."""
    loads = {}
    for weight, number in zip(np.asarray(weights).tolist(), assignment, strict=True):
        assert number >= 0
        loads[number] = loads.get(number, 0) + weight
    assert max(loads.values(), default=0) <= capacity
    return sum(load > 0 for load in loads.values())
