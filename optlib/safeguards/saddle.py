"""Where the user has given the Hessian, a stationary point at which f curves down is no minimum."""

import math
import warnings

import numpy as np
from scipy.sparse.linalg import lobpcg

from ..floats import length
from ..result import Status, Stop
from .face import on_face
from .objective import Point
from .scale import largest

ROUNDING = 1e-10  # a negative eigenvalue under this share of the largest may be rounding error
SLACK = 1e3  # a valley of minima may have a radius as small as ‖x‖ over this
STEPS = 50  # of the search for an eigenvalue, where the Hessian is not an array
STIFF = 10  # a curvature this many times the negative one belongs to the valley's walls


def refuse_saddle(point: Point) -> None:
    """Raise `Stop` if f curves down at `point`."""
    if point.objective.has_hessian and curves_down(point):
        raise Stop(
            Status.NEGATIVE_CURVATURE,
            "x is stationary but has negative curvature: it is a saddle point or a maximum. "
            "Start again from a point nearby.",
        )


def curves_down(point: Point, look_closer: bool = True) -> bool:
    """Look for an eigenvalue too negative to blame on rounding or on the remaining gradient."""
    point = on_face(point, point.objective.pressed(point))
    H, slack = point.hessian(), SLACK * length(point.g) / largest(point.x, point.objective.x0)
    if not isinstance(H, np.ndarray):
        v = np.random.default_rng(0).standard_normal((point.x.size, 1))
        if not math.isfinite(size := length((H @ v).ravel()) / length(v.ravel())):
            raise Stop(Status.NON_FINITE, "The Hessian is non-finite (NaN or inf).")
        with warnings.catch_warnings(action="ignore"):  # it says so if it has not converged
            least = lobpcg(H, v, largest=False, tol=ROUNDING * size, maxiter=STEPS)[0][0]
        return bool(least < -slack - ROUNDING * size)
    curvatures, Q = np.linalg.eigh(H)
    if curvatures[0] >= -ROUNDING * np.abs(curvatures).max():
        return False
    if curvatures[0] >= -slack and look_closer:
        # Beside a valley, the eigenvalue vanishes with the gradient. At a saddle it does not.
        # So remove the gradient, by a Newton step where the curvature is positive.
        up = curvatures > -STIFF * curvatures[0]
        closer = point.objective.probe(point.x - Q[:, up] @ (point.g @ Q[:, up] / curvatures[up]))
        return math.isfinite(closer.f) and curves_down(closer, look_closer=False)
    return bool(curvatures[0] < -slack)
