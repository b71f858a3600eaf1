"""The one wrapper that checks, copies, counts and differentiates a user's functions."""

import math
from collections.abc import Callable
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.sparse.linalg import LinearOperator

from . import checks
from .checks import EPS, Array
from .differences import differentiate
from .result import Status, Stop

Function = Callable[..., Any]
Jac = Function | Literal[True] | None


class Point:
    """A point, whose value and gradient are computed once, when first asked for.

    Attributes:
        x: The point, as a flat read-only array.
    """

    known_smooth: float | None = None

    def __init__(self, objective: "Objective", x: Array) -> None:
        x.setflags(write=False)
        self.objective, self.x = objective, x
        self.known_f: float | None = None
        self.known_g: Array | None = None
        self.g_error = 0.0  # the rounding error in g, if it comes from finite differences

    @property
    def f(self) -> float:
        """The value."""
        return self.objective.value(self) if self.known_f is None else self.known_f

    @property
    def g(self) -> Array:
        """The gradient, as a flat read-only array."""
        if self.known_g is None:
            self.known_g = self.objective.gradient(self)
            self.known_g.setflags(write=False)
        return self.known_g

    @property
    def smooth(self) -> float:
        """The value of the part that `g` is the gradient of: `f`, less any nonsmooth penalty."""
        f = self.f
        return f if self.known_smooth is None else self.known_smooth

    def rounding(self) -> float:
        """Return the likely rounding error in `f`."""
        return self.objective.eps * abs(self.f)

    def hessian(self) -> Any:
        """Evaluate the Hessian: an array, a sparse matrix or a linear operator."""
        return self.objective.hessian(self.x)


class Objective:
    """A user's function and derivatives, seen on flat float64 arrays.

    The user's code gets a copy of x in the shape of `x0`, and what it returns is copied too, so
    neither side can alter the other's arrays.
    """

    name = "fun"

    def __init__(
        self,
        fun: Function,
        x0: ArrayLike,
        args: Any = (),
        jac: Jac = None,
        hess: Function | None = None,
        hessp: Function | None = None,
        max_eval: int | None = None,
        project: Function | None = None,
    ) -> None:
        self.project = None if project is None else checks.function("project", project)
        self.fun = checks.function(self.name, fun)
        if not (jac is None or isinstance(jac, bool) or callable(jac)):
            raise TypeError(f"jac must be a function, True or None, not {jac!r}")
        if hess is not None and hessp is not None:
            raise ValueError("give hess or hessp, not both")
        self.jac = None if jac is False else jac  # type: ignore[comparison-overlap]
        self.hess = None if hess is None else checks.function("hess", hess)
        self.hessp = None if hessp is None else checks.function("hessp", hessp)
        self.has_hessian = hess is not None or hessp is not None
        self.args = args if isinstance(args, tuple) else (args,)
        self.max_eval = math.inf if max_eval is None else checks.integer("max_eval", max_eval, 1)
        start = checks.finite_array("x0", x0)
        self.shape, self.x0 = start.shape, start.ravel()
        self.nfev = self.njev = 0
        self.eps = EPS  # grows if the function turns out to work in lower precision
        self.gtol = 0.0  # the accuracy that finite differences should try for
        self.best: Point | None = None

    def at(self, x: Array) -> Point:
        """Return the point `x`, not yet evaluated; with a constraint, its projection."""
        return Point(self, x if self.project is None else self.nearest(x))

    def nearest(self, x: Array) -> Array:
        """Return the projection of `x` on the feasible set."""
        assert self.project is not None
        return self.inward("the point from project", self.project(self.outward(x)))

    def outward(self, x: Array) -> Array:
        """Return a copy of `x` in the user's shape."""
        return (x if x.shape == self.shape else x.reshape(self.shape)).copy()

    def inward(self, name: str, value: Any) -> Array:
        """Return a flat copy of an array that the user's code made in the shape of x."""
        if type(value) is np.ndarray and value.dtype == float and value.shape == self.shape:
            return value.flatten()
        array, n = checks.real_array(name, value), self.x0.size
        if array.shape != self.shape and array.shape != (n,) and not array.size == n == 1:
            raise ValueError(f"{name} has shape {array.shape}, but x has shape {self.shape}")
        return array.ravel()

    def call(self, x: Array) -> tuple[Any, Any]:
        """Call the function once. Return its value and, if `jac=True`, its derivative."""
        if self.nfev >= self.max_eval:
            raise Stop(Status.MAX_EVAL, f"The budget of max_eval = {self.max_eval} is spent.")
        self.nfev += 1
        value, derivative = self.fun(self.outward(x), *self.args), None
        if self.jac is True:
            if not isinstance(value, (tuple, list)) or len(value) != 2:
                raise TypeError(f"with jac=True, {self.name} must return (value, derivative)")
            value, derivative = value
            self.njev += 1
        if not isinstance(value, float) and getattr(value, "dtype", None) == np.float32:
            self.eps = float(np.finfo(np.float32).eps)
        return value, derivative

    def value(self, point: Point) -> float:
        """Evaluate the function at `point`."""
        value, g = self.call(point.x)
        if self.jac is True:
            point.known_g = self.inward("the gradient from fun (jac=True)", g)
            point.known_g.setflags(write=False)
        return self.record(point, _scalar(value))

    def record(self, point: Point, f: float) -> float:
        """Store the value of `point`, and remember the point if it is the lowest so far."""
        point.known_f = f
        if math.isfinite(f) and (self.best is None or f <= self.best.f):
            self.best = point
        return f

    def gradient(self, point: Point) -> Array:
        """Evaluate the gradient at `point`."""
        if self.jac is True:
            self.value(point)
            return point.g
        if self.jac is None:
            tol = self.gtol / (4 * math.sqrt(point.x.size))
            g, errors = self.differences(
                lambda x: _scalar(self.call(x)[0]), point.x, point.smooth, tol
            )
            point.g_error = float(np.linalg.norm(errors))
        else:
            g = self.inward("the gradient from jac", self.jac(self.outward(point.x), *self.args))
        self.njev += 1
        return g

    def differences(self, fun: Function, x: Array, fx: Any, tol: float) -> tuple[Array, Array]:
        """Differentiate `fun` numerically, taking the scale of small variables from `x0`."""
        typical = np.where(self.x0 == 0, 1.0, np.minimum(np.abs(self.x0), 1.0))
        return differentiate(fun, x, fx, typical, self.eps, tol)

    def hessian(self, x: Array) -> Any:
        """Evaluate the Hessian at `x`."""
        n, hessp = x.size, self.hessp
        if hessp is not None:

            def product(v: Array) -> Array:
                return self.inward("hessp", hessp(self.outward(x), self.outward(v), *self.args))

            return LinearOperator((n, n), matvec=product, dtype=float)
        if self.hess is None:
            raise ValueError("this direction needs the Hessian: pass hess or hessp")
        H = self.hess(self.outward(x), *self.args)
        if sparse.issparse(H):
            H = sparse.csc_array(H, dtype=float, copy=True)
        elif not isinstance(H, LinearOperator):
            H = checks.real_array("hess", H)
            if H.shape == self.shape * 2 or H.size == n == 1:
                H = H.reshape(n, n)
        if H.shape != (n, n):
            raise ValueError(f"hess has shape {H.shape}, but {n} unknowns need {(n, n)}")
        entries = H.data if sparse.issparse(H) else H
        if not isinstance(H, LinearOperator) and not np.isfinite(entries).all():
            raise Stop(Status.NON_FINITE, "The Hessian is non-finite (NaN or inf).")
        return H


def _scalar(value: Any) -> float:
    if isinstance(value, float):
        return float(value)
    if isinstance(value, tuple) and len(value) == 2:
        raise ValueError("fun must return a scalar, not a pair; for (value, gradient) set jac=True")
    array = checks.real_array("the value of fun", value)
    if array.size != 1:
        raise ValueError(f"fun must return a scalar, not an array of shape {array.shape}")
    return float(array.item())


def check_gradient(fun: Function, jac: Jac, x: ArrayLike, *, args: Any = ()) -> float:
    """Return the relative error of the gradient `jac` at `x`, against finite differences.

    A correct gradient gives about 1e-7 or less, and one of the wrong sign gives 2. Choose a point
    that is not stationary. `jac` is a function, or True if `fun` returns the gradient as well.
    """
    if jac is None:
        raise TypeError("jac must be the gradient to check: a function, or True")
    objective = Objective(fun, x, args, jac)
    point = objective.at(objective.x0)
    if not (math.isfinite(point.f) and np.isfinite(point.g).all()):
        raise ValueError("fun or jac is non-finite at x")
    estimate, _ = objective.differences(lambda y: objective.at(y.copy()).f, point.x, point.f, 0.0)
    scale = max(np.linalg.norm(point.g), np.linalg.norm(estimate))
    return float(np.linalg.norm(point.g - estimate) / scale) if scale else 0.0
