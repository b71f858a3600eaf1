"""Closed convex sets. Calling one on a point returns the nearest point of the set."""

import numpy as np
from numpy.typing import ArrayLike

from . import checks
from .checks import Array

__all__ = ["Ball", "Box", "Orthant"]


class Box:
    """The points with lower ≤ x ≤ upper. A bound is a number or an array, and may be infinite."""

    def __init__(self, lower: ArrayLike = -np.inf, upper: ArrayLike = np.inf) -> None:
        self.lower, self.upper = (
            checks.real_array("lower", lower),
            checks.real_array("upper", upper),
        )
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
        distance = float(np.linalg.norm(offset))
        return x if distance <= self.radius else self.centre + offset * (self.radius / distance)
