"""The descent iteration: a direction, then a step along it."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import checks
from ..checks import Array
from ..directions import Direction
from ..floats import length
from ..line_search import Fixed, Step, StepRule, StrongWolfe, as_rule
from ..result import Status, Stop
from ..safeguards.method import Method, Move
from ..safeguards.noise import NOISIEST, SIGNIFICANT
from ..safeguards.objective import Objective, Point
from ..safeguards.scale import span
from .bounded import Bounded, Path
from .loop import RECOVERABLE, recovering
from .ray import Ray

TIGHT = 0.1  # c2 along Newton's step, which is dear, and falls far short of a flat minimum


class LineSearchMethod(Method):
    """A direction and a step rule, put together."""

    keeps_to_the_set = False  # True if the direction itself sees to that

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
        self.ray = Ray
        if objective.box is not None and not self.keeps_to_the_set:
            direction, self.ray = Bounded(direction, objective.fixed), Path
        self.own_rule = line_search is None  # else the user has chosen how to step
        if line_search is None:
            line_search = StrongWolfe(c2=direction.flatness)
        self.direction, self.rule = direction, as_rule(line_search)
        self.pixel = None if resolution is None else _pixel(resolution, objective.shape)
        self.k, self.shortened, self.note = 0, False, ""
        self.learnt: Callable[[], Any] | None = None  # the inverse Hessian before a restart
        self.restarted_at, self.highest = 0, -np.inf  # an iteration, and the highest f so far
        self.previous: Step | None = None
        self.direction.reset()
        self.rule.reset()

    def advance(self, point: Point) -> Move:
        """Choose a direction, search along it, and learn from the move."""
        line = self.line_along(point, self.direction(point))
        self.highest = max(self.highest, line.value0)
        try:
            step = self.rule.apply(line)
        except Stop as failure:
            step = self.salvage(line, failure)
        new, note = line.point(step.alpha), self.note or "capped" * step.capped
        if step.slope < np.inf:
            self.direction.update(point, new)
        self.k, self.previous, self.note = self.k + 1, step, ""
        return Move(new, step.alpha, line.d, step.trials, note)

    def salvage(self, line: Ray, failure: Stop) -> Step:
        """Take the lowest trial of a failed default search, if it made progress all the same."""
        alpha, start = min(line.values, key=line.value), line.start
        spare = start.f - line.value(alpha) - NOISIEST * min(abs(start.f), self.highest - start.f)
        if spare > line.noise and self.own_rule and failure.status in RECOVERABLE:
            start.objective.measure_noise(start)  # the lowest of several values may be so by luck
            if spare > SIGNIFICANT * start.rounding() and line.slope(alpha) < np.inf:
                return Fixed(alpha).apply(line)
        if failure.status in (Status.STALLED, Status.BAD_GRADIENT) and not line.cheap_slopes:
            raise Stop(
                Status.STALLED,
                "The line search found no acceptable step. Finite differences may be too coarse "
                "here, or f may have a kink. Pass jac, or a larger gtol.",
            ) from None
        raise failure

    def restart(self) -> bool:
        if self.previous is None:
            return False
        self.learnt, self.restarted_at = self.inverse_hessian(None), self.k
        self.direction.reset()
        self.previous, self.note = None, "reset"
        return True

    def follow(self, point: Point, step: Array) -> Move | None:
        if self.own_rule and np.isfinite(step).all():
            with recovering():  # no variable moves by more than its span
                line, longest = self.ray(point, step), 1 / np.abs(step / span(point.x)).max()
                found = StrongWolfe(c2=TIGHT, max_step=longest).apply(line)
                new = line.point(found.alpha)
                if new.f < point.f or self.measure(new) < self.measure(point) / 2:
                    return Move(new, found.alpha, step, found.trials, "newton")
        return None

    def inverse_hessian(self, point: Point | None) -> Callable[[], Any] | None:
        if 4 * (self.k - self.restarted_at) < self.restarted_at:
            return self.learnt  # a late restart has erased the better one
        return self.direction.inverse_hessian() or self.learnt

    def line_along(self, point: Point, d: Array) -> Ray:
        """Return the line from `point` along `d`, with what a step rule may know of the run."""
        if not (isinstance(d, np.ndarray) and d.shape == point.x.shape and d.dtype == float):
            d = point.objective.inward("the vector from direction", d)
        try:
            line, shortened = self.ray(point, d, self.pixel), False
        except Stop:  # the slope may have overflowed or underflowed, as that of −g soon does
            if not (self.rule.searches and 0 < length(d) < np.inf):
                raise
            line = self.ray(point, d * (point.unit() / length(d)), self.pixel)
            shortened = True
        if shortened != self.shortened:  # the last step was along a d of quite another length
            self.previous, self.shortened = None, shortened
        line.k, line.previous, line.first = self.k, self.previous, self.direction.first_trial
        return line


def _pixel(resolution: ArrayLike, shape: tuple[int, ...]) -> Array:
    pixel = checks.finite_array("resolution", resolution)
    if pixel.min() <= 0 or pixel.shape not in ((), shape):
        raise ValueError(f"resolution must be positive: a number, or an array of shape {shape}")
    return pixel.ravel()
