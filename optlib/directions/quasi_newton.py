"""BFGS and its limited-memory form. Both build an inverse Hessian from s = Δx and y = Δg."""

import numpy as np
from scipy.linalg.blas import dsymv, dsyr2

from .. import checks
from ..checks import EPS, Array
from ..objective import Point
from .direction import Direction


def first_direction(point: Point) -> Array:
    """Return −g at unit length, so that the first move does not depend on the scale of f."""
    return np.asarray(point.g / -np.linalg.norm(point.g))


def curved(sy: float, s: Array, old: Point) -> bool:
    """Return whether sᵀy is positive by more than rounding, as the update requires."""
    return bool(EPS * abs(s @ old.g) < sy < np.inf)


class BFGS(Direction):
    """d = −Wg, where W gets a rank-two update in O(n²) at each step."""

    W: Array | None = None  # symmetric: BLAS reads and writes its upper triangle only

    def reset(self) -> None:
        self.W = None

    def __call__(self, point: Point) -> Array:
        return first_direction(point) if self.W is None else dsymv(-1.0, self.W, point.g)

    def update(self, old: Point, new: Point) -> None:
        s, y = new.x - old.x, new.g - old.g
        if not curved(sy := float(s @ y), s, old):
            return
        if self.W is None:
            self.W = np.eye(s.size, order="F") * (sy / (y @ y))
        Wy = dsymv(1.0, self.W, y)
        v = (1 + y @ Wy / sy) / 2 * s - Wy
        self.W = dsyr2(1 / sy, s, v, a=self.W, overwrite_a=True)  # W += (s vᵀ + v sᵀ) / sᵀy


class LBFGS(Direction):
    """BFGS rebuilt at each step from the last `memory` pairs (s, y), in O(n · memory).

    The pairs are the rows of S and Y. With R the triangle of products sᵢᵀyⱼ, i no later than j,
    each loop of the usual two-loop recursion becomes two matrix-vector products.
    """

    def __init__(self, memory: int = 10) -> None:
        self.memory = checks.integer("memory", memory, 1)
        self.reset()

    def reset(self) -> None:
        self.pairs = 0
        self.S = self.Y = np.empty((0, 0))
        self.sy, self.R_inverse = np.zeros(self.memory), np.zeros((self.memory, self.memory))

    def __call__(self, point: Point) -> Array:
        if self.pairs == 0:
            return first_direction(point)
        a = self.R_inverse @ (self.S @ point.g)
        d: Array = a @ self.Y - point.g
        d *= self.scale
        d -= ((self.sy * a + self.Y @ d) @ self.R_inverse) @ self.S
        return d

    def update(self, old: Point, new: Point) -> None:
        s, y = new.x - old.x, new.g - old.g
        if not curved(sy := float(s @ y), s, old):
            return
        if self.pairs == 0:
            self.S, self.Y = np.zeros((2, self.memory, s.size))
        i = self.pairs % self.memory  # the row of the oldest pair
        self.S[i], self.Y[i], self.sy[i] = s, y, sy
        self.R_inverse[i] = 0
        self.R_inverse[:, i] = self.R_inverse @ (self.S @ y) / -sy
        self.R_inverse[i, i] = 1 / sy
        self.scale: float | Array = sy / (y @ y)
        self.pairs += 1
