"""The exact searches of Cauchy and Curry."""

import math
from collections.abc import Callable
from typing import Any

from .. import checks
from .interpolation import parabola, secant
from .line import Line
from .rule import StepRule

GOLDEN = (3 - math.sqrt(5)) / 2


def _wide(line: Line, a: float, c: float, tol: float) -> bool:
    return abs(c - a) > max(tol * max(a, c), line.resolution())


def _section(
    line: Line, a: float, b: float, c: float, tol: float, propose: Callable[[], float]
) -> float:
    """Narrow a < b < c, with b lowest, by proposed trials or else by golden section."""
    moves = [math.inf, math.inf]
    while _wide(line, a, c, tol):
        t = propose()
        if abs(t - b) <= tol * b and abs(line.slope(b)) <= -math.sqrt(tol) * line.slope0:
            break
        if not (a < t < c and tol * b / 4 < abs(t - b) < moves[-2] / 2):
            t = b + GOLDEN * (c - b if c - b > b - a else a - b)
        moves.append(abs(t - b))
        if line.change(t) < line.change(b):
            a, b, c = (b, t, c) if t > b else (a, t, b)
        else:
            a, c = (a, t) if t > b else (t, c)
    return b


def golden(line: Line, a: float, b: float, c: float, tol: float) -> float:
    """Narrow the bracket by golden section."""
    return _section(line, a, b, c, tol, lambda: math.nan)


def parabolic(line: Line, a: float, b: float, c: float, tol: float) -> float:
    """Narrow the bracket by parabolas through the three lowest trials."""

    def vertex() -> float:
        lowest = sorted(line.values, key=line.change)[:3]
        return parabola(*(v for t in lowest for v in (t, line.change(t))))

    return _section(line, a, b, c, tol, vertex)


def bisection(line: Line, a: float, b: float, c: float, tol: float) -> float:
    """Halve the bracket on the sign of the slope, and finish with a secant step."""
    if line.slope(b) == 0:
        return b
    near, far = b, c if line.slope(b) < 0 else a  # h falls from `near` towards `far`
    while _wide(line, near, far, tol):
        t = (near + far) / 2
        if line.slope(t) * (far - near) < 0 and line.change(t) <= line.change(b) + line.noise:
            near = t
        else:
            far = t
    root = secant(near, line.slope(near), far, line.slope(far))
    return root if min(near, far) < root <= max(near, far) else near


class Cauchy(StepRule):
    """Cauchy's rule: the step that minimises h.

    The step doubles until h rises, and the lowest trial is then refined. No finite search can
    promise the global minimum: on a line with several valleys, give a long `first` and `samples`.

    Args:
        method: "parabolic", "golden" or "bisection".
        tol: The relative accuracy of the step.
        samples: How many evenly spaced trials to add before the lowest is chosen.
        options: `first` and `max_step`, as for `StepRule`.
    """

    def __init__(
        self, method: str = "parabolic", tol: float = 1e-8, *, samples: int = 0, **options: Any
    ) -> None:
        super().__init__(**options)
        methods = {"parabolic": parabolic, "golden": golden, "bisection": bisection}
        self.refine = checks.choice("method", method, methods)
        self.tol = checks.number("tol", tol, 1e-14, 1, "[)")
        self.samples = checks.integer("samples", samples)

    def trials(self, line: Line) -> list[float]:
        """Return increasing steps from 0, one lower than h(0), the last past a rise or capped."""
        steps = [0.0, self.first_trial(line)]
        while line.change(steps[-1]) < line.change(steps[-2]) and steps[-1] < self.max_step:
            line.require_room(steps[-1], math.inf)
            steps.append(min(2 * steps[-1], self.max_step))
        grid = [steps[-1] * i / (self.samples + 1) for i in range(1, self.samples + 1)]
        steps = sorted({*steps, *grid})
        while min(map(line.change, steps)) >= 0:
            line.require_room(0, steps[1])
            steps.insert(1, steps[1] / 4)
        return steps

    def __call__(self, line: Line) -> float:
        steps = self.trials(line)
        i = min(range(len(steps)), key=lambda i: line.change(steps[i]))
        if i == len(steps) - 1:  # the lowest trial is the cap
            return bisection(line, steps[i - 1], steps[i], steps[i], self.tol)
        return self.refine(line, steps[i - 1], steps[i], steps[i + 1], self.tol)


class Curry(Cauchy):
    """Curry's rule: the first stationary point of h.

    The slope is sampled from 0 onwards until it turns, so a valley narrower than the spacing of
    the `samples` can be missed.
    """

    def __init__(self, tol: float = 1e-8, *, samples: int = 16, **options: Any) -> None:
        super().__init__("bisection", tol, **options)
        self.cells = checks.integer("samples", samples, 2)

    def __call__(self, line: Line) -> float:
        end, high = math.inf, self.trials(line)[-1]
        while high <= end / 2:  # if h turns early, sample that stretch more finely
            line.require_room(0, high)
            low, end = 0.0, high
            for high in [end * (i / self.cells) for i in range(1, self.cells + 1)]:
                if line.slope(high) >= 0 or line.change(high) > line.change(low) + line.noise:
                    break
                low = high
        return bisection(line, low, low, high, self.tol)
