"""Finite differences that know their own rounding error."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .checks import Array


def _central(fun: Callable[[Array], Any], x: Array, fx: Any, i: int, h: float) -> Any:
    """Difference along coordinate `i`, one-sided where the other side is outside the domain."""
    shifted = x.copy()

    def at(offset: float) -> Any:
        shifted[i] = x[i] + offset
        return fun(shifted)

    h = (x[i] + h) - x[i]  # a step that floating point can take exactly
    right, left = at(h), at(-h)
    if not np.isfinite(left).all():
        return (4 * right - at(2 * h) - 3 * fx) / (2 * h)
    if not np.isfinite(right).all():
        return (3 * fx - 4 * left + at(-2 * h)) / (2 * h)
    return (right - left) / (2 * h)


def differentiate(
    fun: Callable[[Array], Any], x: Array, fx: Any, typical: Array, eps: float, tol: float
) -> tuple[Array, Array]:
    """Return the derivatives of `fun`, one coordinate to a row, and the rounding error of each.

    The first step is in proportion to the coordinate, or to its `typical` size. If rounding
    swamps the result and exceeds `tol`, the step widens: to unit scale, then to a fourth-order
    formula whose step is a hundred times longer.
    """
    rounding = eps * float(np.linalg.norm(fx)) / 2
    rows, errors = [], []
    for i in range(x.size):
        own, unit = max(abs(x[i]), typical[i]), max(abs(x[i]), 1.0)
        for h in sorted({eps ** (1 / 3) * own, eps ** (1 / 3) * unit}):
            row = _central(fun, x, fx, i, h)
            if rounding / h <= max(tol, 1e-4 * np.linalg.norm(row)):
                break
        else:
            wide = eps ** (1 / 5) * unit
            better = (4 * _central(fun, x, fx, i, wide) - _central(fun, x, fx, i, 2 * wide)) / 3
            if np.linalg.norm(better - row) <= 10 * rounding / h:  # else too wide for this f
                row, h = better, wide
        rows.append(row)
        errors.append(rounding / h)
    return np.array(rows), np.array(errors)
