"""The kinds of one group. At first each lot is one, and then those with a label are joined."""

from fzn_solver.packer.problem import Amounts

NO_LABEL = -1


class Kinds:
    def __init__(
        self, weights: list[list[int]], demands: list[int], values: list[int], apart: list[int]
    ) -> None:
        self.weights, self.demands, self.values = weights, demands, values
        self._labels = [[label] * (label != NO_LABEL) for label in apart]

    def bundle(self, together: list[int], first_lot: int) -> list[Amounts] | None:
        """Joins the lots with a label. A bundle that breaks a rule of `apart` gets no demand."""
        if all(label == NO_LABEL for label in together):
            return None
        bundles: dict[int, list[tuple[int, int]]] = {}
        members, demands = [], []
        for lot, (label, demand) in enumerate(zip(together, self.demands, strict=True)):
            if label == NO_LABEL:
                members.append([(lot, 1)])
                demands.append(demand)
            else:
                bundles.setdefault(label, []).append((lot, demand))
        for bundle in bundles.values():
            held = [
                (n, self._labels[lot][0]) for lot, n in bundle if any(self._labels[lot : lot + 1])
            ]
            members.append(bundle)
            demands.append(int(sum(n for n, _ in held) == len({label for _, label in held})))

        def sums(by_lot: list[int]) -> list[int]:
            return [sum(by_lot[lot] * n for lot, n in each) for each in members]

        order = sorted(range(len(members)), key=sums(self.weights[0]).__getitem__, reverse=True)
        members, self.demands = [members[at] for at in order], [demands[at] for at in order]
        self.weights = [sums(each) for each in self.weights]
        self.values = self.values and sums(self.values)
        if self._labels:
            self._labels = [[n for lot, _ in each for n in self._labels[lot]] for each in members]
        return [tuple((first_lot + lot, n) for lot, n in each) for each in members]

    def apart_sets(self) -> tuple[tuple[int, ...], ...]:
        sets: dict[int, list[int]] = {}
        for kind, labels in enumerate(self._labels):
            for label in labels if self.demands[kind] else ():
                sets.setdefault(label, []).append(kind)
        return tuple(tuple(each) for each in sets.values() if each[1:] or self.demands[each[0]] > 1)
