"""The Gauss–Newton direction, and its damped form."""

import numpy as np

from ..checks import EPS, Array
from ..objective import Point
from ..residuals import Fit
from .direction import Direction


def column_norms(J: Array) -> Array:
    """Return the norms of the columns of J, with 1 for a zero column."""
    norms = np.linalg.norm(J, axis=0)
    return np.where(norms > 0, norms, 1.0)


class GaussNewton(Direction):
    """The d that minimises ‖r + Jd‖; if J is rank-deficient, the shortest in scaled variables."""

    def __call__(self, point: Point) -> Array:
        assert isinstance(point, Fit), "Gauss–Newton needs residuals: use least_squares"
        scale = column_norms(point.J)
        return np.asarray(np.linalg.lstsq(point.J / scale, -point.r, rcond=None)[0] / scale)


def damped_step(J: Array, r: Array, radius: float) -> Array:
    """Minimise ‖r + Jd‖ subject to ‖d‖ ≤ radius, roughly: solve (JᵀJ + λI)d = −Jᵀr for a good λ."""
    U, sigma, Vt = np.linalg.svd(J, full_matrices=False)
    kept = sigma > EPS * max(J.shape) * sigma[0]
    sigma, pull, damping = sigma[kept], (sigma * (r @ U))[kept], 0.0
    while (length := np.linalg.norm(d := pull / (sigma**2 + damping))) > 1.01 * radius:
        # Newton's method on 1/‖d‖, which is nearly linear in λ and is approached from one side
        damping += (length / radius - 1) / np.sum((d / length) ** 2 / (sigma**2 + damping))
    return np.asarray(-d @ Vt[kept])


class LevenbergMarquardt(Direction):
    """The Gauss–Newton direction, damped so as to stay where the linear model has been right."""

    def reset(self) -> None:
        self.scale: Array | None = None  # the largest norm that each column has had

    def __call__(self, point: Point) -> Array:
        assert isinstance(point, Fit), "Levenberg–Marquardt needs residuals: use least_squares"
        if self.scale is None:
            self.scale = column_norms(point.J)
            size = np.linalg.norm(self.scale * point.x)
            self.radius = float(size if size > 1e-6 * np.linalg.norm(point.r) else np.inf)
        self.scale = np.maximum(self.scale, np.linalg.norm(point.J, axis=0))
        d = damped_step(point.J / self.scale, point.r, self.radius)
        return np.asarray(d / self.scale)

    def update(self, old: Point, new: Point) -> None:
        assert isinstance(old, Fit) and self.scale is not None
        s = new.x - old.x
        promised, length = -old.g @ s - np.sum((old.J @ s) ** 2) / 2, np.linalg.norm(self.scale * s)
        gain = (old.f - new.f) / promised if promised > 1e3 * old.rounding() else 1.0
        self.radius = float(length * (2 if gain > 0.75 else 1 if gain > 0.25 else 0.5))
