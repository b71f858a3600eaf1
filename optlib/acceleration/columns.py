"""The recurrences that both the transforms and their judge use."""

import math
from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np

from .terms import finite, size

Columns = list[list[Any]]
POLE = math.inf  # stands for any infinite entry, whether number or vector


def inverse(y: Any, norm: float = 2) -> Any:
    """Return 1/y; for a vector, its conjugate over its squared norm."""
    if not isinstance(y, np.ndarray):
        return 1 / y
    scale = size(y)
    moduli = abs(y / scale)
    square = 1 if norm == math.inf else (moduli**norm).sum()
    square = square if norm in (2, math.inf) else square**2 if norm == 1 else square ** (2 / norm)
    return np.conj(y / scale) / (scale * square)


def rhombus(west: Any, north: Any, south: Any, numerator: Any, norm: float) -> Any:
    """Return the eastern corner, west + numerator / (south − north), allowing for poles."""
    if west is None or north is None or south is None:
        return None
    if north is POLE or south is POLE:
        return west
    if west is POLE or size(south - north) == 0:
        return POLE
    east = west + numerator * inverse(south - north, norm)
    return east if finite(east) else POLE


def fill(
    s: list[Any], numerator: Callable[[int, int], Any] | None, depth: int, norm: float = 2
) -> Columns:
    """Return the columns 0, 1, …, each from the two before it."""
    columns = [[], [], [0] * (len(s) + 1), s]
    for k in range(min(depth, len(s) - 1)):
        far, _, before, last = columns[-4:]
        new = []
        for n in range(len(last) - 1):
            weight = numerator(k, n) if numerator else 1
            east = rhombus(before[n + 1], last[n], last[n + 1], weight, norm)
            if before[n + 1] is POLE and finite(before[n]) and finite(before[n + 2]):
                # A lone pole makes ∞ − ∞. For plain ε, that has a limit; otherwise it is lost.
                known = numerator is None and norm == 2 and finite(far[n + 2])
                east = before[n] + before[n + 2] - far[n + 2] if known else None
            new.append(east)
        columns.append(new)
    return columns[3:]


def levin(s: list[Any]) -> Columns:
    """Column 1 is Levin's u-transform: the error is taken for n·Δs times a polynomial in 1/n."""
    scales = [n * (b - a) for n, (a, b) in enumerate(pairwise(s), 2)]
    if not all(scales):
        return [s]
    estimates, top, bottom = [], np.subtract(s[1:], s[-1]) / scales, np.divide(scales[0], scales)
    for k in range(1, len(scales)):  # divided differences in 1/n remove the polynomial
        factors = [n * (n + k) for n in range(2, len(top) + 1)]
        top, bottom = np.diff(top) * factors, np.diff(bottom) * factors
        estimates.append(s[-1] + scales[0] * (top[0] / bottom[0]) if bottom[0] else POLE)
    return [s, estimates]
