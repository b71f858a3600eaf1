"""The descent iteration: a direction, then a step along it."""

import numpy as np
from numpy.typing import ArrayLike

from .. import checks
from ..checks import Array
from ..directions import Direction
from ..line_search import Step, StepRule, StrongWolfe, as_rule
from ..objective import Objective, Point
from ..result import Status, Stop
from .method import Method, Move
from .ray import Ray

RECOVERABLE = (Status.STALLED, Status.NOT_DESCENT, Status.NON_FINITE, Status.BAD_GRADIENT)


class LineSearchMethod(Method):
    """A direction and a step rule, put together."""

    def __init__(
        self,
        objective: Objective,
        direction: Direction,
        line_search: StepRule | str | float | None,
        norm: float = 2,
        resolution: ArrayLike | None = None,
    ) -> None:
        super().__init__(norm)
        if direction.needs_hessian and not objective.has_hessian:
            raise ValueError(f"direction {type(direction).__name__} needs hess or hessp")
        if line_search is None:
            line_search = StrongWolfe(c2=direction.flatness)
        self.direction, self.rule = direction, as_rule(line_search)
        self.pixel = None if resolution is None else _pixel(resolution, objective.shape)
        self.k, self.noise, self.largest_f = 0, 0.0, 0.0
        self.previous: Step | None = None
        self.direction.reset()
        self.rule.reset()

    def attempt(self, point: Point) -> Move:
        """Choose a direction, search along it, and learn from the move."""
        d = self.direction(point)
        line = self.line_along(point, d)
        try:
            step = self.rule.apply(line)
        except Stop as failure:
            if failure.status is Status.STALLED:  # f may be noisier than its size suggests
                noise = min(10 * line.observed_noise(), 1e-6 * self.largest_f)
                self.noise = max(self.noise, noise)
            if failure.status in (Status.STALLED, Status.BAD_GRADIENT) and not line.cheap_slopes:
                raise Stop(
                    Status.STALLED,
                    "The line search found no acceptable step. Finite differences may be too "
                    "coarse here, or f may have a kink. Pass jac, or a larger gtol.",
                ) from None
            raise
        new = line.point(step.alpha)
        if step.slope < np.inf:
            self.direction.update(point, new)
        self.k, self.previous = self.k + 1, step
        return Move(new, step.alpha, line.d, step.trials, "capped" if step.capped else "")

    def advance(self, point: Point) -> Move:
        """Attempt a move. On failure, allow for the noise that was seen; then reset and retry."""
        self.largest_f = max(self.largest_f, abs(point.f))
        for retries_left in (2, 1):
            noise = self.noise
            try:
                return self.attempt(point)
            except Stop as failure:
                if failure.status not in RECOVERABLE:
                    raise
                if retries_left == 2 and self.noise > 2 * noise:
                    continue
                if self.previous is None:
                    raise
                break
        self.direction.reset()
        self.previous = None
        return self.attempt(point)._replace(note="reset")

    def line_along(self, point: Point, d: Array) -> Ray:
        """Return the line from `point` along `d`, with what a step rule may know of the run."""
        if not (isinstance(d, np.ndarray) and d.shape == point.x.shape and d.dtype == float):
            d = point.objective.inward("the vector from direction", d)
        line = Ray(point, d, self.noise, self.pixel)
        line.k, line.previous, line.first = self.k, self.previous, self.direction.first_trial
        return line


def _pixel(resolution: ArrayLike, shape: tuple[int, ...]) -> Array:
    pixel = checks.finite_array("resolution", resolution)
    if pixel.min() <= 0 or pixel.shape not in ((), shape):
        raise ValueError(f"resolution must be positive: a number, or an array of shape {shape}")
    return pixel.ravel()
