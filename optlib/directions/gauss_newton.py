"""The Gauss–Newton direction."""

import numpy as np

from ..checks import Array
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
