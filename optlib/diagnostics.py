"""Measurements of a run. Each takes a `Trace`, or a `Result` that has one."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import OptimizeResult

from . import checks
from .checks import EPS, Array
from .result import Result, Trace

__all__ = [
    "Speed",
    "UnitSteps",
    "Zoutendijk",
    "dennis_more",
    "errors",
    "speed",
    "unit_steps",
    "zoutendijk",
]
ROUNDING = 100 * EPS  # a relative error below this says nothing of the method's speed


def trace_of(run: Result | Trace) -> Trace:
    """Return the history of a run, which must have kept one."""
    trace = getattr(run, "trace", run)  # what scipy_method returns has one too
    if trace is None:
        raise ValueError("run has no trace: pass trace=True to the solver")
    if not isinstance(trace, Trace):
        raise TypeError(f"run must be a Result or a Trace, not {type(run).__name__}")
    return trace


def _rows(arrays: Array) -> Array:
    return arrays.reshape(len(arrays), -1)


class Zoutendijk(NamedTuple):
    """Zoutendijk's series along a run.

    Attributes:
        terms: ‖g‖² cos²θ at each move.
        partial_sums: Their running total.
        ratios: The fall in f over the term at each move; NaN where rounding hides the fall.
        constant: The least ratio: the largest C for which the run meets the condition.
    """

    terms: Array
    partial_sums: Array
    ratios: Array
    constant: float


def zoutendijk(run: Result | Trace) -> Zoutendijk:
    """Measure the condition f(x₊) ≤ f(x) − C ‖g‖² cos²θ, in the Euclidean norm."""
    t = trace_of(run)
    terms = np.nan_to_num(np.linalg.norm(_rows(t.jac)[:-1], axis=1) * t.cos_theta) ** 2
    falls, rounding = -np.diff(t.fun), 1e3 * EPS * np.abs(t.fun[:-1])
    visible = (terms > 0) & (np.abs(falls) > rounding)
    ratios = np.divide(falls, terms, out=np.full_like(terms, np.nan), where=visible)
    constant = float(ratios[visible].min()) if visible.any() else math.nan
    return Zoutendijk(terms, np.cumsum(terms), ratios, constant)


def errors(run: Result | Trace, x_star: ArrayLike) -> Array:
    """Return the Euclidean distance from each iterate to `x_star`."""
    x = trace_of(run).x
    offsets = x - checks.fits("x_star", checks.finite_array("x_star", x_star), x[0])
    return np.asarray(np.linalg.norm(_rows(offsets), axis=1))


class Speed(NamedTuple):
    """How fast a run converges at its end.

    Attributes:
        order: The p in e₊ ≈ C eᵖ; NaN if the error is not falling.
        rate: The mean factor e₊/e. It is the rate of linear convergence if p is 1.
    """

    order: float
    rate: float


def speed(run: Result | Trace | ArrayLike, x_star: ArrayLike | None = None) -> Speed:
    """Estimate the order and the rate from a run, or from a sequence of errors.

    With no `x_star`, the stop test's measure stands in for the error. Errors at the level of
    rounding are left out. Two equal stretches at the end are compared, each an even number of
    steps if the run is long, so that a zigzag does not bias the result.

    Example:
        >>> bowl = optlib.problems.quadratic([1, 10])
        >>> run = optlib.minimize(bowl.fun, bowl.x0, jac=bowl.jac, direction="gradient",
        ...                       line_search=0.1, trace=True)
        >>> round(optlib.diagnostics.speed(run, x_star=0).rate, 3)
        0.9
    """
    if not isinstance(run, Result | Trace | OptimizeResult):
        e, floor = np.abs(checks.finite_array("run", run)).ravel(), 0.0
    elif x_star is None:
        e = trace_of(run).grad_norm
        e = e[np.isfinite(e)]
        floor = ROUNDING * e[:1].sum()
    else:
        e, floor = errors(run, x_star), ROUNDING * float(np.linalg.norm(np.ravel(x_star)))
    logs = np.log(e[np.logical_and.accumulate(e > floor)])
    if len(logs) < 3:
        raise ValueError(f"run has {len(logs)} errors above rounding level; an estimate needs 3")
    stride = 2 * ((len(logs) - 1) // 8) or 1
    if logs[-1] - logs[-2] < 1.3 * (logs[-2] - logs[-3]) < 0 and logs[-2] - logs[-3] < -2:
        stride = 1  # the steps are gaining on each other: only the last ones are asymptotic
    before, after = np.diff(logs[[-1 - 2 * stride, -1 - stride, -1]])
    order = (after / before) ** (1 / stride) if max(before, after) < 0 else math.nan
    return Speed(float(order), math.exp(after / stride))


class UnitSteps(NamedTuple):
    """How often a run took the step 1.

    Attributes:
        share: The fraction of the moves; NaN if there were none.
        since: The iteration from which every step was 1, or None if the last was not.
    """

    share: float
    since: int | None


def unit_steps(run: Result | Trace) -> UnitSteps:
    """Measure the acceptance of the unit step."""
    unit = trace_of(run).step == 1
    streak = int(np.logical_and.accumulate(unit[::-1]).sum())
    share = float(unit.mean()) if unit.size else math.nan
    return UnitSteps(share, unit.size - streak if streak else None)


def dennis_more(run: Result | Trace, hessian: ArrayLike) -> Array:
    """Return ‖(M − H)d‖ / ‖d‖ at each move, where Md = −g and H is the Hessian at the minimiser.

    With unit steps, convergence is superlinear exactly when this tends to 0.
    """
    t, H = trace_of(run), np.atleast_2d(checks.finite_array("hessian", hessian))
    x, g = _rows(t.x), _rows(t.jac)[:-1]
    if H.shape != (x.shape[1],) * 2:
        raise ValueError(f"hessian has shape {H.shape}, but the run has {x.shape[1]} unknowns")
    d = np.diff(x, axis=0) / np.nan_to_num(t.step, nan=1.0)[:, None]
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.asarray(np.linalg.norm(g + d @ H, axis=1) / np.linalg.norm(d, axis=1))
