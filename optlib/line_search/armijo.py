"""Armijo's rule: backtrack until the decrease is sufficient."""

import math
from typing import Any

from .. import checks
from .interpolation import clip, quadratic
from .line import Line
from .rule import StepRule


class Armijo(StepRule):
    """The first step of a shrinking sequence with h(α) ≤ h(0) + c1 α h'(0).

    Args:
        c1: The fraction of the linear decrease that is required.
        shrink: The factor between one trial and the next.
        interpolate: Take the next trial from a parabola, kept within [0.1 α, 0.9 α].
        expand: If the first trial passes, divide it by `shrink` for as long as it still does.
        options: `first` and `max_step`, as for `StepRule`.
    """

    def __init__(
        self,
        c1: float = 1e-4,
        shrink: float = 0.5,
        *,
        interpolate: bool = False,
        expand: bool = False,
        **options: Any,
    ) -> None:
        super().__init__(**options)
        self.c1, self.shrink = checks.number("c1", c1, 0, 1), checks.number("shrink", shrink, 0, 1)
        self.interpolate, self.expand = interpolate, expand

    def passes(self, line: Line, alpha: float) -> bool:
        """Return whether the step `alpha` is acceptable."""
        return line.decreases(alpha, self.c1)

    def __call__(self, line: Line) -> float:
        alpha = self.first_trial(line)
        if self.expand and self.passes(line, alpha):
            while (longer := min(alpha / self.shrink, self.max_step)) > alpha:
                line.require_room(alpha, math.inf)
                if not self.passes(line, longer):
                    break
                alpha = longer
        while not self.passes(line, alpha):
            line.require_room(0, alpha)
            if self.interpolate:
                guess = quadratic(0, 0, line.slope0, alpha, line.change(alpha))
                alpha = clip(guess, 0.1 * alpha, 0.9 * alpha, self.shrink * alpha)
            else:
                alpha *= self.shrink
        return alpha


class NonmonotoneArmijo(Armijo):
    """Armijo's rule, measured from the highest of the current value and the `memory` before it.

    With `memory=0` it is `Armijo`, whose other arguments it takes.
    """

    def __init__(self, memory: int = 10, **options: Any) -> None:
        super().__init__(**options)
        self.memory = checks.integer("memory", memory)
        self.reset()

    def reset(self) -> None:
        self.heights: list[float] = []  # of the latest iterates, above the current one

    def passes(self, line: Line, alpha: float) -> bool:
        return line.change(alpha) <= max([0.0, *self.heights]) + self.c1 * alpha * line.slope0

    def __call__(self, line: Line) -> float:
        alpha = super().__call__(line)
        self.heights = [h - line.change(alpha) for h in [0.0, *self.heights][: self.memory]]
        return alpha
