"""Steepest descent."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import cho_factor, cho_solve

from .. import checks
from ..checks import Array
from ..safeguards.objective import Point
from .direction import Direction


class Gradient(Direction):
    """Minus the gradient for the inner product ⟨u, v⟩ = uᵀMv, which is −M⁻¹g.

    Args:
        metric: M, as a symmetric positive definite matrix or as its diagonal. By default, I.
    """

    def __init__(self, metric: ArrayLike | None = None) -> None:
        self.metric = None if metric is None else checks.finite_array("metric", metric)
        if self.metric is not None and self.metric.ndim != 1:
            self.factor = cho_factor(checks.positive_definite("metric", metric))
        elif self.metric is not None and self.metric.min() <= 0:
            raise ValueError("metric must be positive definite: its diagonal has an entry <= 0")

    def __call__(self, point: Point) -> Array:
        if self.metric is None:
            return -point.g
        if len(self.metric) != point.x.size:
            raise ValueError(f"metric has size {len(self.metric)}, but x has size {point.x.size}")
        if self.metric.ndim == 1:
            return -point.g / self.metric
        return -np.asarray(cho_solve(self.factor, point.g))
