"""Nonlinear least squares."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import checks
from .checks import Array
from .descent import LineSearchMethod, descend
from .directions.gauss_newton import GaussNewton, LevenbergMarquardt, column_norms
from .line_search import Armijo, StepRule
from .objective import Function, Jac, Point
from .residuals import Fit, SumOfSquares
from .result import Result


class LeastSquaresMethod(LineSearchMethod):
    """A line-search method with a stop test that no change of units, in x or in r, can alter."""

    measured = "the scale-free gradient"
    largest: Array | float = 0.0  # the largest norm that each column of J has had

    def measure(self, point: Point) -> float:
        assert isinstance(point, Fit)
        if not np.isfinite(point.J).all():
            return np.inf
        return min(self.cosine(point), self.relative_step(point)) if point.r.any() else 0.0

    def cosine(self, point: Fit) -> float:
        """Return the largest cosine between r and a column of J."""
        length, columns = np.linalg.norm(point.r), np.linalg.norm(point.J, axis=0)
        self.largest = np.maximum(self.largest, columns)
        # A column may vanish at the solution, as for a parameter that enters squared.
        reach = length / np.maximum(np.abs(point.x), np.abs(point.objective.x0))
        columns = np.maximum(columns, np.minimum(self.largest, reach))
        return float(np.nan_to_num(np.abs(point.g) / columns).max() / length)

    def relative_step(self, point: Fit) -> float:
        """Compare the Gauss–Newton step with each parameter, for a fit in which r tends to 0."""
        d, x = GaussNewton()(point), np.abs(point.x)
        rounding = point.objective.eps * np.linalg.norm(np.abs(point.J) @ x)
        if np.linalg.norm(point.J @ d) <= 4 * rounding:  # nothing is left to explain
            return 0.0
        start, scale = np.abs(point.objective.x0), column_norms(point.J)
        start = np.where(start > 0, start, 1e-3 * np.linalg.norm(scale * start) / scale)
        return float(1e3 * np.nan_to_num(np.abs(d) / (x + 1e-3 * start), posinf=1.0).max())


def least_squares(
    residual: Function,
    x0: ArrayLike,
    *,
    args: Any = (),
    jac: Jac = None,
    method: str = "levenberg-marquardt",
    line_search: StepRule | str | float | None = None,
    gtol: float | None = None,
    max_iter: int = 10_000,
    max_eval: int | None = None,
    callback: Callable[..., Any] | None = None,
    trace: bool = False,
) -> Result:
    """Minimise f = ½‖r(x)‖². The result's `fun` is f, and its `jac` is the gradient Jᵀr.

    Other arguments are those of `minimize`.

    Args:
        residual: `residual(x, *args)`, an array.
        jac: The Jacobian, with a row for each residual: a function, True if `residual` returns
            it too, or None for central differences. It is held as a dense matrix.
        method: "levenberg-marquardt", or the undamped "gauss-newton".
        line_search: By default, Armijo's rule with interpolation.
        gtol: The run succeeds when no column of J has a cosine with r above this, or when the
            Gauss–Newton step would change no parameter by a thousandth of this, relatively, or
            is lost in rounding. No test depends on units. By default
            1e-10, or 1e-7 with finite differences.
    """
    objective = SumOfSquares(residual, x0, args, jac, max_eval=max_eval)
    if gtol is None:
        gtol = 1e-7 if objective.jac is None else 1e-10
    directions = {"levenberg-marquardt": LevenbergMarquardt(), "gauss-newton": GaussNewton()}
    rule = Armijo(interpolate=True) if line_search is None else line_search
    iteration = LeastSquaresMethod(objective, checks.choice("method", method, directions), rule)
    return descend(iteration, objective, gtol, max_iter, callback, trace)
