"""Descent in a box: any direction on the free variables, and a search along its projection."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from ..checks import EPS, Array
from ..directions import Direction
from ..safeguards.face import on_face
from ..safeguards.objective import Point
from .ray import Ray


class Bounded(Direction):
    """Another direction, in the variables that no bound holds, and cut back to the box."""

    def __init__(self, inner: Direction, fixed: Any) -> None:
        self.inner, self.fixed, self.needs_hessian = inner, fixed, inner.needs_hessian
        self.first_trial, self.flatness = inner.first_trial, inner.flatness

    def reset(self) -> None:
        self.inner.reset()

    def inverse_hessian(self) -> Callable[[], Any] | None:
        invert = self.inner.inverse_hessian()
        return partial(_without, self.fixed, invert) if invert and self.fixed.any() else invert

    def __call__(self, point: Point) -> Array:
        objective, x = point.objective, point.x
        assert objective.box is not None
        (lower, upper), held = objective.box, objective.pressed(point)
        d = np.where(held, 0.0, objective.inward("direction", self.inner(on_face(point, held))))
        if (outward := objective.outwards(x, d)).any():
            held |= outward
            if (face := on_face(point, held)).g.any():
                d = np.where(held, 0.0, self.inner(face))
            d[objective.outwards(x, d)] = 0
        if self.first_trial != "unit":  # the length of d means nothing
            return d
        room = np.where(d > 0, upper - x, lower - x) * (1 + 4 * EPS)
        crossing = np.abs(d) > np.abs(room)
        if crossing.any():
            cut = np.where(crossing, room, d)
            shortened = d * np.min(room[crossing] / d[crossing])
            d = cut if point.g @ cut < point.g @ shortened else shortened
        return d

    def update(self, old: Point, new: Point) -> None:
        assert new.objective.box is not None
        lower, upper = new.objective.box
        stayed = (new.x == old.x) & ((new.x <= lower) | (new.x >= upper))
        self.inner.update(on_face(old, stayed), on_face(new, stayed))


def _without(fixed: Any, invert: Callable[[], Any]) -> Any:
    """Return the inverse Hessian, with 0 in the rows and columns of the `fixed` variables."""
    if isinstance(W := invert(), np.ndarray):
        return W * np.outer(~fixed, ~fixed)
    W.free = ~fixed
    return W


class Path(Ray):
    """h(α) = f(P(x + αd)), for the projection P on a box. It bends where it meets a bound."""

    def bent(self, alpha: float) -> Any:
        """Return which variables have reached a bound at the step `alpha`."""
        return self.start.objective.outwards(self.point(alpha).x, self.d)

    def _differentiate(self, alpha: float) -> float:
        bent, g = self.bent(alpha), self.point(alpha).g
        if not (bent.any() and np.isfinite(g).all()):
            return float(g @ self.d)
        # At a bend, the slope may jump over all that a rule accepts. So a rise counts as level.
        return min(float(g @ np.where(bent, 0.0, self.d)), 0.0)

    def _trapezoid(self, alpha: float) -> float:
        if not self.bent(alpha).any():
            return super()._trapezoid(alpha)
        end = self.point(alpha)
        return float((self.start.g + end.g) @ (end.x - self.start.x)) / 2

    def decreases(self, alpha: float, c1: float) -> bool:
        if not self.bent(alpha).any():
            return super().decreases(alpha, c1)
        promised = float(self.start.g @ (self.point(alpha).x - self.start.x))
        return self.change(alpha) <= c1 * min(promised, 0.0) and self.change(alpha) < 0
