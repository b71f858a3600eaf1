"""Where derivatives cannot tell a minimum from a flat place, move the variables and look at f."""

import math
from collections.abc import Iterable
from itertools import chain
from typing import Any

import numpy as np

from ..checks import EPS, Array
from ..line_search.line import HORIZON, unbounded
from ..result import Status, Stop
from .curvature import Estimate
from .noise import SIGNIFICANT
from .objective import Point
from .scale import ACCURACY, span

OUTWARD = 10.0 ** np.r_[-12, -8, -5, -3:7]  # distances to try, over a variable's span
INWARD = 1 - 10.0 ** -(2.0 ** np.arange(5))  # and shares of the way to 0, for a rate or a width
NEAR = 0.1  # a change within this share of the span describes x itself, and not some other place
GROUPS = 20  # with more suspects, several are moved at once
AWAY = (0.2, 2)  # spans over which a variable that runs away keeps f lower: one near, one far
LEAP, PACE = 10, 0.5  # each tenfold leap gains as much as the first, even if f is only −log x

Finding = tuple[Point | None, list[int]]  # a lower point; or else the variables that f is level in


def value_afar(probe: Point) -> float:
    """Return f far from the run, where the user's code may well fail; NaN if it does."""
    try:
        return probe.f
    except (ArithmeticError, ValueError):
        return math.nan


def change(point: Point, probe: Point, margin: float = 0.0) -> float:
    """Return f at `probe` less f at `point`; or 0, if that is within noise and a `margin`."""
    rise = value_afar(probe) - point.f
    return 0.0 if abs(rise) <= SIGNIFICANT * point.rounding() + margin else rise


def slight(point: Point, size: float) -> Any:
    """Return which variables have a slope that would change f by a negligible share of `size`."""
    return np.abs(point.g) * span(point.x).max() <= ACCURACY * abs(size)


def profile(point: Point, way: Array, margin: float) -> list[tuple[float, float]]:
    """Return ever longer steps along `way`, with the changes in f, to a near rise or a far fall."""
    found, last, inward = [], point, -(point.x @ way) / (way @ way) * INWARD
    for t in sorted({*OUTWARD, *inward[inward > NEAR]}):
        before, last = last, point.objective.probe(point.x + t * way)
        made = float((last.x - point.x) @ way / (way @ way))  # a bound may cut t short
        if made <= SIGNIFICANT * EPS or np.array_equal(before.x, last.x):
            continue
        coarser = SIGNIFICANT * point.rounding() * made  # rounding grows with the size of x
        if math.isfinite(rise := change(point, last, margin + coarser)):
            found.append((made, rise))
        if not (rise == 0 or (rise > 0 and t > NEAR) or (rise < 0 and t < NEAR)):
            break
    return found


def explore(
    point: Point, margin: float, suspects: Any = False, direction: Array | None = None
) -> Finding:
    """Go both ways along each of the `suspects`, which are variables, and along one `direction`.

    A lower point is one to go on from if it is near, or on the way back to the start. Otherwise it
    shows a plateau. So does a rise that levels off again, which no convex function has.
    """
    x, level, plateau = point.x, np.zeros(point.x.size, dtype=bool), False
    groups = [group for group in np.array_split(np.flatnonzero(suspects), GROUPS) if group.size]
    groups[:0] = [np.flatnonzero(suspects)] * (len(groups) > 1)  # a product needs all its factors
    axes = (np.isin(np.arange(x.size), group) * span(x) for group in groups)
    ways = chain(axes, [] if direction is None else [direction / np.abs(direction / span(x)).max()])
    for way in (sign * way for way in ways for sign in (1, -1)):
        found = profile(point, way, margin)
        falls = [trial for trial in found if trial[1] < 0]
        t, rise = min(falls, key=lambda trial: trial[1]) if falls else [(0.0, 1.0), *found][-1]
        if rise < 0 and t <= 2 * max(NEAR, (point.objective.x0 - x) @ way / (way @ way)):
            return point.objective.at(point.objective.nearest(x + t * way)), []
        if t > 2 * NEAR or rise == 0:
            level |= np.abs(way) > NEAR * span(x)
            plateau |= rise / t < max(0, *(r / s for s, r in found)) / 2
    if plateau:
        raise Stop(
            Status.PLATEAU,
            f"f does not depend on {names(np.flatnonzero(level))} here, to first order, but this "
            "is no minimum: the model has gone flat. Start nearer the solution.",
        )
    return None, np.flatnonzero(level).tolist()


def refuse_runaway(point: Point, estimate: Estimate, unsettled: Any, little: float) -> None:
    """Raise `Stop` if f stays a `little` lower far along Newton's step, or the run's own way."""
    objective, x = point.objective, point.x
    for way in (estimate.step * unsettled, (x - objective.x0) * unsettled):
        ends = [x + t * way / np.abs(way / span(x)).max() for t in AWAY]
        free = np.isfinite(ends).all() and np.array_equal(objective.nearest(ends[1]), ends[1])
        if free and (near := change(point, objective.probe(ends[0]))) < 0:
            far = change(point, objective.probe(ends[1]))
            levelled = near * AWAY[1] / AWAY[0] / 2 < far < 0  # under half of what a line gains
            if levelled and max(estimate.gain, -far) <= little:
                raise levels_off(unsettled)
            if far < near and falls_for_ever(point, ends[1] - x):
                raise unbounded()


def falls_for_ever(point: Point, move: Array) -> bool:
    """Follow `move` by ever longer leaps. Return whether each gains about as much as the first."""
    f, gain = point.f, 0.0
    while np.abs(move).max() < HORIZON * span(point.x).max():
        f, before = value_afar(point.objective.probe(point.x + (move := LEAP * move))), f
        if not before - f > PACE * gain:
            return False
        gain = gain or before - f
    return True


def refuse_false_fall(old: Point, new: Point) -> None:
    """Raise `Stop` if a long move has only found noise, as when terms that cancel grow with x."""
    far = np.abs(new.x - old.x) > NEAR * span(old.x)
    if far.any() and new.objective.noisy_at(new) and change(new, old) == 0:
        new.objective.best = old
        raise levels_off(far)


def levels_off(variables: Any) -> Stop:
    """Return the reason to stop when f has no minimiser."""
    return Stop(
        Status.PLATEAU,
        f"f levels off as x runs away, in {names(np.flatnonzero(variables))}: there seems to be "
        "no minimiser that way. Add bounds or a penalty, or start elsewhere.",
    )


def names(variables: Iterable[int], most: int = 8) -> str:
    """Name the first few of these variables."""
    found = [f"x[{i}]" for i in variables]
    return ", ".join(found[:most]) + f" and {len(found) - most} more" * (len(found) > most)
