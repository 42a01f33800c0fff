"""The nodes of a draft as arrays, without the terms of sums that cannot change."""

from typing import Any, TypeAlias

import numpy as np

from fzn_solver.jump.draft import Draft, Unsuited
from fzn_solver.jump.state import FAR, IMPLIED, LINEAR, NO_KEY
from fzn_solver.native.types import Ints, ints

Mask: TypeAlias = np.ndarray[Any, np.dtype[np.bool_]]


def starts_of(owners: Ints, count: int) -> Ints:
    """Where each owner's entries start, once they are sorted by owner."""
    return np.bincount(owners + 1, minlength=count + 1).cumsum()


class Nodes:
    def __init__(self, draft: Draft) -> None:
        self.lower, self.upper = ints(draft.lower), ints(draft.upper)
        try:
            columns = ints(draft.nodes).reshape(-1, 8).T.copy()
            self.coefficients = ints(draft.coefficients)
        except OverflowError:
            raise Unsuited from None
        self.kinds, self.modes, self.targets, self.is_negated = columns[:4]
        self.lows, self.highs = np.clip(columns[4:6], -FAR, FAR)
        self.details = columns[6]
        self.variables, self.keys = ints(draft.variables), ints(draft.keys)
        self.owners = np.repeat(np.arange(len(self.kinds)), np.diff(columns[7], prepend=0))
        is_true = self.lower[self.targets] == 1
        self.is_asserted = (self.modes == IMPLIED) & is_true & (self.is_negated == 0)
        self._check_sizes()
        self._fold_constants()

    def _check_sizes(self) -> None:
        sizes = np.maximum(np.maximum(-self.lower, self.upper), 1)[self.variables]
        terms = np.abs(self.coefficients.astype(float)) * np.where(self.keys == NO_KEY, sizes, 1)
        totals = np.bincount(self.owners, terms, len(self.kinds)) + np.abs(self.details * 1.0)
        if totals.max(initial=0) > FAR / 2:
            raise Unsuited

    def _fold_constants(self) -> None:
        low, high, keys = self.lower[self.variables], self.upper[self.variables], self.keys
        is_missed = (keys != NO_KEY) & ((keys < low) | (keys > high))
        is_idle = (low == high) | is_missed | (self.coefficients == 0)
        is_idle &= self.kinds[self.owners] == LINEAR
        amounts = self.coefficients * np.where(keys == NO_KEY, low, keys == low)
        np.add.at(self.details, self.owners[is_idle], amounts[is_idle])
        self.keep_terms(~is_idle)

    def keep_terms(self, is_kept: Mask) -> None:
        self.owners, self.variables = self.owners[is_kept], self.variables[is_kept]
        self.coefficients, self.keys = self.coefficients[is_kept], self.keys[is_kept]
        self.first_term = starts_of(self.owners, len(self.kinds))
