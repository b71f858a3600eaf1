"""Newton's direction, made to descend where the Hessian is not positive definite."""

from contextlib import suppress

import numpy as np
from scipy import sparse
from scipy.linalg import cho_factor, cho_solve
from scipy.sparse.csgraph import reverse_cuthill_mckee
from scipy.sparse.linalg import splu

from ..checks import Array
from ..floats import length
from ..safeguards.objective import Point
from .direction import Direction, first_direction


def dense_newton(H: Array, g: Array) -> Array:
    """Solve Hd = −g. If H is not positive definite, use the moduli of its eigenvalues."""
    try:
        return -np.asarray(cho_solve(cho_factor(H), g))
    except np.linalg.LinAlgError:
        eigenvalues, Q = np.linalg.eigh(H)
        moduli = np.maximum(np.abs(eigenvalues), 1e-8 * np.abs(eigenvalues).max())
        return np.asarray(-Q @ (Q.T @ g / moduli))


def sparse_newton(H: sparse.csc_array, g: Array) -> Array:
    """Solve (H + τI)d = −g, raising τ from 0 until every pivot is positive."""
    scale = abs(H).max()
    for shift in [0, *(scale * 4.0**k for k in range(-8, 16))]:
        shifted = H + shift * sparse.eye_array(g.size, format="csc")
        with suppress(RuntimeError):  # it is singular
            lu = splu(
                shifted, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True}
            )
            if (lu.perm_r == lu.perm_c).all() and (lu.U.diagonal() > 0).all():
                return -np.asarray(lu.solve(g))
    return np.zeros_like(g)


def banded(H: sparse.csc_array) -> bool:
    """Return whether the unknowns can be ordered so that a factor of H stays small."""
    place = np.argsort(reverse_cuthill_mckee(H, symmetric_mode=True))
    entries = H.tocoo()
    first = np.arange(len(place))
    np.minimum.at(first, place[entries.row], place[entries.col])
    return bool(np.sum(np.arange(len(place)) - first) <= 20 * max(H.nnz, len(place)))


def truncated_newton(H: Array, g: Array, tol: float) -> Array:
    """Solve Hd = −g to a relative residual `tol` by conjugate gradients, or until H curves down."""
    d, residual, p = np.zeros_like(g), -g, -g
    square = first = g @ g
    for _ in range(2 * g.size + 10):
        Hp = H @ p
        curvature = p @ Hp
        if not curvature > 0:
            return d + square / -curvature * p if curvature < 0 and not d.any() else d
        d += square / curvature * p
        residual = residual - square / curvature * Hp
        old, square = square, residual @ residual
        if square <= tol**2 * first:
            break
        p = residual + square / old * p
    return d


class Newton(Direction):
    """d = −H⁻¹g, safe on an indefinite or singular Hessian.

    A dense or narrowly banded Hessian is factorised. Any other is used through its products only.
    """

    needs_hessian = True

    def __init__(self) -> None:
        self.reset()

    def reset(self) -> None:
        self.largest = 0.0  # the largest gradient norm so far

    def __call__(self, point: Point) -> Array:
        H, g = point.hessian(), point.g
        if isinstance(H, np.ndarray):
            d = dense_newton(H, g)
        elif sparse.issparse(H) and banded(H):
            d = sparse_newton(H, g)
        else:  # solve more accurately as the gradient falls
            size = length(g)
            self.largest = max(self.largest, size)
            d = size * truncated_newton(H, g / size, min(0.1, (size / self.largest) ** 0.5))
        return d if -np.inf < g @ d < 0 else first_direction(point)
