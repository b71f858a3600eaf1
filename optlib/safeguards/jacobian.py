"""A Jacobian gives a fit's curvature for nothing. Its columns are scaled to length 1 first."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..checks import EPS, Array
from ..floats import column_lengths, length
from .curvature import Estimate
from .noise import SIGNIFICANT, slanted
from .objective import Point
from .plateau import Finding, change, explore, value_afar
from .residuals import Fit
from .scale import ACCURACY, scale, span

BLURRED = 1e-8  # no singular value above this share of the largest is put down to errors in J
SUSPECTS = 2  # of the parameters that make up for each other, the two that do so most are moved
MOVES = (1e-3, 0.5)  # shares of their scale: one that shows a slope, and one that leaves the valley
REFITS = 3  # Gauss–Newton steps for the others, which converge fast if they converge at all


def column_norms(J: Array) -> Array:
    """Return the norms of the columns of J, with 1 for a zero column."""
    norms = column_lengths(J)
    return np.where(norms > 0, norms, 1.0)


def truncated_svd(J: Array, blur: float) -> tuple[Array, Array, Array]:
    """Return the SVD of J, less the singular values that rounding or an error `blur` explains."""
    U, sigma, Vt = np.linalg.svd(J, full_matrices=False)
    top = sigma.max(initial=0)
    kept = sigma > max(EPS * max(J.shape) * top, min(blur, BLURRED * top))
    return U[:, kept], sigma[kept], Vt[kept]


def gauss_newton_estimate(point: Fit, held: Any, J_errors: Any) -> Estimate:
    """Return the Gauss–Newton step in the parameters that are not `held`, and that matter."""
    effect = column_lengths(point.J) * span(point.x).max()
    flat = ~held & (effect <= SIGNIFICANT * length(point.r_errors()))
    units = column_norms(J := np.where(held | flat, 0.0, point.J))
    J_errors = np.where(held | flat, 0.0, J_errors) / units
    U, sigma, Vt = truncated_svd(J / units, length(J_errors))
    inverse, pull = Vt.T / sigma / units[:, None], point.r @ U
    # Errors in r move the step directly, and errors in J through the gradient Jᵀr.
    by_r = column_lengths((inverse @ U.T * point.r_errors()).T)
    by_J = column_lengths((inverse / sigma @ Vt * J_errors).T) * length(point.r) / len(J) ** 0.5
    return Estimate(-inverse @ pull, by_r + by_J, pull @ pull / 2, flat)


def redundant(point: Fit, margin: float) -> Finding:
    """Where parameters make up for each other, return a lower point; or else those parameters.

    Each is moved, and the others are fitted again. Merely redundant ones gain nothing by that.
    """
    J = point.J * ~point.objective.pressed(point)
    Vt = truncated_svd(J / (units := column_norms(J)), math.inf)[2]
    share = (1 - np.sum(Vt**2, axis=0)) * J.any(axis=0)  # of each parameter in the null space
    suspects, seen = [int(i) for i in np.argsort(-share) if share[i] > BLURRED], []
    null = (v := slanted(0 * units, share)) - Vt @ v @ Vt  # twin terms make a saddle along it
    if suspects and (lower := explore(point, margin, False, null / units)[0]):
        return lower, []
    for i in suspects[:SUSPECTS]:
        for move in MOVES:
            lowest = min(refitted(point, i, move), refitted(point, i, -move), key=lambda p: p.f)
            if change(point, lowest, margin) > 0:
                break
            seen.append(lowest)
    lowest = min(seen, key=lambda p: p.f, default=point)
    if change(lowest, point, margin) > 0:
        return point.objective.at(lowest.x), []
    return None, sorted(suspects) if seen else []


def refitted(point: Fit, i: int, share: float) -> Point:
    """Move x[i] by a `share` of its scale, and fit the others again. Return the best point seen."""
    moved, objective = np.arange(point.x.size) == i, point.objective
    other = objective.probe(point.x + share * scale(point.x, objective.x0) * moved)
    seen = []
    while isinstance(other, Fit) and math.isfinite(value_afar(other)):
        seen.append(other)
        if len(seen) > REFITS or not np.isfinite(other.J).all():
            break
        other = objective.probe(other.x + gauss_newton_estimate(other, moved, 0.0).step)
    return min(seen, key=lambda p: p.f, default=point)


def covariance(J: Array, J_errors: Any, fixed: NDArray[np.bool_]) -> Array:
    """Return (JᵀJ)⁻¹: 0 for `fixed` parameters, and inf for those in which J is singular."""
    units = column_norms(J := np.where(fixed, 0.0, J))
    _, sigma, Vt = truncated_svd(J / units, SIGNIFICANT * length(J_errors / units))
    root, unknown = Vt / sigma[:, None] / units, ~fixed & (1 - np.sum(Vt**2, axis=0) > ACCURACY**2)
    return np.where(np.outer(unknown, unknown), np.inf, root.T @ root * np.outer(~fixed, ~fixed))
