"""The sequential feasibility check of Tardivo et al. (2024), compiled with Numba: the baseline.

It spends items times parameters on each function, and returns once a bound exceeds the bins.
"""

from typing import Any

import numba
import numpy as np

from fzn_solver.native.types import Ints

_compile = numba.njit(error_model="numpy")


@_compile
def _mt(w: int, p: int, c: int) -> int:
    return c if w > c - p else w if w >= p else 0


@_compile
def _rad2(w: int, p: int, c: int) -> int:
    light = c - w if w >= 2 * p else w
    image = 0 if light < p else c // 3 if light <= c - 2 * p else c // 2
    return c - image if w >= 2 * p else image


@_compile
def _fs1(w: int, p: int, c: int) -> int:
    return w * p if w * (p + 1) % c == 0 else w * (p + 1) // c * c


@_compile
def _ccm1(w: int, p: int, c: int) -> int:
    if 2 * w > c:
        return 2 * (c // p) - 2 * ((c - w) // p)
    return c // p if 2 * w == c else 2 * (w // p)


@_compile
def _vb2(w: int, p: int, c: int) -> int:
    if 2 * w > c:
        return 2 * (p - 1) - 2 * max(0, ((c - w) * p - 1) // c)
    return p - 1 if 2 * w == c else 2 * max(0, (w * p - 1) // c)


@_compile
def _bj1(w: int, p: int, c: int) -> int:
    return w // p * (p - c % p) + max(0, w % p - c % p)


@_compile
def _exceeds(function: Any, first: int, last: int, weights: Ints, c: int, bins: int) -> bool:
    best = 0
    for p in range(first, last + 1):
        total = 0
        for w in weights:
            total += function(w, p, c)
        best = max(best, -(-total // function(c, p, c)))
    return best > bins


@_compile
def _any_exceeds(weights: Ints, c: int, bins: int) -> bool:
    return (
        _exceeds(_mt, 0, c // 2, weights, c, bins)
        or _exceeds(_rad2, c // 4 + 1, c // 3, weights, c, bins)
        or _exceeds(_fs1, 1, 100, weights, c, bins)
        or _exceeds(_ccm1, 1, c // 2, weights, c, bins)
        or _exceeds(_vb2, 2, c, weights, c, bins)
        or _exceeds(_bj1, 1, c, weights, c, bins)
    )


@_compile
def refute_directly(unpacked: Ints, rooms: Ints, capacity: int) -> bool:
    """Full bins are left out, and so is RMin where it equals R0: both favour the baseline."""
    widest = rooms.max()
    for reduction, c in enumerate((capacity, widest, 2 * widest + 1)):
        is_new = reduction != 1 or widest != capacity
        if is_new and _any_exceeds(np.concatenate((unpacked, c - rooms)), c, len(rooms)):
            return True
    return False
