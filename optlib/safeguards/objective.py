"""The one wrapper that checks, copies, counts and differentiates a user's functions."""

import math
from collections.abc import Callable
from functools import cache
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse
from scipy.sparse.linalg import LinearOperator

from .. import checks
from ..checks import EPS, Array
from ..floats import length
from ..result import Status, Stop
from ..sets import Box, as_box
from .differences import Axis, Differences
from .noise import LONG, PLACES, SHORT, SINGLE, WIDEN, Noise, estimate_noise, slanted
from .scale import ACCURACY, reach, scale, span

Function = Callable[..., Any]
Jac = Function | Literal[True] | None
NARROW = 64  # bounds within so many units in the last place leave no room for a difference
FELT = 1e8  # x shows the problem's units if moving it to 0 would change half the digits of f
SMALL, LARGE = 1e-2, 1e9  # between these sizes of x, a first move of length 1 is as good as any


class Point:
    """A point, whose value and gradient are computed once, when first asked for.

    Attributes:
        x: The point, as a flat read-only array.
    """

    known_smooth: float | None = None
    g_errors: Array | float = 0.0  # of each entry of g, if it comes from finite differences
    steep: Any = False  # the signs of infinite slopes on a bound, for which g has 0
    noise_spacing = 0.0  # the longest at which the noise has been measured here
    is_probe = False  # True if it is no part of the run

    def __init__(self, objective: "Objective", x: Array) -> None:
        x.setflags(write=False)
        self.objective, self.x = objective, x
        self.known_f: float | None = None
        self.known_g: Array | None = None

    @property
    def f(self) -> float:
        """The value."""
        return self.objective.value(self) if self.known_f is None else self.known_f

    @property
    def g(self) -> Array:
        """The gradient, as a flat read-only array."""
        if self.known_g is None:
            return self.keep_gradient(self.objective.gradient(self))
        return self.known_g

    def keep_gradient(self, g: Array) -> Array:
        """Store the gradient, with 0 for a variable that an infinite slope holds on a bound."""
        if self.objective.box is not None and np.isinf(g).any():
            self.steep = np.where(np.isinf(g) & self.objective.outwards(self.x, -g), np.sign(g), 0)
            g = np.where(self.steep, 0.0, g)
        g.setflags(write=False)
        self.known_g = g
        return g

    @property
    def smooth(self) -> float:
        """The value of the part that `g` is the gradient of, which is `f` less any penalty."""
        f = self.f
        return f if self.known_smooth is None else self.known_smooth

    @property
    def g_error(self) -> float:
        """The likely error in `g`, which is 0 unless it comes from finite differences."""
        return length(self.g_errors)

    def forget_gradient(self) -> None:
        """Have the gradient computed again when it is next asked for."""
        self.known_g = None

    def unit(self) -> float:
        """Return the length of a first move from here: 1, unless x is on a far smaller scale."""
        size = length(self.x)
        small = size < SMALL and size * length(self.g) > FELT * self.rounding() and self.f != 0
        return size / 2 if small else max(1.0, size / LARGE)

    @property
    def values(self) -> Any:
        """What the user's function returned."""
        return self.smooth

    def rounding(self) -> float:
        """Return the likely rounding error in `f`, or its noise if that has been measured."""
        return float(self.objective.noise.at(self.f))

    def hessian(self) -> Any:
        """Evaluate the Hessian: an array, a sparse matrix or a linear operator."""
        return self.objective.hessian(self.x)


class Objective:
    """A user's function and derivatives, seen on flat float64 arrays.

    The user's code gets a copy of x in the shape of `x0`, and what it returns is copied too, so
    neither side can alter the other's arrays.
    """

    name = "fun"
    bounds_in_pairs = True  # as in SciPy's minimize; its least_squares takes (lows, highs)
    box: tuple[Array, Array] | None = None  # flat lower and upper bounds
    fixed: Any = False  # the variables whose bounds are equal, or as good as equal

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
        bounds: Any = None,
    ) -> None:
        self.fun = checks.function(self.name, fun)
        if not (jac is None or isinstance(jac, bool) or callable(jac)):
            raise TypeError(f"jac must be a function, True or None, not {jac!r}")
        if hess is not None and hessp is not None:
            raise ValueError("give hess or hessp, not both")
        self.jac = None if jac is False else jac  # type: ignore[comparison-overlap]
        self.differenced = self.jac is None  # whether gradients come from finite differences
        self.hess = None if hess is None else checks.function("hess", hess)
        self.hessp = None if hessp is None else checks.function("hessp", hessp)
        self.has_hessian = hess is not None or hessp is not None
        self.args = args if isinstance(args, tuple) else (args,)
        self.max_eval = math.inf if max_eval is None else checks.integer("max_eval", max_eval, 1)
        start = checks.finite_array("x0", x0)
        self.shape, self.x0 = start.shape, start.ravel()
        self.nfev = self.njev = 0
        self.best: Point | None = None
        self.noise, self.differences = Noise(), Differences()
        project = as_box(bounds, start, pairs=self.bounds_in_pairs) or project
        self.confine(None if project is None else checks.function("project", project))
        if project is not None:
            self.x0 = self.nearest(self.x0)

    def confine(self, project: Function | None) -> None:
        """Set the projection on the feasible set."""
        self.project = project
        if type(project).__call__ is Box.__call__:
            x = self.x0.reshape(self.shape)
            lower, upper = (checks.fits(s, getattr(project, s), x) for s in ("lower", "upper"))
            self.box = lower.reshape(-1), upper.reshape(-1)
            self.fixed = (upper - lower <= NARROW * np.spacing(np.abs(lower))).reshape(-1)

    def at(self, x: Array) -> Point:
        """Return the point `x`, not yet evaluated; with a constraint, its projection."""
        return Point(self, x if self.project is None else self.nearest(x))

    def probe(self, x: Array) -> Point:
        """Return the feasible point nearest to `x`, as one that can never be the run's best."""
        point = self.at(self.nearest(x))
        point.is_probe = True
        return point

    def nearest(self, x: Array) -> Array:
        """Return the projection of `x` on the feasible set."""
        if self.box is not None:
            return np.minimum(np.maximum(x, self.box[0]), self.box[1])
        if self.project is None:
            return x
        return self.inward("the point from project", self.project(self.outward(x)))

    def room(self, x: Array, i: int, move: float) -> float:
        """Return how far x[i] can go towards x[i] + move before it meets a bound."""
        if self.box is not None:
            end = min(max(x[i] + move, self.box[0][i]), self.box[1][i])
        elif self.project is not None:  # a projection that changes nothing else shows a bound
            y = x.copy()
            y[i] += move
            z = self.nearest(y)
            end = z[i] if np.count_nonzero(z != y) == 1 else y[i]
        else:
            return abs(move)
        return abs(move) if end == x[i] + move else float(abs(end - x[i]))

    def outwards(self, x: Array, d: Array) -> NDArray[np.bool_]:
        """Return which variables sit on a bound that the direction d points out of."""
        assert self.box is not None
        return np.asarray(((x <= self.box[0]) & (d < 0)) | ((x >= self.box[1]) & (d > 0)))

    def beside_bound(self, x: Array) -> Any:
        """Return which variables are a negligible distance from a bound, and are not fixed."""
        near = np.abs(x - np.array(self.box or np.inf, ndmin=2)) <= ACCURACY * span(x)
        return near.any(axis=0) & ~np.asarray(self.fixed)

    def pressed(self, point: Point) -> NDArray[np.bool_]:
        """Return which variables are fixed, or sit on a bound that the gradient presses them on."""
        if self.box is None:
            return np.zeros(point.x.size, dtype=bool)
        return np.asarray(self.outwards(point.x, -point.g) | self.fixed | (point.steep != 0))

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
        return value, derivative

    def value(self, point: Point) -> float:
        """Evaluate the function at `point`."""
        value, g = self.call(point.x)
        if self.jac is True:
            point.keep_gradient(self.inward("the gradient from fun (jac=True)", g))
        return self.record(point, _scalar(value))

    def record(self, point: Point, f: float) -> float:
        """Store the value of `point`, and remember the point if it is the lowest so far."""
        point.known_f = f
        if math.isfinite(f) and not point.is_probe and (self.best is None or f <= self.best.f):
            self.best = point
        return f

    def gradient(self, point: Point) -> Array:
        """Evaluate the gradient at `point`."""
        if self.jac is True:
            self.value(point)
            return point.g
        if self.jac is None:
            g, point.g_errors = self.difference(point)
        else:
            g = self.inward("the gradient from jac", self.jac(self.outward(point.x), *self.args))
        self.njev += 1
        return g

    def sample(self, x: Array) -> Any:
        """Return the values at `x`, which only a box constrains."""
        return _scalar(self.call(x if self.box is None else self.nearest(x))[0])

    def difference(self, point: Point) -> tuple[Array, Array]:
        """Return finite differences of the values, one variable to a row, and the error of each."""

        def noise(afresh: bool) -> Any:
            if afresh and point is self.best:  # a trial elsewhere may be in far noisier parts
                self.measure_noise(point)
            return self.noise.at(values)

        x, values, _ = point.x, point.values, point.f
        rows, errors = np.zeros((x.size, *np.shape(values))), np.zeros(x.size)
        for i in np.flatnonzero(~np.broadcast_to(self.fixed, x.size)).tolist():
            if self.project and not (self.room(x, i, 1.0) or self.room(x, i, -1.0)):
                continue  # a projection pins it
            axis = Axis(self.sample, x, values, i, self.room, self.differences.order)
            rows[i], errors[i] = self.differences(axis, noise, keep=not point.is_probe)
        return rows, errors

    def retune(self, point: Point) -> None:
        """Take any finite differences at `point` again, with steps that are searched for there."""
        if self.differenced:
            self.differences.tuned.clear()
            point.forget_gradient()

    def measure_noise(self, point: Point, spacing: float = SHORT) -> bool:
        """Measure the noise near `point`, widening the `spacing` until the values change.

        Return whether there is more than was known.
        """
        if spacing <= point.noise_spacing:
            return False

        @cache
        def sample(t: float) -> Any:
            near = self.probe(x + t * move)
            return np.r_[near.values, near.g if self.jac and not np.ndim(near.values) else []]

        x, count = point.x, np.size(point.values)
        point.noise_spacing, longest = spacing, LONG * scale(x, self.x0)
        lengths = spacing * np.minimum(reach(x, self.x0), np.where(x, np.abs(x), np.inf))
        while True:
            move = slanted(x, lengths)
            move[self.nearest(far := x + PLACES[-1] * move) != far] *= -1 if self.box else 1
            change = length(sample(PLACES[0])[:count] - point.values)
            if (lengths >= longest).all() or not change <= SINGLE * length(point.values):
                known = length(self.noise.at(point.values))
                return self.noise.note(point.values, estimate_noise(sample, count, known))
            lengths = np.minimum(WIDEN * np.maximum(lengths, EPS * longest), longest)
            sample.cache_clear()

    def noisy_at(self, point: Point) -> bool:
        """Measure the noise near `point`. Return whether the run has met more than rounding."""
        return self.measure_noise(point) or self.noise.values is not None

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

    Example:
        >>> optlib.check_gradient(lambda x: x @ x, lambda x: 2 * x, [1, 2]) < 1e-7
        True
    """
    if jac is None:
        raise TypeError("jac must be the gradient to check: a function, or True")
    objective = Objective(fun, x, args, jac)
    point = objective.at(objective.x0)
    if not (math.isfinite(point.f) and np.isfinite(point.g).all()):
        raise ValueError("fun or jac is non-finite at x")
    estimate, _ = objective.difference(point)
    scale = max(length(point.g), length(estimate))
    return length(point.g - estimate) / scale if scale else 0.0
