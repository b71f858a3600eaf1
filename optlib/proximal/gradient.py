"""The proximal gradient method, and its accelerated form FISTA."""

import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import checks
from ..checks import Array
from ..descent import MAX_ITER, Move, descend
from ..floats import length
from ..result import Result, Status, Stop
from ..safeguards.curvature import Estimate, newton_estimate, splitting_field
from ..safeguards.noise import SIGNIFICANT
from ..safeguards.objective import Function, Jac, Point
from .certified import Certified, CertifiedMethod, Nonsmooth
from .operators import Proximable, proximable

GROWTH = 1.25  # of the step between searches: slow enough that most first trials pass
HALVINGS = 200  # a factor of 1e60, beyond any change of units
ROUNDING = 1e-8  # of the largest value so far: half its digits may have cancelled
SECANT = 1e-3  # of ‖x‖: short enough to be local, and long enough for single precision


class Composite(Nonsmooth):
    """A smooth function plus a penalty. `f` is the sum, and `g` leaves the penalty out."""

    penalty: Proximable

    def record(self, point: Point, f: float) -> float:
        point.known_smooth = f
        return super().record(point, f + float(self.penalty(self.outward(point.x))))


class ProximalGradient(CertifiedMethod):
    """An explicit step on the smooth part, then an implicit one on the penalty."""

    def __init__(
        self, objective: Composite, step: float | None, accelerate: bool, restart: bool, norm: float
    ) -> None:
        super().__init__(norm)
        self.objective, self.accelerate, self.restarts = objective, accelerate, restart
        self.adaptive = step is None
        self.step = 0.0 if step is None else checks.number("step", step)
        self.t, self.largest_f = 1.0, 0.0
        self.momentum: Array | None = None

    def advance(self, point: Point) -> Move:
        y = point if self.momentum is None else self.inside(point.x + self.momentum)
        if not math.isfinite(y.smooth):  # the momentum has left the domain
            y, self.t = point, 1.0
        new = self.search(y) if self.adaptive else self.forward_backward(y)
        if math.isfinite(new.f):
            new.certify((y.x - new.x) / self.step + new.g - y.g, self.step)
        if not self.accelerate or (self.restarts and (y.x - new.x) @ (new.x - point.x) > 0):
            self.t, self.momentum = 1.0, None
        else:
            t, self.t = self.t, (1 + math.sqrt(1 + 4 * self.t**2)) / 2
            self.momentum = (t - 1) / self.t * (new.x - point.x)
        return Move(new, self.step)

    def inside(self, x: Array) -> Point:
        """Return the point x, kept within any box unless the step is fixed, as in the textbook."""
        boxed = self.adaptive and self.objective.box is not None
        return self.objective.at(self.objective.nearest(x) if boxed else x)

    def estimates(self, point: Point, probes: int) -> Iterator[Estimate]:
        self.require_gradient(point)
        objective, step = self.objective, self.step or self.first_step(point)
        field = splitting_field(point, lambda x: objective.prox(objective.penalty, x, step).x, step)
        yield newton_estimate(point, field, probes)

    def follow(self, point: Point, step: Array) -> Move | None:
        """Try again from the step size that Newton's step suggests."""
        if not (self.adaptive and length(step) > self.step * length(point.g) > 0):
            return None
        self.step, self.momentum = length(step) / length(point.g), None
        move = self.advance(point)
        return move if move.point.f < point.f else None

    def require_gradient(self, y: Point) -> None:
        """Raise `Stop` unless the gradient at y is finite."""
        if not np.isfinite(y.g).all():
            raise Stop(Status.NON_FINITE, "The gradient is non-finite (NaN or inf).")

    def forward_backward(self, y: Point) -> Certified:
        """Return prox(y − step · g)."""
        return self.objective.prox(self.objective.penalty, y.x - self.step * y.g, self.step)

    def search(self, y: Point) -> Certified:
        """Halve the step until the smooth part lies below its parabola of curvature 1 / step."""
        self.require_gradient(y)
        if self.step == 0:
            self.step = self.first_step(y)
        elif self.momentum is None:  # the theory of FISTA lets the step grow only at a restart
            self.step *= GROWTH
        self.largest_f = max(self.largest_f, abs(y.smooth))
        for halvings in range(HALVINGS):
            new = self.forward_backward(y)
            s = new.x - y.x
            if halvings and not s.any():
                break
            room, excess = s @ s / (2 * self.step), new.smooth - y.smooth - y.g @ s
            if excess <= room:
                return new
            # Where rounding may have decided that, use the slopes: for convex f they imply it.
            noise = max(ROUNDING * self.largest_f, SIGNIFICANT * y.rounding())
            if excess <= noise and 0 <= (new.g - y.g) @ s <= room:
                return new
            self.step /= 2
        raise Stop(
            Status.STALLED,
            "No step lowers f. The smooth part may have a kink, or its gradient may be wrong "
            "(see optlib.check_gradient).",
        )

    def first_step(self, y: Point) -> float:
        """Return the reciprocal of the curvature along a short secant, which is at least 1/L."""
        d = y.g if y.g.any() else np.ones_like(y.g)
        near = self.inside(y.x - SECANT * (length(y.x) or 1.0) / length(d) * d)
        change = length(near.g - y.g)
        return length(near.x - y.x) / change if 0 < change < math.inf else y.unit() / length(d)


def proximal_gradient(
    fun: Function,
    x0: ArrayLike,
    penalty: Proximable,
    *,
    args: Any = (),
    jac: Jac = None,
    step: float | None = None,
    accelerate: bool = False,
    restart: bool = True,
    gtol: float | None = None,
    norm: float = 2,
    max_iter: int = MAX_ITER,
    max_eval: int | None = None,
    callback: Callable[..., Any] | None = None,
    trace: bool = False,
) -> Result:
    """Minimise a smooth `fun` plus a convex `penalty`.

    The result's `fun` is the sum, and its `jac` is a subgradient of the sum. Other arguments are
    those of `minimize`.

    Args:
        penalty: A `Proximable`.
        step: A fixed step, of at most 1/L for the usual guarantees. By default, backtracking.
        accelerate: Add momentum, which makes the method FISTA.
        restart: Drop the momentum whenever it points uphill.
        gtol: The run succeeds when the subgradient's norm is at most this. The default test is
            that of `minimize`.

    Example:
        >>> def misfit(x):
        ...     return np.sum((x - [3, 0.5]) ** 2) / 2
        >>> optlib.proximal_gradient(misfit, [0, 0], optlib.proximal.L1(1)).x.round(4)
        array([2., 0.])
    """
    objective = Composite(fun, x0, args, jac, max_eval=max_eval)
    objective.penalty = proximable("penalty", penalty)
    objective.enter_domain(penalty)
    method = ProximalGradient(objective, step, accelerate, restart, norm)
    return descend(method, objective, gtol, max_iter, callback, trace)
