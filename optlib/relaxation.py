"""Coordinate relaxation: the method of Gauss and Seidel."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import checks
from .descent import MAX_ITER, Method, Move, Ray, descend
from .line_search import Cauchy
from .objective import Function, Jac, Objective, Point
from .result import Result, Status, Stop


class Relaxation(Method):
    """One iteration is one sweep through the coordinates."""

    def __init__(self, omega: float, norm: float) -> None:
        super().__init__(norm)
        self.omega = checks.number("omega", omega, 0, 2)
        self.search = Cauchy()
        self.last_moves: dict[int, float] = {}  # each search starts from its own last result

    def advance(self, point: Point) -> Move:
        start = point
        for i in range(point.x.size):
            point = self.relax(point, i)
        if np.array_equal(point.x, start.x):
            raise Stop(
                Status.STALLED,
                "No single coordinate can lower f, yet the gradient is not small. f may have a "
                "kink here, or the gradient may be wrong (see optlib.check_gradient).",
            )
        return Move(point, self.omega)

    def relax(self, point: Point, i: int) -> Point:
        """Move coordinate `i` by omega times the step to its minimum."""
        d = np.zeros_like(point.x)
        d[i] = -np.sign(point.g[i]) * self.last_moves.get(i, 1.0)
        try:
            line = Ray(point, d)
            alpha = self.search(line)
        except Stop as failure:
            if failure.status in (Status.UNBOUNDED, Status.MAX_EVAL):
                raise
            self.last_moves.pop(i, None)
            return point  # this coordinate has nothing to offer; another may
        self.last_moves[i] = alpha * abs(d[i])
        on_a_kink = abs(line.slope(alpha)) > -1e-3 * line.slope0
        if on_a_kink and self.last_moves[i] < 1e-6 * np.abs([point.x, point.objective.x0]).max():
            return point  # else the searches' own inaccuracy would creep along it for ever
        descends = line.change(self.omega * alpha) < 0  # on a quadratic, always
        return line.point(self.omega * alpha if descends else alpha)


def coordinate_relaxation(
    fun: Function,
    x0: ArrayLike,
    *,
    args: Any = (),
    jac: Jac = None,
    omega: float = 1.0,
    gtol: float = 1e-6,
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
    """
    objective = Objective(fun, x0, args, jac, max_eval=max_eval)
    return descend(Relaxation(omega, norm), objective, gtol, max_iter, callback, trace)
