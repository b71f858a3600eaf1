"""The scalar function h(α) = f(x + αd) that a step rule sees, and the guards on it."""

import math
from collections.abc import Callable
from itertools import combinations
from typing import NamedTuple

from ..checks import EPS
from ..result import Status, Stop

ROUNDING = 32  # values that differ by fewer units in the last place are taken as equal
HORIZON = 1e20  # a line that still falls this many times |x| away is taken as unbounded
SHORTEST = 8  # the trials that are searched for signs of a wrong gradient
RANGE, STRAIGHT = 8, 1.2  # noise seldom gives three secants so alike, over such a range of steps


class Step(NamedTuple):
    """What a search found.

    Attributes:
        alpha: The accepted step.
        change: h(α) − h(0).
        slope0: h'(0).
        slope: h'(α).
        trials: The steps tried, in order.
        capped: Whether α is the rule's `max_step`; if so, it may be too short for the rule.
    """

    alpha: float
    change: float
    slope0: float
    slope: float
    trials: tuple[float, ...]
    capped: bool


class Line:
    """A function of the step α ≥ 0, falling at 0, that remembers every trial.

    Attributes:
        value0: h(0).
        slope0: h'(0), which is negative.
        k: The number of searches done earlier in the run.
        previous: The `Step` of the last of them, or None.
    """

    k = 0
    previous: Step | None = None
    first = "unit"  # the first trial that suits the direction
    cheap_slopes = True  # False if each slope costs a gradient by finite differences

    def __init__(self, h: Callable[[float], float], dh: Callable[[float], float]) -> None:
        self._h, self._dh = h, dh
        value0 = float(h(0.0))
        self._begin(value0, float(dh(0.0)), ROUNDING * EPS * abs(value0))

    def _begin(self, value0: float, slope0: float, noise: float) -> None:
        if not (math.isfinite(value0) and math.isfinite(slope0)):
            raise Stop(Status.NON_FINITE, "The value or the slope along d is non-finite.")
        if slope0 >= 0:
            raise Stop(Status.NOT_DESCENT, "d is not a descent direction: its slope is not < 0.")
        self.value0, self.slope0, self.noise = value0, slope0, noise
        self.values, self.slopes = {0.0: value0}, {0.0: slope0}

    def _evaluate(self, alpha: float) -> float:
        return float(self._h(alpha))

    def _differentiate(self, alpha: float) -> float:
        return float(self._dh(alpha))

    def resolution(self) -> float:
        """Return the least difference of steps that makes a difference to x."""
        return EPS**2

    def unit_move(self) -> float:
        """Return the step that moves x by a length of 1."""
        return 1.0

    def horizon(self) -> float:
        """Return the step beyond which a line that still falls counts as unbounded."""
        return HORIZON

    def value(self, alpha: float) -> float:
        """Return h(α). Outside the domain of f, that is +inf."""
        if alpha not in self.values:
            value = self._evaluate(alpha)
            if value == -math.inf:
                raise Stop(Status.UNBOUNDED, "f is unbounded below: it reached -inf.")
            self.values[alpha] = math.inf if math.isnan(value) else value
        return self.values[alpha]

    def slope(self, alpha: float) -> float:
        """Return h'(α), or +inf where the value or the slope is not finite."""
        if alpha not in self.slopes:
            slope = self._differentiate(alpha) if self.value(alpha) < math.inf else math.inf
            self.slopes[alpha] = slope if math.isfinite(slope) else math.inf
        return self.slopes[alpha]

    def change(self, alpha: float) -> float:
        """Return h(α) − h(0), from the slopes if the values differ by rounding alone."""
        change = self.value(alpha) - self.value0
        if alpha and abs(change) <= self.noise:
            self._audit()
            estimate = self._trapezoid(alpha)
            if abs(estimate) <= 2 * self.noise:
                return estimate
        return change

    def decreases(self, alpha: float, c1: float) -> bool:
        """Return whether α gives sufficient decrease: h(α) ≤ h(0) + c1 α h'(0)."""
        return self.change(alpha) <= c1 * alpha * self.slope0

    def require_room(self, low: float, high: float) -> None:
        """End the search if `high` is infinite and `low` absurd, or if x cannot tell them apart."""
        if high == math.inf:
            if not low < self.horizon():
                raise unbounded()
        elif high - low <= max(self.resolution(), 4 * EPS * high):
            self._audit()
            if self.values.get(high) == math.inf:
                raise Stop(Status.NON_FINITE, "f is non-finite just ahead, where it still falls.")
            raise no_step()

    def _trapezoid(self, alpha: float) -> float:
        return alpha * (self.slope0 + self.slope(alpha)) / 2

    def _audit(self) -> None:
        """Blame the gradient if h rises in proportion to α while its slope is negative."""
        rises = [(a, v - self.value0) for a, v in sorted(self.values.items())]
        secants = [(a, rise / a) for a, rise in rises if 4 * self.noise < rise < math.inf]
        for (a, near), (b, middle), (c, far) in combinations(secants[:SHORTEST], 3):
            if c >= RANGE * a and max(near, middle, far) < STRAIGHT * min(near, middle, far):
                if self.slope(b) < 0:
                    raise Stop(
                        Status.BAD_GRADIENT,
                        "f rises along a direction in which the gradient says that it falls. "
                        "The gradient is probably wrong: test it with optlib.check_gradient.",
                    )
                return


def no_step() -> Stop:
    """Return the reason to stop a search that cannot tell its trials apart."""
    return Stop(
        Status.STALLED,
        "The line search reached the resolution in x with no acceptable step. Rounding may forbid "
        "this gtol, f may have a kink, or the gradient may be wrong (see optlib.check_gradient).",
    )


def unbounded() -> Stop:
    """Return the reason to stop on a line that falls for ever."""
    return Stop(Status.UNBOUNDED, "f appears unbounded below: it falls as far as it was followed.")
