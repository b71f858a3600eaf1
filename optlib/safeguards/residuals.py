"""The objective wrapper for a sum of squares, f = ½‖r‖²."""

from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from .. import checks
from ..checks import EPS, Array
from ..floats import length
from .objective import Objective, Point


class Fit(Point):
    """A point of a least-squares problem, with its residual `r` and Jacobian `J`."""

    objective: "SumOfSquares"
    supplied: Array | None = None  # the Jacobian that came with r, if jac=True
    J_errors: Array | float = 0.0  # of each column of J, if it comes from finite differences

    @cached_property
    def r(self) -> Array:
        """The residual, as a flat array."""
        r, self.supplied = self.objective.residual(self.x)
        return r

    @cached_property
    def J(self) -> Array:
        """The Jacobian, with a row for each residual."""
        J, objective = self.objective.jacobian(self), self.objective
        if objective.box is not None and not np.isfinite(J).all():  # as for a root at its bound
            lower, upper = self.x == objective.box
            self.steep = np.isinf(J).any(axis=0) * (1.0 * lower - upper)
            J = np.where(self.steep, 0.0, J)
        return J

    @property
    def values(self) -> Array:
        return self.r

    def forget_gradient(self) -> None:
        super().forget_gradient()
        vars(self).pop("J", None)

    def r_errors(self) -> Array:
        """A small residual is a difference of large numbers, and carries their rounding error."""
        sizes = np.abs(self.x) * ~self.objective.pressed(self)
        return np.asarray(self.objective.noise.at(self.r) + EPS * np.abs(self.J) @ sizes)

    def rounding(self) -> float:
        return length(self.r * self.r_errors())


class SumOfSquares(Objective):
    """A user's residual and Jacobian, seen as the function ½‖r‖²."""

    name = "residual"
    bounds_in_pairs = False
    m: int | None = None
    missing: Any = False  # the residuals that were masked at x0, which are left out

    def at(self, x: Array) -> Fit:
        return Fit(self, self.nearest(x))

    def residual(self, x: Array) -> tuple[Array, Array | None]:
        """Evaluate the residual and, if `jac=True`, the Jacobian."""
        value, J = self.call(x)
        r = checks.real_array("residual", value).ravel()
        if r.size == 0:
            raise ValueError("residual returned an empty array")
        if self.m not in (None, r.size):
            raise ValueError(f"residual returned {self.m} values at x0, and now {r.size}")
        if self.m is None and np.ma.is_masked(value):
            self.missing = np.ma.getmaskarray(value).flatten()
        self.m = r.size
        if self.missing is not False:
            if self.missing.all() or not np.ma.getmaskarray(value).ravel()[self.missing].all():
                raise ValueError(
                    "the mask of residual must leave some entries, and be the same at every x: "
                    "mask missing data only"
                )
            r = r[~self.missing]
        return r, self._matrix(J) if self.jac is True else None

    def sample(self, x: Array) -> Array:
        return self.residual(self.nearest(x))[0]

    def jacobian(self, point: Fit) -> Array:
        """Evaluate the Jacobian at `point`."""
        if point.r.size and point.supplied is not None:  # evaluating r may supply it
            return point.supplied
        self.njev += 1
        if callable(self.jac):
            return self._matrix(self.jac(self.outward(point.x), *self.args))
        self._afford()
        columns, point.J_errors = self.difference(point)
        point.g_errors = point.J_errors * length(point.r) / point.r.size**0.5  # if independent
        return columns.T

    def _afford(self) -> None:
        m, n = self.m or 0, self.x0.size
        checks.affordable(f"least_squares, with a dense {m:,} by {n:,} Jacobian,", 6 * m * n)

    def _matrix(self, value: Any) -> Array:
        self._afford()
        J = checks.real_array("jac", value.toarray() if sparse.issparse(value) else value)
        m, n = self.m or 0, self.x0.size
        if J.shape not in ((m, n), (m, *self.shape)) and not (J.size == m * n and 1 in (m, n)):
            raise ValueError(f"jac has shape {J.shape}; {m} residuals in {n} unknowns need {m, n}")
        return J.reshape(m, n) if self.missing is False else J.reshape(m, n)[~self.missing]

    def value(self, point: Point) -> float:
        assert isinstance(point, Fit)
        return self.record(point, 0.5 * float(point.r @ point.r))

    def gradient(self, point: Point) -> Array:
        assert isinstance(point, Fit)
        return np.asarray(point.J.T @ point.r)
