"""Closed convex sets. Calling one on a point returns the nearest point of the set."""

import warnings
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import Bounds

from . import checks
from .checks import Array
from .floats import length

__all__ = ["Ball", "Box", "Orthant"]


class Box:
    """The points with lower ≤ x ≤ upper. A bound is a number or an array, and may be infinite.

    Example:
        >>> optlib.sets.Box(0, 1)([-1, 0.5, 2])
        array([0. , 0.5, 1. ])
    """

    def __init__(self, lower: ArrayLike = -np.inf, upper: ArrayLike = np.inf) -> None:
        self.lower = checks.real_array("lower", lower)
        self.upper = checks.real_array("upper", upper)
        try:
            fine = (self.lower <= self.upper) & (self.lower < np.inf) & (self.upper > -np.inf)
        except ValueError:
            raise ValueError("lower and upper have shapes that do not match") from None
        if not fine.all():
            raise ValueError("the box is empty: lower must be at most upper, and neither NaN")

    def __call__(self, x: ArrayLike) -> Array:
        x = checks.real_array("x", x)
        return np.clip(x, checks.fits("lower", self.lower, x), checks.fits("upper", self.upper, x))


class Orthant(Box):
    """The points with x ≥ 0."""

    def __init__(self) -> None:
        super().__init__(lower=0.0)


class Ball:
    """The points within a Euclidean distance `radius` of `centre`."""

    def __init__(self, radius: float = 1.0, centre: ArrayLike = 0.0) -> None:
        self.radius = checks.number("radius", radius, ends="[)")
        self.centre = checks.finite_array("centre", centre)

    def __call__(self, x: ArrayLike) -> Array:
        x = checks.real_array("x", x)
        offset = x - checks.fits("centre", self.centre, x)
        distance = length(offset.ravel())
        return x if distance <= self.radius else self.centre + offset * (self.radius / distance)


PAIRS, SIDES = "a pair (low, high) for each variable", "one pair (lows, highs)"


def as_box(bounds: Any, x0: Array, *, pairs: bool = True) -> Box | None:
    """Return a `bounds` argument as a box for `x0`, or None if it restricts nothing.

    A sequence is read as a (low, high) for each variable, or if not `pairs`, as (lows, highs). With
    two variables it could be either, so there is a warning if the other reading suits x0 better.
    """
    if bounds is None:
        return None
    form, other = (PAIRS, SIDES) if pairs else (SIDES, PAIRS)
    lower: Any
    upper: Any
    try:
        if isinstance(bounds, Box):
            lower, upper = bounds.lower, bounds.upper
        elif isinstance(bounds, Bounds):
            lower, upper = bounds.lb, bounds.ub
        else:
            lower, upper = zip(*bounds, strict=True) if pairs else bounds
        box = Box(_side(lower, -np.inf, x0), _side(upper, np.inf, x0))
    except (TypeError, ValueError) as error:
        raise ValueError(f"bounds must be a Bounds, a Box, or {form}: {error}") from None
    if x0.size == 2 == np.size(lower) == np.size(upper) and not isinstance(bounds, Box | Bounds):
        low, high = np.reshape([box.lower, box.upper], (2, 2)).T
        outside, inside = (box(x0) != x0).any(), ((low <= x0.ravel()) & (x0.ravel() <= high)).all()
        if (low < high).all() and ((box.lower == box.upper).all() or (outside and inside)):
            message = f"bounds is read as {form}, not as {other}. To be explicit, pass a Bounds"
            warnings.warn(message, stacklevel=4)
    return box if np.isfinite([box.lower, box.upper]).any() else None


def _side(side: Any, absent: float, x0: Array) -> Array:
    """Return one side of a box in the shape of `x0`, with `absent` in place of None."""
    given = np.asarray(side, dtype=None if isinstance(side, np.ndarray) else object)
    if given.dtype == object:
        given = np.where(np.equal(given, np.array(None)), absent, given)
    limit = checks.real_array("bounds", given)
    return checks.fits("a side", limit.reshape(x0.shape) if limit.size == x0.size else limit, x0)
