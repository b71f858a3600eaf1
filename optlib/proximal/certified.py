"""What the proximal methods share: each step yields a subgradient at the point where it ends."""

import math

import numpy as np

from ..checks import EPS, Array
from ..descent import Method
from ..floats import length
from ..result import Status, Stop
from ..safeguards.objective import Objective, Point
from .operators import Indicator, Proximable


class Certified(Point):
    """An iterate, with the subgradient that its step produced and the rounding error in that."""

    subgradient: Array | None = None
    subgradient_error = 0.0

    def certify(self, subgradient: Array, step: float) -> None:
        """Attach a subgradient that came from a difference of points divided by `step`."""
        self.subgradient, self.subgradient_error = subgradient, EPS * length(self.x) / step


class Nonsmooth(Objective):
    """An objective whose points can carry a certificate."""

    def at(self, x: Array) -> Certified:
        return Certified(self, x)

    def prox(self, f: Proximable, x: Array, step: float | Array) -> Certified:
        """Return the proximal point of `f`, for a step or a matrix."""
        x = self.outward(x)
        y = f.prox_in_metric(x, step) if isinstance(step, np.ndarray) else f.prox(x, step)
        return self.at(self.inward("the point from prox", y))

    def enter_domain(self, f: Proximable) -> None:
        """Move the start to its proximal point if f is infinite there, as outside a constraint."""
        if f(self.outward(self.x0)) == math.inf:
            self.x0 = self.prox(f, self.x0, 1.0).x
        if isinstance(f, Indicator):
            self.confine(f.project)


class CertifiedMethod(Method):
    """Stops when the subgradient is small. None is known at the start."""

    measured = "the norm of a subgradient"
    measures_start = False

    def slope(self, point: Point) -> Array:
        assert isinstance(point, Certified)
        return np.full_like(point.x, np.nan) if point.subgradient is None else point.subgradient

    def measure(self, point: Point) -> float:
        assert isinstance(point, Certified)
        return math.inf if point.subgradient is None else self.size(point.subgradient)

    def uncertainty(self, point: Point) -> float:
        assert isinstance(point, Certified)
        return max(point.subgradient_error, super().uncertainty(point))

    def unverified(self, point: Point) -> Stop:
        assert isinstance(point, Certified)
        if point.g_error > point.subgradient_error:
            return super().unverified(point)
        return Stop(
            Status.STALLED,
            "The step is too small to move x, so the stop test cannot be verified. Steps must "
            "have an infinite sum, and gtol must be above rounding level.",
        )
