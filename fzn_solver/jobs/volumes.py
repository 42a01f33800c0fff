"""A first bound on a job's score, from pouring its pieces as if they were liquid."""

from fractions import Fraction
from operator import mul

from fzn_solver.jobs.job import FAR, Goal, Job
from fzn_solver.jobs.knapsack import by_yield


def most_room(job: Job, resource: int) -> int:
    """What the largest bins that a packing may use hold together."""
    room, left = 0, job.into or FAR
    for size, bin_type in sorted((-each.sizes[resource], n) for n, each in enumerate(job.stock)):
        count = min(job.available(bin_type), left)
        room, left = room - size * count, left - count
    return room


def _cheapest(job: Job, sizes: list[int], total: int) -> int:
    """The least cost of bins with these sizes that hold the total, if bins could be split."""
    useful, cost = [bin_type for bin_type, size in enumerate(sizes) if size], 0
    if len(useful) > 1:
        useful.sort(key=lambda bin_type: Fraction(job.stock[bin_type].cost, sizes[bin_type]))
    for bin_type in useful:
        poured = min(total, sizes[bin_type] * job.available(bin_type))
        cost -= -poured * job.stock[bin_type].cost // sizes[bin_type]
        total -= poured
    return FAR if total else cost


def _least_cost(job: Job) -> int:
    counts = [sum(job.demands[kind] for kind in kinds) for kinds in job.apart]
    bound = _cheapest(job, [1] * len(job.stock), max(job.into or 0, any(job.demands), *counts))
    for resource, weights in enumerate(job.weights):
        sizes = [each.sizes[resource] for each in job.stock]
        bound = max(bound, _cheapest(job, sizes, sum(map(mul, weights, job.demands))))
    return bound


def _most_value(job: Job, resource: int) -> int:
    weights, room, value = job.weights[resource], most_room(job, resource), 0
    for kind in by_yield(weights, job.values):
        if weights[kind] * job.takeable[kind] > room:
            return value + room * job.values[kind] // weights[kind]
        room -= weights[kind] * job.takeable[kind]
        value += job.values[kind] * job.takeable[kind]
    return value


def first_bound(job: Job) -> int:
    if job.goal is Goal.COST:
        return _least_cost(job)
    if job.goal is Goal.VALUE:
        return -min(_most_value(job, resource) for resource in range(len(job.weights)))
    assert job.into is not None
    pieces = [pair for pair in zip(job.weights[0], job.demands, strict=True) if pair[1]]
    total, bins = sum(weight * demand for weight, demand in pieces), job.into
    if job.goal is Goal.PEAK:
        return max(-(-total // bins), pieces[0][0] if pieces else 0)
    for weight, demand in pieces:  # A piece above the average has a bin to itself.
        if weight * bins > total:
            total, bins = total - weight * demand, bins - demand
    return -(total // bins)
