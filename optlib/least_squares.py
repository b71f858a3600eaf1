"""Nonlinear least squares."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import checks
from .descent import LineSearchMethod, descend
from .directions.gauss_newton import GaussNewton, LevenbergMarquardt, column_norms
from .line_search import Armijo, StepRule
from .objective import Function, Jac, Point
from .residuals import Fit, SumOfSquares
from .result import Result


def misfit(point: Point) -> float:
    """Return a measure of stationarity that no change of units, in x or in r, can alter.

    It is the largest cosine between r and a column of J. That need not vanish where r does, so
    the length of the Gauss–Newton step relative to x takes its place if it is smaller.
    """
    assert isinstance(point, Fit)
    if not np.isfinite(point.J).all():
        return np.inf
    if not point.r.any():
        return 0.0
    scale = column_norms(point.J)
    cosine = np.abs(point.g / scale).max() / np.linalg.norm(point.r)
    size = np.linalg.norm(scale * (np.abs(point.x) + 1e-6 * np.abs(point.objective.x0)))
    return float(np.fmin(cosine, np.linalg.norm(scale * GaussNewton()(point)) / size))


class LeastSquaresMethod(LineSearchMethod):
    """A line-search method with the scale-free stop test."""

    measured = "the scale-free gradient"

    def measure(self, point: Point) -> float:
        return misfit(point)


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
            Gauss–Newton step is this small beside x. Neither test depends on units. By default
            1e-10, or 1e-7 with finite differences.
    """
    objective = SumOfSquares(residual, x0, args, jac, max_eval=max_eval)
    if gtol is None:
        gtol = 1e-7 if objective.jac is None else 1e-10
    directions = {"levenberg-marquardt": LevenbergMarquardt(), "gauss-newton": GaussNewton()}
    rule = Armijo(interpolate=True) if line_search is None else line_search
    iteration = LeastSquaresMethod(objective, checks.choice("method", method, directions), rule)
    return descend(iteration, objective, gtol, max_iter, callback, trace)
