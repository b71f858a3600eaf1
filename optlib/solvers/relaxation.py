"""Coordinate relaxation: the method of Gauss and Seidel."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import checks
from ..checks import EPS
from ..descent import MAX_ITER, Method, Move, Ray, descend
from ..descent.loop import recovering
from ..floats import length
from ..line_search import Cauchy
from ..result import Result, Status, Stop
from ..safeguards.objective import Function, Jac, Objective, Point
from ..safeguards.scale import ACCURACY, scale


class Relaxation(Method):
    """One iteration is one sweep through the coordinates."""

    def __init__(self, omega: float, norm: float) -> None:
        super().__init__(norm)
        self.omega = checks.number("omega", omega, 0, 2)
        self.last_moves: dict[int, float] = {}  # each search starts from its own last result

    def advance(self, point: Point) -> Move:
        start = point
        for i in range(point.x.size):
            point = self.relax(point, i)
        moved = length(point.x - start.x)
        tiny = point.objective.differenced and moved < ACCURACY**2 * length(start.x)
        if moved == 0 or (tiny and self.measure(point) >= self.measure(start)):
            raise Stop(
                Status.STALLED,
                "No single coordinate can lower f, yet the gradient is not small. f may have a "
                "kink here, or the gradient may be wrong (see optlib.check_gradient).",
            )
        return Move(point, self.omega)

    def relax(self, point: Point, i: int) -> Point:
        """Move coordinate `i` by omega times the step to its minimum, if it has one to offer."""
        d = np.zeros_like(point.x)
        d[i] = -np.sign(point.g[i]) * self.last_moves.pop(i, point.unit())
        room = point.objective.room(point.x, i, math.copysign(math.inf, d[i]))
        if d[i] == 0 or room == 0:
            return point
        cap = room / abs(d[i]) * (1 + 4 * EPS)
        with recovering():
            alpha = Cauchy(max_step=cap)(line := Ray(point, d))
            # At a kink the slope does not level, and tiny steps would creep along it for ever.
            levelled = alpha == cap or abs(line.slope(alpha)) <= -line.slope0 / 2
            if levelled or alpha * abs(d[i]) > ACCURACY * scale(point.x, point.objective.x0)[i]:
                self.last_moves[i] = alpha * abs(d[i])
                relaxed = alpha < cap and line.change(self.omega * alpha) < 0  # as on a quadratic
                return line.point(self.omega * alpha if relaxed else alpha)
        return point


def coordinate_relaxation(
    fun: Function,
    x0: ArrayLike,
    *,
    args: Any = (),
    jac: Jac = None,
    bounds: Any = None,
    omega: float = 1.0,
    gtol: float | None = None,
    norm: float = 2,
    max_iter: int = MAX_ITER,
    max_eval: int | None = None,
    callback: Callable[..., Any] | None = None,
    trace: bool = False,
) -> Result:
    """Minimise along each coordinate in turn. Other arguments are those of `minimize`.

    Args:
        omega: Each exact move is multiplied by this, unless f would then rise. Below 1 it
            under-relaxes, and between 1 and 2 it over-relaxes.

    Example:
        >>> def f(x):
        ...     return (x[0] - x[1]) ** 2 + (x[1] - 2) ** 2
        >>> optlib.coordinate_relaxation(f, [0, 0]).x.round(3)
        array([2., 2.])
    """
    objective = Objective(fun, x0, args, jac, max_eval=max_eval, bounds=bounds)
    return descend(Relaxation(omega, norm), objective, gtol, max_iter, callback, trace)
