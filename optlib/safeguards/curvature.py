"""Newton's step estimates the distance left. Its curvature comes from gradients at probes nearby.

A probe starts short, and grows until its effect is significant. With few unknowns the probes follow
the axes, and give the whole Hessian. With more, they follow conjugate directions.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from ..checks import EPS, Array
from ..floats import length
from .noise import SIGNIFICANT, SINGLE
from .objective import Point
from .scale import ACCURACY, reach, scale, span

LONGEST = 1e-2  # of a variable's span: a longer probe would not measure the curvature here
GROWTH = 1e4  # the most that a probe grows at once: half the way to that, on a log scale
VISIBLE = 1e-2  # a probe changes the slope by this share of it, whose rounding error is unknown
AXES = 12  # with more unknowns, conjugate directions need fewer probes
RESIDUAL = 1e-3  # they end when this share of the gradient is left
RESOLVED = 1e-6  # a curvature under this share of the greatest may be only the probes' error
SINGULAR = 1e-12  # no curvature counts as less than this share of the greatest


class Field(NamedTuple):
    """A map that vanishes at the solution, such as the gradient.

    Attributes:
        at: Takes a probe, and returns the map's value there.
        errors: The likely error in each entry of a value.
        held: Which variables cannot move.
    """

    at: Callable[[Point], Array]
    errors: Array | float
    held: Any = False


class Estimate(NamedTuple):
    """What is left to do.

    Attributes:
        step: The move to the solution.
        error: The uncertainty in each entry of that.
        gain: The fall in f that it promises.
        flat: Which variables show no slope or curvature.
        softest: A direction whose curvature is negative, or too slight to measure; or None.
    """

    step: Array
    error: Array | float
    gain: Any
    flat: Any = False
    softest: Array | None = None


def gradient_field(point: Point) -> Field:
    """Return the gradient in the variables that no bound holds."""
    errors = np.maximum(point.g_errors, point.objective.noise.gradient)
    if point.objective.box is None:
        return Field(lambda near: near.g, errors)
    held = point.objective.pressed(point)
    return Field(lambda near: np.where(held, 0.0, near.g), np.where(held, 0.0, errors), held)


def splitting_field(point: Point, resolve: Callable[[Array], Array], step: float) -> Field:
    """Return (x − resolve(x − step·g)) / step, where `resolve` is a projection or a prox."""

    def at(near: Point) -> Array:
        free = near.x - step * near.g
        return np.asarray(near.g + (free - resolve(free)) / step)

    errors = np.maximum(point.g_errors, point.objective.noise.gradient)
    rounding = EPS * np.abs(point.x) / step * (at(point) != point.g)
    return Field(at, errors + rounding, point.objective.fixed)


def shortest(point: Point) -> float:
    """Return a probe's share of x: the root of the relative noise, or enough to be visible."""
    relative = min(point.rounding() / abs(point.f), SINGLE) if point.f else EPS
    return max(math.sqrt(relative), VISIBLE * ACCURACY)


def first_probe(point: Point, v: Array, sizes: Array) -> float:
    """Return the multiple of v that moves x by the shortest share of these `sizes`."""
    sizes *= shortest(point)
    for i, q in point.objective.differences.tuned.items():
        sizes[i] = max(sizes[i], q.step * (not q.silent))  # or it would be lost in the differences
    return float(length(sizes * v) / np.abs(v).max() / length(v))


def product(point: Point, field: Field, g: Array, v: Array) -> Array:
    """Return the Hessian times v. The probe goes along v or against it, whichever has room."""
    x, objective = point.x, point.objective

    def change(t: float) -> tuple[Array, Any]:
        near = objective.probe(x + t * v)
        blocked = (near.x - x) @ v < (x - objective.nearest(x - t * v)) @ v / 2
        if blocked or not np.isfinite(near.g).all():
            near = objective.probe(x - t * v)
        return field.at(near) - g, (near.x - x) @ v / (v @ v)

    longest = LONGEST / np.abs(v / span(x)).max()
    visible = np.abs(v) @ (SIGNIFICANT * field.errors + VISIBLE * np.abs(g))
    own = first_probe(point, v, np.abs(x))
    t = first_probe(point, v, reach(x, objective.x0))
    y, made = change(t)
    if VISIBLE * t > own > 0 and abs(made * y @ v) > abs(point.f):  # x is small because its unit is
        y, made = change(t := own)
    while abs(y @ v) <= visible and t < longest:
        y, made = change(t := min(t * float(np.fmin(2 * visible / abs(y @ v), GROWTH)), longest))
    return np.asarray(y / made)


def along_axes(point: Point, field: Field, g: Array) -> Estimate:
    """Probe each free variable. A unit diagonal then takes the units out of the Hessian."""
    x, free = point.x, np.flatnonzero(~np.broadcast_to(field.held, g.size))
    columns = [product(point, field, g, 1.0 * (np.arange(x.size) == i))[free] for i in free]
    H, far = np.reshape(columns, (free.size, free.size)).T, span(x).max()
    effect = (np.abs(g[free]) + np.abs(np.diag(H)) * far) * far
    live = ~(effect <= SIGNIFICANT * point.rounding())
    flat, D = np.isin(np.arange(x.size), free[~live]), np.abs(np.diag(H)[live]) ** -0.5
    if not np.isfinite(scaled := D[:, None] * H[np.ix_(live, live)] * D).all():
        return Estimate(-np.sign(g) * span(x), 0.0, math.inf)  # a slope with no curvature
    U, sigma, Vt = np.linalg.svd(scaled)  # the field of a prox is not symmetric
    directions = np.zeros((len(Vt), x.size))
    directions[:, free[live]] = Vt * D
    curvatures = np.copysign(np.maximum(sigma, SINGULAR), np.sum(U.T * Vt, axis=1))
    return newton(zip(directions, curvatures, strict=True), g, field.errors)._replace(flat=flat)


def conjugate(point: Point, field: Field, g: Array, probes: int) -> Iterator[tuple[Array, Any]]:
    """Yield conjugate directions, of length 1 in units of the scales, with their curvatures."""
    x, x0 = point.x, point.objective.x0  # the scales are not kept, for n may be large
    left, p = g.copy(), 0 * g  # `left` is the part of g that is not yet explained
    size, error = length(scale(x, x0) * g), length(scale(x, x0) * field.errors)
    enough = max(RESIDUAL, SIGNIFICANT * shortest(point)) * size + 2 * error
    for _ in range(probes):
        p = scale(x, x0) ** 2 * (left / size) + p
        p /= (stretch := length(p / scale(x, x0)))
        Hp = product(point, field, g, p)
        curvature = p @ Hp
        left -= left @ p / curvature * Hp
        del Hp
        yield p, curvature
        before, size = size, length(scale(x, x0) * left)
        if not size > enough:
            return
        p = p * (stretch * size / before)


def newton(directions: Iterable[tuple[Array, Any]], g: Array, errors: Any) -> Estimate:
    """Add up the exact steps along conjugate directions. A curvature counts by its modulus."""
    step, softest, greatest, least = 0 * g, None, 0.0, math.inf
    variance = gain = np.float64(0)
    for v, curvature in directions:
        greatest, distance = max(greatest, curvature), v @ g / abs(curvature)
        step -= distance * v
        gain += distance * (v @ g) / 2
        if error := length(v * errors):  # in the slope along v
            variance += (v * (error / curvature)) ** 2
        if curvature < min(least, RESOLVED * greatest):
            softest, least = v, curvature
        del v  # n may be large
    return Estimate(step, np.sqrt(variance), gain, softest=softest)


def newton_estimate(point: Point, field: Field, probes: int) -> Estimate:
    """Return Newton's step on `field`, from at most so many `probes`."""
    g, free = field.at(point), ~np.broadcast_to(field.held, point.x.size)
    if np.count_nonzero(free) <= AXES:
        return along_axes(point, field, g)
    flat = free & (np.abs(g) * span(point.x).max() <= ACCURACY**2 * abs(point.f))
    flat &= np.count_nonzero(flat) <= AXES  # more than that have simply converged
    directions = conjugate(point, field, g, probes) if g.any() else []
    return newton(directions, g, field.errors)._replace(flat=flat)
