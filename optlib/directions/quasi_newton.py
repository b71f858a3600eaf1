"""BFGS and its limited-memory form. Both build an inverse Hessian from s = Δx and y = Δg."""

import copy
import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from scipy.linalg.blas import dsymv, dsyr2
from scipy.sparse.linalg import LinearOperator

from .. import checks
from ..checks import EPS, Array
from ..floats import HUGE, length
from ..safeguards.objective import Point
from .direction import Direction, first_direction

CLEAN = 1e6  # with less curvature than this times their noise, the values are no help
TRUST = 10  # a cubic that changes the curvature by a greater factor is not believed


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
    if correct and sy > CLEAN * new.rounding():
        factor = min(max(6 * (old.f - new.f + slope) / sy - 2, 1 / TRUST), TRUST)
        y *= factor
        return (sy * factor, factor) if y.any() else (0.0, 0.0)  # y may have underflowed
    return sy, 1.0


def first_scale(sy: float, y: Array) -> float:
    """Return sᵀy / yᵀy, the multiple of I that agrees best with one pair."""
    square = float(y.dot(y))
    return sy / square if 1 / HUGE < square < HUGE else sy / length(y) / length(y)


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
            checks.affordable(f"the matrix of BFGS, of order {s.size:,},", s.size**2)
            self.W = np.eye(s.size, order="F")
            self.W *= first_scale(sy, y)
        Wy = dsymv(1.0, self.W, y)
        v = (1 + y @ Wy / sy) / 2 * s - Wy
        self.W = dsyr2(1 / sy, s, v, a=self.W, overwrite_a=True)  # W += (s vᵀ + v sᵀ) / sᵀy

    def inverse_hessian(self) -> Callable[[], Any] | None:
        return None if self.W is None else partial(_mirrored, self.W)


def _mirrored(W: Array) -> Array:
    return np.asarray(np.triu(W) + np.triu(W, 1).T)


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
        self.g: Array | None = None  # the gradient that Sg was made from

    def __call__(self, point: Point) -> Array:
        return first_direction(point) if self.pairs == 0 else self.descend(point.g)

    def descend(self, g: Array) -> Array:
        """Return −Wg."""
        k = min(self.pairs, self.memory)  # the rows in use
        S, Y, R_inverse = self.S[:k], self.Y[:k], self.R_inverse[:k, :k]
        a = R_inverse.dot(self.Sg[:k] if g is self.g else S.dot(g))
        d: Array = a.dot(Y)
        d -= g
        d *= self.scale
        d -= (self.sy[:k] * a + Y.dot(d)).dot(R_inverse).dot(S)
        return d

    def inverse_hessian(self) -> Callable[[], Any] | None:
        return partial(InverseHessian, copy.copy(self)) if self.pairs else None

    def update(self, old: Point, new: Point) -> None:
        if self.pairs == 0:
            self.S, self.Y = np.zeros((2, self.memory, new.x.size))
        i = self.pairs % self.memory  # the oldest pair makes way
        s, y = self.S[i], self.Y[i]
        sy, factor = secant_pair(old, new, s, y, self.correct)
        if not sy:
            s[:] = y[:] = self.R_inverse[:, i] = 0
        S, before, self.Sg = self.S[: self.pairs + 1], self.Sg, np.zeros(self.memory)
        if old.g is not self.g:
            before[: len(S)] = S.dot(old.g)
        self.g, self.Sg[: len(S)] = new.g, S.dot(new.g)  # less `before`, that gives S y for free
        self.sy[i], self.R_inverse[i] = sy, 0
        if sy:
            self.R_inverse[:, i] = self.R_inverse.dot(self.Sg - before) * (-factor / sy)
            self.R_inverse[i, i] = 1 / sy
            self.scale = first_scale(sy, y)
            self.pairs += 1


class InverseHessian(LinearOperator):  # type: ignore[misc]
    """The matrix W of L-BFGS, as an operator."""

    free: Any = True  # the variables that are not fixed

    def __init__(self, learnt: LBFGS) -> None:
        super().__init__(float, (learnt.S.shape[1],) * 2)
        self.learnt = learnt

    def _matvec(self, v: Array) -> Array:
        return np.asarray(-self.learnt.descend(np.ravel(v) * 1.0 * self.free) * self.free)

    _rmatvec = _matvec

    def todense(self) -> Array:
        """Return W as an array."""
        return np.asarray(self @ np.eye(self.shape[0]))
