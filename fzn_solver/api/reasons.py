"""Says why a job is impossible, in the user's own names and numbers."""

from collections import Counter
from collections.abc import Iterator

from fzn_solver.api.order import Group, Order
from fzn_solver.api.scaling import Exact, shown
from fzn_solver.jobs.job import Goal

_MOST_LISTED = 8


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


class Reasons:
    def __init__(self, order: Order, group: Group) -> None:
        self._order, self._request, self._group, self._job = order, order.request, group, group.job
        self._names = list(order.request.weights)
        self._types = [n for n in range(len(group.job.stock)) if group.job.stock[n].quantity != 0]

    def placed(self, reason: str) -> str:
        label = "" if self._group.label is None else self._group.label
        return f"in group {label!r}, {reason}" if self._request.groups else reason

    def _row(self, kind: int) -> int:
        return min(int(self._order.leaders[lot]) for lot, _ in self._group.members_of(kind))

    def _amount(self, resource: int, whole: int, bins: int = 1) -> Exact:
        """Of the pieces in that many bins, with the saw's cuts between them."""
        if resource == len(self._names):
            return whole
        return whole * self._order.scales[resource].unit - bins * self._order.kerf * (not resource)

    def _size(self, bin_type: int, resource: int) -> Exact:
        sizes = [*self._order.sizes[bin_type], self._request.max_items]
        return sizes[resource] or 0

    def _unit(self, resource: int) -> str:
        if resource == len(self._names):
            return " in number"
        cuts = " with the saw's cuts" * bool(self._order.kerf and not resource)
        return f" of {self._names[resource]}" * (len(self._names) > 1) + cuts

    def _bins(self, types: list[int]) -> str:
        request = self._request
        if not request.is_priced:
            return counted(self._job.available(0), "bin")
        listed = []
        for number in types[:_MOST_LISTED]:
            size = "/".join(shown(size or 0) for size in self._order.sizes[number])
            name = request.supplies[number].name
            listed.append(
                f"{self._job.available(number):,} x {f'{name} ({size})' if name else size}"
            )
        listed += ["others"] * (len(types) > _MOST_LISTED)
        if request.into and sum(map(self._job.available, types)) > request.into:
            return f"any {request.into:,} of {', '.join(listed)}"
        return " and ".join(filter(None, [", ".join(listed[:-1]), listed[-1]]))

    def _fitting(self, kind: int) -> frozenset[int]:
        return frozenset(number for number in self._types if self._job.copies(kind, number))

    def at_sight(self) -> str | None:
        """What rules the job out before any search: a lack of bins, or an item that fits none."""
        job, into = self._job, self._job.into
        if not self._types and any(job.demands) and job.goal is not Goal.VALUE:
            return self.placed("there are no bins in stock")
        if into and (stock := sum(map(job.available, self._types))) < into:
            return self.placed(f"the stock runs out: it has {stock:,} of {counted(into, 'bin')}")
        if job.goal is Goal.VALUE or all(job.takeable):
            return None
        kind = min((k for k, demand in enumerate(job.takeable) if not demand), key=self._row)
        together = self._request.together
        if together and together.at(self._row(kind)) is not None:
            return self.placed(self._unfit_bundle(kind))
        return self._unfit_item(kind)

    def _excess(self, kind: int) -> tuple[int, Exact] | None:
        """A resource of which no bin has enough, and the most that one has."""
        for resource, weights in enumerate(self._job.weights):
            if all(weights[kind] > self._job.stock[n].sizes[resource] for n in self._types):
                return resource, max(self._size(number, resource) for number in self._types)
        return None

    def _unfit_item(self, kind: int) -> str:
        request, row, excess = self._request, self._row(kind), self._excess(kind)
        resource, largest = excess or (0, 0)
        name = self._names[resource]
        start = f"{request.item_subject(row, name)} is {request.weights[name].at(row)}"
        if excess is None:
            others = (f"{name} {request.weights[name].at(row)}" for name in self._names[1:])
            return f"{start}, and no bin has room for that with {', '.join(others)}"
        if request.is_priced:
            return f"{start}, which fits no bin: the largest in stock holds {shown(largest)}"
        return f"{start}, heavier than a bin of capacity {request.supplies[0].sizes[resource]}"

    def _unfit_bundle(self, kind: int) -> str:
        request = self._request
        assert request.together is not None
        start = f"the items labelled {request.together.at(self._row(kind))!r} must be together"
        if request.apart and not self._job.demands[kind]:
            labels: Counter[object] = Counter()
            for lot, pieces in self._group.members_of(kind):
                labels[request.apart.at(self._order.leaders[lot])] += pieces
            label = next(each for each, n in labels.items() if n > 1 and each is not None)
            return f"{start}, but {labels[label]:,} of them must be apart, as {label!r}"
        if (excess := self._excess(kind)) is None:
            return f"{start}, but no bin has room for all their resources at once"
        resource, largest = excess
        amount = shown(self._amount(resource, self._job.weights[resource][kind]))
        return (
            f"{start}, but they come to {amount}{self._unit(resource)}, "
            f"and no bin holds more than {shown(largest)}"
        )

    def _chosen(self, types: list[int], resource: int) -> list[tuple[int, int]]:
        """(type, count) for the roomiest bins that may be used at once."""
        chosen, left = [], self._job.into or sum(map(self._job.available, types))
        for number in sorted(types, key=lambda n: -self._job.stock[n].sizes[resource]):
            chosen.append((number, min(left, self._job.available(number))))
            left -= chosen[-1][1]
        return chosen

    def _shortages(self, kinds: list[int], types: list[int], items: str) -> Iterator[str]:
        job, bins = self._job, self._bins(types)
        for resource, weights in enumerate(job.weights):
            chosen = self._chosen(types, resource)
            count, total = (
                sum(n for _, n in chosen),
                sum(weights[k] * job.demands[k] for k in kinds),
            )
            held = sum(n * self._size(number, resource) for number, n in chosen)
            if held and (needed := self._amount(resource, total, count)) > held:
                amount = f"{shown(needed)}{self._unit(resource)}"
                yield f"{items} come to {amount}, but {bins} can hold only {shown(held)}"
            pieces = 0
            for kind in sorted(kinds, key=weights.__getitem__, reverse=True):
                pieces += job.demands[kind]
                if weight := weights[kind]:
                    most = sum(n * (job.stock[t].sizes[resource] // weight) for t, n in chosen)
                    if pieces > most:
                        least = f"{shown(self._amount(resource, weight))}{self._unit(resource)}"
                        least = least.removesuffix(" with the saw's cuts")
                        yield (
                            f"{pieces:,} of {items} are {least} or more, "
                            f"but {bins} can hold only {most:,} of those"
                        )
        inside = set(kinds)
        for rivals in job.apart:
            if (pieces := sum(job.demands[kind] for kind in rivals if kind in inside)) > count:
                label = self._shared_label(rivals)
                yield f"{pieces:,} items labelled {label!r} must be apart, but have only {bins}"

    def _shared_label(self, kinds: tuple[int, ...]) -> object:
        apart, leaders, members = self._request.apart, self._order.leaders, self._group.members_of
        assert apart is not None
        held = [{apart.at(leaders[lot]) for lot, _ in members(kind)} for kind in kinds]
        return min(set.intersection(*held) - {None}, key=str)

    def _limited(self) -> dict[frozenset[int], list[int]]:
        """The kinds whose bins could run out, by the types that they fit."""
        job, kinds = self._job, dict[frozenset[int], list[int]]()
        for kind in range(len(job.demands)):
            types = self._fitting(kind)
            if job.into or all(job.stock[number].quantity is not None for number in types):
                kinds.setdefault(types, []).append(kind)
        return kinds

    def _running_out(self, cause: str) -> str:
        start = "the stock runs out" if self._request.is_priced else "there are too few bins"
        return self.placed(f"{start}: {cause}")

    def by_counting(self) -> str | None:
        """Some items need more than the only bins that they fit can hold."""
        limited = self._limited()
        for types in sorted({*limited, frozenset().union(*limited)} - {frozenset()}, key=len):
            kinds = [kind for own, each in limited.items() if own <= types for kind in each]
            is_all = len(kinds) == len(self._job.demands)
            items = "the items" if is_all else "the items that fit no other bin"
            for cause in self._shortages(kinds, sorted(types), items):
                return self._running_out(cause)
        return None

    def after_proof(self) -> str:
        bins = self._bins(sorted(frozenset().union(*self._limited())) or self._types)
        return self._running_out(f"no arrangement of the items fits {bins}")
