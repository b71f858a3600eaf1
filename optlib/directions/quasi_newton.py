"""BFGS and its limited-memory form. Both build an inverse Hessian from s = Δx and y = Δg."""

import math

import numpy as np
from scipy.linalg.blas import dsymv, dsyr2

from .. import checks
from ..checks import EPS, Array
from ..objective import Point
from .direction import Direction


def first_direction(point: Point) -> Array:
    """Return −g at unit length, so that the first move does not depend on the scale of f."""
    return np.asarray(point.g / -np.linalg.norm(point.g))


def secant_pair(old: Point, new: Point, s: Array, y: Array, correct: bool) -> tuple[float, float]:
    """Fill in s and y. Return sᵀy (or 0, if it is not safely positive) and the factor on y.

    sᵀy is the mean curvature along the move. With `correct`, y is scaled to give the curvature at
    its end instead, by the cubic through the two values and the two slopes.
    """
    np.subtract(new.x, old.x, out=s)
    np.subtract(new.g, old.g, out=y)
    sy, slope = float(s.dot(y)), float(s.dot(new.g))
    if not EPS * abs(slope) < sy < math.inf:
        return 0.0, 0.0
    if correct and sy > 1e6 * new.rounding():  # else the values are too noisy to help
        factor = min(max(6 * (old.f - new.f + slope) / sy - 2, 0.1), 10)
        y *= factor
        return sy * factor, factor
    return sy, 1.0


class BFGS(Direction):
    """d = −Wg, where W gets a rank-two update in O(n²) at each step.

    Args:
        correct: Refine each y with the values of f. False gives the textbook method.
    """

    flatness = 0.7
    W: Array | None = None  # symmetric: BLAS reads and writes its upper triangle only

    def __init__(self, *, correct: bool = True) -> None:
        self.correct = correct

    def reset(self) -> None:
        self.W = None

    def __call__(self, point: Point) -> Array:
        return first_direction(point) if self.W is None else dsymv(-1.0, self.W, point.g)

    def update(self, old: Point, new: Point) -> None:
        s, y = np.empty((2, new.x.size))
        sy, _ = secant_pair(old, new, s, y, self.correct)
        if not sy:
            return
        if self.W is None:
            self.W = np.eye(s.size, order="F") * (sy / (y @ y))
        Wy = dsymv(1.0, self.W, y)
        v = (1 + y @ Wy / sy) / 2 * s - Wy
        self.W = dsyr2(1 / sy, s, v, a=self.W, overwrite_a=True)  # W += (s vᵀ + v sᵀ) / sᵀy


class LBFGS(Direction):
    """BFGS rebuilt at each step from the last `memory` pairs (s, y), in O(n · memory).

    The pairs are the rows of S and Y. With R the triangle of products sᵢᵀyⱼ, i no later than j,
    each loop of the usual two-loop recursion becomes two matrix-vector products. `correct` is as
    for `BFGS`.
    """

    flatness = 0.7

    def __init__(self, memory: int = 10, *, correct: bool = True) -> None:
        self.memory, self.correct = checks.integer("memory", memory, 1), correct
        self.reset()

    def reset(self) -> None:
        self.pairs = 0
        self.S = self.Y = np.empty((0, 0))
        self.sy, self.Sg = np.zeros((2, self.memory))  # each row of S times its y, and times g
        self.R_inverse = np.zeros((self.memory, self.memory))

    def __call__(self, point: Point) -> Array:
        if self.pairs == 0:
            return first_direction(point)
        a = self.R_inverse.dot(self.Sg)
        d: Array = a.dot(self.Y)
        d -= point.g
        d *= self.scale
        d -= (self.sy * a + self.Y.dot(d)).dot(self.R_inverse).dot(self.S)
        return d

    def update(self, old: Point, new: Point) -> None:
        if self.pairs == 0:
            self.S, self.Y = np.zeros((2, self.memory, new.x.size))
        i = self.pairs % self.memory  # the oldest pair makes way
        s, y = self.S[i], self.Y[i]
        sy, factor = secant_pair(old, new, s, y, self.correct)
        if not sy:
            s[:] = y[:] = self.R_inverse[:, i] = 0
        before, self.Sg = self.Sg, self.S.dot(new.g)  # their difference gives S y, for free
        self.sy[i], self.R_inverse[i] = sy, 0
        if sy:
            self.R_inverse[:, i] = self.R_inverse.dot(self.Sg - before) * (-factor / sy)
            self.R_inverse[i, i] = 1 / sy
            self.scale = sy / float(y.dot(y))
            self.pairs += 1
