"""The objective wrapper for a sum of squares, f = ½‖r‖²."""

from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from . import checks
from .checks import Array
from .objective import Objective, Point


class Fit(Point):
    """A point of a least-squares problem, with its residual `r` and Jacobian `J`."""

    objective: "SumOfSquares"
    supplied: Array | None = None  # the Jacobian that came with r, if jac=True

    @cached_property
    def r(self) -> Array:
        """The residual, as a flat array."""
        r, self.supplied = self.objective.residual(self.x)
        return r

    @cached_property
    def J(self) -> Array:
        """The Jacobian, with a row for each residual."""
        return self.objective.jacobian(self)

    def rounding(self) -> float:
        """A small residual is a difference of large numbers, and carries their rounding error."""
        terms = np.abs(self.r) + np.abs(self.J) @ np.abs(self.x)
        return self.objective.eps * float(np.linalg.norm(self.r * terms))


class SumOfSquares(Objective):
    """A user's residual and Jacobian, seen as the function ½‖r‖²."""

    name = "residual"
    m: int | None = None

    def at(self, x: Array) -> Fit:
        return Fit(self, x)

    def residual(self, x: Array) -> tuple[Array, Array | None]:
        """Evaluate the residual and, if `jac=True`, the Jacobian."""
        value, J = self.call(x)
        r = checks.real_array("residual", value).ravel()
        if r.size == 0:
            raise ValueError("residual returned an empty array")
        if self.m not in (None, r.size):
            raise ValueError(f"residual returned {self.m} values at x0, and now {r.size}")
        self.m = r.size
        return r, self._matrix(J, r.size) if self.jac is True else None

    def jacobian(self, point: Fit) -> Array:
        """Evaluate the Jacobian at `point`."""
        r = point.r
        if point.supplied is not None:
            return point.supplied
        self.njev += 1
        if callable(self.jac):
            return self._matrix(self.jac(self.outward(point.x), *self.args), r.size)
        return self.differences(lambda x: self.residual(x)[0], point.x, r, 0.0)[0].T

    def _matrix(self, value: Any, m: int) -> Array:
        J = checks.real_array("jac", value.toarray() if sparse.issparse(value) else value)
        n = self.x0.size
        if J.shape not in ((m, n), (m, *self.shape)) and not (J.size == m * n and 1 in (m, n)):
            raise ValueError(f"jac has shape {J.shape}; {m} residuals in {n} unknowns need {m, n}")
        return J.reshape(m, n)

    def value(self, point: Point) -> float:
        assert isinstance(point, Fit)
        return self.record(point, 0.5 * float(point.r @ point.r))

    def gradient(self, point: Point) -> Array:
        assert isinstance(point, Fit)
        return np.asarray(point.J.T @ point.r)
