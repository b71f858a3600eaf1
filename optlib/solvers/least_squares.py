"""Nonlinear least squares."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import checks
from ..checks import Array
from ..descent import LineSearchMethod, descend
from ..directions.gauss_newton import GaussNewton, LevenbergMarquardt
from ..floats import column_lengths, length
from ..line_search import Armijo, StepRule
from ..result import Result
from ..safeguards.curvature import Estimate
from ..safeguards.jacobian import covariance, gauss_newton_estimate, redundant
from ..safeguards.objective import Function, Jac, Point
from ..safeguards.plateau import Finding, explore
from ..safeguards.residuals import Fit, SumOfSquares

STEP_WEIGHT = 1e3  # a relative step counts this much more than a cosine, as `gtol` promises


class LeastSquares(LineSearchMethod):
    """A line-search method with a measure that no change of units, in x or in r, can alter."""

    measured = "the scale-free gradient"
    small = 1e-10  # fits are quoted to six digits, and the last steps are cheap
    slow = 1e-2  # a Gauss–Newton model that is any good gains more
    largest: Array | float = 0.0  # the largest norm that each column of J has had

    def measure(self, point: Point) -> float:
        """Return the largest cosine between r and a column of J, or the relative step if less."""
        assert isinstance(point, Fit)
        if not np.isfinite(point.J).all():
            return np.inf
        x, columns, size = point.x, column_lengths(point.J), length(point.r)
        travel, self.largest = np.abs(x - point.objective.x0), np.maximum(self.largest, columns)
        # A column may vanish at the solution, as for a parameter that is squared.
        least = np.minimum(self.largest, size / np.maximum(np.abs(x), travel))
        held = point.objective.pressed(point)
        cosines = np.abs(point.r / size @ point.J) / np.maximum(columns, least) * ~held
        estimate = gauss_newton_estimate(point, held, 0.0)  # if r tends to 0, the cosines do not
        steps = np.maximum(np.abs(estimate.step) - 4 * estimate.error, 0)
        shares = np.nan_to_num(steps / np.minimum(np.abs(x), travel), posinf=1)
        return float(min(np.nan_to_num(cosines).max(), STEP_WEIGHT * shares.max()))

    def uncertainty(self, point: Point) -> float:
        return 0.0  # the errors in J are weighed with the Gauss–Newton step, when the run is slow

    def confirm(self, point: Point, margin: float) -> Finding:
        assert isinstance(point, Fit)
        lower, level = explore(point, margin, next(self.estimates(point, 0)).flat)
        return (lower, level) if lower or level or point.f <= margin else redundant(point, margin)

    def estimates(self, point: Point, probes: int) -> Iterator[Estimate]:
        assert isinstance(point, Fit)
        yield gauss_newton_estimate(point, point.objective.pressed(point), point.J_errors)
        for estimate in super().estimates(point, probes):  # if r stays large, JᵀJ is no Hessian
            yield estimate if estimate.softest is None else estimate._replace(gain=np.inf)

    def inverse_hessian(self, point: Point | None) -> Callable[[], Any] | None:
        if not isinstance(point, Fit) or not np.isfinite(point.J).all():
            return None
        fixed = np.broadcast_to(point.objective.fixed, point.x.size)
        return partial(covariance, point.J, point.J_errors, fixed)


def least_squares(
    residual: Function,
    x0: ArrayLike,
    *,
    args: Any = (),
    jac: Jac = None,
    bounds: Any = None,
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
        residual: `residual(x, *args)`, an array. Entries that are masked at `x0` are left out.
        jac: The Jacobian, with a row for each residual: a function, True if `residual` returns
            it too, or None for central differences. It is held as a dense matrix.
        bounds: A `scipy.optimize.Bounds`, a `sets.Box`, or (lows, highs) as in SciPy's
            `least_squares`, where each side is a number or an array.
        method: "levenberg-marquardt", or the undamped "gauss-newton".
        line_search: By default, Armijo's rule with interpolation.
        gtol: The run succeeds when no column of J has a cosine with r above this, or when the
            Gauss–Newton step would change no parameter by a thousandth of this, relatively, or
            is lost in rounding. Neither depends on units. The default is the test of `minimize`,
            first applied at 1e-10.

    Example:
        >>> t, data = np.array([0, 1, 2]), np.array([8, 4, 2])
        >>> fit = optlib.least_squares(lambda x: x[0] * x[1] ** t - data, [1, 1])
        >>> fit.x.round(4)
        array([8. , 0.5])
    """
    objective = SumOfSquares(residual, x0, args, jac, max_eval=max_eval, bounds=bounds)
    directions = {"levenberg-marquardt": LevenbergMarquardt(), "gauss-newton": GaussNewton()}
    rule = Armijo(interpolate=True) if line_search is None else line_search
    iteration = LeastSquares(objective, checks.choice("method", method, directions), rule)
    iteration.own_rule = iteration.eager = line_search is None and method == "levenberg-marquardt"
    return descend(iteration, objective, gtol, max_iter, callback, trace)
