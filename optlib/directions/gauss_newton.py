"""The Gauss–Newton direction, and its damped form."""

import numpy as np

from ..checks import Array
from ..floats import column_lengths, length
from ..safeguards.jacobian import column_norms, truncated_svd
from ..safeguards.objective import Point
from ..safeguards.residuals import Fit
from .direction import Direction

SLACK = 0.01  # the radius is itself a guess, so the step need only meet it roughly
POOR, GOOD = 0.25, 0.75  # the customary limits on a trust region's actual over predicted fall
CLEAN = 1e3  # a predicted fall under this times the noise says nothing of the model
MEMORY = 100  # iterations: what the columns were longer ago no longer helps
RAISE = 1e8  # a weight above this times its column would lose half the column's digits


class GaussNewton(Direction):
    """The d that minimises ‖r + Jd‖; if J is rank-deficient, the shortest in scaled variables."""

    def __call__(self, point: Point) -> Array:
        assert isinstance(point, Fit), "Gauss–Newton needs residuals: use least_squares"
        scale = column_norms(point.J)
        return np.asarray(np.linalg.lstsq(point.J / scale, -point.r, rcond=None)[0] / scale)


def damped_step(J: Array, r: Array, radius: float, blur: float = 0.0) -> Array:
    """Minimise ‖r + Jd‖ subject to ‖d‖ ≤ radius, roughly: solve (JᵀJ + λI)d = −Jᵀr for a good λ."""
    U, sigma, Vt = truncated_svd(J, blur)
    pull, damping = sigma * (r @ U), 0.0
    while (size := length(d := pull / (sigma**2 + damping))) > (1 + SLACK) * radius:
        # Newton's method on 1/‖d‖, which is nearly linear in λ and is approached from one side
        damping += (size / radius - 1) / np.sum((d / size) ** 2 / (sigma**2 + damping))
    return np.asarray(-d @ Vt)


class LevenbergMarquardt(Direction):
    """The Gauss–Newton direction, damped so as to stay where the linear model has been right.

    Each parameter is weighed by the largest norm that its column has lately had. A faint column
    would let its parameter leap to where the model is flat, so it counts as if a change of the
    parameter's own size could remove the whole residual.
    """

    def reset(self) -> None:
        self.scale: Array | None = None

    def __call__(self, point: Point) -> Array:
        assert isinstance(point, Fit), "Levenberg–Marquardt needs residuals: use least_squares"
        if self.scale is None:
            self.columns, self.sizes = np.zeros((2, point.x.size))
            size = length(column_lengths(point.J) * point.x)
            self.radius = max(size, length(point.r))
            self.age = 0
        self.age += 1
        if self.age % MEMORY == 0:
            self.columns = column_lengths(point.J)
        self.columns = np.maximum(self.columns, column_lengths(point.J))
        self.sizes = np.maximum(self.sizes, np.abs(point.x))
        # A size below 1 may be an accident, so it raises a weight by a limited factor.
        least = length(point.r) / np.where(self.sizes > 0, self.sizes, np.inf)
        least = np.minimum(least, np.maximum(RAISE * self.columns, length(point.r)))
        self.scale = np.where(self.columns > 0, np.maximum(least, self.columns), 1)
        blur = length(point.J_errors / self.scale)  # a smaller singular value is noise
        d = damped_step(point.J / self.scale, point.r, self.radius, blur)
        return np.asarray(d / self.scale)

    def update(self, old: Point, new: Point) -> None:
        assert isinstance(old, Fit) and self.scale is not None
        s = new.x - old.x
        promised, size = -old.g @ s - np.sum((old.J @ s) ** 2) / 2, length(self.scale * s)
        gain = (old.f - new.f) / promised if promised > CLEAN * old.rounding() else 1.0
        self.radius = (size or self.radius) * (2 if gain > GOOD else 1 if gain > POOR else 0.5)
