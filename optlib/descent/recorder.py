"""Telling the outside about a run as it goes: the trace and the callback."""

import inspect
import math
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.optimize import OptimizeResult

from .. import checks
from ..checks import Array
from ..objective import Point
from ..result import Status, Stop, Trace
from .method import Method, Move


class Recorder:
    """Keeps the trace, if one is wanted, and calls the callback after each iteration."""

    def __init__(self, method: Method, trace: bool, callback: Callable[..., Any] | None) -> None:
        self.method, self.tracing = method, trace
        self.callback = None if callback is None else checks.function("callback", callback)
        self.wants_result = callback is not None and _parameters(callback) == [
            "intermediate_result"
        ]
        self.iterates: list[tuple[Array, float, Array, float, int, int]] = []
        self.moves: list[tuple[float, float, tuple[float, ...], str]] = []

    def record(self, point: Point, measure: float, move: Move | None = None) -> None:
        """Note a new iterate, and the move that led to it."""
        if not self.tracing:
            return
        if move is not None:
            x, _, g, *_ = self.iterates[-1]
            d = point.x - x if move.direction is None else move.direction
            cosine = -(g / np.linalg.norm(g)) @ (d / np.linalg.norm(d))
            self.moves.append((move.step, float(np.clip(cosine, -1, 1)), move.trials, move.note))
        g = self.method.slope(point) if math.isfinite(point.f) else np.full_like(point.x, np.nan)
        counts = point.objective.nfev, point.objective.njev
        self.iterates.append((point.x, point.f, g, measure, *counts))

    def notify(self, point: Point, k: int) -> None:
        """Call the callback with a copy of iterate `k`."""
        if self.callback is None:
            return
        x = point.objective.outward(point.x)
        try:
            if self.wants_result:
                self.callback(intermediate_result=OptimizeResult(x=x, fun=point.f, nit=k))
            else:
                self.callback(x)
        except StopIteration:
            raise Stop(Status.CALLBACK, "The callback raised StopIteration.") from None

    def trace(self, shape: tuple[int, ...]) -> Trace | None:
        """Return what was recorded, with x and the gradient in the user's `shape`."""
        if not self.iterates:
            return None
        x, fun, g, measure, nfev, njev = map(np.array, zip(*self.iterates, strict=True))
        step, cosine, trials, note = ([move[i] for move in self.moves] for i in range(4))
        x, g = x.reshape(-1, *shape), g.reshape(-1, *shape)
        return Trace(x, fun, g, measure, nfev, njev, np.array(step), np.array(cosine), trials, note)  # type: ignore[arg-type]


def _parameters(function: Callable[..., Any]) -> list[str]:
    try:
        return list(inspect.signature(function).parameters)
    except (TypeError, ValueError):  # some built-in functions have no signature
        return []
