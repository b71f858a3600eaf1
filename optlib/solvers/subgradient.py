"""The subgradient method."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import checks
from ..descent import Method, Move, descend
from ..floats import length
from ..result import Result
from ..safeguards.objective import Function, Jac, Objective, Point
from ..safeguards.progress import Progress
from ..safeguards.verdict import Tolerance, Verdict
from .projection import projected_move


class Subgradient(Method):
    """Prescribed steps against a subgradient. The value may rise."""

    measured = "the norm of the subgradient"

    def __init__(self, step: float | Callable[[int], float] | None, target: float | None) -> None:
        super().__init__()
        self.steps = None if step is None else checks.schedule("step", step)
        self.k, self.target = 0, -math.inf
        if target is not None:
            self.target = checks.number("target", target, -math.inf)
            self.measured = "f - target, or the norm of the subgradient,"

    def measure(self, point: Point) -> float:
        free = point.objective.project is None or not np.isfinite(point.g).all()
        slope = self.size(point.g if free else projected_move(point, 1.0))
        return min(slope, max(point.f - self.target, 0.0))

    def advance(self, point: Point) -> Move:
        alpha = self.steps(self.k) if self.steps else 1 / (length(point.g) * math.sqrt(self.k + 1))
        self.k += 1
        return Move(point.objective.at(point.x - alpha * point.g), alpha, -point.g)


class Shrunk(Tolerance):
    """The default test. Kinks have no curvature to measure, so it goes by the measure at x0."""

    def judge(self, point: Point, measure: float, progress: Progress) -> Verdict:
        self.gtol = progress.small()
        return super().judge(point, measure, progress)


def subgradient_method(
    fun: Function,
    x0: ArrayLike,
    *,
    jac: Jac,
    args: Any = (),
    step: float | Callable[[int], float] | None = None,
    project: Function | None = None,
    target: float | None = None,
    gtol: float | None = None,
    max_iter: int = 1000,
    max_eval: int | None = None,
    callback: Callable[..., Any] | None = None,
    trace: bool = False,
) -> Result:
    """Minimise a convex function that may have kinks, and return the best point seen.

    Subgradients need not shrink near a minimiser. With no `target`, a run therefore usually ends
    on `max_iter`, and does not claim success. Other arguments are those of `minimize`.

    Args:
        jac: Gives any one subgradient at x; or True, if `fun` returns one too.
        step: A number, or a function of k = 0, 1, …. By default, move k has length 1/√(k + 1).
        project: The projection on a feasible set, as for `projected_gradient`.
        target: The run succeeds once f is within `gtol` of this value.
        gtol: It also succeeds on a subgradient this short. By default it is 1e-6, times the
            smaller of those two quantities at the start if that is below 1.

    Example:
        >>> result = optlib.subgradient_method(abs, 1.0, jac=np.sign,
        ...                                    step=lambda k: 0.7 / (k + 1), max_iter=1000)
        >>> result.fun < 1e-3
        True
    """
    objective = Objective(fun, x0, args, jac, max_eval=max_eval, project=project)
    if objective.jac is None:
        raise ValueError("jac is required: finite differences do not give a subgradient at a kink")
    method = Subgradient(step, target)
    test = Shrunk(method, method.small) if gtol is None else gtol
    return descend(method, objective, test, max_iter, callback, trace)
