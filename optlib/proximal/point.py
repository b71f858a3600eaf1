"""The proximal point algorithm."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import checks
from ..checks import Array
from ..descent import MAX_ITER, Method, Move, descend
from ..objective import Function, Jac, Objective, Point
from ..result import Result
from .certified import CertifiedMethod, Nonsmooth
from .operators import Proximable
from .smooth import Smooth, inner_solve

Steps = ArrayLike | Callable[[int], ArrayLike]


class StepSequence:
    """The steps r₀, r₁, … or the matrices R₀, R₁, …, checked as they are needed."""

    def __init__(self, step: Steps, n: int) -> None:
        self.n, self.k = n, -1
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

    def __next__(self) -> float | Array:
        self.k += 1
        if callable(self.step):
            return self._checked(f"step({self.k})", self.step(self.k))
        return self.step


class ProximalPoint(CertifiedMethod):
    """x ← prox(x), for a function that knows its proximal point."""

    def __init__(
        self, f: Proximable, objective: Nonsmooth, steps: StepSequence, norm: float
    ) -> None:
        super().__init__(norm)
        self.f, self.objective, self.steps = f, objective, steps

    def advance(self, point: Point) -> Move:
        R = next(self.steps)
        new = self.objective.prox(self.f, point.x, R)
        if isinstance(R, float):
            new.certify((point.x - new.x) / R, R)
        else:
            g = np.linalg.solve(R, point.x - new.x).astype(float)
            new.certify(g, np.linalg.eigvalsh(R)[0])
        return Move(new, R if isinstance(R, float) else 1.0)


class InexactProximalPoint(Method):
    """The same for a smooth function. The stop test uses its true gradient."""

    def __init__(self, tol: float, steps: StepSequence, norm: float) -> None:
        super().__init__(norm)
        self.tol, self.steps = tol, steps

    def advance(self, point: Point) -> Move:
        R = next(self.steps)
        return Move(inner_solve(point, R, self.tol), R if isinstance(R, float) else 1.0)


def proximal_point(
    f: Proximable | Function,
    x0: ArrayLike,
    *,
    step: Steps = 1.0,
    jac: Jac = None,
    gtol: float = 1e-6,
    norm: float = 2,
    max_iter: int = MAX_ITER,
    max_eval: int | None = None,
    callback: Callable[..., Any] | None = None,
    trace: bool = False,
) -> Result:
    """Minimise a convex function by implicit steps: x₊ = x − Rg, with g a subgradient at x₊.

    The run succeeds when ‖g‖ ≤ gtol, and the result's `jac` is that g. A start outside the domain
    of f is first replaced by its proximal point. Other arguments are those of `minimize`.

    Args:
        f: A `Proximable`; or a smooth convex function, which stands for `Smooth(f, jac)`.
        step: A number r, a symmetric positive definite matrix R, or a function of k = 0, 1, …
            that returns either.
        jac: The gradient, if `f` is a plain function.
    """
    if not isinstance(f, Proximable):
        f = Smooth(checks.function("f", f), jac)
    elif jac is not None:
        raise ValueError("jac goes with a plain function; a Proximable f needs none")
    method: Method
    if isinstance(f, Smooth):
        objective = Objective(f.fun, x0, jac=f.jac, max_eval=max_eval)
        method = InexactProximalPoint(f.tol, StepSequence(step, objective.x0.size), norm)
    else:
        objective = Nonsmooth(f, x0, max_eval=max_eval)
        objective.enter_domain(f)
        method = ProximalPoint(f, objective, StepSequence(step, objective.x0.size), norm)
    return descend(method, objective, gtol, max_iter, callback, trace)
