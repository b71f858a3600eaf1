"""Newton's direction, made to descend where the Hessian is not positive definite."""

import numpy as np
from scipy.linalg import cho_factor, cho_solve

from ..checks import Array
from ..objective import Point
from .direction import Direction


def dense_newton(H: Array, g: Array) -> Array:
    """Solve Hd = −g. If H is not positive definite, use the moduli of its eigenvalues."""
    try:
        return -np.asarray(cho_solve(cho_factor(H), g))
    except np.linalg.LinAlgError:
        eigenvalues, Q = np.linalg.eigh(H)
        moduli = np.maximum(np.abs(eigenvalues), 1e-8 * np.abs(eigenvalues).max())
        return np.asarray(-Q @ (Q.T @ g / moduli))


class Newton(Direction):
    """d = −H⁻¹g, safe on an indefinite or singular Hessian."""

    needs_hessian = True

    def __call__(self, point: Point) -> Array:
        H, g = point.hessian(), point.g
        d = dense_newton(H, g)
        return d if -np.inf < g @ d < 0 else -g / np.linalg.norm(g)
