"""A run progresses when its measure halves, or f falls by more than a negligible amount.

One that has not done so for a few iterations is slow, and the default test examines it. One that
sets no record at all for very long is stalled. One that rises or slides steadily is hopeless.
"""

import math

import numpy as np

from ..checks import EPS
from ..line_search.line import unbounded
from ..result import Status, Stop
from .method import Method, Move
from .objective import Point
from .plateau import falls_for_ever, refuse_false_fall
from .scale import ACCURACY

PATIENCE = 5  # iterations without progress, which a quasi-Newton method seldom needs; then doubled
STUCK = 500  # a prescribed step can raise f for hundreds of iterations, and still converge
RISING = 50  # if f and the measure both rise so many times running, above f(x0), the run diverges
EXPLODED = 1e15  # so it does if the measure has grown by this factor: the start is lost in rounding
SLIDING = 15  # if f falls so many times running, and the measure does not, see if it falls for ever
SURPRISE = 1e3  # after a negligible fall, one this many times greater may be only noise


class Progress:
    """What is remembered of a run's history.

    Attributes:
        k: The iterations done.
        start: f and the measure at the start.
        mark: Their values when the run last progressed.
        least: Their lowest values.
        idle: The iterations since the run progressed.
        patience: The value of `idle` at which it is next slow.
        slow: Whether it is slow now, or is eager and has only progressed by Newton's step.
        record: The last iteration that lowered `least`.
        last_fall: That of f, in the last iteration.
        streak: How many times running f has risen (or, if negative, fallen) with the measure.
    """

    def __init__(self, method: Method, f: float, measure: float) -> None:
        self.method, self.start = method, (f, measure)
        if not self.is_finite(f, measure):
            raise Stop(Status.NON_FINITE, "f or its gradient is non-finite (NaN or inf) at x0.")
        self.mark = self.least = self.start
        self.k = self.idle = self.record = self.streak = 0
        self.patience, self.slow = PATIENCE, False
        self.last_fall = 0.0

    def is_finite(self, f: float, measure: float) -> bool:
        """Return whether f is finite, and the measure too, unless it is merely not known yet."""
        return math.isfinite(f) and (measure < math.inf or not self.method.measures_start)

    def fall(self, f: float) -> float:
        """Return how far f has fallen since the start."""
        return self.start[0] - f

    def margin(self, f: float) -> float:
        """Return a change that is negligible beside both f and its fall, or if f is 0, beside 1."""
        return ACCURACY**2 * min(abs(f), self.fall(f)) + EPS**2 * min(self.fall(f), 1)

    def small(self) -> float:
        """Return a measure that is small by custom, and also beside that of the start."""
        return self.method.small * min(self.start[1], 1.0)

    def gains(self, mark: tuple[float, float], f: float, measure: float) -> bool:
        """Return whether f and the measure are progress on those of `mark`."""
        least_fall = max(self.method.slow * abs(f), ACCURACY**2 * self.fall(f))
        return measure < mark[1] / 2 or mark[0] - f > least_fall

    def note(self, old: Point, before: float, move: Move, measure: float) -> None:
        """Count the move from `old`, whose measure was `before`. Raise `Stop` if it is futile."""
        new, f = move.point, move.point.f
        way = (f > old.f) - (f < old.f) if measure >= before * (1 - ACCURACY**2) else 0
        self.streak = self.streak + way if self.streak * way > 0 else way
        self.refuse_hopeless(old, new, measure)
        if f < self.least[0] or measure < self.least[1]:
            self.record = self.k + 1
            self.least = min(f, self.least[0]), min(measure, self.least[1])
        elif f == old.f and np.array_equal(new.x, old.x):
            raise Stop(Status.STALLED, "The step no longer changes x, but the stop test fails.")
        elif self.k >= 2 * (self.record + STUCK):
            raise Stop(
                Status.STALLED,
                f"Neither f nor {self.method.measured} has improved since iteration "
                f"{self.record}: the iterates oscillate, or rounding forbids this gtol.",
            )
        self.k, self.idle, self.last_fall = self.k + 1, self.idle + 1, old.f - f
        if self.gains(self.mark, f, measure):
            self.mark, self.idle = (f, measure), 0
            self.slow = self.method.eager and move.note == "newton"
        else:
            self.slow = self.idle == self.patience
            self.patience *= 1 + self.slow

    def refuse_hopeless(self, old: Point, new: Point, measure: float) -> None:
        """Raise `Stop` if f falls or rises for ever, is not finite, or falls only by noise."""
        f = new.f
        if f == -math.inf or (self.streak == -SLIDING and falls_for_ever(old, new.x - old.x)):
            raise unbounded()
        if self.streak <= -SLIDING and measure == 0:
            raise Stop(
                Status.BAD_GRADIENT,
                "f keeps falling where its gradient is 0. f may be a staircase, or the gradient "
                "may be wrong (see optlib.check_gradient).",
            )
        if f > self.start[0] and (self.streak >= RISING or measure >= EXPLODED * self.start[1]):
            raise Stop(Status.DIVERGED, "The iterates diverge: f keeps rising. Try a smaller step.")
        if not self.is_finite(f, measure):
            raise Stop(
                Status.NON_FINITE,
                "The step led to a point where f or its gradient is non-finite (NaN or inf). "
                "Try a smaller step, a Wolfe search, or bounds.",
            )
        if 0 < self.last_fall < min((old.f - f) / SURPRISE, ACCURACY * abs(f)):
            refuse_false_fall(old, new)
