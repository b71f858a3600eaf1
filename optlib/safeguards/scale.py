"""The scale of a variable is its size. One that is near 0 is measured against the others."""

import numpy as np

from ..checks import Array

ACCURACY = 1e-5  # the share of a scale that is negligible: SciPy's default tolerance, made relative
OFFSET = 100  # a variable that has hardly moved is taken to matter over its size divided by this


def largest(x: Array, x0: Array) -> float:
    """Return the size of the largest variable, here or at the start; or 1, if all are 0."""
    return float(max(x.max(), -x.min(), x0.max(), -x0.min())) or 1.0


def scale(x: Array, x0: Array) -> Array:
    """Return the scale of each variable. What it borrows from the others is at most 1."""
    return np.maximum(np.abs(x), min(largest(x, x0), 1.0))


def reach(x: Array, x0: Array) -> Array:
    """Return the scales, less any offset: a variable matters over the distance that it has come."""
    come = np.maximum(np.abs(np.where(x == x0, x, x - x0)), np.abs(x) / OFFSET)
    return np.minimum(come, scale(x, x0), out=scale(x, x0), where=x0 != 0)


def span(x: Array) -> Array:
    """Return how far to look for an effect of each variable, which may be small by accident."""
    return np.maximum(np.abs(x), 1.0)
