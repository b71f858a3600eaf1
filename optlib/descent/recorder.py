"""Telling the outside about a run as it goes: the trace and the callback."""

import inspect
import math
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np
from scipy.optimize import OptimizeResult

from .. import checks
from ..checks import Array
from ..floats import length
from ..result import Status, Stop, Trace
from ..safeguards.method import Method, Move
from ..safeguards.objective import Point


class Recorder:
    """Keeps the trace, if one is wanted, and calls the callback after each iteration."""

    def __init__(self, method: Method, trace: bool, callback: Callable[..., Any] | None) -> None:
        self.method, self.tracing = method, trace
        self.callback = None if callback is None else notifier(callback)
        self.iterates: list[tuple[Array, float, Array, float, int, int]] = []
        self.moves: list[tuple[float, float, tuple[float, ...], str]] = []
        self.loss = ""  # what to add to the result's message

    def record(self, point: Point, measure: float, move: Move | None = None) -> None:
        """Note a new iterate, and the move that led to it."""
        if not self.tracing:
            return
        if move is not None:
            x, _, g, *_ = self.iterates[-1]
            d = point.x - x if move.direction is None else move.direction
            cosine = -(g / length(g)) @ (d / length(d))
            self.moves.append((move.step, float(np.clip(cosine, -1, 1)), move.trials, move.note))
        g = self.method.slope(point) if math.isfinite(point.f) else np.full_like(point.x, np.nan)
        counts = point.objective.nfev, point.objective.njev
        self.iterates.append((point.x, point.f, g, measure, *counts))
        if 2 * self.bytes() > checks.memory():  # the trace is copied at the end
            self.abandon()

    def amend(self, point: Point, measure: float) -> None:
        """Bring the last iterate up to date with what the stop test did there."""
        if self.iterates:
            self.iterates.pop()
            self.record(point, measure)

    def bytes(self) -> int:
        """Return the memory that the iterates and their gradients take."""
        return 2 * len(self.iterates) * self.iterates[0][0].nbytes if self.iterates else 0

    def abandon(self) -> None:
        """Give up the trace, so as to keep the run."""
        self.tracing, self.iterates, self.moves = False, [], []
        self.loss = (
            " The trace did not fit in memory and was dropped: set trace=False, and keep what you "
            "need from a callback."
        )

    def notify(self, point: Point, k: int) -> None:
        """Call the callback with a copy of iterate `k`."""
        if self.callback is None:
            return
        try:
            self.callback(point.objective.outward(point.x), point.f, k)
        except StopIteration:
            raise Stop(Status.CALLBACK, "The callback raised StopIteration.") from None

    def trace(self, shape: tuple[int, ...]) -> Trace | None:
        """Return what was recorded, with x and the gradient in the user's `shape`."""
        if not self.iterates:
            return None
        try:
            x, fun, g, measure, nfev, njev = map(np.array, zip(*self.iterates, strict=True))
        except MemoryError:
            self.abandon()
            return None
        step, cosine, trials, note = ([move[i] for move in self.moves] for i in range(4))
        x, g = x.reshape(-1, *shape), g.reshape(-1, *shape)
        return Trace(x, fun, g, measure, nfev, njev, np.array(step), np.array(cosine), trials, note)  # type: ignore[arg-type]


def notifier(callback: Callable[..., Any]) -> Callable[[Array, float, int], Any]:
    """Return a function of x, f and k that calls `callback` in the way of SciPy's that it wants."""
    checks.function("callback", callback)
    with suppress(TypeError, ValueError):  # some built-in functions have no signature
        if list(inspect.signature(callback).parameters) == ["intermediate_result"]:
            return lambda x, f, k: callback(intermediate_result=OptimizeResult(x=x, fun=f, nit=k))
    return lambda x, f, k: callback(x)
