"""The proximal point of a smooth convex function, by an inner minimisation."""

import numpy as np

from .. import checks
from ..checks import EPS, Array
from ..floats import length
from ..result import Status, Stop
from ..safeguards.objective import Function, Jac, Objective, Point
from ..solvers.minimize import minimize
from .operators import Proximable


def inner_solve(start: Point, R: float | Array, tol: float) -> Point:
    """Minimise f(y) + ½‖y − x‖² in the metric R⁻¹, until the gradient is cut by the factor tol."""
    inverse, latest = 1 / R if np.ndim(R) == 0 else np.linalg.inv(R), start

    def regularised(y: Array) -> tuple[float, Array]:
        nonlocal latest
        latest = start if np.array_equal(y, start.x) else start.objective.at(y)
        pull = np.dot(inverse, y - start.x)
        return latest.f + float(pull @ (y - start.x)) / 2, latest.g + pull

    rounding = EPS * length(start.x) * np.linalg.norm(inverse)  # of the pull towards x
    gtol = max(tol * length(start.g), start.g_error, rounding)
    inner = minimize(regularised, start.x, jac=True, gtol=gtol)
    differenced = start.objective.differenced
    blamed = differenced and inner.status is Status.BAD_GRADIENT
    stalled = blamed or inner.status is Status.STALLED
    if stalled and differenced and inner.nit == 0:
        raise Stop(
            Status.STALLED,
            "The inner solve cannot lower f. Finite differences may be too coarse here: pass jac. "
            "If f has a kink, write it as a Proximable.",
        )
    if not inner.success and not (stalled and inner.nit):
        raise Stop(inner.status, f"In the inner solve: {inner.message}")
    return latest if np.array_equal(latest.x, inner.x) else start.objective.at(inner.x)


class Smooth(Proximable):
    """Your own smooth convex function. Its proximal point is found by L-BFGS.

    Args:
        fun: The function.
        jac: Its gradient, as for `minimize`.
        tol: The inner solve stops when its gradient has been cut by this factor.
    """

    def __init__(self, fun: Function, jac: Jac = None, *, tol: float = 1e-8) -> None:
        self.fun, self.jac = checks.function("fun", fun), jac
        self.tol = checks.number("tol", tol, 0, 1)

    def _at(self, x: Array) -> Point:
        objective = Objective(self.fun, x, jac=self.jac)
        return objective.at(objective.x0)

    def __call__(self, x: Array) -> float:
        return self._at(x).f

    def prox(self, x: Array, step: float) -> Array:
        start = self._at(x)
        if not np.isfinite([start.f, *start.g]).all():
            raise ValueError("fun or its gradient is non-finite at x, where the inner solve starts")
        return start.objective.outward(inner_solve(start, checks.number("step", step), self.tol).x)
