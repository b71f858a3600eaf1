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
    """d = −H⁻¹g, safe on an indefinite or singular Hessian."""

    needs_hessian = True

    def __init__(self) -> None:
        self.reset()

    def reset(self) -> None:
        self.largest = 0.0  # the largest gradient norm so far

    def __call__(self, point: Point) -> Array:
        H, g = point.hessian(), point.g
        if isinstance(H, np.ndarray):
            d = dense_newton(H, g)
        else:  # solve more accurately as the gradient falls
            length = float(np.linalg.norm(g))
            self.largest = max(self.largest, length)
            d = truncated_newton(H, g, min(0.1, (length / self.largest) ** 0.5))
        return d if -np.inf < g @ d < 0 else -g / np.linalg.norm(g)
