"""The projected gradient method."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import checks
from ..checks import Array
from ..descent import MAX_ITER, LineSearchMethod, descend
from ..directions import Direction
from ..floats import length
from ..line_search import Armijo, Fixed
from ..result import Result
from ..safeguards.curvature import Estimate, newton_estimate, splitting_field
from ..safeguards.objective import Function, Jac, Objective, Point


def projected_move(point: Point, step: float, shift: Array | float = 0.0) -> Array:
    """Return P(x − step·g) − x, exactly −step·g in the coordinates that P leaves alone."""
    move = -step * (point.g + shift)
    free = point.x + move
    projected = point.objective.nearest(free)
    return np.where(projected == free, move, projected - point.x)


class ProjectedDirection(Direction):
    """Towards the projection of a gradient step, which is fixed or else sᵀs / sᵀy."""

    def __init__(self, step: float | None) -> None:
        self.fixed = step

    def reset(self) -> None:
        self.step = self.fixed

    def __call__(self, point: Point) -> Array:
        self.step = self.step or point.unit() / length(point.g)
        return projected_move(point, self.step)

    def update(self, old: Point, new: Point) -> None:
        if self.fixed is None and self.step is not None:
            s, y = new.x - old.x, new.g - old.g
            self.step = float(s @ s / (s @ y)) if s @ y > 0 else 2 * self.step


class ProjectedGradient(LineSearchMethod):
    """A line-search method whose stop test allows for the constraint."""

    measured = "the norm of the projected gradient"
    keeps_to_the_set = True
    direction: ProjectedDirection

    def measure(self, point: Point) -> float:
        return self.size(projected_move(point, 1.0)) if np.isfinite(point.g).all() else np.inf

    def uncertainty(self, point: Point) -> float:
        if not point.objective.differenced:
            return 0.0
        move = projected_move(point, 1.0)  # a bound that g presses against absorbs the errors
        others = (projected_move(point, 1.0, sign * point.g_errors) for sign in (1, -1))
        return max(self.size(other - move) for other in others)

    def estimates(self, point: Point, probes: int) -> Iterator[Estimate]:
        if point.objective.box is not None or not point.g.any():
            return super().estimates(point, probes)
        step = self.direction.step or point.unit() / length(point.g)
        field = splitting_field(point, point.objective.nearest, step)
        return iter([newton_estimate(point, field, probes)])


def projected_gradient(
    fun: Function,
    x0: ArrayLike,
    project: Function,
    *,
    args: Any = (),
    jac: Jac = None,
    step: float | None = None,
    gtol: float | None = None,
    norm: float = 2,
    max_iter: int = MAX_ITER,
    max_eval: int | None = None,
    callback: Callable[..., Any] | None = None,
    trace: bool = False,
) -> Result:
    """Minimise a smooth function on a closed convex set.

    The start is projected first, and every iterate is feasible. Finite differences never leave a
    box, but they look just outside a curved or slanted boundary, unless f is NaN there. Other
    arguments are those of `minimize`, whose `bounds` are faster on a box.

    Args:
        project: The projection P: a set from `optlib.sets`, or your own function of x.
        step: A fixed step, for x ← P(x − step·g). By default, the Barzilai–Borwein step is
            projected, and Armijo's rule backtracks towards x if need be.
        gtol: The run succeeds when ‖x − P(x − g)‖ is at most this. The default test is that of
            `minimize`.

    Example:
        >>> result = optlib.projected_gradient(lambda x: x @ [3, 4], [0, 0], optlib.sets.Ball())
        >>> result.x.round(4)
        array([-0.6, -0.8])
    """
    project = checks.function("project", project)
    objective = Objective(fun, x0, args, jac, max_eval=max_eval, project=project)
    direction = ProjectedDirection(None if step is None else checks.number("step", step))
    rule = Armijo(interpolate=True) if step is None else Fixed(1.0)
    method = ProjectedGradient(objective, direction, rule, norm)
    return descend(method, objective, gtol, max_iter, callback, trace)
