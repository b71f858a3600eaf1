"""What the loop asks of a method: a measure to stop on, and a move."""

import math
from typing import NamedTuple

import numpy as np
from scipy.linalg import eigvalsh_tridiagonal, norm

from .. import checks
from ..checks import Array
from ..objective import Point
from ..result import Status, Stop


class Move(NamedTuple):
    """One iteration: where it ends, and what the trace records about it."""

    point: Point
    step: float = math.nan
    direction: Array | None = None  # by default, the displacement
    trials: tuple[float, ...] = ()
    note: str = ""


class Method:
    """An iteration that `descend` can run. A new one defines `advance`."""

    measured = "the gradient norm"
    measures_start = True  # False if the measure is unknown, and so inf, until a move is made

    def __init__(self, norm: float = 2) -> None:
        self.order = checks.number("norm", norm, 1, math.inf, "[]")

    def advance(self, point: Point) -> Move:
        """Do one iteration from `point`, or raise `Stop`."""
        raise NotImplementedError

    def slope(self, point: Point) -> Array:
        """Return the gradient at `point`, or what stands for it."""
        return point.g

    def size(self, v: Array) -> float:
        """Return the norm of `v` that the stop test uses."""
        if self.order != 2:
            return float(np.linalg.norm(v, self.order))
        square = float(v.dot(v))
        return math.sqrt(square) if 1e-300 < square < 1e300 else float(norm(v, check_finite=False))

    def measure(self, point: Point) -> float:
        """Return the quantity that the stop test compares with gtol."""
        return self.size(self.slope(point))

    def uncertainty(self, point: Point) -> float:
        """Return how large a measure the rounding in finite differences could be hiding."""
        return point.g_error

    def confirm(self, point: Point, gtol: float) -> None:
        """Raise `Stop` if `point` passes the stop test but success would be untrue."""
        if self.uncertainty(point) > gtol:
            raise Stop(
                Status.STALLED,
                f"Rounding in f hides any gradient below {point.g_error:.0e} from finite "
                "differences, so the stop test cannot be verified. Pass jac, or a larger gtol.",
            )
        if point.objective.has_hessian and _curves_down(point):
            raise Stop(
                Status.NEGATIVE_CURVATURE,
                "x is stationary but has negative curvature: it is a saddle point or a maximum. "
                "Start again from a point nearby.",
            )


def _curves_down(point: Point, look_closer: bool = True) -> bool:
    """Look for an eigenvalue too negative to blame on rounding or on the remaining gradient."""
    H = point.hessian()
    spectrum = np.linalg.eigvalsh(H) if isinstance(H, np.ndarray) else _ritz_values(H)
    slack = 1e3 * np.linalg.norm(point.g) / max(1.0, float(np.linalg.norm(point.x)))
    if spectrum[0] >= -1e-10 * np.abs(spectrum).max():
        return False
    if spectrum[0] >= -slack and look_closer and isinstance(H, np.ndarray):
        # Beside a curved valley of minima, the eigenvalue vanishes with the gradient. At a saddle
        # it does not. So remove the gradient, by a Newton step where the curvature is positive.
        curvatures, Q = np.linalg.eigh(H)
        up = curvatures > -10 * curvatures[0]
        closer = point.objective.at(point.x - Q[:, up] @ (point.g @ Q[:, up] / curvatures[up]))
        return math.isfinite(closer.f) and _curves_down(closer, look_closer=False)
    return bool(spectrum[0] < -slack)


def _ritz_values(H: Array, steps: int = 50) -> Array:
    """Estimate the extreme eigenvalues from inside, by a few Lanczos steps."""
    v = np.random.default_rng(0).standard_normal(H.shape[0])
    v, old = v / np.linalg.norm(v), np.zeros_like(v)
    diagonal, beside = [], [0.0]
    for _ in range(min(steps, v.size)):
        w = H @ v - beside[-1] * old
        diagonal.append(v @ w)
        w -= diagonal[-1] * v
        beside.append(float(np.linalg.norm(w)))
        if not math.isfinite(beside[-1]):
            raise Stop(Status.NON_FINITE, "The Hessian is non-finite (NaN or inf).")
        if beside[-1] <= 1e-10 * np.abs(diagonal).max():
            break
        old, v = v, w / beside[-1]
    return np.asarray(eigvalsh_tridiagonal(diagonal, beside[1:-1]))
