"""The proximal point algorithm."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import checks
from ..checks import EPS, Array
from ..descent import MAX_ITER, Method, Move, descend
from ..descent.loop import recovering
from ..floats import length
from ..result import Result
from ..safeguards.curvature import Estimate
from ..safeguards.noise import SIGNIFICANT
from ..safeguards.objective import Function, Jac, Objective, Point
from .certified import CertifiedMethod, Nonsmooth
from .operators import Proximable
from .smooth import Smooth, inner_solve

Steps = ArrayLike | Callable[[int], ArrayLike]
PATIENCE = 200  # so many steps of 1 gain six digits unless the curvature is below 0.07
FAINT = 1e-3  # a step that changes the gradient by less than this share is too short for f's units
LEAP = 1e4  # the factor between steps, when one is sought that is long enough
LONGEST = 1e100  # well short of overflow


class Implicit(Method):
    """A method with the steps r₀, r₁, … or the matrices R₀, R₁, …, checked as they are needed.

    With no `step` they are 1. That has units, so they grow if they prove too short.
    """

    def __init__(self, step: Steps | None, n: int, norm: float) -> None:
        super().__init__(norm)
        self.n, self.k, self.grows = n, -1, step is None
        step = 1.0 if step is None else step
        self.step = step if callable(step) else self._checked("step", step)

    def _checked(self, name: str, value: Any) -> float | Array:
        if np.ndim(value) == 0:
            return checks.number(name, value)
        if np.shape(value) != (self.n, self.n):
            raise ValueError(
                f"{name} has shape {np.shape(value)}; it must be a number, a matrix of order "
                f"{self.n}, or a function of k that returns one of these"
            )
        return checks.positive_definite(name, value)

    def next_step(self) -> float | Array:
        """Return the step of the next iteration."""
        self.k += 1
        if callable(self.step):
            return self._checked(f"step({self.k})", self.step(self.k))
        if self.k >= PATIENCE:
            self.lengthen(2)
        return self.step

    def lengthen(self, factor: float) -> bool:
        """Multiply the step, unless the user chose it. Return whether that was done."""
        if not (self.grows and isinstance(self.step, float) and self.step < LONGEST):
            return False
        self.step *= factor
        return True

    def follow(self, point: Point, step: Array) -> Move | None:
        while self.lengthen(LEAP):
            with recovering():
                if (move := self.advance(point)).point.f < point.f:
                    return move
        return None


class ProximalPoint(CertifiedMethod, Implicit):
    """x ← prox(x), for a function that knows its proximal point."""

    def __init__(
        self, f: Proximable, objective: Nonsmooth, step: Steps | None, norm: float
    ) -> None:
        super().__init__(step, objective.x0.size, norm)
        self.f, self.objective, self.latest = f, objective, 1.0

    def advance(self, point: Point) -> Move:
        R = self.next_step()
        new = self.objective.prox(self.f, point.x, R)
        if isinstance(R, float):
            self.latest, g = R, (point.x - new.x) / R
        else:
            self.latest = float(np.linalg.eigvalsh(R)[0])
            g = np.linalg.solve(R, point.x - new.x).astype(float)
        new.certify(g, self.latest)
        return Move(new, R if isinstance(R, float) else 1.0)

    def estimates(self, point: Point, probes: int) -> Iterator[Estimate]:
        """As its step grows, the proximal point tends to the nearest minimiser."""
        step, before = self.latest, 0.0
        while (step := LEAP * step) < LONGEST * max(self.latest, 1):
            move = self.objective.prox(self.f, point.x, step).x - point.x
            if SIGNIFICANT * EPS * length(point.x) < length(move) < 2 * before:
                break
            before = length(move)
        yield Estimate(move, 0.0, point.f - self.objective.probe(point.x + move).f)


class InexactProximalPoint(Implicit):
    """The same for a smooth function. The stop test uses its true gradient."""

    def __init__(self, tol: float, step: Steps | None, n: int, norm: float) -> None:
        super().__init__(step, n, norm)
        self.tol = tol

    def advance(self, point: Point) -> Move:
        R = self.next_step()
        new = inner_solve(point, R, self.tol)
        if length(new.g - point.g) < FAINT * length(point.g):
            self.lengthen(10)
        return Move(new, R if isinstance(R, float) else 1.0)


def proximal_point(
    f: Proximable | Function,
    x0: ArrayLike,
    *,
    step: Steps | None = None,
    jac: Jac = None,
    gtol: float | None = None,
    norm: float = 2,
    max_iter: int = MAX_ITER,
    max_eval: int | None = None,
    callback: Callable[..., Any] | None = None,
    trace: bool = False,
) -> Result:
    """Minimise a convex function by implicit steps: x₊ = x − Rg, with g a subgradient at x₊.

    The result's `jac` is that g. A start outside the domain of f is first replaced by its proximal
    point. Other arguments are those of `minimize`.

    Args:
        f: A `Proximable`; or a smooth convex function, which stands for `Smooth(f, jac)`.
        step: A number r, a symmetric positive definite matrix R, or a function of k = 0, 1, …
            that returns either. By default it is 1; with the default `gtol` too, it grows if that
            proves too short for the units of f.
        jac: The gradient, if `f` is a plain function.
        gtol: The run succeeds when ‖g‖ is at most this. The default test is that of `minimize`.

    Example:
        >>> result = optlib.proximal_point(optlib.proximal.L1(), [2.5, 1], step=1, trace=True)
        >>> result.trace.x[:4, 0]
        array([2.5, 1.5, 0.5, 0. ])
    """
    if not isinstance(f, Proximable):
        f = Smooth(checks.function("f", f), jac)
    elif jac is not None:
        raise ValueError("jac goes with a plain function; a Proximable f needs none")
    method: Method
    step = 1.0 if step is None and gtol is not None else step
    if isinstance(f, Smooth):
        objective = Objective(f.fun, x0, jac=f.jac, max_eval=max_eval)
        method = InexactProximalPoint(f.tol, step, objective.x0.size, norm)
    else:
        objective = Nonsmooth(f, x0, max_eval=max_eval)
        objective.differenced = False
        objective.enter_domain(f)
        method = ProximalPoint(f, objective, step, norm)
    return descend(method, objective, gtol, max_iter, callback, trace)
