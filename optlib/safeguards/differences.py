"""A difference step is right when doubling it changes the quotient about as much as noise does.

Each variable has its own step. It is searched for from the variable's size, and kept until the
function changes its character along that variable.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ..checks import EPS, Array
from ..floats import length
from .noise import SIGNIFICANT

FIRST = EPS ** (1 / 3)  # the classical step, over the variable: it balances h² against EPS / h
LONGEST = 1 / 64  # a step goes beyond this share of its variable only if f shows nothing otherwise
AMPLE = 1e6  # a change of this many times the noise gives six digits, and needs no longer step
LEAP = 1e3  # the largest factor between trials, unless f has shown nothing at all
FARTHEST = 1e9  # f is flat in a variable if it shows nothing over this multiple of it, or of 1
TRIALS = 24  # enough for those leaps to cross 30 orders of magnitude, and to bisect
USABLE = 0.1  # a quotient whose error is under this share has one right digit
STALE = 10  # a step is searched for again when what it was chosen for has changed by this factor

Room = Callable[[Array, int, float], float]  # how much of a move of x[i] stays feasible


class Quotient(NamedTuple):
    """A derivative from one step. The last three fields are in the units of the function."""

    step: float
    slope: Any
    bend: float  # the second difference
    noise: float
    truncation: float = 0.0  # the step, times the change in the slope when the step is doubled

    @property
    def signal(self) -> float:
        """How much the function changes over the step."""
        return max(self.step * length(self.slope), self.bend)

    @property
    def error(self) -> float:
        """The errors, as a share of that."""
        return (self.truncation + self.noise) / self.signal if self.signal else math.inf

    @property
    def usable(self) -> bool:
        """Whether it has one right digit, and any significant truncation leaves the slope one."""
        allowed = max(SIGNIFICANT * self.noise, USABLE * self.step * length(self.slope))
        return self.error <= USABLE and self.truncation <= allowed

    @property
    def silent(self) -> bool:
        """Whether noise alone would change the function as much."""
        return max(self.signal, self.truncation) <= 4 * self.noise


class Axis:
    """A function along one coordinate, with formulas of second or fourth `order` for its slope."""

    def __init__(
        self, fun: Callable[[Array], Any], x: Array, fx: Any, i: int, room: Room, order: int
    ) -> None:
        self.fun, self.x, self.fx, self.i, self.room, self.order = fun, x, fx, i, room, order
        self.changes: dict[float, Any] = {}

    def change(self, t: float) -> Any:
        """Return f(x + t) − f(x)."""
        if t not in self.changes:
            shifted = self.x.copy()
            shifted[self.i] += t
            try:
                self.changes[t] = self.fun(shifted) - self.fx
            except OverflowError:  # over a step that is long by our choice, f counts as undefined
                if abs(t) < LONGEST * (abs(self.x[self.i]) or 1.0):
                    raise
                self.changes[t] = np.nan * self.fx
        return self.changes[t]

    def side(self, reach: float) -> int | None:
        """Return 0 if f is defined within `reach`; else ±1, if it is twice as far on that side."""

        def defined(*moves: float) -> bool:
            inside = all(self.room(self.x, self.i, t) == abs(t) for t in moves)
            return inside and all(math.isfinite(length(self.change(t))) for t in moves)

        if defined(-reach, reach):
            return 0
        return next((sign for sign in (1, -1) if defined(2 * sign * reach)), None)

    def slope(self, h: float, side: int, order: int) -> Any:
        """Return a difference quotient of second order, or its Richardson extrapolation."""
        if order == 4:
            return (4 * self.slope(h, side, 2) - self.slope(2 * h, side, 2)) / 3
        if side == 0:
            return (self.change(h) - self.change(-h)) / (2 * h)
        return (4 * self.change(side * h) - self.change(2 * side * h)) / (2 * side * h)

    def bend(self, h: float, side: int) -> float:
        """Return the size of the second difference."""
        if side == 0:
            return length(self.change(h) + self.change(-h))
        return length(self.change(2 * side * h) - 2 * self.change(side * h))

    def quotient(self, h: float, noise: Any, check: bool) -> Quotient | None:
        """Differentiate with the step h, if f is defined so far; to `check`, with 2h too."""
        if (side := self.side(h * self.order / 2 * (1 + check))) is None:
            return None
        q = Quotient(h, self.slope(h, side, self.order), self.bend(h, side), 0.0)
        if np.ndim(q.slope) and q.slope.any():  # an output that does not change brings no noise
            noise = noise * (q.slope != 0)
        level = length(noise) + EPS * q.signal * (1 + abs(self.x[self.i]) / h)  # x is rounded too
        q = q._replace(noise=level * (3 if side else 1))
        if check:
            gap = h * length(self.slope(2 * h, side, self.order) - q.slope)
            narrow = 3 * (q.bend - SIGNIFICANT * q.noise) - self.bend(2 * h, side)  # a parabola: 4
            q = q._replace(truncation=max(gap * 3 / (2**self.order - 1), narrow))
        return q if math.isfinite(q.noise + q.truncation) else None


def better_step(q: Quotient, axis: Axis) -> float:
    """Return a step to try after q, or its own, if that is right."""
    size, order = abs(axis.x[axis.i]) or 1.0, axis.order
    tolerated = max(SIGNIFICANT / 2 * q.noise, min(SIGNIFICANT * q.noise, USABLE * q.signal))
    if q.truncation > tolerated:  # too long: truncation goes as step^(order + 1)
        factor = (tolerated / q.truncation) ** (1 / (order + 1))
        return q.step * min(max(factor, 1 / LEAP), 0.5)
    if EPS * q.bend > length(axis.fx) > 0:  # too long: the neighbours' rounding swamps f(x)
        return q.step * math.sqrt(length(axis.fx) / q.bend)
    if q.silent and q.step < FARTHEST * max(size, 1):  # far too short
        limit = size if q.step < size / 2 else math.inf
        return max(min(LEAP * q.step, limit), math.sqrt(q.step * FIRST))
    if q.truncation > SIGNIFICANT / 2 * q.noise or q.silent:  # no longer step would do better
        return q.step
    wanted = q.step * math.sqrt(AMPLE * q.noise / q.signal)  # the bend goes as step²
    needed = q.step * SIGNIFICANT * q.noise / q.signal
    return max(q.step, min(wanted, LONGEST * size), needed)


def tune(axis: Axis, h: float, noise: Any) -> Quotient | None:
    """Search for the right step from h, within a bracket. Failing that, take the least error."""
    size = abs(float(axis.x[axis.i]))
    low, high, tried = 4 * math.ulp(size), math.inf, list[Quotient]()
    for _ in range(TRIALS):
        h = math.ldexp(0.5, math.frexp(max(h, low))[1])  # x + h is exact for a power of two
        q = axis.quotient(h, noise, check=True)
        better = h / SIGNIFICANT if q is None else better_step(q, axis)
        if q and not q.silent and h <= better < 2 * h:
            return q
        tried += [q] if q else []
        low, high = (low, h) if better < h else (2 * h, high)
        if better == h or high <= low:
            break
        h = better if low <= better < high else math.sqrt(low) * math.sqrt(high)
    best = min(tried, key=lambda q: q.error, default=None)
    flat = max((q for q in tried if q.silent and q.step <= max(size, 1)), default=None)
    unusable = best and flat and (not best.usable or 4 * flat.step > max(size, 1))
    return flat if unusable else best


def stale(old: Quotient, new: Quotient) -> bool:
    """Return whether the function has become too curved or too faint for its step to be kept."""
    curved = new.bend > STALE * old.bend + SIGNIFICANT * new.noise
    fainter = STALE**2 * new.signal * old.noise < old.signal * new.noise
    return curved or (fainter and new.signal < AMPLE * new.noise) or old.silent > new.silent


class Differences:
    """The derivatives of one function during one run.

    Attributes:
        order: That of the formulas. It is 2 until the run stalls, and then 4.
        tuned: For each variable, the quotient that its step was chosen by.
    """

    def __init__(self) -> None:
        self.order, self.tuned = 2, dict[int, Quotient]()

    def __call__(self, axis: Axis, noise: Callable[[bool], Any], keep: bool) -> tuple[Any, float]:
        """Return the slope along an axis, and its error. Any new step is stored if `keep`."""
        old = self.tuned.get(axis.i)
        new = axis.quotient(old.step, noise(False), check=False) if old else None
        if not (old and new) or stale(old, new):
            start = old.step if old else FIRST * (abs(axis.x[axis.i]) or 1.0)
            old = new = tune(axis, start, noise(True))
            if new and keep:
                self.tuned[axis.i] = new
        if not (old and new):
            return np.nan * axis.fx, math.inf
        slope = 0 * new.slope if old.silent and new.silent else new.slope
        return slope, (new.noise + max(old.truncation - 4 * old.noise, 0) / 3) / new.step
