"""The search of Moré and Thuente for a strong Wolfe step."""

import math
from typing import Any, NamedTuple

from .bracketing import ordered
from .interpolation import cubic, quadratic, secant
from .line import Line
from .rule import StepRule


class Sample(NamedTuple):
    """A step, with the value and slope there of the function being minimised."""

    at: float
    value: float
    slope: float


def next_trial(best: Sample, new: Sample, other: Sample | None) -> float:
    """Apply the four cases of the method. `other` is the far end of the bracket, if any."""

    def distance(alpha: float) -> float:
        return abs(alpha - new.at)

    by_cubic = cubic(*best, *new)
    if new.value > best.value:  # 1. higher: a minimiser lies between, probably near `best`
        by_quadratic = quadratic(*best, new.at, new.value)
        closer = abs(by_cubic - best.at) <= abs(by_quadratic - best.at)
        return by_cubic if closer else (by_cubic + by_quadratic) / 2
    by_secant = secant(new.at, new.slope, best.at, best.slope)
    if (new.slope < 0) != (best.slope < 0):  # 2. lower, and the slope has turned
        return max(by_secant, by_cubic, key=distance)
    furthest = other.at if other else new.at + 4 * (new.at - best.at)
    if abs(new.slope) >= abs(best.slope):  # 4. lower, and no flatter
        return cubic(*new, *other) if other else furthest
    if not (by_cubic - new.at) * (new.at - best.at) > 0:  # 3. lower and flatter
        by_cubic = furthest
    if other:
        return min(by_secant, by_cubic, new.at + 0.66 * (other.at - new.at), key=distance)
    return min(max(by_secant, by_cubic), furthest)


class MoreThuente(StepRule):
    """A strong Wolfe step by the search of Moré and Thuente. It allows c1 = c2."""

    def __init__(self, c1: float = 1e-4, c2: float = 0.9, **options: Any) -> None:
        super().__init__(**options)
        self.c1, self.c2 = ordered(c1, c2, strict=False)

    def __call__(self, line: Line) -> float:
        def sample(alpha: float, tilt: float) -> Sample:
            return Sample(alpha, line.change(alpha) - tilt * alpha, line.slope(alpha) - tilt)

        best, other, alpha = 0.0, math.inf, self.first_trial(line)
        widths, least, turned = [math.inf, math.inf], 0.0, False
        while True:
            enough, slope = line.decreases(alpha, self.c1), line.slope(alpha)
            capped = alpha == self.max_step and slope < 0
            if enough and (abs(slope) <= -self.c2 * line.slope0 or capped):
                return alpha
            turned = turned or (enough and slope >= 0)
            # Until h turns, a trial that is lower, but not enough, is judged against Armijo's line.
            tilted = not turned and not enough and line.change(alpha) <= line.change(best)
            tilt = self.c1 * line.slope0 if tilted else 0.0
            old, new = sample(best, tilt), sample(alpha, tilt)
            if slope == math.inf:  # outside the domain of f
                other, alpha = alpha, best + 0.1 * (alpha - best)
            else:
                alpha = next_trial(old, new, sample(other, tilt) if other < math.inf else None)
                if new.value > old.value:
                    other = new.at
                else:
                    best, other = new.at, old.at if (new.slope < 0) != (old.slope < 0) else other
            low, high = sorted((best, other))
            line.require_room(low, high)
            if high == math.inf:
                alpha = min(max(alpha, least), self.max_step)
                least = alpha + 1.1 * (alpha - best)
            elif high - low >= 0.66 * widths[-2] or not low < alpha < high:
                alpha = (low + high) / 2
            widths.append(high - low)
