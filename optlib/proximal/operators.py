"""Convex functions whose proximal point has a closed form."""

import math

import numpy as np
from numpy.typing import ArrayLike

from .. import checks
from ..checks import Array
from ..result import Status, Stop
from ..safeguards.objective import Function


class Proximable:
    """A closed convex function. A new one defines `__call__(self, x)` and `prox(self, x, step)`."""

    def __call__(self, x: Array) -> float:
        """Return the value at `x`, which is inf outside the domain."""
        raise NotImplementedError(f"{type(self).__name__} must define __call__(self, x)")

    def prox(self, x: Array, step: float) -> Array:
        """Return the y that minimises f(y) + ‖y − x‖² / (2 step)."""
        raise NotImplementedError(f"{type(self).__name__} must define prox(self, x, step)")

    def prox_in_metric(self, x: Array, R: Array) -> Array:
        """Return the y that minimises f(y) + ½ (y − x)ᵀR⁻¹(y − x), to rounding level.

        This iterates `prox`, with the momentum that suits the condition number of R.
        """
        radii, Q = np.linalg.eigh(R)
        step, root = radii[0], math.sqrt(radii[-1] / radii[0])
        if root > 1e4:
            raise Stop(Status.STALLED, "The metric's condition number exceeds 1e8: too large.")
        pull = Q * (step / radii) @ Q.T
        y = z = x
        for _ in range(math.ceil(80 * root)):  # each root steps gain a factor e on the energy
            old, y = y, self.prox(z - (pull @ (z - x).ravel()).reshape(x.shape), step)
            if np.array_equal(y, z):
                break
            z = y + (root - 1) / (root + 1) * (y - old)
        return y


def _arguments(x: ArrayLike, step: float) -> tuple[Array, float]:
    return checks.real_array("x", x), checks.number("step", step)


class L1(Proximable):
    """The function weight · Σ abs(xᵢ). Its proximal point is soft thresholding.

    Example:
        >>> optlib.proximal.L1().prox([3, 0.5, -2], 1)
        array([ 2.,  0., -1.])
    """

    def __init__(self, weight: float = 1.0) -> None:
        self.weight = checks.number("weight", weight, ends="[)")

    def __call__(self, x: Array) -> float:
        return self.weight * float(np.abs(x).sum())

    def prox(self, x: Array, step: float) -> Array:
        x, step = _arguments(x, step)
        return x - np.clip(x, -step * self.weight, step * self.weight)


class L2(Proximable):
    """The function weight · ‖x‖: the Euclidean norm, not squared."""

    def __init__(self, weight: float = 1.0) -> None:
        self.weight = checks.number("weight", weight, ends="[)")

    def __call__(self, x: Array) -> float:
        return self.weight * float(np.linalg.norm(np.ravel(x)))

    def prox(self, x: Array, step: float) -> Array:
        x, step = _arguments(x, step)
        length, cut = float(np.linalg.norm(x.ravel())), step * self.weight
        return x * (1 - cut / length) if length > cut else np.zeros_like(x)


class Huber(Proximable):
    """weight · Σ φ(xᵢ), where φ(t) is t²/(2δ) within δ of 0, and abs(t) − δ/2 beyond."""

    def __init__(self, delta: float = 1.0, weight: float = 1.0) -> None:
        self.delta = checks.number("delta", delta)
        self.weight = checks.number("weight", weight, ends="[)")

    def __call__(self, x: Array) -> float:
        slope = np.clip(np.divide(x, self.delta), -1, 1)
        return self.weight * float(np.sum(slope * x - self.delta * slope**2 / 2))

    def prox(self, x: Array, step: float) -> Array:
        x, step = _arguments(x, step)
        cut = step * self.weight
        return x - cut * np.clip(x / (self.delta + cut), -1, 1)


class Quadratic(Proximable):
    """½ xᵀAx − bᵀx, for a symmetric positive semidefinite matrix A."""

    def __init__(self, A: ArrayLike, b: ArrayLike = 0.0) -> None:
        self.A = checks.symmetric("A", A)
        self.b = checks.fits("b", checks.finite_array("b", b), self.A[0])
        curvatures, self.Q = np.linalg.eigh(self.A)
        if curvatures[0] < -1e-12 * curvatures[-1]:
            raise ValueError("A must be positive semidefinite, or the function is not convex")
        self.curvatures = np.maximum(curvatures, 0)

    def _flat(self, x: Array) -> Array:
        if np.size(x) != len(self.A):
            raise ValueError(f"x has size {np.size(x)}, but A has order {len(self.A)}")
        return np.ravel(x)

    def __call__(self, x: Array) -> float:
        x = self._flat(x)
        return float(x @ (self.A @ x / 2 - self.b))

    def prox(self, x: Array, step: float) -> Array:
        x, step = _arguments(x, step)
        modes = self.Q.T @ (self._flat(x) + step * self.b) / (1 + step * self.curvatures)
        return np.reshape(self.Q @ modes, x.shape)

    def prox_in_metric(self, x: Array, R: Array) -> Array:
        y = np.linalg.solve(np.eye(x.size) + R @ self.A, self._flat(x) + R @ self.b)
        return np.asarray(y, dtype=float).reshape(x.shape)


class Indicator(Proximable):
    """0 on a closed convex set and inf outside, given by the set's projection."""

    def __init__(self, project: Function) -> None:
        self.project = checks.function("project", project)

    def __call__(self, x: Array) -> float:
        nearest = self.prox(x, 1.0)
        inside = np.abs(nearest - x).max() <= 1e-12 * np.abs(nearest).max()  # up to rounding
        return 0.0 if inside else math.inf

    def prox(self, x: Array, step: float) -> Array:
        return checks.real_array("project", self.project(_arguments(x, step)[0]))


def proximable(name: str, f: object) -> Proximable:
    """Return `f`, which must have a value and a `prox`."""
    if not isinstance(f, Proximable):
        raise TypeError(
            f"{name} must be a Proximable instance, such as L1() or Indicator(a set), not {f!r}"
        )
    return f
