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


def _partial(
    fun: Callable[[Array], Any], x: Array, fx: Any, i: int, typical: float, eps: float, tol: float
) -> tuple[Any, float]:
    """Return the derivative along coordinate `i`, and its rounding error.

    The first step is short, for the sake of the truncation error. While rounding spoils the
    result, longer steps are tried, the last with a formula of fourth order. One is kept only if it
    agrees with the shorter step to within the rounding error of that.
    """
    norm, root = np.linalg.norm, eps ** (1 / 3)
    own, unit = max(abs(x[i]), typical), max(abs(x[i]), 1.0)
    accuracy = 1e-4 if np.ndim(fx) == 0 else 1e-9  # a Jacobian is also used to solve with
    h = root * (own if own < 1 else max(own ** (1 / 3), root * own))
    row = _central(fun, x, fx, i, h)
    noise = eps * float(norm(fx) + abs(x[i]) * norm(row)) / 2
    error = noise / h
    if own < 1e-4:  # x may be tiny by accident, and f may cancel: look at the error itself
        error = max(error, float(norm(row - _central(fun, x, fx, i, 2.7 * h))))
    for longer, fourth_order in [(root * unit, False), (eps ** (1 / 5) * unit, True)]:
        lost = not np.any(row)
        if longer > 2 * h and (lost or error > max(tol, accuracy * norm(row))):
            better = _central(fun, x, fx, i, longer)
            if fourth_order:
                better = (4 * better - _central(fun, x, fx, i, 2 * longer)) / 3
            if not norm(better - row) <= (np.inf if lost else 10 * error):
                break
            row, h, error = better, longer, noise / longer
    return row, error


def differentiate(
    fun: Callable[[Array], Any], x: Array, fx: Any, typical: Array, eps: float, tol: float
) -> tuple[Array, Array]:
    """Return the derivatives of `fun`, one coordinate to a row, and the rounding error of each.

    `typical` is the size that a coordinate is taken to have when it is near 0. An error below
    `tol` is not worth reducing.
    """
    parts = [_partial(fun, x, fx, i, typical[i], eps, tol) for i in range(x.size)]
    return np.array([row for row, _ in parts]), np.array([error for _, error in parts])
